"""Find a cell's steady state: its heave, flow and currents."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from metalpad.api.cases import CaseLike, load_case
from metalpad.api.modes import anodes_note
from metalpad.api.result import Axes, Figure, Parts, Result, Rows, Table, keeps_warnings
from metalpad.reports.critical_flow import Patch, supercritical, supercritical_note
from simulator.case import Case
from simulator.cell.rest import at_rest
from simulator.cell.steady import Steady
from simulator.support.arrays import Array
from simulator.support.errors import InputError, optional, warn
from simulator.support.formatting import label, percent, prefixed, quantity, unit_text, with_zeros
from simulator.support.outputs import FIGURE_SUFFIXES, StrPath, check_output
from simulator.support.sampling import centres

METHODS = "linear", "simulation"
FIGURES = {
    "eta_min": ("depth", "lowest point of the metal"),
    "eta_max": ("depth", "highest point of the metal"),
    "eta_rms": ("depth", "heave, rms"),
    "metal_speed_rms": ("speed", "metal's speed, rms"),
    "metal_speed_max": ("speed", "metal's speed, greatest"),
    "bath_speed_rms": ("speed", "bath's speed, rms"),
    "voltage": ("voltage", "voltage"),
}
"""Each figure has a scale, and a name for people."""
FIELD_SCALES = {"eta": "depth", "floor": "depth", "lid": "depth", "u": "speed", "v": "speed"}
ERROR_TO_WARN_OF = 0.05
ANODES_TO_A_LINE = 12


@dataclass(frozen=True)
class SteadyResult(Result):
    """A steady state is in the case's units, with heights from the undisturbed interface.

    Under anodes with channels, an extreme is of means over squares as wide as the metal is deep.
    """

    eta_min: float
    eta_max: float
    eta_rms: float
    metal_speed_rms: float
    metal_speed_max: float
    bath_speed_rms: float
    voltage: float
    """The voltage lies across bath and anodes. Without bath.conductivity, a flat bath's is 1."""
    anode_current: Array
    """The anodes' currents run over (row, column), from the corner x = y = 0."""
    errors: dict[str, float]
    """Each figure's absolute error is estimated from a coarser discretisation."""
    error: float
    """The overall error is the greatest of `errors`, each over the largest figure of its kind."""
    method: str
    notes: list[str]
    output: Path | None
    case: Case = field(repr=False)
    state: Steady = field(repr=False)
    """The state is dimensionless, as the solver handed it over."""
    froude_squared: float
    """G² is the two layers' Froude number, squared. This is its greatest value."""
    supercritical: list[Patch]
    anode_distance: Array
    """Each anode has a mean anode–cathode distance (ACD), which is NaN if it is out."""

    @property
    def x(self) -> Array:
        return centres(self.state.fields["eta"].shape[1], self.case.size[0])

    @property
    def y(self) -> Array:
        return centres(self.state.fields["eta"].shape[0], self.case.size[1])

    @property
    def fields(self) -> dict[str, Array]:
        """The fields are a run's, `floor`, `lid`, and the metal's horizontal current per unit
        width, `current_x` and `current_y`. They run over (y, x), and are NaN outside
        the outline."""
        return {name: self._scale(name)[0] * each for name, each in self.state.fields.items()}

    def to_xarray(self) -> Any:
        """Return the fields and the anodes' currents and ACDs as an xarray Dataset, with units."""
        unit, (rows, columns) = self.case.scales.unit, self.anode_current.shape
        variables = {
            name: (("y", "x"), values, {"units": self._scale(name)[1]})
            for name, values in self.fields.items()
        }
        for name, scale in (("anode_current", "current"), ("anode_distance", "depth")):
            over = "anode_row", "anode_column"
            variables[name] = over, getattr(self, name), {"units": unit(scale)}
        places = {axis: (axis, getattr(self, axis), {"units": unit("length")}) for axis in "xy"}
        counts = {"anode_row": np.arange(rows) + 1, "anode_column": np.arange(columns) + 1}
        xarray = optional("xarray", "to_xarray()")
        return xarray.Dataset(variables, places | counts)

    def _figure(self) -> Figure:
        from simulator.render.steady import steady_page

        return steady_page(self.case, self.state)

    def _draw(self, axes: Axes) -> None:
        from simulator.render.steady import draw_heave

        draw_heave(axes, self.case, self.state)

    def _parts(self) -> Parts:
        yield Table(self._rows(), self.case.title or "Steady state")
        yield from self._per_anode("current", self.anode_current, "current")
        yield from self._per_anode("mean ACD", self.anode_distance, "depth")
        yield "\n".join(self.notes + [f"Wrote {self.output}."] * bool(self.output))

    def _per_anode(self, name: str, values: Array, scale: str) -> Parts:
        """Tabulate a figure of the anodes, unless they are all alike in it."""
        factor, unit = prefixed(float(np.nanmax(abs(values))), self.case.scales.unit(scale))
        texts = np.where(np.isnan(values), "out", np.vectorize(with_zeros)(factor * values))
        for first in range(0, values.shape[1] if len(set(texts.flat)) > 1 else 0, ANODES_TO_A_LINE):
            part = texts[:, first : first + ANODES_TO_A_LINE].tolist()
            header = [label(name, unit), *(str(first + n + 1) for n in range(len(part[0])))]
            rows = [[f"row {n}", *row] for n, row in enumerate(part, 1)]
            yield Table([header, *rows], has_header=True)

    def _rows(self) -> Rows:
        for name, (scale, words) in FIGURES.items():
            value, error = getattr(self, name), self.errors[name]
            factor, unit = prefixed(_largest(vars(self), scale), self.case.scales.unit(scale))
            if name == "voltage" and unit == "1":
                words = "voltage, over a flat bath's"
            rounding = 10 ** math.floor(math.log10(abs(value) or 1e-99) - 3)
            spread = quantity(factor * max(error, rounding), "1", 1).replace("nan", "unknown")
            text = f"{quantity(factor * value, '1', 4)} {unit_text(unit)}".strip()
            yield words, text, f"± {spread}" if error else ""
        if self.froude_squared:
            spread = quantity(max(self.errors["froude_squared"], 1e-3), "1", 1)
            spread = f"± {spread.replace('nan', 'unknown')}"
            yield "Froude number G², greatest", quantity(self.froude_squared, "1"), spread
        for name, values, scale in (
            ("anodes' currents", self.anode_current, "current"),
            ("anodes' mean ACDs", self.anode_distance, "depth"),
        ):
            ends = float(np.nanmin(values)), float(np.nanmax(values))
            texts = dict.fromkeys(quantity(end, self.case.scales.unit(scale)) for end in ends)
            if values.size > 1:
                yield name, " to ".join(texts), ""

    def _scale(self, name: str) -> tuple[float, str]:
        scales, kind = self.case.scales, name.partition("_")[0]
        if kind == "current":
            return scales.current / scales.length, "A m-1" if self.case.is_physical else "1"
        scale = FIELD_SCALES.get(kind, kind)
        return getattr(scales, scale), scales.unit(scale)


@keeps_warnings
def steady(
    case: CaseLike,
    output: StrPath | None = None,
    *,
    method: str = "linear",
    overwrite: bool = False,
) -> SteadyResult:
    """Find a cell's steady state, stable or not, and draw it in `output`: PNG, PDF or SVG.

    `method` is "linear", for the linear theory's finite elements, or "simulation", for the
    simulator on the case's grid. If there is no steady state, SolverError says why.
    """
    if (method := str(method).lower()) not in METHODS:
        raise InputError(f"--method must be {' or '.join(METHODS)}, not {method!r}.")
    path = None if output is None else check_output(output, overwrite, FIGURE_SUFFIXES)
    case = load_case(case)
    state = _solved(case, method)
    factors = {name: getattr(case.scales, scale) for name, (scale, _) in FIGURES.items()}
    factors["froude_squared"] = 1.0
    patches = supercritical(case, state) if case.model.has_base_flow else []
    result = SteadyResult(
        **{name: factor * _cleaned(state.figures[name]) for name, factor in factors.items()},
        anode_current=case.scales.current * state.anode_current,
        errors={
            name: abs(factor) * _cleaned(state.errors[name]) for name, factor in factors.items()
        },
        error=_relative_error(state),
        method=method,
        notes=[*_notes(case), *filter(None, [supercritical_note(case, patches)])],
        output=path,
        case=case,
        state=state,
        supercritical=patches,
        anode_distance=case.scales.depth * state.anode_distance,
    )
    if result.error > ERROR_TO_WARN_OF:
        remedy = "Raise grid.nx" if method == "simulation" else "Compare with --method simulation"
        error = percent(result.error)
        warn(f"The steady state is not resolved: its error is about {error}. {remedy}.")
    if path:
        from simulator.render.style import save_figure

        save_figure(result.plot(), path)
    return result


def _solved(case: Case, method: str) -> Steady:
    if not case.model.has_base_flow:
        return at_rest(case.model, case.grid.nx, case.grid.ny)
    if method == "simulation":
        from simulator.run.steady import steady_state

        return steady_state(case)
    from validation import linear

    return linear.steady_state(case.model.with_current(1.0))


def _cleaned(figure: float) -> float:
    """Drop the round-off that is left where nothing heaves or flows."""
    return 0.0 if abs(figure) < 1e-12 else float(figure)


def _relative_error(state: Steady) -> float:
    # Where nothing heaves or flows, figure and error are both round-off.
    sizes = {name: max(_largest(state.figures, kind), 1e-6) for name, (kind, _) in FIGURES.items()}
    return float(np.max([state.errors[name] / size for name, size in sizes.items()]))


def _largest(figures: dict[str, float], scale: str) -> float:
    return max(abs(figures[name]) for name, (kind, _) in FIGURES.items() if kind == scale)


def _notes(case: Case) -> list[str]:
    notes = []
    if not case.model.has_base_flow:
        notes.append("The cell is flat and its current even, so its steady state is rest.")
    if note := anodes_note(case):
        notes.append(note)
    if case.current_note:
        notes.append(case.current_note.replace("Linear theory holds", "The steady state holds"))
    if case.model.anodes.has_steps:
        notes.append("Extremes are of means over squares as wide as the metal is deep.")
    return notes
