# SPDX-License-Identifier: MIT
"""The overlays that `setup` installs, applied to the device trees of Debian's kernel."""
import shutil

import pytest

from vboard import BUILD, ROOT
from vboard.asoc import TARBALL
from vboard.cache import run
from vboard.image import image

SOUND = "/usb-headset-sound"
PERIPHERALS, WAKE_UP = "/ocp/interconnect@48000000", "/ocp/interconnect@44c00000"
AM335X_LABELS = {
    "ocp": "/ocp",
    "am33xx_pinmux": f"{WAKE_UP}/segment@200000/target-module@10000/scm@0/pinmux@800",
    "gpio1": f"{PERIPHERALS}/segment@0/target-module@4c000/gpio@0",
    "i2c2": f"{PERIPHERALS}/segment@100000/target-module@9c000/i2c@0",
    "mcasp0": f"{PERIPHERALS}/segment@0/target-module@38000/mcasp@0",
}


class Tree:
    def __init__(self, path):
        self.path = path

    def get(self, node, name, kind="s"):
        return run("fdtget", "-t", kind, self.path, node, name).strip()

    def label(self, name):
        return self.get("/__symbols__", name)

    def points_to(self, node, name, target):
        return self.get(node, name, "u") == self.get(target, "phandle", "u")


def tree_of(model, name, folder):
    """Debian's kernel for a board brings the trees of its relatives."""
    return Tree(shutil.copy(image("6.12", model).kernel.device_tree.with_name(name), folder))


def apply(base, profile, boot_file, card):
    (card / "boot").mkdir()
    (card / "boot" / boot_file).touch()
    run(BUILD / "daemon/usb-headset", "setup", profile, "--root", card)
    (overlay,) = card.rglob("*.dtbo")
    assert overlay.stem in (card / "boot" / boot_file).read_text()
    run("fdtoverlay", "-i", base.path, "-o", card / "dtb", overlay)
    return Tree(card / "dtb")


def assert_codec_is_clock_master(tree, sound, i2s, codec):
    codec_end = f"{sound}/simple-audio-card,codec"
    assert tree.get(i2s, "status") == tree.get(codec.rpartition("/")[0], "status") == "okay"
    assert tree.get(i2s, "#sound-dai-cells", "u") == "0"
    assert tree.points_to(f"{sound}/simple-audio-card,cpu", "sound-dai", i2s)
    assert tree.points_to(codec_end, "sound-dai", codec)
    assert tree.points_to(sound, "simple-audio-card,bitclock-master", codec_end)
    assert tree.points_to(sound, "simple-audio-card,frame-master", codec_end)


@pytest.mark.parametrize(
    "profile, address, clocked, mclk_hz",
    [
        ("raspberry-pi-wm8960", "1a", None, 24000000),
        ("raspberry-pi-respeaker-2mic-v2", "18", f"{SOUND}/simple-audio-card,codec", 24576000),
    ],
)
def test_the_overlay_applies_to_a_pi(profile, address, clocked, mclk_hz, tmp_path):
    """Debian's tree gets the label that Raspberry Pi's have for the I2S block, on every model."""
    base = tree_of("pi-zero", "bcm2835-rpi-zero-w.dtb", tmp_path)
    i2s, codec = base.label("i2s"), f"{base.label('i2c1')}/codec@{address}"
    run("fdtput", "-t", "s", base.path, "/__symbols__", "i2s_clk_consumer", i2s)
    run("fdtput", "-d", base.path, "/__symbols__", "i2s")
    tree = apply(base, profile, "config.txt", tmp_path)
    assert_codec_is_clock_master(tree, SOUND, i2s, codec)
    assert tree.points_to(clocked or codec, "clocks", "/usb-headset-mclk")
    assert tree.get("/usb-headset-mclk", "clock-frequency", "u") == str(mclk_hz)


@pytest.mark.parametrize("name", ["am335x-bonegreen.dtb", "am335x-boneblack.dtb"])
def test_the_capes_overlay_applies_without_hdmi_and_over_it(name, tmp_path):
    """Debian's trees have no labels, so they get those that BeagleBoard's have."""
    base = tree_of("beaglebone", name, tmp_path)
    for handle, (label, path) in enumerate(AM335X_LABELS.items(), 0x1000):
        run("fdtput", "-p", "-t", "s", base.path, "/__symbols__", label, path)
        if "phandle" not in run("fdtget", "-p", base.path, path).split():
            run("fdtput", "-t", "u", base.path, path, "phandle", handle)
    tree = apply(base, "beaglebone-audio-cape", "uEnv.txt", tmp_path)
    mcasp, pinmux = tree.label("mcasp0"), tree.label("am33xx_pinmux")
    assert_codec_is_clock_master(tree, "/sound", mcasp, f"{tree.label('i2c2')}/tlv320aic3104@18")
    assert tree.points_to("/sound/simple-audio-card,codec", "clocks", "/clk_mcasp0")
    assert tree.points_to("/clk_mcasp0", "clocks", "/clk_mcasp0_fixed")
    assert tree.points_to(mcasp, "pinctrl-0", f"{pinmux}/usb-headset-pins")
    cells = tree.get(f"{pinmux}/usb-headset-pins", "pinctrl-single,pins", "u").split()
    assert len(cells) == 6 * (1 + int(tree.get(pinmux, "#pinctrl-cells", "u")))


@pytest.mark.slow
def test_the_capes_driver_compiles_for_a_beaglebones_kernel(tmp_path):
    """Debian's modpost cannot link it from another architecture. tests/package/installer does."""
    headers = image("6.12", "beaglebone").headers
    run(ROOT / "kernel/dkms-tree", tmp_path, "1", TARBALL)
    run("make", "-C", headers, f"M={tmp_path}/6.12", tmp_path / "6.12")
    assert "codec/snd-soc-audio-cape.o" in (tmp_path / "6.12/modules.order").read_text()
