#!/usr/bin/python3
"""pcapmend-conform './with_scapy.py {}'"""
import sys
import zlib

from scapy.utils import PcapReader  # type: ignore

# With no layers loaded, each packet stays raw bytes.
for packet in PcapReader(sys.argv[1]):
    data = bytes(packet)
    print(f"{packet.time:f} {len(data)} {packet.wirelen} {zlib.crc32(data):08x}")
