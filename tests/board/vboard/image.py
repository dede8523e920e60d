# SPDX-License-Identifier: MIT
"""What the guest boots: Debian's kernel, the board's modules and a small root file system."""
import functools
import os
import shutil
from pathlib import Path

from .cache import BOARD, ROOT, cached, copy, digest, find_program, run
from .kernel import Kernel
from .models import MODELS, PC, Model
from .userland import userland

PROGRAMS = "busybox aplay arecord amixer alsaloop chrt lsusb modprobe".split()
MODULES = """snd-usb-audio usbhid hid-generic evdev uinput cdc_acm cdc_ether cdc_ncm libcomposite
    usb_f_fs usb_f_uac1 usb_f_uac2 usb_f_hid usb_f_acm usb_f_ecm usb_f_ncm usb_f_eem g_ether
    snd-aloop virtio_pci virtio_blk ext4 crc32c_generic overlay""".split()
SIGNATURE_MARK = b"~Module signature appended~\n"


def unsigned(module: bytes) -> bytes:
    """Without its mark, the kernel takes a signature for padding."""
    return module.removesuffix(SIGNATURE_MARK)


class Image:
    """One kernel series for one board. Its parts are made when they are first asked for."""

    def __init__(self, series: str, model: Model):
        self.model = model
        self.kernel = Kernel(series, model)
        self.folder, self.release = self.kernel.folder, self.kernel.release
        self.source, self.headers = self.kernel.source, self.kernel.headers
        self.userland = userland(model)
        self._layout = f"-DSHARED_ADDRESS={model.shared_address:#x}ULL"
        self._layout += f" -DSHARED_BYTES={model.shared_bytes:#x}"

    @functools.cached_property
    def modules(self) -> Path:
        key = digest(BOARD / "kernel", self._layout)
        return cached(self.folder / f"modules-{key}", self._make_modules)

    @functools.cached_property
    def initramfs(self) -> Path:
        key = digest(self.modules.name, BOARD / "guest", Path(__file__), *self._programs().values())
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
            run(f"{self.model.triplet}-strip", "--strip-debug", module)

        key = digest(ROOT / "kernel/build", ROOT / "kernel/patches")
        return cached(self.folder / f"{name}-{key}", make) / f"{name}.ko"

    def make_modules(self, folder: Path, *options: str) -> None:
        """Builds the modules that the folder's Kbuild names. `options` are for make."""
        flags = f"KCFLAGS=-g0 {self._layout} -include {BOARD}/kernel/compat.h"
        make = ["make", "-s", f"-j{os.cpu_count()}", "-C", self.headers, f"M={folder}"]
        run(*make, flags, "CONFIG_DEBUG_INFO_BTF_MODULES=", *options, "modules")

    def _programs(self) -> dict[str, Path]:
        """Programs and their libraries, by their path in the guest."""
        files = {f"/bin/{name}": self.userland.program(name) for name in PROGRAMS}
        for program in list(files.values()):
            files |= self.userland.libraries(program)
        return files

    def _make_modules(self, folder: Path) -> None:
        shutil.copytree(BOARD / "kernel", folder, dirs_exist_ok=True)
        stock = self.source / "drivers/usb/gadget/udc/dummy_hcd.c"
        (folder / "dummy_hcd.c").write_text(run("sed", "-f", folder / "iso_bus.sed", stock))
        self.make_modules(folder)

    def _make_initramfs(self, folder: Path) -> None:
        tree = folder / "tree"
        for name in "dev etc proc sys run tmp files out".split():
            (tree / name).mkdir(parents=True)
        for name, source in self._programs().items():
            copy(source, tree / name[1:])
        alsa = "usr/share/alsa"
        shutil.copytree(self.userland.root / alsa, tree / alsa, symlinks=True)
        (tree / "etc/passwd").write_text("root:x:0:0::/:/bin/sh\nnobody:x:65534:65534::/:/bin/sh\n")
        (tree / "etc/group").write_text("root:x:0:\naudio:x:29:\nnogroup:x:65534:\n")
        copy(BOARD / "guest/init", tree / "init")
        agent = [BOARD / "guest/agent.c", "-o", tree / "bin/agent"]
        run(*self.userland.compiler, "-O2", "-Wall", "-D_GNU_SOURCE", f"-I{ROOT}", *agent)
        self._add_modules(tree)
        names = "\n".join(str(path.relative_to(tree)) for path in sorted(tree.rglob("*")))
        archive = ["cpio", "-o", "-H", "newc", "-R", "0:0", "--quiet", "-O", folder / "initramfs"]
        run(*archive, input=names, cwd=tree)

    def _add_modules(self, tree: Path) -> None:
        inside = tree / "lib/modules" / self.release
        # Checking one signature takes such a core some hundred million instructions.
        slow_to_verify = self.model.cpu_family == "arm"
        for name, content in self.kernel.stock_modules(MODULES).items():
            (inside / name).parent.mkdir(parents=True, exist_ok=True)
            (inside / name).write_bytes(unsigned(content) if slow_to_verify else content)
        for module in self.modules.glob("*.ko"):
            copy(module, inside / "updates" / module.name)
        for name in "modules.order", "modules.builtin", "modules.builtin.modinfo":
            copy(self.kernel.modules / name, inside / name)
        run(find_program("depmod"), "-b", tree, self.release)


@functools.cache
def image(series: str, model: str = PC.name) -> Image:
    return Image(series, MODELS[model])
