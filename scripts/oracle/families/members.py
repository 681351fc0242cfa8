"""One member M of a type T, perhaps inherited, perhaps an interface's."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

from .family import Family, State, Use

CONTAINERS = {
    "class": "class T : Base", "abstract": "abstract class T : Base", "sealed": "sealed class T : Base",
    "closed": "class T : Base", "closed abstract": "abstract class T : Base", "static": "static class T",
    "struct": "struct T", "readonly struct": "readonly struct T", "ref struct": "ref struct T",
    "record": "record T", "record struct": "record struct T", "interface": "interface T : IBase",
}  # fmt: skip
ACCESSORS = {
    "get": ["get"], "set": ["set"], "get set": ["get", "set"], "get init": ["get", "init"],
    "get protected set": ["get", "protected set"], "get internal set": ["get", "internal set"],
    "ref": ["get"], "ref readonly": ["get"], "event": ["add", "remove"],
}  # fmt: skip
FIELDS = {
    "field": "int M;",
    "readonly field": "readonly int M;",
    "volatile field": "volatile int M;",
    "const": "const int M = 0;",
}


def member(shape: str, prefix: str, body: str | None = "", name: str = "M", outside: bool = False) -> str:
    """`body` is a statement for each accessor, or None for an abstract member."""
    if shape in FIELDS:
        return f"{prefix} {FIELDS[shape]}"
    if shape == "method":
        return f"{prefix} int {name}()" + (";" if body is None else f" {{ {body} return 0; }}")
    if shape == "event" and body is None:
        return f"{prefix} event Action {name};"
    kind = {"ref": "ref int", "ref readonly": "ref readonly int", "event": "event Action"}.get(shape, "int")
    result = "return ref Cell.Value;" if shape.startswith("ref") else "return 0;"
    accessors = [accessor for accessor in ACCESSORS[shape] if not (outside and accessor.startswith("internal"))]
    if "." in name:
        accessors = [accessor.split()[-1] for accessor in accessors]
    bodies = [
        f"{accessor};" if body is None else f"{accessor} {{ {body} {result if accessor == 'get' else ''} }}"
        for accessor in accessors
    ]
    return f"{prefix} {kind} {name} {{ {' '.join(bodies)} }}"


def members_library(state: State) -> str:
    container, shape, modifier, access, inherited = (
        state[key] for key in ("container", "shape", "modifier", "access", "inherited")
    )
    is_interface, is_declared = container == "interface", modifier != "absent"
    is_abstract = "abstract" in modifier or (is_interface and modifier in ("plain", "new"))
    own = member(shape, f"{access} {modifier.replace('plain', '')}", None if is_abstract else "") if is_declared else ""
    base = ""
    if inherited != "none":
        base = member(
            shape,
            f"{access} {inherited.replace('plain', 'sealed' if is_interface else '')}",
            None if inherited == "abstract" else "",
        )
        if "Base" not in CONTAINERS[container]:
            return "#error this container has no base"

    header, contract = CONTAINERS[container], ""
    if state["contract"] != "none":
        contract = f"public interface IThing {{ {member(shape, '', '' if state['contract'].startswith('default') else None)} }}"
    if state["contract"] in ("listed", "explicit", "default listed"):
        header += ", IThing" if ":" in header else " : IThing"
    if state["contract"] == "explicit":
        own += " " + member(shape, "", name="IThing.M")
    if container.startswith("closed"):
        own += " internal T() { }"

    owed = ""
    if is_interface:
        owed += member(shape, "static" if "static" in modifier else "", name="T.M") if is_abstract else ""
        owed += member(shape, "", name="IBase.M") if inherited == "abstract" else ""
        owed += member(shape, "", name="IThing.M") if state["contract"] == "listed" else ""
    elif is_abstract or (inherited == "abstract" and "override" not in modifier):
        owed = member(shape, f"{access} override")
    factory = "public static T New() => new T();"
    if is_interface or "abstract" in container:
        factory = f"public static T New() => new Hidden(); class Hidden : T {{ {owed} }}"
    return f"""public {header} {{ {own} }}
public abstract class Base {{ {"" if is_interface else base} }}
public interface IBase {{ {base if is_interface else ""} }}
{contract}
public static class Make {{ {"" if container == "static" else factory} }}
public static class Cell {{ public static int Value; }}"""


def accesses(shape: str, receiver: str) -> list[str]:
    if shape == "method":
        return [f"int v = {receiver}.M();", f"Func<int> f = {receiver}.M; f();"]
    if shape == "event":
        return [f"{receiver}.M += () => {{ }};", f"{receiver}.M -= () => {{ }};"]
    statements = [f"GC.KeepAlive({receiver}.M + 1);", f"{receiver}.M = 0;"]
    if shape in FIELDS or shape.startswith("ref"):
        statements += [f"ref {kind} r = ref {receiver}.M; GC.KeepAlive(r);" for kind in ("int", "readonly int")]
    return statements + ([f"const int c = {receiver}.M;"] if shape == "const" else [])


def is_static(state: State) -> bool:
    return state["shape"] == "const" or "static" in (
        state["inherited"] if state["modifier"] == "absent" else state["modifier"]
    )


def members_uses(state: State) -> Iterator[Use]:
    container, shape = state["container"], state["shape"]
    is_interface, has_contract = container == "interface", state["contract"] != "none"
    for statement in (
        "var x = new T();", "var x = new T { M = 0 };", "var x = Make.New() with { M = 0 };", "var x = Make.New() with { };",
        "object x = Make.New();", "T x = null;", "T x = default;", "var x = new List<T> { default };", "Base x = Make.New(); x.ToString();",
        "var same = Make.New() == Make.New();", "T? x = null; GC.KeepAlive(x.HasValue);", "GC.KeepAlive(typeof(T));",
    ):  # fmt: skip
        yield "", statement
    yield "class Box<U> where U : new() { }", "GC.KeepAlive(new Box<T>());"
    yield "class Box<U> where U : Base { }", "GC.KeepAlive(new Box<T>());"
    yield "class Box<U> where U : unmanaged { }", "GC.KeepAlive(new Box<T>());"
    if is_interface:
        yield "static class E { public static void Go<U>() where U : T { } }", "E.Go<T>();"
    yield "class Box { public T Field; }", "GC.KeepAlive(new Box());"
    bases = ["IBase" if is_interface else "Base"] + ["IThing"] * has_contract
    yield from (("", statement) for statement in accesses(shape, "T") * is_static(state))
    yield from (("", statement) for statement in accesses(shape, bases[0]) * (state["inherited"] == "static"))
    yield from (
        ("", f"{view} x = Make.New(); {statement}") for view in ["T", *bases] for statement in accesses(shape, "x")
    )
    yield from (("", f"var x = ({view})(object)Make.New(); GC.KeepAlive(x);") for view in bases)
    if shape in FIELDS:
        shared = 'x.M = 1; Seen.Value = "" + y.M; x.M = 0;'
        yield from (("", f"{view} x = Make.New(), y = Make.New(); {shared}") for view in ["T", *bases])
    # A method is compiled whole, so a use counts even where no instance can be had.
    yield from (
        ("", f"if ((object)Make.New() is {view} x) {{ {statement} }}")
        for view in bases
        for statement in accesses(shape, "x")
    )
    for base in bases:
        yield "", f"GC.KeepAlive(typeof({base}));"
        yield f"static class E {{ public static void Go<U>() where U : {base}, allows ref struct {{ }} }}", "E.Go<T>();"
    for parent, statement in itertools.product(["T", *bases], accesses(shape, "x")):
        yield (
            f"interface IMine : {parent} {{ static void Go() {{ if (Seen.Value is IMine x) {{ {statement} }} }} }}",
            "IMine.Go();",
        )
    yield f"class D : {bases[0]} {{ }}", "GC.KeepAlive(new D());"
    if is_interface or container in ("class", "abstract", "record") or state["inherited"] != "none" or has_contract:
        yield from inheritors(state, bases)


def inheritors(state: State, bases: list[str]) -> Iterator[Use]:
    shape, mark = state["shape"], 'Seen.Value = "mine";'
    access = state["access"].replace("protected internal", "protected")
    has_static = is_static(state) or state["inherited"] == "static"
    keyword = "record" if state["container"] == "record" else "class"
    for parent in ["T", *bases]:
        is_interface = parent.startswith("I") or (parent == "T" and state["container"] == "interface")
        if shape in FIELDS:
            bodies = [""]
        elif is_interface:
            static = "static" if "static" in state["modifier"] and parent == "T" else ""
            explicit = [member(shape, static if name == "T" else "", mark, f"{name}.M", True) for name in ("T", *bases)]
            bodies = [
                "",
                member(shape, f"public {static}", mark, outside=True),
                *explicit,
                " ".join(explicit[1:]),
                " ".join(explicit[::2]),
                " ".join(explicit),
                " ".join(explicit[:2]),
            ]
        else:
            override = member(shape, f"{access} override", mark, outside=True)
            # Seen from outside, both accessors of `protected internal int M { get; protected set; }` are protected.
            bodies = ["", override.replace("protected set", "set") if access == "protected" else override]
        views = ["T", *bases] if parent == "T" else [parent]
        for body in bodies:
            start = f"{keyword if parent == 'T' else 'class'} D : {parent} {{ {body}"
            yield start + " }", "GC.KeepAlive(new D());"
            if body:
                yield from (
                    (start + " }", f"{view} x = new D(); {statement}")
                    for view in views
                    for statement in accesses(shape, "x")
                )
            if is_interface and "static" in state["modifier"]:
                for statement in accesses(shape, "U"):
                    go = f"public static void Go<U>() where U : {parent} {{ {statement} }}"
                    yield f"{start} {go} }}", "D.Go<D>();"
                    yield f"{start} }} static class E {{ {go} }}", "E.Go<D>();"
            if not is_interface:
                for statement in (
                    accesses(shape, "this") + accesses(shape, "base") + accesses(shape, parent) * has_static
                ):
                    yield start + f" public void Go() {{ {statement} }} }}", "new D().Go();"
                yield start + " public D() { M = 0; } }", "GC.KeepAlive(new D());"
        if is_interface:
            for statement in accesses(shape, "this") + accesses(shape, parent):
                yield (
                    f"interface IMine : {parent} {{ void Go() {{ {statement} }} }} class D : IMine {{ {bodies[-1 if shape in FIELDS else 1]} }}",
                    "((IMine)new D()).Go();",
                )
    if shape not in FIELDS:
        for subclass in (f"{keyword} D : T", "class D : Base"):
            mine = f"interface IMine {{ {member(shape, '', None, outside=True)} }} {subclass}, IMine {{ }}"
            yield from ((mine, f"IMine x = new D(); {statement}") for statement in accesses(shape, "x"))
    if "IThing" in bases and shape not in FIELDS:
        for body in ("", member(shape, "", mark, "IThing.M", True)):
            yield from (
                (f"{keyword} D : T, IThing {{ {body} }}", f"IThing x = new D(); {statement}")
                for statement in accesses(shape, "x")
            )


def moves_a_slot(old: State, new: State) -> bool:
    """A member starts or stops hiding an inherited one. Calls land in another body, and here all bodies are alike."""
    old_hides, new_hides = (
        state["inherited"] != "none" and state["modifier"] != "absent" and "override" not in state["modifier"]
        for state in (old, new)
    )
    # A subclass's own interface falls to the hidden member, once the one that hides it implements none.
    return old["modifier"] != "absent" and (
        old_hides != new_hides
        or (new_hides and (old["contract"] != new["contract"] or is_static(old) != is_static(new)))
    )


def may_break_unseen(old: State, new: State) -> bool:
    # Instances come to share a readonly field, and here it is 0 in all of them.
    # And a write to a static one that has become readonly is lost only once the caller is optimized.
    is_static_readonly = new["shape"] == "readonly field" and is_static(new)
    was_instance_readonly = (
        old["shape"] in FIELDS and "readonly" in old["shape"] + old["modifier"] and not is_static(old)
    )
    if was_instance_readonly and is_static(new):
        return True
    return (is_static_readonly and (not is_static(old) or old["shape"] != "readonly field")) or moves_a_slot(old, new)


MEMBERS = Family(
    {
        "container": [*CONTAINERS, "class", "class", "abstract", "abstract", "interface", "interface"],
        "shape": ["method"] * 5 + [*ACCESSORS, *FIELDS],
        "modifier": ["absent", "absent", "plain", "plain", "static", "virtual", "virtual", "abstract", "abstract", "override", "override",
                     "sealed override", "abstract override", "new", "new virtual", "static abstract", "static virtual", "sealed", "readonly", "required"],
        "access": ["public"] * 5 + ["protected", "protected", "protected internal", "internal", "private protected"],
        "inherited": ["none", "none", "none", "plain", "virtual", "virtual", "abstract", "static"],
        "contract": ["none"] * 6 + ["unused", "listed", "explicit", "default unused", "default listed"],
    },
    members_library,
    members_uses,
    may_break_unseen,
)  # fmt: skip
