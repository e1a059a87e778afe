"""A damaged capture with the packets that a perfect repair gives back, and the means of making one."""

from bisect import bisect_left
from random import Random
from typing import Callable, NamedTuple, Optional, TypeVar

from support import traffic
from support.captures import Capture, Packet

# Link types that can be told apart from packet bytes alone.
INFERABLE_LINKTYPES = {
    traffic.NULL, traffic.ETHERNET, traffic.RAW, traffic.WIFI, traffic.SLL, traffic.RADIOTAP, traffic.SLL2}
PAGE = 4096
Span = tuple[int, int]
Edit = tuple[int, int, bytes]  # the bytes [begin, end), and what replaces them
Piece = tuple[Capture, int, int]


class Case(NamedTuple):
    raw: bytes
    expected: list[Packet]  # the survivors, in order
    real: list[Packet]  # every packet before the damage
    exact: Optional[bytes] = None  # the one right output, where there is one
    unwrapped: Optional[bytes] = None  # the damaged capture, where `raw` has layers around it


Kind = Callable[[Capture, Random], Optional[Case]]  # None: the kind does not apply to this capture
AnyKind = TypeVar("AnyKind", bound=Kind)


class Kinds(dict[str, Kind]):
    """Kinds of damage by name."""

    def add(self, function: AnyKind) -> AnyKind:
        self[function.__name__.replace("_", "-")] = function
        return function


def lossless(capture: Capture, raw: bytes, exact: bool = False) -> Case:
    """Damage that every packet survives."""
    return Case(raw, capture.packets, capture.packets, capture.raw if exact else None)


def untouched(capture: Capture, spans: list[Span]) -> list[Packet]:
    """The packets whose records no span overlaps. Spans are sorted and apart; an empty one is an insertion point."""
    def touched(start: int, end: int) -> bool:
        before = bisect_left(spans, (end,))
        return before > 0 and spans[before - 1][1] > start

    return [record.packet for record in capture.records if not touched(record.start, record.end)]


def splice(capture: Capture, edits: list[Edit]) -> Case:
    """Makes the edits, leaving out any that overlaps an earlier one."""
    parts, spans, done = [], [], 0
    for begin, end, new in sorted(edits):
        if begin >= done:
            parts += [capture.raw[done:begin], new]
            spans.append((begin, end))
            done = end
    return Case(b"".join(parts) + capture.raw[done:], untouched(capture, spans), capture.packets)


def weave(pieces: list[Piece]) -> Case:
    """Joins stretches of captures. A packet survives where one stretch holds all of its record."""
    raw = b"".join(capture.raw[begin:end] for capture, begin, end in pieces)
    expected = [r.packet for source, begin, end in pieces for r in source.records if begin <= r.start and r.end <= end]
    sources = {id(source): source for source, _, _ in pieces}
    return Case(raw, expected, [packet for source in sources.values() for packet in source.packets])


def whole(capture: Capture) -> Piece:
    return capture, 0, len(capture.raw)


def somewhere(capture: Capture, rng: Random) -> int:
    """An offset past the second record and before the last one."""
    return rng.randrange(capture.records[2].start, capture.records[-1].start)


def spots(capture: Capture, rng: Random) -> list[int]:
    """About one offset for every forty packets, twelve at most."""
    return [somewhere(capture, rng) for _ in range(min(12, 1 + len(capture.records) // 40))]


def flip(capture: Capture, at: int, rng: Random) -> Edit:
    return at, at + 1, bytes([capture.raw[at] ^ 1 << rng.randrange(8)])


def has_one_link(capture: Capture) -> bool:
    return len({packet.linktype for packet in capture.packets}) == 1


def header_is_inferable(capture: Capture) -> bool:
    """Whether the packets alone settle the link type and the time unit."""
    dated = all(10**18 < packet.nanos < 2 * 10**18 for packet in capture.packets)
    return dated and has_one_link(capture) and capture.packets[0].linktype in INFERABLE_LINKTYPES
