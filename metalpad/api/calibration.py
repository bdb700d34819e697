"""Find the friction that puts a case's threshold where it was seen, and the margin that follows."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from metalpad.api.cases import CaseLike, load_case
from metalpad.api.modes import linear_notes, period_of
from metalpad.api.onset import at_onset, onset_text, read_period
from metalpad.api.result import Axes, Figure, Parts, Result, Rows, Table, keeps_warnings
from metalpad.reports.margin import Margin
from simulator.case import Case, Settings
from simulator.case.editing import edited_text
from simulator.case.in_memory import NAME as FROM_PYTHON
from simulator.case.measures import value_text
from simulator.cell.model import Model
from simulator.cell.terms.friction import Friction
from simulator.cell.terms.induction import Induction
from simulator.support.errors import InputError, SolverError, warn
from simulator.support.formatting import for_machines, number, percent, rounded, with_unit
from simulator.support.outputs import StrPath, check_output, replacing
from simulator.support.progress import Progress
from validation.linear import Mode, find_threshold, is_stable
from validation.linear.calibration import WINDOW, Calibrator, NoFriction
from validation.linear.cases import naming
from validation.linear.names import mode_name
from validation.linear.theory import critical_factor

DIGITS = 6
TRACE = 1e-4
"""This share of the friction stays in each layer, since induction leaves some eddies undamped."""
POOR_FIT = 0.05
"""A fitted wave's period gets a warning if it is further than this share from the one seen."""
_WINDOW = (
    "With this friction the cell is neutral at the onset, but unstable at a lower current, and the"
    " factor is where that starts. If it was calm as its current came up, the fit is a poor one:"
    " check the field and the drag."
)
_DRIVES = {"cell.current", "dimensionless.beta"}


@dataclass(frozen=True)
class Split:
    """A split puts all the friction in one layer. Its figures are None if no friction will do."""

    layer: str
    friction: float | None
    factor: float | None

    @property
    def label(self) -> str:
        return f"all in the {self.layer.replace('_', ' ')}"


@dataclass(frozen=True)
class Calibration(Result):
    """A calibration gives each layer's friction in 1/s, or its γ in a dimensionless case."""

    metal_friction: float
    bath_friction: float
    top_metal_friction: float | None
    factor: float
    """The factor is the calibrated case's, at its own values and not at the onset."""
    error: float
    """The error is the solver's absolute one in the factor, with the onset taken as exact."""
    stable: bool
    factor_range: tuple[float, float]
    """The factor lies in this range, over those splits of the friction that fit the onset."""
    splits: list[Split]
    """The list of splits is empty if the split cannot matter."""
    onset: dict[str, float]
    time_unit: str
    notes: list[str]
    output: Path | None
    case: Case = field(repr=False)
    """This case has the friction that was found, and physics.calibrated."""
    kind: str = "wave"
    """The mode that was fitted is a "wave", or a "flow" that hardly moves the interface."""
    period: float | None = None
    name: str = ""

    def _parts(self) -> Parts:
        written = [f"The calibrated case is in {self.output}."] if self.output else []
        return Table(self._rows(), self.case.title), "\n".join(self.notes + written)

    def _rows(self) -> Rows:
        case, keys = self.case, _friction_keys(self.case)
        yield "onset seen at", onset_text(case, self.onset)
        yield "fitted mode", _mode_text(self.kind, self.name, self.period, self.time_unit)
        yield from ((key, value_text(case, key, case.value(key))) for key in keys)
        name = "factor, field following" if case.model.follows_current else "factor β_c/β"
        yield name, f"{_factor_text(self.factor)}: {'un' * (not self.stable)}stable"
        for split, key in zip(self.splits, keys, strict=False):
            found = "no friction there will do"
            if split.factor and split.friction:
                friction = value_text(case, key, split.friction)
                found = f"{_factor_text(split.factor)}, with {friction}"
            yield f"  if {split.label}", found
        if math.isfinite(self.factor):
            own, least, most = map(_margin_text, (self.factor, *self.factor_range))
            if least != most:
                own += f", {least} to {most} by the split"
            elif all(split.factor for split in self.splits):
                own += ", whatever the split"
            yield "margin in current", own

    def _figure(self) -> Figure:
        from simulator.render.style import new_figure

        bars = 1 + sum(bool(split.factor) for split in self.splits)
        return self.plot(ax=new_figure((6.5, 1.3 + 0.45 * bars)).add_subplot())

    def _draw(self, axes: Axes) -> None:
        from simulator.render import style

        bars = {"as calibrated": self.factor}
        bars |= {split.label: split.factor for split in self.splits if split.factor}
        margins = [100 * (factor - 1) if math.isfinite(factor) else 0 for factor in bars.values()]
        drawn = axes.barh(list(bars), margins, color=[style.BLUE] + [style.SKY] * (len(bars) - 1))
        axes.bar_label(drawn, list(map(_margin_text, bars.values())), padding=3)
        axes.yaxis.set_inverted(True)
        axes.margins(x=0.15)
        axes.set_xlabel("margin in current (%)")
        axes.set_title(style.heading(f"Onset at {onset_text(self.case, self.onset)}", 60))


@keeps_warnings
def calibrate(
    case: CaseLike,
    onset: Settings,
    *,
    period: float | str | None = None,
    equal: bool = False,
    output: StrPath | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> Calibration:
    """Find the friction with which the cell becomes unstable at `onset`: {"bath.depth": "3.8 cm"}.

    The first mode to grow is fitted, or the wave of about this `period` if one was measured.
    The layers keep the case's ratio of frictions. They get the same if `equal`, or if it has none.
    `output` is a case file to write: the one that was read, comments and all, with that friction.
    """
    path = None if output is None else check_output(output, overwrite, (".toml",))
    case = load_case(case)
    if path and FROM_PYTHON in case.to_toml():
        raise InputError(f"{path} cannot hold a map from Python. Use the result's `case` instead.")
    seen, values = at_onset(case, onset)
    keys, where, period = _friction_keys(case), onset_text(case, values), read_period(case, period)
    time, unit = seen.scales.time, seen.scales.unit("time")
    shares = list(case.model.per_layer(Friction))
    shares = [1.0] * len(keys) if equal or not any(shares) else shares
    report = progress or (lambda *_: None)
    report(0, 1 + len(keys))
    calibrator = Calibrator(seen.model, period and period / time)
    with naming(case):
        try:
            found = calibrator.friction(shares)
            mode, rivals = calibrator.fitted_modes(found)
        except NoFriction as why:
            what = (
                f"the onset of a wave of {with_unit(period, unit)}" if period else "the threshold"
            )
            others = [time * each for each in calibrator.growing_periods]
            reason = (
                f"no friction puts {what} at {where}: {why}{_other_waves(period, others, unit)}"
            )
            raise InputError(f"{case.source.name}: {reason}") from None
        warn(*_fit_warnings(seen, mode, rivals, period))
        if is_window := not rivals and calibrator.is_past_a_window(found):
            warn(_WINDOW)
        rates = [rounded(rate / time, DIGITS) for rate in found]
        frictions = _as_settings(case, rates)
        calibrated = case.with_values(frictions | {"physics.calibrated": True})
        margin, stable = _margin(calibrated.model)
        if path:  # Before the splits, which can take a pot far longer than the fit.
            remarks = dict.fromkeys(frictions, f"calibrated to an onset at {where}")
            with replacing(path) as draft:
                draft.write_text(edited_text(calibrated, path.parent, remarks), encoding="utf-8")
        splits = []
        # An onset in the current gives the factor outright, whatever the split.
        for index in range(
            0 if values.keys() <= _DRIVES and not (rivals or is_window) else len(keys)
        ):
            report(1 + index, 1 + len(keys))
            splits.append(_split(calibrator, seen, case, index))
    factors = [margin.factor, *(split.factor for split in splits if split.factor)]
    return Calibration(
        metal_friction=rates[0],
        bath_friction=rates[1],
        top_metal_friction=rates[2] if case.top_metal else None,
        factor=margin.factor,
        error=margin.error,
        stable=stable,
        factor_range=(min(factors), max(factors)),
        splits=splits,
        onset=values,
        time_unit=unit,
        notes=linear_notes(calibrated),
        output=path,
        case=calibrated,
        kind=mode.kind,
        period=period_of(mode.frequency / time),
        name=mode_name(mode),
    )


def _margin(model: Model) -> tuple[Margin, bool]:
    """Return a cell's margin, and whether it is stable."""
    if not model.beta:
        return Margin(math.inf), True
    found = find_threshold(model)
    if not found.converged:
        warn("A threshold has not converged, so the friction is approximate.")
    return Margin.of(model, found), is_stable(model, found)


def _fit_warnings(
    seen: Case, mode: Mode, rivals: list[Mode], period: float | None
) -> Iterator[str]:
    """Say why the mode that was fitted may not be the one that was seen."""
    time, unit = seen.scales.time, seen.scales.unit("time")
    own = period_of(mode.frequency / time)
    if mode.kind != "wave":
        yield (
            "The mode that was fitted is a disturbance of the flow, and not a wave. If you saw the"
            " voltage swing, give its period with --period."
        )
    if period and own and abs(own / period - 1) > POOR_FIT:
        yield (
            f"The fitted wave's period is {with_unit(own, unit, 3)}, and {with_unit(period, unit)}"
            " was seen. Check the metal's depth, the densities and the horizontal field."
        )
    for first in rivals[:1]:
        its = period_of(first.frequency / time)
        yield (
            f"With this friction another mode grows at the onset, and would have been seen first:"
            f" {_mode_text(first.kind, mode_name(first), its, unit)}. The factor is the first"
            f" mode's to grow.{_doubled(period, [its or 0])}"
        )


def _other_waves(period: float | None, others: list[float], unit: str) -> str:
    if not (period and others):
        return ""
    texts = [*dict.fromkeys(with_unit(rounded(each, 2), unit) for each in others)][:4]
    return f" Waves that do grow have periods of {', '.join(texts)}.{_doubled(period, others[:1])}"


def _doubled(period: float | None, others: list[float]) -> str:
    if not (period and any(abs(each / period / 2 - 1) < WINDOW for each in others)):
        return ""
    return f" The voltage can swing twice in a wave's period: try --period {number(2 * period)}."


def _mode_text(kind: str, name: str, period: float | None, unit: str) -> str:
    swing = f"a period of {with_unit(period, unit, 3)}" if period else "no period"
    return f"{'the wave ' * (kind == 'wave')}{name}, with {swing}"


def _split(calibrator: Calibrator, seen: Case, case: Case, index: int) -> Split:
    name = case.model.names[index]
    rest = TRACE if seen.model.term(Induction) else 0.0
    shares = [1.0 if each == name else rest for each in case.model.names]
    try:
        rate = calibrator.friction(shares, is_rough=True)[index] / seen.scales.time
        model = case.model.with_friction([share * rate * case.scales.time for share in shares])
        tolerance = 0.01 if model.has_base_flow else None
        factor = (
            critical_factor(model, find_threshold(model, tolerance)) if model.beta else math.inf
        )
        return Split(name, rate, factor)
    except (InputError, SolverError) as error:
        if not isinstance(error, NoFriction):
            warn(f"The range leaves out a friction in [{name}] alone. {error}")
        return Split(name, None, None)


def _friction_keys(case: Case) -> list[str]:
    form = "{}.friction" if case.is_physical else "dimensionless.gamma_{}"
    return [form.format(name) for name in case.model.names]


def _as_settings(case: Case, rates: list[float]) -> dict[str, str | float]:
    keys = _friction_keys(case)
    if case.is_physical:
        return {key: f"{for_machines(x, DIGITS)} 1/s" for key, x in zip(keys, rates, strict=True)}
    if rates[0] == rates[1]:
        return {"dimensionless.gamma": rates[0]}
    return dict(zip(keys, rates, strict=True))


def _factor_text(factor: float) -> str:
    return number(factor) if math.isfinite(factor) else "infinite"


def _margin_text(factor: float) -> str:
    return percent(factor - 1, 1, "+")
