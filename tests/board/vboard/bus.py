# SPDX-License-Identifier: MIT
"""What lies between the gadget and the host: a USB device controller, a cable and a host's port."""
import functools
import shutil
from dataclasses import dataclass
from pathlib import Path

from .cache import BOARD, cached, digest
from .image import Image


@dataclass(frozen=True)
class Bus:
    module: str
    udc: str  # The controller's name in /sys/class/udc.


BUSES = {
    "plain": Bus("dummy_hcd", "dummy_udc.0"),
    "dwc2": Bus("vboard_dwc2", "vboard_dwc2.0"),
}


@functools.cache
def dwc2_module(image: Image) -> Path:
    """The distribution's driver, over the model in dwc2/."""

    def make(folder: Path) -> None:
        shutil.copytree(BOARD / "dwc2", folder, dirs_exist_ok=True)
        shutil.copytree(image.source / "drivers/usb/dwc2", folder / "driver")
        for header in (BOARD / "kernel").glob("*.h"):
            shutil.copy(header, folder)
        image.make_modules(folder, f"KBUILD_EXTRA_SYMBOLS={image.modules}/Module.symvers")

    key = digest(BOARD / "dwc2", image.modules.name)
    return cached(image.folder / f"dwc2-{key}", make) / "vboard_dwc2.ko"
