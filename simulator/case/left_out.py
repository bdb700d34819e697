"""This module estimates, in SI, the physics that a case leaves out, and warns if it matters."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from simulator.case.combinations import base_flow_keys
from simulator.case.initial_shapes import height_bound
from simulator.case.schema import Layer, Tables
from simulator.case.smelter import Smelter
from simulator.case.warnings import Hint
from simulator.cell.layers import NAMES
from simulator.cell.model import Model
from simulator.cell.scales import Scales
from simulator.support.formatting import as_given, number, percent

SHALLOW = 0.2
"""A shallow cell's layers together measure at most this share of its shorter side."""
NOTICED = 0.1
"""A term matters once it reaches this share of the friction or of the drive."""
SLOWING = 0.01
"""Dispersion matters once it lowers the frequency by this share."""
USUAL_VISCOSITY = 1e-6
"""Water has this viscosity in m²/s, and molten salts and metals are within a factor of three."""
POOR_METAL = 1e6
"""Liquid metals have about this conductivity in S/m, or more."""
INDUCED = 0.13
"""This share of σB²/ρ damps a square cell's wave. The potential cancels the rest."""
STOKES_LAYERS_TO_A_CELL = 3
DISC_WAVE = 1.841
"""A disc's longest wave has this wavenumber times radius, the first zero of J₁′."""


def voltage_drop(tables: Tables) -> float | None:
    """Return the share of the drive that the metals' own voltage drop costs the longest wave."""
    smelter = Smelter.of(tables)
    if not (smelter and (bath := smelter.bath.conductivity)):
        return None
    sheets = [each.conductivity * each.depth for each in smelter.layers[::2] if each.conductivity]
    resistance = smelter.bath.depth / bath + (tables.anodes.resistance if tables.anodes else 0)
    wavenumber = _wavenumber(smelter, max(smelter.size))
    return sum(1 / sheet for sheet in sheets) / (resistance * wavenumber**2) or None


def left_out(tables: Tables, model: Model, scales: Scales, if_bare: Hint) -> Iterator[str]:
    if smelter := Smelter.of(tables):
        # A drive turns the wave, so it crosses the cell. A free one sloshes along it.
        side = min(smelter.size) if model.beta else max(smelter.size)
        wave = _Wave(smelter, _wavenumber(smelter, side))
        yield from _conduction(tables, smelter, model)
        yield from _depth(tables, wave, if_bare)
        yield from _stokes(tables, wave, model)
        yield from _induction(tables, wave, scales)


def _wavenumber(smelter: Smelter, side: float) -> float:
    return (2 * DISC_WAVE if smelter.cell.diameter else math.pi) / side


@dataclass(frozen=True)
class _Wave:
    """A plane wave on the softest interface has these rates of friction, twice those of decay."""

    smelter: Smelter
    wavenumber: float

    @property
    def frequency(self) -> float:
        return self.smelter.wave_speed * self.wavenumber

    @property
    def slowing(self) -> float:
        """Return the share by which dispersion lowers the frequency."""
        mass = sum(each.density * each.depth for each in self._layers)
        return 1 - (1 + self.wavenumber**2 * mass / (3 * self._inertia)) ** -0.5

    @property
    def friction(self) -> float:
        """Return the friction from the linear term, the eddy viscosity and the Stokes layers."""
        rates = (
            (each.friction + each.eddy_viscosity * self.wavenumber**2) * each.density / each.depth
            for each in self._layers
        )
        return sum(rates) / self._inertia + self.stokes(0.0)

    def stokes(self, unless_given: float) -> float:
        layers = self._layers
        solid = [each.density * math.sqrt(each.viscosity or unless_given) for each in layers]
        between = math.prod(solid) / (sum(solid) or 1) * sum(1 / each.depth for each in layers) ** 2
        walls = sum(z / each.depth**2 for z, each in zip(solid, layers, strict=True))
        return math.sqrt(self.frequency / 2) * (walls + between) / self._inertia

    def induction(self, field: float) -> float:
        metal = self.smelter.soft_metal
        return INDUCED * (metal.conductivity or POOR_METAL) * field**2 / metal.depth / self._inertia

    def steepening(self, height: float) -> float:
        """Return the inverse of the time in which a wave of this height steepens into a front."""
        metal, bath = (each.density / each.depth**2 for each in self._layers)
        return 1.5 * height * abs(metal - bath) / self._inertia * self.frequency

    @property
    def _layers(self) -> tuple[Layer, Layer]:
        return self.smelter.soft_metal, self.smelter.bath

    @property
    def _inertia(self) -> float:
        return sum(each.density / each.depth for each in self._layers)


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


def _depth(tables: Tables, wave: _Wave, if_bare: Hint) -> Iterator[str]:
    smelter = wave.smelter
    keys = [f"{name}.depth" for name in NAMES[: len(smelter.layers)]]
    depths = [layer.depth for layer in smelter.layers]
    deepest = keys[depths.index(max(depths))]
    metres = if_bare(deepest, "A bare number is in metres.")
    remedy = _remedy(tables, "physics.dispersion")
    steepening = wave.steepening(height_bound(tables.initial))
    if smelter.physics.dispersion:
        if wave.wavenumber * max(depths) > 1:
            yield (
                f"The cell is not shallow, even for physics.dispersion: {deepest} is "
                f"{as_given(max(depths))} m, and should be under {number(1 / wave.wavenumber, 3)} "
                f"m.{metres}"
            )
    elif sum(depths) > SHALLOW * min(smelter.size):
        yield (
            f"The cell is not shallow: {' and '.join(keys)} add up to {as_given(sum(depths))} m, "
            f"and the model needs under {percent(SHALLOW)} of the shorter side, "
            f"{as_given(min(smelter.size))} m.{metres} If they are right, vertical motion matters. "
            f"{remedy}"
        )
    elif wave.slowing > SLOWING:
        yield f"Vertical motion would slow the wave by about {percent(wave.slowing)}. {remedy}"
    elif tables.time.end and steepening > max(2 * wave.friction, 1 / tables.time.end):
        yield (
            f"The initial wave steepens in about {number(1 / steepening, 2)} s. It then becomes a "
            f"bore, where a real one makes a train of solitary waves. {remedy}"
        )


def _stokes(tables: Tables, wave: _Wave, model: Model) -> Iterator[str]:
    layers = dict(zip(model.names, wave.smelter.layers, strict=True))
    without = [f"{name}.viscosity" for name, layer in layers.items() if not layer.viscosity]
    if len(without) == len(layers):
        laminar = wave.stokes(USUAL_VISCOSITY)
        if wave.friction < NOTICED * laminar and not model.has_base_flow:
            yield (
                f"The friction is {number(wave.friction, 2)} 1/s, but liquids as thin as water "
                f"would have {number(laminar, 2)} 1/s from their viscosity alone. Give "
                f"{' and '.join(without)}, or a friction."
            )
        return
    for key in without:
        yield f"{key} is not given, so that liquid slips freely on its walls and its interfaces."
    thickness = math.sqrt(max(each.viscosity for each in layers.values()) / wave.frequency)
    counts, size = {"nx": tables.grid.nx, "ny": tables.grid.ny}, wave.smelter.size
    for (name, count), side in zip(counts.items(), size, strict=True):
        is_swept = model.beta or side == min(size)
        if is_swept and side / count < STOKES_LAYERS_TO_A_CELL * thickness:
            most = max(1, math.floor(side / (STOKES_LAYERS_TO_A_CELL * thickness)))
            yield (
                f"The grid cells are {number(side / count * 1000, 2)} mm wide, and the Stokes "
                f"layer on a side wall is {number(thickness * 1000, 2)} mm thick. They must be "
                f"much wider, or that wall's friction comes out wrong: keep grid.{name} to {most} "
                "or fewer."
            )


def _induction(tables: Tables, wave: _Wave, scales: Scales) -> Iterator[str]:
    rate = wave.induction(scales.field)
    friction = max(wave.friction, NOTICED * wave.stokes(USUAL_VISCOSITY))
    if rate > NOTICED * friction and not tables.physics.induction:
        amount = "about" if wave.smelter.soft_metal.conductivity else "at least"
        yield (
            f"Currents that the flow induces would add {amount} {number(rate, 2)} 1/s to a "
            f"friction of {number(wave.friction, 2)} 1/s. {_remedy(tables, 'physics.induction')}"
        )


def _remedy(tables: Tables, key: str) -> str:
    if keys := base_flow_keys(tables):
        return f"{key} would take that in, but does not go with {keys[0]}."
    return f"Set {key} = true."
