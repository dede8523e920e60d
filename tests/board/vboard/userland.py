# SPDX-License-Identifier: MIT
"""The guest's programs and libraries: this computer's own, or Debian's for another processor."""
import functools
import os
import re
import shutil
import subprocess
from pathlib import Path

from .cache import BUILD, CACHE, ROOT, cached, digest, find_program, locked, run
from .debian import Archive, host_architecture
from .models import PC, Model

PACKAGES = """busybox-static alsa-utils usbutils kmod libc6-dev libaio-dev libasound2-dev
    libbs2b-dev libcmocka-dev libev-dev libjson-c-dev libspeexdsp-dev libusb-1.0-0-dev
    libsndfile1-dev libusbgx-dev libwebrtc-audio-processing-dev libkissfft-dev libmpg123-dev
    libmysofa-dev""".split()
BARE_PACKAGES = ["util-linux"]  # For chrt, which needs none of its dependencies.

DAEMON = BUILD / "daemon/usb-headset"
WEBRTC_PLUGIN = BUILD / "daemon/usb-headset-webrtc.so"
HEADER_FLAGS = "-nostdinc", "-isystem"
CROSS_FILE = """[binaries]
c = {compiler}
cpp = {cpp_compiler}
ar = '{model.triplet}-ar'
strip = '{model.triplet}-strip'
pkgconfig = 'pkg-config'
pkg-config = 'pkg-config'

[properties]
sys_root = '{root}'
pkg_config_libdir = ['{root}/usr/lib/{model.triplet}/pkgconfig']

[host_machine]
system = 'linux'
cpu_family = '{model.cpu_family}'
cpu = '{model.cpu_family}'
endian = 'little'
"""


@functools.cache
def libraries(program: Path) -> list[Path]:
    """What a program of this computer's loads."""
    listing = subprocess.run(["ldd", program], capture_output=True, text=True).stdout
    return [Path(path) for path in re.findall(r"(/\S+) \(0x", listing)]


class Native:
    root = Path("/")
    compiler = ["cc"]

    @property
    def has_plugin(self) -> bool:
        return WEBRTC_PLUGIN.exists()

    def program(self, name: str) -> Path:
        return find_program(name)

    def libraries(self, program: Path) -> dict[str, Path]:
        """By their paths in the guest."""
        return {str(library): library for library in libraries(program)}

    def optional_library(self, name: str) -> Path:
        return Path("/usr/lib") / PC.triplet / name

    def built(self, path: Path) -> Path:
        """The board's version of a file in the build directory."""
        if not path.exists():
            raise FileNotFoundError(f"{path} is not built: run meson compile -C {BUILD}")
        return path


class Foreign:
    """The same, from unpacked packages. Our programs are built against these when first needed."""

    def __init__(self, model: Model):
        self._model = model
        name = f"{model.userland}-{model.architecture}-{digest(*PACKAGES, *BARE_PACKAGES)}"
        self.root = cached(CACHE / name, self._unpack)
        self._libraries = self.root / "usr/lib" / model.triplet

    def _unpack(self, root: Path) -> None:
        archive = Archive(self._model.userland, self._model.architecture)
        for name in "bin", "sbin", "lib", "lib64":
            (root / "usr" / name).mkdir(parents=True)
            (root / name).symlink_to(f"usr/{name}")
        archive.unpack(root, *BARE_PACKAGES, *archive.with_dependencies(*PACKAGES))
        for link in [path for path in root.rglob("*") if path.is_symlink()]:
            if (target := link.readlink()).is_absolute():
                link.unlink()
                link.symlink_to(root / target.relative_to("/"))

    @functools.cached_property
    def cpp_compiler(self) -> list[str]:
        """For WebRTC's plugin, which a board does without if there is none. It keeps its own
        headers, as the sysroot has those of a later C++ library."""
        gpp = shutil.which(f"{self._model.triplet}-g++")
        if not gpp or self._model.architecture == "armel":  # Whose libraries are far too slow.
            return ["false"]
        return [gpp, *(flag for flag in self.compiler[1:] if not flag.startswith(HEADER_FLAGS))]

    @functools.cached_property
    def compiler(self) -> list[str]:
        """Debian's cross compilers would prefer their own C library to the sysroot's."""
        gcc = str(find_program(f"{self._model.triplet}-gcc"))
        own, include = run(gcc, "-print-file-name=include").strip(), self.root / "usr/include"
        return [
            gcc,
            *self._model.c_flags.split(),
            f"--sysroot={self.root}",
            f"-B{self._libraries}",
            f"-Wl,-rpath-link,{self._libraries}",
            "-nostdinc",
            *(f"-isystem{folder}" for folder in (own, include / self._model.triplet, include)),
        ]

    @property
    def has_plugin(self) -> bool:
        return self.cpp_compiler != ["false"]

    def program(self, name: str) -> Path:
        return next(self.root.glob(f"usr/*bin/{name}"))

    @functools.cache
    def libraries(self, program: Path) -> dict[str, Path]:
        command = ["readelf", "--program-headers", "--dynamic", program]
        options = {"capture_output": True, "text": True, "env": os.environ | {"LC_ALL": "C"}}
        listing = subprocess.run(command, **options).stdout
        loaders = re.findall(r"interpreter: (\S+)\]", listing)
        found = {path: self._libraries / Path(path).name for path in loaders}
        for name in re.findall(r"Shared library: \[(\S+)\]", listing):
            library = self._libraries / name
            found |= {f"/{library.relative_to(self.root)}": library} | self.libraries(library)
        return found

    def optional_library(self, name: str) -> Path:
        if not name.startswith("librnnoise"):
            return self._libraries / name
        archive = Archive("forky", self._model.architecture)
        folder = CACHE / f"rnnoise-{self._model.architecture}"
        root = cached(folder, lambda root: archive.unpack(root, "librnnoise0"))
        return root / "usr/lib" / self._model.triplet / name

    @functools.cache
    def built(self, path: Path) -> Path:
        compilers = {"compiler": self.compiler, "cpp_compiler": self.cpp_compiler}
        text = CROSS_FILE.format(model=self._model, root=self.root, **compilers)
        build = BUILD / "boards" / f"{self._model.name}-{digest(text)}"
        target = path.relative_to(BUILD)
        with locked(build):
            if not (build / "build.ninja").exists():
                cross_file = build.with_suffix(".ini")
                cross_file.write_text(text)
                options = ["-Ddebug=false", "-Dwerror=true", "-Dvoice=enabled"]
                run("meson", "setup", build, ROOT, "--cross-file", cross_file, *options)
            run("ninja", "-C", build, "--quiet", target)
        return build / target


@functools.cache
def userland(model: Model) -> Native | Foreign:
    return Native() if model is PC and host_architecture() == PC.architecture else Foreign(model)
