"""What happens to a capture on its way: compression, wrappers and the translation of line ends."""

import re
import subprocess
from functools import partial
from random import Random
from typing import Callable, Optional

from support.captures import Capture
from .cases import Case, Kind, Kinds, somewhere, untouched
from .storage_damage import assorted, cut_tail, dropped_bytes, fragment, garbage_sectors, undamaged
from .writer_damage import restarted_writer

COMPRESSION, CHANNELS, LOSSY_CHANNELS = Kinds(), Kinds(), Kinds()
COMPRESSORS = ["gzip", "zstd", "lz4", "xz", "bzip2"]
PACKAGES = ["gzip", "zstd", "lz4", "xz-utils", "bzip2"]
STATUS_TEXT = b"tcpdump: listening on eth0, link-type EN10MB (Ethernet), snapshot length 262144 bytes\n"
CLOSING_TEXT = b"52 packets captured\n52 packets received by filter\n0 packets dropped by kernel\n"
BARE_LF = re.compile(rb"(?<!\r)\n")


def pipe(program: str, flag: str, raw: bytes) -> bytes:
    """All that the program prints, also where it then fails."""
    return subprocess.run([program, "-c", flag], input=raw, capture_output=True, check=False).stdout


def members(program: str, raw: bytes, cuts: list[int]) -> list[bytes]:
    return [pipe(program, "-1", raw[begin:end]) for begin, end in zip([0, *cuts], [*cuts, len(raw)])]


def compress(raw: bytes, rng: Random) -> bytes:
    return b"".join(members(rng.choice(COMPRESSORS), raw, sorted(rng.sample(range(1, len(raw)), rng.randrange(3)))))


def add_status_text(raw: bytes, rng: Random) -> bytes:
    return rng.choice([b"\n" + raw, STATUS_TEXT + raw, STATUS_TEXT + raw + CLOSING_TEXT])


def wrap_upload(raw: bytes, rng: Random) -> bytes:
    boundary = b"--------------------------%016x" % rng.getrandbits(64)
    fields = b'Content-Disposition: form-data; name="file"; filename="a.pcap"\r\nContent-Type: application/octet-stream'
    return boundary + b"\r\n" + fields + b"\r\n\r\n" + raw + b"\r\n" + boundary + b"--\r\n"


def through_terminal(raw: bytes, rng: Random) -> bytes:
    return raw.replace(b"\n", b"\r\n")


def save_as_utf8(raw: bytes, rng: Random) -> bytes:
    return raw.decode("latin-1").encode("utf-8")


def writes(raw: bytes, rng: Random) -> list[bytes]:
    cuts = sorted(rng.sample(range(1, len(raw)), len(raw) // rng.choice([300, 4000])))
    return [raw[begin:end] for begin, end in zip([0, *cuts], [*cuts, len(raw)])]


def send_in_chunks(raw: bytes, rng: Random) -> bytes:
    head = b"HTTP/1.1 200 OK\r\nServer: test\r\nTransfer-Encoding: chunked\r\n\r\n" * rng.randrange(2)
    return head + b"".join(b"%X\r\n" % len(write) + write + b"\r\n" for write in writes(raw, rng)) + b"0\r\n\r\n"


def frame_as_docker(raw: bytes, rng: Random) -> bytes:
    return b"".join(b"\1\0\0\0" + len(write).to_bytes(4, "big") + write for write in writes(raw, rng))


def through_one(raw: bytes, rng: Random) -> bytes:
    return rng.choice([through_terminal, save_as_utf8, send_in_chunks, frame_as_docker, wrap_upload])(raw, rng)


def through_two(raw: bytes, rng: Random) -> bytes:
    """Any two, of which one may be compression."""
    first, second = rng.sample([through_one, through_one, compress], 2)
    return second(first(raw, rng), rng)


def carried(kind: Kind, transport: Callable[[bytes, Random], bytes], capture: Capture, rng: Random) -> Optional[Case]:
    """A kind of damage, and then a transport that can be undone without loss."""
    case = kind(capture, rng)
    return case._replace(raw=transport(case.raw, rng), unwrapped=case.raw) if case else None


COMPRESSION.update({
    "compressed": partial(carried, undamaged, compress),
    "compressed-assorted": partial(carried, assorted, compress),
})
CHANNELS.update({
    "status-text": partial(carried, undamaged, add_status_text),
    "upload-wrapper": partial(carried, undamaged, wrap_upload),
    "wrapped-short-writes": partial(carried, dropped_bytes, wrap_upload),
    "terminal-crlf": partial(carried, undamaged, through_terminal),
    "terminal-cut": partial(carried, cut_tail, through_terminal),
    "terminal-restarted": partial(carried, restarted_writer, through_terminal),
    "terminal-headless": partial(carried, fragment, through_terminal),
    "saved-as-utf8": partial(carried, undamaged, save_as_utf8),
    "http-chunks": partial(carried, undamaged, send_in_chunks),
    "docker-frames": partial(carried, undamaged, frame_as_docker),
    "two-channels": partial(carried, undamaged, through_two),
    "two-channels-cut": partial(carried, cut_tail, through_two),
    "channel-bad-sectors": partial(carried, garbage_sectors, through_one),
})


def cut_compressed(program: str, capture: Capture, rng: Random) -> Case:
    """The last member lacks its end. What the format's own program still prints has survived."""
    *sound, last = members(program, capture.raw, [somewhere(capture, rng)] if program != "gzip" else [])
    packed = b"".join(sound) + last[:rng.randrange(len(last) // 2, len(last) - 1)]
    readable = len(pipe(program, "-d", packed))
    return Case(packed, untouched(capture, [(readable, len(capture.raw))]), capture.packets)


COMPRESSION.update({f"cut-{program}": partial(cut_compressed, program) for program in COMPRESSORS})


@COMPRESSION.add
def corrupt_member(capture: Capture, rng: Random) -> Case:
    """The second of three members is overwritten behind its magic."""
    begin = somewhere(capture, rng)
    end = min(begin + 3000, len(capture.raw) - 1)
    first, second, third = members(rng.choice(COMPRESSORS), capture.raw, [begin, end])
    raw = first + second[:6] + b"\xff" * 30 + second[36:] + third
    return Case(raw, untouched(capture, [(begin, end)]), capture.packets)


def translated(capture: Capture, raw: bytes, survives: Callable[[bytes], bool]) -> Case:
    """`survives` sees each record with a byte of either neighbour, since a line end may straddle two."""
    expected = [r.packet for r in capture.records if survives(capture.raw[r.start - 1:r.end + 1])]
    return Case(raw, expected, capture.packets)


def has_one_line_end(record: bytes) -> bool:
    """With both CR LF and a bare LF in it, a record's length does not say which was which."""
    return b"\r\n" not in record or not BARE_LF.search(record)


@LOSSY_CHANNELS.add
def ascii_ftp(capture: Capture, rng: Random) -> Case:
    """Only a bare LF gains a CR."""
    return translated(capture, BARE_LF.sub(b"\r\n", capture.raw), has_one_line_end)


@LOSSY_CHANNELS.add
def ascii_ftp_to_unix(capture: Capture, rng: Random) -> Case:
    return translated(capture, capture.raw.replace(b"\r\n", b"\n"), has_one_line_end)


@LOSSY_CHANNELS.add
def powershell(capture: Capture, rng: Random) -> Case:
    """Code page 437 to UTF-16. CR, LF and CR LF all end a line, so only records without any are expected."""
    lines = re.split(rb"\r\n|\r|\n", capture.raw)
    raw = ("\ufeff" + "".join(line.decode("cp437") + "\r\n" for line in lines)).encode("utf-16-le")
    return translated(capture, raw, lambda record: not re.search(rb"[\r\n]", record))
