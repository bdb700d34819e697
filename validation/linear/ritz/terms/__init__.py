"""The Ritz method has a term if it has a file here."""
