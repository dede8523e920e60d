# SPDX-License-Identifier: MIT
"""The packages under real systemd, on the disk from tests/package/run."""
import json
import re
import subprocess
from pathlib import Path

import pytest

from system import System, attach, plays_at
from vboard import BUILD, ROOT, chroot, tone
from vboard.cache import locked, run
from vboard.desktop import ONLY_THE_CODEC, Desktop

PACKAGE = BUILD / "package"


@pytest.fixture(scope="module")
def disk():
    with locked(PACKAGE):
        built = PACKAGE / "commit"
        if not built.exists() or built.read_text() != run("git", "-C", ROOT, "rev-parse", "HEAD"):
            subprocess.run([ROOT / "tests/package/run"], check=True)
    return PACKAGE / "disk"


def test_the_service_keeps_the_headset_alive(board, disk):
    config = {"buttons": {"leds": {"mute": "mute"}}}
    system = System(board, disk, f"echo '{json.dumps(config)}' >etc/usb-headset/gadget.json")
    system.wait_for("ActiveState", "active")
    # Only DKMS's build of the module has a version.
    assert board.read("/sys/module/usb_f_fs_audio/version").strip() in system.sh("dkms status")
    assert "/updates/dkms/" in system.sh("modinfo -n usb_f_fs_audio")
    assert system.status["real_time"]
    assert not {"sysinit.target", "local-fs.target"} & set(system.show("After").split())
    assert system.sh("stat -c '%G %a' /run/usb-headset/socket") == "audio 660"
    assert system.sh("journalctl -q -u usb-headset -p warning") == ""
    assert "FAILED" not in system.sh("usb-headset doctor")

    board.host.wait_for_card()
    system.sh("usb-headset set speaker.volume -20")
    plays_at(board, -21)
    assert system.show("StatusText").endswith("playing; codec open; functionfs transport")

    # The sandbox lets it serve the feature report, and the desktop's package finds that.
    system.sh("usb-headset --usb config set microphone.high_pass_hz 80")
    assert system.sh("usb-headset config get microphone.high_pass_hz") == "80"
    assert ":uaccess:" in system.sh("udevadm info /dev/hidraw0")

    # The sandbox lets it share the codec.
    config["codec"] = {"playback_device": "dmix:Codec", "capture_device": "dsnoop:Codec"}
    system.sh(f"echo '{json.dumps(config)}' >/etc/usb-headset/gadget.json")
    system.sh("systemctl reload usb-headset")
    assert system.status["codec"]["playback_device"] == "dmix:Codec"
    plays_at(board, -21)
    board.host.stop()
    system.sh("usb-headset record - --from microphone --seconds 0.1 | usb-headset play -")

    # The sandbox lets it find new keys, read them, and light an LED.
    keys = board.add_keys()
    board.sleep(0.3)
    keys.press("KEY_MICMUTE")
    board.wait_until(lambda: board.led("mute"), 3, "the mute LED", every=0.2)

    # Idle for longer than the watchdog waits.
    board.sleep(17)
    assert system.show("NRestarts") == "0"

    board.host.play(tone(997))
    system.sh("systemctl kill -s KILL usb-headset")
    system.wait_for("NRestarts", "1")
    system.wait_for("ActiveState", "active")
    assert float(system.sh("usb-headset get speaker.volume")) == -20
    plays_at(board, -21)
    board.host.stop()

    system.sh("systemctl kill -s STOP usb-headset")
    system.wait_for("NRestarts", "2", timeout=25, every=4)
    assert "Watchdog timeout" in system.journal
    system.wait_for("ActiveState", "active")
    plays_at(board, -21)
    board.host.stop()

    system.sh("systemctl kill -s HUP usb-headset")
    system.wait_for("NRestarts", "3")
    system.wait_for("ActiveState", "active")
    plays_at(board, -21)
    board.host.stop()

    system.sh("systemctl stop usb-headset")
    assert system.show("Result") == "success"
    assert system.sh("ls /sys/kernel/config/usb_gadget") == ""

    system.sh("echo '{\"speakr\": 1}' >/etc/usb-headset/gadget.json")
    system.sh("systemctl start usb-headset")
    assert "speakr" in system.status["problems"][0]
    system.sh("systemctl stop usb-headset; rm /var/lib/usb-headset/last-good.json")
    system.sh("! systemctl start usb-headset")
    board.sleep(1.5)
    assert (system.show("ActiveState"), system.show("NRestarts")) == ("failed", "0")
    assert "speakr" in system.journal


@pytest.mark.slow
def test_the_manuals_drop_in_reaches_a_users_pipewire(board, disk):
    suite = "bookworm" if Path("/etc/debian_version").read_text().startswith("12") else "trixie"
    attach(board, disk)
    board.codec.set(present=0)
    server = Desktop(board, suite, cards=ONLY_THE_CODEC)
    board.codec.set(present=1)
    server.wait_for_headset()
    manual = (ROOT / "docs/devices.md").read_text()
    board.write("/tmp/drop-in", re.search(r"```ini\n(.*?)```", manual, re.S)[1])
    plugin = f"etc/alsa usr/share/alsa usr/share/pipewire {chroot.LIBRARIES}/*pipewire*"
    plugin += f" {chroot.LIBRARIES}/alsa-lib {chroot.LIBRARIES}/spa-*"
    drop_ins = "etc/systemd/system/usb-headset.service.d"
    system = System(
        board,
        disk,
        f"(cd {chroot.ROOT} && tar c {plugin}) | tar x"
        f" && mkdir -p {drop_ins} && cp /tmp/drop-in {drop_ins}/pipewire.conf"
        f" && mkdir session && mount --bind {chroot.ROOT}/run session"
        " && chmod 666 session/pipewire-0 && chown 1000 session && chmod 700 session"
        """ && echo '{"codec": {"device": "pipewire"}}' >etc/usb-headset/gadget.json""",
    )
    # WirePlumber loses the card when the second udev announces it again.
    board.sh(f"kill {server.processes[-1].pid}; sleep 0.5")
    server.spawn("wireplumber")
    board.sleep(2)
    server.wait_for_headset()
    system.sh("mkdir -p /run/user/1000; mount --bind /session /run/user/1000")
    system.sh("systemctl reset-failed; systemctl restart usb-headset")
    board.host.wait_for_card()
    board.host.play(tone(997))
    board.sleep(1)
    assert system.status["problems"] == [], system.journal
    assert board.listen(1).dac.quality(997).glitches == 0, server.log


@pytest.mark.slow
@pytest.mark.both_kernels
def test_late_hardware_a_stock_kernel_and_the_packages_life(board, disk):
    if not Path(f"/usr/src/linux-source-{board.kernel}.tar.xz").exists():
        pytest.skip(f"this release's package does not carry Linux {board.kernel}")
    system = System(
        board,
        disk,
        "rmmod dummy_hcd; mv lib/modules/$(uname -r)/updates/dkms root; chroot . /sbin/depmod",
    )
    board.expect_complaint("hub 1-0:1.0")
    board.codec.set(present=0)
    assert (system.show("ActiveState"), system.show("ConditionResult")) == ("inactive", "no")
    board.sh("modprobe dummy_hcd")
    system.wait_for("ActiveState", "active")
    board.codec.set(present=1)
    board.sleep(2)
    system.sh("usb-headset set speaker.volume -20")
    assert system.status["transport"] == "kernel"
    plays_at(board, -21)
    board.host.stop()

    # DKMS has built the module already.
    system.sh("mv /root/dkms /lib/modules/$(uname -r)/updates; depmod")
    system.configure_module_package()
    assert system.status["transport"] == "functionfs"
    plays_at(board, -21)
    board.host.stop()

    system.sh("dpkg --purge usb-headset")
    assert board.host.card is None
    system.sh("test ! -e /var/lib/usb-headset; test ! -e /etc/usb-headset")
    system.sh("dpkg -i /root/usb-headset_*.deb")
    assert system.show("ActiveState") == "active"
    plays_at(board, -13)
