"""What each command does, as a Python function. The public names are in `metalpad`."""
