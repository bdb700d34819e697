"""Hold what `sweep` answers with, and lay it out in tables."""

from collections import Counter
from collections.abc import Callable
from dataclasses import InitVar, dataclass
from pathlib import Path
from typing import Any

from metalpad.api.result import Axes, Figure, Parts, Result, Table
from metalpad.sweeps.folder import columns_of
from metalpad.sweeps.margins import Margin
from metalpad.sweeps.points import Row, place_text
from simulator.support.extras import optional
from simulator.support.formatting import number
from simulator.support.notebook import html_table

MOST_ROWS_SHOWN = 40
WORDS = ("status", "regime", "run", "modes", "problems")


@dataclass(frozen=True)
class Sweep(Result):
    results: Path
    figure: Path
    points: list[Row] | list[Margin]
    computed: int
    """This many points were worked on this time. The rest were done before, or cannot run."""
    failed: int
    draw: InitVar[Callable[..., Figure] | None] = None

    def _figure(self) -> Figure:
        return vars(self)["draw"]()

    def _draw(self, axes: Axes) -> None:
        vars(self)["draw"](axes)

    def to_dataframe(self) -> Any:
        """Return the table of results.csv as a pandas DataFrame, with NaN for empty entries."""
        pandas = optional("pandas", "to_dataframe()")
        table = pandas.DataFrame([columns_of(row) for row in self.points])
        numbers = [name for name in table if name not in (*WORDS, *self.points[0].parameters)]
        return table.astype(dict.fromkeys(numbers, float))

    def _parts(self) -> Parts:
        points: list[Any] = self.points
        verb = "found" if isinstance(points[0], Margin) else "run"
        rows = [("points", f"{len(points)}, of which {self.computed} were {verb} now")]
        regimes = Counter(row.regime.replace("_", " ") for row in points)
        rows += [(regime, str(count)) for regime, count in regimes.most_common()]
        known = [row for row in points if getattr(row, "factor", None)]
        for name, choose in (("least factor", min), ("greatest factor", max)) if known else ():
            row = choose(known, key=lambda row: row.factor)
            rows.append((name, f"{number(row.factor)}, at {place_text(row.parameters)}"))
        yield Table([*rows, ("results", str(self.results)), ("figure", str(self.figure))])

    def _repr_html_(self) -> str:
        records = [columns_of(row) for row in self.points]
        header = [
            name
            for name in records[0]
            if name not in ("status", "run", "problems")
            and any(each[name] is not None for each in records)
        ]
        notes = [f"The first {MOST_ROWS_SHOWN} of {len(records)} points."]
        rows = ([each[name] for name in header] for each in records[:MOST_ROWS_SHOWN])
        points = html_table(rows, header=header, notes=notes * (len(records) > MOST_ROWS_SHOWN))
        return f"{super()._repr_html_()}{points}"
