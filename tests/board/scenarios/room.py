# SPDX-License-Identifier: MIT
"""A simulated room with talkers and a loudspeaker, and echoes that keep time with the playback."""
import functools
import itertools
import subprocess
import tempfile

import numpy as np

from vboard import wave_file

FAR_WORDS = (
    "Good morning, and thank you all for joining this call. We have a long list of things to "
    "discuss today, so please keep your questions until the very end of the meeting."
)
NEAR_WORDS = "Yes, I can hear you quite clearly, but the picture has frozen again on my side."

SOUND_M_PER_S = 343
SIZE_M = np.array([5.0, 4.0, 2.7])
TABLE_M = np.array([2.2, 1.8, 0.8])  # Where the microphones are.
REFLECTION = 0.8  # Of each wall. The sound then takes about 0.3 s to die away.
REACH = 9  # Mirror images of the room, each way.
TAIL_S = 0.3
LOWEST_HZ = 50  # Mirrors would pile up what is lower, as no real room does.
OVERSAMPLING = 16


@functools.cache
def speech(words, voice="en"):
    with tempfile.NamedTemporaryFile(suffix=".wav") as file:
        subprocess.run(["espeak-ng", "-v", voice, "-w", file.name, words], check=True)
        return wave_file(file.name, gain_db=-3)


def toward(azimuth_deg: float, metres=1.0) -> np.ndarray:
    return metres * np.array([np.cos(np.radians(azimuth_deg)), np.sin(np.radians(azimuth_deg)), 0])


def carry(samples, rate, source_m, microphones_m, reflection=REFLECTION) -> np.ndarray:
    """What each microphone hears of a source that repeats. Places are from the table, and the
    direct sound has its own level there. The walls are mirrors."""
    cells = np.array(list(itertools.product(range(-REACH, REACH + 1), repeat=3)))
    source = TABLE_M + source_m
    images = cells * SIZE_M + np.where(cells % 2, SIZE_M - source, source)
    gains = reflection ** np.abs(cells).sum(axis=1) * np.linalg.norm(source_m)
    frames, fine_rate = round(TAIL_S * rate), OVERSAMPLING * rate
    spectrum, heard = np.fft.rfft(samples[:, 0]), []
    spectrum[: round(LOWEST_HZ * len(samples) / rate)] = 0
    for place in microphones_m:
        metres = np.linalg.norm(images - (TABLE_M + place), axis=1)
        arrivals = np.round(metres / SOUND_M_PER_S * fine_rate).astype(int)
        fine = np.bincount(arrivals, gains / metres, OVERSAMPLING * frames)[: OVERSAMPLING * frames]
        response = np.fft.irfft(np.fft.rfft(fine)[: frames // 2 + 1], frames)
        heard.append(np.fft.irfft(spectrum * np.fft.rfft(response, len(samples)), len(samples)))
    return np.stack(heard, axis=1)


def loudspeaker(samples: np.ndarray) -> np.ndarray:
    """A small one that is driven hard: 4 % of distortion at -6 dBFS."""
    return np.tanh(1.2 * samples) / 1.2 + 0.1 * samples**2


def hiss(shape, rms_db: float, seed=1) -> np.ndarray:
    return np.random.default_rng(seed).normal(0, 10 ** (rms_db / 20) / np.sqrt(2), shape)


def play_and_hear(
    board, played: np.ndarray, heard: np.ndarray, quiet: np.ndarray, rate=48000
) -> None:
    """The host plays one, and the ADC hears the other, from the same moment at the codec's pins.
    That moment is now. Until then it has heard the `quiet` of the room."""
    board.codec.hear(lambda _: quiet, rate)
    pause = np.zeros((rate * 3 // 10, 1))
    marker = np.concatenate([pause[: rate // 10], np.full((rate // 100, 1), 0.2)])
    with board.recording() as tap:
        board.host.play(lambda _: np.concatenate([marker, pause, played]), rate)
        board.sleep(0.2)
    start = tap.dac.times[np.argmax(tap.dac.samples[:, 0] > 0.1)] + 0.01 + len(pause) / rate
    board.codec.catch_up()
    wait = np.resize(quiet, (round((start - board.now) * rate), heard.shape[1]))
    before = board.now
    board.codec.hear(lambda _: np.concatenate([wait, heard]), rate)
    assert board.now - before < 0.0005 * 2**board.shift, "the ADC's sound took too long to load"
    board.sleep(start - board.now)
