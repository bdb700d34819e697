"""Build a report's tables, in which each row has a label and an entry for each case."""

import math
import tomllib
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from metalpad.reports.anodes import Pulled
from metalpad.reports.findings import Findings
from metalpad.reports.margin import friction_note, whole_percent
from metalpad.reports.words import label, two_digits
from simulator.case import Case
from simulator.case.description import parts
from simulator.case.map_keys import corner_radius, named_maps
from simulator.case.maps.summary import map_lines, map_summary
from simulator.case.measures import value_text
from simulator.support.formatting import (
    number,
    prefixed,
    quantity,
    quoted,
    rough_percent,
    rounded,
    typeset,
    with_error,
)
from validation.linear.cases import RUN_TABLES
from validation.linear.sensitivity import Lever

Pairs = Iterator[tuple[str, str]]


class Row(NamedTuple):
    label: str
    cells: list[Any]
    """An entry is None where a case has nothing."""


class Bar(NamedTuple):
    step: str
    change: str
    share: float
    """The bar has this share of the longest one's length, with the change's sign."""


def side_by_side(columns: Sequence[dict[str, Any]]) -> list[Row]:
    labels = dict.fromkeys(label for column in columns for label in column)
    return [Row(label, [column.get(label) for column in columns]) for label in labels]


def margins(cases: Sequence[Findings]) -> list[Row]:
    return side_by_side([dict(_margin(each)) for each in cases])


def levers(cases: Sequence[Findings]) -> list[Row]:
    """Tabulate what moves the margins, largest first."""
    longest = max((abs(lever.change) for each in cases for lever in each.levers), default=0) or 1
    rows = side_by_side(
        [dict(_bar(each.case, lever, longest) for lever in each.levers) for each in cases]
    )
    return sorted(rows, key=lambda row: -max(abs(bar.share) for bar in row.cells if bar))


def pulled(cases: Sequence[Findings]) -> list[Row]:
    return side_by_side(
        [{f"Row {a.row}, column {a.column}": _without(a) for a in each.pulled} for each in cases]
    )


def distances(cases: Sequence[Findings]) -> list[Row]:
    return side_by_side([dict(_anode_distances(each)) for each in cases])


def inputs(cases: Sequence[Findings]) -> list[Row]:
    rows = side_by_side([dict(_inputs(each.case)) for each in cases])
    tables = list(dict.fromkeys(row.label.split()[0] for row in rows))
    return sorted(rows, key=lambda row: tables.index(row.label.split()[0]))


def _bar(case: Case, lever: Lever, longest: float) -> tuple[str, Bar]:
    name = lever.label[0].upper() + lever.label[1:] if lever.label.isascii() else lever.label
    step = "+" * (lever.step > 0) + value_text(case, lever.key, rounded(lever.step, 3))
    change = rough_percent(lever.change, "+") if abs(lever.change) >= 5e-4 else "0"
    return name, Bar(typeset(step), change, lever.change / longest)


def _margin(found: Findings) -> Pairs:
    case, own, potline, threshold = found.case, found.margin, found.potline, found.threshold
    yield "Verdict", label(found)
    if potline and math.isfinite(potline.factor):
        yield "Margin, with Bz following the current", potline.text()
        if potline.ends:
            yield "… from half to twice the friction", potline.range_text()
        elif case.is_physical:
            yield "… over the friction", friction_note(case) or ""
        if potline.is_rough:
            yield (
                "… its numerical error",
                f"± {rough_percent(math.ceil(1000 * potline.error) / 1000)}",
            )
        if case.is_physical:
            current = case.scales.current
            critical = _measured(potline.factor * current, potline.error * current, "A")
            yield "Current", quantity(current, "A", 4)
            yield "Critical current", potline.currents(current)[0] if potline.is_rough else critical
    if threshold and own and math.isfinite(own.factor):
        if not case.model.follows_current:
            is_rough = potline and potline.is_rough
            rough = f"about {whole_percent(own.factor - 1, '+')}"
            yield "Margin, with Bz held", rough if is_rough else own.text()
        if case.is_physical:
            yield from _distance(found)
        else:
            yield "β", number(case.model.beta)
            yield "Critical β", with_error(threshold.beta_c, threshold.error)
        if threshold.frequency:
            period = 2 * math.pi * case.scales.time / threshold.frequency
            yield "Period of the critical mode", quantity(period, case.scales.unit("time"))
    if steady := found.steady:
        figures, errors, scales = steady.figures, steady.errors, case.scales
        heave = figures["eta_max"] - figures["eta_min"], errors["eta_max"] + errors["eta_min"]
        speed = figures["metal_speed_rms"], errors["metal_speed_rms"]
        for name, pair, scale in (
            ("Heave, trough to crest", heave, "depth"),
            ("Metal's speed, rms", speed, "speed"),
        ):
            value, error = (getattr(scales, scale) * each for each in pair)
            yield name, _measured(value, error, scales.unit(scale))
        froude = with_error(figures["froude_squared"], errors["froude_squared"])
        yield "Greatest G², the Froude number squared", froude
        if steady.anode_distance.size > 1:
            means = scales.depth * steady.anode_distance
            ends = (quoted(end(means), scales.unit("depth"), 3) for end in (np.nanmin, np.nanmax))
            yield "Anodes' mean ACDs", " to ".join(dict.fromkeys(ends))


def _distance(found: Findings) -> Pairs:
    case, boundary = found.case, found.distance
    name = "electrolyte depth" if case.top_metal else "anode–cathode distance (ACD)"
    yield name[0].upper() + name[1:], value_text(case, "bath.depth", case.scales.depth)
    if boundary and boundary.critical_value:
        value, error = boundary.critical_value, boundary.critical_error or 0
        critical = with_error(100 * value, 100 * error, "cm")
        if found.potline and found.potline.is_rough:
            critical = f"about {two_digits(100 * value)} cm"
        yield f"Critical {name}", f"{critical}; stable {boundary.stable_side}"
        voltage, energy = found.savings
        if voltage is not None:
            yield "… voltage saved there", typeset(f"{two_digits(1000 * voltage)} mV")
        if energy is not None:
            yield "… energy saved there", typeset(f"{two_digits(energy)} kWh per tonne")
    elif boundary and boundary.searched:
        least, most = (value_text(case, "bath.depth", end) for end in boundary.searched)
        yield f"Critical {name}", f"none from {least} to {most}"
    else:
        yield f"Critical {name}", "not found"


def _anode_distances(found: Findings) -> Pairs:
    scales, steady = found.case.scales, found.steady
    if steady and not np.ptp(steady.anode_distance) < 1e-3:  # They differ, or one is out.
        for (row, column), mean in np.ndenumerate(scales.depth * steady.anode_distance):
            text = "out" if np.isnan(mean) else quoted(float(mean), scales.unit("depth"), 3)
            yield f"Row {row + 1}, column {column + 1}", text


def _measured(value: float, error: float, unit: str) -> str:
    factor, shown = prefixed(value, unit)
    return with_error(factor * value, factor * error, shown)


def _inputs(case: Case) -> Pairs:
    """List the keys that bear on the margin and are not zero, and what each map holds."""
    for table, keys in tomllib.loads(case.to_toml()).items():
        if table not in ("title", *RUN_TABLES):
            yield from _keys(case, table, keys)
    for name, (table, _) in named_maps(case).items():
        summary = map_summary(case.maps[name], case.size, corner_radius(case))
        lines = dict(map_lines(summary, case.is_physical))
        shown = ("Range in the cell", "Origin", "Height", "Rows used", "Rows skipped")
        text = "; ".join(f"{each.lower()}: {lines[each]}" for each in shown if each in lines)
        yield f"{table} map of {summary['quantity']}", text


def _keys(case: Case, key: str, value: Any) -> Pairs:
    name = key.replace(".", " ").replace("_", " ")
    if isinstance(value, dict):
        for part, item in value.items():
            yield from _keys(case, f"{key}.{part}", item)
    elif key == "anodes.changes":
        yield from ((f"anodes {n[6:]}", text) for n, text in parts(case) if "change" in n)
    elif key == "anodes.currents":
        yield name, dict(parts(case))["rod currents"]
    elif isinstance(value, bool | str):
        if value:
            yield name, "yes" if value is True else str(value)
    elif value:
        yield name, typeset(value_text(case, key, value))


def _without(anode: Pulled) -> str:
    if anode.factor is None or math.isinf(anode.factor):
        return "not found" if anode.factor is None else "unlimited"
    return with_error(100 * (anode.factor - 1), 100 * (anode.error or 0), "%", "+")
