"""Name what can go wrong, and give and collect the warnings that stay with a result."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from importlib import import_module
from inspect import currentframe
from traceback import walk_stack
from types import ModuleType
from typing import Any

record: ContextVar[list[str]] = ContextVar("record")
"""This list takes the warnings of the result that the present thread is making."""
_PACKAGES = "metalpad.", "simulator.", "validation."


class InputError(ValueError):
    """Something that the user gave cannot be used. The message names the file, key and remedy."""


class BeingWritten(InputError):
    """Another process is writing the file."""


class MissingExtra(InputError, ImportError):
    """A feature needs a package that is not installed."""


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


@contextmanager
def recorded_warnings() -> Iterator[list[str]]:
    """List this thread's warnings as they pass, in place of any outer record."""
    token = record.set([])
    try:
        yield record.get()
    finally:
        record.reset(token)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """List metalpad's warnings in place of showing them. A library's are passed on."""
    said: list[str] = []
    show = warnings.showwarning

    def keep(message: Warning | str, *args: Any, **kwargs: Any) -> None:
        if isinstance(message, MetalpadWarning):
            said.append(str(message))
        else:
            show(message, *args, **kwargs)

    with warnings.catch_warnings(action="always", category=MetalpadWarning), recorded_warnings():
        warnings.showwarning = keep
        yield said


def optional(package: str, feature: str, extra: str = "notebook") -> ModuleType:
    """Import a package of one of metalpad's extras, or say how to get it."""
    try:
        return import_module(package)
    except ImportError as error:
        raise MissingExtra(
            f"{feature} needs {package}, which cannot be imported ({error}). Get it with "
            f'`pip install {package}`, or with the extra: `pip install "metalpad[{extra}]"`.'
        ) from None
