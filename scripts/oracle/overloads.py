#!/usr/bin/env python3
"""Changes random families of overloads, binds many calls to each with Roslyn, and compares that with `diff`."""

from __future__ import annotations

import argparse
import itertools
import json
import random
import re
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

from prove import USINGS, Prover

COMMON = """
public interface IPet {}
public interface IWild {}
public class Animal {}
public class Dog : Animal, IPet {}
public class Fox : Animal, IPet, IWild {}
public struct Point : IPet {}
public enum Color { Red }
public class Name { public static implicit operator Name(string text) => null; }
public struct Meters { public static implicit operator Meters(int n) => default; public static implicit operator double(Meters m) => 0; }
"""
# A family takes its parameter types from one line, so that its overloads compete. Spans differ between versions of C#.
THEMES = [
    line.split("; ")
    for line in (
        "byte; short; int; uint; long; ulong; float; double; decimal; char; object; T",
        "byte; short; int; int?; long; long?; double; bool; Color; Color?; Enum; object; Meters; T; ref int; in int; out int",
        "Animal; Dog; Fox; IPet; IWild; Point; Point?; string; Name; object; T",
        "int[]; char[]; string[]; object[]; List<int>; List<char>; List<string>; IEnumerable<int>; IEnumerable<object>; IList<string>; "
        "IReadOnlyList<int>; Array; string; IEnumerable<char>; object; T; T[]; IEnumerable<T>; List<T>",
        "Action; Action<int>; Action<object>; Action<string>; Func<int>; Func<long>; Func<object>; Func<string>; "
        "Func<Task>; Func<int, bool>; Predicate<int>; Delegate; object; Func<T>; Action<T>",
    )
]
LAMBDAS = ["() => { }", "(int a) => { }", "(object a) => { }", "(string a) => { }", "(int a) => Get<bool>()"] + [
    f"() => Get<{result}>()" for result in ("int", "long", "string", "object", "Task")
]
NAMES = (("a", "b"), ("a", "b"), ("a", "b"), ("b", "a"), ("b", "c"))
HOMES = ("Own", "Own", "Own", "Base", "Extensions")


@dataclass(frozen=True)
class Overload:
    home: str
    types: tuple[str, ...]
    names: tuple[str, ...]
    is_generic: bool
    last: str  # how the last parameter is declared: "", "optional" or "params", or "all optional" with the others

    def __str__(self) -> str:
        parameters = [f"{type_} {name}" for type_, name in zip(self.types, self.names, strict=True)]
        if self.last == "all optional":
            parameters = [f"{it} = default" for it in parameters]
        elif self.last:
            parameters[-1] = f"params {parameters[-1]}" if self.last == "params" else f"{parameters[-1]} = default"
        is_extension = self.home == "Extensions"
        listed = ", ".join(["this Own it"] * is_extension + parameters)
        return f"public {'static ' * is_extension}void M{'<T>' * self.is_generic}({listed}) => throw null;"

    def key(self) -> tuple[str, ...]:
        return (str(self.is_generic), *(re.sub("^(in|out) ", "ref ", type_) for type_ in self.types))

    def forms(self) -> list[str]:
        last = self.types[-1] if self.types else "ref "
        may_omit = [not re.match("ref |out ", type_) for type_ in self.types or [last]]
        all_optional = ["all optional"] * (len(may_omit) > 1 and all(may_omit))
        return ["", *["optional"] * may_omit[-1], *all_optional, *["params"] * last.endswith("[]")]


@dataclass(frozen=True)
class Family:
    old: list[Overload]
    new: list[Overload]
    calls: list[str]


def make_overload(dice: random.Random, types: list[str]) -> Overload:
    chosen = tuple(dice.choices(types, k=dice.choice((0, 1, 1, 1, 1, 2, 2, 2))))
    names = dice.choice(NAMES)[: len(chosen)]
    # A type parameter that no parameter mentions must be written out.
    is_generic = bool(re.search(r"\bT\b", " ".join(chosen))) or dice.random() < 0.1
    if chosen and " " not in chosen[-1] and dice.random() < 0.15:
        return Overload(dice.choice(HOMES), (*chosen[:-1], f"{chosen[-1]}[]"), names, is_generic, "params")
    plain = Overload(dice.choice(HOMES), chosen, names, is_generic, "")
    return replace(plain, last=dice.choice(["", "", *plain.forms()]))


def argument_lists(pool: list[str], overloads: list[Overload]) -> list[str]:
    """Every way to pass up to two arguments of the pool, by position or by name, and some ways to pass three."""
    takes = max(len(it.types) + (it.last == "params") for it in overloads)
    names = sorted({name for it in overloads for name in it.names})
    pairs = list(itertools.product(pool, repeat=2))
    lists = ["", *pool, *(f"{name}: {it}" for name in names for it in pool)]
    if takes > 1:
        forms = ["{}, {}", *(f"{{}}, {name}: {{}}" for name in names)]
        forms += [f"{first}: {{}}, {second}: {{}}" for first, second in itertools.combinations(names, 2)]
        lists += [form.format(*pair) for form in forms for pair in pairs]
    if takes > 2:
        lists += [f"{first}, {second}, {second}" for first, second in pairs]
    return lists


def make_family(dice: random.Random) -> Family:
    theme = dice.choice(THEMES)
    types = dice.sample(theme, 4)
    overloads = list({it.key(): it for it in (make_overload(dice, types) for _ in range(dice.randint(2, 5)))}.values())
    *kept, changed = overloads
    other_forms = [replace(changed, last=form) for form in changed.forms() if form != changed.last]
    old = [*kept, dice.choice(other_forms)] if other_forms and dice.random() < 0.25 else kept
    named = [*theme, *(type_ for it in overloads for type_ in it.types)]
    named += [type_.removesuffix("[]") for type_ in named]
    concrete = dict.fromkeys(re.sub(r"\bT\b", it, type_) for type_ in named for it in ("int", "string"))
    pool = [re.sub(r" int$", " x", it) if it.endswith(" int") else f"Get<{it}>()" for it in concrete]
    pool += ["null", *LAMBDAS * ("Action" in theme)]
    pool += ["out var _"] * ("out int" in types)
    written = [""]
    if any(it.is_generic for it in overloads):
        own = {
            type_.removesuffix("[]") for it in overloads for type_ in it.types if not re.search(r"\bT\b|^\w+ \w", type_)
        }
        own |= {element for type_ in own for element in re.findall(r"<(\w+)>", type_)}
        written += [f"<{it}>" for it in sorted({"int", "string", *own})]
    lists = argument_lists(pool, [*old, *overloads])
    receivers = ["own", *["@base"] * (changed.home == "Base")]
    calls = [f"{on}.M{types}({it})" for on in receivers for types in written for it in lists]
    if changed.home == "Extensions":
        calls += [f"Extensions.M{types}(own{', ' * bool(it)}{it})" for types in written for it in lists]
    return Family(old, overloads, calls)


def library(families: list[list[Overload]]) -> str:
    def namespace(number: int, overloads: list[Overload]) -> str:
        declared = (" ".join(str(it) for it in overloads if it.home == home) for home in HOMES[2:])
        own, base, extensions = (text.replace("void M", f"void M{number}") for text in declared)
        return (
            f"namespace F{number} {{ public class Base {{ {base} }} public class Own : Base {{ {own} }} "
            f"public static class Extensions {{ {extensions} }} }}\n"
        )

    return COMMON + "".join(itertools.starmap(namespace, enumerate(families)))


def callers(calls: list[list[str]]) -> str:
    def namespace(number: int, texts: list[str]) -> str:
        body = "\n".join(f"{text};".replace(".M", f".M{number}", 1) for text in texts)
        members = f"static T Get<T>() => default; void Run(Own own, Base @base, int x) {{ {body} }}"
        return f"namespace F{number} {{ class Caller {{ {members} }} }}\n"

    return USINGS + "".join(itertools.starmap(namespace, enumerate(calls)))


def proven_changes(prover: Prover, calls: list[list[str]], scratch: Path) -> list[dict[str, str]]:
    """For each family, the calls that change, with their impact."""
    toolchain, source = prover.toolchain, scratch / "Calls.cs"
    source.write_text(callers(calls))
    command: list[str | Path] = [toolchain.host, toolchain.tool("Bind"), toolchain.framework]
    runs = []
    for side in ("old", "new"):
        with (scratch / f"{side}.txt").open("w") as output:
            runs.append(subprocess.Popen([*command, scratch / side / "Lib.dll", source], stdout=output))
    if any([run.wait() for run in runs]):
        sys.exit("Roslyn did not bind the calls")
    bound = zip(*((scratch / f"{side}.txt").read_text().splitlines() for side in ("old", "new")), strict=True)
    return [
        {
            text: "source" if new == "-" else "rebind"
            for text, (old, new) in zip(texts, bound, strict=False)
            if old not in ("-", new)
        }
        for texts in calls
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("--families", type=int, default=300)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()

    dice, prover = random.Random(arguments.seed), Prover()
    families = [make_family(dice) for _ in range(arguments.families)]
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        for side, overloads in (("old", [it.old for it in families]), ("new", [it.new for it in families])):
            (scratch / side).mkdir()
            if errors := prover.build([library(overloads)], scratch / side / "Lib.dll", scratch / side, scratch):
                sys.exit(f"the {side} library does not compile: {errors[0]}")
        diff = [arguments.program, "diff", scratch / "old", scratch / "new", "--format=json", "--no-default-references"]
        findings = json.loads(subprocess.run(diff, stdout=subprocess.PIPE).stdout)["findings"]
        proven = proven_changes(prover, [it.calls for it in families], scratch)

    reported: defaultdict[int, dict[str, str]] = defaultdict(dict)
    for finding in findings:
        number = int(re.findall(r"F(\d+)\.", finding["target"])[0])
        reported[number] |= dict.fromkeys({*finding["impacts"]} - {"baked"}, finding["message"])
    counts = Counter[str]()
    for number, (family, changes) in enumerate(zip(families, proven, strict=True)):
        shown = {impact: call for call, impact in reversed(changes.items())}
        for impact in sorted({*shown, *reported[number]}):
            verdict = "false" if impact not in shown else "found" if impact in reported[number] else "missed"
            counts[verdict] += 1
            if verdict != "found":
                print(f"{verdict} {impact}: {shown.get(impact) or reported[number][impact]}")
                for it in dict.fromkeys([*family.old, *family.new]):
                    print(f"  {' -+'[(it not in family.new) + 2 * (it not in family.old)]} {it.home}: {it}")
    print(
        f"{len(families)} families, {sum(len(it.calls) for it in families)} calls: "
        f"{counts['found']} impacts found, {counts['missed']} missed, {counts['false']} false"
    )
    return 1 if counts["false"] or not counts["found"] else 0


if __name__ == "__main__":
    sys.exit(main())
