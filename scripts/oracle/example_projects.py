"""Builds the sections of a rule's example as projects, with the real SDK. A comment that holds XML is a part of the project file."""

from __future__ import annotations

import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

from corpus import MONO
from report import Wrong
from sdks import WITH_CSHARP_15, sdk
from toolchain import Toolchain

SETTING = re.compile(r"^// (<.*>)$", re.MULTILINE)
USINGS = "Diagnostics.CodeAnalysis Reflection Runtime.CompilerServices Runtime.InteropServices Runtime.Versioning"
PROJECT = """<Project Sdk="Microsoft.NET.Sdk">
  <PropertyGroup>
    <ImplicitUsings>true</ImplicitUsings><NuGetAudit>false</NuGetAudit><UseSharedCompilation>true</UseSharedCompilation>
    <UseAppHost>false</UseAppHost><RestorePackagesPath>obj/packages</RestorePackagesPath>
    {properties}
  </PropertyGroup>
  <ItemGroup>{items}</ItemGroup>
</Project>"""
# What the compiler needs for closed classes and unions, and .NET 10 lacks.
CSHARP_15_TYPES = """namespace System.Runtime.CompilerServices
{
    public interface IUnion { object Value { get; } }
    class UnionAttribute : Attribute { }
    class IsClosedTypeAttribute : Attribute { public Type[] DerivedTypes { get; set; } }
}"""


@dataclass(frozen=True)
class Builder:
    toolchain: Toolchain
    is_csharp_15: bool
    is_for_net_framework: bool

    @staticmethod
    def of(example: str) -> Builder:
        is_csharp_15 = "in C# 15" in example
        toolchain = Toolchain.of(sdk(WITH_CSHARP_15)) if is_csharp_15 else Toolchain.find()
        return Builder(toolchain, is_csharp_15, "for .NET Framework" in example)

    def pack(self, text: str, folder: Path) -> Path:
        """The library Acme. Its package is alone in a folder."""
        properties, items, usings = "<AssemblyName>Acme</AssemblyName><PackageId>Acme</PackageId>", "", ""
        if not self.is_for_net_framework:
            # The SDK has the reference assemblies of its own framework alone, so they stand in for those of any other.
            properties += "<DisableImplicitFrameworkReferences>true</DisableImplicitFrameworkReferences>"
            references = [self.toolchain.framework / "*.dll", self.toolchain.roslyn / "Microsoft.CodeAnalysis.dll"]
            items = "".join(f'<Reference Include="{path}" />' for path in references)
            usings = "".join(f"using System.{name};\n" for name in USINGS.split()) + "using Microsoft.CodeAnalysis;\n"

        folder.mkdir(parents=True)
        if "End Class" in text:
            (folder / "Acme.vbproj").write_text(self.project(text, properties, items))
            (folder / "Code.vb").write_text(text)
        else:
            (folder / "Acme.csproj").write_text(self.project(text, properties, items))
            (folder / "Code.cs").write_text(f"{usings}{text}\npublic class Widget {{ }}")
        if self.is_csharp_15:
            (folder / "Runtime.cs").write_text(CSHARP_15_TYPES)
        write_named_files(text, folder)

        feed = folder.with_name(f"{folder.name}-packed")
        self.dotnet(folder, "pack", "--output", feed, "--source", folder)
        return next(feed.glob("*.nupkg"))

    def build(self, text: str, project: Path, package: Path, output: Path) -> None:
        """A project that refers to the package. That named App is a program."""
        properties = "<OutputType>Exe</OutputType>" if project.stem == "App" else ""
        project.parent.mkdir(parents=True)
        project.write_text(self.project(text, properties, '<PackageReference Include="Acme" Version="*" />'))
        project.with_name("Code.cs").write_text(text)
        self.dotnet(
            project.parent, "publish", "--output", output, "--source", package.parent, "--framework", self.target
        )

    def exception_of(self, deployment: Path) -> str | None:
        """Runs App."""
        command: list[str | Path] = [self.toolchain.host, "App.dll"]
        if self.is_for_net_framework:
            command = ["mono", "--assembly-loader=strict", "App.exe"]
        run = subprocess.run(command, cwd=deployment, capture_output=True, text=True)
        if run.returncode == 0:
            return None
        thrown = re.search(r"\.(\w+Exception)\b", run.stderr)
        return thrown[1] if thrown else run.stderr.strip()

    @property
    def target(self) -> str:
        return "net48" if self.is_for_net_framework else "net10.0"

    def project(self, text: str, properties: str, items: str) -> str:
        properties += f"<TargetFrameworks>{self.target}</TargetFrameworks>"
        properties += f"<LangVersion>{'preview' if self.is_csharp_15 else 'latest'}</LangVersion>"
        if self.is_for_net_framework:
            properties += f"<FrameworkPathOverride>{MONO / '4.8-api'}</FrameworkPathOverride>"
            properties += "<AutomaticallyUseReferenceAssemblyPackages>false</AutomaticallyUseReferenceAssemblyPackages>"
            items += '<Using Remove="System.Net.Http" />'
        for setting in SETTING.findall(text):
            if " Include=" in setting:
                items += setting
            else:
                properties += setting
        return PROJECT.format(properties=properties, items=items)

    def dotnet(self, folder: Path, *arguments: str | Path) -> None:
        run = subprocess.run([self.toolchain.host, *arguments], cwd=folder, capture_output=True, text=True)
        if run.returncode != 0:
            errors = [line.strip() for line in run.stdout.splitlines() if "error" in line]
            raise Wrong(f"{folder.name} does not build: {' '.join(errors)[:600]}")


def write_named_files(text: str, folder: Path) -> None:
    """The keys and the native library that an example names."""
    for key in re.findall(r"\w+\.snk", text):
        # Both versions get the same key for the same name.
        shared = folder.parent / key
        if not shared.exists():
            subprocess.run(["sn", "-q", "-k", shared], check=True, capture_output=True)
        shutil.copy(shared, folder)
    for library in re.findall(r'Include="(\w+\.(?:dll|so))"', text):
        compiler: list[str | Path] = ["cc", "-shared", "-o", folder / library, "-x", "c", "-"]
        subprocess.run(compiler, input="int Version(void) { return 1; }", text=True, check=True)
