"""What makes a run: cases, numerics, run files and pictures. Internal; see `metalpad`."""
