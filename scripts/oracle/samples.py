#!/usr/bin/env python3
"""Runs the program as each expected.toml says, and lists the runs that end otherwise. testdata/samples/README.md has the format."""

from __future__ import annotations

import argparse
import json
import subprocess
import sys
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from grade import FAILS_THE_BUILD, Json, Wrong


def matches(entry: Json, finding: Json) -> bool:
    location = finding.get("location") or {}
    checks: dict[str, Callable[[Any], bool]] = {
        "target": lambda text: text in finding["target"],
        "level": lambda level: level == finding["level"],
        "impact": lambda impact: impact in finding["impacts"],
        "rule": lambda rule: rule == finding["rule"],
        "frameworks": lambda names: sorted(names) == sorted(finding.get("frameworks") or []),
        "runtimes": lambda names: sorted(names) == sorted(finding.get("runtimes") or []),
        "file": lambda end: location.get("file", "").endswith(end),
        "line": lambda line: line == location.get("line"),
        "accepted": lambda accepted: accepted == bool(finding.get("accepted")),
    }
    return all(checks[key](value) for key, value in entry.items() if key != "absent")


def grade_findings(run: Json, found: list[Json]) -> None:
    for entry in run["findings"]:
        if any(matches(entry, finding) for finding in found) == entry.get("absent", False):
            raise Wrong(f"{'false alarm' if entry.get('absent') else 'missed'}: {entry}")
    for finding in found:
        expected = any(matches(entry, finding) for entry in run["findings"])
        allowed = any(text in finding["target"] for text in run.get("allow", []))
        if FAILS_THE_BUILD & set(finding["impacts"]) and not expected and not allowed:
            raise Wrong(f"false alarm: {finding['rule']} {finding['target']}")


def grade(program: Path, run: Json, folder: Path) -> None:
    command = [program, *run["args"], *(["--format", "json"] if "findings" in run else [])]
    result = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", timeout=30)
    if result.returncode != run["exit"]:
        raise Wrong(f"exit {result.returncode}, not {run['exit']}: {result.stderr.strip()[:160]}")
    output = result.stdout + result.stderr
    if missing := [text for text in run.get("prints", []) if text not in output]:
        raise Wrong(f"does not print {missing}")
    if extra := [text for text in run.get("omits", []) if text in output]:
        raise Wrong(f"prints {extra}")
    if miscounted := {text: output.count(text) for text in run.get("once", []) if output.count(text) != 1}:
        raise Wrong(f"should print once: {miscounted}")
    if "findings" in run:
        try:
            grade_findings(run, json.loads(result.stdout)["findings"])
        except (ValueError, KeyError) as error:
            raise Wrong(f"no readable report: {error!r}") from None


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("folders", nargs="+", type=Path)
    arguments = parser.parse_args()

    passed = failed = 0
    for file in (file for folder in arguments.folders for file in sorted(folder.rglob("expected.toml"))):
        for run in tomllib.loads(file.read_text(encoding="utf-8"))["run"]:
            try:
                grade(arguments.program.resolve(), run, file.parent)
                passed += 1
            except Wrong as wrong:
                print(f"{file.parent.parent.name}/{file.parent.name}: {' '.join(run['args'])}: {wrong}")
                failed += 1
    print(f"{passed} passed, {failed} failed")
    return 1 if failed or not passed else 0


if __name__ == "__main__":
    sys.exit(main())
