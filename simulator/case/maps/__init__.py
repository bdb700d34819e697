"""This package reads maps over the cell, such as of the field, into samples in a case's units."""
