"""Encodings, numbers and units, as people type them."""
