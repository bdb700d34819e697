"""Every result shows, stores and draws itself through the base class here."""

import json
import math
import shutil
import tempfile
import weakref
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields, is_dataclass
from functools import cached_property, wraps
from inspect import get_annotations
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, ParamSpec, TypeAlias, TypeVar

from simulator.support.errors import InputError, recorded_warnings
from simulator.support.notebook import html_notes, html_table

if TYPE_CHECKING:
    import matplotlib.axes
    import matplotlib.figure

Axes: TypeAlias = "matplotlib.axes.Axes"
Figure: TypeAlias = "matplotlib.figure.Figure"
Rows = Iterable[Sequence[str]]


class Table(NamedTuple):
    """A table holds rows of text. Only a notebook shows its caption and marks its header."""

    rows: Rows
    caption: str = ""
    has_header: bool = False


Parts = Iterable[Table | str]
Arguments = ParamSpec("Arguments")
Made = TypeVar("Made", bound="Result")


class Result:
    """A result prints as its command does, shows in a notebook, and gives its JSON and figure.

    A subclass is a dataclass, whose fields are the JSON keys unless they have `repr=False`. It
    yields its tables and paragraphs from `_parts`, and draws its main panel in `_draw`.
    """

    def __post_init__(self, *kept: Any) -> None:
        # What a result needs to draw itself is an InitVar, which `asdict` and the JSON leave out.
        names = [name for name in get_annotations(type(self)) if name not in vars(self)]
        vars(self).update(zip(names, kept, strict=False))

    @cached_property
    def warnings(self) -> list[str]:
        """These warnings were given while the result was made."""
        return []

    def rows(self) -> list[tuple[str, ...]]:
        """Return the rows of the main table, as people read them."""
        tables = (part.rows for part in self._parts() if isinstance(part, Table))
        return [tuple(row) for row in next(tables, ()) if row]

    def to_json(self) -> str:
        """Return what the command prints with --json."""
        return as_json(self)

    def plot(self, *, ax: "Axes | None" = None) -> Figure:
        """Draw a new figure, or only its main panel into the axes `ax`, and return the figure."""
        if ax is None:
            return self._figure()
        figure = figure_of(ax)
        self._draw(ax)
        return figure

    def __str__(self) -> str:
        return as_text(self._parts())

    def _repr_html_(self) -> str | None:
        parts = list(self._parts())
        said = "".join(part for part in parts if isinstance(part, str))
        return "".join(map(_html, [*parts, *(each for each in self.warnings if each not in said)]))

    def _parts(self) -> Parts:
        raise NotImplementedError

    def _figure(self) -> Figure:
        from simulator.render.style import new_figure

        return self.plot(ax=new_figure().add_subplot())

    def _draw(self, axes: Axes) -> None:
        raise InputError(f"This {type(self).__name__} has nothing to draw. Print it instead.")


def keeps_warnings(function: Callable[Arguments, Made]) -> Callable[Arguments, Made]:
    """Make a public function keep, with its result, the warnings that it gave."""

    @wraps(function)
    def wrapper(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Made:
        with recorded_warnings() as said:
            result = function(*args, **kwargs)
        vars(result)["warnings"] = list(dict.fromkeys(said))
        return result

    return wrapper


def in_scratch(work: Callable[[Path], Made]) -> Made:
    """Do the work in a temporary folder, which lasts as long as its result."""
    folder = Path(tempfile.mkdtemp(prefix="metalpad-"))
    try:
        result = work(folder)
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    weakref.finalize(result, shutil.rmtree, folder, ignore_errors=True)
    return result


def figure_of(ax: Axes) -> Figure:
    """Return the whole figure that a user's axes lie in, and refuse anything but one Axes."""
    import matplotlib.axes

    if not isinstance(ax, matplotlib.axes.Axes):
        raise InputError(f"ax must be one Matplotlib Axes, not a {type(ax).__name__}.")
    return ax.figure.figure


def as_text(parts: Parts) -> str:
    """Lay out tables and paragraphs for a terminal. No text is read as markup."""
    texts = (part if isinstance(part, str) else _aligned(list(part.rows)) for part in parts)
    return "\n\n".join(filter(None, texts))


def as_json(value: Any) -> str:
    """Write strict JSON, in which what is not finite becomes null."""
    return json.dumps(_plain(value), indent=2, allow_nan=False)


def _aligned(rows: list[Sequence[str]]) -> str:
    wide = [row for row in rows if len(row) > 1]  # A lone entry is a heading, of any length.
    count = max(map(len, wide), default=1)
    widths = [max((len(row[i]) for row in wide if i < len(row)), default=0) for i in range(count)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def _html(part: Table | str) -> str:
    if isinstance(part, str):
        return html_notes(part.splitlines())
    rows = [row for row in part.rows if row]
    return html_table(rows, header=rows.pop(0) if part.has_header else (), title=part.caption)


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        value = {each.name: getattr(value, each.name) for each in fields(value) if each.repr}
    elif hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value if isinstance(value, str | int | float | None) else str(value)
