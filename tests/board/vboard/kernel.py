# SPDX-License-Identifier: MIT
"""One of Debian's kernels: its image, modules and USB sources, and headers that work in place."""
import lzma
import os
import re
import shlex
import shutil
import sys
from collections.abc import Iterable
from pathlib import Path

from .cache import CACHE, BuildFailed, cached, run
from .debian import Archive, NotOnMirror, host_architecture
from .models import PC, Model

SOURCE_FOLDERS = ("drivers/usb", "sound/usb", "include/uapi/linux/usb")


class Kernel:
    def __init__(self, series: str, model: Model):
        if series not in model.kernels:
            choices = " or ".join(model.kernels)
            raise ValueError(f"the {model.name} board has no kernel {series}: choose {choices}")
        self._model, self._series = model, model.kernels[series]
        name = series if model is PC else f"{series}-{model.name}"
        self.folder = cached(CACHE / name, self._fetch, mark="release")
        self.release = (self.folder / "release").read_text().strip()
        self.source = self.folder / "source"
        self._debs = self.folder / "debs"
        self.headers = self._debs / f"usr/src/linux-headers-{self.release}"
        self.modules = self._find(f"**/lib/modules/{self.release}")
        self.image = self._find(f"boot/vmlinuz-{self.release}", f"**/{self.release}/vmlinuz*")
        self.device_tree = self._find(f"**/{model.device_tree}") if model.device_tree else None

    def _find(self, *patterns: str) -> Path:
        for pattern in patterns:
            for path in self._debs.glob(pattern):
                return path
        raise BuildFailed(f"the packages in {self._debs} have no {patterns[0]}")

    def stock_modules(self, names: Iterable[str]) -> dict[Path, bytes]:
        """Those that this kernel has as modules and all that they need, by path, uncompressed."""
        files = {path.name.split(".")[0]: path for path in self.modules.rglob("*.ko*")}
        files = {name.replace("-", "_"): path for name, path in files.items()}
        found, wanted = {}, list(names)
        while wanted:
            if path := files.pop(wanted.pop().replace("-", "_"), None):
                content = path.read_bytes()
                if path.suffix == ".xz":
                    path, content = path.with_suffix(""), lzma.decompress(content)
                found[path.relative_to(self.modules)] = content
                wanted += re.search(rb"\0depends=([^\0]*)", content)[1].decode().split(",")
        return found

    def _fetch(self, folder: Path) -> None:
        archive, debs = Archive(self._series.suite, self._model.architecture), folder / "debs"
        *preferred, last = releases(archive, self._series.package)
        for release in [*preferred, last]:
            try:
                kbuild = unpack_kernel(archive, release, debs)
                break
            except NotOnMirror:
                if release == last:
                    raise
                print(f"virtual board: the mirror lacks Linux {release}", file=sys.stderr)
        headers = f"linux-headers-{release}"
        unpack_kbuild(self._series.suite, kbuild, debs)
        adapt_headers(debs, debs / "usr/src" / headers, self._model.triplet)
        source = fetch_source(archive, archive.field(headers, "Version"))
        (folder / "source").symlink_to(os.path.relpath(source, folder))
        (folder / "release").write_text(f"{release}\n")


def releases(archive: Archive, package: str) -> list[str]:
    """The package's current kernel, then the older ones like it that the suite still lists."""
    (current,) = (name for name in archive.dependencies(package) if "linux-image-" in name)
    stem, flavour = re.match(r"(linux-image-\d+\.\d+\.)[\d.-]+(.*)", current).groups()
    alike = re.compile(rf"{re.escape(stem)}[\d.-]+{re.escape(flavour)}")
    others = [name for name in archive.names(stem) if alike.fullmatch(name) and name != current]
    others.sort(key=lambda name: [int(number) for number in re.findall(r"\d+", name)], reverse=True)
    return [name.removeprefix("linux-image-") for name in (current, *others)]


def unpack_kernel(archive: Archive, release: str, debs: Path) -> str:
    """Returns the name of its kbuild package, which must be for this computer's processor."""
    parts = {f"linux-image-{release}", f"linux-headers-{release}"}
    needed = {name for part in parts for name in archive.dependencies(part)}
    parts |= {name for name in needed if re.match(r"linux-[a-z]+-\d", name)}
    (kbuild,) = (name for name in parts if name.startswith("linux-kbuild-"))
    archive.unpack(debs, *parts - {kbuild})
    return kbuild


def fetch_source(archive: Archive, version: str) -> Path:
    """Kernels of one upstream version share it."""
    upstream = version.split("-")[0]
    package = "linux-source-" + re.match(r"\d+\.\d+", upstream)[0]

    def make(folder: Path) -> None:
        archive.unpack(folder, f"{package}={version}")
        tar = ["tar", "-x", "-I", "xz -T0", "-f", f"usr/src/{package}.tar.xz"]
        members = [f"{package}/{name}" for name in SOURCE_FOLDERS]
        run(*tar, "--strip-components=1", *members, cwd=folder)
        shutil.rmtree(folder / "usr")

    return cached(CACHE / f"source-{upstream}", make)


def unpack_kbuild(suite: str, package: str, debs: Path) -> None:
    """Its programs run on their own release's libraries, which may be newer than ours."""
    archive = Archive(suite, host_architecture())
    archive.unpack(debs, package)
    base = Archive(suite.split("-")[0], host_architecture())
    needed = [name for name in archive.dependencies(package) if re.match("z?lib", name)]
    libraries = debs.parent / "kbuild-libraries"
    base.unpack(libraries, *base.with_dependencies(*needed))
    loader = next(path for path in libraries.rglob("ld-linux*.so.*") if not path.is_symlink())
    search = ":".join({str(path.parent) for path in libraries.rglob("lib*.so.*")})
    for program in [path for path in (debs / "usr/lib" / package).rglob("*") if is_program(path)]:
        real = program.rename(f"{program}.elf")
        # Some find their helpers by their own name.
        command = [loader, "--library-path", search, "--argv0", program, real]
        program.write_text(f'#!/bin/sh\nexec {shlex.join(map(str, command))} "$@"\n')
        program.chmod(0o755)


def is_program(path: Path) -> bool:
    if path.is_symlink() or not path.is_file() or not os.access(path, os.X_OK):
        return False
    with path.open("rb") as file:
        return file.read(4) == b"\x7fELF"


def adapt_headers(debs: Path, headers: Path, triplet: str) -> None:
    """After this, `make -C HEADERS` builds for the board with whichever GCC this computer has."""
    makefile = headers / "Makefile"
    makefile.write_text(makefile.read_text().replace("/usr/src/", f"{debs}/usr/src/"))
    with open(headers / ".kernelvariables", "a") as variables:
        variables.write(
            f"override CROSS_COMPILE = {triplet}-\n"
            "CC = $(CROSS_COMPILE)gcc\n"
            # Debian's compiler had -fmin-function-alignment, which is new in GCC 14.
            "override CONFIG_CC_HAS_MIN_FUNCTION_ALIGNMENT =\n"
        )
        # Without that option a cold function may be misaligned, and arm64's ftrace then crashes.
        if triplet.startswith("aarch64"):
            variables.write("override CC_FLAGS_FTRACE =\n")
