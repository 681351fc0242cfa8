#!/usr/bin/env python3
"""Generates src/platform/table.bin from the reference packs of the SDKs in sdks.py, and of Mono (Debian: mono-devel)."""

from __future__ import annotations

import argparse
import configparser
import subprocess
import sys
from collections.abc import Iterator
from fnmatch import fnmatch
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent / "oracle"))
from sdks import NEWEST, SDKS, sdk  # noqa: E402
from toolchain import Toolchain  # noqa: E402

# The framework that has it, what is wanted of it ("types", "names" or "name"), and a DLL or NAME=VERSION.
Input = tuple[str, str, Path | str]

# The oldest and the newest, and those that added methods to LINQ.
NET_FRAMEWORKS = ["4.5", "4.7.1", "4.7.2", "4.8"]
# Mono's folder also holds libraries that are packages on .NET Framework, or Mono's own.
ONLY_IN_MONO = """
    Commons.* I18N* IBM.* Microsoft.Web.* Mono.* Novell.* PEAPI RabbitMQ.* System.Json* System.Net.Http.Formatting
    System.Numerics.Vectors System.Reactive.* System.Threading.Tasks.Dataflow System.Web.Http* System.Web.Mvc
    System.Web.Razor System.Web.WebPages* WebMatrix.* cscompmgd System.ComponentModel.Annotations
""".split()
# Few libraries build on these, and their types would not fit.
NAMES_ALONE = "Microsoft.Build* System.Design System.Workflow.* System.Data.Entity *.Design".split()


def matches(path: Path, patterns: list[str]) -> bool:
    return any(fnmatch(path.stem, pattern) for pattern in patterns)


def of_windows(framework: str, version: str) -> Iterator[Input]:
    lists = configparser.ConfigParser(allow_no_value=True)
    lists.optionxform = str  # type: ignore[assignment,method-assign]
    lists.read(HERE / "windows.txt")
    for name in " ".join(lists[framework]).split():
        yield framework, "name", f"{name}={version}"


def net_framework(mono: Path, version: str) -> Iterator[Input]:
    yield "profile", "name", f".NETFramework={version}"
    for path in sorted((mono / f"{version}-api").rglob("*.dll")):
        if matches(path, ONLY_IN_MONO):
            yield "Mono", "names", path
        else:
            yield ".NETFramework", "names" if matches(path, NAMES_ALONE) else "types", path
    yield from of_windows(".NETFramework", "4.0")


def net_standard(version: str, folder: Path, pattern: str) -> Iterator[Input]:
    yield "profile", "name", f"NETStandard.Library={version}"
    for path in sorted(folder.glob(pattern)):
        yield "NETStandard.Library", "types", path


def net(version: str) -> Iterator[Input]:
    major = version.split(".")[0]
    yield "profile", "name", f"Microsoft.NETCore.App={major}.0"
    for framework in ("Microsoft.NETCore.App", "Microsoft.AspNetCore.App"):
        references = sorted(sdk(version).glob(f"packs/{framework}.Ref/*/ref/*/*.dll"))
        yield from ((framework, "types", path) for path in references)
        # The runtime has private assemblies too.
        for path in sorted(sdk(version).glob(f"shared/{framework}/*/*.dll")):
            if all(path.name != reference.name for reference in references):
                yield framework, "names", path
    yield from of_windows("Microsoft.WindowsDesktop.App", f"{major}.0")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--mono", type=Path, default=Path("/usr/lib/mono"), help="the folder that holds 4.8-api")
    mono = parser.parse_args().mono
    if not (mono / "4.8-api").is_dir():
        parser.error(f"{mono} has no 4.8-api")

    oldest = sdk(next(iter(SDKS)))
    profiles = [
        *(net_framework(mono, version) for version in NET_FRAMEWORKS),
        net_standard("2.0", sdk(NEWEST), "sdk/*/ref/netstandard.dll"),
        net_standard("2.1", oldest, "packs/NETStandard.Library.Ref/*/ref/netstandard2.1/*.dll"),
        *map(net, SDKS),
    ]
    lines = [f"{number}\t{a}\t{b}\t{c}\n" for number, inputs in enumerate(profiles) for a, b, c in inputs]
    toolchain = Toolchain.find()
    program = toolchain.tool("Table", sorted(HERE.glob("*.cs")))
    table = HERE.parents[1] / "src/platform/table.bin"
    return subprocess.run([toolchain.host, program, table], input="".join(lines), text=True).returncode


if __name__ == "__main__":
    sys.exit(main())
