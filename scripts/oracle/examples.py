#!/usr/bin/env python3
"""Packs each rule's example that is about a project, from its own text and with the real SDK. The rule must fire on it.

`cargo test` holds the other examples against the cases and samples that they name.
"""

from __future__ import annotations

import argparse
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from report import Wrong, findings
from toolchain import Toolchain

EXAMPLES = Path(__file__).resolve().parents[2] / "src/finding/examples.txt"
HEADING = re.compile(r"^(?://|') (Old|New|In both versions)\b.*$", re.MULTILINE)
SETTING = re.compile(r"^// (<.*>)$", re.MULTILINE)
USINGS = "Diagnostics.CodeAnalysis Reflection Runtime.CompilerServices Runtime.InteropServices Runtime.Versioning"
# The SDK has the reference assemblies of its own framework alone, so they stand in for those of any other.
PROJECT = """<Project Sdk="Microsoft.NET.Sdk">
  <PropertyGroup>
    <TargetFrameworks>net10.0</TargetFrameworks><AssemblyName>Acme</AssemblyName><PackageId>Acme</PackageId>
    <ImplicitUsings>true</ImplicitUsings><NuGetAudit>false</NuGetAudit><UseSharedCompilation>true</UseSharedCompilation>
    <DisableImplicitFrameworkReferences>true</DisableImplicitFrameworkReferences>
    {properties}
  </PropertyGroup>
  <ItemGroup><Reference Include="{framework}/*.dll" /><Reference Include="{roslyn}/Microsoft.CodeAnalysis.dll" />{items}</ItemGroup>
</Project>"""


def pack(text: str, folder: Path, toolchain: Toolchain) -> None:
    """A comment that holds XML is a part of the project file."""
    settings = SETTING.findall(text)
    items = [it for it in settings if " Include=" in it]
    project = PROJECT.format(
        properties="".join(it for it in settings if it not in items),
        items="".join(items),
        framework=toolchain.framework,
        roslyn=toolchain.roslyn,
    )
    folder.mkdir(parents=True)
    if "End Class" in text:
        (folder / "Acme.vbproj").write_text(project)
        (folder / "Code.vb").write_text(text)
    else:
        usings = "".join(f"using System.{name};\n" for name in USINGS.split())
        (folder / "Acme.csproj").write_text(project)
        (folder / "Code.cs").write_text(f"{usings}using Microsoft.CodeAnalysis;\n{text}\npublic class Widget {{ }}")
    for key in re.findall(r"\w+\.snk", text):
        subprocess.run(["sn", "-q", "-k", folder / key], check=True, capture_output=True)
    (folder / "codec.dll").write_bytes(b"native")

    command: list[str | Path] = [toolchain.host, "pack", "--output", folder.parent / f"{folder.name}-packed"]
    run = subprocess.run([*command, "--source", folder], cwd=folder, capture_output=True, text=True)
    if run.returncode != 0:
        raise Wrong(f"it does not pack: {run.stdout.strip()[:600]}")


def rules_that_fire(program: Path, example: str, folder: Path, toolchain: Toolchain) -> set[str]:
    _, *parts = HEADING.split(example)
    sections = dict(zip(parts[0::2], parts[1::2], strict=True))
    for side in ("Old", "New"):
        pack(sections.get(side, "") + sections.get("In both versions", ""), folder / side, toolchain)
    old, new = (next((folder / f"{side}-packed").glob("*.nupkg")) for side in ("Old", "New"))
    if old.name != new.name:
        old, new = old.parent, new.parent
    elif "<AssemblyName>" in example and " Include=" not in example:
        old, new = (next((folder / side).glob("bin/Release/*/Acme*.dll")) for side in ("Old", "New"))
    return {finding["rule"] for finding in findings(program, "diff", old, new, "--offline", "--include-internals")}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("rules", nargs="*", help="only these")
    arguments = parser.parse_args()

    toolchain, passed, failed = Toolchain.find(), 0, 0
    for section in EXAMPLES.read_text().split("\n#### ")[1:]:
        rule, example = section.split("\n", 1)
        if " " in rule or (arguments.rules and rule not in arguments.rules):
            continue
        with tempfile.TemporaryDirectory() as folder:
            try:
                if rule not in (fired := rules_that_fire(arguments.program, example, Path(folder), toolchain)):
                    raise Wrong(f"it gives {sorted(fired)}")
                passed += 1
            except Wrong as why:
                print(f"{rule}: {why}", flush=True)
                failed += 1
    print(f"{passed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
