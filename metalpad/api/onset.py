"""Read what a user saw: the values at which the cell became unstable, and its wave's period."""

from collections.abc import Iterator, Mapping

from simulator.case import Case, Settings
from simulator.case.errors import Errors
from simulator.case.keys import dotted
from simulator.case.measures import value_text
from simulator.case.settings import read_settings
from simulator.case.values import Number
from simulator.reading import units
from simulator.support.errors import InputError, warn
from validation.linear.cases import RUN_TABLES, at_current, without_run

_EXAMPLE = 'such as --onset "bath.depth=3.8 cm"'


def at_onset(case: Case, onset: Settings) -> tuple[Case, dict[str, float]]:
    """Return the cell as it was when the wave was seen to start, and the values that made it so."""
    changes = _read_onset(onset)
    if not changes or None in changes.values():
        raise InputError(f"--onset needs a key and its value, {_EXAMPLE}.")
    for key in changes:
        case.unit_of(key)
        if key.endswith(".friction") or key.startswith("dimensionless.gamma"):
            raise InputError(f"--onset {key}: that is what is sought. Give a key {_EXAMPLE}.")
    bare = without_run(case)
    seen = bare.with_values(changes)
    if case.is_physical and "cell.current" in changes and case.scales.current:
        # The case's field is that at its own current.
        seen = at_current(bare, seen.scales.current / case.scales.current).with_values(changes)
    new = (each for each in seen.warnings() if any(key in each for key in changes))
    warn(*(f"At the onset: {each}" for each in new if each not in bare.warnings()))
    values = {key: seen.value(key) for key in changes}
    for key, value in values.items():
        is_same = value != bare.value(key) and seen.model == bare.model
        is_drag = "drag" in key and not seen.model.has_base_flow
        if is_same or is_drag or key.partition(".")[0] in RUN_TABLES:
            raise InputError(f"--onset {key}: it does not move the threshold. Give one {_EXAMPLE}.")
    if not seen.model.beta:
        where = onset_text(case, values)
        raise InputError(f"--onset: at {where} β is 0, so no friction puts a threshold there.")
    return seen, values


def read_period(case: Case, period: float | str | None) -> float | None:
    try:
        reader = Number(units.TIME, above=0)
        return None if period is None else reader.read(period, case.is_physical)
    except ValueError as error:
        raise InputError(f"--period: {error}") from None


def onset_text(case: Case, values: dict[str, float]) -> str:
    return ", ".join(f"{key} = {value_text(case, key, value)}" for key, value in values.items())


def _read_onset(onset: Settings) -> dict[str, object]:
    problems = Errors("--onset")
    onset = list(onset) if isinstance(onset, Iterator) else onset
    changes = {dotted(path): value for path, value in read_settings(onset, problems).items()}
    problems.raise_any()
    if isinstance(onset, Mapping):
        singles: list[Settings] = [{key: value} for key, value in onset.items()]
    else:
        singles = [] if isinstance(onset, str) else [[text] for text in onset or ()]
    keys = [dotted(path) for each in singles for path in read_settings(each, problems)]
    if twice := next((key for key in keys if keys.count(key) > 1), None):
        raise InputError(
            f"--onset gives {twice} twice. One onset fixes the friction: calibrate on each in turn,"
            " and compare the answers."
        )
    return changes
