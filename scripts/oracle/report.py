"""Runs the program, and reads its findings."""

from __future__ import annotations

import json
import subprocess
from pathlib import Path
from typing import Any

Json = dict[str, Any]


class Wrong(Exception):
    """The program's answer is not the proven one."""


def report(*command: str | Path) -> Json:
    run = subprocess.run([*command, "--format", "json"], capture_output=True, encoding="utf-8")
    if run.returncode not in (0, 1):
        raise Wrong(f"exit {run.returncode}: {run.stderr.strip()[:160]}")
    whole: Json = json.loads(run.stdout)
    return whole


def findings(*command: str | Path) -> list[Json]:
    found: list[Json] = report(*command)["findings"]
    return found
