"""The program's version, stamped on every run file."""

__version__ = "0.2.0"
