"""Scores a tool's output against what the damage left."""

import struct
from collections import Counter
from typing import Callable, NamedTuple

from support import captures
from support.captures import Packet
from .cases import Case


class Score(NamedTuple):
    recovered: float  # from 0 to 1
    invented: int
    crashed: bool
    flaws: list[str]  # all that keeps the output from being perfect

    @property
    def rank(self) -> tuple[bool, float, int]:
        return not self.flaws, self.recovered, -self.invented


class Trust(NamedTuple):
    """How far the output of --partial drop can be trusted."""

    unmarked: int
    hidden: int
    doubted: float  # from 0 to 1
    flaws: list[str]


def find_invented(real: Counter[Packet], written: Counter[Packet]) -> list[Packet]:
    """Each real packet accounts for one written at most: its exact copy, or else one with its bytes or its time."""
    unclaimed = list((real - written).elements())
    strangers = list((written - real).elements())
    keys: list[Callable[[Packet], object]] = [lambda p: p.data.translate(None, b"\r\n"), lambda p: p.nanos]
    for key in keys:
        sources: dict[object, list[Packet]] = {}
        for packet in unclaimed:
            sources.setdefault(key(packet), []).append(packet)
        strangers = [p for p in strangers if not (p.data and sources.get(key(p)) and sources[key(p)].pop())]
        unclaimed = [packet for left in sources.values() for packet in left]
    return strangers


def brief(packet: Packet) -> str:
    return (f"link type {packet.linktype}, time {packet.nanos / 1e9:.6f}, "
            f"{len(packet.data)} of {packet.original_length} bytes, starting {packet.data[:16].hex()}")


def judge(output: bytes, case: Case, crashed: bool = False) -> Score:
    repaired = captures.read(output)
    written = Counter(repaired.packets)
    missing = list((Counter(case.expected) - written).elements())
    invented = find_invented(Counter(case.real), written)
    remaining = iter(repaired.packets)
    faults = {
        "the tool crashed or hung": crashed,
        f"a strict reader stops: {repaired.fault}": bool(repaired.fault),
        "the packets are out of order": not missing and not all(packet in remaining for packet in case.expected),
        "the output is not the original, byte for byte": case.exact not in (None, output),
    }
    flaws = [fault for fault, holds in faults.items() if holds]
    flaws += [f"invented: packet {repaired.packets.index(p) + 1} of the output, {brief(p)}" for p in invented[:10]]
    flaws += [f"missing: packet {case.real.index(p) + 1} before the damage, {brief(p)}" for p in missing[:10]]
    return Score(1 - len(missing) / len(case.expected), len(invented), crashed, flaws)


def is_soundly_framed(packet: Packet, case: Case) -> bool:
    """Whether the damaged capture has these bytes in a block with its trailer, or before a real record's lengths."""
    raw = case.unwrapped or case.raw
    # Some writers leave an FCS out of the original length.
    real_lengths = {(len(real.data), real.original_length - fcs) for real in case.real for fcs in (0, 4)}

    def is_framed(start: int, end: int, order: str) -> bool:
        if start >= 28:
            kind, size = struct.unpack_from(order + "II", raw, start - 28)
            if kind == 6 and raw[start - 32 + size:start - 28 + size] == raw[start - 24:start - 20]:
                return True
        if end + 16 > len(raw):
            return end == len(raw)
        return struct.unpack_from(order + "II", raw, end + 8) in real_lengths

    start = -1
    while packet.data and (start := raw.find(packet.data, start + 1)) >= 0:
        if any(is_framed(start, start + len(packet.data), order) for order in "<>"):
            return True
    return False


def judge_trust(output: bytes, trusted_output: bytes, case: Case) -> Trust:
    """`trusted_output` is that of --partial drop. Its invented packets are not counted here again."""
    real, trusted = Counter(case.real), Counter(captures.read(trusted_output).packets)
    wrong = list((trusted - real - Counter(find_invented(real, trusted))).elements())
    linktype_of = {packet.data: packet.linktype for packet in case.real}
    relabelled = {packet for packet in wrong if linktype_of.get(packet.data, packet.linktype) != packet.linktype}
    unmarked = [packet for packet in wrong if packet in relabelled or not is_soundly_framed(packet, case)]
    doubted = (Counter(case.expected) & Counter(captures.read(output).packets)) - trusted
    return Trust(len(unmarked), len(wrong) - len(unmarked), sum(doubted.values()) / len(case.expected),
                 [f"unmarked: {brief(packet)}" for packet in unmarked[:10]])
