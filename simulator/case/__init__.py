"""This package turns text with units into one frozen, checked Case."""

from simulator.case.case import Case
from simulator.case.reader import build_case, parse_case, read_case
from simulator.case.settings import Settings
from simulator.cell.field_map import FieldMap

__all__ = ["Case", "FieldMap", "Settings", "build_case", "parse_case", "read_case"]
