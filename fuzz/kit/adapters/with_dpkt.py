#!/usr/bin/python3
"""pcapmend-conform './with_dpkt.py {}'"""
import sys
import zlib
from decimal import Decimal

import dpkt  # type: ignore

# dpkt gives no original length. A float counts as its shortest decimal form.
with open(sys.argv[1], "rb") as file:
    for time, data in dpkt.pcap.UniversalReader(file):
        print(f"{Decimal(str(time)):f} {len(data)} - {zlib.crc32(data):08x}")
