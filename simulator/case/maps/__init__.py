"""Files of values over the cell, such as a field map → samples in the case's units."""
