"""A small pcap and pcapng reader and writer, independent of the product, used only to measure it."""

import struct
from dataclasses import dataclass, field
from typing import NamedTuple

PCAP_MAGICS = {
    b"\xd4\xc3\xb2\xa1": ("<", 1000),
    b"\xa1\xb2\xc3\xd4": (">", 1000),
    b"\x4d\x3c\xb2\xa1": ("<", 1),
    b"\xa1\xb2\x3c\x4d": (">", 1),
}
SECTION_MAGIC = b"\n\r\r\n"
BYTE_ORDERS = {b"\x4d\x3c\x2b\x1a": "<", b"\x1a\x2b\x3c\x4d": ">"}
MAX_CAPLEN = 262144
NANOS = 10**9


class Packet(NamedTuple):
    """All that a reader is told of one packet."""

    linktype: int
    nanos: int
    original_length: int
    data: bytes


class Record(NamedTuple):
    """A packet and the bytes [start, end) that hold it."""

    start: int
    end: int
    packet: Packet


@dataclass
class Capture:
    raw: bytes
    format: str = ""
    records: list[Record] = field(default_factory=list)
    fault: str = ""  # why a strict reader stops or loses data; empty for a valid file

    @property
    def packets(self) -> list[Packet]:
        return [record.packet for record in self.records]

    @property
    def order(self) -> str:
        return PCAP_MAGICS[self.raw[:4]][0] if self.format == "pcap" else BYTE_ORDERS[self.raw[8:12]]

    @property
    def header(self) -> bytes:
        """All that stands before the first packet."""
        return self.raw[: self.records[0].start]

    @property
    def style(self) -> "Style":
        """A way to write these packets again without losing anything of them."""
        return Style(self.format, self.order, nano=any(packet.nanos % 1000 for packet in self.packets))


def read(raw: bytes) -> Capture:
    """Reads up to the first fault that stops a reader."""
    capture = Capture(raw)
    try:
        if raw[:4] in PCAP_MAGICS:
            capture.format = "pcap"
            _read_pcap(capture)
        elif raw[:4] == SECTION_MAGIC:
            capture.format = "pcapng"
            _read_pcapng(capture)
        else:
            capture.fault = "unknown magic"
    except (ValueError, LookupError, struct.error) as error:
        capture.fault = str(error) or type(error).__name__
    return capture


def _read_pcap(capture: Capture) -> None:
    raw = capture.raw
    order, tick = PCAP_MAGICS[raw[:4]]
    major, minor, _, _, snaplen, link = struct.unpack_from(order + "HHIIII", raw, 4)
    if (major, minor) != (2, 4) or link & 0x0BFF0000:
        raise ValueError("bad file header")
    if snaplen == 0:
        capture.fault, snaplen = "snaplen is zero", MAX_CAPLEN
    start = 24
    while start < len(raw):
        seconds, fraction, caplen, length = struct.unpack_from(order + "IIII", raw, start)
        end = start + 16 + caplen
        if caplen > MAX_CAPLEN or end > len(raw):
            raise ValueError(f"bad record at {start}")
        if caplen > snaplen or fraction * tick >= NANOS:
            capture.fault = f"field out of range at {start}"
        data = raw[start + 16:end][:snaplen]  # libpcap clips to the snaplen without a word
        packet = Packet(link & 0xFFFF, seconds * NANOS + fraction * tick, length, data)
        capture.records.append(Record(start, end, packet))
        start = end


class _Interface(NamedTuple):
    linktype: int
    snaplen: int
    ticks_per_second: int
    offset_seconds: int


def _read_interface(body: bytes, order: str) -> _Interface:
    linktype, _, snaplen = struct.unpack_from(order + "HHI", body)
    ticks, offset, at = 10**6, 0, 8
    while at + 4 <= len(body):
        code, size = struct.unpack_from(order + "HH", body, at)
        if code == 0:
            break
        if code == 9:
            ticks = 2 ** (body[at + 4] & 0x7F) if body[at + 4] & 0x80 else 10 ** body[at + 4]
        if code == 14:
            (offset,) = struct.unpack_from(order + "q", body, at + 4)
        at += 4 + size + -size % 4
    return _Interface(linktype, snaplen or MAX_CAPLEN, ticks, offset)


def _read_packet_block(kind: int, body: bytes, order: str, interfaces: list[_Interface]) -> Packet:
    if kind == 3:
        (length,) = struct.unpack_from(order + "I", body)
        first = interfaces[0]
        return Packet(first.linktype, 0, length, body[4:][: min(length, first.snaplen)])
    index, high, low, caplen, length = struct.unpack_from(order + ("IIIII" if kind == 6 else "HxxIIII"), body)
    interface = interfaces[index]
    if caplen > min(len(body) - 20, interface.snaplen):
        raise ValueError("captured length out of range")
    nanos = (high << 32 | low) * NANOS // interface.ticks_per_second + interface.offset_seconds * NANOS
    return Packet(interface.linktype, nanos, length, body[20:20 + caplen])


def _read_pcapng(capture: Capture) -> None:
    raw, start, order = capture.raw, 0, "<"
    interfaces: list[_Interface] = []
    while start < len(raw):
        if raw[start:start + 4] == SECTION_MAGIC:
            order, interfaces = BYTE_ORDERS[raw[start + 8:start + 12]], []
        kind, size = struct.unpack_from(order + "II", raw, start)
        end = start + size
        if size < 12 or size % 4 or raw[end - 4:end] != raw[start + 4:start + 8]:
            raise ValueError(f"bad block at {start}")
        body = raw[start + 8:end - 4]
        if kind == 1:
            interfaces.append(_read_interface(body, order))
        elif kind in (2, 3, 6):
            capture.records.append(Record(start, end, _read_packet_block(kind, body, order, interfaces)))
        start = end


class Style(NamedTuple):
    """How a capture is written."""

    format: str = "pcap"
    order: str = "<"
    nano: bool = False
    snaplen: int = MAX_CAPLEN
    metadata: bool = False  # pcapng with the options and closing statistics that capture programs add

    def pack(self, layout: str, *values: int) -> bytes:
        return struct.pack(self.order + layout, *values)

    def block(self, kind: int, body: bytes) -> bytes:
        size = self.pack("I", len(padded(body)) + 12)
        return self.pack("I", kind) + size + padded(body) + size

    def options(self, values: dict[int, bytes]) -> bytes:
        listed = b"".join(self.pack("HH", code, len(value)) + padded(value) for code, value in values.items())
        return listed + bytes(4) if listed else b""

    def header(self, linktypes: list[int]) -> bytes:
        if self.format == "pcap":
            (linktype,) = linktypes
            return self.pack("IHHIIII", 0xA1B23C4D if self.nano else 0xA1B2C3D4, 2, 4, 0, 0, self.snaplen, linktype)
        about = {3: b"Linux 6.1.0", 4: b"pcapmend's scoreboard"} if self.metadata else {}
        parts = [self.block(0x0A0D0D0A, self.pack("IHHq", 0x1A2B3C4D, 1, 0, -1) + self.options(about))]
        for index, linktype in enumerate(linktypes):
            values = ({2: b"if%d" % index} if self.metadata else {}) | ({9: b"\x09"} if self.nano else {})
            parts.append(self.block(1, self.pack("HHI", linktype, 0, self.snaplen) + self.options(values)))
        return b"".join(parts)

    def record(self, packet: Packet, interface: int = 0, options: bytes = b"") -> bytes:
        ticks, per_second = (packet.nanos, NANOS) if self.nano else (packet.nanos // 1000, 10**6)
        data = packet.data[: self.snaplen]
        lengths = self.pack("II", len(data), packet.original_length)
        if self.format == "pcap":
            return self.pack("II", *divmod(ticks, per_second)) + lengths + data
        return self.block(6, self.pack("III", interface, *divmod(ticks, 1 << 32)) + lengths + padded(data) + options)

    def write(self, packets: list[Packet]) -> Capture:
        """Classic pcap takes packets of one link type only."""
        linktypes = list(dict.fromkeys(packet.linktype for packet in packets))
        described = self.metadata and self.format == "pcapng"
        flags = self.options({2: self.pack("I", 1)}) if described else b""
        records = b"".join(self.record(packet, linktypes.index(packet.linktype), flags) for packet in packets)
        statistics = self.block(5, bytes(12) + self.options({4: self.pack("Q", len(packets))})) if described else b""
        return read(self.header(linktypes) + records + statistics)


def padded(data: bytes) -> bytes:
    return data + bytes(-len(data) % 4)
