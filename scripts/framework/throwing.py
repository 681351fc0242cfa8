#!/usr/bin/env python3
"""Generates src/platform/throwing.txt from the IL of the runtimes of the SDKs in sdks.py."""

from __future__ import annotations

import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent / "oracle"))
from sdks import SDKS, sdk  # noqa: E402
from toolchain import Toolchain  # noqa: E402


def throwing(version: str, toolchain: Toolchain) -> list[str]:
    patterns = ("packs/Microsoft.NETCore.App.Ref/*/ref/*", "shared/Microsoft.NETCore.App/*")
    command = [toolchain.host, toolchain.tool("Throwing"), *(next(sdk(version).glob(it)) for it in patterns)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.split()


def main() -> None:
    toolchain = Toolchain.find()
    # Of each member that throws in the newest, the version since which it has.
    since: dict[str, str] = {}
    for version in SDKS:
        since = {member: since.get(member, version.split(".")[0]) for member in throwing(version, toolchain)}
    lines = [f"{member} {major}\n" for member, major in sorted(since.items())]
    (HERE.parents[1] / "src/platform/throwing.txt").write_text("".join(lines))


if __name__ == "__main__":
    main()
