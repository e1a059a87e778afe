"""Writes the page as one file: page.html with its style, scripts, engine and sample filled in."""

import argparse
import base64
import hashlib
import html
import string
import subprocess
from pathlib import Path

HERE = Path(__file__).resolve().parent

# Their licences ask for these notices to travel with the code.
NOTICES = {
    "Abseil": "abseil/LICENSE",
    "bzip2": "bzip2/LICENSE",
    "LZ4": "lz4/lib/LICENSE",
    "XZ Utils": "xz-utils/COPYING",
    "zlib": "zlib/LICENSE",
    "Zstandard": "libzstd/LICENSE",
}


def encoded(data: bytes) -> str:
    return base64.b64encode(data).decode()


def text_of(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def bundled(esbuild: str, entry: str) -> str:
    """The module `entry` and all that it imports, as one script."""
    words = [esbuild, "--bundle", "--format=iife", "--log-level=warning", entry]
    return subprocess.run(words, cwd=HERE, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--engine", type=Path, required=True, help="Emscripten's script, with its .wasm beside it")
    parser.add_argument("--esbuild", required=True)
    parser.add_argument("--sample", type=Path, required=True)
    parser.add_argument("--sources", type=Path, required=True, help="the folder of the libraries' sources")
    parser.add_argument("--version", required=True)
    parser.add_argument("--output", type=Path, required=True)
    arguments = parser.parse_args()

    script = bundled(arguments.esbuild, "page/main.js")
    worker = text_of(arguments.engine) + "\n" + bundled(arguments.esbuild, "worker/main.js")
    notices = "\n\n".join(f"== {name}\n\n{text_of(arguments.sources / path)}" for name, path in NOTICES.items())
    page = string.Template(text_of(HERE / "page.html")).substitute(
        notices=html.escape(notices),
        sample=encoded(arguments.sample.read_bytes()),
        script=script,
        script_hash=encoded(hashlib.sha256(script.encode()).digest()),
        style=text_of(HERE / "page.css"),
        version=arguments.version,
        wasm=encoded(arguments.engine.with_suffix(".wasm").read_bytes()),
        worker=encoded(worker.encode()),
    )
    arguments.output.write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main()
