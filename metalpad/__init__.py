"""Simulate the metal pad roll, and compare it with linear theory.

The names in `__all__` are the public interface; docs/commands.md describes them.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from metalpad import _shadowing  # noqa: F401  It must come before the packages that it checks.
from simulator.support.errors import InputError, MetalpadWarning, SolverError
from simulator.support.version import __version__

# Editors and type checkers read these imports. A new name goes here, in _HOMES and in __all__.
if TYPE_CHECKING:
    from metalpad.api.calibration import calibrate
    from metalpad.api.cases import load_case
    from metalpad.api.exports import export
    from metalpad.api.growth import growth
    from metalpad.api.linear_figures import paper_figures, stability_map
    from metalpad.api.modes import modes
    from metalpad.api.overview import info
    from metalpad.api.pictures import animate, plot
    from metalpad.api.reports import report
    from metalpad.api.runs import run
    from metalpad.api.steady import steady
    from metalpad.api.sweeps import sweep
    from metalpad.api.thresholds import threshold
    from metalpad.api.validation import validate
    from simulator.case import Case
    from simulator.storage import open_run

# Imported on first use, so that `metalpad --help` does not wait for SciPy and Numba.
_HOMES: dict[str, str] = {
    "Case": "simulator.case",
    "animate": "metalpad.api.pictures",
    "calibrate": "metalpad.api.calibration",
    "export": "metalpad.api.exports",
    "growth": "metalpad.api.growth",
    "info": "metalpad.api.overview",
    "load_case": "metalpad.api.cases",
    "modes": "metalpad.api.modes",
    "open_run": "simulator.storage",
    "paper_figures": "metalpad.api.linear_figures",
    "plot": "metalpad.api.pictures",
    "report": "metalpad.api.reports",
    "run": "metalpad.api.runs",
    "stability_map": "metalpad.api.linear_figures",
    "steady": "metalpad.api.steady",
    "sweep": "metalpad.api.sweeps",
    "threshold": "metalpad.api.thresholds",
    "validate": "metalpad.api.validation",
}

__all__ = [
    "Case",
    "InputError",
    "MetalpadWarning",
    "SolverError",
    "__version__",
    "animate",
    "calibrate",
    "export",
    "growth",
    "info",
    "load_case",
    "modes",
    "open_run",
    "paper_figures",
    "plot",
    "report",
    "run",
    "stability_map",
    "steady",
    "sweep",
    "threshold",
    "validate",
]


def _load(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'metalpad' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


if not TYPE_CHECKING:  # A checker that saw this would take any misspelt name for Any.
    __getattr__ = _load


def __dir__() -> list[str]:
    return sorted(__all__)
