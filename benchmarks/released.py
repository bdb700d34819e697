"""The code of version 0.1, for ratios that are taken in one run."""

import io
import subprocess
import tarfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
RELEASED = "528ea14"


def unpack(folder: Path) -> Path | None:
    """None if the repository's history is not here."""
    try:
        command = ["git", "archive", RELEASED, "metalpad", "simulator", "validation", "cases"]
        archive = subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        return None
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return folder
