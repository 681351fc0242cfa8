#!/usr/bin/env python3
"""Writes the NuGet packages, `dllcompat` for `dotnet tool` and `dllcompat.MSBuild`, from built programs."""

from __future__ import annotations

import argparse
import sys
import tomllib
import zipfile
from pathlib import Path
from xml.sax.saxutils import escape

ROOT = Path(__file__).resolve().parents[1]
CRATE = tomllib.loads((ROOT / "Cargo.toml").read_text(encoding="utf-8"))["package"]
VERSION: str = CRATE["version"]
RELATIONSHIPS = (
    '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">'
    '<Relationship Type="http://schemas.microsoft.com/packaging/2010/07/manifest" Target="/{}.nuspec" Id="R1" />'
    "</Relationships>"
)


def content_types(names: list[str]) -> str:
    parts = "".join(f'<Override PartName="/{name}" ContentType="application/octet" />' for name in names)
    relationships = (
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml" />'
    )
    return f'<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">{relationships}{parts}</Types>'


def write_package(out: Path, name: str, metadata: str, files: dict[str, bytes]) -> None:
    nuspec = f"""<?xml version="1.0" encoding="utf-8"?>
<package xmlns="http://schemas.microsoft.com/packaging/2013/05/nuspec.xsd">
  <metadata>
    <id>{name}</id>
    <version>{VERSION}</version>
    <authors>The dllcompat authors</authors>
    <description>{escape(CRATE["description"])}</description>
    <license type="expression">{CRATE["license"]}</license>
    <licenseUrl>https://licenses.nuget.org/{CRATE["license"]}</licenseUrl>
    {metadata}
  </metadata>
</package>
"""
    files = {f"{name}.nuspec": nuspec.encode(), **files}
    files |= {
        "[Content_Types].xml": content_types(list(files)).encode(),
        "_rels/.rels": RELATIONSHIPS.format(name).encode(),
    }
    with zipfile.ZipFile(out / f"{name}.{VERSION}.nupkg", "w") as package:
        for path, content in files.items():
            entry = zipfile.ZipInfo(path)
            entry.external_attr = 0o100755 << 16
            package.writestr(entry, content, zipfile.ZIP_DEFLATED)


def package_type(name: str) -> str:
    return f'<packageTypes><packageType name="{name}" /></packageTypes>'


def tool_settings(command: str, more: str = "") -> bytes:
    return f'<DotNetCliTool Version="2">\n  <Commands><Command Name="dllcompat" {command}/></Commands>\n{more}</DotNetCliTool>\n'.encode()


def executable(runtime: str) -> str:
    return "dllcompat.exe" if runtime.startswith("win") else "dllcompat"


def pack(programs: dict[str, Path], out: Path) -> None:
    """`programs` are by runtime identifier."""
    out.mkdir(parents=True, exist_ok=True)
    listed = "".join(
        f'    <RuntimeIdentifierPackage RuntimeIdentifier="{runtime}" Id="dllcompat.{runtime}" />\n'
        for runtime in programs
    )
    pointer = tool_settings("", f"  <RuntimeIdentifierPackages>\n{listed}  </RuntimeIdentifierPackages>\n")
    write_package(out, "dllcompat", package_type("DotnetTool"), {"tools/any/any/DotnetToolSettings.xml": pointer})

    for runtime, program in programs.items():
        files = {
            f"tools/any/{runtime}/DotnetToolSettings.xml": tool_settings(
                f'EntryPoint="{executable(runtime)}" Runner="executable" '
            ),
            f"tools/any/{runtime}/{executable(runtime)}": program.read_bytes(),
        }
        write_package(out, f"dllcompat.{runtime}", package_type("DotnetToolRidPackage"), files)

    # With build/ alone, a project with several target frameworks would pack without the gate.
    targets = (ROOT / "packaging/dllcompat.MSBuild.targets").read_bytes()
    files = {f"{folder}/dllcompat.MSBuild.targets": targets for folder in ("build", "buildMultiTargeting")}
    files |= {f"tools/{runtime}/{executable(runtime)}": program.read_bytes() for runtime, program in programs.items()}
    write_package(out, "dllcompat.MSBuild", "<developmentDependency>true</developmentDependency>", files)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", nargs="+", metavar="RID=PROGRAM", help="such as linux-x64=target/dist/dllcompat")
    parser.add_argument("--out", type=Path, default=ROOT / "dist")
    arguments = parser.parse_args()

    programs = {runtime: Path(path) for runtime, _, path in (text.partition("=") for text in arguments.programs)}
    if missing := [runtime for runtime, path in programs.items() if not path.is_file()]:
        parser.error(f"no program for {', '.join(missing)}")
    pack(programs, arguments.out)
    return 0


if __name__ == "__main__":
    sys.exit(main())
