#!/usr/bin/env python3
"""Seeds the fuzz targets from the test data and runs each. Needs `cargo install --locked cargo-fuzz`."""

from __future__ import annotations

import argparse
import io
import re
import shutil
import subprocess
import sys
import zipfile
import zlib
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SAMPLES = ROOT / "testdata/samples"
TARGETS = (
    "image",
    "signature",
    "attribute",
    "il",
    "pdb",
    "table",
    "package",
    "bundle",
    "feed",
    "pattern",
    "application",
    "project",
)
# The program has no unsafe code for a sanitizer to watch, and without one a stable compiler will do.
CARGO_FUZZ = ["--sanitizer", "none", "--debug-assertions", "--codegen-units", "16"]


def stored(package: Path) -> bytes:
    """Without compression, so that a mutation reaches an entry's content."""
    copy = io.BytesIO()
    with zipfile.ZipFile(package) as source, zipfile.ZipFile(copy, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name))
    return copy.getvalue()


def images() -> Iterator[bytes]:
    """Pairs of images, as the target takes them."""
    for path in sorted((ROOT / "testdata/built").glob("*.zip")):
        with zipfile.ZipFile(path) as archive:
            names = set(archive.namelist())
            for case in sorted({name.split("/")[0] for name in names}):
                for first in ("old/Lib.dll", "App.dll"):
                    if {f"{case}/{first}", f"{case}/new/Lib.dll"} <= names:
                        yield archive.read(f"{case}/{first}") + archive.read(f"{case}/new/Lib.dll")
    yield from (
        path.read_bytes() for pattern in ("*.wasm", "assemblies/*/old/*.dll") for path in SAMPLES.rglob(pattern)
    )


def seeds(target: str) -> list[bytes]:
    match target:
        case "image":
            return list(images())
        case "pdb":
            return [path.read_bytes() for path in SAMPLES.rglob("*.pdb")]
        case "table":
            table = (ROOT / "src/platform/table.bin").read_bytes()
            first_chunk = table[4 + 10 * int.from_bytes(table[:4], "little") :]
            # Its size comes before its bytes.
            return [zlib.decompressobj(-zlib.MAX_WBITS).decompress(first_chunk[4:])]
        case "package":
            return [seed for path in SAMPLES.rglob("*.nupkg") for seed in (stored(path), path.read_bytes())]
        case "bundle":
            return [path.read_bytes() for path in SAMPLES.glob("containers/single-file*/old/*")]
        case "feed":
            return [
                b"1.2.*-rc*",
                b'{"items":[{"items":[{"packageContent":"a","catalogEntry":{"version":"1.0.0","listed":true}}]}]}',
                b'<?xml version="1.0" encoding="windows-1252"?><feed><link rel="next" href="a"/><entry><content src="a"/>'
                b"<properties><Version>1.0.0</Version><Published>1900-01-01</Published></properties></entry></feed>",
            ]
        case "application":
            return [path.read_bytes() for kind in ("*.json", "*.config") for path in SAMPLES.rglob(kind)]
        case "project":
            solution = b'Microsoft Visual Studio Solution File\nProject("{1}") = "A", "A.csproj", "{2}"'
            assets = [path.read_bytes() for path in SAMPLES.rglob("project.assets.json")]
            return [*assets, solution, b'<Solution><Project Path="A.csproj" /></Solution>']
        case "pattern":
            return [b"M:*.B?(\\*)\nM:A.Bc(*)"]
        case "attribute":
            return [bytes([4, 0x20, 1, 1, 0x1C, 1, 0, 0x0E, 1, 0x41, 0, 0])]
        case _:
            return []


def fuzz(target: str, seconds: int) -> bool:
    corpus = ROOT / "fuzz/corpus" / target
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds(target)):
        (corpus / f"seed-{number}").write_bytes(seed)
    limits = [f"-max_total_time={seconds}", "-timeout=5", "-rss_limit_mb=1024", "-print_final_stats=1"]
    run = subprocess.run(
        ["cargo", "fuzz", "run", *CARGO_FUZZ, target, "--", *limits],
        cwd=ROOT,
        capture_output=True,
        text=True,
        errors="replace",
    )
    inputs = re.findall(r"number_of_executed_units: (\d+)", run.stderr)
    print(f"{target}: {''.join(inputs) or 'no'} inputs, {'no fault' if run.returncode == 0 else 'a fault'}", flush=True)
    if run.returncode != 0:
        print(
            "\n".join(
                line[:200] for line in run.stderr.splitlines() if re.search("panicked|ERROR|error|artifacts", line)
            ),
            flush=True,
        )
    return run.returncode == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", default=TARGETS)
    parser.add_argument("--seconds", type=int, default=600)
    parser.add_argument("--jobs", type=int, default=1)
    arguments = parser.parse_args()

    # The dependencies are fuzzed in the versions that are shipped.
    shutil.copy(ROOT / "Cargo.lock", ROOT / "fuzz")
    subprocess.run(["cargo", "fuzz", "build", *CARGO_FUZZ], cwd=ROOT, check=True)
    with ThreadPoolExecutor(arguments.jobs) as pool:
        results = list(pool.map(lambda target: fuzz(target, arguments.seconds), arguments.targets))
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
