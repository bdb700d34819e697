"""Every command puts its results on standard output, and all else on standard error."""

import functools
import sys
import warnings
from collections.abc import Callable
from typing import Any

import typer

from metalpad.api.result import Result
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
            warnings.showwarning = functools.partial(_print_once, set())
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


def show(result: Result, json: bool) -> None:
    print(result.to_json() if json else result)


def _print_once(seen: set[str], message: Warning | str, *_: Any, **__: Any) -> None:
    if str(message) not in seen:
        seen.add(str(message))
        print(f"warning: {message}", file=sys.stderr)


def _exit(message: str, status: int) -> typer.Exit:
    print(message, file=sys.stderr)
    return typer.Exit(status)
