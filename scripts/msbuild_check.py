#!/usr/bin/env python3
"""Uses dllcompat's NuGet packages as a library author would. Needs the .NET SDK on Linux or macOS, and no network.

A check is a function marked `@check`. Its docstring states the right behaviour.

    msbuild_check.py dist                                       the packages that pack_nuget.py wrote
    msbuild_check.py dist --targets dllcompat.MSBuild.targets   the same, with another targets file
    msbuild_check.py dist push_after_pack --verbose             one check, with what dotnet printed
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Self
from xml.sax.saxutils import quoteattr

# The library under the gate is always built with neither symbol. Its baselines differ.
SOURCE = """public class Client
{
#if BREAKING
    public void Connect(int retries = 5) { }
#elif WARNING
    public void Connect(int tries = 6) { }
#else
    public void Connect(int retries = 6) { }
#endif
}
"""
BREAK, BREAK_LINE, RENAME = "error default-value-changed", 8, "parameter-renamed"
# The SDK's own framework needs no download. Set it for another SDK: FRAMEWORK=net8.0.
FRAMEWORK = os.environ.get("FRAMEWORK", "net10.0")
SINGLE = f"<TargetFramework>{FRAMEWORK}</TargetFramework>"
MULTI = f"<TargetFrameworks>{FRAMEWORK};{FRAMEWORK}-windows</TargetFrameworks>"
EMBEDDED = "<DebugType>embedded</DebugType>"
PUSH = (
    '<Target Name="Push" AfterTargets="Pack">'
    '<Copy SourceFiles="out/Acme.1.1.0.nupkg" DestinationFiles="pushed" /></Target>'
)
SUPPRESSION = (
    "<Suppressions><Suppression><DiagnosticId>CP0017</DiagnosticId><Target>M:Client.Connect(System.Int32)$0</Target>"
    "<IsBaselineSuppression>true</IsBaselineSuppression></Suppression></Suppressions>"
)
SIBLING = '<ProjectReference Include="../Core/Core.csproj" />'
DENY_RENAME = f"-p:DllCompatArguments=--deny {RENAME}"


class Failure(Exception):
    """The packages did not behave as the check states."""


def require(condition: object, reason: str) -> None:
    if not condition:
        raise Failure(reason)


def write(file: Path, text: str) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(text, encoding="utf-8")


def nuget_config(*sources: Path) -> str:
    added = "".join(f'<add key="s{number}" value={quoteattr(str(it))} />' for number, it in enumerate(sources))
    return f"<configuration><packageSources><clear />{added}</packageSources></configuration>"


@dataclass(frozen=True)
class Result:
    """One run. Each assertion returns the result, so that they chain."""

    status: int
    text: str

    def passes(self) -> Self:
        error = re.search(r"error\b.{0,140}", self.text)
        require(self.status == 0, f"exit {self.status}: {error[0] if error else self.text[-140:]!r}")
        return self

    def fails(self, words: str = BREAK) -> Self:
        require(self.status != 0, "exit 0")
        return self.says(words)

    def says(self, words: str) -> Self:
        require(words in self.text, f"the output lacks {words!r}")
        return self

    def never_says(self, words: str) -> Self:
        require(words not in self.text, f"the output has {words!r}")
        return self

    def locates(self, source: Path) -> Self:
        """Visual Studio starts a relative path at the project, and other readers need a full one."""
        found = re.search(rf"(?m)^\s*(.+)\((\d+)\): {BREAK}", self.text)
        place = (found[1], int(found[2])) if found else None
        require(place == (str(source), BREAK_LINE), f"the location is {place}")
        return self


def replace_targets(gate: Path, targets: Path) -> None:
    with zipfile.ZipFile(gate) as package:
        entries = [(it, package.read(it)) for it in package.infolist()]
    with zipfile.ZipFile(gate, "w") as package:
        for entry, content in entries:
            package.writestr(entry, targets.read_bytes() if entry.filename.endswith(".targets") else content)


class Lab:
    """A home, a global packages folder and a feed with the packages, which all checks share."""

    def __init__(self, root: Path, packages: Path, targets: Path | None, verbose: bool) -> None:
        self.root, self.feed, self.verbose = root, root / "packages", verbose
        self.environment = os.environ | {
            "HOME": str(root / "home"),
            "DOTNET_CLI_HOME": str(root / "home"),
            "NUGET_PACKAGES": str(root / "restored é"),
            "DLLCOMPAT_CACHE": str(root / "cache"),
            "DOTNET_CLI_TELEMETRY_OPTOUT": "1",
            "DOTNET_CLI_WORKLOAD_UPDATE_NOTIFY_DISABLE": "true",
            "DOTNET_CLI_UI_LANGUAGE": "en",
            "DOTNET_GENERATE_ASPNET_CERTIFICATE": "false",
            "DOTNET_NOLOGO": "1",
            "MSBUILDDISABLENODEREUSE": "1",
            "UseSharedCompilation": "false",
            "RunAnalyzers": "false",
            "DOTNET_TieredPGO": "0",
        }
        shutil.copytree(packages, self.feed)
        write(root / "home/.nuget/NuGet/NuGet.Config", nuget_config(self.feed))
        gate = next(self.feed.glob("dllcompat.MSBuild.*.nupkg"))
        self.version = gate.stem.removeprefix("dllcompat.MSBuild.")
        self.reference = (
            f'<PackageReference Include="dllcompat.MSBuild" Version="{self.version}" PrivateAssets="all" />'
        )
        if targets:
            replace_targets(gate, targets)

    def run(self, folder: Path, *command: str) -> Result:
        done = subprocess.run(
            command,
            cwd=folder,
            env=self.environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        )
        text = re.sub(r"\x1b\[[0-9;?]*[A-Za-z]|\x1b\][^\x1b]*\x1b\\", "", done.stdout)
        if self.verbose:
            print(f"$ {' '.join(command)}\n{text}")
        return Result(done.returncode, text)


class Work:
    """A folder with a NuGet.config, whose sources are the packages and its own feed/."""

    def __init__(self, lab: Lab, name: str) -> None:
        self.lab, self.folder = lab, lab.root / name
        (self.folder / "feed").mkdir(parents=True)
        self.sources("feed")

    def sources(self, *folders: str) -> None:
        write(self.folder / "NuGet.config", nuget_config(self.lab.feed, *(self.folder / it for it in folders)))

    def project(self, properties: str = SINGLE, items: str | None = None, more: str = "", at: str = "Acme") -> Self:
        """Writes AT.csproj, for version 1.1.0 of a package of that name with an Acme.dll."""
        file = self.folder / f"{at}.csproj"
        names = f"<PackageId>{file.stem}</PackageId><AssemblyName>Acme</AssemblyName><Version>1.1.0</Version>"
        references = self.lab.reference if items is None else items
        body = f"<PropertyGroup>{names}{properties}</PropertyGroup><ItemGroup>{references}</ItemGroup>{more}"
        write(file, f'<Project Sdk="Microsoft.NET.Sdk">{body}</Project>')
        if not file.with_name("Client.cs").exists():
            write(file.with_name("Client.cs"), SOURCE)
        return self

    def publish(self, kind: str = "BREAKING", version: str = "1.0.0", id: str = "Acme", to: str = "feed") -> Self:
        """Publishes a baseline that the library breaks, that gives a WARNING, or that is the SAME."""
        (self.folder / to).mkdir(exist_ok=True)
        metadata = f"<id>{id}</id><version>{version}</version><authors>a</authors><description>d</description>"
        with zipfile.ZipFile(self.folder / to / f"{id}.{version}.nupkg", "w") as package:
            package.writestr(f"{id}.nuspec", f"<package><metadata>{metadata}</metadata></package>")
            package.writestr(f"lib/{FRAMEWORK}/Acme.dll", baseline_assembly(self.lab, kind))
        return self

    def dotnet(self, *arguments: str) -> Result:
        return self.lab.run(self.folder, "dotnet", *arguments)

    def pack(self, *arguments: str) -> Result:
        return self.dotnet("pack", "--output", "out", *arguments)

    def repack(self, *arguments: str) -> Result:
        return self.pack("--no-build", *arguments)

    def packed(self) -> list[str]:
        return sorted(it.name for it in self.folder.glob("out/*"))

    def leaks(self, id: str = "Acme") -> bool:
        with zipfile.ZipFile(self.folder / f"out/{id}.1.1.0.nupkg") as package:
            return b"dllcompat" in package.read(f"{id}.nuspec")


@cache
def baseline_assembly(lab: Lab, kind: str) -> bytes:
    work = Work(lab, f"baseline-{kind}").project(f"{SINGLE}<DefineConstants>{kind}</DefineConstants>", "")
    work.dotnet("build", "--output", "out", "-p:Version=1.0.0").passes()
    return (work.folder / "out/Acme.dll").read_bytes()


@cache
def built_once(lab: Lab) -> Work:
    work = Work(lab, "library").project()
    work.dotnet("build", "--configuration", "Release").passes()
    shutil.copytree(work.folder, lab.root / "library-as-built")
    return work


def built(lab: Lab) -> Work:
    """The single-target library, freshly built, with nothing published. Sharing it saves a compilation a check."""
    work = built_once(lab)
    shutil.rmtree(work.folder)
    shutil.copytree(lab.root / "library-as-built", work.folder)
    return work


CHECKS: dict[str, Callable[[Lab], None]] = {}


def check(function: Callable[[Lab], None]) -> Callable[[Lab], None]:
    CHECKS[function.__name__] = function
    return function


# The tool


def runs_the_tool(work: Work, *command: str) -> None:
    work.publish().publish("SAME", "1.1.0")
    for old, status in (("1.1.0", 0), ("1.0.0", 1), ("0.9.0", 2)):
        result = work.lab.run(work.folder, *command, "diff", f"nuget:Acme@{old}", "feed/Acme.1.1.0.nupkg")
        require(result.status == status, f"exit {result.status}, not {status}")


@check
def global_tool(lab: Lab) -> None:
    """A global tool runs, and gives its exit status."""
    work = Work(lab, "global")
    work.dotnet("tool", "install", "--global", "dllcompat", "--version", lab.version).passes()
    runs_the_tool(work, str(lab.root / "home/.dotnet/tools/dllcompat"))


@check
def local_tool(lab: Lab) -> None:
    """A tool of a manifest is restored, runs, and gives its exit status."""
    work = Work(lab, "local")
    work.dotnet("tool", "install", "dllcompat", "--version", lab.version, "--create-manifest-if-needed").passes()
    work.dotnet("tool", "restore").passes()
    runs_the_tool(work, "dotnet", "dllcompat")


@check
def dnx(lab: Lab) -> None:
    """`dnx` runs the tool, and gives its exit status."""
    runs_the_tool(Work(lab, "dnx"), "dotnet", "dnx", "--yes", f"dllcompat@{lab.version}", "--")


# Kinds of project


@check
def single_target(lab: Lab) -> None:
    """A break fails `dotnet pack`, also the second time, when nothing is left to build."""
    work = built(lab).publish()
    work.pack().fails().never_says("MSB3073")
    work.pack().fails()


@check
def break_is_not_a_failure_to_compare(lab: Lab) -> None:
    """A break, under `pack --no-build`, is not reported as a failure to compare."""
    built(lab).publish().repack().fails().never_says("could not compare")


@check
def multi_target(lab: Lab) -> None:
    """With several target frameworks the gate runs once."""
    work = Work(lab, "multi").project(MULTI).publish()
    require(work.pack().fails().text.count("Acme 1.0.0 -> 1.1.0") == 1, "the gate did not run once")
    work.publish("SAME").repack().passes()
    require(not work.leaks(), "the gate is a dependency")


def gates_each_project(work: Work, core_items: str = "") -> None:
    work.project(SINGLE, core_items, at="Core/Core").publish(id="Core")
    work.project(MULTI, "", at="Extra/Extra").publish(id="Extra")
    work.project(f"{SINGLE}<IsPackable>false</IsPackable>", "", at="Tests/Tests").publish(id="Tests")
    work.dotnet("new", "sln", "--name", "All").passes()
    work.dotnet("sln", "add", "Core", "Extra", "Tests").passes()
    work.pack().fails().says("Core 1.0.0 -> 1.1.0").says("Extra 1.0.0 -> 1.1.0").never_says("Tests 1.0.0")
    work.publish("SAME", id="Core").publish("SAME", id="Extra").repack().passes()
    require(not work.leaks("Core") and not work.leaks("Extra"), "the gate is a dependency")


@check
def directory_build_props(lab: Lab) -> None:
    """A reference in Directory.Build.props gates each packable project of a solution."""
    work = Work(lab, "props")
    write(work.folder / "Directory.Build.props", f"<Project><ItemGroup>{lab.reference}</ItemGroup></Project>")
    gates_each_project(work)


@check
def global_package_reference(lab: Lab) -> None:
    """A GlobalPackageReference gates each packable project of a solution."""
    work = Work(lab, "central")
    central = "<PropertyGroup><ManagePackageVersionsCentrally>true</ManagePackageVersionsCentrally></PropertyGroup>"
    reference = f'<GlobalPackageReference Include="dllcompat.MSBuild" Version="{lab.version}" />'
    write(work.folder / "Directory.Packages.props", f"<Project>{central}<ItemGroup>{reference}</ItemGroup></Project>")
    gates_each_project(work)


@check
def package_on_build(lab: Lab) -> None:
    """`dotnet build` runs the gate with GeneratePackageOnBuild, and not without."""
    work = built(lab).publish()
    work.dotnet("build", "-c", "Release", "--no-restore").passes()
    work.dotnet("build", "-c", "Release", "--no-restore", "-p:GeneratePackageOnBuild=true").fails()


@check
def symbols_packages(lab: Lab) -> None:
    """A symbols package of either format is not taken for the package, and stays beside it."""
    for kind in ("snupkg", "symbols.nupkg"):
        work, flags = built(lab), ("--include-symbols", f"-p:SymbolPackageFormat={kind}")
        work.publish().repack(*flags).fails()
        work.publish("SAME").repack(*flags).passes()
        require(work.packed() == ["Acme.1.1.0.nupkg", f"Acme.1.1.0.{kind}"], f"out/ holds {work.packed()}")


@check
def unusual_path(lab: Lab) -> None:
    """The project's path may have spaces, letters beyond ASCII, brackets and an apostrophe."""
    work = Work(lab, "Zoë's 库 (x86) & co").project(SINGLE + EMBEDDED).publish()
    write(work.folder / "CompatibilitySuppressions.xml", SUPPRESSION)
    work.pack().fails()
    work.publish("SAME").repack().passes()
    require(work.packed() == ["Acme.1.1.0.nupkg"], f"out/ holds {work.packed()}")


@check
def prerelease(lab: Lab) -> None:
    """A version with a prerelease label and build metadata is compared."""
    built(lab).publish().repack("-p:Version=1.1.0-rc.1+abc").fails()


@check
def file_name_without_version(lab: Lab) -> None:
    """OutputFileNamesWithoutVersion does not hide the package."""
    built(lab).publish().repack("-p:OutputFileNamesWithoutVersion=true").fails()


@check
def package_without_api(lab: Lab) -> None:
    """A package whose build output is not under lib/, or left out, is not compared."""
    work = built(lab).publish()
    work.repack("-p:BuildOutputTargetFolder=tasks").passes().never_says("dllcompat ")
    content = '<ItemGroup><None Include="Client.cs" Pack="true" PackagePath="content" /></ItemGroup>'
    left_out = "<PropertyGroup><IncludeBuildOutput>false</IncludeBuildOutput></PropertyGroup>"
    write(work.folder / "Directory.Build.targets", f"<Project>{left_out}{content}</Project>")
    work.repack("-p:Version=1.2.0").passes().never_says("dllcompat ")


# What a verdict does to the build


@check
def first_release(lab: Lab) -> None:
    """A package that was never published passes, even where warnings are errors."""
    built(lab).repack("-warnaserror").passes().says("warning no-baseline")


@check
def switched_off(lab: Lab) -> None:
    """DllCompatEnabled=false lets a break through."""
    built(lab).publish().repack("-p:DllCompatEnabled=false").passes()


@check
def missing_baseline(lab: Lab) -> None:
    """A baseline that cannot be had fails the pack, with the program's reason."""
    built(lab).publish().repack("-p:DllCompatBaseline=nuget:Acme@0.9.0").fails("no such version")


@check
def emptied_warnings_as_errors(lab: Lab) -> None:
    """A break fails the pack whatever WarningsAsErrors holds."""
    built(lab).publish().repack("-p:WarningsAsErrors=").fails()


@check
def treat_warnings_as_errors(lab: Lab) -> None:
    """TreatWarningsAsErrors is the compiler's, and leaves a warning of the gate a warning."""
    built(lab).publish("WARNING").repack("-p:TreatWarningsAsErrors=true").passes().says(f"warning {RENAME}")


@check
def warnaserror_switch(lab: Lab) -> None:
    """Under `-warnaserror` a warning fails the pack, unless NoWarn names its rule."""
    work = built(lab).publish("WARNING")
    work.repack("-warnaserror").fails(f"error {RENAME}").never_says("could not compare")
    work.repack("-warnaserror", f"-p:NoWarn={RENAME}").passes()


@check
def push_after_pack(lab: Lab) -> None:
    """The project's own target after Pack runs only if the gate passes, and then finds the package."""
    work = built(lab).project(more=PUSH)
    work.publish().repack().fails().never_says("MSB3030")
    require(not (work.folder / "pushed").exists(), "the push ran")
    work.publish("SAME").repack().passes()
    require((work.folder / "pushed").exists(), "the push did not run")


@check
def rejected_package_is_held_back(lab: Lab) -> None:
    """A package that fails is not left where `dotnet nuget push` or the next pack would find it."""
    work = built(lab).publish()
    work.repack("--include-symbols").fails()
    require(not work.packed(), f"out/ holds {work.packed()}")


@check
def incremental_pack(lab: Lab) -> None:
    """A second pack leaves the package untouched, and still asks the feed."""
    work = built(lab).publish("SAME")
    package = work.folder / "out/Acme.1.1.0.nupkg"
    work.pack().passes()
    written = package.stat().st_mtime_ns
    work.pack().passes()
    require(package.stat().st_mtime_ns == written, "the package was written again")
    work.publish(version="1.0.1").pack().fails()


@check
def terminal_logger(lab: Lab) -> None:
    """The terminal logger shows the break."""
    built(lab).publish().repack("--tl:on").fails()


@check
def location_in_a_repository(lab: Lab) -> None:
    """A location names the source file in full, in a clone, in a work tree, and in a deterministic build."""
    work = Work(lab, "répo sitory").project(SINGLE + EMBEDDED, at="src/Acme/Acme").publish()
    source, no_git = work.folder / "src/Acme/Client.cs", "-p:EnableSourceControlManagerQueries=false"
    write(work.folder / ".git/HEAD", "ref: refs/heads/main\n")
    work.pack("src/Acme", no_git).fails().locates(source)
    write(work.folder / "src/.git", "gitdir: ../.git\n")
    work.repack("src/Acme", no_git).fails().locates(source)
    (work.folder / "src/.git").unlink()
    work.pack("src/Acme", no_git, f"-p:PathMap={work.folder}/=/_/").fails().locates(source)


@check
def location_from_a_symbols_package(lab: Lab) -> None:
    """Outside a repository too, and with the PDB in a .snupkg, a location names the source file in full."""
    work = built(lab).publish()
    work.repack("--include-symbols", "-p:SymbolPackageFormat=snupkg").fails().locates(work.folder / "Client.cs")


# The baseline


@check
def pack_folder_is_a_source(lab: Lab) -> None:
    """Neither the new package nor one that failed before it becomes the baseline."""
    work = built(lab).publish(to="out")
    work.sources("out")
    work.repack().fails()
    work.repack("-p:Version=1.1.1").fails()


@check
def source_on_the_command_line(lab: Lab) -> None:
    """The baseline is looked for in the sources of `dotnet pack --source`, which start at the working folder."""
    built(lab).publish(to="other feed")
    sources = ("--source", str(lab.feed), "--source", "library/other feed")
    lab.run(lab.root, "dotnet", "pack", "library", *sources).fails()


@check
def package_validation_baseline(lab: Lab) -> None:
    """The baseline of the SDK's package validation is the gate's, unless DllCompatBaseline names another."""
    work = built(lab).publish().publish("SAME", "1.0.1")
    pinned = "-p:PackageValidationBaselineVersion=1.0.0"
    work.repack(pinned).fails()
    work.repack(pinned, "-p:DllCompatBaseline=nuget:Acme@1.0.1").passes()
    work.repack(pinned, "-p:DisablePackageBaselineValidation=true").passes()
    work.repack("-p:PackageValidationBaselinePath=feed/Acme.1.0.0.nupkg").fails()


@check
def suppression_file(lab: Lab) -> None:
    """CompatibilitySuppressions.xml beside the project is honoured, as is an ApiCompatSuppressionFile item."""
    work = built(lab).publish("WARNING")
    work.repack(DENY_RENAME).fails(f"error {RENAME}")
    write(work.folder / "CompatibilitySuppressions.xml", SUPPRESSION)
    work.repack(DENY_RENAME).passes()
    (work.folder / "CompatibilitySuppressions.xml").rename(work.folder / "known breaks.xml")
    work.project(items=f'{lab.reference}<ApiCompatSuppressionFile Include="known breaks.xml" />')
    work.repack(DENY_RENAME).passes()


@check
def generated_suppression_file(lab: Lab) -> None:
    """The SDK's package validation can write its suppression file in the same pack, and the gate honours it."""
    validation = (
        "<EnablePackageValidation>true</EnablePackageValidation>"
        "<PackageValidationBaselineName>Former</PackageValidationBaselineName>"
        "<PackageValidationBaselineVersion>1.0.0</PackageValidationBaselineVersion>"
        "<ApiCompatEnableRuleCannotChangeParameterName>true</ApiCompatEnableRuleCannotChangeParameterName>"
    )
    work = built(lab).project(SINGLE + validation).publish("WARNING", id="Former").publish("WARNING")
    work.pack(DENY_RENAME, "-p:ApiCompatGenerateSuppressionFile=true").passes().says(RENAME)
    work.repack(DENY_RENAME).passes()


# The packed nuspec


@check
def added_reference_is_private(lab: Lab) -> None:
    """After `dotnet add package`, the gate runs and is no dependency of the package."""
    work = built(lab).project(items="").publish("SAME")
    work.dotnet("add", "package", "dllcompat.MSBuild", "--version", lab.version).passes()
    work.pack().passes().says("Acme 1.0.0 -> 1.1.0").never_says("PrivateAssets")
    require(not work.leaks(), "the gate is a dependency")


@check
def public_reference_is_reported(lab: Lab) -> None:
    """A reference without PrivateAssets becomes a dependency, and the gate says so."""
    work = built(lab).project(items=lab.reference.replace('PrivateAssets="all"', "")).publish("SAME")
    result = work.pack().passes()
    require(not work.leaks() or "PrivateAssets" in result.text, "the gate is a dependency, and nothing says so")


# A repository, and the SDK's own gate


@check
def accept_property(lab: Lab) -> None:
    """A failed gate says how to accept, and the reason reaches the file as it was typed."""
    work = built(lab).publish()
    work.repack().fails().says("-p:DllCompatAccept")
    work.repack("-p:DllCompatAccept=It's $HOME & `more`").passes()
    require("It's $HOME & `more`" in (work.folder / "dllcompat.toml").read_text(encoding="utf-8"), "the reason is lost")
    work.repack().passes()


@check
def api_file_is_checked_by_the_build(lab: Lab) -> None:
    """One property writes the file, a change then fails the build with its diff, and the package has the same API."""
    for name, frameworks in (("single", SINGLE), ("multi", MULTI)):
        work = Work(lab, f"api-{name}").project(f"{frameworks}<DllCompatApiFile>api/Acme é.api</DllCompatApiFile>")
        work.dotnet("build").fails("api-file-missing")
        work.dotnet("build", "-p:DllCompatUpdateApiFile=true").passes()
        file = work.folder / "api/Acme é.api"
        require(file.read_text(encoding="utf-8").count("Connect(int retries = 6)") == 1, "Connect does not stand once")
        work.pack().passes()
        program = next((lab.root / "restored é").glob("dllcompat.msbuild/*/tools/*/dllcompat"))
        lab.run(work.folder, str(program), "dump", "out/Acme.1.1.0.nupkg", "--check", str(file)).passes()
        work.dotnet("build", "-p:DefineConstants=BREAKING").fails("api-file-differs").says("Connect(int retries = 5);")


@check
def location_from_the_default_symbols(lab: Lab) -> None:
    """The PDB in obj/ gives the line."""
    work = built(lab).publish()
    work.repack().fails().locates(work.folder / "Client.cs")


@check
def sources_of_the_restore(lab: Lab) -> None:
    """A baseline that only --configfile or RestoreAdditionalProjectSources leads to is found."""
    work = built(lab).publish(to="private")
    write(work.folder / "ci.config", nuget_config(lab.feed, work.folder / "private"))
    work.pack("--configfile", "ci.config").fails()
    work.pack(f"-p:RestoreAdditionalProjectSources={work.folder / 'private'}").fails()


@check
def analyzers_alone(lab: Lab) -> None:
    """A package with no library is gated if it has analyzers."""
    packed = '<None Include="$(OutputPath)/Acme.dll" Pack="true" PackagePath="analyzers/dotnet/cs" />'
    work = Work(lab, "analyzers").project(
        f"{SINGLE}<IncludeBuildOutput>false</IncludeBuildOutput>", lab.reference + packed
    )
    work.pack("-p:NoWarn=NU5128").passes().says("no-baseline")


def in_old(code: str, otherwise: str = "") -> str:
    return f"\n#if OLD\n{code}\n#else\n{otherwise}\n#endif\n"


# Each is a library, and what its sibling Core has. OLD is defined in the baseline, and WINDOWS in one of two builds.
# A `$` stands for the namespace's name, where an error of package validation leaves the namespace out.
CHANGES = {
    "member removed": ("public class C {" + in_old("public void M() { }") + "}", ""),
    "type sealed": (in_old("public class C { }", "public sealed class C { }"), ""),
    "interface grown": ("public interface I {" + in_old("", "void M();") + "}", ""),
    "virtual removed": ("public class C {" + in_old("public virtual void M() { }", "public void M() { }") + "}", ""),
    "enum renumbered": ("public enum $ {" + in_old("A, B", "B, A") + "}", ""),
    "constraint added": (in_old("public class C<T> { }", "public class C<T> where T : class { }"), ""),
    "lost in a sibling's subclass": (
        "public class C : Base {" + in_old("public void M() { }") + "}",
        "public class Base { }",
    ),
    "sibling's base lost an interface": (
        "public class C : Base { }",
        in_old("public class Base : System.IDisposable { public void Dispose() { } }", "public class Base { }"),
    ),
    "builds disagree": ("public class C {\n#if !OLD && !WINDOWS\npublic void M() { }\n#endif\n}", ""),
    "moved into a sibling": (
        "public class C : Base {" + in_old("public void M() { }") + "}",
        "public class Base {" + in_old("", "public void M() { }") + "}",
    ),
}
HARMLESS = {"moved into a sibling"}


@check
def never_weaker_than_package_validation(lab: Lab) -> None:
    """Whatever EnablePackageValidation fails, the gate fails too. All changes are packed at once, each in a namespace."""
    work = Work(lab, "differential")
    names = {name: f"Change{number}" for number, name in enumerate(CHANGES)}
    work.project(SINGLE, "", at="Core/Core").project(MULTI, lab.reference + SIBLING, at="Acme/Acme")
    core = work.folder / "Core/Core.csproj"
    write(core, core.read_text(encoding="utf-8").replace(">Acme</AssemblyName>", ">Core</AssemblyName>"))
    for project, side in (("Acme", 0), ("Core", 1)):
        parts = (
            f"namespace {names[name]} {{ {code[side].replace('$', names[name])}\n}}\n" for name, code in CHANGES.items()
        )
        write(work.folder / project / "Client.cs", "".join(parts))

    for project in ("Core", "Acme"):
        old = ["-p:Version=1.0.0", "-p:DefineConstants=OLD", "-p:DllCompatEnabled=false"]
        work.dotnet("pack", project, "--output", "feed", *old).passes()
    validation = ["-p:EnablePackageValidation=true", "-p:PackageValidationBaselineVersion=1.0.0"]
    theirs = work.pack("Acme", "-p:DllCompatEnabled=false", *validation).fails("error CP")
    ours = work.pack("Acme").fails("gate-failed")

    def failed(result: Result) -> set[str]:
        errors = "".join(line for line in result.text.splitlines() if ": error " in line)
        return {name for name, namespace in names.items() if re.search(rf"\b{namespace}\b", errors)}

    require(len(failed(theirs)) >= 6, f"package validation fails only {failed(theirs)}")
    require(failed(theirs) <= failed(ours), f"the gate passes {failed(theirs) - failed(ours)}")
    require(not failed(ours) & HARMLESS, f"the gate fails {failed(ours) & HARMLESS}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("packages", type=Path, metavar="FOLDER")
    parser.add_argument("wanted", metavar="CHECK", nargs="*", default=[])
    parser.add_argument("--targets", type=Path, help="a targets file to try in place of the package's")
    parser.add_argument("--verbose", action="store_true", help="show each command and its output")
    arguments = parser.parse_intermixed_args()
    if not shutil.which("dotnet"):
        parser.error("this needs the .NET SDK")
    if not any(arguments.packages.glob("dllcompat.MSBuild.*.nupkg")):
        parser.error(f"{arguments.packages} has no dllcompat.MSBuild package")
    if unknown := set(arguments.wanted) - set(CHECKS):
        parser.error(f"no such check: {', '.join(sorted(unknown))}")

    names, failed = arguments.wanted or list(CHECKS), 0
    with tempfile.TemporaryDirectory() as folder:
        lab = Lab(Path(folder).resolve(), arguments.packages, arguments.targets, arguments.verbose)
        for name in names:
            try:
                CHECKS[name](lab)
                print(f"ok   {name}", flush=True)
            except (Failure, OSError) as error:
                print(f"FAIL {name}: {error}", flush=True)
                failed += 1
    print(f"{len(names) - failed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
