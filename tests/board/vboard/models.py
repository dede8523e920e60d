# SPDX-License-Identifier: MIT
"""The boards that can be emulated, and Debian's kernels for each."""
import dataclasses

MIB = 1 << 20


@dataclasses.dataclass(frozen=True)
class Series:
    suite: str
    package: str  # The one that depends on the suite's current kernel.


@dataclasses.dataclass(frozen=True, eq=False)
class Model:
    name: str
    description: str
    kernels: dict[str, Series]
    architecture: str  # Debian's name for it.
    triplet: str
    cpu_family: str  # Meson's.
    qemu: str  # The program, and its options for this machine.
    kernel_arguments: str
    memory_bytes: int
    # The memory that the harness shares. It is a module of its own if `ram_address` is None, and
    # otherwise the part of the board's one memory that follows the kernel's `memory_bytes`.
    shared_bytes: int
    ram_address: int | None = None
    ram_bytes: int | None = None
    device_tree: str | None = None
    userland: str = "trixie"  # The suite of its programs and libraries, unless they are our own.
    c_flags: str = ""

    @property
    def shared_address(self) -> int:
        return 1 << 32 if self.ram_address is None else self.ram_address + self.memory_bytes


PC = Model(
    name="pc",
    description="an x86-64 computer",
    kernels={
        "6.1": Series("bookworm-security", "linux-image-amd64"),
        "6.12": Series("bookworm-security", "linux-image-6.12-amd64"),
        "rt": Series("bookworm-security", "linux-image-6.12-rt-amd64"),
        "newest": Series("trixie-backports", "linux-image-amd64"),
    },
    architecture="amd64",
    triplet="x86_64-linux-gnu",
    cpu_family="x86_64",
    qemu="qemu-system-x86_64 -machine pc -cpu qemu64",
    # Without the last, the kernel would take the shared memory for its own.
    kernel_arguments="console=ttyS0 tsc=reliable acpi_no_memhotplug",
    memory_bytes=1024 * MIB,
    shared_bytes=512 * MIB,
)

PI_ZERO = Model(
    name="pi-zero",
    description="a Raspberry Pi Zero (ARM1176)",
    kernels={"6.12": Series("trixie", "linux-image-rpi")},
    # Debian's armhf needs ARMv7. Its armel passes floats in integer registers, but may use the VFP.
    architecture="armel",
    triplet="arm-linux-gnueabi",
    cpu_family="arm",
    # Debian 12 counts time in 32 bits and Debian 13 in 64, so each has one of the 32-bit boards.
    userland="bookworm",
    c_flags="-march=armv6zk -mfpu=vfp -mfloat-abi=softfp -marm -U_TIME_BITS",
    qemu="qemu-system-arm -machine raspi0",
    device_tree="bcm2835-rpi-zero.dtb",
    # QEMU's dwc2 can only be a host, and it has no power domains.
    kernel_arguments="console=ttyAMA0"
    " initcall_blacklist=dwc2_platform_driver_init,bcm2835_power_driver_init",
    ram_address=0,
    ram_bytes=512 * MIB,  # The last 64 MiB are the GPU's.
    memory_bytes=256 * MIB,
    shared_bytes=192 * MIB,
)

# QEMU has no AM335x. The Cubieboard has the same core.
BEAGLEBONE = Model(
    name="beaglebone",
    description="a board with the BeagleBone's core (Cortex-A8)",
    kernels={"6.12": Series("trixie", "linux-image-armmp")},
    architecture="armhf",
    triplet="arm-linux-gnueabihf",
    cpu_family="arm",
    c_flags="-D_TIME_BITS=64 -D_FILE_OFFSET_BITS=64",
    qemu="qemu-system-arm -machine cubieboard",
    device_tree="sun4i-a10-cubieboard.dtb",
    kernel_arguments="console=ttyS0",
    ram_address=0x40000000,
    ram_bytes=1024 * MIB,
    memory_bytes=512 * MIB,
    shared_bytes=256 * MIB,
)

# QEMU runs one core until its next timer is due, so a busy core would hold up the others for up to
# a millisecond. This idle network filter is a timer of 100 µs that the guest cannot see.
SHORT_TURNS = "-netdev hubport,id=idle,hubid=0 -object filter-buffer,id=t,netdev=idle,interval=100"

ARM64 = Model(
    name="arm64",
    description="a board with the Pi Zero 2 W's cores (four Cortex-A53)",
    kernels={"6.12": Series("trixie", "linux-image-arm64")},
    architecture="arm64",
    triplet="aarch64-linux-gnu",
    cpu_family="aarch64",
    qemu=f"qemu-system-aarch64 -machine virt -cpu cortex-a53 -smp 4 {SHORT_TURNS}",
    kernel_arguments="console=ttyAMA0",
    ram_address=0x40000000,
    ram_bytes=1024 * MIB,
    memory_bytes=512 * MIB,
    shared_bytes=512 * MIB,
)

MODELS = {model.name: model for model in (PC, PI_ZERO, BEAGLEBONE, ARM64)}
SERIES = tuple(PC.kernels)
KERNELS = ("6.1", "6.12")  # What a scenario that is marked both_kernels runs on.
