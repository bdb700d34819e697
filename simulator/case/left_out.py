"""This module estimates, in SI, the physics that a case leaves out, and warns if it matters."""

import math
from collections.abc import Iterator

from simulator.case.combinations import base_flow_keys
from simulator.case.initial_shapes import height_bound
from simulator.case.scaling import Maps, Smelter, cell_size
from simulator.case.schema import Tables
from simulator.case.warnings import Hint
from simulator.cell.given import NOTICED, Review
from simulator.cell.model import Model
from simulator.cell.scales import Scales
from simulator.cell.terms import declared_terms
from simulator.support.formatting import percent

DISC_WAVE = 1.841
"""A disc's longest wave has this wavenumber times radius, the first zero of J₁′."""


def voltage_drop(tables: Tables) -> float | None:
    """Return the share of the drive that the metals' own voltage drop costs the longest wave."""
    smelter = Smelter.of(tables)
    if not (smelter and (bath := smelter.bath.conductivity)):
        return None
    sheets = [each.conductivity * each.depth for each in smelter.layers[::2] if each.conductivity]
    resistance = smelter.bath.depth / bath + (tables.anodes.resistance if tables.anodes else 0)
    wavenumber = _wavenumber(tables, max(smelter.size))
    return sum(1 / sheet for sheet in sheets) / (resistance * wavenumber**2) or None


def left_out(
    tables: Tables, maps: Maps, model: Model, scales: Scales, if_bare: Hint
) -> Iterator[str]:
    size, terms = cell_size(tables), declared_terms()
    if smelter := Smelter.of(tables):
        yield from _conduction(tables, smelter, model)
    case = Review(
        *(tables, scales, size, model.outline, maps),
        softest=model.softest,
        # A drive turns the wave, so it crosses the cell. A free one sloshes along it.
        wavenumber=_wavenumber(tables, min(size) if model.beta else max(size)),
        beta=model.beta,
        wave_height=height_bound(tables.initial),
        base_flow_keys=base_flow_keys(tables),
        if_bare=if_bare,
        dampings=[term.damping for term in terms],
    )
    for term in terms:
        yield from term.warnings(case)


def _wavenumber(tables: Tables, side: float) -> float:
    return (2 * DISC_WAVE if tables.cell and tables.cell.diameter else math.pi) / side


def _conduction(tables: Tables, smelter: Smelter, model: Model) -> Iterator[str]:
    bath = smelter.bath.conductivity or 0
    metals = zip(model.names[::2], smelter.layers[::2], strict=True)
    poor = [name for name, metal in metals if (metal.conductivity or math.inf) < 100 * bath]
    for name in poor:
        yield (
            f"{name}.conductivity is less than 100 times bath.conductivity. The model needs a bath "
            "that conducts far worse than the metal."
        )
    if model.beta and not poor and (drop := voltage_drop(tables) or 0) > NOTICED:
        yield (
            "The model leaves out the metal's own voltage drop. With this metal.conductivity and "
            f"bath.conductivity it would cost the longest wave about {percent(drop / (1 + drop))} "
            "of its drive, so the true threshold is likely higher."
        )
