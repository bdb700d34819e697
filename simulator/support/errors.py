"""Name what can go wrong, in the terms that the command line reports."""

import warnings
from contextvars import ContextVar
from inspect import currentframe
from traceback import walk_stack

record: ContextVar[list[str]] = ContextVar("record")
"""This list takes the warnings of the result that the present thread is making."""
_PACKAGES = "metalpad.", "simulator.", "validation."


class InputError(ValueError):
    """Something that the user gave cannot be used. The message names the file, key and remedy."""


class BeingWritten(InputError):
    """Another process is writing the file."""


class SolverError(RuntimeError):
    """A computation broke down or did not converge."""


class MetalpadWarning(UserWarning):
    """A result stands, but its reader should know what limits it."""

    def __init__(self, *args: object) -> None:
        super().__init__(*args)
        record.get([]).append(str(self))  # Filters, which are global, may never let it show.


def warn(*messages: str) -> None:
    """Give each message as a MetalpadWarning, from the user's line that led to it."""
    modules = (each.f_globals.get("__name__", "") for each, _ in walk_stack(currentframe()))
    level = next((n for n, name in enumerate(modules, 1) if not name.startswith(_PACKAGES)), 1)
    for message in messages:
        warnings.warn(message, MetalpadWarning, stacklevel=level)
