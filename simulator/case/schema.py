"""The tables and keys of a case file. docs/case-files.md describes them.

A default of DERIVED follows from other keys; `defaults.py` fills it in.
"""

from typing import Annotated, Any

import pydantic
from pydantic import ValidationError, ValidationInfo

from simulator.case import limits
from simulator.case.values import (
    BzTerm,
    Current,
    Distance,
    Duration,
    FileName,
    Index,
    NotNegative,
    Number,
    Positive,
    Size,
    Text,
    one_of,
)
from simulator.reading import units

DERIVED = 0


def _salvaging(info: ValidationInfo) -> bool:
    return "salvage" in (info.context or ())


class Table(pydantic.BaseModel, frozen=True, extra="forbid", defer_build=True):
    """In the context `salvage`, a bad or missing value is None, so the rest can be checked."""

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


class Cell(Table, frozen=True):
    length: Size
    width: Size
    current: Current


class Layer(Table, frozen=True):
    depth: Size
    density: Annotated[float, Number(units.DENSITY, above=0)]
    conductivity: Annotated[float, Number(units.CONDUCTIVITY, above=0)] | None = None
    friction: Annotated[float, Number(units.RATE, least=0)] = 0.0
    drag: NotNegative = 0.0


class Dimensionless(Table, frozen=True):
    aspect_ratio: Positive | None = None
    aspect_ratio_squared: Positive | None = None
    beta: Annotated[float, Number()]
    gamma: NotNegative = 0.0
    gamma_metal: NotNegative = DERIVED
    gamma_bath: NotNegative = DERIVED
    drag_metal: NotNegative = 0.0
    drag_bath: NotNegative = 0.0
    depth_ratio: Positive = 0.2
    density_ratio: Positive = 0.913


class Field(Table, frozen=True):
    bz: Annotated[float, Number(units.FIELD)] = 0.0
    bz_x: BzTerm = 0.0
    bz_y: BzTerm = 0.0
    bz_xy: BzTerm = 0.0
    map: FileName | None = None
    map_unit: Text | None = None
    map_length_unit: Text | None = None
    map_height: Distance | None = None
    map_origin: Annotated[str, one_of("corner", "centre", center="centre")] | None = None


class ChangingCurrent(Table, frozen=True):
    times: tuple[Annotated[float, Number(units.TIME, least=0)], ...] = ()
    values: tuple[Current, ...] = ()
    amplitude: Annotated[float, Number(units.CURRENT)] = 0.0
    period: Duration | None = None


class Anodes(Table, frozen=True):
    rows: Annotated[int, Number(least=1, most=limits.ANODES_A_SIDE, whole=True)]
    columns: Annotated[int, Number(least=1, most=limits.ANODES_A_SIDE, whole=True)]


class Grid(Table, frozen=True):
    nx: Annotated[int, Number(least=1, most=limits.CELLS_A_SIDE, whole=True)] = DERIVED
    ny: Annotated[int, Number(least=1, most=limits.CELLS_A_SIDE, whole=True)] = DERIVED


class Time(Table, frozen=True):
    end: Duration | None = None


class Mode(Table, frozen=True):
    m: Index
    n: Index
    amplitude: Distance


class Noise(Table, frozen=True):
    amplitude: Distance = DERIVED
    seed: Index = 1


class Step(Table, frozen=True):
    amplitude: Distance


class Eigenmode(Table, frozen=True):
    amplitude: Distance
    rank: Annotated[int, Number(least=1, most=100, whole=True)] = 1


class Initial(Table, frozen=True):
    modes: tuple[Mode, ...] = ()
    noise: Noise | None = None
    step: Step | None = None
    eigenmode: Eigenmode | None = None
    run: FileName | None = None


class Probe(Table, frozen=True):
    name: Text = ""
    x: Distance
    y: Distance


class Output(Table, frozen=True):
    frame_interval: Duration = DERIVED
    series_interval: Duration = DERIVED
    probes: tuple[Probe, ...] = ()


class Solver(Table, frozen=True):
    poisson: Annotated[str, one_of("cg", "direct")] = "cg"
    tolerance: Annotated[float, Number(least=1e-14, most=0.01)] = 1e-6
    courant: Annotated[float, Number(least=1e-3, most=1)] = 0.98
    contact: Annotated[float, Number(above=0, below=1)] = 0.02


class Tables(Table, frozen=True):
    """A whole case file. It has either `cell`, `metal` and `bath`, or `dimensionless`."""

    title: Text = ""
    cell: Cell | None = None
    metal: Layer | None = None
    bath: Layer | None = None
    dimensionless: Dimensionless | None = None
    field: Field = Field.model_construct()
    current: ChangingCurrent | None = None
    anodes: Anodes | None = None
    grid: Grid = Grid.model_construct()
    time: Time = Time.model_construct()
    initial: Initial = Initial.model_construct()
    output: Output = Output.model_construct()
    solver: Solver = Solver.model_construct()


PHYSICAL_TABLES = ("cell", "metal", "bath")
