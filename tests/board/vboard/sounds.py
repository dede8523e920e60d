# SPDX-License-Identifier: MIT
"""Test sounds, and the sample formats that carry them.

A sound is a function from a rate to samples between -1 and 1, a column for each channel. Whoever
plays it repeats it without a seam, and gives a single column to every channel.
"""
import dataclasses
import io
import wave
from collections.abc import Callable

import numpy as np

Sound = Callable[[int], np.ndarray]
TONE_HZ = 997  # At 1000 Hz a lost packet is one whole cycle, and leaves no trace.
SAMPLE_BYTES = {"S16_LE": 2, "S24_3LE": 3, "S32_LE": 4}


@dataclasses.dataclass(frozen=True)
class Format:
    """Interleaved little-endian PCM. `bits` is the size of a sample's container."""

    rate: int = 48000
    channels: int = 2
    bits: int = 16

    @property
    def alsa_name(self) -> str:
        return {8 * size: name for name, size in SAMPLE_BYTES.items()}[self.bits]

    @property
    def frame_bytes(self) -> int:
        return self.channels * self.bits // 8

    def encode(self, samples: np.ndarray) -> bytes:
        full_scale = 2.0 ** (self.bits - 1)
        samples = np.broadcast_to(samples, (len(samples), self.channels))
        words = np.clip(np.round(samples * full_scale), -full_scale, full_scale - 1).astype("<i4")
        return words.ravel().view(np.uint8).reshape(-1, 4)[:, : self.bits // 8].tobytes()

    def decode(self, data: bytes) -> np.ndarray:
        size = self.bits // 8
        if size == 3:
            words = np.zeros((len(data) // 3, 4), np.uint8)
            words[:, 1:] = np.frombuffer(data, np.uint8).reshape(-1, 3)
            return words.view("<i4").reshape(-1, self.channels) / 2.0**31
        return np.frombuffer(data, f"<i{size}").reshape(-1, self.channels) / 2.0 ** (self.bits - 1)


def tone(*hz: int, level_db=-1.0) -> Sound:
    """A sine of a whole number of hertz, or one for each channel. 0 Hz is a silent channel."""
    frequencies = np.array(hz or [TONE_HZ])
    if np.any(frequencies % 1):
        raise ValueError("only a whole number of hertz repeats after a second")
    amplitude = 10 ** (level_db / 20)
    return lambda rate: amplitude * np.sin(2 * np.pi / rate * np.outer(range(rate), frequencies))


def bursts(level_db=-1.0) -> Sound:
    """20 ms of 1 kHz every quarter of a second, for measuring latency."""

    def render(rate):
        samples = tone(1000, level_db=level_db)(rate)
        samples[np.arange(rate) * 1000 // rate % 250 < 230] = 0
        return samples

    return render


def noise(channels=1, level_db=-6.0, seconds=2.0, seed=1) -> Sound:
    """Uniform white noise with this peak level, for comparing samples."""

    def render(rate):
        peak = 10 ** (level_db / 20)
        return np.random.default_rng(seed).uniform(-peak, peak, (round(seconds * rate), channels))

    return render


def silence() -> Sound:
    return lambda rate: np.zeros((rate, 1))


def wave_bytes(sound: Sound, format: Format = Format(), repeats: int = 1) -> bytes:
    """A WAV file's content."""
    content = io.BytesIO()
    with wave.open(content, "wb") as file:
        file.setparams((format.channels, format.bits // 8, format.rate, 0, "NONE", ""))
        file.writeframes(format.encode(sound(format.rate)) * repeats)
    return content.getvalue()


def wave_file(path, gain_db=0.0) -> Sound:
    """A WAV file's samples, taken to the rate asked for through their spectrum."""
    with wave.open(str(path)) as file:
        stored = Format(file.getframerate(), file.getnchannels(), 8 * file.getsampwidth())
        samples = stored.decode(file.readframes(file.getnframes())) * 10 ** (gain_db / 20)

    def render(rate):
        frames = len(samples) * rate // stored.rate
        return np.fft.irfft(np.fft.rfft(samples, axis=0), frames, axis=0) * frames / len(samples)

    return render
