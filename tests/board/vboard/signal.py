# SPDX-License-Identifier: MIT
"""Figures from recorded audio: level, glitches, THD+N, wander, latency and exactness."""
import dataclasses

import numpy as np

from .sounds import TONE_HZ

WINDOWS_PER_S = 10
ONE_GLITCH_S = 0.01  # Flaws closer together than this count once.
HOLE_S = 0.003  # No samples for this long: the stream had stopped.
STEP_16_BITS = 2.0**-15


class NoSignal(AssertionError):
    """What was to be measured is not there. A dead stream must not pass as a flawless one."""


def to_db(amplitude: float) -> float:
    return round(20 * float(np.log10(amplitude)), 3) if amplitude > 0 else -np.inf


@dataclasses.dataclass(frozen=True)
class Quality:
    seconds: float
    level_db: float  # A full-scale sine is 0.
    hz: float  # By the clock of the place where it was recorded.
    glitches: int
    glitch_times: list[float]  # The first few, in seconds from the start.
    thd_n_db: float  # Over the whole time.
    worst_thd_n_db: float  # In the worst tenth of a second.
    wander_ppm: float  # From the lowest pitch to the highest.


@dataclasses.dataclass(frozen=True)
class Latency:
    bursts: int
    median_ms: float
    min_ms: float
    max_ms: float


def fit_sines(windows: np.ndarray, hz: float, rate: int):
    """Frequency, amplitude and the power of all else, for the best sine near `hz` in each row."""
    count, length = windows.shape
    spectrum = np.log(np.abs(np.fft.rfft(windows * np.hanning(length))) + 1e-30)
    centre = hz * length / rate
    low = max(1, int(0.99 * centre) - 1)
    high = min(spectrum.shape[1] - 1, int(1.01 * centre) + 3)
    peak = low + np.argmax(spectrum[:, low:high], axis=1)
    left, top, right = (spectrum[np.arange(count), peak + side] for side in (-1, 0, 1))
    between = np.clip((right - left) / (2 * np.maximum(2 * top - left - right, 1e-9)), -1, 1)
    cycles = peak + between

    # Gauss-Newton. The two ramped terms take up what is left of the error in frequency.
    t = (np.arange(length) - (length - 1) / 2) / length
    basis = np.ones((count, 5, length))
    for _ in range(3):
        phase = 2 * np.pi * np.outer(cycles, t)
        basis[:, 0], basis[:, 1] = np.sin(phase), np.cos(phase)
        basis[:, 2:4] = basis[:, :2] * t
        weights = np.linalg.solve(basis @ basis.transpose(0, 2, 1), basis @ windows[:, :, None])
        a, b, ramp_a, ramp_b, _ = weights[:, :, 0].T
        cycles += np.clip((a * ramp_b - b * ramp_a) / (a * a + b * b + 1e-30) / (2 * np.pi), -1, 1)
    # The ramps would also hide a changing level, so the residue is that of a plain sine.
    plain = basis[:, [0, 1, 4]]
    weights = np.linalg.solve(plain @ plain.transpose(0, 2, 1), plain @ windows[:, :, None])
    residue = windows - (weights * plain).sum(axis=1)
    return cycles * rate / length, np.hypot(*weights[:, :2, 0].T), np.mean(residue**2, axis=1)


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Signal:
    """The audio at one point, from `start` to `end` in guest seconds.

    Figures are those of the first channel; `signal[n]` is channel or slot n.
    """

    name: str
    samples: np.ndarray  # A row for each frame.
    times: np.ndarray
    rate: int
    start: float
    end: float

    @classmethod
    def of_file(cls, name: str, samples: np.ndarray, rate: int) -> "Signal":
        return cls(name, samples, np.arange(len(samples)) / rate, rate, 0, len(samples) / rate)

    def __repr__(self):
        return f"<{self.name}: {self.seconds:.3f} s of audio in {self.end - self.start:.3f} s>"

    def __getitem__(self, channels) -> "Signal":
        samples = self.samples[:, np.atleast_1d(np.arange(self.samples.shape[1])[channels])]
        return dataclasses.replace(self, name=f"{self.name}[{channels}]", samples=samples)

    @property
    def seconds(self) -> float:
        return len(self.samples) / self.rate

    def between(self, first_s: float, last_s=np.inf) -> "Signal":
        """A part, in seconds from the start."""
        start, end = self.start + first_s, min(self.start + last_s, self.end)
        part = slice(*np.searchsorted(np.maximum.accumulate(self.times), [start, end]))
        return Signal(self.name, self.samples[part], self.times[part], self.rate, start, end)

    def after(self, seconds: float) -> "Signal":
        return self.between(seconds)

    def _first_channel(self) -> np.ndarray:
        if self.seconds < 0.02:
            raise NoSignal(f"no stream at {self.name}")
        return self.samples[:, 0]

    @property
    def peak_db(self) -> float:
        return to_db(np.abs(self._first_channel()).max())

    @property
    def rms_db(self) -> float:
        """A full-scale sine is 0."""
        return to_db(np.sqrt(2 * np.mean(self._first_channel() ** 2)))

    @property
    def silent(self) -> bool:
        """The stream runs, and every sample of every channel is zero."""
        self._first_channel()
        return not self.samples.any()

    def _windows(self) -> np.ndarray:
        x = self._first_channel()
        length = min(len(x), self.rate // WINDOWS_PER_S)
        return x[: len(x) // length * length].reshape(-1, length)

    def _fit(self, hz: float):
        windows = self._windows()
        fits = [fit_sines(windows[i : i + 8], hz, self.rate) for i in range(0, len(windows), 8)]
        return np.concatenate(fits, axis=1)

    def level_db(self, hz=TONE_HZ) -> float:
        """The level of one tone, whatever else is there."""
        # Tapered, or a louder tone would leak in by an amount that depends on its phase.
        windows = self._windows()
        taper = np.hanning(windows.shape[1])
        cycles = np.outer(self._fit(hz)[0], np.arange(len(taper))) / self.rate
        sums = (windows * taper * np.exp(-2j * np.pi * cycles)).sum(axis=1)
        return to_db(np.median(2 * np.abs(sums) / taper.sum()))

    def _click_times(self, hz: float, amplitude: float) -> np.ndarray:
        # A sine obeys this recurrence; one dropped, repeated or silenced sample breaks it.
        x = self._first_channel()
        error = np.abs(x[2:] - 2 * np.cos(2 * np.pi * hz / self.rate) * x[1:-1] + x[:-2])
        return self.times[2:][error > max(0.01 * amplitude, 4 * STEP_16_BITS)]

    def _flaw_times(self, hz: float, amplitude: float) -> np.ndarray:
        """Clicks, fades to below half the level, and times with no stream at all."""
        x = self._first_channel()
        block = int(np.ceil(max(self.rate / hz, self.rate / 1000)))
        peaks = np.abs(x[: len(x) // block * block]).reshape(-1, block).max(axis=1)
        faint = self.times[: len(peaks) * block][np.repeat(peaks < 0.5 * amplitude, block)]
        edges = np.concatenate([[self.start], self.times, [self.end]])
        holes = [
            np.linspace(edges[i], edges[i + 1], 2 + int((edges[i + 1] - edges[i]) / HOLE_S))
            for i in np.flatnonzero(np.diff(edges) > HOLE_S)
        ]
        return np.sort(np.concatenate([self._click_times(hz, amplitude), faint, *holes]))

    def _events(self, times: np.ndarray) -> list[float]:
        firsts = times[np.diff(times, prepend=-np.inf) > ONE_GLITCH_S]
        return [round(float(time - self.start), 4) for time in firsts]

    def clicks(self, hz=TONE_HZ) -> int:
        """Sudden breaks in a tone whose level may change smoothly, even to or from silence."""
        peak = np.abs(self._first_channel()).max()
        if peak == 0:
            raise NoSignal(f"only silence at {self.name}")
        return len(self._events(self._click_times(hz, peak)))

    def quality(self, hz=TONE_HZ) -> Quality:
        """Judges a tone that should be steady from start to end."""
        pitches, amplitudes, residues = self._fit(hz)
        amplitude, powers = np.median(amplitudes), amplitudes**2 / 2
        if np.median(powers) <= np.median(residues) or abs(np.median(pitches) / hz - 1) > 0.01:
            raise NoSignal(f"no {hz} Hz tone in {self}, whose level is {self.rms_db} dB")
        glitch_times = self._events(self._flaw_times(hz, amplitude))
        # Like an analyser's notch, a fit for each window leaves slow changes of pitch out of
        # THD+N. They count as wander.
        return Quality(
            seconds=round(self.seconds, 3),
            level_db=to_db(amplitude),
            hz=round(float(np.median(pitches)), 4),
            glitches=len(glitch_times),
            glitch_times=glitch_times[:8],
            thd_n_db=round(to_db(np.sqrt(residues.sum() / powers.sum())), 1),
            worst_thd_n_db=round(to_db(np.sqrt(np.max((residues + 1e-30) / (powers + 1e-30)))), 1),
            wander_ppm=round(1e6 * float(np.ptp(pitches)) / hz, 2),
        )

    def clean_after(self, hz=TONE_HZ, tail_s=0.3) -> float:
        """Seconds from the start to the last flaw in a tone, which must end with a clean tail."""
        tail = self.after(self.end - self.start - tail_s).quality(hz)
        if tail.glitches:
            raise NoSignal(f"the tone at {self.name} has not recovered: {tail}")
        flaws = self._flaw_times(hz, 10 ** (tail.level_db / 20))
        return round(float(flaws[-1] - self.start), 4) if len(flaws) else 0.0

    def onsets(self) -> np.ndarray:
        """The guest times at which a sound begins after a tenth of a second of quiet."""
        size = np.abs(self._first_channel())
        loud = self.times[size > 0.5 * size.max()]
        return loud[np.diff(loud, prepend=self.start) > 0.1]

    def latency_from(self, source: "Signal") -> Latency:
        """The delay of `bursts()` on their way here. It must be below a quarter of a second."""
        sent, heard = source.onsets(), self.onsets()
        delays = [1e3 * (t - sent[sent <= t][-1]) for t in heard if np.any(sent <= t)]
        if not delays or len(delays) < len(sent) - 2:
            raise NoSignal(f"{len(delays)} of {len(sent)} bursts from {source.name} reached {self}")
        figures = np.median(delays), min(delays), max(delays)
        return Latency(len(delays), *(round(float(figure), 2) for figure in figures))

    def frames_changed_from(self, source: "Signal", bits=32) -> int:
        """How many frames of `noise()` differ from the source's, in any channel's top `bits`."""
        self._first_channel()
        source._first_channel()
        ours, theirs = (np.floor(s.samples * 2.0 ** (bits - 1)) for s in (self, source))
        # Latency cuts a little off both ends, so the two are lined up in the middle.
        middle = len(ours) // 2
        mark = ours[middle : middle + 16]
        if np.ptp(mark) == 0:
            raise NoSignal(f"no noise at {self.name}")
        places = np.flatnonzero(theirs[: -len(mark), 0] == mark[0, 0])
        places = [i for i in places if np.array_equal(theirs[i : i + len(mark)], mark)]
        if not places:
            return len(ours)
        place = min(places, key=lambda i: abs(source.times[i] - self.times[middle]))
        before, after = min(middle, place), min(len(ours) - middle, len(theirs) - place)
        if (before + after) / self.rate < 0.5 * (self.end - self.start):
            raise NoSignal(f"{self} and {source} overlap for less than half of the time")
        different = ours[middle - before : middle + after] != theirs[place - before : place + after]
        return int(different.any(axis=1).sum())
