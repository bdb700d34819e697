"""This module describes a case in words, and gives the figures of its flat state."""

import math
from collections.abc import Iterator

import numpy as np

from simulator.case.case import Case
from simulator.case.left_out import DISC_WAVE
from simulator.case.measures import value_text
from simulator.case.scaling import field_component, has_edges, ramp_width
from simulator.case.schema import Change
from simulator.cell.model import Model
from simulator.cell.terms.horizontal_field import HorizontalField
from simulator.cell.terms.straight_leads import StraightLeads
from simulator.support.arrays import Array
from simulator.support.formatting import as_given, number, with_unit

Parts = Iterator[tuple[str, str]]
HOUR = 3600


def parts(case: Case) -> Parts:
    """Yield a label and a description for each feature that the plain box lacks."""
    model = case.model
    if not model.outline.is_rectangle:
        yield "outline", _outline(case)
    if case.top_metal:
        softest = ("lower", "upper")[model.softest]
        yield "layers", f"three; β, γ and the wave speed are the {softest} interface's"
    yield from _anodes(case)
    if ledge := _listed(case, "cathode", ledge_side="at the sides", ledge_end="at the ends"):
        yield "ledge", ledge
    if edge := ramp_width(case):
        cells = edge * min(case.grid.nx / case.size[0], case.grid.ny / case.size[1])
        yield "edges", f"{value_text(case, 'anodes.edge', edge)}, or {number(cells, 2)} grid cells"
    elif has_edges(case):
        yield "edges", "sharp"
    if model.term(HorizontalField):
        shapes = (field_component(case, name, case.maps.get(name)) for name in ("bx", "by"))
        bx, by = (1e3 * shape.rms(model.outline) for shape in shapes)
        yield "horizontal field", f"rms {number(bx)} mT of Bx and {number(by)} mT of By"
    elif model.term(StraightLeads):
        yield "horizontal field", "of straight leads"
    if names := [
        t.name for t in model.added_terms if not isinstance(t, HorizontalField | StraightLeads)
    ]:
        yield "added terms", ", ".join(names)
    if model.follows_current:
        yield "vertical field", "follows the current"
    if case.physics.calibrated:
        yield "friction", "calibrated to this cell"
    if model.has_base_flow:
        yield "steady state", "the metal heaves and flows: see `metalpad steady`"


def longest_period(model: Model) -> float:
    """Return the longest period of shallow gravity waves in the disc or the bounding rectangle."""
    inertias = np.array([layer.inertia for layer in model.layers])
    shared = np.diag(inertias[1:-1], 1)
    mass = np.diag(inertias[:-1] + inertias[1:]) - shared - shared.T
    slowness = math.sqrt(np.linalg.eigvals(mass / model.buoyancies).real.max())
    half_waves = 2 * DISC_WAVE / math.pi if model.outline.is_disc else 1.0
    return 2 * max(model.outline.size) * slowness / half_waves


def flat_voltage(case: Case) -> float | None:
    """Return the volts across the bath and the anodes over a flat interface, if they are known."""
    if case.scales.unit("voltage") != "V":
        return None
    model, electrodes = case.model, case.model.electrodes
    if model.anodes.is_even:
        return case.scales.voltage * (1 + model.anodes.resistance)
    return case.scales.voltage / float(electrodes.flat_currents().sum())


def _outline(case: Case) -> str:
    outline, (length, width) = case.model.outline, case.size
    unit = " m" if case.is_physical else ""
    area = f"; area {number(case.scales.length**2)} m²" if case.is_physical else ""
    if outline.is_disc:
        return f"a disc, {number(length)}{unit} across{area}"
    corners = f"corners of radius {number(outline.radius * case.scales.length)}{unit}"
    return f"{number(length)} × {number(width)}{unit}, with {corners}{area}"


def _anodes(case: Case) -> Parts:
    anodes, model = case.anodes, case.model
    if not anodes or (model.anodes.is_even and not anodes.resistance):
        return
    words = [f"{anodes.rows} × {anodes.columns}"]
    if case.bath and anodes.resistance:
        depth = value_text(case, "bath.depth", model.anodes.resistance * case.bath.depth)
        words += [f"each as resistive as {depth} of bath"]
    if model.has_base_flow:
        words += ["burnt in" if anodes.burn_in else "not burnt in"]
    yield "anodes", ", ".join(words)
    where = {"side": "at the sides", "end": "at the ends", "centre": "between rows"}
    if channels := _listed(case, "anodes", **{f"{key}_channel": at for key, at in where.items()}):
        yield "channels", channels
    if anodes.currents:
        yield "rod currents", _rods(case, np.array(anodes.currents))
    for count, change in enumerate(anodes.changes, start=1):
        yield f"anode change {count}", _change(case, change)


def _rods(case: Case, currents: Array) -> str:
    fitted = case.model.electrodes.as_set().conductances()
    least, most = (value_text(case, "cell.current", x) for x in (currents.min(), currents.max()))
    typed = case.source.entries["anodes"]["currents"]
    origin = f" in {typed}" if isinstance(typed, str) else ""
    conductances = f"{number(fitted.min(), 3)} to {number(fitted.max(), 3)}"
    return f"{least} to {most}{origin}, which gives conductances of {conductances}"


def _change(case: Case, change: Change) -> str:
    words = ["removed"] * change.removed
    if change.offset:
        height = value_text(case, "anodes.changes[0].offset", abs(change.offset))
        words += [f"{'raised' if change.offset > 0 else 'lowered'} by {height}"]
    if (conductance := change.conductance) != 1 and not change.removed:
        words += [f"conductance {as_given(conductance)}" + " but in the pot" * (not conductance)]
    start, until, over = (change.get(key) for key in ("from", "until", "over"))
    times = {
        " from": start,
        " until": until,
        ", coming and going over": over * (not change.removed),
    }
    if change.removed:
        first = as_given(conductance * (conductance != 1))
        times[f"; the new anode's conductance rises from {first} over"] = over
    when = "".join(f"{key} {_time(case, t)}" for key, t in times.items() if t)
    return f"row {change.row}, column {change.column}: {', '.join(words) or 'as the rest'}{when}"


def _time(case: Case, time: float) -> str:
    if case.is_physical and time >= HOUR:
        return with_unit(time / HOUR, "h")
    return value_text(case, "time.end", time)


def contact_note(case: Case, place: tuple[float, ...], time: float) -> str:
    """Point to `removed`, if the metal met an anode that carries no current but is in the pot."""
    electrodes = case.model.electrodes.at(time).averaged(
        case.model.length / case.grid.nx, case.model.width / case.grid.ny
    )
    x, y = np.divide(place, case.scales.length)
    for index, change in enumerate(case.model.anodes.changes):
        is_dead = not (change.removed or change.conductance_at(time))
        if is_dead and electrodes.footprint(change.row, change.column, x, y):
            return (
                f" anodes.changes[{index}] has conductance 0, which leaves that anode in the pot. "
                "To take it out, give removed = true."
            )
    return ""


def _listed(case: Case, table: str, **places: str) -> str:
    values = ((f"{table}.{key}", place) for key, place in places.items())
    return ", ".join(
        f"{value_text(case, key, case.value(key))} {at}" for key, at in values if case.value(key)
    )
