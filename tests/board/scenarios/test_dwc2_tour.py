# SPDX-License-Identifier: MIT
"""The audio, control and fault scenarios again, through dwc2, at each speed on each transport."""
import inspect

import pytest

import test_audio as audio
import test_buttons as buttons
import test_faults as faults

# The kernel transport gets to full speed only in a full-speed port, and only with f_uac2.
LINKS = {
    "functionfs-full": {"device": {"speed": "full"}},
    "functionfs-high": {"device": {"speed": "high"}},
    "kernel-full": {"transport": "kernel", "class": "uac2"},
    "kernel-high": {"transport": "kernel"},
}
FUNCTIONFS = ("functionfs-full", "functionfs-high")
DRIFT = {"ppm": 1800, "step": 1, "limit_db": -90}
SPEAKER = {"role": "speaker", "point": "dac", "hz": audio.SPEAKER_HZ, "settings_db": [-20, -60, -3]}

# A scenario, its own arguments, the links that have what it needs, and those that CI takes.
TOUR = [
    (audio.test_a_drifting_codec_is_clean, DRIFT, LINKS, []),
    (audio.test_latency, {}, FUNCTIONFS, ["functionfs-full"]),
    (audio.test_sidetone, {"host_plays": True}, FUNCTIONFS, []),
    (audio.test_volume_and_mute, SPEAKER, LINKS, ["kernel-full"]),
    (audio.test_the_microphone_comes_and_goes_while_the_speaker_plays, {}, LINKS, []),
    (audio.test_the_speaker_comes_and_goes_while_the_host_records, {}, LINKS, ["functionfs-high"]),
    (audio.test_each_direction_has_its_own_rate_and_depth, {}, FUNCTIONFS, []),
    (buttons.test_each_press_arrives_once_within_10_ms, {}, LINKS, []),
    (buttons.test_a_whole_call, {}, LINKS, []),
    # The kernel's gadget does not tell a host of what changed while it slept, on either bus.
    (buttons.test_no_press_is_replayed_and_no_key_stays_down, {}, FUNCTIONFS, ["functionfs-full"]),
    (buttons.test_control_requests, {}, LINKS, []),
    (faults.test_a_killed_daemon_starts_again_over_its_stale_gadget, {}, LINKS, []),
    (faults.test_sigterm_leaves_nothing_and_a_second_instance_harms_nothing, {}, LINKS, []),
    (faults.test_replugs_at_random_moments, {"count": 10}, LINKS, []),
    (
        faults.test_resets_sleep_and_a_rebound_controller,
        {},
        LINKS,
        ["functionfs-full", "kernel-high"],
    ),
    (faults.test_the_bus_sleeps_in_mid_stream, {}, LINKS, ["functionfs-high"]),
    (faults.test_a_stopped_daemon_returns_to_the_same_latency_and_pitch, {}, LINKS, []),
    (faults.test_a_stall_is_a_fade_and_not_a_click, {}, FUNCTIONFS, []),
    (
        faults.test_random_requests_are_each_answered_or_stalled,
        {"audio_class": "uac2"},
        FUNCTIONFS,
        [],
    ),
    (faults.test_bad_packets_spoil_only_themselves, {}, FUNCTIONFS, []),
    (faults.test_five_busy_loops_on_a_slow_processor, {}, LINKS, []),
    (faults.test_an_idle_host_costs_nothing, {}, LINKS, []),
    (faults.test_a_microphone_that_is_selected_but_never_read, {}, FUNCTIONFS, []),
]


@pytest.fixture
def bus():
    return "dwc2"


@pytest.mark.parametrize(
    "scenario, arguments, link",
    [
        pytest.param(
            scenario,
            arguments,
            link,
            id=f"{scenario.__name__.removeprefix('test_')}-{link}",
            marks=[] if link in quick else [pytest.mark.slow],
        )
        for scenario, arguments, links, quick in TOUR
        for link in links
    ],
)
def test_dwc2(board, figure, monkeypatch, scenario, arguments, link):
    start = board.start

    def start_on_link(config=None, **options):
        board.usb.set(high_speed=link != "kernel-full")
        headset = start((config or {}) | LINKS[link], **options)
        status = headset.status()
        assert f"{status['transport']}-{status['speed']}" == link
        return headset

    monkeypatch.setattr(board, "start", start_on_link)
    known = {"board": board, "figure": figure, "patched": link in FUNCTIONFS} | arguments
    scenario(**{name: known[name] for name in inspect.signature(scenario).parameters})
