"""Made-up traffic that looks real to a repair tool: conversations with true lengths and checksums, on several links."""

import struct
from dataclasses import dataclass
from itertools import islice
from random import Random
from typing import Callable, Iterator, NamedTuple

from .captures import MAX_CAPLEN, NANOS, Capture, Packet, Style

NULL, ETHERNET, RAW, WIFI, SLL, RADIOTAP, ZIGBEE, CAN, SLL2 = 0, 1, 101, 105, 113, 127, 230, 227, 276
ICMP, TCP, UDP = 1, 6, 17
SEGMENT_BYTES = 1400
WORDS = b"the packet of a capture <p> </p> link frame time 200 GET index.html charset=utf-8 error ok".split()


def checksum(data: bytes) -> bytes:
    """The Internet checksum. Modulo 65535, a number equals the sum of its 16-bit digits."""
    return (0xFFFF - (int.from_bytes(data + bytes(len(data) % 2), "big") % 0xFFFF or 0xFFFF)).to_bytes(2, "big")


@dataclass
class Host:
    address: bytes
    port: int
    sequence: int
    ident: int

    @staticmethod
    def draw(rng: Random, ipv6: bool, port: int) -> "Host":
        network = bytes.fromhex("20010db8" + "00" * 11) if ipv6 else rng.choice([b"\x0a\x00\x00", b"\xc0\xa8\x01"])
        return Host(network + bytes([rng.randrange(1, 30)]), port, rng.getrandbits(32), rng.getrandbits(16))

    def datagram(self, peer: "Host", protocol: int, before: bytes, behind: bytes) -> bytes:
        """An IP packet whose transport checksum stands between `before` and `behind`."""
        size, addresses = len(before) + 2 + len(behind), self.address + peer.address
        pseudo = b"" if protocol == ICMP else addresses + struct.pack(">HH", protocol, size)
        body = before + checksum(pseudo + before + behind) + behind
        if len(self.address) == 16:
            return struct.pack(">IHBB", 6 << 28, size, protocol, 64) + addresses + body
        self.ident = (self.ident + 1) % 2**16
        start = struct.pack(">BxHHHBB", 0x45, 20 + size, self.ident, 0x4000, 64, protocol)
        return start + checksum(start + addresses) + addresses + body

    def tcp(self, peer: "Host", flags: int, payload: bytes = b"") -> bytes:
        start = struct.pack(">HHIIBBH", self.port, peer.port, self.sequence, peer.sequence, 0x50, flags, 64240)
        self.sequence = (self.sequence + len(payload) + bool(flags & 3)) % 2**32
        return self.datagram(peer, TCP, start, bytes(2) + payload)

    def udp(self, peer: "Host", payload: bytes) -> bytes:
        return self.datagram(peer, UDP, struct.pack(">HHH", self.port, peer.port, 8 + len(payload)), payload)


def text(rng: Random, size: int, line_end: bytes = b"\n") -> bytes:
    lines = (b" ".join(rng.choices(WORDS, k=rng.randrange(3, 14))) + line_end for _ in range(size // 30 + 1))
    return b"".join(lines)[:size]


def table(rng: Random, size: int) -> bytes:
    """Small 32-bit numbers, as programs and databases hold them. They are easily taken for lengths."""
    numbers = (rng.choice([0, 0, 1, 4, 64, rng.randrange(1500), rng.getrandbits(20)]) for _ in range(size // 4 + 1))
    return b"".join(struct.pack("<I", number) for number in numbers)[:size]


def download(rng: Random, body: bytes, segment_bytes: int = SEGMENT_BYTES) -> Iterator[bytes]:
    """The IP packets of one HTTP connection."""
    ipv6 = rng.random() < 0.25
    client, server = Host.draw(rng, ipv6, rng.randrange(32768, 61000)), Host.draw(rng, ipv6, 80)
    yield from (client.tcp(server, 0x02), server.tcp(client, 0x12), client.tcp(server, 0x10))
    yield client.tcp(server, 0x18, b"GET /%d HTTP/1.1\r\nHost: example.org\r\n\r\n" % rng.getrandbits(20))
    answer = b"HTTP/1.1 200 OK\r\nContent-Length: %d\r\n\r\n" % len(body) + body
    for index, at in enumerate(range(0, len(answer), segment_bytes)):
        yield server.tcp(client, 0x10, answer[at:at + segment_bytes])
        if index % 2:
            yield client.tcp(server, 0x10)
    yield from (server.tcp(client, 0x11), client.tcp(server, 0x11), server.tcp(client, 0x10))


def lookup(rng: Random) -> Iterator[bytes]:
    client, server = Host.draw(rng, False, rng.randrange(32768, 61000)), Host.draw(rng, False, 53)
    ident, question = rng.randbytes(2), b"\x04h%03d\x07example\x03org\0\0\1\0\1" % rng.randrange(1000)
    yield client.udp(server, ident + struct.pack(">5H", 0x0100, 1, 0, 0, 0) + question)
    answer = struct.pack(">3HIH", 0xC00C, 1, 1, 300, 4) + rng.randbytes(4)
    yield server.udp(client, ident + struct.pack(">5H", 0x8180, 1, 1, 0, 0) + question + answer)


def ping(rng: Random) -> Iterator[bytes]:
    client, server = Host.draw(rng, False, 0), Host.draw(rng, False, 0)
    for number in range(3):
        echo = struct.pack(">HH", 7, number) + bytes(range(56))
        yield from (client.datagram(server, ICMP, b"\x08\0", echo), server.datagram(client, ICMP, b"\0\0", echo))


def datagrams(rng: Random, segment_bytes: int = SEGMENT_BYTES) -> Iterator[bytes]:
    """Conversations without end, three at a time."""
    def conversation() -> Iterator[bytes]:
        size = rng.randrange(8 * segment_bytes)
        bodies: list[Callable[[int], bytes]] = [
            rng.randbytes, rng.randbytes, bytes, lambda n: text(rng, n), lambda n: table(rng, n)]
        return rng.choice([download(rng, rng.choice(bodies)(size), segment_bytes)] * 3 + [lookup(rng), ping(rng)])

    active = [conversation() for _ in range(3)]
    while True:
        index = rng.randrange(len(active))
        datagram = next(active[index], None)
        if datagram is None:
            active[index] = conversation()
        else:
            yield datagram


def frame(linktype: int, datagram: bytes, rng: Random) -> bytes:
    """The IP packet on a link. On a link without IP, a small frame of its own takes the packet's place."""
    ipv6 = datagram[0] >> 4 == 6
    ethertype = b"\x86\xdd" if ipv6 else b"\x08\x00"
    source, target = (b"\x02\x42\xac\x11\x00" + datagram[at:at + 1] for at in ((23, 39) if ipv6 else (15, 19)))
    if linktype == ETHERNET:
        if rng.random() < 0.03:
            arp = struct.pack(">3HBBH", 0x0806, 1, 0x0800, 6, 4, 1) + source + b"\x0a\0\0\1" + bytes(6) + b"\x0a\0\0\2"
            return b"\xff" * 6 + source + arp
        return (target + source + ethertype + datagram).ljust(60, b"\0")
    if linktype in (WIFI, RADIOTAP):
        radio = struct.pack("<HHIBBHHbB", 0, 16, 0x82E, 0, 108, 2437, 0xC0, -rng.randrange(30, 80), 1)
        data = b"\x08\x01\x2c\0" + target + source + target + struct.pack("<H", rng.getrandbits(12) << 4)
        acknowledgement = b"\xd4\0\0\0" + source
        body = acknowledgement if rng.random() < 0.3 else data + b"\xaa\xaa\x03\0\0\0" + ethertype + datagram
        return radio + body if linktype == RADIOTAP else body
    if linktype == ZIGBEE:
        return rng.choice([b"\x02\0" + rng.randbytes(1), b"\x41\x88" + rng.randbytes(rng.randrange(8, 60))])
    if linktype == CAN:
        return struct.pack(">IB3x", rng.choice([0x80, 0x244, 0x3E8]), 8) + rng.randbytes(3) + bytes(5)
    return {
        NULL: struct.pack("<I", 30 if ipv6 else 2),
        RAW: b"",
        SLL: struct.pack(">HHH", rng.choice([0, 4]), 1, 6) + source + bytes(2) + ethertype,
        SLL2: ethertype + struct.pack(">2xIHBB", 2, 1, rng.choice([0, 4]), 6) + source + bytes(2),
    }[linktype] + datagram


def stamp(frames: list[tuple[int, bytes]], rng: Random, start_nanos: int) -> list[Packet]:
    """Gives frames of (link type, bytes) their times: bursts, with pauses between them."""
    packets, nanos = [], start_nanos
    for linktype, data in frames:
        nanos += 1000 + int(rng.expovariate(1 / rng.choice([10**5] * 6 + [10**7] * 3 + [NANOS])))
        packets.append(Packet(linktype, nanos, len(data), data))
    return packets


class Profile(NamedTuple):
    """A sort of capture."""

    linktypes: list[int]
    clock: str = "wall"  # or "boot", "seconds" for one without fractions, "none"
    snaplen: int = MAX_CAPLEN
    segment_bytes: int = SEGMENT_BYTES

    def packets(self, rng: Random, count: int) -> list[Packet]:
        links = [rng.choice(self.linktypes) for _ in range(count)]
        sent = islice(datagrams(rng, self.segment_bytes), count)
        start = rng.randrange(100) if self.clock == "boot" else rng.randrange(1_300_000_000, 1_760_000_000)
        packets = stamp([(link, frame(link, ip, rng)) for link, ip in zip(links, sent)], rng, start * NANOS)
        step = {"seconds": NANOS, "none": 2**64}.get(self.clock, 1)
        return [packet._replace(nanos=packet.nanos // step * step) for packet in packets]


PROFILES = {
    "ethernet": Profile([ETHERNET]),
    "jumbo": Profile([ETHERNET], segment_bytes=8900),
    "sliced": Profile([ETHERNET], snaplen=96),
    "clockless": Profile([ETHERNET], clock="none"),
    "coarse-clock": Profile([RAW], clock="seconds", snaplen=65535),
    "loopback": Profile([NULL]),
    "raw-ip": Profile([RAW]),
    "cooked": Profile([SLL]),
    "cooked-2": Profile([SLL2], segment_bytes=500),
    "radiotap": Profile([RADIOTAP]),
    "wifi": Profile([WIFI], snaplen=65535),
    "zigbee": Profile([ZIGBEE], clock="boot"),
    "can": Profile([CAN]),
    "two-links": Profile([ETHERNET, SLL]),
}


def generate(name: str, seed: int) -> Capture:
    """A capture of the profile whose name starts `name`, as in "wifi.2"."""
    rng, profile = Random(f"{seed} {name}"), PROFILES[name.split(".")[0]]
    container = "pcapng" if len(profile.linktypes) > 1 else rng.choice(["pcap", "pcapng"])
    style = Style(container, rng.choice("<<<>"), rng.random() < 0.3, profile.snaplen, metadata=True)
    return style.write(profile.packets(rng, rng.randrange(60, 300)))
