# SPDX-License-Identifier: MIT
"""Debian's packages for any release and architecture, unpacked in the cache and never installed.

apt runs with lists of its own, against the mirrors and with the proxies that this computer uses.
"""
import functools
import getpass
import os
import re
import tempfile
import time
from pathlib import Path

from .cache import CACHE, BuildFailed, locked, run

KEYRING = "/usr/share/keyrings/debian-archive-keyring.gpg"
LISTS_LAST_S = 3600  # Debian soon deletes a kernel that it has replaced.


class NotOnMirror(BuildFailed):
    """A package is listed, but its file is not there."""


@functools.cache
def host_architecture() -> str:
    return run("dpkg", "--print-architecture").strip()


class Archive:
    """One suite, such as trixie or trixie-backports, for one architecture."""

    def __init__(self, suite: str, architecture: str):
        self.suite, self.architecture = suite, architecture
        self._state = CACHE / "apt" / f"{suite}-{architecture}"

    def _sources(self) -> str:
        label = "Debian-Security" if self.suite.endswith("-security") else "Debian"
        uris = run("apt-get", "indextargets", "--format", "$(REPO_URI)", f"Label: {label}").split()
        if not uris:
            raise BuildFailed(f"apt knows no mirror of {label}: add one, and run apt-get update")
        options = f"arch={self.architecture} signed-by={KEYRING} target=Packages"
        return f"deb [{options}] {uris[0]} {self.suite} main\n"

    def _apt(self, program: str, *arguments: object, cwd: str | None = None) -> str:
        settings = {
            "Dir::State": self._state,
            "Dir::State::status": os.devnull,
            "Dir::Cache": self._state,
            "Dir::Cache::pkgcache": "pkgcache.bin",
            "Dir::Etc::SourceList": self._state / "sources.list",
            "Dir::Etc::SourceParts": self._state / "empty",
            "Dir::Etc::Preferences": os.devnull,
            "Dir::Etc::PreferencesParts": self._state / "empty",
            "APT::Architecture": self.architecture,
            "APT::Architectures": self.architecture,
            "APT::Default-Release": "",
            "APT::Install-Recommends": "false",
            "APT::Sandbox::User": getpass.getuser(),
            "Acquire::Retries": 3,
        }
        options = [word for item in settings.items() for word in ("-o", "{}={}".format(*item))]
        sources, stamp = self._state / "sources.list", self._state / "updated"
        with locked(self._state):
            if not stamp.exists() or time.time() - stamp.stat().st_mtime > LISTS_LAST_S:
                for name in "lists/partial", "archives/partial", "empty":
                    (self._state / name).mkdir(parents=True, exist_ok=True)
                sources.write_text(self._sources())
                no_hooks = self._state / "no-hooks.conf"
                no_hooks.write_text("#clear APT::Update;\n")  # They tend the system's own lists.
                run("apt-get", "-c", no_hooks, *options, "-qq", "--error-on=any", "update")
                stamp.touch()
            return run(program, *options, *arguments, cwd=cwd)

    def names(self, prefix: str) -> list[str]:
        return self._apt("apt-cache", "pkgnames", prefix).split()

    def field(self, package: str, name: str) -> str:
        record = self._apt("apt-cache", "show", "--no-all-versions", package)
        found = re.search(rf"^{name}: (.*)", record, re.M)
        return found[1] if found else ""

    def dependencies(self, package: str) -> list[str]:
        """Their names. Of alternatives, the first."""
        return re.findall(r"(?:^|, )([^ ,:]+)", self.field(package, "Depends"))

    def with_dependencies(self, *packages: str) -> list[str]:
        """All that a system with nothing on it would install for these."""
        plan = self._apt("apt-get", "--simulate", "install", *packages)
        return re.findall(r"^Inst (\S+)", plan, re.M)

    def unpack(self, folder: Path, *packages: str) -> None:
        """A package is NAME or NAME=VERSION."""
        folder.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(dir=CACHE) as downloads:
            try:
                self._apt("apt-get", "-qq", "download", *packages, cwd=downloads)
            except BuildFailed as error:
                raise NotOnMirror(error) if " 404 " in str(error) else error from None
            for deb in Path(downloads).iterdir():
                # Unlike dpkg-deb --extract, this keeps a link from /lib to /usr/lib.
                extract = 'dpkg-deb --fsys-tarfile "$0" | tar -x --keep-directory-symlink -C "$1"'
                run("bash", "-o", "pipefail", "-c", extract, deb, folder)
