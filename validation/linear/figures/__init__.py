"""These modules draw the linear theory's modes and thresholds, and the paper's figures."""
