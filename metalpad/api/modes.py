"""Find and list a case's linear modes."""

import math
from collections.abc import Callable
from dataclasses import InitVar, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from metalpad.api.cases import load_case
from metalpad.api.result import Axes, Figure, Parts, Result, Rows, Table, figure_of, keeps_warnings
from simulator.case import Case
from simulator.cell.terms.drag import Drag
from simulator.support.arrays import ComplexArray
from simulator.support.errors import InputError
from simulator.support.formatting import (
    as_given,
    label,
    meaningful_digits,
    number,
    rate_units,
    scientific,
)
from simulator.support.outputs import FIGURE_SUFFIXES, MOVIE_SUFFIXES, StrPath, check_output
from validation.linear import Mode, find_modes, names
from validation.linear.cases import naming
from validation.linear.limits import MAX_MODES, check_range
from validation.linear.theory import method_for


@dataclass(frozen=True)
class LinearMode:
    """A mode is η = Re(η̂ e^(−iωt)), with ω = frequency + i·growth_rate, in the case's units."""

    frequency: float
    growth_rate: float
    period: float | None
    """The period is None for a wave that friction keeps from swinging."""
    dominant: list[tuple[int, int]]
    error: float
    """The error is an estimate of ω's absolute error."""
    shape: Callable[[ArrayLike, ArrayLike], tuple[ComplexArray, ComplexArray]] = field(
        repr=False, compare=False
    )
    """The shape gives η̂, which peaks near 1, and φ̂ over (y, x), for x and y from a corner."""
    name: str = ""
    kind: str = "wave"
    """The kind is "wave", or "flow" for a disturbance that hardly moves the interface."""
    azimuthal_order: int | None = None
    radial_order: int | None = None
    """The two orders name a disc's mode. The radial order counts from 1."""
    interfaces: str | None = None
    """A battery's interfaces move "together" or "opposed"."""
    top_ratio: float | None = None
    """The ratio is the upper interface's rms height over the lower's."""
    top_phase: float | None = None
    """The upper interface lags the lower by this many degrees."""


@dataclass(frozen=True)
class ModesResult(Result):
    modes: list[LinearMode]
    """The fastest-growing mode comes first."""
    method: str
    alpha: float
    beta: float
    gamma: float
    time_unit: str
    notes: list[str]
    output: Path | None
    source: InitVar[tuple[Case, list[Mode], int] | None] = None

    def plot(self, rank: int = 1, *, ax: "Axes | None" = None) -> Figure:
        """Draw the mode of this rank at two instants a quarter period apart, or once into `ax`."""
        from validation.linear.figures.mode import mode_title

        if rank not in range(1, len(self.modes) + 1):
            raise InputError(f"rank is {rank!r}, but there are modes 1 to {len(self.modes)}.")
        case, found, _ = vars(self)["source"]
        return plot_mode(case, found[rank - 1], mode_title(case, found[rank - 1], rank), ax)

    def _parts(self) -> Parts:
        square, beta, gamma = map(as_given, (self.alpha**2, self.beta, self.gamma))
        state = "unstable" if self.modes[0].growth_rate > 0 else "no listed mode grows"
        yield f"α² = {square}, β = {beta}, γ = {gamma}: {state}"
        yield Table(_mode_rows(self), has_header=True)
        *_, rank = vars(self)["source"]
        drawn = [f"Mode {rank} is drawn in {self.output}."] if self.output else []
        yield "\n".join(self.notes + drawn)


@keeps_warnings
def modes(
    case: StrPath | Case,
    *,
    method: str | None = None,
    count: int = 6,
    tolerance: float | None = None,
    points: int | None = None,
    output: StrPath | None = None,
    rank: int = 1,
    overwrite: bool = False,
) -> ModesResult:
    """Find the `count` fastest-growing modes, about the steady state if the cell has a base flow.

    The `method` follows from the cell: "chebyshev" for the plain box, which also takes "galerkin"
    and "ritz"; "ritz" for any other cell at rest; "elements" for one with a base flow.
    The resolution is raised until they hold to a relative `tolerance`, unless `points` per length
    scale fixes it. `output` is a picture or a film to write, of the mode of this `rank`.
    """
    check_range("--rank", rank, 1, MAX_MODES)
    check_range("--count", count, 1, MAX_MODES)
    suffixes = (*FIGURE_SUFFIXES, *MOVIE_SUFFIXES)
    picture = None if output is None else check_output(output, overwrite, suffixes)
    case = load_case(case)
    model = case.model
    with naming(case):
        found = find_modes(
            model, method=method, count=max(count, rank), tolerance=tolerance, points=points
        )
    if len(found) < rank:
        raise InputError(
            f"--rank is {rank}, but the grid holds {len(found)} modes. Raise --points."
        )
    if picture:
        from validation.linear.figures.mode import draw_mode

        draw_mode(case, found[rank - 1], rank, picture)
    return ModesResult(
        modes=[_in_units(mode, case) for mode in found],
        method=method_for(model, method),
        alpha=model.aspect_ratio,
        beta=model.beta,
        gamma=model.gamma,
        time_unit=case.scales.unit("time"),
        notes=linear_notes(case),
        output=picture,
        source=(case, found, rank),
    )


def plot_mode(case: Case, mode: Mode, title: str, ax: "Axes | None") -> Figure:
    """Draw a mode on a new figure, or only its interface into `ax`."""
    from metalpad.reports.pictures import draw_wave
    from validation.linear.figures.mode import mode_figure

    if ax is None:
        return mode_figure(case, mode, title)
    figure = figure_of(ax)
    draw_wave(ax, case, mode)
    ax.set_title(title.replace(": ", ":\n", 1), fontsize=10)
    return figure


def interfaces_cell(mode: Any) -> list[str]:
    """Say how a battery's two interfaces move in a mode. Other cells get no such table entry."""
    sense, ratio, phase = mode.interfaces, mode.top_ratio or 0.0, mode.top_phase or 0.0
    return [names.interfaces_text(sense, ratio, phase)] if sense else []


def _mode_rows(result: ModesResult) -> Rows:
    units = *rate_units(result.time_unit), result.time_unit
    first = result.modes[0]
    names = "gravity modes" if first.radial_order is None else "orders"
    both = ["interfaces"] if first.interfaces else []
    yield "", *map(label, ("growth rate", "frequency", "period"), units), "error", names, *both
    for rank, mode in enumerate(result.modes, start=1):
        still = "overdamped" if mode.kind == "wave" else "none"
        yield (
            str(rank),
            number(mode.growth_rate, min(7, meaningful_digits(mode.growth_rate, mode.error)), " "),
            number(mode.frequency, min(8, meaningful_digits(mode.frequency, mode.error))),
            number(mode.period, 5) if mode.period else still,
            scientific(mode.error, 1),
            mode.name,
            *interfaces_cell(mode),
        )


def linear_notes(case: Case) -> list[str]:
    """List what the case has that small waves about a steady state do not feel."""
    has_drag = case.model.term(Drag) and not case.model.has_base_flow
    drag = "Quadratic drag is left out: it does not act on small waves." if has_drag else None
    return [note for note in (case.current_note, anodes_note(case), drag) if note]


def anodes_note(case: Case) -> str | None:
    if not case.model.anodes.switch_times:
        return None
    return (
        "The anodes are as at t = 0. For the state after a change, leave out its `from` and "
        "`until`."
    )


def period_of(frequency: float) -> float | None:
    return 2 * math.pi / frequency if frequency else None


def character(mode: Mode) -> dict[str, Any]:
    """Describe a mode, apart from its numbers, for the results of `modes` and `threshold`."""
    azimuthal, radial = mode.orders or (None, None)
    return {
        "name": names.mode_name(mode),
        "kind": mode.kind,
        "azimuthal_order": azimuthal,
        "radial_order": radial,
        "interfaces": names.interfaces(mode),
        "top_ratio": None if mode.top_ratio is None else abs(mode.top_ratio),
        "top_phase": names.top_phase(mode),
    }


def _in_units(mode: Mode, case: Case) -> LinearMode:
    time, length = case.scales.time, case.scales.length
    return LinearMode(
        frequency=mode.frequency / time,
        growth_rate=mode.growth_rate / time,
        period=period_of(mode.frequency / time),
        dominant=mode.dominant,
        error=mode.error / time,
        shape=lambda x, y: mode.shape(np.divide(x, length), np.divide(y, length)),
        **character(mode),
    )
