"""Earlier releases are unpacked here, for ratios that are taken in one run."""

import io
import subprocess
import tarfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
FIRST, SECOND = "528ea14", "5c70933"


def unpack(folder: Path, commit: str) -> Path | None:
    """Return the folder with a commit's code, or None if the repository's history is not here."""
    try:
        command = ["git", "archive", commit, "metalpad", "simulator", "validation", "cases"]
        archive = subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        return None
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return folder
