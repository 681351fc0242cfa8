#!/usr/bin/env python3
"""Builds cases, runs each caller on the real runtime, and fails where a header claims what did not happen."""

from __future__ import annotations

import argparse
import json
import re
import shutil
import subprocess
import sys
import tempfile
from dataclasses import asdict, dataclass
from pathlib import Path

import case as cases
from toolchain import Compiler, Toolchain

OPTIONS = ["-deterministic", "-optimize", "-unsafe", "-langversion:latest"]
USINGS = "".join(
    f"global using System{suffix};\n"
    for suffix in (
        "",
        ".Collections.Generic",
        ".Linq",
        ".Runtime.CompilerServices",
        ".Runtime.InteropServices",
        ".Threading.Tasks",
    )
)


class InvalidCase(Exception):
    """The case itself does not build or run."""


@dataclass(frozen=True)
class Observed:
    old: str  # what the caller prints with the old library
    new: str  # what the same binary prints with the new library
    exception: str | None  # what ended that run
    recompiled: str | None  # what it prints once rebuilt against the new library
    compile_errors: list[str]

    def contradiction(self, expect: frozenset[str]) -> str | None:
        changed = self.exception is not None or self.new != self.old
        rebuilt_differs = self.recompiled is not None and self.recompiled != self.new
        seen = {
            "binary": changed,
            "baked": self.exception is None and (changed or rebuilt_differs),
            "source": bool(self.compile_errors),
            "rebind": self.recompiled is not None and self.recompiled != self.old,
        }
        if unseen := [impact for impact in sorted(expect) if not seen[impact]]:
            return f"expects {', '.join(unseen)}, which the runs do not show"
        if self.exception and "binary" not in expect:
            return "the old caller fails, so expect binary"
        if self.compile_errors and "source" not in expect:
            return "the caller no longer compiles, so expect source"
        if changed and not expect & {"binary", "baked"}:
            return "the old caller behaves differently, so expect binary or baked"
        if seen["rebind"] and not expect & {"binary", "baked", "rebind"}:
            return "the rebuilt caller behaves differently, so expect baked or rebind"
        return None


class Prover:
    def __init__(self) -> None:
        self.toolchain = Toolchain.find()
        self.compiler = Compiler(self.toolchain)

    def build_libraries(self, case: cases.Case, out: Path, scratch: Path) -> None:
        for side, folder in (("first", scratch / "first"), ("old", out / "old"), ("new", out / "new")):
            folder.mkdir()
            for assembly, code in case.libraries(side).items():
                if errors := self.build(code, folder / f"{assembly}.dll", folder, scratch):
                    raise InvalidCase(f"{side} {assembly} does not compile: {errors[0]}")

    def observe(self, case: cases.Case, out: Path, scratch: Path) -> Observed:
        self.build_libraries(case, out, scratch)
        built_with = scratch / "first" if case.libraries("first") else out / "old"
        if errors := self.build(case.app(), out / "App.dll", built_with, scratch):
            raise InvalidCase(f"the caller does not compile against the old library: {errors[0]}")
        old, exception = self.run(out / "App.dll", out / "old")
        if exception or not old:
            raise InvalidCase(f"with the old library the caller must print and succeed: {exception or 'no output'}")
        new, exception = self.run(out / "App.dll", out / "new")
        errors = self.build(case.app(), scratch / "App.dll", out / "new", scratch)
        recompiled = None if errors else "".join(filter(None, self.run(scratch / "App.dll", out / "new")))
        return Observed(old, new, exception, recompiled, sorted({error.split(":")[0] for error in errors}))

    def build(self, code: list[str], output: Path, libraries: Path, scratch: Path, symbols: bool = False) -> list[str]:
        sources = [scratch / f"Part{index}.cs" for index in range(len(code) + 1)]
        for source, text in zip(sources, [USINGS, *code], strict=True):
            source.write_text(text, encoding="utf-8")
        target = "exe" if output.name == "App.dll" else "library"
        references = [f"-r:{path}" for path in sorted(libraries.glob("*.dll"))]
        options = [*OPTIONS, "-debug:embedded"] if symbols else OPTIONS
        return self.compiler.compile([*options, f"-target:{target}", f"-out:{output}", *references, *map(str, sources)])

    def run(self, app: Path, libraries: Path) -> tuple[str, str | None]:
        with tempfile.TemporaryDirectory() as folder:
            for file in (app, *libraries.glob("*.dll")):
                shutil.copy(file, folder)
            program = Path(folder) / app.name
            self.toolchain.write_runtime_config(program)
            run = subprocess.run(
                [self.toolchain.host, program], cwd=folder, capture_output=True, text=True, errors="replace", timeout=60
            )
        thrown = re.search(r"[\w.]+Exception\b", run.stderr)
        return run.stdout, None if run.returncode == 0 else thrown.group() if thrown else "crash"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="+", type=Path, help="case files, or folders of them")
    parser.add_argument("--out", type=Path, help="keep each proven case in OUT/group/name")
    arguments = parser.parse_args()

    prover = Prover()
    passed = failed = 0
    for case in cases.find(arguments.cases):
        with tempfile.TemporaryDirectory() as folder:
            built = Path(folder) / "built"
            built.mkdir()
            try:
                observed = prover.observe(case, built, Path(folder))
                if contradiction := observed.contradiction(case.expect):
                    raise InvalidCase(f"{contradiction}: {observed}")
            except InvalidCase as error:
                print(f"{case.name}: {error}")
                failed += 1
                continue
            passed += 1
            if arguments.out:
                (built / "observed.json").write_text(json.dumps(asdict(observed), indent=2) + "\n")
                shutil.rmtree(arguments.out / case.name, ignore_errors=True)
                shutil.copytree(built, arguments.out / case.name)
    print(f"{passed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
