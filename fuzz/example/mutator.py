#!/usr/bin/env python3
"""Usage: mutator.py SEED

pcapmend's mutator, called from Python. `mutate` is what Atheris takes as its custom_mutator. Run as a program, this
feeds mutants of one capture to dpkt in this process, and stops at the first exception that dpkt does not promise.
"""
import ctypes
import io
import sys
from pathlib import Path

LIBRARY = ctypes.CDLL("libpcapmend_mutator.so.0")
LIBRARY.LLVMFuzzerCustomMutator.argtypes = [ctypes.c_char_p, ctypes.c_size_t, ctypes.c_size_t, ctypes.c_uint]
LIBRARY.LLVMFuzzerCustomMutator.restype = ctypes.c_size_t


def mutate(data: bytes, max_size: int, seed: int) -> bytes:
    """Equal arguments give equal mutants."""
    buffer = ctypes.create_string_buffer(data, max(len(data), max_size))
    size = LIBRARY.LLVMFuzzerCustomMutator(buffer, len(data), max_size, seed)
    return buffer.raw[:size]


def main(capture: bytes) -> None:
    import dpkt  # type: ignore

    for seed in range(10_000):
        try:
            list(dpkt.pcap.UniversalReader(io.BytesIO(mutate(capture, 4096, seed))))
        except (ValueError, dpkt.Error):
            pass
        except Exception as error:
            sys.exit(f"mutant {seed}: {error!r}")


if __name__ == "__main__":
    main(Path(sys.argv[1]).read_bytes())
