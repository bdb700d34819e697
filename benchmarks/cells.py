"""Cells beyond the box, on one thread, each against a plain box on the same grid."""

import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import metalpad
from benchmarks.timing import Rows, in_turns, square_cell, timed_run
from simulator.case import Case
from validation.checks.reference import BATTERY, GALLIUM, POT

WAVE = {"initial.modes": [{"m": 1, "n": 0, "amplitude": "2 mm"}]}
GRID = {"grid.nx": 128, "grid.ny": 128}
LABORATORY: dict[str, Any] = {f"{name}.viscosity": "1e-6 m2/s" for name in ("metal", "bath")}
LABORATORY |= {f"physics.{name}": True for name in ("dispersion", "induction")}


def measure() -> Rows:
    with warnings.catch_warnings(action="ignore", category=metalpad.MetalpadWarning):
        return [*_ratios(), *_pot()]


def _ratios() -> Rows:
    pot = POT["case"]
    flat = {name: pot[name] for name in ("cell", "metal")} | {"field": {"bz": 4e-4}}
    flat["metal"] = {"depth": 0.2, "density": 2300, "friction": 0.01}
    flat["bath"] = {"depth": 0.045, "density": 2100, "friction": 0.01}
    in_pot = WAVE | {"grid.nx": 104, "grid.ny": 40, "time.end": 120}
    battery = BATTERY["case"]
    two_layers = {name: table for name, table in battery.items() if name != "top_metal"}
    in_battery = WAVE | GRID | {"time.end": 2}
    in_gallium = GRID | {"initial.modes": [{"m": 1, "n": 0, "amplitude": "1 mm"}], "time.end": 3}
    pairs = {
        "A step of the pot, 104 × 40": (_case(pot, in_pot), _case(flat, in_pot)),
        "A step of the disc, 128²": (
            square_cell(128, 3, **{"dimensionless.rounding": 1}),
            square_cell(128, 3),
        ),
        "A step of the battery, 128²": (_case(battery, in_battery), _case(two_layers, in_battery)),
        "A unit of time with dispersion, Stokes layers and induction, 128²": (
            _case(GALLIUM["case"], in_gallium | LABORATORY),
            _case(GALLIUM["case"], in_gallium),
        ),
    }
    rows = []
    for label, cases in pairs.items():
        figure = "per_cell_step" if "step" in label else "per_unit"
        ours, plain = in_turns(*(partial(_cost, case, figure) for case in cases))
        rows.append((label, f"{ours / plain:.2f} × a plain box's"))
    return rows


def _case(tables: dict[str, Any], settings: dict[str, Any]) -> Case:
    return metalpad.load_case(tables, settings)


def _cost(case: Case, figure: str) -> float:
    return getattr(timed_run(case), figure)


def _pot() -> Rows:
    hour = timed_run(metalpad.load_case("pot", {"time.end": "1 h"})).seconds
    return [
        ("`steady pot`", _seconds(partial(metalpad.steady, "pot"))),
        (
            "The same by the simulator",
            _seconds(partial(metalpad.steady, "pot", method="simulation")),
        ),
        ("`threshold pot`", _seconds(partial(metalpad.threshold, "pot"))),
        ("An hour of `pot`", f"{hour:.0f} s"),
    ]


def _seconds(work: Callable[[], object]) -> str:
    started = time.perf_counter()
    work()
    return f"{time.perf_counter() - started:.1f} s"
