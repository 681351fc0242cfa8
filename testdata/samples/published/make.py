#!/usr/bin/env python3
"""Rebuilds the `dotnet publish` folders for `check`, and stops where .NET disagrees with a claim. Usage: make.py [NAME...]."""

from __future__ import annotations

import sys

from sdk import NO_FILE, NO_METHOD, Group, Package, Sample, asks, library, package

GROUP = Group(__file__)

CORE_1 = package("Core", "1.4.0", "public static class Text { public static string Encode(string s) => s; }")
CORE_2 = package("Core", "2.0.0", "public static class Text { public static string Escape(string s) => s; }")
MIME = package("Mime", "1.0.0", 'public class Part { public string Kind => "text/plain"; }')
MAILER = package(
    "Mailer", "1.0.0", 'public static class Mail { public static string Send() => Core.Text.Encode("sent"); }', CORE_1
)
MAILER_WITH_MIME = package(
    "Mailer",
    "1.1.0",
    "public static class Mail { public static string Send() => Core.Text.Encode(new Mime.Part().Kind); }",
    CORE_1,
    MIME,
)
SEND = "System.Console.WriteLine(Mailer.Mail.Send());"


@GROUP.sample
def healthy(s: Sample) -> None:
    parts = {
        "lib/net8.0/Paper.dll": library("Paper", "3.1.0", "public class Sheet { }"),
        "lib/net8.0/Ink.dll": library("Ink", "3.1.0", "public class Pen { }"),
    }
    stationery = Package("Office.Stationery", "3.1.0", parts)
    placeholder = Package("Shims", "4.0.0", {"lib/net8.0/_._": None})
    bundle = Package("Office.All", "3.1.0", {}, asks(stationery, placeholder, MAILER))
    s.offer(CORE_1, MAILER, stationery, placeholder, bundle)
    s.project(
        "Billing",
        "namespace Billing;\npublic class Invoice { public object Sheet = new Paper.Sheet(); }",
        bundle,
        OutputType="",
    )
    use = SEND + '\nSystem.Console.WriteLine($"{new Billing.Invoice().Sheet} {new Ink.Pen()}");'
    s.project("App", use, '<ProjectReference Include="../Billing/Billing.csproj" />')
    s.publish("App", "app")
    s.keep("app")
    about = "A project reference, a package with two assemblies named otherwise, and packages with none."
    s.holds(about, s.run("app/App.dll"), "check app")


@GROUP.sample
def dependency_not_listed(s: Sample) -> None:
    s.offer(CORE_1, MIME, MAILER, MAILER_WITH_MIME)
    s.project("old/App", SEND, MAILER)
    s.project("new/App", SEND, MAILER_WITH_MIME)
    s.publish("old/App", "dropped-in")
    s.publish("new/App", "republished")
    s.drop("dropped-in", MAILER_WITH_MIME, MIME)
    s.copy("dropped-in", "no-deps-json")
    s.remove("no-deps-json/App.deps.json")
    s.keep("dropped-in", "republished", "no-deps-json")
    about = "A newer Mailer.dll and its new dependency Mime.dll were copied in, and deps.json does not list Mime."
    s.breaks(about, s.run("dropped-in/App.dll", throws=NO_FILE), "check dropped-in", "Mime")
    s.holds(
        "With no deps.json, each DLL of the folder can be loaded.", s.run("no-deps-json/App.dll"), "check no-deps-json"
    )
    s.holds("Published again, deps.json lists Mime.", s.run("republished/App.dll"), "check republished")


@GROUP.sample
def listed_file_gone(s: Sample) -> None:
    s.offer(CORE_1, MIME, MAILER_WITH_MIME)
    s.project("App", SEND, MAILER_WITH_MIME)
    s.publish("App", "healthy")
    s.copy("healthy", "broken")
    s.remove("broken/Mime.dll")
    s.project("idle/App", 'System.Console.WriteLine(Core.Text.Encode("a"));', CORE_1, MIME)
    s.publish("idle/App", "unused")
    s.remove("unused/Mime.dll")
    s.keep("healthy", "broken", "unused")
    s.expect(
        f"The listed Mime.dll is gone, but nothing refers to it. {s.run('unused/App.dll').sentence}", "check unused", 0
    )
    s.breaks(
        "deps.json lists Mime.dll, which is gone.", s.run("broken/App.dll", throws=NO_FILE), "check broken", "Mime"
    )
    s.holds("Each listed file is there.", s.run("healthy/App.dll"), "check healthy")


@GROUP.sample
def optional_dependency(s: Sample) -> None:
    tracing = package("Tracing", "1.0.0", "public static class Span { public static string Begin() => null; }")
    source = 'public static class Mail { public static string Send() => "sent"; public static string Trace() => Tracing.Span.Begin(); }'
    mailer = Package("Mailer", "1.0.0", {"lib/net8.0/Mailer.dll": library("Mailer", "1.0.0", source, tracing)})
    s.offer(mailer)
    s.project("App", SEND, mailer)
    s.publish("App", "app")
    s.keep("app")
    about = "Mailer refers to Tracing, which its package never declared: it is in neither the folder nor deps.json."
    s.expect(f"{about} The call is never reached. {s.run('app/App.dll').sentence}", "check app", 0, prints=["Tracing"])


# Copies under runtimes/


def modem_app(s: Sample, lacking: str) -> None:
    """app/: Modem calls Port.Open. Ports 2.0 has a stub, a Unix copy and a Windows copy, and one of them lacks the method."""
    bodies = {
        "lib": "throw new System.PlatformNotSupportedException()",
        "runtimes/unix/lib": '"unix"',
        "runtimes/win/lib": '"win"',
    }
    method = "public static string Open(string name) => {};"
    copies = {
        f"{folder}/net8.0/Ports.dll": library(
            "Ports", "2.0.0", f"public class Port {{ {'' if folder == lacking else method.format(body)} }}"
        )
        for folder, body in bodies.items()
    }
    old = package("Ports", "1.0.0", f"public class Port {{ {method.format('name')} }}")
    modem = package(
        "Modem", "1.0.0", 'public static class Line { public static string Dial() => Ports.Port.Open("a"); }', old
    )
    ports = Package("Ports", "2.0.0", copies)
    s.offer(old, modem, ports)
    s.project("App", "System.Console.WriteLine(Modem.Line.Dial());", modem, ports)
    s.publish("App", "app")
    s.keep("app")


@GROUP.sample
def unix_copy_broken(s: Sample) -> None:
    modem_app(s, "runtimes/unix/lib")
    about = "The copy of Ports under runtimes/unix lacks the method, and the top-level copy has it."
    s.breaks(about, s.run("app/App.dll", throws=NO_METHOD), "check app", "Port.Open")


@GROUP.sample
def unused_stub_broken(s: Sample) -> None:
    modem_app(s, "lib")
    windows = s.run("app/App.dll", prints="win", runtime="win")
    about = f"Only the top-level stub of Ports lacks the method, and neither Windows nor Unix loads it. {windows.sentence} On Linux,"
    s.holds(about, s.run("app/App.dll", prints="unix"), "check app")


@GROUP.sample
def windows_copy_broken(s: Sample) -> None:
    modem_app(s, "runtimes/win/lib")
    about = f"Only the copy of Ports under runtimes/win lacks the method. On Linux, {s.run('app/App.dll').sentence}"
    s.breaks(about, s.run("app/App.dll", throws=NO_METHOD, runtime="win"), "check app", "Port.Open", runtimes=["win"])


@GROUP.sample
def runtime_copy_hides_sibling(s: Sample) -> None:
    ports, baud = library("Ports", "1.0.0", "public class Port { }"), library("Baud", "1.0.0", "public class Rate { }")
    serial = Package(
        "Serial",
        "1.0.0",
        {"lib/net8.0/Ports.dll": ports, "lib/net8.0/Baud.dll": baud, "runtimes/unix/lib/net8.0/Ports.dll": ports},
    )
    s.offer(serial)
    s.project("App", "System.Console.WriteLine(new Baud.Rate());", serial)
    s.publish("App", "app")
    s.keep("app")
    about = "A package's files for a runtime replace all its top-level files. It has Ports for Unix, so Baud.dll is not loaded there."
    s.breaks(about, s.run("app/App.dll", throws=NO_FILE), "check app", "Baud")


# More than one deps.json

HOST = """\
using System.Reflection;
using System.Runtime.Loader;

string path = System.IO.Path.Combine(System.AppContext.BaseDirectory, "plugins/Report/Report.dll");
object plugin = new Context(new AssemblyDependencyResolver(path)).LoadFromAssemblyPath(path).CreateInstance("Report.Plugin");
System.Console.WriteLine(Core.Text.Escape(plugin.ToString()));

class Context(AssemblyDependencyResolver resolver) : AssemblyLoadContext
{
    protected override Assembly Load(AssemblyName name) => resolver.ResolveAssemblyToPath(name) is { } path ? LoadFromAssemblyPath(path) : null;
}"""


@GROUP.sample
def plugin_with_own_dependency(s: Sample) -> None:
    contract = package("Contract", "1.0.0", 'public static class Shell { public static string Title() => "shell"; }')
    changed = package("Contract", "2.0.0", "public static class Shell { }")
    s.offer(CORE_1, CORE_2, contract, changed)
    plugin = "namespace Report;\npublic class Plugin { public override string ToString() => Core.Text.Encode(Contract.Shell.Title()); }"
    shared = '<PackageReference Include="Contract" Version="1.0.0" ExcludeAssets="runtime" />'
    s.project("Report", plugin, CORE_1, shared, OutputType="", EnableDynamicLoading="true")
    s.publish("Report", "report")
    for folder, version in (("app", contract), ("next", changed)):
        s.project(f"{folder}-source/Host", HOST, CORE_2, version)
        s.publish(f"{folder}-source/Host", folder)
        s.copy("report", f"{folder}/plugins/Report")
    s.keep("app", "next")
    works = s.run("app/Host.dll")
    about = "The host has Core 2.0. Report has Core 1.4 and a deps.json in its own folder, and AssemblyDependencyResolver loads it."
    s.holds(about, works, "check app")
    s.holds("Report gets its own Core, and the host's Contract.", works, "check app/plugins/Report --against app")
    s.holds("Alone, Report lacks Contract, which its deps.json leaves to the host.", works, "check app/plugins/Report")
    about = "The next host's Contract lost a method. Report's use of its own Core is still right."
    s.breaks(about, s.run("next/Host.dll", throws=NO_METHOD), "check next/plugins/Report --against next", "Shell.Title")


@GROUP.sample
def two_applications(s: Sample) -> None:
    s.offer(CORE_1, CORE_2, MIME, MAILER)
    s.project("Shop", SEND, MAILER)
    s.publish("Shop", "healthy")
    s.copy("healthy", "broken")
    for folder, core, method in (("healthy", CORE_1, "Encode"), ("broken", CORE_2, "Escape")):
        s.project(
            f"{folder}-source/Admin", f"System.Console.WriteLine(Core.Text.{method}(new Mime.Part().Kind));", core, MIME
        )
        s.publish(f"{folder}-source/Admin", f"{folder}-admin")
        s.copy(f"{folder}-admin", folder)
        s.run(f"{folder}/Admin.dll")
    s.keep("healthy", "broken")
    about = "Shop and Admin share a folder, and each deps.json lists a DLL that the other does not. Admin runs. As for Shop,"
    s.holds(about, s.run("healthy/Shop.dll"), "check healthy")
    about = "Admin was copied last, and its Core 2.0 replaced the 1.4 that Shop.deps.json names. Admin runs. In Shop,"
    s.breaks(about, s.run("broken/Shop.dll", throws=NO_METHOD), "check broken", "Text.Encode")


# Satellites


def resx(text: str) -> str:
    return f'<root><data name="Hello"><value>{text}</value></data></root>\n'


@GROUP.sample
def satellites(s: Sample) -> None:
    greet = 'new System.Resources.ResourceManager("{0}.Words", typeof({1}).Assembly).GetString("Hello", new("de"))'
    mail = f"namespace Mailer;\npublic static class Mail {{ public static string Send() => {greet.format('Mailer', 'Mail')}; }}"
    s.project("Mailer", mail, OutputType="")
    use = f'System.Console.WriteLine({greet.format("App", "Program")} + " " + Mailer.Mail.Send());'
    s.project("App", use, '<PackageReference Include="Mailer" Version="1.0.0" />')
    for project in ("Mailer", "App"):
        for culture, text in (("", "hello"), (".de", "hallo"), (".pt-BR", "oi")):
            s.write(f"{project}/Words{culture}.resx", resx(text))
    s.msbuild("pack", "Mailer", "-o", "feed")
    s.publish("App", "app")
    s.copy("app", "no-german")
    s.remove("no-german/de")
    s.keep("app", "no-german")
    about = "de/ and pt-BR/ hold satellite assemblies with the same names."
    s.holds(about, s.run("app/App.dll", prints="hallo hallo"), "check app")
    about = "deps.json lists the satellites in de/, which is gone, and the neutral resources serve."
    s.holds(about, s.run("no-german/App.dll", prints="hello hello"), "check no-german")


# Another compiler

SHAPES = """\
[assembly: System.Runtime.CompilerServices.InternalsVisibleTo("Basic")]
namespace Shapes;
public interface IShape { int Sides { get; } }
public abstract class Shape { protected internal abstract string Name(); public override string ToString() => Name(); }"""

SQUARE = """\
Public MustInherit Class Polygon
    Inherits Shapes.Shape
    Implements Shapes.IShape
    Public MustOverride ReadOnly Property Corners As Integer Implements Shapes.IShape.Sides
End Class

Public Class Square
    Inherits Polygon
    Public Overrides ReadOnly Property Corners As Integer = 4
    Protected Overrides Function Name() As String
        Return "square"
    End Function
End Class
"""


@GROUP.sample
def visual_basic_library(s: Sample) -> None:
    s.project("Shapes", SHAPES, OutputType="")
    s.visual_basic("Basic", SQUARE, '<ProjectReference Include="../Shapes/Shapes.csproj" />')
    use = 'Shapes.IShape shape = new Basic.Square();\nSystem.Console.WriteLine($"{shape} {shape.Sides}");'
    s.project("App", use, '<ProjectReference Include="../Basic/Basic.vbproj" />')
    s.publish("App", "app")
    s.keep("app")
    about = (
        "As in Roslyn's own folder, a friend overrides protected internal as protected, "
        "and an abstract property of another name implements an interface's."
    )
    s.holds(about, s.run("app/App.dll", prints="square 4"), "check app")


if __name__ == "__main__":
    GROUP.make(sys.argv[1:])
