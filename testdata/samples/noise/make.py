#!/usr/bin/env python3
"""Rebuilds small likenesses of the real releases on which a report was false, misleading or too long to read.

Usage: make.py [NAME...]. Needs what ../deployments/kit.py does; `priority-raised` needs the .NET SDK.
"""

from __future__ import annotations

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "deployments"))

from kit import NET472, STANDARD, Group, Sample, declare, program

GROUP = Group(__file__)
MISSING = "MissingMethodException"
DAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"]
DIFF = "diff old new"
NULLABLE = ["-nullable:enable"]


def kite(heading: str, *members: str) -> str:
    return declare("Kite", {heading: members})


def pair(s: Sample, old: str, new: str, **how: object) -> None:
    s.build("old/Kite.dll", old, **how)  # type: ignore[arg-type]
    s.build("new/Kite.dll", new, **how)  # type: ignore[arg-type]


def level(target: str, impact: str, name: str) -> str:
    return f'target = "{target}", impact = "{impact}", level = "{name}"'


# False failures


@GROUP.sample
def moved_to_absent_system_package(s: Sample) -> None:
    update = "public string Update(string key) => key;"
    s.build("model/System.KiteModel.dll", declare("System.KiteModel", {"public class Secret": [update]}))
    s.build("old/Kite.dll", kite("public class Key", update))
    s.build("new/Kite.dll", kite("public class Key : System.KiteModel.Secret"), "model/System.KiteModel.dll")
    s.build("scratch/shop/Shop.dll", program('Console.WriteLine(new Kite.Key().Update("k"));'), "old/Kite.dll")
    runs = s.run("scratch/shop/Shop.dll", "new", "model")
    s.holds(
        "The method moved to a base class in a package that is not supplied.", runs, DIFF, prints=["System.KiteModel"]
    )
    s.holds("The package is supplied.", runs, f"{DIFF} --reference model")


@GROUP.sample
def public_only_in_reference_assembly(s: Sample) -> None:
    member = 'public static string Go() => "ok";'
    s.build("scratch/ref/Kite.dll", kite("public static class Scope", member), options=["-refonly"])
    s.build("scratch/new-ref/Kite.dll", kite("internal static class Scope", member), options=["-refonly"])
    s.build("scratch/lib/Kite.dll", kite("internal static class Scope", member))
    for path, version, reference in (("old.nupkg", "1.0.0", "ref"), ("new.nupkg", "1.1.0", "new-ref")):
        files = {"ref/net8.0/Kite.dll": f"scratch/{reference}/Kite.dll", "lib/net8.0/Kite.dll": "scratch/lib/Kite.dll"}
        s.pack(path, "Kite", version, files)
    s.build("scratch/shop/Shop.dll", program("Console.WriteLine(Kite.Scope.Go());"), "scratch/ref/Kite.dll")
    before = s.run("scratch/shop/Shop.dll", "old.nupkg:lib/net8.0", throws="MethodAccessException")
    about = f"The old ref/ alone showed the type, so no compiled caller ever ran. With the old lib/, {before.sentence}"
    s.expect(about, "diff old.nupkg new.nupkg", 0, findings=[])


@GROUP.sample
def name_that_no_source_can_write(s: Sample) -> None:
    head = ".assembly extern mscorlib {}\n.assembly Kite { .ver 1:0:0:0 }\n.class public Kite.Api extends [mscorlib]System.Object {}\n"
    s.assemble("old/Kite.dll", head + ".class public 'Views:/Main.xaml' extends [mscorlib]System.Object {}")
    s.assemble("new/Kite.dll", head)
    s.expect("A markup compiler's public type is gone. No caller could name it.", DIFF, 0, findings=[])


# One cause behind many findings


@GROUP.sample
def framework_dropped_and_falls_back(s: Sample) -> None:
    common, extras = ['public string Today() => "ok";'], [f'public string {day}() => "ok";' for day in DAYS]
    s.build("scratch/desktop/Kite.dll", kite("public class Week", *common, *extras), on=NET472)
    s.build("scratch/standard/Kite.dll", kite("public class Week", *common), on=STANDARD)
    standard = {"lib/netstandard2.0/Kite.dll": "scratch/standard/Kite.dll"}
    s.pack("old.nupkg", "Kite", "1.0.0", {"lib/net472/Kite.dll": "scratch/desktop/Kite.dll", **standard})
    s.pack("new.nupkg", "Kite", "1.1.0", standard)
    caller = program("Console.WriteLine(new Kite.Week().Friday());")
    s.build("scratch/shop/Shop.exe", caller, "scratch/desktop/Kite.dll", on=NET472)
    fails = s.run("scratch/shop/Shop.exe", "new.nupkg:lib/netstandard2.0", throws=MISSING)
    command = "diff old.nupkg new.nupkg"
    s.breaks("The net472 build is gone, and the build in its place has fewer members.", fails, command, *DAYS)
    about = "The report says once which build net472 now gets. No member was removed from the source."
    s.expect(about, command, 1, prints=["net472", "netstandard2.0", *DAYS], omits=["[Obsolete]"], once=[MISSING])


@GROUP.sample
def interface_gains_many_members(s: Sample) -> None:
    first = ["void Today();"]
    added = [f"void {day}();" for day in DAYS]
    pair(s, kite("public interface IWeek", *first), kite("public interface IWeek", *first, *added), on=NET472)
    s.expect("Each member can be accepted alone.", DIFF, 1, findings=[level(day, "binary", "error") for day in DAYS])
    about = (
        "The cause stands once, with the setting for such interfaces. .NET Framework has no default implementations."
    )
    prints = [*DAYS, "not-for-inheritance"]
    s.expect(about, DIFF, 1, prints=prints, omits=["default implementation"], once=["TypeLoadException"])


@GROUP.sample
def retired_members_removed(s: Sample) -> None:
    advice = "Pass the day as an argument. The guide to upgrading has an example for each of these methods, and for their kin."
    live, retired = [f'public string {day}() => "ok";' for day in DAYS], f'[System.Obsolete("{advice}", true)] '
    s.build("scratch/first/Kite.dll", kite("public class Week", *live))
    pair(s, kite("public class Week", *(retired + it for it in live)), kite("public class Week"))
    s.build("scratch/shop/Shop.dll", program("Console.WriteLine(new Kite.Week().Friday());"), "scratch/first/Kite.dll")
    s.run("scratch/shop/Shop.dll", "old")
    fails = s.run("scratch/shop/Shop.dll", "new", throws=MISSING)
    s.breaks("Members that were obsolete as an error still served callers of an earlier release.", fails, DIFF, *DAYS)
    about = "The cause stands once, and the fix is not what was done already."
    s.expect(about, DIFF, 1, prints=DAYS, omits=["mark it [Obsolete]", "and for their kin"], once=[MISSING])


# Warnings that nobody acts on are notes

LONG = 'public string Print(int indent, params string[] options) => indent + ":" + options.Length;'
FORWARDS = "public string Print(int indent) => Print(indent, new string[0]);"


@GROUP.sample
def overload_only_forwards(s: Sample) -> None:
    pair(s, kite("public class Page", LONG), kite("public class Page", LONG, FORWARDS))
    s.build("own/Kite.dll", kite("public class Page", LONG, 'public string Print(int indent) => "plain";'))
    about = "The overload that takes the calls only hands them on, with what the compiler passed before."
    s.expect(about, DIFF, 0, findings=[level("Print", "rebind", "note")])
    s.expect("Asked for by its impact, it fails.", f"{DIFF} --fail-on rebind", 1)
    s.expect("This one has a body of its own.", "diff old own", 0, findings=[level("Print", "rebind", "warning")])


@GROUP.sample
def overload_forwards_under_one_identity(s: Sample) -> None:
    s.build("old/Kite.dll", kite("public class Page", LONG), on=NET472, version="13.0.0.0", key="kite")
    for folder, version in (("new", "13.0.0.0"), ("raised", "13.0.4.0")):
        s.build(f"{folder}/Kite.dll", kite("public class Page", LONG, FORWARDS), on=NET472, version=version, key="kite")
    s.build("scratch/shop/Shop.exe", program("Console.WriteLine(new Kite.Page().Print(2));"), "new/Kite.dll", on=NET472)
    fails = s.run("scratch/shop/Shop.exe", "old", throws=MISSING)
    about = "A rebuilt caller needs the new overload, and the loader takes the old file for the same assembly, as from the GAC."
    s.expect(
        f"{about} {fails.sentence}",
        DIFF,
        0,
        findings=[level("Print", "rebind", "warning")],
        prints=["13.0.0.0", MISSING],
    )
    s.expect("The loader can tell these apart.", "diff old raised", 0, findings=[level("Print", "rebind", "note")])


@GROUP.sample
def priority_raised(s: Sample) -> None:
    old = 'public string Log(object value) => "object";'
    new = '[System.Runtime.CompilerServices.OverloadResolutionPriority(1)] public string Log(string value) => "text";'
    pair(s, kite("public class Page", old), kite("public class Page", old, new))
    s.expect("The author asked for the calls to move.", DIFF, 0, findings=[level("Log", "rebind", "note")])


@GROUP.sample
def ambiguous_for_null_alone(s: Sample) -> None:
    added = "public void Open(System.Uri address) { }"
    for prefix, text in (("", "string"), ("nullable-", "string?")):
        old = f"public void Open({text} path) {{ }}"
        s.build(f"{prefix}old/Kite.dll", kite("public class Page", old), options=NULLABLE)
        s.build(f"{prefix}new/Kite.dll", kite("public class Page", old, added), options=NULLABLE)
    s.expect(
        "Only `Open(null)` is ambiguous, and null was not allowed.", DIFF, 0, findings=[level("Open", "source", "note")]
    )
    s.expect("Here it was allowed.", "diff nullable-old nullable-new", 0, findings=[level("Open", "source", "warning")])


@GROUP.sample
def annotations_under_strict(s: Sample) -> None:
    plain = 'public string Title() => "ok";'
    changes = {
        "nullable": plain.replace("string", "string?"),
        "obsolete": f'[System.Obsolete("Use Heading.")] {plain}',
        "platform": f'[System.Runtime.Versioning.SupportedOSPlatform("windows")] {plain}',
    }
    s.build("old/Kite.dll", kite("public class Page", plain), options=NULLABLE)
    for folder, member in changes.items():
        s.build(f"{folder}/Kite.dll", kite("public class Page", member), options=NULLABLE)
        s.expect("Callers get a compiler warning, which is no impact.", f"diff old {folder}", 0, findings=[])
        s.expect("It is a change all the same.", f"diff old {folder} --strict", 1, prints=["Title"])


@GROUP.sample
def lint_on_ordinary_code(s: Sample) -> None:
    hidden = "[System.ComponentModel.EditorBrowsable(System.ComponentModel.EditorBrowsableState.Never)]"
    predicate = "System.Linq.Expressions.Expression<System.Func<int, bool>>"
    types = {
        "public class Money : System.IEquatable<Money>": ["public bool Equals(Money money) => true;"],
        "public class Mailer": [
            "public string Send(string text, bool urgent = false) => text;",
            f"{hidden} public string Send(string text) => Send(text, false);",
        ],
        "public class Filter": [f"public static implicit operator Filter({predicate} test) => new Filter();"],
        "public class Table": ['public string Delete(Filter filter) => "member";'],
        "public static class Tables": [
            f'public static string Delete(this Table table, {predicate} test) => "extension";'
        ],
        "public class Canvas": ["public virtual void Resize(int width, int height) { }"],
        "public class Photo : Canvas": ["public override void Resize(int height, int width) { }"],
    }
    s.build("Kite.dll", declare("Kite", types))
    call = 'if (new Kite.Table().Delete(it => it > 1) != "extension") throw new System.Exception();'
    s.build("scratch/shop/Shop.dll", "namespace Kite;\n\n" + program(call), "Kite.dll")
    s.run("scratch/shop/Shop.dll", "Kite.dll")
    findings = [f'target = "{name}", level = "warning", absent = true' for name in ("Money", "Mailer", "Tables")]
    about = "A renamed `other`, an overload kept for compiled callers, and an extension that lambdas reach warn nobody. A swap does."
    s.expect(about, "lint Kite.dll", 0, findings=[*findings, 'target = "Photo", level = "warning"'], allow=["Kite"])


if __name__ == "__main__":
    GROUP.make(sys.argv[1:])
