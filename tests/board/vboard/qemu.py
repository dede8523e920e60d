# SPDX-License-Identifier: MIT
"""QEMU's command line for each board, and the memory that it is given."""
import errno
import mmap
import os
import subprocess
from collections.abc import Sequence
from pathlib import Path
from typing import IO, NamedTuple

from .cache import find_program
from .image import Image
from .models import MIB, Model

KERNEL_ARGUMENTS = (
    "loglevel=3 panic=-1 mitigations=off cryptomgr.notests"
    " norandmaps"  # QEMU can then reuse its translation of a program.
)

# Each core has a thread of this computer, so the clock cannot count instructions.
RACING_CORES = "-accel tcg,thread=multi -smp 2"
SLAB_DEBUGGING = "slub_debug=FZP"  # Checks, red zones and poison.


class Channels(NamedTuple):
    console: IO
    gate: int
    monitor: int


def new_memory(size: int) -> int:
    memory = os.memfd_create("vboard")
    os.ftruncate(memory, size)
    return memory


def copy_data(source: int, target: int, size: int) -> None:
    """Skips the holes, which most of a guest's memory is."""
    offset = 0
    try:
        while (offset := os.lseek(source, offset, os.SEEK_DATA)) < size:
            end = min(os.lseek(source, offset, os.SEEK_HOLE), size)
            os.lseek(target, offset, os.SEEK_SET)
            while offset < end:
                offset += os.sendfile(target, source, offset, end - offset)
    except OSError as error:
        if error.errno != errno.ENXIO:  # No more data.
            raise


def backend(name: str, descriptor: int, share: bool) -> str:
    place = f"mem-path=/dev/fd/{descriptor},size={os.fstat(descriptor).st_size}"
    return f"-object memory-backend-file,id={name},{place},share={'on' if share else 'off'}"


class Memory:
    """A guest's memory, empty or as it was saved, and `shared`, the part that we can reach too."""

    def __init__(self, model: Model, saved: Path | None):
        self._model = model
        if model.ram_address is None:
            ram = os.open(saved, os.O_RDONLY) if saved else new_memory(model.memory_bytes)
            shared = new_memory(model.shared_bytes)
            self.descriptors = [ram, shared]
            self.shared = mmap.mmap(shared, model.shared_bytes)
            self.options = f"""{backend("memory", ram, not saved)} {backend("shared", shared, True)}
                -m {model.memory_bytes // MIB}M,slots=1,maxmem=4G -device pc-dimm,memdev=shared"""
            self.kernel_arguments = ""
        else:
            ram = new_memory(model.ram_bytes)
            if saved:
                with saved.open("rb") as file:
                    copy_data(file.fileno(), ram, model.memory_bytes)
            self.descriptors = [ram]
            self.shared = mmap.mmap(ram, model.shared_bytes, offset=model.memory_bytes)
            self.options = f"{backend('memory', ram, True)} -m {model.ram_bytes // MIB}M"
            self.kernel_arguments = f"mem={model.memory_bytes // MIB}M"

    def save(self, path: Path) -> None:
        with path.open("wb") as file:
            file.truncate(self._model.memory_bytes)
            copy_data(self.descriptors[0], file.fileno(), self._model.memory_bytes)

    def close(self) -> None:
        while self.descriptors:
            os.close(self.descriptors.pop())


def launch(
    image: Image, memory: Memory, shift: int | None, channels: Channels, more: Sequence[str]
) -> subprocess.Popen:
    """The machine is paused until its monitor is told to go on."""
    model, kernel = image.model, image.kernel
    program, machine = model.qemu.split(maxsplit=1)
    x86 = model.cpu_family == "x86_64"
    gate = "-device isa-debugcon,chardev=gate" if x86 else "-semihosting-config chardev=gate"
    cores, debugging = f"-accel tcg -icount shift={shift},sleep=off", ""
    if shift is None:
        cores, debugging = RACING_CORES, SLAB_DEBUGGING
    arguments = [KERNEL_ARGUMENTS, model.kernel_arguments, memory.kernel_arguments, debugging]
    options = f"""{machine} -machine memory-backend=memory {memory.options}
        -nodefaults -display none -serial stdio -no-reboot -S {cores} -rtc clock=vm
        -chardev socket,id=gate,fd={channels.gate} {gate}
        -chardev socket,id=monitor,fd={channels.monitor} -mon monitor,mode=control"""
    return subprocess.Popen(
        ["setpriv", "--pdeathsig", "KILL", find_program(program), *options.split(), *more]
        + ["-kernel", kernel.image, "-initrd", image.initramfs]
        + (["-dtb", kernel.device_tree] if kernel.device_tree else [])
        + ["-append", " ".join(arguments)],
        stdin=subprocess.DEVNULL,
        stdout=channels.console,
        stderr=channels.console,
        pass_fds=[*memory.descriptors, channels.gate, channels.monitor],
    )
