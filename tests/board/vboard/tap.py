# SPDX-License-Identifier: MIT
"""Reads what kernel/tap.c recorded on the USB wire and at the codecs' pins."""
import collections
import functools
import struct

import numpy as np

from .signal import Latency, Signal
from .sounds import Format

RECORD = struct.Struct("<qIBBHI")
POINTS = ("usb_out", "usb_in", "dac", "adc", "feedback")
Record = collections.namedtuple("Record", "time source channels rate data")


class Tap:
    """A recording, from `start` to `end` in guest seconds."""

    def load(self, data: bytes, formats: dict[str, Format], start=None, end=None) -> "Tap":
        """The wire does not say what its samples are, so `formats` does, by point."""
        self.formats = formats
        self.records = {point: [] for point in POINTS}
        offset = 0
        while offset < len(data):
            when_ns, size, point, *rest = RECORD.unpack_from(data, offset)
            offset += RECORD.size + size
            record = Record(when_ns / 1e9, *rest, data[offset - size : offset])
            self.records[POINTS[point]].append(record)
        times = [record.time for records in self.records.values() for record in records] or [0.0]
        self.start = min(times) if start is None else start
        self.end = max(times) if end is None else end
        return self

    def on_bus(self, number: int, formats: dict[str, Format]) -> "Tap":
        """The packets of one bus alone, where there are two."""
        tap = Tap()
        tap.formats, tap.start, tap.end = formats, self.start, self.end
        tap.records = {
            point: [record for record in records if not record.rate and record.channels == number]
            for point, records in self.records.items()
        }
        return tap

    def signal(self, point: str, source: int | None = None, format: Format | None = None) -> Signal:
        """`source` is a card's number or an endpoint's address; by default, the busiest one."""
        records = self.records[point]
        if source is None and records:
            volume = collections.Counter()
            for record in records:
                volume[record.source] += len(record.data)
            source = volume.most_common(1)[0][0]
        records = [record for record in records if record.source == source and record.data]
        if records and records[-1].rate:
            # Where the codec changed its format, the last one counts.
            format = Format(records[-1].rate, records[-1].channels, 32)
            records = [r for r in records if (r.rate, r.channels) == (format.rate, format.channels)]
        format = format or self.formats.get(point, Format())
        records = [record for record in records if len(record.data) % format.frame_bytes == 0]
        frames = np.array([len(record.data) // format.frame_bytes for record in records], int)
        origins = np.array([record.time for record in records])
        origins -= (np.cumsum(frames) - frames) / format.rate
        times = np.repeat(origins, frames) + np.arange(frames.sum()) / format.rate
        samples = format.decode(b"".join(record.data for record in records))
        return Signal(point, samples, times, format.rate, self.start, self.end).after(0)

    usb_out = functools.cached_property(lambda self: self.signal("usb_out"))
    usb_in = functools.cached_property(lambda self: self.signal("usb_in"))
    dac = functools.cached_property(lambda self: self.signal("dac", 0))
    adc = functools.cached_property(lambda self: self.signal("adc", 0))
    second_dac = functools.cached_property(lambda self: self.signal("dac", 1))
    second_adc = functools.cached_property(lambda self: self.signal("adc", 1))
    hdmi = functools.cached_property(lambda self: self.signal("dac", 2))

    def latency(self, source: str, sink: str) -> Latency:
        return getattr(self, sink).latency_from(getattr(self, source))

    def packet_sizes(self, point: str) -> collections.Counter:
        """How many packets there were of each length in bytes."""
        return collections.Counter(len(record.data) for record in self.records[point])

    @property
    def feedback(self) -> np.ndarray:
        """The feedback endpoint's values, in frames per USB frame or microframe."""
        packets = [record.data for record in self.records["feedback"] if record.data]
        return np.array([int.from_bytes(p, "little") / 2 ** (8 + 2 * len(p)) for p in packets])
