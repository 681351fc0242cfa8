#!/usr/bin/env python3
"""Rebuilds these samples, and stops where a compiler or runtime disagrees with a claim. Usage: make.py [NAME...].

Needs the .NET 10 SDK (DOTNET_ROOT), the .NET 8 SDK (DOTNET8_ROOT), and Mono's `sn` and reference assemblies.
A run without --no-default-references needs .NET 10 and ASP.NET Core 10 to be installed.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOTS = {"net10.0": Path(os.environ["DOTNET_ROOT"]), "net8.0": Path(os.environ["DOTNET8_ROOT"])}
MONO = Path(shutil.which("mono")).parents[1] / "lib/mono/4.7.2-api"
HERMETIC = " --offline --no-default-references"
CONFIG = """<configuration>
  <config><add key="globalPackagesFolder" value="packages/" /></config>
  <packageSources><clear />{}</packageSources>
</configuration>
"""
FEED = '<add key="feed" value="feed" />'
NO_FILE, NO_METHOD, NO_TYPE = "FileNotFoundException", "MissingMethodException", "TypeLoadException"
SAMPLES, RUNS = {}, []


def sample(make):
    SAMPLES[make.__name__.replace("_", "-")] = make


def one(framework, pattern):
    return max(ROOTS[framework].glob(pattern))


def tool(*command, fails=""):
    result = subprocess.run([*map(str, command)], capture_output=True, text=True)
    if bool(result.returncode) != bool(fails) or fails not in result.stdout + result.stderr:
        sys.exit(f"{Path.cwd().name}: {command[:3]} did not end as claimed:\n{result.stdout}{result.stderr}")
    return result.stdout


def write(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text)
    return path


def copy(folder, *files):
    os.makedirs(folder, exist_ok=True)
    for file in files:
        shutil.copy(file, folder)


def build(out, code, *references, on="net8.0", version="1.0.0", web=False, options=(), fails=""):
    if on == "net472":
        moniker, base = (
            ".NETFramework,Version=v4.7.2",
            [MONO / f"{name}.dll" for name in ("mscorlib", "System", "System.Web")],
        )
    elif on == "netstandard2.1":
        moniker, base = (
            ".NETStandard,Version=v2.1",
            [one("net8.0", "packs/NETStandard.Library.Ref/*/ref/*/netstandard.dll")],
        )
    else:
        packs = ["NETCore", *["AspNetCore"] * web]
        moniker = f".NETCoreApp,Version=v{on[3:]}"
        base = [file for pack in packs for file in one(on, f"packs/Microsoft.{pack}.App.Ref/*/ref/{on}").glob("*.dll")]
    info = f'global using System;\n[assembly: System.Reflection.AssemblyVersion("{version}.0")]\n'
    info += f'[assembly: System.Reflection.AssemblyFileVersion("{version}.0")]\n'
    info += f'[assembly: System.Runtime.Versioning.TargetFramework("{moniker}")]\n'
    is_program = "void Main(" in code
    Path(out).parent.mkdir(parents=True, exist_ok=True)
    tool(
        "dotnet", one("net10.0", "sdk/10.*/Roslyn/bincore/csc.dll"), "-shared", "-nologo", "-noconfig", "-nostdlib", "-deterministic",
        "-optimize", f"-target:{'exe' if is_program else 'library'}", f"-out:{out}", *options,
        "@" + write("scratch/references.rsp", "\n".join(f"-r:{file}" for file in [*base, *references])),
        write("scratch/Source.cs", code), write("scratch/Info.cs", info), fails=fails,
    )  # fmt: skip
    if is_program and on in ROOTS:
        framework = {"name": "Microsoft.NETCore.App", "version": f"{on[3:]}.0"}
        write(
            f"{out[:-4]}.runtimeconfig.json",
            json.dumps({"runtimeOptions": {"tfm": on, "framework": framework}}, indent=2),
        )
    return out


def program(body, types=""):
    return f"static class Program {{ static void Main(string[] args) {{ {body} }} }} {types}"


def run(path, *arguments, on="net8.0", throws=""):
    tool(ROOTS[on] / "dotnet", path, *arguments, fails=throws)
    return f".NET {on[3:-2]} {f'throws {throws}' if throws else 'runs it'}."


def pack(name, version, files, depends=None, to="feed"):
    dependencies = "".join(f'<dependency id="{each}" version="{lowest}" />' for each, lowest in (depends or {}).items())
    nuspec = (
        f'<package xmlns="http://schemas.microsoft.com/packaging/2013/05/nuspec.xsd"><metadata><id>{name}</id><version>{version}</version>'
        f"<authors>{name}</authors><description>A sample.</description><dependencies>{dependencies}</dependencies></metadata></package>"
    )
    os.makedirs(to, exist_ok=True)
    with zipfile.ZipFile(f"{to}/{name}.{version}.nupkg", "w") as archive:
        for entry, content in {
            f"{name}.nuspec": nuspec.encode(),
            **{entry: Path(file).read_bytes() for entry, file in files.items()},
        }.items():
            info = zipfile.ZipInfo(entry, (2020, 1, 1, 0, 0, 0))
            info.external_attr = 0o100644 << 16
            archive.writestr(info, content, zipfile.ZIP_DEFLATED)


def package(name, version, code, *references, depends=None, to="feed", assembly=None, on="net8.0", **keys):
    file = f"{assembly or name}.dll"
    built = build(
        f"scratch/{name}.{version}/{file}", code, *references, on=on, version=keys.pop("identity", version), **keys
    )
    pack(name, version, {f"lib/{on}/{file}": built}, depends, to)
    return built


def project(code, packages, sdk="Microsoft.NET.Sdk", throws="", fails="", folder="App", out="scratch/out"):
    """Restores, builds and runs a project for .NET 10."""
    items = "".join(
        f'    <PackageReference Include="{name}" Version="{version}" />\n' for name, version in packages.items()
    )
    properties = "<OutputType>Exe</OutputType><TargetFramework>net10.0</TargetFramework><UseAppHost>false</UseAppHost><DebugType>none</DebugType>"
    write(
        f"{folder}/App.csproj",
        f'<Project Sdk="{sdk}">\n  <PropertyGroup>{properties}</PropertyGroup>\n  <ItemGroup>\n{items}  </ItemGroup>\n</Project>\n',
    )
    write(f"{folder}/App.cs", code + "\n")
    write("nuget.config", CONFIG.format(FEED))
    tool(
        "dotnet",
        "build",
        folder,
        "-o",
        out,
        "-nodereuse:false",
        "-p:NuGetAudit=false",
        f"-p:RestoreConfigFile={Path('nuget.config').resolve()}",
        fails=fails,
    )
    return (
        f"The build stops with {fails}."
        if fails
        else "It builds, and " + run(f"{out}/App.dll", on="net10.0", throws=throws)
    )


def framework_key(assembly):
    """Options that give a stand-in the public key of an installed assembly."""
    image = one("net10.0", f"shared/*/10.*/{assembly}.dll").read_bytes()
    start = image.index(bytes.fromhex("002400000480000094000000"))
    Path("scratch").mkdir(exist_ok=True)
    Path("scratch/public.snk").write_bytes(image[start : start + 160])
    return ["-publicsign+", f"-keyfile:{Path('scratch/public.snk').resolve()}"]


def own_key():
    Path("scratch").mkdir(exist_ok=True)
    tool("sn", "-k", "scratch/pair.snk")
    tool("sn", "-p", "scratch/pair.snk", "scratch/half.snk")
    return f"-keyfile:{Path('scratch/pair.snk').resolve()}", f"-keyfile:{Path('scratch/half.snk').resolve()}"


def plugin_manifest(folder, name, *carried):
    target = ".NETCoreApp,Version=v8.0"
    entries = {f"{each}/1.0.0": {"runtime": {f"{each}.dll": {}}} for each in (name, *carried)}
    entries[f"{name}/1.0.0"]["dependencies"] = {each: "1.0.0" for each in carried}
    libraries = {each: {"type": "project", "serviceable": False, "sha512": ""} for each in entries}
    write(
        f"{folder}/{name}.deps.json",
        json.dumps({"runtimeTarget": {"name": target}, "targets": {target: entries}, "libraries": libraries}, indent=2),
    )


def expect(about, command, status, **keys):
    RUNS.append({"about": about, "args": command.split(), "exit": status, **keys})


def breaks(about, command, *targets, impact="binary", **keys):
    expect(about, command, 1, findings=[{"target": target, "impact": impact} for target in targets], **keys)


def holds(about, command):
    expect(about, command, 0, findings=[])


# A project's packages, and the framework that it runs on


@sample
def package_needs_what_dotnet_lacks():
    package(
        "Visits",
        "1.0.0",
        "public static class Visit { public static bool Offline() => System.Web.HttpContext.Current == null; }",
        on="net472",
    )
    proof = project("System.Console.WriteLine(Visit.Offline());", {"Visits": "1.0.0"}, throws=NO_TYPE)
    breaks(
        f"A package for .NET Framework uses a type that .NET lacks. {proof} Needs .NET 10.",
        "check App/App.csproj --offline",
        "HttpContext",
    )
    expect(
        "With no .NET at hand, the report says what it did not check.",
        "check App/App.csproj" + HERMETIC,
        0,
        prints=["System.Web"],
    )


@sample
def suggestion_past_unrestorable_version():
    old = package("Codec", "1.0.0", "public static class Hex { public static int Width() => 2; }")
    new = package("Codec", "2.0.0", "public static class Hex { public static long Width() => 2; }")
    code = "public static class Dump { public static long Go() => Hex.Width(); }"
    package("Dumper", "1.0.0", code, old, depends={"Codec": "1.0.0"})
    package("Dumper", "1.1.0", code, new, depends={"Codec": "2.0.0", "Dumper.Shared": "1.0.0"})
    package("Dumper", "1.1.1", code, new, depends={"Codec": "2.0.0"})
    use = "System.Console.WriteLine(Dump.Go());"
    project(use, {"Dumper": "1.1.0", "Codec": "2.0.0"}, fails="NU1101", folder="scratch/Bad")
    project(use, {"Dumper": "1.1.1", "Codec": "2.0.0"}, folder="scratch/Good")
    project(use, {"Dumper": "1.0.0", "Codec": "2.0.0"}, throws=NO_METHOD, out="scratch/broken")
    about = "Dumper 1.1.0 depends on a package that was never published (NU1101). 1.1.1 restores and runs, so it is the answer."
    expect(about, "check App/App.csproj --suggest" + HERMETIC, 1, prints=['Include="Dumper" Version="1.1.1"'])


@sample
def two_packages_one_assembly():
    package("Rows", "3.0.0", "public static class Grid { public static int Read(bool all = true) => 1; }")
    fork = package(
        "Rows.Async", "1.3.0", "public static class Grid { public static int Read() => 1; }", assembly="Rows"
    )
    package(
        "Ledger",
        "1.0.0",
        "public static class Book { public static int Sum() => Grid.Read(); }",
        fork,
        depends={"Rows.Async": "1.3.0"},
    )
    proof = project("System.Console.WriteLine(Book.Sum());", {"Ledger": "1.0.0", "Rows": "3.0.0"}, throws=NO_METHOD)
    about = f"Rows and Rows.Async both hold Rows.dll, and Ledger asks for the one that loses. {proof} The report names the loser."
    expect(
        about,
        "check App/App.csproj" + HERMETIC,
        1,
        prints=["Rows.Async"],
        omits=["the version of Rows that it asks for"],
    )


# Plug-ins

LOAD = 'Console.WriteLine(Activator.CreateInstance(System.Reflection.Assembly.LoadFrom(args[0]).GetType("Plugin")));'
CONTEXT = """class Context(string path) : System.Runtime.Loader.AssemblyLoadContext {
    readonly System.Runtime.Loader.AssemblyDependencyResolver resolver = new(path);
    protected override System.Reflection.Assembly Load(System.Reflection.AssemblyName name) =>
        resolver.ResolveAssemblyToPath(name) is { } file ? LoadFromAssemblyPath(file) : null;
    public static object Start(string path) => Activator.CreateInstance(new Context(path).LoadFromAssemblyPath(path).GetType("Plugin", true));
}"""


@sample
def plugin_newer_than_host():
    api = build("host/Launcher.Api.dll", "public class Command { }")
    build("host/Launcher.dll", program("_ = new Command();" + LOAD), api)
    code = "public class Plugin : Command { public override string ToString() => Guid.Empty.ToString(); }"
    build("newer/Search.dll", code, api, on="net10.0")
    build("same/Search.dll", code, api)
    about = "The host's runtimeconfig.json asks for .NET 8, and the plug-in is built for .NET 10. "
    expect(
        about + run("host/Launcher.dll", "newer/Search.dll", throws=NO_FILE),
        "check newer --against host" + HERMETIC,
        1,
        prints=["System.Runtime"],
    )
    holds("Built for .NET 8. " + run("host/Launcher.dll", "same/Search.dll"), "check same --against host" + HERMETIC)


@sample
def plugin_needs_absent_framework():
    api = build("host/Bot.Api.dll", "public class Skill { }", on="net10.0")
    build("host/Bot.dll", program("_ = new Skill();" + LOAD), api, on="net10.0")
    code = 'public class Plugin : Skill { public override string ToString() => new Microsoft.AspNetCore.Http.PathString("/a").Value; }'
    build("plugin/Hooks.dll", code, api, on="net10.0", web=True)
    proof = run("host/Bot.dll", "plugin/Hooks.dll", on="net10.0", throws=NO_FILE)
    about = f"The plug-in uses ASP.NET Core, which the host's runtimeconfig.json does not name. {proof} Needs .NET 10."
    breaks(about, "check plugin --against host --offline", "Microsoft.AspNetCore.Http.Abstractions")


@sample
def plugin_carries_contract():
    contract = build("app/Contract.dll", "public interface IStep { string Name(); }")
    build(
        "app/Runner.dll",
        program("Console.WriteLine(((IStep)Context.Start(System.IO.Path.GetFullPath(args[0]))).Name());", CONTEXT),
        contract,
    )
    build("app/plugins/Tidy/Tidy.dll", 'public class Plugin : IStep { public string Name() => "tidy"; }', contract)
    plugin_manifest("app/plugins/Tidy", "Tidy")
    shutil.copytree("app", "healthy")
    copy("app/plugins/Tidy", contract)
    plugin_manifest("app/plugins/Tidy", "Tidy", "Contract")
    about = "The plug-in loads its own copy of the interface that the host casts it to. "
    about += (
        run("app/Runner.dll", "app/plugins/Tidy/Tidy.dll", throws="InvalidCastException")
        + " Some hosts share it, so a warning will do."
    )
    expect(about, "check app" + HERMETIC, 0, findings=[{"target": "Contract", "level": "warning"}])
    holds(
        "The plug-in leaves Contract to the host. " + run("healthy/Runner.dll", "healthy/plugins/Tidy/Tidy.dll"),
        "check healthy" + HERMETIC,
    )


@sample
def field_retyped():
    game = 'public class Model {{ public string Name = ""; }} public class Handle {{ }} public class Item {{ public {} Prefab = new(); }}'
    old, new = build("old/Game.dll", game.format("Model")), build("new/Game.dll", game.format("Handle"))
    use = program("Console.WriteLine(new Item().Prefab.Name);")
    copy("scratch/run", build("mod/Mod.dll", use, old), "mod/Mod.runtimeconfig.json", new)
    os.remove("mod/Mod.runtimeconfig.json")
    build("scratch/Mod.dll", use, new, fails="CS1061")
    about = "A field gets an unrelated type, so a rebuild fails too (CS1061). " + run(
        "scratch/run/Mod.dll", throws="MissingFieldException"
    )
    for more in ("", " --built-with old"):
        expect(about, f"check mod --against new{more}" + HERMETIC, 1, omits=["still compiles", "needs a rebuild"])


# Strong names

KITE = 'namespace Kite { public static class Api { public static string Go() => "ok"; } }'
REPORTED = "The failure on .NET Framework is from Microsoft's documentation and public reports; not run."


@sample
def signature_left_out():
    pair, half = own_key()
    tool("sn", "-vf", package("Kite", "1.0.0", KITE, on="net472", options=[pair]))
    tool(
        "sn",
        "-vf",
        package("Kite", "1.0.1", KITE, on="net472", identity="1.0.0", options=[half, "-delaysign+"]),
        fails="delay-signed",
    )
    package("Kite", "1.0.2", KITE, on="net472", identity="1.0.0", options=[pair])
    breaks(
        f"The new build has the key and is only delay-signed, as `sn -vf` says. {REPORTED}",
        "diff feed/Kite.1.0.0.nupkg feed/Kite.1.0.1.nupkg" + HERMETIC,
        "Kite",
    )
    holds("Both are signed.", "diff feed/Kite.1.0.0.nupkg feed/Kite.1.0.2.nupkg" + HERMETIC)


@sample
def signed_refers_to_unsigned():
    pair, _ = own_key()
    kite = build("app/Kite.dll", KITE, on="net472")
    code = "public static class Flight { public static string Start() => Kite.Api.Go(); }"
    build("scratch/Flights.dll", code, kite, on="net472", options=[pair, "-warnaserror"], fails="CS8002")
    flights = build("app/Flights.dll", code, kite, on="net472", options=[pair])
    build("app/Shop.exe", program("Console.WriteLine(Flight.Start());"), flights, on="net472")
    breaks(
        f"A strong-named library calls one with no strong name (CS8002; 0x80131044). {REPORTED}",
        "check app" + HERMETIC,
        "Kite",
    )


# A package and its dependencies


@sample
def dependency_not_declared():
    inner = package("Kite", "1.0.0", KITE)
    package("Sail", "1.0.0", 'public static class Boat { public static string Go() => "ok"; }')
    code = "public static class Boat { public static string Go() => Kite.Api.Go(); }"
    package("Sail", "1.1.0", code, inner)
    package("Sail", "1.1.1", code, inner, depends={"Kite": "1.0.0"})
    proof = project("System.Console.WriteLine(Boat.Go());", {"Sail": "1.1.0"}, throws=NO_FILE, folder="scratch/App")
    breaks(
        f"The new DLL calls Kite, which is neither packed nor declared. {proof}",
        "diff feed/Sail.1.0.0.nupkg feed/Sail.1.1.0.nupkg" + HERMETIC,
        "Kite",
    )
    holds("Kite is declared.", "diff feed/Sail.1.0.0.nupkg feed/Sail.1.1.1.nupkg" + HERMETIC)
    return ["feed", "nuget.config"]


@sample
def dependency_bound_too_low():
    low, high = package("Kite", "1.0.6", KITE), package("Kite", "1.2.0", KITE)
    code = "public static class Report { public static string Go() => Kite.Api.Go(); }"
    package("Reports", "5.0.0", code, low, depends={"Kite": "1.0.6"})
    package("Reports", "5.1.0", code, high, depends={"Kite": "1.0.6"})
    proof = project(
        "System.Console.WriteLine(Report.Go());", {"Reports": "5.1.0"}, throws=NO_FILE, folder="scratch/App"
    )
    breaks(
        f"The DLL needs Kite 1.2, and the nuspec still allows 1.0.6. {proof}",
        "diff nuget:Reports@5.0.0 feed/Reports.5.1.0.nupkg --self-check" + HERMETIC,
        "Kite",
    )
    return ["feed", "nuget.config"]


@sample
def forwarded_into_sibling_package():
    sink, user = (
        "public interface ISink {{ void Info(string text); {} }}",
        'public static class Hub { public static void Use(ISink sink) => sink.Info(""); }',
    )
    old = package("Trail", "2.0.0", sink.format("") + user)
    core = package("Trail.Core", "2.1.0", sink.format("void Trace(string text);"), to="artifacts")
    forward = "[assembly: System.Runtime.CompilerServices.TypeForwardedTo(typeof(ISink))]"
    new = package("Trail", "2.1.0", forward + user, core, depends={"Trail.Core": "2.1.0"}, to="artifacts")
    build(
        "scratch/run/App.dll",
        program("Hub.Use(new Sink());", "class Sink : ISink { public void Info(string text) { } }"),
        old,
    )
    copy("scratch/run", core, new)
    about = (
        "An interface moves to a dependency with a forwarder, and gains a member. The dependency is in a source. "
        + run("scratch/run/App.dll", throws=NO_TYPE)
    )
    breaks(
        about,
        "diff nuget:Trail@previous artifacts/Trail.2.1.0.nupkg --source feed --source artifacts" + HERMETIC,
        "ISink",
    )


# What a package holds beside its libraries


def generator(out):
    code = """using Microsoft.CodeAnalysis;
    [Generator] public class Maker : IIncrementalGenerator { public void Initialize(IncrementalGeneratorInitializationContext context) =>
        context.RegisterPostInitializationOutput(output => output.AddSource("Made.cs", "static class Made { public const int One = 1; }")); }"""
    return build(out, code, one("net8.0", "sdk/8.*/Roslyn/bincore/Microsoft.CodeAnalysis.dll"))


@sample
def generator_lost():
    library = {"lib/net8.0/Kite.dll": build("scratch/Kite.dll", KITE)}
    pack(
        "Kite", "1.0.0", {**library, "analyzers/dotnet/cs/Kite.Generator.dll": generator("scratch/Kite.Generator.dll")}
    )
    pack("Kite", "1.0.1", library)
    project("System.Console.WriteLine(Made.One);", {"Kite": "1.0.0"}, folder="scratch/Old")
    proof = project("System.Console.WriteLine(Made.One);", {"Kite": "1.0.1"}, fails="CS0103", folder="scratch/New")
    command = "diff feed/Kite.1.0.0.nupkg feed/Kite.1.0.1.nupkg --fail-on source" + HERMETIC
    breaks(f"The source generator fell out of the package. {proof}", command, "Kite.Generator", impact="source")
    return ["feed"]


# Types that the compiler embeds


@sample
def embedded_attributes_are_no_internals():
    code = '[assembly: System.Runtime.CompilerServices.InternalsVisibleTo("Friend")] public class Engine { internal static int Spin() => 1; }'
    builds = {on: build(f"scratch/{on}/Engine.dll", code, on=on) for on in ("netstandard2.1", "net8.0")}
    pack("Engine", "1.0.0", {f"lib/{on}/Engine.dll": file for on, file in builds.items()})
    use = "class Use { object type = typeof(System.Runtime.CompilerServices.RefSafetyRulesAttribute); }"
    build("scratch/Friend.dll", use, builds["netstandard2.1"], on="netstandard2.1", fails="CS0234")
    about = "One source, built twice. Only the .NET Standard build has the compiler's embedded attributes, which a friend cannot name (CS0234)."
    holds(about, "diff feed/Engine.1.0.0.nupkg --include-internals" + HERMETIC)


def toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {toml(item)}" for key, item in value.items()) + " }"
    return "[" + ", ".join(map(toml, value)) + "]" if isinstance(value, list) else json.dumps(value)


def keep(work, to, only):
    shutil.rmtree(to, ignore_errors=True)
    for file in filter(Path.is_file, work.rglob("*")):
        path = file.relative_to(work)
        if only and not any(path.is_relative_to(each) for each in only) or path.parts[0] == "scratch":
            continue
        if (
            "obj" in path.parts
            and path.name != "project.assets.json"
            or path.parts[0] == "packages"
            and path.suffix not in (".dll", ".nuspec")
        ):
            continue
        content = file.read_bytes()
        if path.name == "project.assets.json":

            def relative(match):
                name = (
                    os.path.relpath(match[1], work / "App")
                    if Path(match[1]).is_relative_to(work)
                    else Path(match[1]).name
                )
                return f'"{name}{"/" * match[1].endswith("/")}"'

            content = re.sub(r'"(/[^"]*)"', relative, content.decode()).encode()
        assert str(work).encode() not in content, f"{path} holds a temporary path"
        (to / path).parent.mkdir(parents=True, exist_ok=True)
        (to / path).write_bytes(content)
    for assets in to.glob("App/obj/project.assets.json"):
        assets.touch()
    (to / "expected.toml").write_text(
        "\n".join("[[run]]\n" + "".join(f"{key} = {toml(value)}\n" for key, value in each.items()) for each in RUNS)
    )


for name in sys.argv[1:] or SAMPLES:
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(work := Path(folder).resolve())
        RUNS.clear()
        keep(work, HERE / name, SAMPLES[name]())
        os.chdir(HERE)
    print(name, flush=True)
