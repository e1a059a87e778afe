"""The inputs of tools/bench. Each repeats a tile of a few megabytes, so that gigabytes are written at disk speed."""

import itertools
import os
import subprocess
import tempfile
from functools import cache, partial
from pathlib import Path
from random import Random
from typing import Callable, Iterable, Iterator, Optional

from support import captures, traffic
from support.captures import Packet, Style

MIB = 1 << 20
TILE_BYTES = 4 * MIB  # beyond the window of gzip, of zstd's default level, and of the search for repeats
# Early in its second, and in microseconds a multiple of 2^32: in either format, all times of a tile share their first
# field. That field's bytes are unlike any length, so they can be replaced wherever they stand.
EPOCH_NANOS = (0x60B7F << 32) * 1000
SMALL_FILES, SMALL_FILE_PACKETS = 10_000, 20
Workload = Callable[[Style, int], Iterable[bytes]]  # about that many bytes, in pieces


# Ethernet packets that stand in for the made-up ones of mixed sizes, if there are any.
real_packets: list[Packet] = []


def use_packets_of(folder: Path) -> None:
    """Takes the whole Ethernet packets of every valid capture under `folder`."""
    for path in sorted(path for path in folder.rglob("*") if path.is_file()):
        capture = captures.read(path.read_bytes())
        real_packets.extend(packet for packet in capture.packets if not capture.fault and is_whole_ethernet(packet))


def is_whole_ethernet(packet: Packet) -> bool:
    return packet.linktype == traffic.ETHERNET and 14 <= len(packet.data) == packet.original_length


def payloads(small: bool) -> Iterator[bytes]:
    rng = Random(1)
    if real_packets and not small:
        yield from (packet.data for packet in itertools.cycle(real_packets))
    for datagram in traffic.datagrams(rng, 30 if small else traffic.SEGMENT_BYTES):
        data = traffic.frame(traffic.ETHERNET, datagram, rng)
        if not small or 60 <= len(data) <= 90:
            yield data


@cache
def frames(small: bool, size: int) -> list[Packet]:
    packets = list[Packet]()
    for data in payloads(small):
        packets.append(Packet(traffic.ETHERNET, EPOCH_NANOS + 10_000 * len(packets), len(data), data))
        size -= len(data) + 16
        if size <= 0:
            break
    return packets


def header(style: Style) -> bytes:
    return style.header([traffic.ETHERNET])


def tiled(style: Style, size: int, tile: bytes, start: Optional[bytes] = None) -> Iterator[bytes]:
    """A header, and copies of the tile whose times go on rising."""
    # The first field of a time, and how much it grows from tile to tile. pcapng may have microseconds and nanoseconds.
    high_micros = EPOCH_NANOS // 1000 >> 32
    clocks = {EPOCH_NANOS // 10**9: 1} if style.format == "pcap" else {high_micros: 1, 1000 * high_micros: 1000}
    clocks = {first: step for first, step in clocks.items() if style.pack("I", first) in tile}
    yield start or header(style)
    for index in range(max(1, round(size / len(tile)))):
        copy = tile
        for first, step in clocks.items():
            copy = copy.replace(style.pack("I", first), style.pack("I", first + index * step))
        yield copy


def records(style: Style, size: int, small: bool = False) -> bytes:
    return b"".join(map(style.record, frames(small, min(size, TILE_BYTES))))


def mixed(style: Style, size: int) -> Iterator[bytes]:
    return tiled(style, size, records(style, size))


def small_packets(style: Style, size: int) -> Iterator[bytes]:
    return tiled(style, size, records(style, size, small=True))


def varied(record: Callable[[Style, Packet, Random], bytes], style: Style, size: int,
           small: bool = False, start: Optional[bytes] = None) -> Iterator[bytes]:
    """The same packets, each as `record` writes it."""
    rng = Random(4)
    tile = b"".join(record(style, packet, rng) for packet in frames(small, min(size, TILE_BYTES)))
    return tiled(style, size, tile, start)


def jittered(packet: Packet, rng: Random) -> Packet:
    """As from a card with several queues: about one packet in three is older than the one before it."""
    return packet._replace(nanos=packet.nanos + 1000 * rng.randrange(50))


def with_flags(style: Style, packet: Packet, rng: Random) -> bytes:
    return style.record(packet, options=style.options({2: style.pack("I", rng.choice((1, 2)))}))


def with_comment(style: Style, packet: Packet, rng: Random) -> bytes:
    return style.record(packet, options=style.options({1: b"process %d, rule allow-web" % rng.randrange(30_000)}))


def with_statistics(style: Style, packet: Packet, rng: Random) -> bytes:
    statistics = style.block(5, bytes(12) + style.options({4: style.pack("Q", 1)}))
    return style.record(packet) + (statistics if rng.randrange(100) == 0 else b"")


def simple_packet(style: Style, packet: Packet, rng: Random) -> bytes:
    return style.block(3, style.pack("I", packet.original_length) + packet.data)


def two_clocks(style: Style, size: int) -> Iterator[bytes]:
    def record(style: Style, packet: Packet, rng: Random) -> bytes:
        interface = rng.randrange(2)
        return style._replace(nano=interface == 1).record(packet, interface)

    nanoseconds = style.block(1, style.pack("HHI", traffic.ETHERNET, 0, style.snaplen) + style.options({9: b"\x09"}))
    return varied(record, style, size, start=header(style) + nanoseconds)


def littered(style: Style, size: int) -> Iterator[bytes]:
    """64 bytes in every 4 KiB are overwritten with garbage."""
    rng, tile = Random(5), bytearray(records(style, size))
    for at in range(4096, len(tile) - 4096, 4096):
        tile[at:at + 64] = rng.randbytes(64)
    return tiled(style, size, bytes(tile))


def cut_tail(style: Style, size: int) -> Iterator[bytes]:
    yield from mixed(style, size)
    yield style.record(Packet(traffic.ETHERNET, 2 * EPOCH_NANOS, 1000, b"\xff" * 1000))[:500]


def damaged(style: Style, size: int) -> Iterator[bytes]:
    """In each megabyte, two kilobytes are garbage, zeros or missing."""
    rng, tile = Random(2), bytearray(records(style, size))
    for index, at in enumerate(range(min(MIB, len(tile)) // 2, len(tile) - 4096, MIB)):
        tile[at:at + 2048] = [rng.randbytes(2048), bytes(2048), b""][index % 3]
    return tiled(style, size, bytes(tile))


def searched(cell: Callable[[Style, Random], bytes], style: Style, size: int) -> Iterator[bytes]:
    """A good header and a few packets, and then cells in which a repair must look for more."""
    rng, tile = Random(3), bytearray()
    while len(tile) < min(size, MIB):
        tile += cell(style, rng)
    yield header(style) + records(style, 8192)
    for at in range(0, size, len(tile)):
        yield bytes(tile[:size - at])


def record_start(style: Style, caplen: int) -> bytes:
    """The fields before a packet's bytes, with a believable time."""
    ticks, lengths = EPOCH_NANOS // 1000 + 500_000, style.pack("II", caplen, caplen)
    if style.format == "pcap":
        return style.pack("II", *divmod(ticks, 10**6)) + lengths
    return style.pack("5I", 6, 32 + caplen + -caplen % 4, 0, *divmod(ticks, 1 << 32)) + lengths


def near_record(style: Style, rng: Random) -> bytes:
    """The start of a long record with a true IP header. Only its checksum or its successor gives it away."""
    size = rng.randrange(30_000, 65_000)
    sender, receiver = (traffic.Host.draw(rng, False, 80) for _ in range(2))
    ip = b"\x45\0" + size.to_bytes(2, "big") + b"\0\0\x40\0\x40\x06"
    ip += traffic.checksum(ip + sender.address + receiver.address) + sender.address + receiver.address
    return record_start(style, size + 14) + b"\2" * 12 + b"\x08\0" + ip + b"\1"


def near_chain(style: Style, rng: Random) -> bytes:
    """Record headers side by side. Each leads to another, and one in four is spoilt, so chains break late."""
    cell_bytes = 16 if style.format == "pcap" else 32
    cell = record_start(style, cell_bytes * rng.randrange(4, 90)).ljust(cell_bytes, b"\1")
    return cell if rng.random() < 0.75 else rng.randbytes(cell_bytes)


def short_run(style: Style, rng: Random) -> bytes:
    """The framing is found and lost again every few small packets."""
    return b"".join(map(style.record, rng.sample(frames(True, 65536), rng.randrange(1, 4)))) + rng.randbytes(3)


def tiny_record(style: Style, nanos: int) -> bytes:
    return style.record(Packet(traffic.ETHERNET, nanos, 4, b"abcd")) + b"\xff"


def tiny_records(style: Style, rng: Random) -> bytes:
    """Four bytes of packet and a stray one, so that the framing is lost and found at every record."""
    return tiny_record(style, EPOCH_NANOS + rng.randrange(10**6) * 1000)


def backward_records(style: Style, size: int) -> Iterator[bytes]:
    """The same, each older than the last, so that each may be a payload."""
    seconds = itertools.count(1)
    return searched(lambda style, rng: tiny_record(style, EPOCH_NANOS - next(seconds) * 10**9), style, size)


def line_feeds(style: Style, size: int) -> Iterator[bytes]:
    """Tiny packets with a line feed wherever one fits, behind a terminal."""
    record = style.record(Packet(traffic.ETHERNET, EPOCH_NANOS + 10_000, 10, b"\n" * 10))
    yield header(style).replace(b"\n", b"\r\n")
    tile = record.replace(b"\n", b"\r\n") * 1024
    yield from itertools.repeat(tile, max(1, size // len(tile)))


def compressed(program: str, style: Style, size: int) -> Iterator[bytes]:
    yield subprocess.run([program, "-c"], input=b"".join(mixed(style, size)), capture_output=True, check=True).stdout


def programs(size: int) -> bytes:
    """The system's own, whose tables of small numbers read as records."""
    found = bytearray()
    for path in itertools.cycle(sorted(Path("/usr/bin").iterdir())):
        if len(found) >= size:
            break
        if path.is_file() and not path.is_symlink() and os.access(path, os.R_OK):
            found += path.read_bytes()[:4 * MIB]
    return bytes(found[:size])


def image_files(style: Style, size: int) -> list[bytes]:
    """Random bytes and programs, a third of `size` each, around a small capture."""
    return [Random(6).randbytes(size // 3), header(style) + records(style, 65536), programs(size // 3)]


def ext4_image(style: Style, size: int) -> Iterator[bytes]:
    with tempfile.TemporaryDirectory() as files, tempfile.NamedTemporaryFile() as image:
        for index, data in enumerate(image_files(style, size)):
            Path(files, str(index)).write_bytes(data)
        subprocess.run(["/sbin/mke2fs", "-qF", "-t", "ext4", "-b", "4096", "-d", files, image.name, f"{size // 1024}k"],
                       capture_output=True, check=True)
        yield Path(image.name).read_bytes()


HOSTILE: dict[str, Workload] = {
    "near-records": partial(searched, near_record),
    "near-chains": partial(searched, near_chain),
    "short-runs": partial(searched, short_run),
    "tiny-records": partial(searched, tiny_records),
    "backward-records": backward_records,
    "line-feeds": line_feeds,
    "small-numbers": partial(searched, lambda style, rng: traffic.table(rng, 4096) + b"\xfe"),
    "stray-headers": partial(searched, lambda style, rng: header(style) + rng.randbytes(rng.randrange(4))),
}
WORKLOADS: dict[str, Workload] = {
    "mixed": mixed,
    "small-packets": small_packets,
    "big-endian": lambda style, size: mixed(style._replace(order=">"), size),
    "out-of-order": partial(varied, lambda style, packet, rng: style.record(jittered(packet, rng))),
    "sliced": partial(varied, lambda style, packet, rng: style.record(packet._replace(data=packet.data[:96]))),
    "short-originals": partial(
        varied, lambda style, packet, rng: style.record(packet._replace(original_length=len(packet.data) - 4))),
    "flags": partial(varied, with_flags),
    "small-flags": partial(
        varied, lambda style, packet, rng: with_flags(style, jittered(packet, rng), rng), small=True),
    "comments": partial(varied, with_comment),
    "two-clocks": two_clocks,
    "simple-packets": partial(varied, simple_packet),
    "statistics": partial(varied, with_statistics),
    "littered": littered,
    "cut-tail": cut_tail,
    "damaged": damaged,
    "random": partial(searched, lambda style, rng: rng.randbytes(MIB)),
    "zeros": partial(searched, lambda style, rng: bytes(MIB)),
    "image": lambda style, size: [bytes(size // 3), *image_files(style, size)],
    "ext4": ext4_image,
    "gzip": partial(compressed, "gzip"),
    "zstd": partial(compressed, "zstd"),
    "one-file": lambda style, size: [header(style), records(style, 8192)],
    **HOSTILE,
}


def write(path: Path, workload: str, style: Style, size: int) -> Path:
    """Writes a file of WORKLOADS, or for "folder" a folder of small captures."""
    if workload == "folder":
        path.mkdir()
        listed = [style.record(packet) for packet in frames(False, MIB)]
        for index in range(SMALL_FILES):
            start = index % (len(listed) - SMALL_FILE_PACKETS)
            (path / f"{index:05}.pcap").write_bytes(header(style) + b"".join(listed[start:start + SMALL_FILE_PACKETS]))
    else:
        with path.open("wb") as file:
            file.writelines(WORKLOADS[workload](style, size))
            file.flush()
            os.fsync(file.fileno())  # or writing it back would compete with the first rounds
    return path
