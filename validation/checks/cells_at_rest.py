"""This check compares the linear theory of cells without a base flow with outside values.

The disc's closed form, and Ritz and finite-difference solvers that were written apart from this
one. The viscous pot's reference leaves out the side walls' Stokes layers. The other group's
formulas are those of the public Python module mpr_visc_theory.
"""

from collections.abc import Iterable, Mapping
from itertools import chain
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from simulator.case import Case, build_case
from simulator.render.style import BLUE, GREY, RED
from simulator.support.formatting import fixed, number
from validation.checks import reference
from validation.checks.outcome import Comparison, Job
from validation.checks.plots import legend, panels, title
from validation.linear import find_modes, find_threshold
from validation.linear.disc import disc_mode, disc_threshold

TITLE = "Linear theory of round cells, batteries and laboratory cells"
Rows = list[Comparison]


def _round_cell(numbers: Mapping[str, Any], aspect_ratio: float = 1, rounding: float = 1) -> Case:
    drive = {"beta": numbers.get("beta", 1), "gamma": numbers["gamma"]}
    shape = {"aspect_ratio": aspect_ratio, "rounding": rounding}
    return build_case({"dimensionless": drive | shape, "field": numbers.get("field", {"bz": 1})})


def _wave(name: str, case: Case, expected: Mapping[str, float], tolerance: float) -> Rows:
    """Compare the fastest-growing mode with the expected one, in the case's units."""
    mode, time = find_modes(case.model, count=1)[0], case.scales.time
    return [
        Comparison(f"{name}: {key.replace('_', ' ')}", expected[key], value / time, tolerance)
        for key, value in (("frequency", mode.frequency), ("growth_rate", mode.growth_rate))
    ]


def disc() -> Rows:
    known, rows = reference.DISC, []
    for mode in known["modes"]:
        name, exact = f"disc, β={mode['beta']}", disc_mode(mode["beta"], mode["gamma"])
        miss = abs(exact - complex(mode["frequency"], mode["growth_rate"]))
        rows += _wave(name, _round_cell(mode), mode, 1e-8)
        rows.append(Comparison(f"{name}: closed form's distance", 0, miss, 1e-8))
    rows += _wave("disc in a gradient", _round_cell(mode := known["field_gradient"]), mode, 1e-8)
    onset = known["threshold"]
    found = find_threshold(_round_cell(onset).model).beta_c
    exact = disc_threshold(onset["gamma"])
    return [
        *rows,
        Comparison("disc: critical β", onset["beta_c"], found, 1e-8),
        Comparison("disc: closed form's critical β", onset["beta_c"], exact, 1e-8),
    ]


def rounded() -> Rows:
    known = reference.ROUNDED
    case = _round_cell(known["mode"], known["aspect_ratio"], known["rounding"])
    found = find_threshold(case.model).beta_c
    return [
        *_wave("rounded", case, known["mode"], 1e-4),
        Comparison("rounded: critical β", known["threshold"]["beta_c"], found, 1e-4),
    ]


def batteries() -> Rows:
    rows = []
    for name, known in (("battery", reference.BATTERY), ("round battery", reference.ROUND_BATTERY)):
        case = build_case(known["case"])
        onset = known.get("threshold", {"factor": known.get("factor")})
        found = find_threshold(case.model)
        ours = {"factor": found.beta_c / case.model.beta}
        ours["frequency"] = found.frequency / case.scales.time
        rows += _wave(name, case, known, 1e-5)
        rows += [Comparison(f"{name}: onset's {k}", onset[k], ours[k], 1e-5) for k in onset]
    return rows


def laboratory() -> Rows:
    gallium, dispersive = reference.GALLIUM, reference.DISPERSIVE_DISC
    induced = build_case(gallium["case"], {"physics.induction": True})
    return [
        *_wave("gallium", build_case(gallium["case"]), gallium["without_induction"], 1e-6),
        *_wave("gallium with induction", induced, gallium["with_induction"], 1e-4),
        *_wave("dispersive disc", build_case(dispersive["case"]), dispersive, 1e-7),
    ]


def viscous_pot_case(aspect_ratio: float) -> Case:
    known = reference.VISCOUS_POT
    cell = {"length": known["length"], "width": known["length"] / aspect_ratio, "current": 1e5}
    return build_case(known["case"] | {"cell": cell, "field": {"bz": 1e-3}})


def viscous_pot() -> Rows:
    columns = (reference.VISCOUS_POT[key] for key in ("aspect_ratios", "beta_c", "others_beta_c"))
    return [
        Comparison(
            f"viscous pot, α={number(aspect_ratio, 3)}: critical β",
            beta_c,
            find_threshold(viscous_pot_case(aspect_ratio).model).beta_c,
            0.03 * beta_c,
            note=f"the other group's formulas give {fixed(others, 3)}",
        )
        for aspect_ratio, beta_c, others in zip(*columns, strict=True)
    ]


def jobs(full: bool) -> list[Job]:
    return [disc, rounded, batteries, laboratory, viscous_pot]


def compare(results: list[Rows]) -> Iterable[Comparison]:
    return chain.from_iterable(results)


def draw(results: list[Rows]) -> Figure:
    figure, (growth, pot) = panels(2)
    betas, marked = np.linspace(0, 8, 33), np.arange(1, 9)
    modes = [find_modes(_round_cell({"beta": int(b), "gamma": 0}).model, count=3) for b in marked]
    for m in (1, 2, 3):
        exact = [disc_mode(beta, azimuthal=m).imag for beta in betas]
        (line,) = growth.plot(betas, exact, linewidth=1.2, label=f"azimuthal order {m}")
        ours = [next(one.growth_rate for one in each if one.orders == (m, 1)) for each in modes]
        growth.plot(marked, ours, "o", color=line.get_color(), markersize=4)
    growth.set(xlabel="β", ylabel="growth rate without friction")
    title(growth, "The disc: closed form (lines) and Ritz method (dots)")
    legend(growth)
    known, ours = reference.VISCOUS_POT, [row.measured for row in results[-1]]
    ratios = known["aspect_ratios"]
    pot.plot(ratios, known["beta_c"], "o", color=BLUE, mfc="none", ms=9, label="no side walls")
    pot.plot(ratios, known["others_beta_c"], "x", color=GREY, label="the other group's formulas")
    pot.plot(ratios, ours, ".", color=RED, label="metalpad")
    pot.set(xlabel="aspect ratio", ylabel="critical β", ylim=(0, None))
    title(pot, "A pot that Stokes layers alone damp")
    legend(pot)
    return figure
