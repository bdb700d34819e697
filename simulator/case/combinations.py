"""These checks find keys that need one another, and keys that make no sense together."""

from simulator.case.errors import Found
from simulator.case.scaling import channel_keys
from simulator.case.schema import TOP_FRAME_FIELDS, Tables


def horizontal_keys(tables: Tables) -> list[str]:
    given = tables.field.given()
    return [f"field.{key}" for key in given if key.startswith(("bx", "by", "map_horizontal"))]


def base_flow_keys(tables: Tables) -> list[str]:
    """List the keys that give the cell a base flow."""
    anodes = tables.anodes.given() if tables.anodes else []
    return [
        *channel_keys(tables),
        *(f"anodes.{key}" for key in anodes if key in ("changes", "height_map")),
        *(f"cathode.{key}" for key in tables.cathode.given() if "_map_" not in key),
        *horizontal_keys(tables),
    ]


def laboratory_keys(tables: Tables) -> list[str]:
    layers = {"metal": tables.metal, "bath": tables.bath}
    viscous = [f"{name}.viscosity" for name, layer in layers.items() if layer and layer.viscosity]
    return [*(f"physics.{key}" for key in tables.physics.given()), *viscous]


def physical_only(tables: Tables) -> Found:
    if tables.dimensionless:
        keys = horizontal_keys(tables) + channel_keys(tables) + laboratory_keys(tables)
        for key in keys + _resistance_key(tables):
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


def base_flow(tables: Tables) -> Found:
    if keys := base_flow_keys(tables):
        for key in laboratory_keys(tables):
            remedy = "Use friction or eddy_viscosity." if "viscosity" in key else "Leave one out."
            yield key, f"is for cells at rest, and {keys[0]} gives this one a base flow. {remedy}"


def needs(tables: Tables) -> Found:
    if tables.field.map_horizontal and not tables.field.map:
        yield "field.map_horizontal", "needs field.map, whose Bx and By it reads."
    if tables.field.map_horizontal and (tables.field.bx_map or tables.field.by_map):
        yield "field.map_horizontal", "cannot stand beside field.bx_map or field.by_map."
    for table in ("anodes", "cathode"):
        given = tables.get(table).given() if tables.get(table) else []
        for key in given:
            if "_map_" in key and (file := key.partition("_map_")[0] + "_map") not in given:
                yield f"{table}.{key}", f"needs {table}.{file}."
    if _resistance_key(tables) and tables.bath and not tables.bath.conductivity:
        yield "bath.conductivity", "is missing. anodes.resistance is compared with the bath's."
    if tables.physics.induction:
        for name, metal in (("metal", tables.metal), ("top_metal", tables.top_metal)):
            if metal and not metal.conductivity:
                yield f"{name}.conductivity", "is missing. physics.induction needs it."


def _resistance_key(tables: Tables) -> list[str]:
    return ["anodes.resistance"] if tables.anodes and tables.anodes.resistance else []
