"""What disks, file systems and interrupted copies do to a capture."""

from random import Random
from typing import Optional

from support import traffic
from support.captures import Capture
from .cases import (PAGE, Case, Edit, Kinds, flip, has_one_link, header_is_inferable, lossless, somewhere, splice,
                    spots, weave)

ENDS, STORAGE, LOST_HEADERS = Kinds(), Kinds(), Kinds()
SECTOR = 512


@ENDS.add
def undamaged(capture: Capture, rng: Random) -> Case:
    return lossless(capture, capture.raw, exact=True)


@ENDS.add
def cut_tail(capture: Capture, rng: Random) -> Case:
    return splice(capture, [(somewhere(capture, rng), len(capture.raw), b"")])


@STORAGE.add
def zero_tail(capture: Capture, rng: Random) -> Case:
    """The size was committed, the last pages were not."""
    at = somewhere(capture, rng)
    return splice(capture, [(at, len(capture.raw), bytes(-at % PAGE + 2 * PAGE))])


@ENDS.add
def garbage_tail(capture: Capture, rng: Random) -> Case:
    """The last pages hold what the disk held before."""
    return splice(capture, [(somewhere(capture, rng), len(capture.raw), rng.randbytes(2 * PAGE))])


@STORAGE.add
def zeroed_sectors(capture: Capture, rng: Random) -> Case:
    return splice(capture, [(at, at + SECTOR, bytes(SECTOR)) for at in spots(capture, rng)])


@STORAGE.add
def garbage_sectors(capture: Capture, rng: Random) -> Case:
    return splice(capture, [(at, at + SECTOR, rng.randbytes(SECTOR)) for at in spots(capture, rng)])


@STORAGE.add
def foreign_sectors(capture: Capture, rng: Random) -> Case:
    """Sectors of other files, or erased flash: far from random."""
    fills = [traffic.text(rng, SECTOR), traffic.table(rng, SECTOR), b"\xff" * SECTOR]
    return splice(capture, [(at, at + SECTOR, rng.choice(fills)) for at in spots(capture, rng)])


@STORAGE.add
def huge_hole(capture: Capture, rng: Random) -> Case:
    at = somewhere(capture, rng)
    return splice(capture, [(at, at, bytes(300_000 + rng.randrange(PAGE)))])


@STORAGE.add
def huge_garbage(capture: Capture, rng: Random) -> Case:
    at = somewhere(capture, rng)
    return splice(capture, [(at, at, rng.randbytes(1_500_000 + rng.randrange(PAGE)))])


@STORAGE.add
def dropped_bytes(capture: Capture, rng: Random) -> Case:
    """Short writes: the record before each gap swallows the start of those behind it."""
    return splice(capture, [(at, at + rng.choice([1, 3, 17, 200, 1000]), b"") for at in spots(capture, rng)])


@STORAGE.add
def swapped_pages(capture: Capture, rng: Random) -> Optional[Case]:
    """A file put together again from its clusters, two of them in the wrong order."""
    pages = len(capture.raw) // PAGE
    at = PAGE * rng.randrange(1, max(2, pages - 2))
    if pages < 4 or at < capture.records[2].start:
        return None
    bounds = [(0, at), (at + PAGE, at + 2 * PAGE), (at, at + PAGE), (at + 2 * PAGE, len(capture.raw))]
    return weave([(capture, begin, end) for begin, end in bounds])


@STORAGE.add
def repeated_stretch(capture: Capture, rng: Random) -> Case:
    """A write was retried from an earlier offset. Both ends lie inside records, so the repeat can be told."""
    index = rng.randrange(2, len(capture.records) - 8)
    first, last = capture.records[index], capture.records[index + rng.randrange(2, 7)]
    begin, end = (rng.randrange(record.start + 1, record.end) for record in (first, last))
    return lossless(capture, capture.raw[:end] + capture.raw[begin:])


@STORAGE.add
def real_duplicates(capture: Capture, rng: Random) -> Optional[Case]:
    """A mirror port showed each packet twice. Damage nearby is no reason to drop the copies."""
    doubled = capture.style.write([packet for packet in capture.packets for _ in range(2)])
    return garbage_sectors(doubled, rng)


@STORAGE.add
def older_tail(capture: Capture, rng: Random) -> Optional[Case]:
    """A short capture was written over a longer one without truncating it."""
    if not has_one_link(capture):
        return None
    week = 7 * 86400 * 10**9
    last_quarter = capture.packets[-len(capture.records) // 4:]
    newer = capture.style.write([packet._replace(nanos=packet.nanos + week) for packet in last_quarter])
    older = capture.style.write(capture.packets)
    return weave([(newer, 0, len(newer.raw)), (older, len(newer.raw), len(older.raw))])


@STORAGE.add
def flipped_length(capture: Capture, rng: Random) -> Optional[Case]:
    """One bit of one length field; the record's other length still tells the truth."""
    unsliced = [r for r in capture.records[2:-2] if len(r.packet.data) == r.packet.original_length]
    if not unsliced:
        return None
    at = rng.choice(unsliced).start + (8 if capture.format == "pcap" else 4) + rng.randrange(4)
    return lossless(capture, splice(capture, [flip(capture, at, rng)]).raw)


@STORAGE.add
def flipped_record_headers(capture: Capture, rng: Random) -> Case:
    """One bit in any field of several records. Only their neighbours are expected."""
    victims = rng.sample(capture.records[2:-1], len(spots(capture, rng)))
    size = 16 if capture.format == "pcap" else 28
    return splice(capture, [flip(capture, min(r.start + rng.randrange(size), r.end - 1), rng) for r in victims])


@STORAGE.add
def flipped_file_header(capture: Capture, rng: Random) -> Case:
    """One bit of the file header, or of a section's fixed fields, short of the link type."""
    return lossless(capture, splice(capture, [flip(capture, rng.randrange(20), rng)]).raw)


@LOST_HEADERS.add
def bad_magic(capture: Capture, rng: Random) -> Optional[Case]:
    return splice(capture, [(0, 4, rng.randbytes(4))]) if header_is_inferable(capture) else None


@LOST_HEADERS.add
def no_header(capture: Capture, rng: Random) -> Optional[Case]:
    return splice(capture, [(0, len(capture.header), b"")]) if header_is_inferable(capture) else None


def early(capture: Capture, rng: Random) -> int:
    return rng.randrange(capture.records[1].start, capture.records[len(capture.records) // 2].start)


@LOST_HEADERS.add
def fragment(capture: Capture, rng: Random) -> Optional[Case]:
    """A later piece of a file that was split by bytes."""
    return splice(capture, [(0, early(capture, rng), b"")]) if header_is_inferable(capture) else None


@LOST_HEADERS.add
def overwritten_start(capture: Capture, rng: Random) -> Optional[Case]:
    at = early(capture, rng)
    return splice(capture, [(0, at, rng.randbytes(at))]) if header_is_inferable(capture) else None


@LOST_HEADERS.add
def copytruncate(capture: Capture, rng: Random) -> Optional[Case]:
    """The file was emptied under its writer, which went on at its old offset."""
    hole = bytes(rng.choice([PAGE, 25 * PAGE, 500 * PAGE]))
    return splice(capture, [(0, early(capture, rng), hole)]) if header_is_inferable(capture) else None


def assorted_edits(capture: Capture, rng: Random) -> list[Edit]:
    def edit(at: int) -> Edit:
        size = rng.choice([5, 60, SECTOR])
        return rng.choice([(at, at + size, bytes(size)), (at, at + size, rng.randbytes(size)), (at, at + size, b""),
                           (at, at, traffic.text(rng, size)), flip(capture, at, rng)])

    cut = rng.randrange(capture.records[-3].start, len(capture.raw))
    return [edit(at) for at in spots(capture, rng) + spots(capture, rng)] + [(cut, len(capture.raw), b"")]


@STORAGE.add
def assorted(capture: Capture, rng: Random) -> Case:
    """Zeros, garbage, gaps, text, flipped bits and a cut end, all in one file."""
    return splice(capture, assorted_edits(capture, rng))


@LOST_HEADERS.add
def assorted_headless(capture: Capture, rng: Random) -> Optional[Case]:
    lost_header = (0, capture.records[1].start + 5, b"")
    return splice(capture, [lost_header, *assorted_edits(capture, rng)]) if header_is_inferable(capture) else None
