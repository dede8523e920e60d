# SPDX-License-Identifier: MIT
"""Linux's own codec drivers on the virtual board, over the simulated I2C bus and port in asoc/."""
import functools
import re
import shlex
import shutil
from dataclasses import dataclass, field
from pathlib import Path

from .cache import BOARD, BUILD, CACHE, ROOT, cached, digest, run
from .image import Image

TARBALL = Path("/usr/src/linux-source-6.12.tar.xz")
CODECS = "sound/soc/codecs"
CAPE_DRIVER = "snd-soc-audio-cape"
DEBUG = "/sys/kernel/debug"

# SND_SOC_DAIFMT_*
FORMATS = {"i2s": 1, "dsp_b": 5}
INVERTED_BIT_CLOCK, CODEC_DRIVES_CLOCKS, PORT_DRIVES_CLOCKS = 3 << 8, 1 << 12, 4 << 12

# By a chip's name: its driver's files, and the name of its digital audio interface.
CHIPS = {
    "wm8960": (["wm8960"], "wm8960-hifi"),
    "tlv320aic3104": (["tlv320aic3x"], "tlv320aic3x-hifi"),
    "da7213": (["da7213"], "da7213-hifi"),
    "wm8731": (["wm8731", "wm8731-i2c"], "wm8731-hifi"),
    "pcm5122": (["pcm512x", "pcm512x-i2c"], "pcm512x-hifi"),
    "pcm1863": (["pcm186x", "pcm186x-i2c"], "pcm1863-aif"),
    "pcm5102a-codec": (["pcm5102a"], "pcm5102a-hifi"),
    "max98357a": (["max98357a"], "HiFi"),
    "ics43432": (["ics43432"], "ics43432-hifi"),
}


@dataclass(frozen=True)
class Card:
    """What a machine driver does. asoc/card.c explains the fields."""

    name: str
    chips: dict[str, int]  # With their I2C addresses.
    format: int = FORMATS["i2s"] | PORT_DRIVES_CLOCKS
    widgets: list[str] = field(default_factory=list)
    routes: list[str] = field(default_factory=list)
    switches: list[str] = field(default_factory=list)
    choices: list[str] = field(default_factory=list)
    mclk_hz: int = 0
    sysclk_id: int = 0
    pll_id: int = 0
    wake_ms: int = 0

    @property
    def parameters(self) -> str:
        lists = {"addresses": self.chips.values(), "dais": [CHIPS[chip][1] for chip in self.chips]}
        values = {
            key: value if isinstance(value, (str, int)) else ",".join(map(str, value))
            for key, value in (vars(self) | lists).items()
        }
        return " ".join(shlex.quote(f'{key}="{value}"') for key, value in values.items() if value)


def card_of_overlay(name: str) -> Card:
    """Reads what simple-audio-card would, from one of our compiled overlays."""
    source = run("dtc", "-q", "-O", "dts", BUILD / f"gadget-config/overlays/{name}.dtbo")

    def texts(key: str) -> list[str]:
        return re.split(r'\\0|", "', re.search(rf'simple-audio-card,{key} = "(.*)";', source)[1])

    chip, address = re.search(r'compatible = "(?:wlf|ti),(\w+)";\s+reg = <(\w+)>', source).groups()
    bits = FORMATS[texts("format")[0]]
    bits |= CODEC_DRIVES_CLOCKS if "bitclock-master" in source else PORT_DRIVES_CLOCKS
    bits |= INVERTED_BIT_CLOCK if "bitclock-inversion" in source else 0
    return Card(
        texts("name")[0],
        {chip: int(address, 0)},
        bits,
        texts("widgets"),
        texts("routing"),
        mclk_hz=int(re.search(r"clock-frequency = <(\w+)>", source)[1], 0),
    )


@functools.cache
def codec_source() -> Path:
    def make(folder: Path) -> None:
        members = [f"*/{CODECS}/{files[0]}*" for files, _ in CHIPS.values()]
        tar = ["tar", "-x", "-f", TARBALL, "--strip-components=1", "--wildcards"]
        run(*tar, *members, cwd=folder)

    return cached(CACHE / f"codecs-{digest(str(TARBALL.stat().st_size), *CHIPS)}", make)


@functools.cache
def driver(image: Image, chip: str) -> Path:
    """Built unchanged; the Audio Cape's as usb-headset-dkms builds it."""
    files, script = CHIPS[chip][0], ROOT / "kernel/dkms-codec"
    name = CAPE_DRIVER if chip == "tlv320aic3104" else f"vboard-{files[0]}"

    def make(folder: Path) -> None:
        if name == CAPE_DRIVER:
            run(script, codec_source(), folder)
        else:
            for path in (codec_source() / CODECS).glob(f"{files[0]}*"):
                shutil.copy(path, folder)
            objects = " ".join(f"{file}.o" for file in files)
            (folder / "Kbuild").write_text(f"obj-m := {name}.o\n{name}-y := {objects}\n")
        image.make_modules(folder)

    key = digest(codec_source().name, script)
    return cached(image.folder / f"{name}-{key}", make) / f"{name}.ko"


@functools.cache
def surroundings(image: Image) -> Path:
    def make(folder: Path) -> None:
        shutil.copytree(BOARD / "asoc", folder, dirs_exist_ok=True)
        image.make_modules(folder)

    return cached(image.folder / f"asoc-{digest(BOARD / 'asoc')}", make) / "vboard_asoc.ko"


@dataclass
class Widget:
    on: bool
    sinks: set[str]  # By the paths that are connected.


def reached_from(graph: dict[str, Widget], source: str) -> set[str]:
    """The widgets that its signal gets to, through only such as are powered."""
    reached, ahead = set(), [source]
    while ahead:
        name = ahead.pop()
        if name not in reached and graph[name].on:
            reached.add(name)
            ahead += graph[name].sinks
    return reached


class SoundBoard:
    """Takes the place of the board's simulated codec."""

    def __init__(self, board, card: Card, with_drivers=True):
        self._board, self._card = board, card
        image = board.machine.image
        board.codec.set(present=0)
        # A PC describes neither a codec's supplies nor its clock, and has no name of a maker.
        board.expect_complaint(r"dummy regulator|Invalid supply voltage|static MCLK|no DMI vendor")
        board.expect_complaint(r"driver name too long")
        board.sh(f"mount -t debugfs none {DEBUG}")
        # The core comes first, and what it needs after it.
        for path, content in reversed(image.kernel.stock_modules(["snd-soc-core"]).items()):
            if not board.exists(f"/sys/module/{path.stem.replace('-', '_')}"):
                board.write("/tmp/module.ko", content)
                board.sh("insmod /tmp/module.ko")
        for chip in card.chips if with_drivers else ():
            board.sh(f"insmod {board.install(driver(image, chip))}")
        board.sh(f"insmod {board.install(surroundings(image))} {card.parameters}")

    @property
    def power_graph(self) -> dict[str, Widget]:
        """The driver's own, by its widgets' names."""
        command = f"find '{DEBUG}/asoc/{self._card.name}' -path '*/dapm/*' ! -name bias_level"
        text = self._board.sh(command + " -exec cat {} +")
        graph = {}
        for entry in re.split(r"^(?=\S.*: (?:On|Off) )", text, flags=re.M)[1:]:
            name, state = re.match(r"(.*): (On|Off) ", entry).groups()
            widget = graph.setdefault(name, Widget(False, set()))
            widget.on |= state == "On"
            widget.sinks |= set(re.findall(r'^ out +"[^"]*" "([^"]*)"', entry, re.M))
        return graph

    def mixer(self, device: str) -> dict[str, list]:
        """Each control's values: in dB by the driver's own scale if it has one, or else as text."""
        self._board.install(self._board.machine.image.userland.program("alsactl"))
        card = self._board.sh(f"alsactl -f - store {device.removeprefix('hw:').split(',')[0]}")
        values = {}
        for control in re.split(r"^\tcontrol\.\d+ ", card, flags=re.M)[1:]:
            name = re.search(r"^\t\tname '?(.*?)'?$", control, re.M)[1]
            decibels = [int(x) / 100 for x in re.findall(r"dbvalue\.\d+ (-?\d+)", control)]
            values[name] = decibels or re.findall(r"^\t\tvalue\S* '?(.*?)'?$", control, re.M)
        return values
