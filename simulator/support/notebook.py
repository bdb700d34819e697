"""Write the HTML with which results show themselves in a notebook."""

from collections.abc import Iterable, Sequence
from html import escape

from simulator.support.formatting import number

_CELL = 'style="text-align:left"'


def html_table(
    rows: Iterable[Sequence[object]],
    *,
    title: str = "",
    header: Sequence[str] = (),
    notes: Iterable[str] = (),
) -> str:
    """Write a table with notes under it. All is text, and none of it markup.

    A float gets four digits, and None a dash. Without a header, each row's first cell names it.
    """
    lines = [_row(header, "th", "th")] if header else []
    lines += [_row(row, "td" if header else "th", "td") for row in rows]
    caption = f"<caption {_CELL}><b>{_text(title)}</b></caption>" if title else ""
    return html_notes(notes, f"<table>{caption}{''.join(lines)}</table>")


def html_notes(notes: Iterable[str], table: str = "") -> str:
    """Write each note as a paragraph, after a table's HTML if there is one."""
    after = "".join(f"<p>{_text(note)}</p>" for note in notes)
    # These classes keep MathJax 2 and 3 from typesetting what lies between two dollar signs.
    return f'<div class="tex2jax_ignore mathjax_ignore">{table}{after}</div>'


def _row(cells: Sequence[object], first: str, others: str) -> str:
    tags = (others if index else first for index in range(len(cells)))
    row = (f"<{tag} {_CELL}>{_text(cell)}</{tag}>" for tag, cell in zip(tags, cells, strict=True))
    return f"<tr>{''.join(row)}</tr>"


def _text(value: object) -> str:
    if value is None:
        return "–"
    return escape(number(value) if isinstance(value, float) else str(value))
