"""What happens to a capture on its way: compression, wrappers and the translation of line ends."""

import re
import subprocess
from functools import partial
from random import Random
from typing import Callable, Optional

from support.captures import Capture
from .cases import Case, Kind, Kinds, somewhere, untouched
from .storage_damage import assorted, cut_tail, dropped_bytes, undamaged
from .writer_damage import restarted_writer

KINDS = Kinds()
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


def carried(kind: Kind, transport: Callable[[bytes, Random], bytes], capture: Capture, rng: Random) -> Optional[Case]:
    """A kind of damage, and then a transport that can be undone without loss."""
    case = kind(capture, rng)
    return case._replace(raw=transport(case.raw, rng)) if case else None


KINDS.update({
    "compressed": partial(carried, undamaged, compress),
    "compressed-assorted": partial(carried, assorted, compress),
    "status-text": partial(carried, undamaged, add_status_text),
    "upload-wrapper": partial(carried, undamaged, wrap_upload),
    "wrapped-short-writes": partial(carried, dropped_bytes, wrap_upload),
    "terminal-crlf": partial(carried, undamaged, through_terminal),
    "terminal-cut": partial(carried, cut_tail, through_terminal),
    "terminal-restarted": partial(carried, restarted_writer, through_terminal),
})


def cut_compressed(program: str, capture: Capture, rng: Random) -> Case:
    """The last member lacks its end. What the format's own program still prints has survived."""
    *sound, last = members(program, capture.raw, [somewhere(capture, rng)] if program != "gzip" else [])
    packed = b"".join(sound) + last[:rng.randrange(len(last) // 2, len(last) - 1)]
    readable = len(pipe(program, "-d", packed))
    return Case(packed, untouched(capture, [(readable, len(capture.raw))]), capture.packets)


KINDS.update({f"cut-{program}": partial(cut_compressed, program) for program in COMPRESSORS})


@KINDS.add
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


@KINDS.add
def ascii_ftp(capture: Capture, rng: Random) -> Case:
    """Only a bare LF gains a CR."""
    return translated(capture, BARE_LF.sub(b"\r\n", capture.raw), has_one_line_end)


@KINDS.add
def ascii_ftp_to_unix(capture: Capture, rng: Random) -> Case:
    return translated(capture, capture.raw.replace(b"\r\n", b"\n"), has_one_line_end)


@KINDS.add
def powershell(capture: Capture, rng: Random) -> Case:
    """Code page 437 to UTF-16. CR, LF and CR LF all end a line, so only records without any are expected."""
    lines = re.split(rb"\r\n|\r|\n", capture.raw)
    raw = ("\ufeff" + "".join(line.decode("cp437") + "\r\n" for line in lines)).encode("utf-16-le")
    return translated(capture, raw, lambda record: not re.search(rb"[\r\n]", record))
