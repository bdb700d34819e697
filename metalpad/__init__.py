"""Simulate the metal pad roll, and compare it with linear theory.

The names in `__all__` are the public interface; docs/commands.md describes them.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from metalpad import _shadowing  # noqa: F401  It must come before the packages that it checks.
from simulator.support.errors import InputError as InputError
from simulator.support.errors import MetalpadWarning as MetalpadWarning
from simulator.support.errors import SolverError as SolverError
from simulator.support.version import __version__ as __version__

# Editors and type checkers read these imports. A new name goes here and in _HOMES.
if TYPE_CHECKING:
    from metalpad.api.calibration import calibrate as calibrate
    from metalpad.api.cases import load_case as load_case
    from metalpad.api.exports import export as export
    from metalpad.api.growth import growth as growth
    from metalpad.api.linear_figures import paper_figures as paper_figures
    from metalpad.api.linear_figures import stability_map as stability_map
    from metalpad.api.modes import modes as modes
    from metalpad.api.overview import info as info
    from metalpad.api.pictures import animate as animate
    from metalpad.api.pictures import plot as plot
    from metalpad.api.reports import report as report
    from metalpad.api.runs import run as run
    from metalpad.api.steady import steady as steady
    from metalpad.api.sweeps import sweep as sweep
    from metalpad.api.thresholds import threshold as threshold
    from metalpad.api.validation import validate as validate
    from simulator.case import Case as Case
    from simulator.storage import open_run as open_run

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

if not TYPE_CHECKING:  # A checker that saw these would take any misspelt name for Any.
    __all__ = sorted([*_HOMES, "InputError", "MetalpadWarning", "SolverError", "__version__"])

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'metalpad' has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)

    def __dir__() -> list[str]:
        return list(__all__)
