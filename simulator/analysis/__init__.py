"""What can be read from a run's signals: spectra, and the waves behind their peaks."""
