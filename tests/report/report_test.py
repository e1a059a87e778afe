"""Reports of real runs: against the schema, pasted into shells, and opened in a browser."""

import gzip
import json
import os
import re
import shutil
import subprocess
import tempfile
import unittest
from html.parser import HTMLParser
from pathlib import Path
from random import Random

import jsonschema

from support import captures, traffic

ROOT = Path(__file__).resolve().parents[2]

PROGRAM = os.environ["PCAPMEND"]
SCHEMA = json.loads((ROOT / "src/pcapmend/report/report.schema.json").read_text())
SOUND = captures.Style().write(traffic.PROFILES["ethernet"].packets(Random(1), 40))
CUT = SOUND.raw[:SOUND.records[30].end - 9]
TWO_LINKS = traffic.generate("two-links", 1)
SECRETS = TWO_LINKS.style.block(10, TWO_LINKS.style.pack("II", 0x544C534B, 8) + b"a secret")
AWKWARD_NAMES = [
    "-o it's \"a\" $(touch x) `y` *!.pcap",
    os.fsdecode(b"\x1b[2J\n1\\n'!\xff\xe2\x80\xae.pcap"),
    "=" + "\u00e9" * 124 + ".pcap",
]


def tightened(schema, complete):
    """The schema without room for keys that it does not describe; if `complete`, demanding all that it does."""
    schema = dict(schema)
    assert schema["description"]
    if "items" in schema:
        schema["items"] = tightened(schema["items"], complete)
    if "properties" in schema:
        schema["properties"] = {key: tightened(value, complete) for key, value in schema["properties"].items()}
        schema["additionalProperties"] = False
        schema["required"] = list(schema["properties"]) if complete else schema["required"]
    return schema


class InFolder(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def pcapmend(self, *words, stdin=b""):
        return subprocess.run([PROGRAM, *words], cwd=self.folder, input=stdin, capture_output=True).stdout.decode()

    def report(self, name):
        return json.loads(self.pcapmend("check", "--json", "--", name))


class Schema(InFolder):
    def test_describes_every_key_of_real_reports(self):
        jsonschema.Draft202012Validator.check_schema(SCHEMA)
        validator = jsonschema.Draft202012Validator(tightened(SCHEMA, complete=True))
        lines = self.pcapmend("check", "--json", ROOT / "corpus").splitlines()
        self.assertGreater(len(lines), 50)
        for index, raw in enumerate([CUT, gzip.compress(SOUND.raw[24:])[:-99], TWO_LINKS.raw, b""]):
            lines.append(self.pcapmend("repair", "--json", "--to", "pcap", "-", "-o", f"{index}.pcap", stdin=raw))
        lines.append(self.pcapmend("check", "--json", "--max-packets", "1", "--max-places", "0", "-", stdin=CUT))
        for report in map(json.loads, lines):
            validator.validate(report)
            for finding in report["diagnostics"]:
                self.assertEqual(finding["count"], len(finding["places"]) + finding["places_omitted"])

    def test_still_describes_a_report_of_the_first_version(self):
        stored = json.loads((ROOT / "tests/data/report-schema-1.json").read_text())
        jsonschema.validate(stored, tightened(SCHEMA, complete=False))

    def test_the_indented_report_says_the_same(self):
        line = self.pcapmend("repair", "--json", "-", "-o", "out.pcap", stdin=CUT)
        self.assertEqual(json.loads(line), json.loads((self.folder / "out.pcap.report.json").read_text()))


class Places(InFolder):
    def test_a_length_is_given_once(self):
        text = self.pcapmend("check", ROOT / "corpus/codes/framing-lost.pcap", "--report", "page.html")
        self.assertRegex(text, r"(?m)^  at offset \d+ \(\d+ bytes\), packet \d+$")
        self.assertRegex((self.folder / "page.html").read_text(), r"bytes\), packet \d+</b> </li>")

    def test_every_partial_packet_is_listed_and_the_filter_selects_them(self):
        long = captures.Style().write(traffic.PROFILES["ethernet"].packets(Random(2), 300))
        raw = bytearray(long.raw)
        for record in reversed(long.records[10:290:10]):
            del raw[record.end - 9:record.end - 6]
        (self.folder / "a.pcap").write_bytes(raw)
        text = self.pcapmend("repair", "--partial", "keep", "a.pcap", "-o", "b.pcap")
        report = json.loads((self.folder / "b.pcap.report.json").read_text())
        (finding,) = (finding for finding in report["diagnostics"] if finding["code"] == "partial-packet")
        self.assertEqual((len(finding["places"]), finding["places_omitted"]), (28, 0))
        self.assertIn("18 more places not listed", text)
        (selection,) = re.findall(r"frame.number in .*", text)
        tshark = ["tshark", "-r", "b.pcap", "-Y", selection, "-T", "fields", "-e", "frame.number"]
        shown = subprocess.check_output(tshark, cwd=self.folder, stderr=subprocess.DEVNULL)
        self.assertEqual(list(map(int, shown.split())), list(range(11, 291, 10)))


class SuggestedCommands(InFolder):
    def commands(self, *words, stdin=b""):
        text = self.pcapmend(*words, stdin=stdin)
        self.assertTrue(text.replace("\n", "").isprintable(), text)
        return [line.strip() for line in text.splitlines() if line.startswith("    ")]

    def paste(self, command, shell="bash", stdin=b""):
        """Returns the captures that the command made."""
        before = set(self.folder.iterdir())
        done = subprocess.run([shell, "-c", command], cwd=self.folder, input=stdin, capture_output=True)
        self.assertEqual(done.returncode, 0, (command, done.stderr))
        return [path for path in set(self.folder.iterdir()) - before if path.suffix != ".json"]

    def test_a_cut_file_is_repaired_and_truncated(self):
        for shell, name in ((shell, name) for shell in ("bash", "zsh") for name in AWKWARD_NAMES):
            with self.subTest(shell=shell, name=name):
                self.setUp()
                (self.folder / name).write_bytes(CUT)
                repair, truncate = self.commands("check", "--", name)
                (output,) = self.paste(repair, shell)
                self.assertEqual(self.report(output)["packets"], 31)
                lost = self.report(name)["truncation"]["lost_bytes"]
                self.assertEqual(self.paste(truncate, shell), [])
                self.assertEqual((self.folder / name).read_bytes(), CUT[:-lost])
                self.assertEqual(self.report(name)["verdict"], "valid")

    def test_standard_input_is_piped_again(self):
        (repair,) = self.commands("check", "-", stdin=CUT)
        (output,) = self.paste(repair, stdin=CUT)
        self.assertEqual(self.report(output)["packets"], 31)

    def test_the_repaired_file_is_listed(self):
        (show,) = self.commands("repair", "-", "-o", "./" + AWKWARD_NAMES[0], stdin=CUT)
        self.paste(f'test "$({show} | wc -l)" = 31')

    def test_a_wrong_link_type_is_put_right(self):
        (self.folder / "a.pcap").write_bytes(SOUND.raw[:20] + SOUND.style.pack("I", traffic.RAW) + SOUND.raw[24:])
        (relabel,) = self.commands("check", "a.pcap")
        (output,) = self.paste(relabel)
        self.assertEqual(output.read_bytes(), SOUND.raw)

    def test_mixed_interfaces_are_split_and_secrets_scrubbed(self):
        (self.folder / AWKWARD_NAMES[1]).write_bytes(TWO_LINKS.raw + SECRETS)
        split, scrub = self.commands("check", AWKWARD_NAMES[1])
        parts = [captures.read(path.read_bytes()) for path in self.paste(split)]
        self.assertEqual([part.format for part in parts], ["pcap", "pcap"])
        self.assertCountEqual(parts[0].packets + parts[1].packets, TWO_LINKS.packets)
        (scrubbed,) = self.paste(scrub)
        self.assertNotIn(b"a secret", scrubbed.read_bytes())


class Document(HTMLParser):
    def __init__(self, markup):
        super().__init__()
        self.tags, self.attributes, self.texts = set(), [], []
        self.feed(markup)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.attributes += attrs

    def handle_data(self, data):
        self.texts.append(data)


class Browser(InFolder):
    @unittest.skipIf(os.environ.get("PCAPMEND_SANITIZE"), "the page is the same under sanitizers")
    def test_markup_in_a_name_stays_text(self):
        name = "\"'><img src=x onerror=alert(1)><script>alert(2)<!--&amp;.pcap"
        (self.folder / name).write_bytes(CUT)
        self.pcapmend("check", "--report", "page.html", name)
        flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
                 "--disable-component-update", "--disable-sync", f"--user-data-dir={self.folder / 'profile'}"]
        flags += ["--no-sandbox"] if os.geteuid() == 0 else []
        browser = shutil.which("chromium") or shutil.which("chromium-browser") or "google-chrome"
        dumped = subprocess.run([browser, *flags, "--dump-dom", (self.folder / "page.html").as_uri()],
                                capture_output=True, text=True, check=True, timeout=120).stdout
        page = Document(dumped)
        self.assertIn(name, page.texts)
        self.assertIn("svg", page.tags)
        self.assertFalse(page.tags & {"img", "script", "link", "iframe"})
        links = {value for key, value in page.attributes if key in ("href", "src")}
        self.assertTrue(links)
        self.assertLessEqual(links, {"#" + value for key, value in page.attributes if key == "id"})


class CodesPage(unittest.TestCase):
    @unittest.skipIf(os.environ.get("PCAPMEND_SANITIZE"), "the catalogue is the same under sanitizers")
    def test_matches_the_catalogue(self):
        page = subprocess.check_output([ROOT / "tools/list-codes", "--product", PROGRAM], text=True)
        self.assertEqual(page, (ROOT / "docs/codes.md").read_text(), "run tools/list-codes > docs/codes.md")


if __name__ == "__main__":
    unittest.main()
