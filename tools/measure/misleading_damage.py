"""Damage that suggests a wrong repair, and damage that the framing does not show at all."""

import struct
from random import Random
from typing import Optional

from support import traffic
from support.captures import NANOS, Capture, Packet
from .cases import Case, Edit, Kinds, flip, has_one_link, header_is_inferable, lossless, splice, weave, whole
from .storage_damage import SECTOR, dropped_bytes, fragment, garbage_sectors

MISLEADING, PAYLOADS = Kinds(), Kinds()
PROTOCOL_HEADER_BYTES = 100  # the most that the link, IP and TCP headers of a packet here take


def is_ethernet(capture: Capture) -> bool:
    return {packet.linktype for packet in capture.packets} == {traffic.ETHERNET}


@MISLEADING.add
def false_chain(capture: Capture, rng: Random) -> Optional[Case]:
    """After four lost bytes, each original length is read as a captured one. The address behind it, which is here
    that of a virtual machine, passes for an original length."""
    if not is_ethernet(capture):
        return None
    guest = capture.style.write([p._replace(data=b"\0\x50\x56\0"[:len(p.data)] + p.data[4:]) for p in capture.packets])
    end = rng.choice(guest.records[2:len(guest.records) // 2]).end - rng.randrange(8, 12)
    return splice(guest, [(end - 4, end, b"")])


@MISLEADING.add
def interleaved_records(capture: Capture, rng: Random) -> Optional[Case]:
    """Two threads each write a record's header, and then each its packet."""
    if capture.format != "pcap":
        return None
    index = rng.randrange(2, len(capture.records) - 3)
    first, second = capture.records[index:index + 2]
    moved = capture.raw[second.start:second.start + 16] + first.packet.data
    return lossless(capture, splice(capture, [(first.start + 16, second.start + 16, moved)]).raw)


@MISLEADING.add
def short_original_lengths(capture: Capture, rng: Random) -> Optional[Case]:
    """The writer takes an FCS off the original length only, and the disk has bad sectors. A repair raises it."""
    if any(len(packet.data) != packet.original_length or len(packet.data) < 5 for packet in capture.packets):
        return None
    short = capture.style.write([p._replace(original_length=len(p.data) - 4) for p in capture.packets])
    case = garbage_sectors(short, rng)
    return Case(case.raw, [p._replace(original_length=len(p.data)) for p in case.expected], capture.packets)


@MISLEADING.add
def header_in_other_order(capture: Capture, rng: Random) -> Optional[Case]:
    """The writer copied its file header from a machine of the other byte order."""
    if capture.format != "pcap":
        return None
    other = ">" if capture.order == "<" else "<"
    fields = struct.unpack_from(capture.order + "IHHIIII", capture.raw)
    return lossless(capture, struct.pack(other + "IHHIIII", *fields) + capture.raw[24:])


@MISLEADING.add
def headers_only_fragment(capture: Capture, rng: Random) -> Optional[Case]:
    """A later piece of a capture whose snaplen leaves no checksum to test."""
    if not header_is_inferable(capture):
        return None
    return fragment(capture.style.write([p._replace(data=p.data[:80]) for p in capture.packets]), rng)


@MISLEADING.add
def second_header_lost(capture: Capture, rng: Random) -> Optional[Case]:
    """Two captures of one link were joined, and the sector where they meet is zeroed."""
    if not is_ethernet(capture):
        return None
    style = capture.style._replace(format=rng.choice(["pcap", "pcapng"]), order=rng.choice("<>"))
    second = style.write(traffic.PROFILES["ethernet"].packets(rng, 40))
    case = weave([whole(capture), (second, SECTOR, len(second.raw))])
    return case._replace(raw=capture.raw + bytes(SECTOR) + second.raw[SECTOR:])


@MISLEADING.add
def one_interface_lost(capture: Capture, rng: Random) -> Optional[Case]:
    """Of two interfaces, the first one's description is overwritten. The second must not take its packets."""
    if capture.format != "pcapng" or not is_ethernet(capture) or not header_is_inferable(capture):
        return None
    tunnel = traffic.PROFILES["raw-ip"].packets(rng, 30)
    tunnel = [p._replace(nanos=rng.choice(capture.packets).nanos + 1000) for p in tunnel]
    both = capture.style.write(capture.packets[:1] + sorted(capture.packets[1:] + tunnel, key=lambda p: p.nanos))
    section = len(capture.style.header([]))
    size = len(capture.style.header([traffic.ETHERNET])) - section
    return splice(both, [(section, section + size, rng.randbytes(size))])


@MISLEADING.add
def clock_from_boot(capture: Capture, rng: Random) -> Optional[Case]:
    """Short writes on a device without a date, where small numbers pass for times."""
    if not has_one_link(capture):
        return None
    packets: list[Packet] = [p._replace(nanos=3 * NANOS + n * 911_000) for n, p in enumerate(capture.packets)]
    return dropped_bytes(capture.style.write(packets), rng)


@MISLEADING.add
def every_fourth_record(capture: Capture, rng: Random) -> Case:
    """So many small faults that few records in a row are whole."""
    def fault(at: int, size: int) -> Edit:
        return rng.choice([(at, at + size, b""), (at, at, rng.randbytes(size)), (at, at + size, rng.randbytes(size))])

    victims = rng.sample(capture.records[2:-2], len(capture.records) // 4)
    return splice(capture, [fault(rng.randrange(r.start, r.end), rng.randrange(1, 33)) for r in victims])


def payload_offsets(capture: Capture, rng: Random, size: int) -> list[int]:
    """In up to four packets, the start of `size` bytes of payload."""
    long = [r for r in capture.records if len(r.packet.data) > PROTOCOL_HEADER_BYTES + size]
    return [capture.raw.index(r.packet.data, r.start) + rng.randrange(PROTOCOL_HEADER_BYTES, len(r.packet.data) - size)
            for r in rng.sample(long, min(4, len(long)))]


@PAYLOADS.add
def flipped_payload_bits(capture: Capture, rng: Random) -> Case:
    return splice(capture, [flip(capture, at, rng) for at in payload_offsets(capture, rng, 1)])


@PAYLOADS.add
def overwritten_payloads(capture: Capture, rng: Random) -> Case:
    return splice(capture, [(at, at + 256, rng.randbytes(256)) for at in payload_offsets(capture, rng, 256)])
