# SPDX-License-Identifier: MIT
"""The contestants. Each plugs in, has `stream()` start the host, and returns its processes."""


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
