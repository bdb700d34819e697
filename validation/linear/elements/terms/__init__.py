"""The elements have a term if it has a file here."""
