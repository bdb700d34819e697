"""Refuse, on import, a user's own module that takes the name of one of our packages."""

from importlib.util import find_spec
from pathlib import Path


def _check(package: str) -> None:
    ours = Path(__file__).parents[1] / package / "__init__.py"
    found = find_spec(package)
    if not (found and found.origin and ours.exists()) or ours.samefile(found.origin):
        return
    theirs = Path(found.origin).parent if found.submodule_search_locations else found.origin
    raise ImportError(
        f"{theirs} hides the package `{package}`, which is a part of metalpad. "
        "Give it another name, or move it away from the script."
    )


_check("simulator")
_check("validation")
