"""These classes declare the tables and keys of a case file, which docs/case-files.md describes.

A default of DERIVED follows from other keys; `defaults.py` fills it in.
"""

from collections.abc import Callable
from typing import Annotated, Any, TypeVar, cast

import pydantic
from pydantic import ValidationError, ValidationInfo, create_model

from simulator.case import limits
from simulator.case.values import (
    WORDS,
    AnodeCount,
    Current,
    Distance,
    Duration,
    FieldTerm,
    FileName,
    Flag,
    Gap,
    Index,
    Interface,
    Moment,
    NotNegative,
    Number,
    Origin,
    Positive,
    RodCurrents,
    Size,
    Text,
    Viscosity,
    one_of,
)
from simulator.cell.term import Key
from simulator.cell.terms import declared_terms
from simulator.reading import units

DERIVED = 0
FRAME_FIELDS = ("eta", "potential", "u_metal", "v_metal", "u_bath", "v_bath")
TOP_FRAME_FIELDS = ("eta_top", "potential_top", "u_top_metal", "v_top_metal")
TERM_KEYS = {name: key for term in declared_terms() for name, key in term.keys.items()}
FOLLOWERS = {name.partition(".")[2]: key.follows for name, key in TERM_KEYS.items() if key.follows}
"""Each of these dimensionless keys has the value of another, unless it is given."""
MAP_OPTIONS: dict[str, Any] = {
    "unit": Text,
    "length_unit": Text,
    "height": Distance,
    "origin": Origin,
    "column": Text,
    "sheet": Text,
}

Kind = TypeVar("Kind", bound=type["Table"])


def extra(default: Any, key: str | None = None) -> Any:
    """Declare a key that a stored case omits while it has its default, to keep the text short."""
    return pydantic.Field(default, alias=key, exclude=True)


def _salvaging(info: ValidationInfo) -> bool:
    return "salvage" in (info.context or ())


class Table(pydantic.BaseModel, frozen=True, extra="forbid", defer_build=True):
    """A table holds checked keys. In the context `salvage`, a bad or missing value becomes None."""

    @pydantic.model_validator(mode="before")
    @classmethod
    def _salvage_missing(cls, data: Any, info: ValidationInfo) -> Any:
        if not (_salvaging(info) and isinstance(data, dict)):
            return data
        return {name: None for name, key in cls.model_fields.items() if key.is_required()} | data

    @pydantic.field_validator("*", mode="wrap")
    @classmethod
    def _salvage_bad(cls, value: Any, validate: Any, info: ValidationInfo) -> Any:
        try:
            return validate(value)
        except ValidationError:
            if not _salvaging(info):
                raise
            return None

    def get(self, key: str) -> Any:
        """Return a value by its key in the file, which may be a reserved word in Python."""
        fields = type(self).model_fields
        return next(getattr(self, name) for name in fields if key in (name, fields[name].alias))

    def given(self) -> list[str]:
        """List the keys whose values differ from their defaults."""
        fields = type(self).model_fields.items()
        return [key.alias or name for name, key in fields if getattr(self, name) != key.default]


def followed_by(fields: dict[str, Any]) -> Callable[[Kind], Kind]:
    """Let a table's own keys be followed by these, each with its type and its default."""

    def extend(own: Kind) -> Kind:
        return cast(Kind, create_model(own.__name__, __base__=own, __module__=__name__, **fields))

    return extend


def term_fields(table: str) -> dict[str, Any]:
    """Return the keys that the terms declare in a table."""
    names = (name for name in TERM_KEYS if name.startswith(f"{table}."))
    return {name.removeprefix(f"{table}."): _as_field(TERM_KEYS[name]) for name in names}


def map_fields(key: str, *without: str) -> dict[str, Any]:
    """Return the key that names a map's file, and a key for each of the map's options."""
    options = {f"{key}_{name}": kind for name, kind in MAP_OPTIONS.items() if name not in without}
    return {name: (kind | None, None) for name, kind in ({key: FileName} | options).items()}


def _as_field(key: Key) -> tuple[Any, Any]:
    if isinstance(key.kind, type):
        switch = (Flag | None, extra(None)) if key.is_optional else (Flag, extra(False))
        return switch if key.kind is bool else (FileName | None, None)
    number = Viscosity if key.kind is units.LIQUID_VISCOSITY else Number
    kind = Annotated[float, number(key.kind, least=None if key.is_signed else 0)]
    return kind, 0.0 if key.is_always_stored else extra(0.0)


class Cell(Table, frozen=True):
    length: Size | None = None
    width: Size | None = None
    corner_radius: Gap = extra(0.0)
    diameter: Size | None = None
    current: Current


@followed_by(term_fields("layer"))
class Layer(Table, frozen=True):
    depth: Size
    density: Annotated[float, Number(units.DENSITY, above=0)]
    conductivity: Annotated[float, Number(units.CONDUCTIVITY, above=0)] | None = None


class Bath(Layer, frozen=True):
    level: Size | None = None


@followed_by(term_fields("physics"))
class Physics(Table, frozen=True):
    calibrated: Flag = extra(False)


@followed_by(term_fields("dimensionless"))
class _ShapeAndDrive(Table, frozen=True):
    aspect_ratio: Positive | None = None
    aspect_ratio_squared: Positive | None = None
    beta: Annotated[float, Number()]


class Dimensionless(_ShapeAndDrive, frozen=True):
    depth_ratio: Positive = 0.2
    density_ratio: Positive = 0.913
    rounding: Annotated[float, Number(least=0, most=1)] = extra(0.0)


@followed_by(map_fields("map") | term_fields("field"))
class Field(Table, frozen=True):
    bz: Annotated[float, Number(units.FIELD)] = 0.0
    bz_x: FieldTerm = 0.0
    bz_y: FieldTerm = 0.0
    bz_xy: FieldTerm = 0.0
    follows_current: Flag = extra(False)

    def terms(self, component: str) -> dict[str, float]:
        """Return the four polynomial terms of "bx", "by" or "bz", by their keys."""
        return {component + end: getattr(self, component + end) for end in ("", "_x", "_y", "_xy")}


class ChangingCurrent(Table, frozen=True):
    times: tuple[Moment, ...] = ()
    values: tuple[Current, ...] = ()
    amplitude: Annotated[float, Number(units.CURRENT)] = 0.0
    period: Duration | None = None


class Change(Table, frozen=True):
    row: AnodeCount
    column: AnodeCount
    offset: Distance = 0.0
    conductance: NotNegative = 1.0
    start: Moment = extra(0.0, "from")
    until: Duration | None = None
    removed: Flag = extra(False)
    over: Moment = extra(0.0)


@followed_by(map_fields("height_map", "height"))
class Anodes(Table, frozen=True):
    rows: AnodeCount = 1
    columns: AnodeCount = 1
    resistance: Annotated[float, Number(units.AREA_RESISTANCE, least=0)] = extra(0.0)
    side_channel: Gap = extra(0.0)
    end_channel: Gap = extra(0.0)
    centre_channel: Gap = extra(0.0)
    edge: Gap = extra(0.0)
    burn_in: Flag = extra(True)
    changes: tuple[Change, ...] = extra(())
    currents: RodCurrents = extra(())


@followed_by(map_fields("height_map", "height") | map_fields("current_map", "unit", "height"))
class Cathode(Table, frozen=True):
    ledge_side: Gap = extra(0.0)
    ledge_end: Gap = extra(0.0)


class Grid(Table, frozen=True):
    nx: Annotated[int, Number(least=1, most=limits.CELLS_A_SIDE, whole=True)] = DERIVED
    ny: Annotated[int, Number(least=1, most=limits.CELLS_A_SIDE, whole=True)] = DERIVED


class Time(Table, frozen=True):
    end: Duration | None = None


class Mode(Table, frozen=True):
    m: Index
    n: Index
    amplitude: Distance
    interface: Interface = extra("bottom")


class Noise(Table, frozen=True):
    amplitude: Distance = DERIVED
    seed: Index = 1
    interface: Interface = extra("bottom")


class Shape(Table, frozen=True):
    amplitude: Distance
    interface: Interface = extra("bottom")


class Eigenmode(Table, frozen=True):
    amplitude: Distance
    rank: Annotated[int, Number(least=1, most=100, whole=True)] = 1


class Initial(Table, frozen=True):
    modes: tuple[Mode, ...] = ()
    noise: Noise | None = None
    step: Shape | None = None
    tilt: Shape | None = None
    eigenmode: Eigenmode | None = None
    run: FileName | None = None


class Probe(Table, frozen=True):
    name: Text = ""
    x: Distance
    y: Distance


FrameField = Annotated[str, one_of(*FRAME_FIELDS, *TOP_FRAME_FIELDS, "flow", velocity="flow")]


class Output(Table, frozen=True):
    frame_interval: Duration = DERIVED
    series_interval: Duration = DERIVED
    probes: tuple[Probe, ...] = ()
    fields: Annotated[tuple[FrameField, ...], WORDS] | None = None
    frames_from: Moment = extra(0.0)


class Solver(Table, frozen=True):
    poisson: Annotated[str, one_of("cg", "direct")] = "cg"
    tolerance: Annotated[float, Number(least=1e-14, most=0.01)] = 1e-6
    courant: Annotated[float, Number(least=1e-3, most=1)] = 0.98
    contact: Annotated[float, Number(above=0, below=1)] = 0.02


class Tables(Table, frozen=True):
    """A case file has either the tables `cell`, `metal` and `bath`, or `dimensionless`."""

    title: Text = ""
    cell: Cell | None = None
    metal: Layer | None = None
    bath: Bath | None = None
    top_metal: Layer | None = None
    physics: Physics = extra(Physics.model_construct())
    dimensionless: Dimensionless | None = None
    field: Field = Field.model_construct()
    current: ChangingCurrent | None = None
    anodes: Anodes | None = None
    cathode: Cathode = extra(Cathode.model_construct())
    grid: Grid = Grid.model_construct()
    time: Time = Time.model_construct()
    initial: Initial = Initial.model_construct()
    output: Output = Output.model_construct()
    solver: Solver = Solver.model_construct()


PHYSICAL_TABLES = ("cell", "metal", "bath")
