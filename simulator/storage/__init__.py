"""Run files are HDF5 that netCDF can read, and that a kill at any instant leaves whole."""

from simulator.storage.reader import Run, is_run_file, open_run

__all__ = ["Run", "is_run_file", "open_run"]
