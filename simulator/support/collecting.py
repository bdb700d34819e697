"""Collecting metalpad's warnings, to put them beside the result that they are about."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from simulator.support.errors import MetalpadWarning


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Lists the warnings given within. A library's are not about the result, and are passed on."""
    doubts: list[str] = []
    show = warnings.showwarning

    def keep(message: Warning | str, *args: Any, **kwargs: Any) -> None:
        if isinstance(message, MetalpadWarning):
            doubts.append(str(message))
        else:
            show(message, *args, **kwargs)

    with warnings.catch_warnings(action="always", category=MetalpadWarning):
        warnings.showwarning = keep
        yield doubts
