"""Collect metalpad's warnings, to put them beside the result that they are about."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from simulator.support.errors import MetalpadWarning, record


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
