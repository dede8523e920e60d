# SPDX-License-Identifier: MIT
"""The virtual board, driven from Python. docs/testing.md is its manual."""
from .board import Board, CommandFailed
from .bus import BUSES
from .cache import BUILD, ROOT
from .machine import MachineDied
from .models import KERNELS, MODELS, SERIES
from .signal import NoSignal, Signal
from .sounds import Format, Sound, bursts, noise, silence, tone, wave_bytes, wave_file

__all__ = [
    "Board",
    "CommandFailed",
    "MachineDied",
    "BUILD",
    "BUSES",
    "KERNELS",
    "MODELS",
    "ROOT",
    "SERIES",
    "Format",
    "NoSignal",
    "Signal",
    "Sound",
    "bursts",
    "noise",
    "silence",
    "tone",
    "wave_bytes",
    "wave_file",
]
