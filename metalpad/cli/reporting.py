"""How every command reports: results on standard output, all else on standard error."""

import functools
import json
import math
import sys
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import typer

from simulator.support.errors import InputError, MetalpadWarning, SolverError
from simulator.support.signals import persistent_interrupts

EXIT_FAILED = 1
EXIT_BAD_INPUT = 2
EXIT_INTERRUPTED = 130


def reported(command: Callable[..., None]) -> Callable[..., None]:
    """Turn a command's warnings and errors into plain messages and exit statuses."""

    @functools.wraps(command)
    def wrapper(*args: Any, **kwargs: Any) -> None:
        with warnings.catch_warnings(), persistent_interrupts():
            warnings.simplefilter("always", MetalpadWarning)
            warnings.showwarning = _warning_printer()
            try:
                command(*args, **kwargs)
            except InputError as error:
                raise _exit(f"error: {error}", EXIT_BAD_INPUT) from None
            except BrokenPipeError:
                raise  # Typer ends quietly when a pager has closed.
            except (SolverError, OSError, MemoryError) as error:
                raise _exit(f"error: {error}", EXIT_FAILED) from None
            except KeyboardInterrupt:
                raise _exit("interrupted", EXIT_INTERRUPTED) from None

    return wrapper


def print_json(result: Mapping[str, Any]) -> None:
    print(json.dumps(_plain(result), indent=2, allow_nan=False))


def print_rows(rows: Iterable[Sequence[str]]) -> None:
    """Print aligned columns. The text is never read as markup."""
    table = [list(row) for row in rows]
    count = max(map(len, table), default=0)
    widths = [max(len(row[i]) for row in table if i < len(row)) for i in range(count)]
    for row in table:
        print("  ".join(map(str.ljust, row, widths)).rstrip())


def _plain(value: Any) -> Any:
    """Strict JSON: NumPy values become Python's, and what is not finite becomes null."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value if isinstance(value, str | int | float | None) else str(value)


def _warning_printer() -> Callable[..., None]:
    seen: set[str] = set()

    def show(message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in seen:
            seen.add(str(message))
            print(f"warning: {message}", file=sys.stderr)

    return show


def _exit(message: str, status: int) -> typer.Exit:
    print(message, file=sys.stderr)
    return typer.Exit(status)
