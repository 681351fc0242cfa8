#!/usr/bin/env python3
"""Builds each rule's example that names no case, from its own text. The rule must fire, and a caller must fail as it says.

`cargo test` holds the other examples against the cases that they name.
"""

from __future__ import annotations

import argparse
import re
import sys
import tempfile
import zipfile
from pathlib import Path

from example_projects import Builder
from report import Json, Wrong, findings

EXAMPLES = Path(__file__).resolve().parents[2] / "src/finding/examples.txt"
HEADING = re.compile(r"^(?://|') (Old|New|In both versions|Library|Plug-in|Caller)\b.*$", re.MULTILINE)
THROWN = re.compile(r"^// Throws (\w+)", re.MULTILINE)
ERROR = re.compile(r"does not compile \((CS\d+)\)")


class Example:
    def __init__(self, text: str, folder: Path) -> None:
        _, *parts = HEADING.split(text)
        self.text, self.folder, self.builder = text, folder, Builder.of(text)
        self.sections = dict(zip(parts[0::2], parts[1::2], strict=True))
        if "Library" in self.sections:
            self.old = self.new = self.builder.pack(self.sections["Library"], folder / "Library")
        else:
            self.old, self.new = self.pack("Old"), self.pack("New")

    def pack(self, side: str) -> Path:
        text = self.sections.get(side, "") + self.sections.get("In both versions", "")
        return self.builder.pack(text, self.folder / side)

    def compare(self, program: Path) -> list[Json]:
        old, new = self.old, self.new
        if old.name != new.name:
            old, new = old.parent, new.parent
        elif "<AssemblyName>" in self.text and " Include=" not in self.text:
            old, new = (next((self.folder / side).glob("bin/Release/*/Acme*.dll")) for side in ("Old", "New"))
        return findings(program, "diff", old, new, "--offline", "--include-internals")

    def run_caller(self, program: Path) -> list[Json]:
        """It is built with the old version, and deployed with the new one."""
        deployment = self.folder / "deployment"
        self.builder.build(self.sections["Caller"], self.folder / "App/App.csproj", self.old, deployment)
        if "Plug-in" in self.sections:
            project = self.folder / "Hello/Hello.csproj"
            self.builder.build(self.sections["Plug-in"], project, self.old, deployment / "plugins/Hello")
        if self.old != self.new:
            if thrown := self.builder.exception_of(deployment):
                raise Wrong(f"with the old version, the caller throws {thrown}")
            self.deploy_new_version(deployment)

        thrown, claim = self.builder.exception_of(deployment), THROWN.search(self.text)
        if thrown != (claim[1] if claim else None):
            raise Wrong(f"the caller throws {thrown}")
        return findings(program, "check", deployment, "--offline")

    def deploy_new_version(self, deployment: Path) -> None:
        with zipfile.ZipFile(self.old) as old, zipfile.ZipFile(self.new) as new:
            (deployment / "Acme.dll").write_bytes(new.read(f"lib/{self.builder.target}/Acme.dll"))
            for name in set(old.namelist()) - set(new.namelist()):
                (deployment / name).unlink(missing_ok=True)

    def fail_to_rebuild(self, error: str) -> None:
        try:
            project = self.folder / "Rebuilt/App.csproj"
            self.builder.build(self.sections["Caller"], project, self.new, project.with_name("out"))
        except Wrong as why:
            if error in str(why):
                return
            raise
        raise Wrong("the caller compiles with the new version")


def prove(program: Path, rule: str, example: Example) -> None:
    found = [] if "Library" in example.sections else example.compare(program)
    if "Caller" in example.sections:
        found += example.run_caller(program)
    elif THROWN.search(example.text):
        raise Wrong("it names an exception, and has no caller to throw it")
    if error := ERROR.search(example.text):
        example.fail_to_rebuild(error[1])
    if rule not in (fired := {finding["rule"] for finding in found}):
        raise Wrong(f"it gives {sorted(fired)}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("rules", nargs="*", help="only these")
    arguments = parser.parse_args()

    passed, failed = 0, 0
    for section in EXAMPLES.read_text().split("\n#### ")[1:]:
        rule, text = section.split("\n", 1)
        if " " in rule or (arguments.rules and rule not in arguments.rules):
            continue
        with tempfile.TemporaryDirectory() as folder:
            try:
                prove(arguments.program, rule, Example(text, Path(folder)))
                passed += 1
            except Wrong as why:
                print(f"{rule}: {why}", flush=True)
                failed += 1
    print(f"{passed} passed, {failed} failed")
    return 1 if failed or not passed else 0


if __name__ == "__main__":
    sys.exit(main())
