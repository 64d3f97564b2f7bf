"""Ports for the servers that tests and benchmarks start."""

import os
import socket

# Below the range that Linux gives to outgoing connections, so that none takes a port meanwhile.
FIRST, LAST = 12000, 32000
BLOCK = 16

_claims: list[socket.socket] = []


def _claim(block: int) -> bool:
    """Keeps other test processes off a block, for as long as this one lives."""
    claim = socket.socket(socket.AF_UNIX)
    try:
        claim.bind(f"\0flexm-test-ports-{block}")
    except OSError:
        claim.close()
        return False
    _claims.append(claim)
    if len(_claims) > 200:
        _claims.pop(0).close()
    return True


def _is_free(port: int) -> bool:
    with socket.socket() as probe:
        try:
            probe.bind(("127.0.0.1", port))
        except OSError:
            return False
    return True


def free_ports(count: int = 1) -> int:
    """Gives the first of `count` free ports in a row."""
    starts = list(range(FIRST, LAST - count, BLOCK))
    turn = os.getpid() * 37 % len(starts)
    for first in starts[turn:] + starts[:turn]:
        ports = range(first, first + count)
        if all(map(_claim, ports[::BLOCK])) and all(map(_is_free, ports)):
            return first
    raise OSError(f"no {count} ports in a row are free")
