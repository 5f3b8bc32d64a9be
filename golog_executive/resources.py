"""Finds the cache, and the files that ship beside the code: config/, examples/ and so on."""

import os
from pathlib import Path

from golog_executive.errors import GologError


def shared_file(name: str) -> Path:
    """The absolute path of a shipped file or folder, such as `config/cup_and_door.yaml`."""
    path = shared_folder() / name
    if not path.exists():
        raise GologError(f"{path}: golog_executive ships no such file")
    return path


def shared_folder() -> Path:
    """The folder that holds package.xml in a checkout, a wheel or a colcon install."""
    package = Path(__file__).resolve().parent
    wheel, checkout = package / "share", package.parent
    colcon = [prefix / "share" / package.name for prefix in package.parents]
    for folder in [wheel, checkout, *colcon]:
        if (folder / "package.xml").is_file():
            return folder
    raise GologError(f"{package}: the data files of golog_executive are missing; install it again")


def user_cache() -> Path:
    """Raises RuntimeError if there is no home folder."""
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "golog_executive")
