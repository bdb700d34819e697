"""Make a place for the files of a result that was given no name."""

import shutil
import tempfile
import weakref
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

Result = TypeVar("Result")


def in_scratch(work: Callable[[Path], Result]) -> Result:
    """Do the work in a temporary folder, which lasts as long as its result."""
    folder = Path(tempfile.mkdtemp(prefix="metalpad-"))
    try:
        result = work(folder)
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    weakref.finalize(result, shutil.rmtree, folder, ignore_errors=True)
    return result
