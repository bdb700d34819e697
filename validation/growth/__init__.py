"""Measure growth, rotation and saturation from a run's data, with no help from linear theory."""

from validation.growth.measure import Growth, measure_growth
from validation.growth.saturation import Saturation

__all__ = ["Growth", "Saturation", "measure_growth"]
