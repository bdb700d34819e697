"""Estimates, in SI, of what a physical case leaves out, and a word where that would matter."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from simulator.case.combinations import base_flow_keys
from simulator.case.doubts import Hint
from simulator.case.initial_shapes import height_bound
from simulator.case.schema import Layer, Tables
from simulator.case.smelter import Smelter
from simulator.cell.layers import NAMES
from simulator.cell.model import Model
from simulator.cell.scales import Scales

SHALLOW = 0.2
"""The most that the layers together may measure, over the cell's shorter side."""
NOTICED = 0.1
"""The share of the friction or of the drive from which a term matters."""
SLOWING = 0.01
"""And of the frequency."""
USUAL_VISCOSITY = 1e-6
"""m²/s: that of water, and within a factor of three that of molten salts and metals."""
POOR_METAL = 1e6
"""S/m: liquid metals conduct about this well or better."""
INDUCED = 0.13
"""The share of σB²/ρ that damps a square cell's wave. The potential cancels the rest."""
STOKES_LAYERS_TO_A_CELL = 3
DISC_WAVE = 1.841
"""The first zero of J₁′."""


def voltage_drop(tables: Tables) -> float | None:
    """The share of the drive that the metals' own voltage drop costs the longest wave."""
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
    """A plane wave on the softest interface. Its rates are frictions: twice its own decay."""

    smelter: Smelter
    wavenumber: float

    @property
    def frequency(self) -> float:
        return self.smelter.wave_speed * self.wavenumber

    @property
    def slowing(self) -> float:
        """By dispersion, as a share of the frequency."""
        mass = sum(each.density * each.depth for each in self._layers)
        return 1 - (1 + self.wavenumber**2 * mass / (3 * self._inertia)) ** -0.5

    @property
    def friction(self) -> float:
        """All that the case has."""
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
        """The inverse of the time in which a wave of this height makes a front."""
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
            f"bath.conductivity it would cost the longest wave about {drop / (1 + drop):.0%} of "
            "its drive, so the true threshold is likely higher."
        )


def _depth(tables: Tables, wave: _Wave, if_bare: Hint) -> Iterator[str]:
    smelter = wave.smelter
    keys = [f"{name}.depth" for name in NAMES[: len(smelter.layers)]]
    depths = [layer.depth for layer in smelter.layers]
    deepest = keys[depths.index(max(depths))]
    metres = if_bare(deepest, "A bare number is in metres.")
    cure = _cure(tables, "physics.dispersion")
    steepening = wave.steepening(height_bound(tables.initial))
    if smelter.physics.dispersion:
        if wave.wavenumber * max(depths) > 1:
            yield (
                f"The cell is not shallow, even for physics.dispersion: {deepest} is "
                f"{max(depths):g} m, and should be under {1 / wave.wavenumber:.3g} m.{metres}"
            )
    elif sum(depths) > SHALLOW * min(smelter.size):
        yield (
            f"The cell is not shallow: {' and '.join(keys)} add up to {sum(depths):g} m, and the "
            f"model needs under {SHALLOW:.0%} of the shorter side, {min(smelter.size):g} m."
            f"{metres} If they are right, vertical motion matters. {cure}"
        )
    elif wave.slowing > SLOWING:
        yield f"Vertical motion would slow the wave by about {wave.slowing:.0%}. {cure}"
    elif tables.time.end and steepening > max(2 * wave.friction, 1 / tables.time.end):
        yield (
            f"The initial wave steepens in about {1 / steepening:.2g} s. It then becomes a bore, "
            f"where a real one makes a train of solitary waves. {cure}"
        )


def _stokes(tables: Tables, wave: _Wave, model: Model) -> Iterator[str]:
    layers = dict(zip(model.names, wave.smelter.layers, strict=True))
    without = [f"{name}.viscosity" for name, layer in layers.items() if not layer.viscosity]
    if len(without) == len(layers):
        laminar = wave.stokes(USUAL_VISCOSITY)
        if wave.friction < NOTICED * laminar and not model.has_base_flow:
            yield (
                f"The friction is {wave.friction:.2g} 1/s, but liquids as thin as water would have "
                f"{laminar:.2g} 1/s from their viscosity alone. Give {' and '.join(without)}, or "
                "a friction."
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
                f"The grid's cells are {side / count * 1000:.2g} mm wide, and the Stokes layer on "
                f"a side wall is {thickness * 1000:.2g} mm thick. They must be much wider, or "
                f"that wall's friction comes out wrong: keep grid.{name} to {most} or fewer."
            )


def _induction(tables: Tables, wave: _Wave, scales: Scales) -> Iterator[str]:
    rate = wave.induction(scales.field)
    friction = max(wave.friction, NOTICED * wave.stokes(USUAL_VISCOSITY))
    if rate > NOTICED * friction and not tables.physics.induction:
        amount = "about" if wave.smelter.soft_metal.conductivity else "at least"
        yield (
            f"Currents that the flow induces would add {amount} {rate:.2g} 1/s to a friction of "
            f"{wave.friction:.2g} 1/s. {_cure(tables, 'physics.induction')}"
        )


def _cure(tables: Tables, key: str) -> str:
    if uneven := base_flow_keys(tables):
        return f"{key} would take that in, but does not go with {uneven[0]}."
    return f"Set {key} = true."
