# SPDX-License-Identifier: MIT
"""`run --or-last-good`: a file that is wrong or cannot start leaves the headset as it was."""
from call import SETTLE_S, SPEAKER_HZ, assert_tone
from vboard import tone

COPY = "/var/lib/usb-headset/last-good.json"
SERVICE = "exec usb-headset run --or-last-good"


def named(product: str) -> dict:
    return {"device": {"product": product}, "functions": {"serial": True}}


def start(board, headset, config) -> None:
    headset.configure(config)
    headset.process = board.spawn(SERVICE)
    board.host.wait_for_card(while_running=headset.process)


def test_a_slip_costs_neither_the_headset_nor_its_link(board):
    headset = board.start({})
    headset.stop()
    headset.configure('{"speakr": 1}')
    assert not board.exists(COPY) and board.run(SERVICE).status == 2

    start(board, headset, named("First"))
    board.write("/etc/usb-headset/eq.txt", "Preamp: -6 dB\n")
    headset.reload(named("Second") | {"speaker": {"parametric_eq": "eq.txt"}})
    headset.command("set speaker.volume -30")
    headset.command("set microphone.mute on")
    headset.configure({"codec": {"mixer": {"No Such": 1}}})
    assert board.run("usb-headset reload").status == 2
    board.sh("rm /etc/usb-headset/eq.txt")

    for wrong, cause in [
        ('{"device": {"product": "Third"}', "closing brace"),
        ({"codec": {"mixer": {"No Such": 1}}}, "No Such"),
        ({"device": {"udc": "absent"}}, "absent"),
    ]:
        headset.stop()
        start(board, headset, wrong)
        (problem,) = headset.status()["problems"]
        assert "last configuration that worked" in problem and cause in problem
        assert board.host.attribute("product") == "Second" and board.exists("/dev/ttyGS0")
        assert headset.command("get microphone.mute").strip() == "on"
    board.host.play(tone(SPEAKER_HZ))
    assert_tone(board.listen(0.2, after=SETTLE_S).dac, SPEAKER_HZ, -1 - 30 - 6)
    board.host.stop()

    headset.reload(named("Mended"))
    assert headset.status()["problems"] == []
    headset.stop()
    assert "Mended" in board.read(COPY)

    # The card is not written at each start, and a damaged copy hides no error.
    before = board.sh(f"stat -c %i {COPY}")
    start(board, headset, named("Mended"))
    headset.stop()
    assert board.sh(f"stat -c %i {COPY}") == before
    board.write(COPY, "{")
    headset.configure('{"speakr": 1}')
    refused = board.run(SERVICE)
    assert refused.status == 2 and "speakr" in refused.output and COPY in refused.output
