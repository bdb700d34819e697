"""Versions 0.1.0 and 0.2.0 solved other equations for pots, and had another default edge."""

from collections.abc import Mapping
from typing import Any

from simulator.case.case import Case
from simulator.case.scaling import channel_keys, has_edges
from simulator.cell.terms.eddy_viscosity import EddyViscosity
from simulator.cell.terms.horizontal_field import HorizontalField

EDGES_ACROSS = 20
"""By default an edge was then this many times narrower than the cell."""


def is_earlier(record: Mapping[str, Any]) -> bool:
    """Tell whether a run file's attributes, or a sweep's description, are from those versions."""
    return "equations" not in record


def corrected_parts(case: Case) -> list[str]:
    """Name the parts of a cell whose equations have been corrected since those versions."""
    parts = {
        "channels": channel_keys(case),
        "ledge": case.cathode.ledge_side or case.cathode.ledge_end,
        "changed anodes": case.model.anodes.changes,
        "eddy viscosity": case.model.term(EddyViscosity),
        "horizontal field": case.model.term(HorizontalField),
    }
    return [name for name, is_there in parts.items() if is_there]


def with_earlier_edge(case: Case) -> Case:
    """Return a case with the edge that those versions gave it, unless it states one."""
    if not has_edges(case) or "edge" in case.source.entries.get("anodes", {}):
        return case
    return case.with_values({"anodes.edge": case.size[1] / EDGES_ACROSS})
