"""What `sweep` gives back."""

from collections.abc import Callable
from dataclasses import InitVar, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from metalpad.sweeps.folder import columns_of
from metalpad.sweeps.margins import Margin
from metalpad.sweeps.points import Row
from simulator.support.extras import optional
from simulator.support.notebook import html_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_ROWS_SHOWN = 40
WORDS = ("status", "regime", "run", "modes", "problems")


@dataclass(frozen=True)
class Sweep:
    results: Path
    figure: Path
    points: list[Row] | list[Margin]
    computed: int
    """How many points were worked on this time. The rest were done before, or cannot run."""
    failed: int
    draw: InitVar["Callable[[], Figure] | None"] = None

    def __post_init__(self, draw: "Callable[[], Figure] | None") -> None:
        vars(self)["_draw"] = draw  # No field, since the fields are the JSON keys.

    def plot(self) -> "Figure":
        """The sweep's figure, drawn anew."""
        return vars(self)["_draw"]()

    def to_dataframe(self) -> Any:
        """The table of results.csv as a pandas DataFrame, with NaN for what does not apply."""
        pandas = optional("pandas", "to_dataframe()")
        table = pandas.DataFrame([columns_of(row) for row in self.points])
        numbers = [name for name in table if name not in (*WORDS, *self.points[0].parameters)]
        return table.astype(dict.fromkeys(numbers, float))

    def _repr_html_(self) -> str:
        records = [columns_of(row) for row in self.points]
        header = [
            name
            for name in records[0]
            if name not in ("status", "run", "problems")
            and any(each[name] is not None for each in records)
        ]
        notes = []
        if len(records) > MOST_ROWS_SHOWN:
            notes.append(f"The first {MOST_ROWS_SHOWN} of {len(records)} points.")
        if count := sum(bool(row.problems) for row in self.points):
            notes.append(f"{count} of the points have doubts: see `problems` in to_dataframe().")
        rows = ([each[name] for name in header] for each in records[:MOST_ROWS_SHOWN])
        return html_table(rows, header=header, notes=notes)
