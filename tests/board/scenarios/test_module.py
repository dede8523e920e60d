# SPDX-License-Identifier: MIT
"""The patched FunctionFS beside the stock one, in its place, and where there is no other."""
import re

import pytest

from vboard import tone

GADGETS = "/sys/kernel/config/usb_gadget"


def types(board):
    return {name.split(".")[0] for name in board.sh(f"ls {GADGETS}/usb-headset/functions").split()}


def stock_module(board):
    release = board.machine.image.release
    return f"/lib/modules/{release}/kernel/drivers/usb/gadget/function/usb_f_fs.ko"


def assert_a_clean_call(board, headset):
    assert headset.status()["transport"] == "functionfs"
    board.codec.hear(tone(1499))
    board.host.play(tone(997))
    board.host.record()
    tap = board.listen(0.3, after=0.3)
    assert tap.dac.quality(997).glitches == 0
    assert tap.usb_in.quality(1499).glitches == 0


@pytest.mark.both_kernels
def test_it_works_while_the_stock_module_is_in_use(board):
    board.sh(f"mkdir -p {GADGETS}/adb/functions/ffs.adb /run/adb")
    board.sh("mount -t functionfs adb /run/adb")
    assert board.run("rmmod usb_f_fs").status != 0
    headset = board.start({"sidetone": False})
    assert types(board) == {"ffs_audio"}
    assert_a_clean_call(board, headset)
    assert headset.stop() == 0
    assert board.sh(f"ls {GADGETS} /run/adb").split() == ["/run/adb:", "ep0", f"{GADGETS}:", "adb"]
    board.sh("rmmod usb_f_fs_audio")


def test_it_needs_no_stock_module(board):
    board.sh(f"rm {stock_module(board)}")
    assert_a_clean_call(board, board.start({"sidetone": False}))


def test_a_module_in_the_stock_ones_place_still_works(board):
    board.install(board.machine.image.patched_functionfs, stock_module(board))
    headset = board.start({"sidetone": False}, patched=False)
    assert types(board) == {"ffs"}
    assert_a_clean_call(board, headset)
    headset.stop()
    assert re.search("^ok +patch", headset.command("doctor"), re.M)

    board.patch_functionfs()
    headset.start()
    assert types(board) == {"ffs_audio"}


def test_an_outdated_module_is_named_and_the_kernels_gadget_is_used(board):
    outdated = f"LD_PRELOAD={board.tool('no-records.so')}"
    headset = board.start({"sidetone": False}, environment=outdated)
    status = headset.status()
    assert status["transport"] == "kernel"
    assert "usb-headset-dkms" in status["problems"][0]
    report = board.sh(f"{outdated} usb-headset doctor")
    assert re.search("^warning +patch .*outdated.*Upgrade usb-headset-dkms", report, re.M)


def test_a_kernel_upgrade_that_left_the_module_behind_is_named_with_its_remedy(board):
    release = board.sh("uname -r").strip()
    headset = board.start({"sidetone": False}, patched=False)
    for carried, remedy in (
        ("5.10", f"upgrade to Linux {release} left the module behind: run ./install"),
        (".".join(release.split(".")[:2]), f"apt install linux-headers-{release} && sudo dkms"),
    ):
        board.sh(f"mkdir -p /usr/src/usb-headset-1.0/{carried}")
        headset.stop()
        assert remedy in headset.start().status()["problems"][0]
        assert remedy in headset.command("doctor")


def test_the_doctors_advice_leads_from_the_fallback_to_the_module(board):
    headset = board.start({"sidetone": False}, patched=False)
    assert re.search("^warning +patch .*Run ./install", headset.command("doctor"), re.M)

    image = board.machine.image
    place = f"/lib/modules/{image.release}/updates/dkms/usb_f_fs_audio.ko"
    board.install(image.audio_functionfs, place)
    advice = re.search("not loaded: run `(.*?)`", headset.command("doctor"))[1]
    # kmod is one program with several names.
    board.sh(f"ln -s /bin/modprobe /files/depmod; {advice.replace('depmod', '/files/depmod')}")
    assert re.search("^warning +patch .*: restart usb-headset", headset.command("doctor"), re.M)

    headset.stop()
    # From now on the kernel loads it on demand.
    board.sh("rmmod usb_f_fs_audio")
    assert_a_clean_call(board, headset.start())
    assert re.search("^ok +patch", headset.command("doctor"), re.M)
