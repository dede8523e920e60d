# SPDX-License-Identifier: MIT
"""Debian's services on the board, as they come.

They run in a root folder of their own, so either release of Debian can be tried on any computer.
"""
import re
import tarfile
from pathlib import Path

from .board import Board
from .cache import BUILD, CACHE, cached, digest, run
from .debian import Archive
from .models import PC
from .process import Process

LIBRARIES = f"usr/lib/{PC.triplet}"
ALWAYS_WANTED = f"bin lib lib64 usr/lib64 {LIBRARIES} usr/share/alsa* usr/share/dbus-1".split()
UNWANTED = re.compile(r"/(gconv|perl[^/]*|libperl[^/]*|security)$")

ROOT = "/debian"
ENVIRONMENT = (
    "PATH=/usr/bin HOME=/home XDG_RUNTIME_DIR=/run DBUS_SESSION_BUS_ADDRESS=unix:path=/run/bus"
)


def root_archive(suite: str, packages: list[str], wanted: list[str]) -> Path:
    def unpack(root: Path) -> None:
        for name in "bin", "sbin", "lib", "lib64":
            (root / "usr" / name).mkdir(parents=True)
            (root / name).symlink_to(f"usr/{name}")
        archive = Archive(suite, PC.architecture)
        archive.unpack(root, *archive.with_dependencies(*packages))

    def pack(folder: Path) -> None:
        libraries = root / LIBRARIES
        loader = [*libraries.glob("ld-linux*"), "--library-path"]
        hwdb = [*loader, f"{libraries}:{libraries}/systemd", root / "usr/bin/systemd-hwdb"]
        if "udev" in packages:
            run(*hwdb, "--root", root, "--usr", "update")
        with tarfile.open(folder / "root.tar", "w", format=tarfile.GNU_FORMAT) as tar:
            for path in (path for pattern in wanted for path in sorted(root.glob(pattern))):
                name = path.relative_to(root)
                tar.add(path, name, filter=lambda it: None if UNWANTED.search(it.name) else it)

    root = cached(CACHE / f"services-{suite}-{digest(*packages)}", unpack)
    return cached(root / f"packed-{digest(*wanted, UNWANTED.pattern)}", pack) / "root.tar"


class Chroot:
    """`wanted` has patterns for the packages' files, besides their libraries."""

    def __init__(self, board: Board, suite: str, packages: list[str], wanted: list[str]):
        self._board = board
        self.processes: list[Process] = []
        archive = root_archive(suite, packages, ALWAYS_WANTED + wanted)
        board.machine.write("/tmp/debian.tar", archive.read_bytes())
        board.sh(
            f"mkdir {ROOT} && cd {ROOT} && tar xf /tmp/debian.tar && rm /tmp/debian.tar"
            " && mkdir -p dev proc sys run tmp home etc && cp /etc/passwd /etc/group etc"
            " && for name in dev proc sys; do mount --rbind /$name $name; done"
        )
        self.write("/etc/machine-id", "1" * 32 + "\n")

    def write(self, path: str, content: str | bytes) -> None:
        self._board.write(ROOT + path, content)

    def _command(self, command: str) -> str:
        return f"{ENVIRONMENT} exec /bin/chroot {ROOT} {command}"

    def sh(self, command: str) -> str:
        return self._board.sh(self._command(command))

    def spawn(self, command: str) -> Process:
        self.processes.append(self._board.spawn(self._command(command)))
        return self.processes[-1]

    def serve(self, command: str, socket: str) -> None:
        self.spawn(command)
        self.wait_until(lambda: self._board.exists(f"{ROOT}/run/{socket}"), command)

    def wait_until(self, condition, what: str, timeout: float = 10.0):
        try:
            return self._board.wait_until(condition, timeout, what, every=0.25)
        except TimeoutError as error:
            raise TimeoutError(f"{error}\n{self.log}") from None

    @property
    def log(self) -> str:
        return "".join(process.output for process in self.processes)

    def admit_daemon(self) -> None:
        """From now on `usb-headset` runs in here, where it finds these ALSA plugins."""
        board, program = self._board, BUILD / "daemon/usb-headset"
        board.install(program)
        for library in map(Path, board.machine.image.userland.libraries(program)):
            board.sh(f"cp -n {library} {ROOT}/{LIBRARIES}/{library.name}")
        board.sh(
            f"mv /files/usb-headset {ROOT}/usr/bin"
            f" && mkdir -p /etc/usb-headset {ROOT}/etc/usb-headset"
            f" && mount --bind /etc/usb-headset {ROOT}/etc/usb-headset"
        )
        script = "#!/bin/sh\n" + self._command('usb-headset "$@"') + "\n"
        board.machine.write("/files/usb-headset", script.encode(), 0o755)
