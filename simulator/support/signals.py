"""Hold back Ctrl-C and its kin until the run has been saved."""

import _thread
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

STOP_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]
SECONDS_TO_LEAVE_A_FINALISER = 0.01
_deferred: ContextVar[tuple[list[int], ...]] = ContextVar("deferred", default=())


class StopRequested(KeyboardInterrupt):
    """Work was given up for a deferred signal, which is still to have its effect."""


@contextmanager
def handled_by(handler: object) -> Iterator[None]:
    """Handle the signals that ask a process to stop, except those that it was told to ignore."""
    previous = {}
    if threading.current_thread() is threading.main_thread():
        for number in STOP_SIGNALS:
            if signal.getsignal(number) not in (signal.SIG_IGN, None):
                previous[number] = signal.signal(number, handler)  # type: ignore[arg-type]
    try:
        yield
    finally:
        for number, old_handler in previous.items():
            signal.signal(number, old_handler)


@contextmanager
def deferred_signals() -> Iterator[list[int]]:
    """Collect stop signals in a list. After the block, the first has its usual effect."""
    received: list[int] = []
    token = _deferred.set((*_deferred.get(), received))
    try:
        with handled_by(lambda number, _: received.append(number)):
            yield received
    finally:
        _deferred.reset(token)
        if received:
            signal.raise_signal(received[0])


@contextmanager
def persistent_interrupts() -> Iterator[None]:
    """Python prints and drops a KeyboardInterrupt that lands in a finaliser. Send it again."""
    usual = sys.unraisablehook

    def hook(event: Any) -> None:
        if event.exc_type is KeyboardInterrupt:
            threading.Timer(SECONDS_TO_LEAVE_A_FINALISER, _thread.interrupt_main).start()
        else:
            usual(event)

    sys.unraisablehook = hook
    try:
        yield
    finally:
        sys.unraisablehook = usual


def stop_if_asked() -> None:
    """Give up before long work, if a signal is waiting for it to end."""
    if any(_deferred.get()):
        raise StopRequested
