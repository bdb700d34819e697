"""`metalpad validate` runs these checks, which docs/validation.md describes."""

from importlib import import_module

from validation.checks.outcome import Check

_NAMES = (
    "growth-rates",
    "thresholds",
    "uneven-theory",
    "cells-at-rest",
    "manufactured",
    "energy",
    "exact-waves",
    "saturation",
    "smooth-wave",
    "uneven-runs",
    "cell-runs",
    "own-field",
    "tall-waves",
    "tank",
)
CHECKS = {n: Check.of(n, import_module(f"{__name__}.{n.replace('-', '_')}")) for n in _NAMES}
