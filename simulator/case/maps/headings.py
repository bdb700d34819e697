"""This module reads a table's headings, and finds which column holds what."""

import re
from typing import NamedTuple

from simulator.case.maps.request import MapError, MapRequest, NoTableError, listed
from simulator.case.maps.units import is_unit
from simulator.reading.numbers import tidy
from simulator.reading.quoting import quoted

_POSITION = r"(?:coord(?:inate)?|pos(?:ition)?|loc(?:ation)?|koordinate)"
_FLUX = r"(?:magnetic[ _])?flux[ _]density"
_NAMES = {
    **{axis: rf"{axis}(?:[ _-]?{_POSITION})?|{_POSITION}[ _.-]?{axis}" for axis in "xyz"},
    **{f"b{axis}": rf"b[ _.-]?{axis}|{_FLUX}[ ,_]+{axis}(?:[ _-]component)?" for axis in "xyz"},
    "height": r"height|elevation|h|dz",
    "current": r"current(?:[ _]density)?|j[ _]?z?|i",
}
_HEADINGS = {
    name: re.compile(
        rf"(?:\w+\.)*(?:{pattern})(?:(?: in |[ _/,]+)(?P<word>[^\W\d_][\w^/]*|%))??"
        r"(?:[ _]?[(\[](?:in )?(?P<bracketed>[^()\[\]]*)[)\]]|(?: in |[ _/,]+)(?P<bare>[^\W\d_]+))?"
        r"(?: ?@.*)?",
        re.IGNORECASE,
    )
    for name, pattern in _NAMES.items()
}
_HARMLESS = re.compile(r"field|component|value|meas(ured)?|total|mean|avg|average", re.IGNORECASE)
_ERROR = re.compile(r"std|stdev|sd|sigma|err(or)?|unc(ertainty)?|tol|min|max|index", re.IGNORECASE)
_LEVEL = re.compile(
    r"(?<![a-z])(height|elev(ation)?|level|höhe|hauteur|[hz])(?![a-z])", re.IGNORECASE
)


class Heading(NamedTuple):
    text: str
    name: str = ""
    """The name is x, y, z or a quantity, and is empty for any other column."""
    unit: str = ""
    qualifier: str = ""
    """A qualifier is a word that may make the column something else, as in Bz_raw."""


def read_heading(cell: str) -> Heading:
    """Read the name and the unit in "x (mm)", "Bz [mT]", "bz_G", "y/m" or "mf.Bz (T) @ t=0"."""
    text = tidy(cell[:200])
    for name, pattern in _HEADINGS.items():
        if not (match := pattern.fullmatch(text)):
            continue
        word, unit = match["word"] or "", (match["bracketed"] or "").strip()
        if last := match["bare"] or ("" if unit else word):
            word = word if match["bare"] else ""
            word, unit = (word, last) if is_unit(name, last) else (word or last, "")
        if _ERROR.fullmatch(word) or _ERROR.fullmatch(unit):
            break
        return Heading(text, name, unit, "" if _HARMLESS.fullmatch(word) else word)
    bracketed = re.search(r" ?[(\[]([^()\[\]]*)[)\]](?: ?@.*)?$", text)
    is_argument = bracketed and bracketed[0].startswith("(") and "." in bracketed[1]
    return Heading(text, unit=bracketed[1].strip() if bracketed and not is_argument else "")


def choose_columns(headings: list[Heading], request: MapRequest, line: int) -> dict[str, int]:
    """Return the column indices of x, y, the quantity and, if a field's file has it, z."""
    quantity = request.quantity
    found = {name: _named(headings, name) for name in ("x", "y", quantity)}
    if request.column:
        found[quantity] = _asked_for(headings, request)
    elif quantity == "height":
        found[quantity] = found[quantity] or _named(headings, "z")
    if missing := [name for name, indices in found.items() if not indices]:
        others = [each.text for each in headings if each.text and each.name not in ("x", "y", "z")]
        remedy = f"Its columns are {listed([quoted(each.text) for each in headings], 12)}."
        if missing == [quantity] and others:
            remedy += f" If one is {quantity}, name it: {request.remedy('column', others[-1])}."
        raise NoTableError(f"has no column for {', '.join(missing)}. {remedy}")
    if request.is_field and (heights := _named(headings, "z") or _levels(headings)):
        found["z"] = heights
    for name, indices in found.items():
        if len(indices) > 1:
            first, second = (headings[index].text for index in indices[:2])
            choice = first if first != second else str(indices[0] + 1)
            remedy = f"Choose one: {request.remedy('column', choice)}."
            raise MapError(
                f"two columns could be {name}: {quoted(first)} and {quoted(second)}. "
                + (remedy if name == quantity else "Rename one."),
                line,
            )
    return {name: indices[0] for name, indices in found.items()}


def _named(headings: list[Heading], name: str) -> list[int]:
    return [k for k, each in enumerate(headings) if each.name == name and not each.qualifier]


def _levels(headings: list[Heading]) -> list[int]:
    """Find columns of heights, such as "probe height (cm)" but not a field's "H (A/m)"."""
    return [
        k
        for k, each in enumerate(headings)
        if _LEVEL.search(each.text)
        and each.name in ("", "z", "height")
        and not any(map(_ERROR.fullmatch, re.split(r"[\W_]+", each.text)))
        and (is_unit("z", each.unit) or each.text.lower() in ("height", "elevation"))
    ]


def _asked_for(headings: list[Heading], request: MapRequest) -> list[int]:
    """Find the column that the case asks for by its heading, a part of that, or its number."""
    asked = tidy(str(request.column)).lower()
    texts = [each.text.lower() for each in headings]
    holding = [k for k, text in enumerate(texts) if asked in text]
    indices = [k for k in holding if texts[k] == asked]
    if not indices and asked.isdecimal() and 0 < int(asked[:9]) <= len(texts):
        indices = [int(asked) - 1]
    vertical = "bz" if request.is_field else request.quantity
    indices = indices or [k for k in holding if headings[k].name == vertical] or holding
    if not indices:
        columns = listed([quoted(each.text) for each in headings], 12)
        raise NoTableError(f"has no column {quoted(request.column)}, only {columns}.")
    if request.quantity == vertical:
        return indices
    # The key names Bz. Bx and By are the columns whose headings differ from it in that alone.
    axis, chosen = request.quantity[1], texts[indices[0]]
    siblings = [
        chosen[: found.start()]
        + (axis if found[0] == "z" else "01"[axis == "y"])
        + chosen[found.end() :]
        for found in re.finditer("z|(?<=[:_])2$", chosen)
    ]
    matching = [k for k, text in enumerate(texts) if text in siblings]
    return matching or _named(headings, request.quantity)
