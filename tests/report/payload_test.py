"""A mark in the payloads of a damaged capture shows in no report: as text, in hexadecimal or as a number.

Dates are not searched: payload that overwrites only a record's seconds is that packet's time, for any reader.
"""
import re
import unittest
from random import Random

from support.captures import Packet, Style
from support.command import CommandTest
from support.traffic import ETHERNET, Host, frame

# Read in any rotation and byte order, it is text, and a number that no offset or length of these captures comes near.
MARK = b"QZJX"
STYLES = [Style(), Style(order=">", nano=True), Style("pcapng"), Style("pcapng", ">", metadata=True)]


def disguises():
    for word in ((MARK * 2)[at:at + size] for at in range(4) for size in (2, 4)):
        for order in "little", "big":
            number = int.from_bytes(word, order)
            yield rf"(?<![\d.]){number}\b|\b{number:,}\b|0x0*{number:x}"
            if len(word) == 4:
                yield f"{number:x}|{word.decode()}|{word.hex(' ')}"


LEAK = re.compile("|".join(disguises()), re.IGNORECASE)


def marked(rng, style):
    source, target = Host.draw(rng, False, 5000), Host.draw(rng, False, 53)
    frames = [frame(ETHERNET, source.udp(target, (MARK * 60)[:rng.randrange(60, 240)]), rng) for _ in range(30)]
    return style.write([Packet(ETHERNET, 1_700_000_000 * 10**9 + n * 10**6, len(f), f) for n, f in enumerate(frames)])


def damaged(rng, capture):
    """Each kind of damage puts payload where a record's header should be.

    The file header is lost or left whole: a report must give its snaplen and link type, whatever has overwritten them.
    """
    raw, size, first = capture.raw, rng.randrange(1, 300), capture.records[0].start
    at = rng.choice([rng.randrange(first, len(raw)), rng.choice(capture.records).start + rng.randrange(32)])
    elsewhere = rng.randrange(first, len(raw))
    stray = raw[elsewhere:elsewhere + size]
    return rng.choice([raw[:at] + raw[at + size:], raw[:at] + stray + raw[at:], raw[:at] + stray + raw[at + size:],
                       raw[at:], raw[:at] + raw[elsewhere:], stray + raw])


class PayloadTest(CommandTest):
    def test_the_search_finds_each_disguise(self):
        for text in "QZJX", "0x584a5a51", "1,481,267,793", "of 1364871768 bytes", "type 23121":
            self.assertRegex(text, LEAK)

    def test_no_report_shows_the_mark(self):
        rng = Random(1)
        leaks = []
        for style in STYLES:
            capture = marked(rng, style)
            names = [self.put(f"in/{n}", damaged(rng, capture)) for n in range(100)]
            shown = self.run_command("check", "in", "--json", "--max-places", "99", "--report", "r.html",
                                     status=None).stdout
            self.assertEqual(len(shown.splitlines()), len(names))
            shown += self.get("r.html")
            for name in names[::10]:
                shown += self.run_command("check", name, status=None).stdout
            text = shown.decode()
            leaks += [text[max(0, found.start() - 80):found.end() + 30] for found in LEAK.finditer(text)]
        self.assertEqual(leaks[:20], [])


if __name__ == "__main__":
    unittest.main()
