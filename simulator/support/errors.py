"""What can go wrong, in the terms that the command line reports."""

import warnings


class InputError(ValueError):
    """Something the user gave cannot be used. The message names the file, the key and the cure."""


class BeingWritten(InputError):
    """Another process is writing the file."""


class SolverError(RuntimeError):
    """A computation broke down or did not converge."""


class MetalpadWarning(UserWarning):
    """A result stands, but its reader should know of a doubt about it."""


def warn(*messages: str, stacklevel: int = 2) -> None:
    """Give each message as a MetalpadWarning."""
    for message in messages:
        warnings.warn(message, MetalpadWarning, stacklevel=stacklevel + 1)
