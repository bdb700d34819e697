"""The program's version is stamped on every run file."""

__version__ = "0.2.0"
