"""Every part needs these errors, array types, formats, and ways to write and to stop safely."""
