# SPDX-License-Identifier: MIT
"""An ALSA card's controls, through the guest's amixer."""
import dataclasses
import re
import shlex

# Linux names a USB card's controls after its terminals, so scenarios may name them by their job.
ROLES = {
    "speaker.volume": r"(?!Sidetone|Mic|Line|Aux|Chat).* Playback Volume",
    "speaker.mute": r"(?!Sidetone|Mic|Line|Aux|Chat).* Playback Switch",
    "microphone.volume": r".* Capture Volume",
    "microphone.mute": r".* Capture Switch",
    "sidetone.volume": r"Sidetone.* Volume",
    "sidetone.mute": r"Sidetone.* Switch",
}


@dataclasses.dataclass
class Control:
    name: str
    numid: int
    values: list  # One for each channel: numbers, booleans, or an enumeration's names.
    range: tuple[int, int] | None
    range_db: tuple[float, float] | None

    @property
    def db(self) -> float:
        (low, high), (low_db, high_db) = self.range, self.range_db
        return low_db + (self.values[0] - low) * (high_db - low_db) / (high - low)

    def value_for(self, db: float) -> int:
        (low, high), (low_db, high_db) = self.range, self.range_db
        if not low_db <= db <= high_db:
            raise ValueError(f"{self.name} goes from {low_db} to {high_db} dB, not to {db}")
        return round(low + (db - low_db) * (high - low) / (high_db - low_db))


def parse_control(text: str) -> Control:
    numid, name = re.match(r"numid=(\d+),iface=\w+,name='(.*)'", text).groups()
    items = re.findall(r"; Item #\d+ '(.*)'", text)
    words = re.search(r": values=(.*)", text)
    values = [
        word == "on" if word in ("on", "off") else items[int(word)] if items else int(word, 0)
        for word in (words[1].split(",") if words else [])
    ]
    limits = limits_db = None
    if found := re.search(r"values=\d+,min=(-?\d+),max=(-?\d+)", text):
        limits = int(found[1]), int(found[2])
    if found := re.search(r"dB\w+-min=(\S+?)dB,(max|step)=(\S+?)dB", text):
        low, other = float(found[1]), float(found[3])
        limits_db = low, other if found[2] == "max" else low + other * (limits[1] - limits[0])
    return Control(name, int(numid), values, limits, limits_db)


class Mixer:
    """`mixer(name)` reads a control and `mixer(name, value)` sets it.

    A name from ROLES takes decibels, or True for muted. ALSA's own names take raw values.
    """

    def __init__(self, board, card):
        self._board, self._card = board, card

    def _amixer(self, arguments: str) -> str:
        return self._board.sh(f"amixer -D hw:{self._card} {arguments}")

    @property
    def controls(self) -> list[Control]:
        entries = re.split(r"^(?=numid=)", self._amixer("contents"), flags=re.M)[1:]
        return [parse_control(entry) for entry in entries if ",iface=PCM," not in entry]

    @property
    def names(self) -> list[str]:
        return sorted(control.name for control in self.controls)

    def __getitem__(self, name: str) -> Control:
        controls = self.controls
        for control in controls:
            if re.fullmatch(ROLES.get(name, re.escape(name)), control.name):
                return control
        raise KeyError(f"no {name} among {[control.name for control in controls]}")

    def __call__(self, name: str, value=None):
        control = self[name]
        is_db, is_mute = (name in ROLES and name.endswith(end) for end in (".volume", ".mute"))
        if value is None:
            return control.db if is_db else not control.values[0] if is_mute else control.values[0]
        value = control.value_for(value) if is_db else not value if is_mute else value
        words = [
            ("on" if item else "off") if isinstance(item, bool) else str(item)
            for item in (value if isinstance(value, (list, tuple)) else [value])
        ]
        self._amixer(f"-q -- cset numid={control.numid} {shlex.quote(','.join(words))}")
