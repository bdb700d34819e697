"""Each command is a Python function here, whose public name is in `metalpad`."""
