"""Find the friction that puts a case's threshold where it was seen, and the margin that follows."""

import math
from dataclasses import dataclass, field
from pathlib import Path

from metalpad.api.cases import CaseLike, load_case
from metalpad.api.modes import linear_notes
from metalpad.api.result import Axes, Figure, Parts, Result, Rows, Table, keeps_warnings
from simulator.case import Case, Settings
from simulator.case.editing import edited_text
from simulator.case.errors import Errors
from simulator.case.in_memory import NAME as FROM_PYTHON
from simulator.case.keys import dotted
from simulator.case.measures import value_text
from simulator.case.settings import read_settings
from simulator.cell.terms.friction import Friction
from simulator.cell.terms.induction import Induction
from simulator.support.errors import InputError, SolverError, warn
from simulator.support.formatting import for_machines, number, percent, rounded
from simulator.support.outputs import StrPath, check_output, replacing
from simulator.support.progress import Progress
from validation.linear.calibration import Calibrator, NoFriction
from validation.linear.cases import RUN_TABLES, naming, without_run

DIGITS = 6
TRACE = 1e-4
"""This share of the friction stays in each layer, since induction leaves some eddies undamped."""
_DRIVES = {"cell.current", "dimensionless.beta"}
_EXAMPLE = 'such as --onset "bath.depth=3.8 cm"'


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
    """The factor is the calibrated case's β_c/|β|, at its own values and not at the onset."""
    error: float
    """The error is the solver's absolute one in the factor, with the onset taken as exact."""
    stable: bool
    factor_range: tuple[float, float]
    """The factor lies in this range, however the friction is split between the layers."""
    splits: list[Split]
    """The list of splits is empty if the split cannot matter."""
    onset: dict[str, float]
    time_unit: str
    notes: list[str]
    output: Path | None
    case: Case = field(repr=False)
    """This case has the friction that was found."""

    def _parts(self) -> Parts:
        written = [f"The calibrated case is in {self.output}."] if self.output else []
        return Table(self._rows(), self.case.title), "\n".join(self.notes + written)

    def _rows(self) -> Rows:
        case, keys = self.case, _friction_keys(self.case)
        yield "onset seen at", _onset_text(case, self.onset)
        yield from ((key, value_text(case, key, case.value(key))) for key in keys)
        yield "factor β_c/β", f"{_factor_text(self.factor)}: {'un' * (not self.stable)}stable"
        for split, key in zip(self.splits, keys, strict=False):
            found = "no friction there will do"
            if split.factor and split.friction:
                friction = value_text(case, key, split.friction)
                found = f"{_factor_text(split.factor)}, with {friction}"
            yield f"  if {split.label}", found
        if math.isfinite(self.factor):
            own, least, most = map(_margin_text, (self.factor, *self.factor_range))
            span = "whatever the split" if least == most else f"{least} to {most} by the split"
            yield "margin in current", f"{own}, {span}"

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
        axes.set_title(style.heading(f"Onset at {_onset_text(self.case, self.onset)}", 60))


@keeps_warnings
def calibrate(
    case: CaseLike,
    onset: Settings,
    *,
    equal: bool = False,
    output: StrPath | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> Calibration:
    """Find the friction with which the cell becomes unstable at `onset`: {"bath.depth": "3.8 cm"}.

    The layers keep the case's ratio of frictions. They get the same if `equal`, or if it has none.
    `output` is a case file to write: the one that was read, comments and all, with that friction.
    """
    path = None if output is None else check_output(output, overwrite, (".toml",))
    case = load_case(case)
    if path and FROM_PYTHON in case.to_toml():
        raise InputError(f"{path} cannot hold a map from Python. Use the result's `case` instead.")
    seen, values = _at_onset(case, onset)
    keys, where = _friction_keys(case), _onset_text(case, values)
    shares = list(case.model.per_layer(Friction))
    shares = [1.0] * len(keys) if equal or not any(shares) else shares
    report = progress or (lambda *_: None)
    report(0, 1 + len(keys))
    calibrator = Calibrator(seen.model)
    with naming(case):
        try:
            rates = [
                rounded(rate / seen.scales.time, DIGITS) for rate in calibrator.friction(shares)
            ]
        except NoFriction as why:
            reason = f"no friction puts the threshold at {where}: {why}"
            raise InputError(f"{case.source.name}: {reason}") from None
        frictions = _as_settings(case, rates)
        calibrated = case.with_values(frictions)
        factor, error, stable = calibrator.margin(calibrated.model)
        splits = []
        # An onset in the current gives the factor outright, whatever the split.
        for index in range(0 if values.keys() <= _DRIVES else len(keys)):
            report(1 + index, 1 + len(keys))
            splits.append(_split(calibrator, seen, case, index))
    if calibrator.unconverged:
        warn("A threshold has not converged, so the friction is approximate.")
    if path:
        remarks = dict.fromkeys(frictions, f"calibrated to an onset at {where}")
        with replacing(path) as draft:
            draft.write_text(edited_text(calibrated, path.parent, remarks), encoding="utf-8")
    factors = [factor, *(split.factor for split in splits if split.factor)]
    return Calibration(
        metal_friction=rates[0],
        bath_friction=rates[1],
        top_metal_friction=rates[2] if case.top_metal else None,
        factor=factor,
        error=error,
        stable=stable,
        factor_range=(min(factors), max(factors)),
        splits=splits,
        onset=values,
        time_unit=case.scales.unit("time"),
        notes=linear_notes(calibrated),
        output=path,
        case=calibrated,
    )


def _at_onset(case: Case, onset: Settings) -> tuple[Case, dict[str, float]]:
    """Return the cell as it was when the wave was seen to start, and the values that made it so."""
    problems = Errors("--onset")
    changes = {dotted(path): value for path, value in read_settings(onset, problems).items()}
    problems.raise_any()
    if not changes or None in changes.values():
        raise InputError(f"--onset needs a key and its value, {_EXAMPLE}.")
    for key in changes:
        case.unit_of(key)
        if key.endswith(".friction") or key.startswith("dimensionless.gamma"):
            raise InputError(f"--onset {key}: that is what is sought. Give a key {_EXAMPLE}.")
    bare = without_run(case)
    seen = bare.with_values(changes)
    new = (each for each in seen.warnings() if any(key in each for key in changes))
    warn(*(f"At the onset: {each}" for each in new if each not in bare.warnings()))
    values = {key: seen.value(key) for key in changes}
    for key, value in values.items():
        is_same = value != bare.value(key) and seen.model == bare.model
        is_drag = "drag" in key and not seen.model.has_base_flow
        if is_same or is_drag or key.partition(".")[0] in RUN_TABLES:
            raise InputError(f"--onset {key}: it does not move the threshold. Give one {_EXAMPLE}.")
    if not seen.model.beta:
        where = _onset_text(case, values)
        raise InputError(f"--onset: at {where} β is 0, so no friction puts a threshold there.")
    return seen, values


def _split(calibrator: Calibrator, seen: Case, case: Case, index: int) -> Split:
    name = case.model.names[index]
    rest = TRACE if seen.model.term(Induction) else 0.0
    shares = [1.0 if each == name else rest for each in case.model.names]
    try:
        rate = calibrator.friction(shares, is_rough=True)[index] / seen.scales.time
        model = case.model.with_friction([share * rate * case.scales.time for share in shares])
        return Split(name, rate, calibrator.factor(model))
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


def _onset_text(case: Case, values: dict[str, float]) -> str:
    return ", ".join(f"{key} = {value_text(case, key, value)}" for key, value in values.items())


def _factor_text(factor: float) -> str:
    return number(factor) if math.isfinite(factor) else "infinite"


def _margin_text(factor: float) -> str:
    return percent(factor - 1, 1, "+")
