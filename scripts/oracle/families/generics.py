"""One type parameter U, with its constraints and variance."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

from .family import Family, State, Use

TYPE_ARGUMENTS = [
    "int",
    "string",
    "object",
    "int?",
    "DayOfWeek",
    "Enum",
    "Animal",
    "Dog",
    "Closed",
    "Holder",
    "Handle",
    "IDisposable",
    "Scope",
]


def constraints(state: State, name: str = "U") -> str:
    parts = [state[key] for key in ("primary", "interface", "constructor", "allows") if state[key] != "none"]
    return f"where {name} : {', '.join(parts)}" if parts else ""


def generics_library(state: State) -> str:
    where, variance = constraints(state), state["variance"].replace("none", "")
    if (variance and state["primary"] in ("struct", "unmanaged", "Enum")) or (
        "allows" in where and state["primary"] == "Enum"
    ):
        return "#error no type argument can make use of this"
    declaration = {
        "class": f"public class T<{variance} U> {where} {{ }}",
        "interface": f"public interface T<{variance} U> {where} {{ }}",
        "delegate": f"public delegate void T<{variance} U>() {where};",
        "method": f"public class T {{ public void M<{variance} U>() {where} {{ }} }}",
        "virtual method": f"public class T {{ public virtual void M<{variance} U>() {where} {{ }} }}",
        "interface method": f"public interface T {{ void M<{variance} U>() {where}; }}",
    }[state["host"]]
    return f"""{declaration}
public class Animal {{ }} public class Dog : Animal, IDisposable {{ public void Dispose() {{ }} }} public class Puppy : Dog {{ }}
public class Closed : Dog {{ Closed() {{ }} }}
public struct Holder : IDisposable {{ public string Text; public void Dispose() {{ }} }}
public struct Handle : IDisposable {{ public void Dispose() {{ }} }}
public ref struct Scope : IDisposable {{ public void Dispose() {{ }} }}"""


def generics_uses(state: State) -> Iterator[Use]:
    host, where = state["host"], constraints(state)
    needs = {
        "class": "object x = (U)default;",
        "struct": "U? x = null; GC.KeepAlive(x.HasValue);",
        "Animal": "Animal x = default(U);",
    }
    bodies = [
        "",
        "GC.KeepAlive(new U());",
        "default(U)?.Dispose();",
        "GC.KeepAlive(new List<U>());",
        needs.get(state["primary"], ""),
    ]
    for argument in TYPE_ARGUMENTS:
        if "method" not in host:
            yield "", f"GC.KeepAlive(new T<{argument}>[1]);"
            yield f"static class D<U> {where} {{ public static object Go() => new T<U>[1]; }}", f"D<{argument}>.Go();"
            yield f"class D<U> : T<U> {where} {{ }}", f"GC.KeepAlive(new D<{argument}>());"
        elif host == "interface method":
            yield f"class D : T {{ public void M<U>() {where} {{ }} }}", f"((T)new D()).M<{argument}>();"
            yield from (
                (f"class D : T {{ void T.M<U>() {{ {body} }} }}", f"((T)new D()).M<{argument}>();")
                for body in dict.fromkeys(bodies)
            )
        else:
            yield "", f"new T().M<{argument}>();"
            yield f"static class D<U> {where} {{ public static void Go() => new T().M<U>(); }}", f"D<{argument}>.Go();"
            if host == "virtual method":
                yield from (
                    (f"class D : T {{ public override void M<U>() {{ {body} }} }}", f"((T)new D()).M<{argument}>();")
                    for body in dict.fromkeys(bodies)
                )
    if state["variance"] != "none":
        for source, target in itertools.permutations(["object", "Animal", "Dog", "Puppy", "IDisposable"], 2):
            yield "", f"T<{target}> x = (T<{source}>)null; GC.KeepAlive((T<{target}>[])(object)new T<{source}>[1]);"


GENERICS = Family(
    {
        "host": ["class", "interface", "delegate", "method", "virtual method", "interface method"],
        "primary": ["none", "none", "class", "struct", "unmanaged", "notnull", "Animal", "Dog", "Enum"],
        "interface": ["none", "none", "IDisposable"], "constructor": ["none", "none", "new()"],
        "allows": ["none"] * 4 + ["allows ref struct"], "variance": ["none", "none", "in", "out"],
    },
    generics_library,
    generics_uses,
)  # fmt: skip
