#!/usr/bin/env python3
"""Installs .NET SDKs from conda-forge into the user's cache folder, and prints the folder of each. Needs micromamba."""

from __future__ import annotations

import os
import subprocess
import sys
from pathlib import Path

CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "dllcompat-dev"
# Each SDK, oldest first, with the ASP.NET Core that goes with it.
SDKS = {"6.0.428": "6.0.36", "8.0.408": "8.0.15", "9.0.203": "9.0.4", "10.0.100": "10.0.0"}
NEWEST = list(SDKS)[-1]
# Its compiler has the closed classes and unions of C# 15, as a preview.
WITH_CSHARP_15 = "10.0.401"


def sdk(version: str) -> Path:
    prefix = CACHE / "sdks" / version
    if not (prefix / "lib/dotnet/dotnet").exists():
        packages = [f"dotnet-sdk={version}"]
        if version in SDKS:
            packages.append(f"dotnet-aspnetcore={SDKS[version]}")
        command = ["micromamba", "create", "--quiet", "--yes", "-p", str(prefix), "-c", "conda-forge", *packages]
        subprocess.run(command, check=True, stdout=sys.stderr)
    return (prefix / "lib/dotnet").resolve()


if __name__ == "__main__":
    for wanted in sys.argv[1:] or [NEWEST]:
        print(sdk(wanted))
