"""Put a report's results into docs/validation.md and a full one's into images/saturation.png.

metalpad validate -o report.html
python docs/update_validation.py report.html
"""

import base64
import io
import json
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from PIL import Image

from validation.checks.outcome import Comparison

DOCS = Path(__file__).parent
START, END = "<!-- results -->", "<!-- end of results -->"
# A row of the table stands for all of a check's comparisons whose quantity matches.
ROWS = {
    "growth-rates": {
        "Growth rate, 64 cells": "growth rate$",
        "Frequency, 64 cells": "frequency$",
        "Growth rate, extrapolated": "growth rate, extrapolated",
        "Frequency, extrapolated": "frequency, extrapolated",
        "Sense of rotation": "sense",
    },
    "thresholds": {"Critical β": ""},
    "manufactured": {
        "Order in space": "in space",
        "Order in a pot": "in a pot",
        "Order of the potential alone": "alone",
        "Order in time": "in time",
    },
    "energy": {
        "Smooth runs close": "most left over",
        "Bores lose energy": "by the end",
        "Bores never give it back": "rise",
        "Decay under drag": "height",
    },
    "exact-waves": {
        "Simple wave": "mean error",
        "Its order": "order",
        "Riemann problems": "in grid cells",
        "Their middle levels": "(?<!code): middle",
        "Their bores' positions": "(left|right) bore's position",
        "Their overshoots": "overshoot",
        "Dam break": "another code",
    },
    "saturation": {
        "The amplitude equation's solver": "amplitude equation",
        "Saturated amplitude": "run, against",
        "Weakening drive": "extrapolated",
        "The gap closes": "gap",
        "Strong drive": "short circuit",
    },
    "smooth-wave": {"Mode amplitudes": r"^mode", "Integrals": "voltage|energy", "Order": "order"},
    "uneven-theory": {"Steady states, waves and threshold": ""},
    "cells-at-rest": {"Modes and thresholds": ""},
    "uneven-runs": {
        "Steady figures, extrapolated": "(rms|voltage), extrapolated",
        "Waves, extrapolated": "(frequency|rate), extrapolated",
        "No first-order error": "order",
        "Onset on the default grid": "onset",
    },
    "cell-runs": {
        "Orders": "order",
        "Growth rate, extrapolated": "extrapolated",
        "The disc on four grids": "cells",
        "Stokes layers": "Stokes",
    },
    "own-field": {
        "Theory": "theory's|closed form|lowest",
        "In three dimensions": "three dimensions",
        "Runs, extrapolated": "extrapolated",
        "Their order": "order",
    },
    "tall-waves": {
        "Battery": "battery",
        "Round hump": "error",
        "Its order": "order",
        "Saturated disc": "ripple",
    },
    "tank": {"Against the other solution": "model", "Against the measurements": "measured"},
}


def severity(each: Comparison) -> float:
    excess = each.measured - each.expected
    miss = {"within": abs(excess), "at least": -excess, "at most": excess}[each.bound]
    return miss / (each.tolerance or 1)


def table(checks: list[dict[str, Any]]) -> Iterator[str]:
    yield "| Check | What | Passed | Nearest to failing | Expected | Measured | Tolerance |"
    yield "|---" * 7 + "|"
    for check in checks:
        given = ({k: v for k, v in each.items() if k != "passed"} for each in check["comparisons"])
        name, comparisons = f"`{check['name']}`", [Comparison(**each) for each in given]
        for label, pattern in ROWS[check["name"]].items():
            group = [each for each in comparisons if re.search(pattern, each.quantity)]
            if not group:  # It belongs to the full set.
                continue
            passed = f"{sum(each.passed for each in group)}/{len(group)}"
            yield "| " + " | ".join([name, label, passed, *max(group, key=severity).row()]) + " |"
            name = ""


def main(report: Path) -> None:
    data = json.loads(report.with_suffix(".json").read_text(encoding="utf-8"))
    if len(data["checks"]) < len(ROWS):
        sys.exit(f"{report} lacks some checks. Make it without --only.")
    page = DOCS / "validation.md"
    before, _, after = re.split(f"{START}|{END}", page.read_text(encoding="utf-8"))
    command = f"From `metalpad validate{' --full' * data['full']}`:\n"
    lines = [before + START, command, *table(data["checks"]), END + after]
    page.write_text("\n".join(lines), "utf-8")
    if not data["full"]:
        return

    section = report.read_text(encoding="utf-8").partition('id="saturation"')[2]
    png = base64.b64decode(re.findall('base64,(.*?)"', section)[0])
    image = Image.open(io.BytesIO(png)).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE)
    image.save(DOCS / "images" / "saturation.png", optimize=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
