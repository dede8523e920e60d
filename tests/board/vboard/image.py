# SPDX-License-Identifier: MIT
"""What the guest boots: Debian's kernel, the board's modules and a small root file system.

Each product is cached under a hash of what it is made from, so that several checkouts can share
the cache, also at the same moment.
"""
import contextlib
import fcntl
import functools
import hashlib
import lzma
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

BOARD = Path(__file__).resolve().parents[1]
ROOT = BOARD.parents[1]
BUILD = Path(os.environ.get("USB_HEADSET_BUILD", ROOT / "build")).resolve()
CACHE = Path(os.environ.get("VBOARD_CACHE", Path.home() / ".cache/usb-headset/board")).resolve()
KERNELS = ("6.1", "6.12")

PROGRAMS = "busybox aplay arecord amixer alsaloop chrt lsusb modprobe".split()
MODULES = """snd-usb-audio usbhid hid-generic evdev uinput cdc_acm cdc_ether cdc_ncm libcomposite
    usb_f_fs usb_f_uac1 usb_f_uac2 usb_f_hid usb_f_acm usb_f_ecm usb_f_ncm g_ether
    virtio_pci virtio_blk ext4 crc32c_generic overlay""".split()


def run(*command, **options) -> str:
    command = [str(word) for word in command]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, **options).stdout


def find_program(name: str) -> Path:
    path = shutil.which(name, path=os.environ["PATH"] + ":/usr/sbin:/sbin")
    if not path:
        raise FileNotFoundError(f"the virtual board needs {name}; docs/testing.md lists packages")
    return Path(path)


@functools.cache
def libraries(program: Path) -> list[Path]:
    listing = subprocess.run(["ldd", program], capture_output=True, text=True).stdout
    return [Path(path) for path in re.findall(r"(/\S+) \(0x", listing)]


def digest(*paths: Path) -> str:
    """A hash of these files, and of those in these folders."""
    total = hashlib.sha256()
    for path in paths:
        for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
            if file.is_file():
                total.update(file.name.encode() + file.read_bytes())
    return total.hexdigest()[:12]


@contextlib.contextmanager
def locked(path: Path):
    path.parent.mkdir(parents=True, exist_ok=True)
    with open(f"{path}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def cached(folder: Path, make) -> Path:
    """Has make(folder) fill the folder, unless an earlier call got to the end."""
    with locked(folder):
        if not (folder / "done").exists():
            print(f"virtual board: making {folder}", file=sys.stderr)
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir()
            make(folder)
            (folder / "done").touch()
    return folder


def copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(source, target)


class Image:
    """One kernel series. Its parts are made when they are first asked for."""

    def __init__(self, series: str):
        if series not in KERNELS:
            raise ValueError(f"no kernel {series}: choose {' or '.join(KERNELS)}")
        self.folder = CACHE / series
        with locked(self.folder):
            if not (self.folder / "release").exists():
                print(f"virtual board: fetching Linux {series}", file=sys.stderr)
                run(BOARD / "fetch-kernel", series, self.folder)
        self.release = (self.folder / "release").read_text().strip()
        self.source = self.folder / "source"
        self.headers = self.folder / f"debs/usr/src/linux-headers-{self.release}"
        self.kernel = self.folder / f"debs/boot/vmlinuz-{self.release}"

    @functools.cached_property
    def modules(self) -> Path:
        return cached(self.folder / f"modules-{digest(BOARD / 'kernel')}", self._make_modules)

    @functools.cached_property
    def initramfs(self) -> Path:
        key = digest(BOARD / "kernel", BOARD / "guest", Path(__file__), *self._programs().values())
        return cached(self.folder / f"root-{key}", self._make_initramfs) / "initramfs"

    @functools.cached_property
    def audio_functionfs(self) -> Path:
        """The patched module that loads beside the stock one."""
        return self._functionfs("usb_f_fs_audio", "--beside")

    @functools.cached_property
    def patched_functionfs(self) -> Path:
        """The patched module that replaces the stock one."""
        return self._functionfs("usb_f_fs")

    def _functionfs(self, name: str, *options: str) -> Path:
        def make(folder):
            module = folder / f"{name}.ko"
            places = ["--source", self.source, "--headers", self.headers, "--out", module]
            run(ROOT / "kernel/build", *options, *places)
            run("strip", "--strip-debug", module)

        key = digest(ROOT / "kernel/build", ROOT / "kernel/patches")
        return cached(self.folder / f"{name}-{key}", make) / f"{name}.ko"

    @staticmethod
    def _programs() -> dict[str, Path]:
        """Programs and their libraries, by their path in the guest."""
        files = {f"bin/{name}": find_program(name) for name in PROGRAMS}
        return files | {str(lib)[1:]: lib for path in files.values() for lib in libraries(path)}

    def _make_modules(self, folder: Path) -> None:
        shutil.copytree(BOARD / "kernel", folder, dirs_exist_ok=True)
        stock = self.source / "drivers/usb/gadget/udc/dummy_hcd.c"
        (folder / "dummy_hcd.c").write_text(run("sed", "-f", folder / "iso_bus.sed", stock))
        options = [f"-j{os.cpu_count()}", f"M={folder}", "CONFIG_DEBUG_INFO_BTF_MODULES="]
        run("make", "-s", "-C", self.headers, *options, "KCFLAGS=-g0", "modules")

    def _make_initramfs(self, folder: Path) -> None:
        tree = folder / "tree"
        for name in "dev etc proc sys run tmp files out".split():
            (tree / name).mkdir(parents=True)
        for name, source in self._programs().items():
            copy(source, tree / name)
        shutil.copytree("/usr/share/alsa", tree / "usr/share/alsa", symlinks=True)
        (tree / "etc/passwd").write_text("root:x:0:0::/:/bin/sh\nnobody:x:65534:65534::/:/bin/sh\n")
        (tree / "etc/group").write_text("root:x:0:\naudio:x:29:\nnogroup:x:65534:\n")
        copy(BOARD / "guest/init", tree / "init")
        agent = [BOARD / "guest/agent.c", "-o", tree / "bin/agent"]
        run("cc", "-O2", "-Wall", "-D_GNU_SOURCE", f"-I{ROOT}", *agent)
        self._add_modules(tree)
        names = "\n".join(str(path.relative_to(tree)) for path in sorted(tree.rglob("*")))
        archive = ["cpio", "-o", "-H", "newc", "-R", "0:0", "--quiet", "-O", folder / "initramfs"]
        run(*archive, input=names, cwd=tree)

    def _add_modules(self, tree: Path) -> None:
        debs, inside = self.folder / "debs", f"lib/modules/{self.release}"
        depmod, modprobe = find_program("depmod"), find_program("modprobe")
        with locked(debs):
            if not (debs / inside / "modules.dep").exists():
                run(depmod, "-b", debs, self.release)
        needed = run(modprobe, "-a", "-d", debs, "-S", self.release, "--show-depends", *MODULES)
        for module in {Path(path) for path in re.findall(r"^insmod (\S+)", needed, re.M)}:
            target = tree / str(module.relative_to(debs)).removesuffix(".xz")
            target.parent.mkdir(parents=True, exist_ok=True)
            content = module.read_bytes()
            target.write_bytes(lzma.decompress(content) if module.suffix == ".xz" else content)
        for module in self.modules.glob("*.ko"):
            copy(module, tree / inside / "updates" / module.name)
        for name in "modules.order", "modules.builtin", "modules.builtin.modinfo":
            copy(debs / inside / name, tree / inside / name)
        run(depmod, "-b", tree, self.release)


@functools.cache
def image(series: str) -> Image:
    return Image(series)
