"""This module gives the closed forms of `box.perturbation` their documented name."""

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
