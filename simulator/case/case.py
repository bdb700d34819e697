"""A Case is made from a file's entries by checking them and filling in the defaults."""

import dataclasses
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pydantic
import tomli_w

from simulator.case.checks import validated
from simulator.case.defaults import with_defaults
from simulator.case.electrode_checks import check_electrodes, electrode_warnings
from simulator.case.errors import Errors
from simulator.case.keys import KeyPath, dotted, find_node, known_key
from simulator.case.left_out import left_out
from simulator.case.map_keys import map_warnings, maps_kept, read_maps
from simulator.case.rod_currents import rod_warnings, with_currents, with_file_read
from simulator.case.scaling import cell_size, scaled
from simulator.case.schema import FRAME_FIELDS, TOP_FRAME_FIELDS, Anodes, Tables
from simulator.case.settings import Settings, changed, field_terms, has_unit_field, read_settings
from simulator.case.values import Number
from simulator.case.warnings import case_warnings
from simulator.cell.drive import CurrentHistory
from simulator.cell.field_map import FieldMap
from simulator.cell.model import Model
from simulator.cell.scales import Scales
from simulator.cell.terms.friction import Friction
from simulator.reading.numbers import split_number
from simulator.support.errors import InputError
from simulator.support.formatting import as_given, number
from simulator.support.notebook import html_table


@dataclass(frozen=True)
class Source:
    """A source holds a case's name for messages, the folder of its files, and its entries."""

    name: str
    folder: Path
    entries: dict[str, Any] = dataclasses.field(repr=False)
    warnings: tuple[str, ...] = ()
    text: str = dataclasses.field(default="", repr=False)
    """This is the text of the case file, before any setting is applied."""
    first_current: object = None
    """The file had this `cell.current`, at which any rod currents were measured."""
    rod_sum: float = 0.0


class Case(Tables, frozen=True, arbitrary_types_allowed=True):
    """A case holds a file's checked tables, with every default filled in, in its own units."""

    maps: pydantic.InstanceOf[dict[str, FieldMap]] = pydantic.Field(repr=False)
    """The maps' samples are keyed "field" (Bz), bx, by, floor, lid and take (cathode current)."""
    source: pydantic.InstanceOf[Source] = pydantic.Field(repr=False)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Case)
            and self.to_toml() == other.to_toml()
            and self.maps == other.maps
        )

    def __hash__(self) -> int:
        return hash(self.to_toml())

    def __repr__(self) -> str:
        return f"<Case {self.title or self.source.name!r}>"

    def __str__(self) -> str:
        return self.to_toml()

    def _repr_html_(self) -> str:
        rows = _typed(self.source.entries | {"title": None})
        return html_table(rows, title=self.title, notes=self.warnings())

    @property
    def field_map(self) -> FieldMap | None:
        return self.maps.get("field")

    @property
    def is_physical(self) -> bool:
        return self.dimensionless is None

    @property
    def size(self) -> tuple[float, float]:
        """Return the length and width of the cell's bounding rectangle, in the case's units."""
        return cell_size(self)

    @property
    def frame_fields(self) -> tuple[str, ...]:
        """Name the fields that a frame stores: the interfaces, and those of `output.fields`."""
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
        """Say which state linear theory describes, if the current or an anode changes in time."""
        sentences = []
        if isinstance(self.model.current, CurrentHistory):
            least, most = self.model.current.extremes
            unit, held = 1.0, f"1, where β = {as_given(self.model.beta)}"
            if self.is_physical:
                unit = self.scales.current / 1000
                held = f"cell.current, {as_given(unit)} kA"
            span = f"{number(least * unit)} to {number(most * unit)}{' kA' * self.is_physical}"
            sentences += [f"The current varies from {span}. Linear theory holds it at {held}."]
        if self.model.anodes.switch_times:
            sentences += ["The anodes change during a run. Linear theory takes them as they start."]
        return " ".join(sentences) or None

    def warnings(self) -> list[str]:
        """List whatever looks like a mistaken unit, or lies outside the model's range."""
        model, scales = self._scaled
        return [
            *self.source.warnings,
            *case_warnings(self, model, scales, self._if_bare),
            *map_warnings(self, self.maps),
            *electrode_warnings(self),
            *rod_warnings(self, self.source.rod_sum),
            *left_out(self, self.maps, model, scales, self._if_bare),
        ]

    def _if_bare(self, key: str, sentence: str) -> str:
        typed: Any = self.source.entries
        if typed == _entries(self):
            return ""  # A run file's case is all bare numbers, whatever was typed.
        for part in known_key(key):
            typed = typed[part]
        return "" if isinstance(typed, str) and split_number(typed)[1] else f" {sentence}"

    def to_toml(self) -> str:
        return tomli_w.dumps(_entries(self))

    def value(self, key: str) -> Any:
        """Return the value of a key such as "bath.depth", or None if the case has none."""
        path = known_key(key)
        if self.dimensionless and path[0] == "dimensionless":
            model = self.model
            squared = self.dimensionless.aspect_ratio_squared or model.aspect_ratio**2
            implied = {"aspect_ratio": model.aspect_ratio, "aspect_ratio_squared": squared}
            if len(set(model.per_layer(Friction))) > 1:
                implied["gamma"] = model.gamma
            if path[-1] in implied:
                return implied[str(path[-1])]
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
        """Return the unit of a numeric key's value: "m" for "bath.depth", or "1"."""
        node = find_node(known_key(key))
        if not isinstance(node, Number):
            raise InputError(f"{key} is not a number. Choose a key that is, such as field.bz.")
        return node.quantity.unit if self.is_physical else "1"

    def with_values(self, settings: Settings) -> "Case":
        """Return a copy with some keys changed. Defaults that were left out are derived anew."""
        errors = Errors(self.source.name)
        changes = read_settings(settings, errors)
        entries = self.source.entries
        if self.anodes and any(path[:2] == ("anodes", "currents") and path[2:] for path in changes):
            rods = {"currents": _entries(self.anodes.currents)}  # A file's too can be reached.
            entries = entries | {"anodes": entries["anodes"] | rods}
        terms = field_terms(changes)
        if self.dimensionless and has_unit_field(entries) and terms and "map" not in terms:
            # b = 1 stays when a term joins it.
            entries = entries | {"field": entries.get("field", {}) | {"bz": 1.0}}
        source = dataclasses.replace(self.source, entries=changed(entries, changes, errors))
        return make_case(source, errors, maps_kept(self.maps, changes))


def make_case(source: Source, errors: Errors, known: Mapping[str, FieldMap]) -> Case:
    """Check a source's entries, and read each map that they name unless it is `known`."""
    entries = with_file_read(source.entries, source.folder, errors)
    tables = validated(entries, errors)
    tables, rod_sum = with_currents(tables, entries, source.first_current, errors)
    maps = read_maps(tables, entries, source.folder, known, errors)
    errors.raise_any()
    source = dataclasses.replace(source, entries=entries, rod_sum=rod_sum)
    tables = with_defaults(tables, source.folder)
    case = Case.model_construct(**dict(tables), maps=maps, source=source)
    if case.anodes or case.cathode.given():
        check_electrodes(case, case.model, case.scales, errors)
        errors.raise_any()
    return case


def _typed(value: Any, path: KeyPath = ()) -> Iterator[tuple[str, str]]:
    """Yield each key that was given, with its value as it was typed."""
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _typed(item, (*path, name))
    elif isinstance(value, list) and value and isinstance(value[0], dict):
        for index, item in enumerate(value):
            yield dotted((*path, index)), ", ".join(map(" = ".join, _typed(item)))
    elif value is not None:
        yield dotted(path), ", ".join(map(str, value)) if isinstance(value, list) else str(value)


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
