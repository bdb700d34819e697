"""The report shows the checks' verdicts as one HTML page that needs no other file."""

import base64
import io
from collections.abc import Iterable, Mapping, Sequence
from html import escape

from matplotlib.figure import Figure

from validation.checks.outcome import Verdict

STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #22262b; background: white;
       max-width: 1000px; margin: 2em auto; padding: 0 1em }
h2 { margin-top: 2em }
img { max-width: 100% }
table { border-collapse: collapse; width: 100%; font-size: 14px;
        font-variant-numeric: tabular-nums }
th, td { text-align: left; padding: 0.2em 0.6em; border-bottom: 1px solid #e3e6ea }
.passed { color: #00704f }
.FAILED { color: #b3261e; font-weight: bold }
"""


def report_page(verdicts: Sequence[Verdict], figures: Mapping[str, Figure], about: str) -> str:
    overview = [
        [f'<a href="#{v.name}">{escape(v.title)}</a>', v.tally, _mark(v.passed)] for v in verdicts
    ]
    return "\n".join(
        [
            '<!doctype html><html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>metalpad validation</title><style>{STYLE}</style></head><body>",
            f"<h1>metalpad validation: {_mark(all(v.passed for v in verdicts))}</h1>",
            f"<p>{escape(about)} Values are in SI for a physical cell, and else dimensionless.</p>",
            _table(["Check", "Comparisons passed", "Result"], overview),
            *(_section(verdict, figures.get(verdict.name)) for verdict in verdicts),
            "</body></html>\n",
        ]
    )


def _section(verdict: Verdict, figure: Figure | None) -> str:
    parts = [
        f'<h2 id="{verdict.name}">{escape(verdict.title)}: {_mark(verdict.passed)}</h2>',
        f"<p><b>Source.</b> {escape(verdict.source)}</p>",
    ]
    if verdict.error:
        parts.append(f'<p class="FAILED">A run broke down: {escape(verdict.error)}</p>')
    if figure:
        png = io.BytesIO()
        figure.savefig(png, format="png", dpi=figure.dpi)
        data = base64.b64encode(png.getvalue()).decode()
        parts.append(f'<img alt="{escape(verdict.title)}" src="data:image/png;base64,{data}">')
    if verdict.comparisons:
        rows = [[*map(escape, each.row()), _mark(each.passed)] for each in verdict.comparisons]
        parts.append(_table(["Quantity", "Expected", "Measured", "Tolerance", "Result"], rows))
    return "\n".join(parts)


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = ["".join(f"<th>{cell}</th>" for cell in header)]
    lines += ["".join(f"<td>{cell}</td>" for cell in row) for row in rows]
    return "<table>\n" + "".join(f"<tr>{line}</tr>\n" for line in lines) + "</table>"


def _mark(passed: bool) -> str:
    word = "passed" if passed else "FAILED"
    return f'<span class="{word}">{word}</span>'
