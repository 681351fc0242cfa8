#!/usr/bin/env python3
"""Builds libraries with the compilers of two SDKs, in Debug and Release, and lists those whose API files differ."""

from __future__ import annotations

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

from sdks import sdk
from toolchain import Compiler, Toolchain

CONFIGURATIONS = {"Debug": ["-debug:portable", "-define:DEBUG"], "Release": ["-optimize"]}
USINGS = "".join(
    f"global using {it};"
    for it in (
        "System",
        "System.Collections.Generic",
        "System.IO",
        "System.Linq",
        "System.Threading",
        "System.Threading.Tasks",
    )
)


def compiler(version: str) -> Compiler:
    root = sdk(version)
    pack = next(root.glob("packs/Microsoft.NETCore.App.Ref/*/ref/*"))
    return Compiler(
        Toolchain(root / "dotnet", next(root.glob("sdk/[0-9]*/Roslyn/bincore")), pack, version.split(".")[0] + ".0.0")
    )


def new_library(case: Path) -> str:
    sections = (section.partition("\n") for section in case.read_text(encoding="utf-8").split("//// ")[1:])
    return next((body for heading, _, body in sections if heading == "new"), "")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("cases", type=Path, help="a folder of cases or fixtures")
    arguments = parser.parse_args()

    compilers, same, different = [compiler("8.0.408"), compiler("10.0.100")], 0, 0
    with tempfile.TemporaryDirectory() as scratch:
        source, usings, output = (Path(scratch) / name for name in ("Lib.cs", "Usings.cs", "Lib.dll"))
        usings.write_text(USINGS)
        for case in sorted(arguments.cases.rglob("*.cs")):
            source.write_text(new_library(case), encoding="utf-8")
            files = []
            for each in compilers:
                for options in CONFIGURATIONS.values():
                    if not each.compile(
                        ["-target:library", "-unsafe", f"-out:{output}", *options, str(source), str(usings)]
                    ):
                        files.append(subprocess.check_output([arguments.program, "dump", output, "--format", "api"]))
            # Some need a newer language, or another assembly.
            if len(files) == len(compilers) * len(CONFIGURATIONS):
                if len(set(files)) == 1:
                    same += 1
                else:
                    different += 1
                    print(case)
    print(f"{same} libraries have one API file, and {different} have several")
    return 1 if different or not same else 0


if __name__ == "__main__":
    sys.exit(main())
