"""The kinds of damage in groups, with the tools that claim to handle each and what pcapmend must reach."""

from typing import NamedTuple

from . import archives, misleading_damage, storage_damage, transport_damage, writer_damage
from .cases import Kinds


class Group(NamedTuple):
    kinds: Kinds
    peers: tuple[str, ...] = ()
    flags: tuple[str, ...] = ()  # for pcapmend
    # For --require: percentages, and packets that are invented or unmarked in 100 files.
    least_recovered: float = 99.5
    least_perfect: float = 95
    most_wrong: float = 4


# pcapfix repairs uncompressed pcap and pcapng. editcap is no repair tool: it copies up to the first fault.
GROUPS = {
    "ends": Group(storage_damage.ENDS, peers=("pcapfix", "editcap")),
    "storage": Group(storage_damage.STORAGE, peers=("pcapfix",)),
    "lost-headers": Group(storage_damage.LOST_HEADERS, peers=("pcapfix",)),
    "writers": Group(writer_damage.WRITERS, peers=("pcapfix",)),
    "misleading": Group(misleading_damage.MISLEADING, peers=("pcapfix",), least_recovered=95, least_perfect=85,
                        most_wrong=25),
    "dialects": Group(writer_damage.OLD_DIALECTS),
    "compression": Group(transport_damage.COMPRESSION),
    "channels": Group(transport_damage.CHANNELS),
    "lossy-channels": Group(transport_damage.LOSSY_CHANNELS),
    "archives": Group(archives.ARCHIVES, flags=("--carve",)),
    "payloads": Group(misleading_damage.PAYLOADS, flags=("--checksums",)),
}
KINDS = {name: kind for group in GROUPS.values() for name, kind in group.kinds.items()}
GROUP_OF = {name: group_name for group_name, group in GROUPS.items() for name in group.kinds}
