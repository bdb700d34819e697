"""This package reads encodings, numbers and units, as people type them."""
