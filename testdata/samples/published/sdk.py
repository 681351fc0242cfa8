"""Builds a sample with the .NET 10 SDK on Linux, runs it, and writes its expected.toml. Used by published/ and projects/.

Libraries are compiled by the SDK's Roslyn and zipped into a folder feed. Projects are restored from that feed alone, and built
or published by `dotnet`. All work is done in a temporary folder, and only what a sample keeps is copied.
"""

from __future__ import annotations

import functools
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

NO_FILE = "FileNotFoundException"
NO_METHOD = "MissingMethodException"
NO_TYPE = "TypeLoadException"
HERMETIC = ["--offline", "--no-default-references"]
FEED = '    <add key="feed" value="feed" />\n'
CONFIG = """\
<?xml version="1.0" encoding="utf-8"?>
<configuration>
  <config>
    <add key="globalPackagesFolder" value="packages/" />
  </config>
  <packageSources>
    <clear />
{sources}  </packageSources>
</configuration>
"""
SCRATCH = tempfile.TemporaryDirectory(prefix="samples-")
ROOT = Path(SCRATCH.name).resolve()


@dataclass(frozen=True)
class Assembly:
    """As in many packages, the assembly's version holds only the major part of the package's."""

    name: str
    version: str
    source: str
    references: tuple[Assembly, ...] = ()
    framework: str = "net8.0"
    reference_only: bool = False


@dataclass(frozen=True)
class Package:
    """A file that is None is empty. `depends` maps an id to the attributes of its <dependency>."""

    id: str
    version: str
    files: Mapping[str, Assembly | None]
    depends: Mapping[str, str] = field(default_factory=dict)

    @property
    def assembly(self) -> Assembly:
        return next(file for file in self.files.values() if file)


@dataclass(frozen=True)
class Proof:
    """What happened when the program was run."""

    works: bool
    sentence: str


def asks(*packages: Package) -> dict[str, str]:
    return {each.id: f'version="{each.version}" exclude="Build,Analyzers"' for each in packages}


def library(name: str, version: str, types: str, *uses: Package, framework: str = "net8.0") -> Assembly:
    """An assembly whose namespace is its name, compiled against the packages."""
    return Assembly(name, version, f"namespace {name};\n{types}", tuple(each.assembly for each in uses), framework)


def package(name: str, version: str, types: str, *uses: Package, package_id: str | None = None) -> Package:
    """A package with one assembly, which depends on the packages that it was compiled against."""
    return Package(
        package_id or name, version, {f"lib/net8.0/{name}.dll": library(name, version, types, *uses)}, asks(*uses)
    )


def reference(to: Package, attributes: str = "") -> str:
    return f'<PackageReference Include="{to.id}" Version="{to.version}" {attributes}'.rstrip() + " />"


def dotnet(*arguments: str | Path, cwd: Path = ROOT, packages: Path | None = None) -> str:
    environment = {name: value for name, value in os.environ.items() if name != "NUGET_PACKAGES"}
    environment |= {"NUGET_PACKAGES": str(packages)} if packages else {}
    result = subprocess.run(["dotnet", *map(str, arguments)], cwd=cwd, env=environment, capture_output=True, text=True)
    if result.returncode:
        sys.exit(f"dotnet {arguments[0]} failed:\n{result.stdout}{result.stderr}")
    return result.stdout


@functools.cache
def sdk() -> Path:
    version, folder = re.findall(r"^(10\.\S+) \[(.*)\]$", dotnet("--list-sdks"), re.MULTILINE)[-1]
    return Path(folder, version)


@functools.cache
def targeting_packs() -> Path:
    """A packages folder with the .NET 8 targeting packs, from the machine's own sources."""
    project = ROOT / "packs/packs.csproj"
    project.parent.mkdir()
    project.write_text(csproj({"TargetFramework": "net8.0"}, []))
    dotnet("restore", project, "--disable-build-servers", packages=ROOT / "packs/packages")
    return ROOT / "packs/packages"


@functools.cache
def compiled(assembly: Assembly) -> Path:
    folder = Path(tempfile.mkdtemp(dir=ROOT))
    (folder / "Source.cs").write_text(assembly.source)
    (folder / "Info.cs").write_text(
        f'[assembly: System.Reflection.AssemblyVersion("{assembly.version.split(".")[0]}.0.0.0")]\n'
        f'[assembly: System.Reflection.AssemblyFileVersion("{assembly.version}.0")]\n'
        f'[assembly: System.Runtime.Versioning.TargetFramework(".NETCoreApp,Version=v{assembly.framework[3:]}")]\n'
    )
    packs = targeting_packs() / "microsoft.netcore.app.ref"
    if assembly.framework == "net10.0":
        packs = sdk().parents[1] / "packs/Microsoft.NETCore.App.Ref"
    references = [
        max(packs.glob(f"*/ref/{assembly.framework}/System.Runtime.dll")),
        *map(compiled, assembly.references),
    ]
    options = [
        "-nologo",
        "-noconfig",
        "-nostdlib",
        "-deterministic",
        "-optimize",
        "-target:library",
        f"-pathmap:{folder}=/_",
    ]
    options += [f"-r:{file}" for file in references] + (["-refonly"] if assembly.reference_only else [])
    dotnet(sdk() / "Roslyn/bincore/csc.dll", *options, f"-out:{assembly.name}.dll", "Source.cs", "Info.cs", cwd=folder)
    return folder / f"{assembly.name}.dll"


def csproj(properties: Mapping[str, str], items: Sequence[str]) -> str:
    fixed = {
        "UseAppHost": "false",
        "DebugType": "none",
        "PathMap": "$(MSBuildProjectDirectory)=/_",
        "NuGetAudit": "false",
    }
    lines = ['<Project Sdk="Microsoft.NET.Sdk">', "  <PropertyGroup>"]
    lines += [f"    <{name}>{value}</{name}>" for name, value in {**properties, **fixed}.items() if value]
    lines += [
        "  </PropertyGroup>",
        *(["  <ItemGroup>", *(f"    {item}" for item in items), "  </ItemGroup>"] if items else []),
    ]
    return "\n".join([*lines, "</Project>", ""])


def nuspec(of: Package) -> str:
    dependencies = "".join(f'        <dependency id="{name}" {rest} />\n' for name, rest in of.depends.items())
    frameworks = sorted({path.split("/")[1] for path in of.files if path.startswith(("lib/", "ref/"))}) or ["net8.0"]
    groups = "".join(f'      <group targetFramework="{name}">\n{dependencies}      </group>\n' for name in frameworks)
    return (
        '<?xml version="1.0" encoding="utf-8"?>\n<package xmlns="http://schemas.microsoft.com/packaging/2013/05/nuspec.xsd">\n'
        f"  <metadata>\n    <id>{of.id}</id>\n    <version>{of.version}</version>\n    <authors>{of.id}</authors>\n"
        f"    <description>A sample.</description>\n    <dependencies>\n{groups}    </dependencies>\n  </metadata>\n</package>\n"
    )


def toml(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {toml(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(toml, value)) + "]"
    return json.dumps(value)


class Sample:
    """One sample. Paths are relative to its temporary folder."""

    def __init__(self, name: str) -> None:
        self.work = ROOT / "work" / name
        self.kept = ROOT / "kept" / name
        self.kept.mkdir(parents=True)
        self.runs: list[dict[str, object]] = []
        self.write("nuget.config", CONFIG.format(sources=FEED))
        (self.work / "feed").mkdir()

    # Building

    def write(self, path: str, content: str | bytes) -> None:
        (self.work / path).parent.mkdir(parents=True, exist_ok=True)
        (self.work / path).write_bytes(content.encode() if isinstance(content, str) else content)

    def offer(self, *packages: Package) -> None:
        """Puts packages into the feed."""
        for each in packages:
            files = {path: compiled(file).read_bytes() if file else b"" for path, file in each.files.items()}
            with zipfile.ZipFile(self.work / f"feed/{each.id}.{each.version}.nupkg", "w") as archive:
                for path, content in {f"{each.id}.nuspec": nuspec(each).encode(), **files}.items():
                    entry = zipfile.ZipInfo(path, (2020, 1, 1, 0, 0, 0))
                    entry.external_attr = 0o100644 << 16
                    archive.writestr(entry, content, zipfile.ZIP_DEFLATED)

    def offer_targeting_packs(self) -> None:
        """For a project that targets net8.0. They are never kept."""
        for file in targeting_packs().glob("*/*/*.nupkg"):
            shutil.copy(file, self.work / "feed")

    def project(self, folder: str, source: str, *items: Package | str, **properties: str) -> None:
        """Writes a project that is named after its folder. An empty property is left out."""
        name = Path(folder).name
        lines = [reference(item) if isinstance(item, Package) else item for item in items]
        self.write(
            f"{folder}/{name}.csproj", csproj({"OutputType": "Exe", "TargetFramework": "net10.0", **properties}, lines)
        )
        self.write(f"{folder}/{name}.cs", source + "\n")

    def visual_basic(self, folder: str, source: str, *items: str) -> None:
        """Writes a library project whose namespace is its folder's name."""
        self.write(f"{folder}/{folder}.vbproj", csproj({"TargetFramework": "net10.0"}, items))
        self.write(f"{folder}/{folder}.vb", source)

    def msbuild(self, command: str, folder: str, *options: str | Path) -> None:
        """Any warning is an error: none of these faults shows in a restore or a build."""
        config = f"-p:RestoreConfigFile={self.work / 'nuget.config'}"
        fixed = ["-p:Configuration=Release", "--disable-build-servers", "-warnaserror", "-m:1", config]
        dotnet(command, folder, *fixed, *options, cwd=self.work)

    def publish(self, folder: str, to: str, *options: str) -> None:
        self.msbuild("publish", folder, f"-p:PublishDir={self.work / to}/", *options)

    def copy(self, folder: str, to: str) -> None:
        shutil.copytree(self.work / folder, self.work / to, dirs_exist_ok=True)

    def drop(self, folder: str, *packages: Package) -> None:
        """Copies the packages' assemblies into a folder by hand."""
        for each in packages:
            self.write(f"{folder}/{each.assembly.name}.dll", compiled(each.assembly).read_bytes())

    def remove(self, path: str) -> None:
        (shutil.rmtree if (self.work / path).is_dir() else os.remove)(self.work / path)

    # Running

    def run(self, program: str, *arguments: str, throws: str = "", prints: str = "", runtime: str = "") -> Proof:
        environment = (
            os.environ | {"DOTNET_ROLL_FORWARD": "Major"} | ({"DOTNET_RUNTIME_ID": runtime} if runtime else {})
        )
        result = subprocess.run(
            ["dotnet", program, *arguments], cwd=self.work, env=environment, capture_output=True, text=True
        )
        if bool(result.returncode) != bool(throws) or throws not in result.stderr or prints not in result.stdout:
            sys.exit(f"{self.work.name}: {program} did not end as claimed:\n{result.stdout}{result.stderr}")
        host = f"With DOTNET_RUNTIME_ID={runtime}, .NET 10" if runtime else ".NET 10"
        outcome = f"throws {throws}" if throws else f"prints '{prints}'" if prints else "runs it"
        return Proof(not throws, f"{host} {outcome}.")

    def build_and_run(self, folder: str, framework: str = "net10.0", throws: str = "", prints: str = "") -> Proof:
        output = f"{folder}/bin/Release/{framework}"
        if not (self.work / output).is_dir():
            self.msbuild("build", folder)
        proof = self.run(f"{output}/{Path(folder).name}.dll", throws=throws, prints=prints)
        return Proof(proof.works, f"It builds with no warning, and {proof.sentence}")

    def refuses(self, folder: str, error: str, command: str = "build --no-restore") -> None:
        """The SDK stops with this error."""
        options = ["--disable-build-servers", f"-p:RestoreConfigFile={self.work / 'nuget.config'}"]
        result = subprocess.run(
            ["dotnet", *command.split(), folder, *options], cwd=self.work, capture_output=True, text=True
        )
        assert error in result.stdout, result.stdout

    # Keeping

    def keep(self, *paths: str) -> None:
        for path in paths:
            (self.kept / path).parent.mkdir(parents=True, exist_ok=True)
            (shutil.copytree if (self.work / path).is_dir() else shutil.copyfile)(self.work / path, self.kept / path)

    def keep_projects(self, *folders: str, feed: bool = False) -> None:
        """Keeps the projects as they are after a restore, with the packages' assemblies and nuspec files."""
        for folder in folders:
            self.keep(*(f"{folder}/{Path(folder).name}{end}" for end in (".csproj", ".cs")))
            assets = f"{folder}/obj/project.assets.json"
            if (self.work / assets).is_file():
                self.write(assets, self._relative((self.work / assets).read_text(), self.work / folder))
                self.keep(assets)
        patterns = {
            "packages": ("*.dll", "*.nuspec", "_._"),
            "feed": ("*.nupkg", "*.nuspec", "*.sha512") if feed else (),
        }
        files = [
            file
            for folder, each in patterns.items()
            for pattern in each
            for file in (self.work / folder).rglob(pattern)
        ]
        paths = (str(file.relative_to(self.work)) for file in files if file.is_file())
        self.keep(*(path for path in paths if "/microsoft." not in path))
        (self.kept / "nuget.config").write_text(CONFIG.format(sources=FEED if feed else ""))

    def _relative(self, text: str, project: Path) -> str:
        def rewrite(match: re.Match[str]) -> str:
            path = Path(match[1])
            inside = path.is_relative_to(self.work)
            return (
                '"'
                + (os.path.relpath(path, project) if inside else path.name)
                + ("/" if match[1].endswith("/") else "")
                + '"'
            )

        return re.sub(r'"(/[^"]*)"', rewrite, text).replace(f"{self.work}/", os.path.relpath(self.work, project) + "/")

    # Expecting

    def expect(self, about: str, command: str, status: int, **keys: object) -> None:
        self.runs.append({"about": about, "args": [*command.split(), *HERMETIC], "exit": status, **keys})

    def holds(self, about: str, proof: Proof, command: str, **keys: object) -> None:
        assert proof.works
        self.expect(f"{about} {proof.sentence}", command, 0, findings=[], **keys)

    def breaks(self, about: str, proof: Proof, command: str, *targets: str, **keys: object) -> None:
        """`keys` are further keys of each finding."""
        assert not proof.works
        findings = [{"target": target, "impact": "binary", **keys} for target in targets]
        self.expect(f"{about} {proof.sentence}", command, 1, findings=findings)

    def names(self, command: str, caller: Package, chosen: Package, asked: Package) -> None:
        """The text report names both packages, and the version that was asked for."""
        about = f"The report names both packages with their versions, and the version that {caller.id} asked for."
        self.expect(
            about, command, 1, prints=[f"{caller.id} {caller.version}", f"{chosen.id} {chosen.version}", asked.version]
        )


class Group:
    """The samples of one make.py. Each function's name is that of its folder."""

    def __init__(self, script: str) -> None:
        self._folder = Path(script).resolve().parent
        self._samples: dict[str, Callable[[Sample], None]] = {}

    def sample(self, make: Callable[[Sample], None]) -> None:
        self._samples[make.__name__.replace("_", "-")] = make

    def make(self, names: Sequence[str]) -> None:
        for name in names or self._samples:
            sample = Sample(name)
            self._samples[name](sample)
            runs = (
                "[[run]]\n" + "".join(f"{key} = {toml(value)}\n" for key, value in run.items()) for run in sample.runs
            )
            (sample.kept / "expected.toml").write_text("\n".join(runs))
            for file in filter(Path.is_file, sample.kept.rglob("*")):
                file.chmod(0o644)
                if any(str(path).encode() in file.read_bytes() for path in (ROOT, sdk().parents[1])):
                    sys.exit(f"{file} holds a path of this machine")
            shutil.rmtree(self._folder / name, ignore_errors=True)
            shutil.copytree(sample.kept, self._folder / name)
            print(name, flush=True)
