"""What the programs that write captures get wrong, or do in their own way."""

from functools import partial
from random import Random
from typing import Callable, NamedTuple, Optional

from support import traffic
from support.captures import NANOS, Capture, Packet, Record, Style, padded
from .cases import PAGE, Case, Kinds, has_one_link, header_is_inferable, lossless, splice, spots, weave, whole
from .storage_damage import garbage_sectors

WRITERS, OLD_DIALECTS = Kinds(), Kinds()


@WRITERS.add
def small_snaplen(capture: Capture, rng: Random) -> Optional[Case]:
    pack, at = capture.style.pack, 16
    if capture.format == "pcapng":
        interface = int.from_bytes(capture.raw[4:8], "little" if capture.order == "<" else "big")
        if capture.raw[interface:interface + 4] != pack("I", 1):
            return None
        at = interface + 12
    return splice(capture, [(at, at + 4, pack("I", 48))])


@WRITERS.add
def reserved_bits(capture: Capture, rng: Random) -> Optional[Case]:
    pack, link = capture.style.pack, capture.packets[0].linktype | 1 << rng.choice([16, 19, 25, 27])
    edits = [(8, 16, pack("iI", -3600, 6)), (20, 24, pack("I", link))]
    return splice(capture, edits) if capture.format == "pcap" else None


@WRITERS.add
def inserted_text(capture: Capture, rng: Random) -> Case:
    return splice(capture, [(at, at, b"Got %d\r" % rng.randrange(10**5)) for at in spots(capture, rng)])


@WRITERS.add
def concatenated(capture: Capture, rng: Random) -> Case:
    at = rng.choice(capture.records[2:]).start
    return splice(capture, [(at, at, capture.header)])


@WRITERS.add
def restarted_writer(capture: Capture, rng: Random) -> Case:
    """Killed inside a record, then started again on the same file."""
    start, end, _ = rng.choice(capture.records[2:-2])
    return splice(capture, [(rng.randrange(start + 1, end), end, capture.header)])


def stranger(rng: Random) -> Capture:
    """A capture of any format, byte order, time unit and link type."""
    profile = traffic.PROFILES[rng.choice(["ethernet", "raw-ip", "cooked", "radiotap"])]
    return Style(rng.choice(["pcap", "pcapng"]), rng.choice("<>"), rng.random() < 0.5).write(profile.packets(rng, 30))


@WRITERS.add
def joined_strangers(capture: Capture, rng: Random) -> Case:
    return weave([whole(capture), whole(stranger(rng)), whole(stranger(rng))])


@WRITERS.add
def cut_and_joined(capture: Capture, rng: Random) -> Case:
    return weave([(capture, 0, spots(capture, rng)[0]), whole(stranger(rng))])


def writers(capture: Capture) -> tuple[Capture, Capture]:
    """Two programs that each saw half of the packets."""
    return capture.style.write(capture.packets[::2]), capture.style.write(capture.packets[1::2])


@WRITERS.add
def two_writers(capture: Capture, rng: Random) -> Optional[Case]:
    """Header, header, body, body."""
    if not has_one_link(capture):
        return None
    pair = writers(capture)
    return weave([(w, 0, len(w.header)) for w in pair] + [(w, len(w.header), len(w.raw)) for w in pair])


@WRITERS.add
def appending_writers(capture: Capture, rng: Random) -> Optional[Case]:
    """Two programs append their buffers in turn."""
    if not has_one_link(capture):
        return None
    pair = writers(capture)
    return weave([(w, at, at + PAGE) for at in range(0, min(len(w.raw) for w in pair), PAGE) for w in pair])


@WRITERS.add
def overwriting_writers(capture: Capture, rng: Random) -> Optional[Case]:
    """Two programs write at their own offsets, and each run belongs to the one that came last."""
    if not has_one_link(capture):
        return None
    pair, run = writers(capture), 2 * PAGE
    return weave([(pair[at // run % 2], at, at + run) for at in range(0, min(len(w.raw) for w in pair), run)])


class Dialect(NamedTuple):
    magic: int = 0xA1B2C3D4
    minor_version: int = 4
    nano: bool = False
    fields: str = "IIII"  # of a record header; a vendor's own fields are zero, as editcap writes them
    header_suffix: bytes = b""
    ethernet: int = traffic.ETHERNET  # the number that it gives Ethernet
    swapped_lengths: bool = False


DIALECTS = {
    "wide-timeval": Dialect(fields="QQII"),
    "nanos-as-micros": Dialect(nano=True),
    "version-2.2": Dialect(minor_version=2, swapped_lengths=True),
    "kuznetzov": Dialect(magic=0xA1B2CD34, fields="IIII8x"),
    "nokia": Dialect(fields="IIII4x"),
    "red-hat-6.1": Dialect(fields="IIII8x"),
    "suse-6.3": Dialect(magic=0xA1B2CD34, fields="IIII12x"),
    "aix": Dialect(minor_version=2, nano=True, ethernet=6),
    "ixia": Dialect(magic=0x1C0001AB, header_suffix=bytes(4)),
}


def translate(dialect: Dialect, capture: Capture) -> Optional[Capture]:
    """The capture as the dialect writes it. Vendors wrote Ethernet; nanoseconds show only in a clock with fractions."""
    style, packets = capture.style, capture.packets
    if capture.format != "pcap" or packets[0].linktype != traffic.ETHERNET:
        return None
    if not any(p.nanos % NANOS >= 10**6 for p in packets) if dialect.nano else style.nano:
        return None
    sliced = any(len(packet.data) < packet.original_length for packet in packets)
    if sliced and dialect.minor_version < 3 and not dialect.swapped_lengths:
        return None  # readers swap the lengths of this version, so only equal ones have one meaning
    header = style.pack("IHHIIII", dialect.magic, 2, dialect.minor_version, 0, 0, style.snaplen, dialect.ethernet)
    raw, records = bytearray(header + dialect.header_suffix), []
    for packet in packets:
        seconds, nanos = divmod(packet.nanos, NANOS)
        lengths = [len(packet.data), packet.original_length][::-1 if dialect.swapped_lengths else 1]
        start = len(raw)
        raw += style.pack(dialect.fields, seconds, nanos if dialect.nano else nanos // 1000, *lengths) + packet.data
        records.append(Record(start, len(raw), packet))
    return Capture(bytes(raw), "pcap", records)


def in_dialect(dialect: Dialect, capture: Capture, rng: Random) -> Optional[Case]:
    translated = translate(dialect, capture)
    return lossless(capture, translated.raw) if translated else None


OLD_DIALECTS.update({name: partial(in_dialect, dialect) for name, dialect in DIALECTS.items()})


@OLD_DIALECTS.add
def damaged_dialect(capture: Capture, rng: Random) -> Optional[Case]:
    translated = translate(DIALECTS[rng.choice(["kuznetzov", "wide-timeval", "nokia"])], capture)
    return garbage_sectors(translated, rng) if translated else None


def with_blocks(capture: Capture, rng: Random, write: Callable[[Style, Packet], bytes]) -> Optional[Case]:
    """pcapng from a writer whose bug shows in every packet block, or in one of ten."""
    if capture.format != "pcapng" or not has_one_link(capture):
        return None
    style, share = capture.style, rng.choice([0.1, 1])
    blocks = (write(style, p) if rng.random() < share else style.record(p) for p in capture.packets)
    return lossless(capture, style.header([capture.packets[0].linktype]) + b"".join(blocks))


def relabel(style: Style, block: bytes, leading: int, trailing: int) -> bytes:
    """The block with these numbers added to its two lengths."""
    return block[:4] + style.pack("I", len(block) + leading) + block[8:-4] + style.pack("I", len(block) + trailing)


@WRITERS.add
def long_block_lengths(capture: Capture, rng: Random) -> Optional[Case]:
    excess = rng.choice([4, 12])
    leading, trailing = rng.choice([(excess, excess), (excess, 0), (0, excess)])
    return with_blocks(capture, rng, lambda style, packet: relabel(style, style.record(packet), leading, trailing))


@WRITERS.add
def unpadded_blocks(capture: Capture, rng: Random) -> Optional[Case]:
    def write(style: Style, packet: Packet) -> bytes:
        return relabel(style, style.record(packet)[:28] + packet.data + bytes(4), 0, 0)

    return with_blocks(capture, rng, write)


@WRITERS.add
def overrunning_options(capture: Capture, rng: Random) -> Optional[Case]:
    def write(style: Style, packet: Packet) -> bytes:
        return style.record(packet, options=style.pack("HH", 1, rng.randrange(20, 2000)) + padded(b"a comment"))

    return with_blocks(capture, rng, write)


@WRITERS.add
def unknown_interface(capture: Capture, rng: Random) -> Optional[Case]:
    """The writer counts interfaces from one, or uses the system's index."""
    index = rng.choice([1, 3])
    case = with_blocks(capture, rng, lambda style, packet: style.record(packet, index))
    return case if header_is_inferable(capture) else None


def behead(capture: Capture, victims: list[Record], rng: Random) -> Case:
    return splice(capture, [(record.start, record.start + 32, rng.randbytes(32)) for record in victims])


@WRITERS.add
def capture_in_payload(capture: Capture, rng: Random) -> Optional[Case]:
    """Records inside payloads look like packets to a repair that has lost its place. They are not."""
    if not has_one_link(capture):
        return None
    week, size = 7 * 86400 * NANOS, 1200
    decoys = [Packet(p.linktype, abs(p.nanos - week) + 1000, 90, rng.randbytes(90)) for p in capture.packets * 12]
    inner = capture.style.write(decoys).raw
    loads = [p.data + inner[index * size:(index + 1) * size] for index, p in enumerate(capture.packets)]
    outer = capture.style.write([p._replace(data=d, original_length=len(d)) for p, d in zip(capture.packets, loads)])
    return behead(outer, rng.sample(outer.records[2:-2], 2), rng)


@WRITERS.add
def capture_downloaded(capture: Capture, rng: Random) -> Optional[Case]:
    """The same with real decoys: the capture itself is fetched over HTTP, a minute after it was taken."""
    frames = [(traffic.ETHERNET, traffic.frame(traffic.ETHERNET, datagram, rng))
              for datagram in traffic.download(rng, capture.raw[:60_000])]
    outer = capture.style.write(traffic.stamp(frames, rng, capture.packets[-1].nanos + 60 * NANOS))
    carriers = [record for record in outer.records[6:] if len(record.packet.data) > traffic.SEGMENT_BYTES]
    return behead(outer, rng.sample(carriers, 2), rng) if len(carriers) >= 2 else None
