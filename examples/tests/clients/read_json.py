"""Reads an agent's JSON with pymtconnect, and prints what that library understood.

Usage: read_json.py PORT
"""

import contextlib
import itertools
import json
import sys
from collections.abc import Iterable
from typing import Any

from pymtconnect import mtconnect_client as client  # type: ignore[import-untyped]


def page(header: Any, events: Iterable[Any], conditions: Iterable[Any]) -> object:
    return {
        "next": header.next_sequence,
        "events": [event.to_dict() for event in events],
        "conditions": [condition.to_dict() for condition in conditions],
    }


def read(url: str) -> object:
    # Each call names the URL, because the library's default is a public agent.
    header, devices = client.probe(url)
    stream = client.stream_sample(url, interval=10, from_seq=1, count=2)
    return {
        "bufferSize": header.buffer_size,
        "devices": [device.to_dict() for device in devices],
        "current": page(*client.current(url)),
        "sample": page(*client.sample(url, from_seq=1, count=100)),
        "stream": [page(*part) for part in itertools.islice(stream, 3)],
    }


def main() -> None:
    # The library prints its progress.
    with contextlib.redirect_stdout(sys.stderr):
        understood = read(f"http://127.0.0.1:{int(sys.argv[1])}")
    json.dump(understood, sys.stdout, default=str)


if __name__ == "__main__":
    main()
