# SPDX-License-Identifier: MIT
"""A headset in the middle of a call, with something on each of the settings page's cards."""
import numpy as np

from .board import Board
from .sounds import Sound, noise

CORRECTION = [
    "Filter 1: ON LSC Fc 105 Hz Gain 5.5 dB Q 0.7",
    "Filter 2: ON PK Fc 240 Hz Gain -2.8 dB Q 0.8",
    "Filter 3: ON PK Fc 1400 Hz Gain 2 dB Q 1.2",
    "Filter 4: ON PK Fc 3200 Hz Gain -4 dB Q 2",
    "Filter 5: ON HSC Fc 8000 Hz Gain 3 dB Q 0.7",
]
CONFIG = {
    "include": ["gaming"],
    "speaker": {"effects": ["bass", "treble"]},
    "presets": {
        "Music": {"parametric_eq": CORRECTION},
        "Game": {"parametric_eq": ["Filter 1: ON PK Fc 3000 Hz Gain 4 dB Q 0.8"]},
        "Night": {"crossfeed": True, "controls": {"speaker.volume": -30}},
    },
}


def murmur(channels: int, level_db: float, swells: int) -> Sound:
    """Two seconds of noise that rises and falls, so that a meter moves."""

    def render(rate: int) -> np.ndarray:
        samples = noise(channels, level_db, seed=swells)(rate)
        phases = np.linspace(0, swells * np.pi, len(samples))[:, None] + np.arange(channels) / 2
        return samples * (0.15 + 0.85 * np.sin(phases) ** 2)

    return render


def begin_call(board: Board) -> None:
    board.codec.hear(murmur(1, -14, 3))
    board.host.play(murmur(2, -1, 2))
    board.host.play(murmur(2, -8, 5), to="chat")
    board.host.record()
