#!/usr/bin/env python3
"""Rebuilds the committed assemblies from their sources, and proves what each case and lint fixture claims."""

from __future__ import annotations

import argparse
import hashlib
import json
import re
import sys
import tempfile
import zipfile
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path

import case as cases
from prove import InvalidCase, Prover

ROOT = Path(__file__).resolve().parents[2]
TESTDATA = ROOT / "testdata"
Files = dict[str, bytes]


def read_archive(group: str) -> Files:
    path = TESTDATA / "built" / f"{group}.zip"
    if not path.exists():
        return {}
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def write_archive(group: str, files: Files) -> None:
    """The same files give the same bytes."""
    with zipfile.ZipFile(TESTDATA / "built" / f"{group}.zip", "w") as archive:
        for name in sorted(files):
            archive.writestr(zipfile.ZipInfo(name), files[name], zipfile.ZIP_DEFLATED)


def build_case(prover: Prover, source: Path, out: Path, scratch: Path) -> None:
    case = cases.Case.read(source)
    observed = prover.observe(case, out, scratch)
    if contradiction := observed.contradiction(case.expect):
        raise InvalidCase(f"{contradiction}: {observed}")
    (out / "observed.json").write_text(json.dumps(asdict(observed), indent=2) + "\n")


def build_fixture(prover: Prover, source: Path, out: Path, scratch: Path) -> None:
    """A fixture has the sections of a case, and claims nothing. Its caller has symbols."""
    case = cases.Case.read(source)
    prover.build_libraries(case, out, scratch)
    if case.app() and (errors := prover.build(case.app(), out / "App.dll", out / "old", scratch, symbols=True)):
        raise InvalidCase(errors[0])


def build_lint(prover: Prover, source: Path, out: Path, scratch: Path) -> None:
    """The caller must print what `prints:` says, or fail to compile as `error:` says."""
    case = cases.Case.read(source)
    prover.build_libraries(case, scratch, scratch)
    claims = dict(re.findall(r"^// (prints|error): (.*)$", source.read_text(encoding="utf-8"), re.MULTILINE))
    errors = prover.build(case.app(), scratch / "App.dll", scratch / "new", scratch)
    printed = "" if errors else prover.run(scratch / "App.dll", scratch / "new")[0]
    seen = (
        {"error": " ".join(error.split(":")[0] for error in errors)}
        if errors
        else {"prints": " ".join(printed.split())}
    )
    if seen != claims:
        raise InvalidCase(f"claims {claims}, but the compiler and runtime give {seen}")
    (out / "Lib.dll").write_bytes((scratch / "new/Lib.dll").read_bytes())


def hash_of(source: Path) -> bytes:
    """A test compares it, so that no source changes without its build."""
    return hashlib.sha1(source.read_bytes().replace(b"\r\n", b"\n")).hexdigest().encode()


def rebuild(prover: Prover, source: Path) -> None:
    group = source.parent.name
    builders: dict[str, Callable[[Prover, Path, Path, Path], None]] = {"fixtures": build_fixture, "lint": build_lint}
    files = {name: data for name, data in read_archive(group).items() if not name.startswith(f"{source.stem}/")}
    with tempfile.TemporaryDirectory() as built, tempfile.TemporaryDirectory() as scratch:
        out = Path(built)
        builders.get(group, build_case)(prover, source, out, Path(scratch))
        files |= {f"{source.stem}/{path.relative_to(out).as_posix()}": path.read_bytes() for path in out.rglob("*.*")}
    files[f"{source.stem}/source.sha1"] = hash_of(source)
    write_archive(group, files)


def rebuild_loose(prover: Prover) -> None:
    """The README's example."""
    example = ROOT / "examples/acme"
    library, plugin = example / "src/Acme.cs", example / "src/Plugin.cs"
    builds: list[tuple[Path, Path, list[str]]] = [
        (library, example / "old/Acme.dll", []),
        (library, example / "new/Acme.dll", ["-define:NEW"]),
        (library, example / "mended/Acme.dll", ["-define:NEW;MENDED", str(example / "src/Acme.Compat.cs")]),
        (plugin, example / "plugin/Plugin.dll", [f"-r:{example / 'old/Acme.dll'}", "-debug:embedded"]),
    ]
    for source, output, options in builds:
        arguments = ["-deterministic", "-optimize", "-target:library", "-langversion:12", f"-out:{output}", *options]
        if errors := prover.compiler.compile([*arguments, str(source)]):
            raise InvalidCase(f"{source.name}: {errors[0]}")
    for version, build in {"1.4.0": "old", "1.4.1": "old", "1.5.0": "new", "2.0.0": "mended"}.items():
        nuspec = f"<package><metadata><id>Acme</id><version>{version}</version></metadata></package>"
        with zipfile.ZipFile(ROOT / f"examples/releases/Acme.{version}.nupkg", "w") as package:
            package.writestr(zipfile.ZipInfo("Acme.nuspec"), nuspec)
            package.writestr(zipfile.ZipInfo("lib/net8.0/Acme.dll"), (example / build / "Acme.dll").read_bytes())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", nargs="*", type=Path, help="files or folders under testdata/cases, lint or fixtures")
    parser.add_argument("--loose", action="store_true", help="rebuild the README's example")
    parser.add_argument("--unpack", metavar="FOLDER", type=Path, help="unpack the built cases, as mend.py takes them")
    arguments = parser.parse_args()

    if arguments.unpack:
        for group in (TESTDATA / "cases").iterdir():
            zipfile.ZipFile(TESTDATA / "built" / f"{group.name}.zip").extractall(arguments.unpack / group.name)
        return 0
    prover = Prover()
    if arguments.loose:
        rebuild_loose(prover)
    passed = failed = 0
    for source in (
        file for path in arguments.sources for file in (sorted(path.rglob("*.cs")) if path.is_dir() else [path])
    ):
        try:
            rebuild(prover, source.resolve())
            passed += 1
        except InvalidCase as error:
            print(f"{source}: {error}")
            failed += 1
    print(f"{passed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
