"""Simulate the metal pad roll, and hold it against linear theory.

The names in `__all__` are the public interface; docs/python.md describes them.
"""

from importlib import import_module
from typing import Any

from simulator.support.errors import InputError, MetalpadWarning, SolverError
from simulator.support.version import __version__

# Imported on first use, so that `metalpad --help` does not wait for SciPy and Numba.
_HOMES: dict[str, str] = {
    "Case": "simulator.case",
    "animate": "metalpad.api.pictures",
    "export": "metalpad.api.exports",
    "growth": "metalpad.api.growth",
    "info": "metalpad.api.overview",
    "load_case": "metalpad.api.cases",
    "modes": "metalpad.api.modes",
    "open_run": "simulator.storage",
    "paper_figures": "metalpad.api.linear_figures",
    "plot": "metalpad.api.pictures",
    "run": "metalpad.api.runs",
    "stability_map": "metalpad.api.linear_figures",
    "sweep": "metalpad.api.sweeps",
    "threshold": "metalpad.api.thresholds",
    "validate": "metalpad.api.validation",
}

__all__ = ["InputError", "MetalpadWarning", "SolverError", "__version__", *_HOMES]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'metalpad' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted(__all__)
