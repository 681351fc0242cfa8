#!/usr/bin/env python3
"""More restored projects, each proved by the .NET 10 SDK. Usage: make_more.py [NAME...]."""

from __future__ import annotations

import functools
import json
import subprocess
import sys
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "published"))

import sdk
from sdk import NO_METHOD, Assembly, Group, Package, Sample, asks, reference

GROUP = Group(__file__)
CHECK = "check App/App.csproj"
LIB = "lib/net10.0"
REF = max(sdk.sdk().parents[1].glob("packs/Microsoft.NETCore.App.Ref/*/ref/net10.0"))


@dataclass(frozen=True)
class Signed(Assembly):
    """Public-signed with the public key of a file of the targeting pack, as the packages of these names are."""

    key_of: str = ""


def public_key(name: str) -> Path:
    image = (REF / f"{name}.dll").read_bytes()
    start = image.index(bytes.fromhex("0024000004800000940000000602000000240000"))
    (path := sdk.ROOT / f"{name}.snk").write_bytes(image[start : start + 160])
    return path


@functools.cache
def compiled(assembly: Assembly) -> Path:
    folder = Path(tempfile.mkdtemp(dir=sdk.ROOT))
    (folder / "Source.cs").write_text(assembly.source)
    (folder / "Info.cs").write_text(
        f'[assembly: System.Reflection.AssemblyVersion("{assembly.version.split(".")[0]}.0.0.0")]\n'
        f'[assembly: System.Reflection.AssemblyFileVersion("{assembly.version}.0")]\n'
        '[assembly: System.Runtime.Versioning.TargetFramework(".NETCoreApp,Version=v10.0")]\n'
    )
    options = [
        "-shared",
        "-nologo",
        "-noconfig",
        "-nostdlib",
        "-deterministic",
        "-optimize",
        "-target:library",
        f"-pathmap:{folder}=/_",
    ]
    options += [f"-r:{file}" for file in (REF / "System.Runtime.dll", *map(compiled, assembly.references))]
    options += ["-publicsign", f"-keyfile:{public_key(assembly.key_of)}"] if isinstance(assembly, Signed) else []
    options += ["-refonly"] if assembly.reference_only else []
    sdk.dotnet(
        sdk.sdk() / "Roslyn/bincore/csc.dll", *options, f"-out:{assembly.name}.dll", "Source.cs", "Info.cs", cwd=folder
    )
    return folder / f"{assembly.name}.dll"


sdk.compiled = compiled


def package(
    name: str, version: str, types: str, *uses: Package, id: str = "", key_of: str = "", space: str = ""
) -> Package:
    parts = (
        name,
        version,
        f"namespace {space or name};\n{types}",
        tuple(each.assembly for each in uses),
        "net10.0",
        False,
    )
    return Package(
        id or name, version, {f"{LIB}/{name}.dll": Signed(*parts, key_of) if key_of else Assembly(*parts)}, asks(*uses)
    )


def ranged(of: Package, **ranges: str) -> Package:
    return replace(of, depends={**of.depends, **{id.replace("_", "."): f'version="{it}"' for id, it in ranges.items()}})


def holder(name: str, *methods: str) -> str:
    return (
        f"public static class {name} {{ "
        + " ".join(f"public static string {it}(string s) => s;" for it in methods)
        + " }"
    )


def user(name: str, call: str) -> str:
    return f'public static class {name} {{ public static string Run() => {call}("ok"); }}'


def restore_says(s: Sample, folder: str) -> str:
    options = ["--disable-build-servers", f"-p:RestoreConfigFile={s.work / 'nuget.config'}"]
    return subprocess.run(["dotnet", "restore", folder, *options], cwd=s.work, capture_output=True, text=True).stdout


CORE_1, CORE_2 = (
    package("Core", "1.4.0", holder("Text", "Encode", "Trim")),
    package("Core", "2.0.0", holder("Text", "Escape", "Trim")),
)
MAILER = package("Mailer", "1.0.0", user("Mail", "Core.Text.Encode"), CORE_1)
LOGGER = package("Logger", "3.0.0", user("Log", "Core.Text.Escape"), CORE_2)
SEND = "System.Console.WriteLine(Mailer.Mail.Run());"
GRID_1, GRID_2 = (
    package("Grid", "5.1.0", holder("Cell", "Paint", "Size")),
    package("Grid", "6.0.0", holder("Cell", "Draw", "Size")),
)
CHARTS = package("Charts", "2.0.0", user("Bar", "Grid.Cell.Paint"), GRID_1)
SHEETS = package("Sheets", "1.0.0", user("Page", "Grid.Cell.Draw"), GRID_2)
PLOT = "System.Console.WriteLine(Charts.Bar.Run());"


# Packages that have the name of an assembly of some other framework


@GROUP.sample
def package_named_as_another_framework(s: Sample) -> None:
    name = {"key_of": "System.Runtime", "space": "Wire"}
    old = package("System.ServiceModel.Primitives", "4.10.0", holder("Channel", "Open"), **name)
    new = package("System.ServiceModel.Primitives", "8.0.0", holder("Channel", "Start"), **name)
    client = package("Billing", "1.0.0", user("Client", "Wire.Channel.Open"), old)
    s.offer(old, new, client)
    s.project("App", "System.Console.WriteLine(Billing.Client.Run());", client, new)
    fails = s.build_and_run("App", throws=NO_METHOD)
    s.keep_projects("App")
    s.breaks(
        "The dependency has a name and key of .NET Framework's. .NET has no such assembly, so the package is deployed.",
        fails,
        CHECK,
        "Channel.Open",
    )


# One assembly in two packages


@GROUP.sample
def same_assembly_version_in_two_packages(s: Sample) -> None:
    bundled, real = (
        package("Json", "3.0.1", holder("Parser", "Read"), id="Analytics"),
        package("Json", "3.0.4", holder("Parser", "Read", "Peek")),
    )
    caller = package("Rest", "1.0.0", user("Api", "Json.Parser.Peek"), real)
    s.offer(bundled, real, caller)
    s.project("App", "System.Console.WriteLine(Rest.Api.Run());", bundled, caller)
    works = s.build_and_run("App")
    s.keep_projects("App")
    s.holds(
        "Analytics carries an older Json.dll of the same assembly version. The SDK deploys the higher file version.",
        works,
        CHECK,
    )


# A project for one runtime


@GROUP.sample
def other_runtime_is_never_deployed(s: Sample) -> None:
    good = package("Core", "2.0.0", holder("Text", "Encode")).assembly
    core = Package("Core", "2.0.0", {f"{LIB}/Core.dll": good, f"runtimes/win/{LIB}/Core.dll": CORE_2.assembly})
    s.offer(CORE_1, core, MAILER)
    s.project("App", SEND, MAILER, core, RuntimeIdentifier="linux-x64", SelfContained="false")
    s.msbuild("build", "App")
    works = s.run("App/bin/Release/net10.0/linux-x64/App.dll")
    assert not list((s.work / "App/bin").rglob("runtimes"))
    s.keep_projects("App")
    s.holds(
        "The project has one RuntimeIdentifier, linux-x64. The Windows copy, which lacks the method, is in no build of it.",
        works,
        CHECK,
    )


# Runtime identifiers that the host no longer knows


@GROUP.sample
def copy_for_versioned_runtime(s: Sample) -> None:
    good = package("Core", "2.0.0", holder("Text", "Encode")).assembly
    system = dict(
        line.replace('"', "").split("=", 1) for line in Path("/etc/os-release").read_text().splitlines() if "=" in line
    )["ID"]
    stale = {f"runtimes/{it}-x64/{LIB}/Core.dll": CORE_2.assembly for it in ("debian", "ubuntu")}
    assert system in ("debian", "ubuntu")
    s.offer(CORE_1, core := Package("Core", "2.0.0", {f"{LIB}/Core.dll": good, **stale}), MAILER)
    s.project("App", SEND, MAILER, core, NoWarn="NETSDK1206")
    s.publish("App", "site")
    works = s.run("site/App.dll")
    s.keep("site")
    s.holds(
        "Only the copies for Debian and Ubuntu lack the method. From .NET 8 on, the host knows no distributions (NETSDK1206).",
        works,
        "check site",
    )


# --suggest


@GROUP.sample
def suggest_respects_upper_bound(s: Sample) -> None:
    capped = ranged(package("Mailer", "1.1.0", user("Mail", "Core.Text.Trim"), CORE_1), Core="[1.4.0, 2.0.0)")
    good = package("Mailer", "1.2.0", user("Mail", "Core.Text.Escape"), CORE_2)
    s.offer(CORE_1, CORE_2, MAILER, LOGGER, capped, good)
    for folder, mailer in (("App", MAILER), ("Capped", capped), ("Good", good)):
        s.project(folder, SEND, mailer, LOGGER)
    s.build_and_run("App", throws=NO_METHOD), s.build_and_run("Good")
    assert "error NU1107" in restore_says(s, "Capped")
    s.keep_projects("App", feed=True)
    about = "Mailer 1.1.0 links, but takes no Core 2.0, which Logger needs: its restore stops with NU1107. 1.2.0 restores and runs."
    s.expect(
        about,
        f"{CHECK} --suggest",
        1,
        prints=['Include="Mailer" Version="1.2.0"'],
        omits=['Include="Mailer" Version="1.1.0"'],
    )


@GROUP.sample
def suggest_takes_next_version_in_range(s: Sample) -> None:
    mime = package("Mime", "1.0.1", holder("Part", "Kind"))
    good = ranged(package("Mailer", "1.2.0", user("Mail", "Core.Text.Escape"), CORE_2), Mime="1.0.0")
    s.offer(CORE_1, CORE_2, MAILER, mime, good)
    s.project("App", SEND, MAILER, CORE_2)
    s.project("Good", SEND, good, CORE_2, NoWarn="NU1603")
    s.build_and_run("App", throws=NO_METHOD), s.build_and_run("Good")
    s.keep_projects("App", feed=True)
    about = "Mailer 1.2.0 asks for Mime 1.0.0 or later, and the feed starts at 1.0.1. NuGet takes that, with a warning, and it runs."
    s.expect(about, f"{CHECK} --suggest", 1, prints=['Include="Mailer" Version="1.2.0"'], omits=["search failed"])


@GROUP.sample
def suggest_skips_pruned_dependency(s: Sample) -> None:
    good = ranged(package("Mailer", "1.2.0", user("Mail", "Core.Text.Escape"), CORE_2), System_Memory="4.5.5")
    s.offer(CORE_1, CORE_2, MAILER, good)
    s.project("App", SEND, MAILER, CORE_2)
    s.project("Good", SEND, good, CORE_2)
    s.build_and_run("App", throws=NO_METHOD), s.build_and_run("Good")
    s.keep_projects("App", feed=True)
    about = "Mailer 1.2.0 asks for System.Memory, which is in packagesToPrune and on no feed. It restores and runs."
    s.expect(about, f"{CHECK} --suggest", 1, prints=['Include="Mailer" Version="1.2.0"'], omits=["search failed"])


# The sources of the restore


def without_sources(s: Sample) -> None:
    s.write("nuget.config", sdk.CONFIG.format(sources=""))


def keep_without_sources(s: Sample) -> None:
    s.keep_projects("App", feed=True)
    s.keep("nuget.config")


@GROUP.sample
def source_named_by_the_project(s: Sample) -> None:
    connect = "public static class Net {{ public static int Connect(int retries = {}) => retries; }}"
    old, new = package("Core", "1.4.0", connect.format(3)), package("Core", "2.0.0", connect.format(5))
    mailer = package(
        "Mailer", "1.0.0", "public static class Mail { public static int Run() => Core.Net.Connect(); }", old
    )
    s.offer(old, new, mailer)
    without_sources(s)
    s.project("App", SEND, mailer, new, RestoreAdditionalProjectSources="../feed")
    s.build_and_run("App", prints="3")
    keep_without_sources(s)
    about = "The feed is in RestoreAdditionalProjectSources, and so in the assets file. It has the Core 1.4 whose default Mailer holds."
    s.expect(about, CHECK, 1, findings=[{"target": "Net.Connect", "impact": "baked"}])


# Finding the projects


@GROUP.sample
def solution_filter(s: Sample) -> None:
    s.offer(CORE_1, CORE_2, MAILER)
    s.project("App", SEND, MAILER, CORE_2)
    s.write("All.slnx", '<Solution>\n  <Project Path="App/App.csproj" />\n</Solution>\n')
    s.write(
        "Part.slnf", json.dumps({"solution": {"path": "All.slnx", "projects": ["App\\App.csproj"]}}, indent=2) + "\n"
    )
    s.msbuild("build", "Part.slnf")
    fails = s.build_and_run("App", throws=NO_METHOD)
    s.keep_projects("App")
    s.keep("All.slnx", "Part.slnf")
    s.breaks("`dotnet build` takes a solution filter.", fails, "check Part.slnf", "Text.Encode")


@GROUP.sample
def solution_folder_with_other_assemblies(s: Sample) -> None:
    s.offer(CORE_1, CORE_2, MAILER)
    s.project("App", SEND, MAILER, CORE_2)
    s.write("All.slnx", '<Solution>\n  <Project Path="App/App.csproj" />\n</Solution>\n')
    fails = s.build_and_run("App", throws=NO_METHOD)
    s.keep_projects("App")
    s.keep("All.slnx")
    # In a dot folder, as the default one is outside the repository.
    (s.kept / "packages").rename(s.kept / ".packages")
    for file in (s.kept / "App/obj/project.assets.json", s.kept / "nuget.config"):
        file.write_text(file.read_text().replace("packages/", ".packages/"))
    s.drop("tools", GRID_1)
    s.keep("tools")
    s.breaks("The folder has a solution, and an unrelated assembly in tools/.", fails, "check .", "Text.Encode")


@GROUP.sample
def solution_with_project_that_is_not_built(s: Sample) -> None:
    s.offer(CORE_1, MAILER)
    s.project("App", SEND, MAILER)
    s.project("Scripts", 'System.Console.WriteLine("build");')
    skipped = '<Project Path="Scripts/Scripts.csproj">\n    <Build Project="false" />\n  </Project>'
    s.write("All.slnx", f'<Solution>\n  <Project Path="App/App.csproj" />\n  {skipped}\n</Solution>\n')
    s.msbuild("build", "All.slnx")
    assert not (s.work / "Scripts/obj/project.assets.json").exists()
    works = s.build_and_run("App")
    s.keep_projects("App", "Scripts")
    s.keep("All.slnx")
    s.holds(
        "The solution does not build Scripts, so no restore of it writes an assets file for that.",
        works,
        "check All.slnx",
    )


def with_old_style_project(s: Sample, name: str, item: str, about: str) -> None:
    s.offer(CORE_1, MAILER)
    s.project("App", SEND, MAILER)
    works = s.build_and_run("App")
    head = '<Project ToolsVersion="15.0" xmlns="http://schemas.microsoft.com/developer/msbuild/2003">'
    tail = '<Import Project="$(MSBuildToolsPath)\\Microsoft.CSharp.targets" />'
    s.write(f"{name}/{name}.csproj", f"{head}\n  <ItemGroup>\n    {item}\n  </ItemGroup>\n  {tail}\n</Project>\n")
    s.write(f"{name}/packages.config", "<packages />\n")
    s.write(
        "All.slnx",
        f'<Solution>\n  <Project Path="App/App.csproj" />\n  <Project Path="{name}/{name}.csproj" />\n</Solution>\n',
    )
    assert "error" not in restore_says(s, "All.slnx") and not (s.work / name / "obj/project.assets.json").exists()
    s.keep_projects("App")
    s.keep("All.slnx", f"{name}/{name}.csproj", f"{name}/packages.config")
    s.holds(
        f"{about} It uses packages.config, and a restore writes no assets file for it.",
        works,
        "check All.slnx",
        prints=[name],
    )


@GROUP.sample
def old_style_project_that_says_sdk(s: Sample) -> None:
    with_old_style_project(
        s, "Plugins", '<Reference Include="Vendor.Crm.Sdk" />', "Plugins refers to an assembly with Sdk in its name."
    )


# Packages whose names start as those of ASP.NET Core do

WEB = '<FrameworkReference Include="Microsoft.AspNetCore.App" />'


@GROUP.sample
def web_project_with_microsoft_package(s: Sample) -> None:
    low, high = (
        package("Microsoft.Store.Relational", it, holder("Table", "Name"), space="Store") for it in ("7.0.0", "8.0.0")
    )
    provider = ranged(
        package("Provider", "1.0.0", user("Driver", "Store.Table.Name"), high), Microsoft_Store_Relational="7.0.0"
    )
    s.offer(low, high, provider)
    run = 'System.Console.WriteLine(Call());\nstatic object Call() => System.Reflection.Assembly.Load("Provider").GetType("Provider.Driver").GetMethod("Run").Invoke(null, null);'
    for folder, items in (("App", [WEB]), ("Console", [])):
        s.project(folder, run, reference(provider, 'ExcludeAssets="compile"'), *items)
    proofs = [s.build_and_run(folder, throws="Could not load file or assembly") for folder in ("Console", "App")]
    s.keep_projects("App", "Console")
    s.keep(
        *(
            f"packages/microsoft.store.relational/7.0.0/{it}"
            for it in ("microsoft.store.relational.nuspec", f"{LIB}/Microsoft.Store.Relational.dll")
        )
    )
    about = "Provider was compiled against version 8 of its dependency, and gets 7."
    s.breaks(about, proofs[0], "check Console/Console.csproj", "Microsoft.Store.Relational")
    s.breaks(f"{about} ASP.NET Core has no assembly of that name.", proofs[1], CHECK, "Microsoft.Store.Relational")


if __name__ == "__main__":
    GROUP.make(sys.argv[1:])
