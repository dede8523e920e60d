# SPDX-License-Identifier: MIT
"""Where the board's parts come from and are kept.

Each product is cached under a hash of what it is made from, so that several checkouts can share
the cache, also at the same moment.
"""
import contextlib
import fcntl
import hashlib
import os
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

BOARD = Path(__file__).resolve().parents[1]
ROOT = BOARD.parents[1]
BUILD = Path(os.environ.get("USB_HEADSET_BUILD", ROOT / "build")).resolve()
CACHE = Path(os.environ.get("VBOARD_CACHE", Path.home() / ".cache/usb-headset/board")).resolve()


class BuildFailed(OSError):
    """A part of the board could not be fetched or made."""


def run(*command: object, **options: Any) -> str:
    """The output of a command. If it fails, all that it said is in the exception."""
    words = [str(word) for word in command]
    result = subprocess.run(words, capture_output=True, text=True, **options)
    if result.returncode:
        said = (result.stdout + result.stderr).splitlines()[-60:]
        raise BuildFailed(
            "\n".join([f"`{' '.join(words)}` ended with {result.returncode}:", *said])
        )
    return result.stdout


def find_program(name: str) -> Path:
    path = shutil.which(name, path=os.environ["PATH"] + ":/usr/sbin:/sbin")
    if not path:
        raise FileNotFoundError(f"the virtual board needs {name}, which tests/setup installs")
    return Path(path)


def digest(*parts: Path | str) -> str:
    """A hash of these texts and files, and of the files in these folders."""
    total = hashlib.sha256()
    for part in parts:
        if isinstance(part, str):
            total.update(part.encode())
            continue
        for file in sorted(part.rglob("*")) if part.is_dir() else [part]:
            if file.is_file():
                total.update(file.name.encode() + file.read_bytes())
    return total.hexdigest()[:12]


@contextlib.contextmanager
def locked(path: Path) -> Iterator[None]:
    path.parent.mkdir(parents=True, exist_ok=True)
    with open(f"{path}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def cached(folder: Path, make: Callable[[Path], object], mark: str = "done") -> Path:
    """Has make(folder) fill the folder, unless an earlier call got to the end and left the mark."""
    with locked(folder):
        if not (folder / mark).exists():
            print(f"virtual board: making {folder}", file=sys.stderr)
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir()
            make(folder)
            (folder / mark).touch()
    return folder


def copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(source, target)
