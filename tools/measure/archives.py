"""Captures inside other files, for --carve."""

import gzip
import io
import tarfile
import zipfile
import zlib
from random import Random

from support import traffic
from support.captures import Capture
from .cases import PAGE, Case, Kinds, lossless, somewhere, untouched

ARCHIVES = Kinds()


def neighbour(rng: Random) -> bytes:
    """Another file of a bundle or a disk."""
    size = rng.randrange(1000, 20_000)
    return rng.choice([traffic.text(rng, size), traffic.table(rng, size), rng.randbytes(size)])


def tar(files: list[bytes]) -> bytes:
    raw = io.BytesIO()
    with tarfile.open(fileobj=raw, mode="w") as archive:
        for number, content in enumerate(files):
            info = tarfile.TarInfo(f"bundle/{number}")
            info.size = len(content)
            archive.addfile(info, io.BytesIO(content))
    return raw.getvalue()


def zip_of(files: list[bytes], method: int) -> bytes:
    raw = io.BytesIO()
    with zipfile.ZipFile(raw, "w") as archive:
        for number, content in enumerate(files):
            archive.writestr(zipfile.ZipInfo(f"bundle/{number}"), content, method)
    return raw.getvalue()


def up_to(capture: Capture, raw: bytes, size: int) -> Case:
    """The archive holds only the first `size` bytes of the capture."""
    return Case(raw, untouched(capture, [(size, len(capture.raw))]), capture.packets)


@ARCHIVES.add
def in_zip(capture: Capture, rng: Random) -> Case:
    return lossless(capture, zip_of([neighbour(rng), capture.raw, neighbour(rng)], zipfile.ZIP_DEFLATED))


@ARCHIVES.add
def in_cut_zip(capture: Capture, rng: Random) -> Case:
    raw, size = zip_of([neighbour(rng), capture.raw], zipfile.ZIP_STORED), somewhere(capture, rng)
    return up_to(capture, raw[:raw.index(capture.raw) + size], size)


@ARCHIVES.add
def in_cut_tar_gz(capture: Capture, rng: Random) -> Case:
    plain = tar([neighbour(rng), capture.raw])
    packed = gzip.compress(plain, mtime=0)
    cut = packed[:len(packed) * rng.randrange(80, 99) // 100]
    return up_to(capture, cut, max(0, len(zlib.decompressobj(31).decompress(cut)) - plain.index(capture.raw)))


@ARCHIVES.add
def in_disk_image(capture: Capture, rng: Random) -> Case:
    files = [neighbour(rng), neighbour(rng), capture.raw, neighbour(rng), neighbour(rng)]
    return lossless(capture, b"".join(file + bytes(-len(file) % PAGE) for file in files))
