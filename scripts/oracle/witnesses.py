#!/usr/bin/env python3
"""Compiles each witness that `diff` gives against both versions, and lists those that the compiler refutes."""

from __future__ import annotations

import argparse
import json
import re
import subprocess
import sys
from collections import Counter
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from report import Json, findings
from sdks import sdk
from toolchain import Toolchain

SDK_PAIRS = [("6.0.428", "8.0.408"), ("8.0.408", "10.0.100")]
# Below an SDK's folder. Each holds libraries that load together.
LIBRARIES = [
    "packs/Microsoft.NETCore.App.Ref/*/ref/*",
    "shared/Microsoft.AspNetCore.App/*",
    "sdk/[0-9]*/Roslyn/bincore",
    "sdk/[0-9]*/DotnetTools/dotnet-format",
    "sdk/[0-9]*",
]


class Judge:
    """One warm Roslyn process."""

    def __init__(self, toolchain: Toolchain) -> None:
        # What was compiled against the runtime itself names assemblies that the reference pack lacks.
        self._runtime = next((toolchain.host.parent / "shared/Microsoft.NETCore.App").iterdir())
        command = [toolchain.host, toolchain.tool("Witness")]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    def verdicts(self, found: list[Json], old: list[Path], new: list[Path]) -> Iterator[tuple[Json, Json, str | None]]:
        """Each finding and witness, with the reason why the witness does not hold. A side is its folders."""
        claims = [(finding, witness) for finding in found for witness in finding.get("witnesses", [])]
        if not claims:
            return
        sides = [self.references(old), self.references(new)]
        for (finding, witness), answer in zip(
            claims, self.compile([it["code"] for _, it in claims], sides), strict=True
        ):
            # Where a folder has a type twice, a real caller references only the library that the finding is about.
            clashes = " ".join(
                error for side in answer.values() for error in side["errors"] if error.startswith("CS0433")
            )
            if twins := set(re.findall(r"'([^',]+), Version=", clashes)) - {finding["assembly"]}:
                [answer] = self.compile(
                    [witness["code"]], [[it for it in side if it.stem not in twins] for side in sides]
                )
            yield finding, witness, objection(witness["impact"], answer["old"], answer["new"])

    def compile(self, files: list[str], sides: list[list[Path]]) -> list[Json]:
        assert self._process.stdin and self._process.stdout
        print(
            json.dumps({"old": sides[0], "new": sides[1], "files": files}, default=str),
            file=self._process.stdin,
            flush=True,
        )
        answers: list[Json] = json.loads(self._process.stdout.readline())
        return answers

    def references(self, folders: list[Path]) -> list[Path]:
        """Of two files with one name, that of the earlier folder. A single folder is a library for this runtime."""
        if len(folders) == 1:
            folders = [*folders, self._runtime]
        by_name = {path.name: path for folder in reversed(folders) for path in folder.glob("*.dll")}
        return [path for path in by_name.values() if is_managed(path)]


def objection(impact: str, old: Json, new: Json) -> str | None:
    if old["errors"]:
        return f"it did not compile before: {old['errors'][0]}"
    if impact == "source":
        return None if new["errors"] else "it still compiles"
    if new["errors"]:
        return f"it no longer compiles: {new['errors'][0]}"
    return "it means the same" if old["meaning"] == new["meaning"] else None


@cache
def is_managed(path: Path) -> bool:
    return b"BSJB" in path.read_bytes()


def sdk_pairs() -> Iterator[list[list[Path]]]:
    """For each side, the libraries' folder and then those of its frameworks."""
    for versions in SDK_PAIRS:
        for pattern in LIBRARIES:
            yield [[next(sdk(version).glob(it)) for it in (pattern, *LIBRARIES[:2])] for version in versions]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument(
        "folders", type=Path, nargs="*", help="each holds old/ and new/; with none, the SDKs' libraries"
    )
    arguments = parser.parse_args()

    judge = Judge(Toolchain.find())
    given = [[[folder / side] for side in ("old", "new")] for folder in arguments.folders]
    counts: Counter[str] = Counter()
    for old, new in given or sdk_pairs():
        found = findings(arguments.program, "diff", old[0], new[0])
        for finding, witness, reason in judge.verdicts(found, old, new):
            counts[f"{witness['impact']} {'refuted' if reason else 'confirmed'}"] += 1
            if reason:
                print(
                    f"{new[0]}: {finding['rule']} {finding['target']}\n  {witness['code']}\n  {witness['impact']}: {reason}"
                )
    print(", ".join(f"{count} {kind}" for kind, count in sorted(counts.items())) or "no witnesses")
    return 1 if not counts or any("refuted" in kind for kind in counts) else 0


if __name__ == "__main__":
    sys.exit(main())
