"""This module summarises what was read from a map, for `info`."""

from typing import Any

import numpy as np

from simulator.case.maps.coverage import ON_THE_WALL, Size, are_quadrants, beyond_wall
from simulator.case.maps.request import FIELD_NAMES
from simulator.cell.field_map import FieldMap, Reading
from simulator.reading.quoting import quoted
from simulator.support.formatting import number

_ORIGINS = {
    "corner": "the cell's corner",
    "centre": "the cell's centre",
    "end": "the middle of an end wall",
    "side": "the middle of a side wall",
}


def map_summary(samples: FieldMap, size: Size, radius: float = 0.0) -> dict[str, Any]:
    """Summarise a map. `least` and `most` are its extremes over the cell, in the case's units."""
    reading = samples.reading or Reading("", "stored points", {}, {})
    along, across = np.meshgrid(np.linspace(0, size[0], 129), np.linspace(0, size[1], 65))
    extremes = [samples.values.argmin(), samples.values.argmax()]
    x, y = np.append(along, samples.x[extremes]), np.append(across, samples.y[extremes])
    values = samples(x, y)[beyond_wall(x, y, size, radius) <= ON_THE_WALL]
    return {
        "file": reading.file,
        "quantity": samples.quantity,
        "layout": reading.layout,
        "columns": reading.columns,
        "units": reading.units,
        "origin": reading.origin,
        "origin_stated": reading.is_origin_stated,
        "height": reading.height,
        "quadrant_means": are_quadrants(samples.x, samples.y, size),
        "rows_used": len(samples.x),
        "rows_skipped": sum(reading.skipped.values()),
        "skipped": reading.skipped,
        "least": float(values.min()),
        "most": float(values.max()),
    }


def map_lines(summary: dict[str, Any], physical: bool) -> list[tuple[str, str]]:
    quantity, height = summary["quantity"], summary["height"]
    factor, unit = (1e3, " mT" if quantity in FIELD_NAMES else " mm")
    if quantity == "current" or not physical:
        factor, unit = 1, ""
    used = f"{summary['rows_used']:,}" + ", as the quadrants' means" * summary["quadrant_means"]
    reasons = ", ".join(f"{count:,} {reason}" for reason, count in summary["skipped"].items())
    how = "as stated" if summary["origin_stated"] else "from where the points lie"
    level = "not given" if height is None else f"z = {number(height)}{' m' * physical}"
    least, most = factor * summary["least"], factor * summary["most"]
    lines = {
        "File": summary["file"],
        "Layout": summary["layout"],
        "Columns": ", ".join(map(quoted, summary["columns"].values())),
        "Units": ", ".join(f"{name} in {each}" for name, each in summary["units"].items() if each),
        "Origin": summary["origin"] and f"{_ORIGINS[summary['origin']]}, {how}",
        "Height": level if quantity in FIELD_NAMES else "",
        "Rows used": used,
        "Rows skipped": reasons or "none",
        "Range in the cell": f"{number(least)} to {number(most)}{unit}",
    }
    return [(label, text) for label, text in lines.items() if text]
