"""Import packages that only some features need."""

from importlib import import_module
from types import ModuleType

from simulator.support.errors import InputError


class MissingExtra(InputError, ImportError):
    """A feature needs a package that is not installed."""


def optional(package: str, feature: str, extra: str = "notebook") -> ModuleType:
    """Import a package of one of metalpad's extras, or say how to get it."""
    try:
        return import_module(package)
    except ImportError as error:
        raise MissingExtra(
            f"{feature} needs {package}, which cannot be imported ({error}). Get it with "
            f'`pip install {package}`, or with the extra: `pip install "metalpad[{extra}]"`.'
        ) from None
