"""This package extends Numba, by its public interface alone. Nothing else imports Numba."""
