"""Read spectra, and the waves behind their peaks, from a run's signals."""
