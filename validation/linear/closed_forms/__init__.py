"""Linear waves that can be written down."""
