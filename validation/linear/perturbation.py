"""The name by which the docs know `closed_forms.perturbation`."""

from validation.linear.box.perturbation import (
    couples,
    critical_ratio,
    first_order_growth,
    lowest_pair,
    pair_name,
    pair_threshold,
    two_mode_threshold,
)

__all__ = [
    "couples",
    "critical_ratio",
    "first_order_growth",
    "lowest_pair",
    "pair_name",
    "pair_threshold",
    "two_mode_threshold",
]
