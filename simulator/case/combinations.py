"""These checks find keys that need one another, and keys that make no sense together."""

from collections.abc import Callable

from simulator.case.errors import Found
from simulator.case.scaling import channel_keys, step_keys
from simulator.case.schema import TOP_FRAME_FIELDS, Tables
from simulator.cell.given import Given
from simulator.cell.term import Term
from simulator.cell.terms import declared_terms


def term_keys(tables: Tables, has: Callable[[type[Term]], object] = bool) -> list[str]:
    """List the keys that a case gives to its terms, or to those that have some property."""
    return [key for term in declared_terms() if has(term) for key in term.given_keys(Given(tables))]


def base_flow_keys(tables: Tables) -> list[str]:
    """List the keys that give the cell a base flow."""
    anodes = tables.anodes.given() if tables.anodes else []
    return [
        *channel_keys(tables),
        *(f"anodes.{key}" for key in anodes if key in ("changes", "currents", "height_map")),
        *(f"cathode.{key}" for key in tables.cathode.given() if "_map_" not in key),
        *term_keys(tables, lambda term: term.drives_flow),
    ]


def physical_only(tables: Tables) -> Found:
    if tables.dimensionless:
        keys = [key for key in term_keys(tables) if not key.startswith("dimensionless.")]
        for key in keys + step_keys(tables) + _resistance_key(tables):
            yield key, "needs a physical case: one with [cell], [metal] and [bath]."


def battery(tables: Tables) -> Found:
    if tables.top_metal:
        keys = base_flow_keys(tables) + _resistance_key(tables)
        keys += ["bath.level"] * bool(tables.bath and tables.bath.level)
        keys += ["anodes"] * bool(tables.anodes and not any("anodes." in key for key in keys))
        for key in keys:
            rule = "a battery has flat, even electrodes and a vertical field"
            yield key, f"cannot stand beside [top_metal]: {rule}. Leave one of them out."


def no_battery(tables: Tables) -> Found:
    if tables.top_metal:
        return
    initial = tables.initial
    modes = {f"modes[{index}]": mode for index, mode in enumerate(initial.modes)}
    shapes = {"noise": initial.noise, "step": initial.step, "tilt": initial.tilt}
    for name, part in [*modes.items(), *shapes.items()]:
        if part and part.interface == "top":
            yield f"initial.{name}.interface", "only a case with [top_metal] has a top interface."
    for name in tables.output.fields or ():
        if name in TOP_FRAME_FIELDS:
            yield "output.fields", f"only a case with [top_metal] has {name}."


def of_term(term: type[Term], tables: Tables) -> Found:
    if own := term.given_keys(Given(tables)):
        if term.at_rest_only and (keys := base_flow_keys(tables)):
            reason = f"is for cells at rest, and {keys[0]} gives this one a base flow."
            yield from ((key, f"{reason} {term.at_rest_only}") for key in own)
        yield from term.errors(Given(tables))


def needs(tables: Tables) -> Found:
    for table in ("anodes", "cathode"):
        given = tables.get(table).given() if tables.get(table) else []
        for key in given:
            if "_map_" in key and (file := key.partition("_map_")[0] + "_map") not in given:
                yield f"{table}.{key}", f"needs {table}.{file}."
    if tables.anodes and tables.anodes.currents and not tables.anodes.burn_in:
        reason = "the conductances are fitted under anodes that have worn to the metal's shape"
        yield "anodes.currents", f"cannot stand beside anodes.burn_in = false: {reason}."
    if _resistance_key(tables) and tables.bath and not tables.bath.conductivity:
        yield "bath.conductivity", "is missing. anodes.resistance is compared with the bath's."


def _resistance_key(tables: Tables) -> list[str]:
    return ["anodes.resistance"] if tables.anodes and tables.anodes.resistance else []
