# SPDX-License-Identifier: MIT
"""The contestants. Each plugs in, has `stream()` start the host, and returns its processes."""
import shutil
from pathlib import Path

from vboard.userland import libraries

LIBRARIES = Path("/usr/lib/x86_64-linux-gnu")
PIPEWIRE_LINKS = [
    ("usb-out:capture_FL", "dac:playback_FL"),
    ("usb-out:capture_FR", "dac:playback_FR"),
    ("adc:capture_FL", "usb-in:playback_MONO"),
]


def ours(config: dict):
    def start(board, stream):
        headset = board.start(config, patched=config.get("transport") != "kernel")
        stream()
        return [headset]

    return start


def no_bridge(board, stream):
    board.start_peer("uac1")
    stream()
    return []


def alsaloop(function: str, **options):
    def start(board, stream):
        peer = board.start_peer(function)
        stream()  # First, since alsaloop spins while the host is idle.
        board.sleep(0.2)
        peer.bridge(**options)
        return peer.bridges

    return start


def has_pipewire() -> bool:
    return bool(shutil.which("pipewire")) and (LIBRARIES / "spa-0.2/alsa").exists()


def pipewire(board, stream):
    modules = "rt protocol-native access adapter link-factory client-node client-device metadata"
    plugins = [
        LIBRARIES / f"pipewire-0.3/libpipewire-module-{name}.so"
        for name in f"{modules} session-manager".split()
    ] + [
        LIBRARIES / f"spa-0.2/{name}/libspa-{name}.so"
        for name in "alsa audioconvert audiomixer support".split()
    ]
    files = {file for plugin in plugins for file in [plugin, *libraries(plugin)]}
    for file in sorted(files | {Path("/usr/share/pipewire/client.conf")}):
        if not board.exists(str(file)):
            board.install(file, str(file))
    for program in "pipewire", "pw-link":
        board.install(Path(shutil.which(program)))
    config = board.install(Path(__file__).with_name("pipewire.conf"))

    board.start_peer("uac1")
    stream()
    daemon = board.spawn(f"XDG_RUNTIME_DIR=/run exec pipewire -c {config}")
    board.sleep(0.5)
    if not daemon.running:
        raise RuntimeError(f"PipeWire did not start:\n{daemon.output}")
    for source, sink in PIPEWIRE_LINKS:
        board.sh(f"XDG_RUNTIME_DIR=/run pw-link {source} {sink}")
    return [daemon]
