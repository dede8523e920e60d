# SPDX-License-Identifier: MIT
"""What is done to a bridge to measure it. Every trial has a fresh board."""
import dataclasses
import json

import numpy as np

from vboard import Board, NoSignal, bursts, noise, silence, tone
from vboard.process import Usage, measure_usage

START_S = 0.3
STEADY_S = 2


@dataclasses.dataclass
class Way:
    """One direction. A figure is None if no signal came through."""

    glitches: int | None
    thd_n_db: float | None
    latency_ms: float | None


@dataclasses.dataclass
class Call:
    usage: Usage
    down: Way
    up: Way


def attempt(measure):
    try:
        return measure()
    except NoSignal:
        return None


def tone_and_bursts(rate: int) -> np.ndarray:
    """One in each ear, because a change of sound would restart the stream."""
    return np.hstack([tone()(rate), bursts()(rate)])


def call(start, ppm: int, model: str, bus: str, warm_s=0.0, listen_s=6.0) -> Call:
    def stream():
        board.host.play(tone_and_bursts)
        board.host.record()

    with Board(model=model, bus=bus) as board:
        board.codec.set(ppm=ppm)
        board.codec.hear(tone())
        processes = start(board, stream)
        early = board.listen(listen_s + STEADY_S, after=START_S + warm_s)
        usage = measure_usage(board, STEADY_S, processes)
        # Sidetone would count as the speaker's noise.
        board.codec.hear(silence())
        quiet = board.listen(STEADY_S, after=0.1)
        board.codec.hear(bursts())
        timed = board.listen(1.1, after=0.1)
    return Call(
        usage,
        down=Way(
            attempt(lambda: early.dac.quality().glitches),
            attempt(lambda: quiet.dac.quality().thd_n_db),
            attempt(lambda: quiet.dac[1].latency_from(quiet.usb_out[1]).median_ms),
        ),
        up=Way(
            attempt(lambda: early.usb_in.quality().glitches),
            attempt(lambda: early.usb_in.after(listen_s).quality().thd_n_db),
            attempt(lambda: timed.latency("adc", "usb_in").median_ms),
        ),
    )


def changed_frames(config: dict, ppm: int) -> int:
    """In both directions, over two seconds of noise."""
    with Board() as board:
        board.codec.set(ppm=ppm)
        board.start(config)
        board.codec.hear(lambda rate: np.round(noise()(rate) * 2**15) / 2**15)
        board.host.play(noise(2))
        board.host.record()
        tap = board.listen(STEADY_S, after=1)
    return tap.dac.frames_changed_from(tap.usb_out) + tap.usb_in.frames_changed_from(tap.adc[0])


def cost(channels: int, rate: int, ppm: int) -> Usage:
    """So many channels each way, resampled, with the codec at the host's rate."""
    stream = {"channels": channels, "rates": [rate]}
    config = {"class": "uac2", "codec": {"rate": rate}, "sidetone": False}
    with Board() as board:
        board.codec.set(ppm=ppm, channels=max(channels, 2))
        headset = board.start(config | {"speaker": stream, "microphone": stream})
        board.codec.hear(tone(), rate)
        board.host.play(tone(), rate)
        board.host.record(rate)
        tap = board.listen(0.3, after=0.7)
        usage = board.usage(1)
        status = headset.status()
    # A stream that has broken down is cheap.
    if tap.dac.quality().glitches or tap.usb_in.quality().glitches:
        raise RuntimeError(f"{channels} channels at {rate} Hz have glitches: {status}")
    return usage


def locking(ppm: int, seconds: float) -> list[tuple[float, dict]]:
    """The speaker's status from the moment it flows, with the time of each."""
    with Board() as board:
        board.codec.set(ppm=ppm)
        board.start()
        board.host.play(tone())
        start = board.now
        watcher = board.spawn("exec usb-headset status --json --watch")
        board.sleep(seconds)
        lines, elapsed = watcher.output.split("\n")[:-1], board.now - start
    speakers = [json.loads(line)["speaker"] for line in lines]
    return [
        (elapsed * n / len(speakers), speaker)
        for n, speaker in enumerate(speakers)
        if speaker["buffer"]["level_ms"] is not None
    ]
