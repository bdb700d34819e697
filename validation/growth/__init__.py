"""Growth, rotation and saturation, measured from a run's data. Linear theory has no part in it."""

from validation.growth.measure import Growth, measure_growth
from validation.growth.saturation import Saturation

__all__ = ["Growth", "Saturation", "measure_growth"]
