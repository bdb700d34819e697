"""The checked case, and how one is made from a file's entries."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pydantic
import tomli_w

from simulator.case import doubts
from simulator.case.checks import SIZE
from simulator.case.defaults import with_defaults
from simulator.case.electrode_checks import check_electrodes
from simulator.case.keys import KeyPath, dotted, find_node, known_key
from simulator.case.problems import Problems
from simulator.case.scaling import cell_size, edge_width, scaled
from simulator.case.schema import FRAME_FIELDS, TOP_FRAME_FIELDS, Anodes, Tables
from simulator.case.settings import Settings, changed, read_settings
from simulator.case.validation import validated
from simulator.case.values import Number
from simulator.cell.drive import CurrentHistory
from simulator.cell.field_map import FieldMap
from simulator.cell.model import Model
from simulator.cell.scales import Scales
from simulator.support.errors import InputError


@dataclass(frozen=True)
class Source:
    """Where a case came from: a name for messages, the folder of its files, what it said."""

    name: str
    folder: Path
    entries: dict[str, Any] = dataclasses.field(repr=False)
    doubts: tuple[str, ...] = ()


class Case(Tables, frozen=True, arbitrary_types_allowed=True):
    """A case file's tables, checked, with every default filled in, in SI or dimensionless."""

    maps: pydantic.InstanceOf[dict[str, FieldMap]] = pydantic.Field(repr=False)
    """The samples of each map that the case names. That of Bz is "field"."""
    source: pydantic.InstanceOf[Source] = pydantic.Field(repr=False)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Case)
            and self.to_toml() == other.to_toml()
            and self.maps == other.maps
        )

    def __hash__(self) -> int:
        return hash(self.to_toml())

    @property
    def field_map(self) -> FieldMap | None:
        return self.maps.get("field")

    @property
    def is_physical(self) -> bool:
        return self.dimensionless is None

    @property
    def size(self) -> tuple[float, float]:
        """The length and width of the cell's bounding rectangle, in the case's units."""
        return cell_size(self)

    @property
    def frame_fields(self) -> tuple[str, ...]:
        """The fields that a frame stores: the interfaces, and those of `output.fields`."""
        every = FRAME_FIELDS + (TOP_FRAME_FIELDS if self.top_metal else ())
        if self.output.fields is None:
            return every
        chosen = {"eta", "eta_top", *self.output.fields}
        flow = ("u_", "v_") if "flow" in chosen else ()
        return tuple(name for name in every if name in chosen or name.startswith(flow))

    @property
    def model(self) -> Model:
        return self._scaled[0]

    @property
    def scales(self) -> Scales:
        return self._scaled[1]

    @cached_property
    def _scaled(self) -> tuple[Model, Scales]:
        return scaled(self, self.maps)

    @property
    def current_note(self) -> str | None:
        """If the current changes in time: which value β, and so linear theory, stands for."""
        if not isinstance(self.model.current, CurrentHistory):
            return None
        least, most = self.model.current.extremes
        if self.is_physical:
            unit = self.scales.current / 1000
            span, held = f"{least * unit:.4g} to {most * unit:.4g} kA", f"cell.current, {unit:g} kA"
        else:
            span, held = f"{least:.4g} to {most:.4g}", f"1, where β = {self.model.beta:g}"
        return f"The current varies from {span}. Linear theory holds it at {held}."

    def warnings(self) -> list[str]:
        """What looks like a slip of units, or lies outside the model's range."""
        return [*self.source.doubts, *doubts.doubts(self, self.field_map, self.model, self.scales)]

    def to_toml(self) -> str:
        return tomli_w.dumps(_entries(self))

    def value(self, key: str) -> Any:
        """The value of a key such as "bath.depth"; None if the case does without it."""
        path = known_key(key)
        if self.dimensionless and path[0] == "dimensionless":
            model = self.model
            squared = self.dimensionless.aspect_ratio_squared or model.aspect_ratio**2
            implied = {"aspect_ratio": model.aspect_ratio, "aspect_ratio_squared": squared}
            if model.metal.linear != model.bath.linear:
                implied["gamma"] = model.gamma
            if path[-1] in implied:
                return implied[str(path[-1])]
        if path == ("anodes", "edge"):
            return edge_width(self)
        value: Any = self
        if path[0] == "anodes" and path[-1] not in ("anodes", "rows", "columns"):
            value, path = self.anodes or Anodes.model_construct(), path[1:]
        for part in path:
            if isinstance(part, int):
                value = value[part] if part < len(value or ()) else None
            else:
                value = value and value.get(part)
        return value

    def unit_of(self, key: str) -> str:
        """The unit of a numeric key's value: "m" for "bath.depth", or "1"."""
        node = find_node(known_key(key))
        if not isinstance(node, Number):
            raise InputError(f"{key} is not a number. Choose a key that is, such as field.bz.")
        return node.quantity.unit if self.is_physical else "1"

    def with_values(self, settings: Settings) -> "Case":
        """This case with some keys changed. Defaults that were left out are derived anew."""
        problems = Problems(self.source.name)
        changes = read_settings(settings, problems)
        entries = self.source.entries
        if self.dimensionless and not any(path[-1] == "map" for path in changes):
            entries = {"field": {"bz": 1.0}} | entries  # b = 1 stays when a term joins it.
        source = dataclasses.replace(self.source, entries=changed(entries, changes, problems))
        return make_case(source, problems, {} if moves_map(changes) else self.maps)


def make_case(source: Source, problems: Problems, known: Mapping[str, FieldMap]) -> Case:
    """Check the entries. A map that they name is read, unless it is `known` already."""
    tables = validated(source.entries, problems)
    maps = {}
    if problems.spare("field", *SIZE) and tables.field.map:
        maps["field"] = known.get("field") or _read_map(tables, source, problems)
    problems.raise_any()
    tables = with_defaults(tables, source.folder)
    case = Case.model_construct(**dict(tables), maps=maps, source=source)
    if case.anodes or case.cathode.given():
        check_electrodes(case, case.model, case.scales, problems)
        problems.raise_any()
    return case


def moves_map(changes: dict[KeyPath, Any]) -> bool:
    """Whether the field map must be read again after these changes."""
    keys = map(dotted, changes)
    return any(key in (*SIZE, "field", "cell") or key.startswith("field.map") for key in keys)


def _read_map(tables: Tables, source: Source, problems: Problems) -> FieldMap | None:
    from simulator.case.maps.reader import read_field_map

    try:
        return read_field_map(tables, source.folder)
    except InputError as error:
        problems.add("field.map", str(error))
        return None


def _entries(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_entries(item) for item in value]
    if not isinstance(value, pydantic.BaseModel):
        return value
    keys = Tables.model_fields if isinstance(value, Case) else type(value).model_fields
    return {
        key.alias or name: _entries(item)
        for name, key in keys.items()
        if (item := getattr(value, name)) is not None and not (key.exclude and item == key.default)
    }
