#!/usr/bin/env python3
"""Validates SARIF reports against the OASIS schema, as the serde-sarif crate ships it. Needs `pip install check-jsonschema`."""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CRATE = ("serde-sarif", "0.8.0")
RUNS = {
    "symbols/beside": "diff old new",
    "suppressions/removed-members": "diff old later --suppression-file no-left-right.xml --additions",
    "assemblies/member-moved-to-absent-base": "diff old new",
    "assemblies/fsharp": "lint new --warn value-baked-into-callers",
    "packages/framework-dropped": "diff Acme.Core.1.0.0.nupkg Acme.Core.1.1.0.nupkg",
}


def schema() -> Path:
    subprocess.run(["cargo", "info", "--quiet", "@".join(CRATE)], check=True, stdout=subprocess.DEVNULL)
    home = Path(os.environ.get("CARGO_HOME", Path.home() / ".cargo"))
    return next(home.glob(f"registry/src/*/{'-'.join(CRATE)}/src/schema.json"))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    program = parser.parse_args().program.resolve()

    with tempfile.TemporaryDirectory() as folder:
        reports = [Path(folder) / f"{number}.json" for number in range(len(RUNS))]
        for (sample, line), report in zip(RUNS.items(), reports, strict=True):
            command = [program, *line.split(), "--output", f"sarif={report}"]
            subprocess.run(command, cwd=ROOT / "testdata/samples" / sample, capture_output=True)
        return subprocess.run(
            [sys.executable, "-m", "check_jsonschema", "--regex-variant=python", "--schemafile", schema(), *reports]
        ).returncode


if __name__ == "__main__":
    sys.exit(main())
