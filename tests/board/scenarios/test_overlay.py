# SPDX-License-Identifier: MIT
"""The WM8960 overlays that `setup` installs, applied to the device trees of Debian's kernel."""
import shutil

import pytest

from vboard import BUILD
from vboard.cache import run
from vboard.image import image

SOUND = "/usb-headset-sound"


class Tree:
    def __init__(self, path):
        self.path = path

    def get(self, node, name, kind="s"):
        return run("fdtget", "-t", kind, self.path, node, name).strip()

    def label(self, name):
        return self.get("/__symbols__", name)

    def points_to(self, node, name, target):
        return self.get(node, name, "u") == self.get(target, "phandle", "u")


def pi_tree(name, folder):
    """Debian's kernel for the Pi Zero brings the trees of its relatives."""
    return Tree(shutil.copy(image("6.12", "pi-zero").kernel.device_tree.with_name(name), folder))


def apply(base, profile, card):
    (card / "boot").mkdir()
    (card / "boot/config.txt").touch()
    run(BUILD / "daemon/usb-headset", "setup", profile, "--root", card)
    name = (card / "boot/config.txt").read_text().split("dtoverlay=")[-1].strip()
    run("fdtoverlay", "-i", base.path, "-o", card / "dtb", card / f"boot/overlays/{name}.dtbo")
    return Tree(card / "dtb")


def assert_codec_is_clock_master(tree, i2s):
    codec, codec_end = f"{tree.label('i2c1')}/codec@1a", f"{SOUND}/simple-audio-card,codec"
    assert tree.get(i2s, "status") == tree.get(tree.label("i2c1"), "status") == "okay"
    assert tree.get(i2s, "#sound-dai-cells", "u") == "0"
    assert tree.get(codec, "compatible") == "wlf,wm8960"
    assert tree.points_to(f"{SOUND}/simple-audio-card,cpu", "sound-dai", i2s)
    assert tree.points_to(codec_end, "sound-dai", codec)
    assert tree.points_to(SOUND, "simple-audio-card,bitclock-master", codec_end)
    assert tree.points_to(SOUND, "simple-audio-card,frame-master", codec_end)
    assert tree.points_to(codec, "clocks", "/usb-headset-mclk")
    assert tree.get("/usb-headset-mclk", "clock-frequency", "u") == "24000000"


@pytest.mark.parametrize("name", ["bcm2835-rpi-zero.dtb", "bcm2835-rpi-zero-w.dtb"])
def test_the_overlay_applies_to_a_pi(name, tmp_path):
    tree = apply(pi_tree(name, tmp_path), "raspberry-pi-wm8960", tmp_path)
    assert_codec_is_clock_master(tree, tree.label("i2s"))
    # ALSA makes the card's ID from its name, without the hyphen.
    card = tree.get(SOUND, "simple-audio-card,name").replace("-", "")
    assert f'"hw:{card}"' in (tmp_path / "etc/usb-headset/gadget.json").read_text()


def test_the_pi_5s_overlay_takes_the_clock_consumer(tmp_path):
    """Debian has no tree with the Pi 5's I2S, so a Zero's gets the label from Raspberry Pi's."""
    base = pi_tree("bcm2835-rpi-zero.dtb", tmp_path)
    i2s = base.label("i2s")
    run("fdtput", "-t", "s", base.path, "/__symbols__", "i2s_clk_consumer", i2s)
    run("fdtput", "-d", base.path, "/__symbols__", "i2s")
    assert_codec_is_clock_master(apply(base, "raspberry-pi-5-wm8960", tmp_path), i2s)
