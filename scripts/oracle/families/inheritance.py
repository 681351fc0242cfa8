"""One member M across three classes, A, B and C, and three interfaces, I, J and K. Each inherits the one before it."""

from __future__ import annotations

from collections.abc import Iterator

from .family import Family, State, Use

CLASSES, INTERFACES = "ABC", "IJK"
MARK = 'Seen.Value = "|mine";'


def member(shape: str, prefix: str, body: str | None = "", name: str = "M") -> str:
    """`body` is None for an abstract member."""
    code = ";" if body is None else f"{{ {body} return 0; }}"
    return f"{prefix} int {name}() {code}" if shape == "method" else f"{prefix} int {name} {{ get {code} }}"


def in_class(shape: str, modifier: str) -> str:
    if modifier == "absent":
        return ""
    return member(shape, f"public {modifier.replace('plain', '')}", None if "abstract" in modifier else "")


def in_interface(shape: str, form: str) -> str:
    return {
        "absent": "",
        "abstract": member(shape, "", None),
        "default": member(shape, ""),
        "static": member(shape, "static"),
        "override": member(shape, "", name="I.M"),
        "abstract again": member(shape, "abstract", None, "I.M"),
    }[form]


def library(state: State) -> str:
    shape, lines = state["host"], []
    for name, base in zip(INTERFACES, ("", ": I", ": J"), strict=True):
        lines.append(f"public interface {name} {base} {{ {in_interface(shape, state[name])} }}")
    for name, base in zip(CLASSES, ("object", "A", "B"), strict=True):
        listed = state[f"{name} lists"].split()
        explicit = member(shape, "", name="I.M") if "explicitly" in listed else ""
        lines.append(
            f"public abstract class {name} : {', '.join([base, *listed[:1]])} {{ {in_class(shape, state[name])} {explicit} }}"
        )
    return "\n".join(lines)


def uses(state: State) -> Iterator[Use]:
    shape = state["host"]
    access = "M()" if shape == "method" else "M"
    own = {prefix: member(shape, prefix, MARK) for prefix in ("public", "public override")}
    explicit = [member(shape, "", MARK, f"{name}.M") for name in INTERFACES]
    # Where a new modifier would be needed, one that is left out is only a warning.
    derived = [(parent, body) for parent in CLASSES for body in ("", own["public override"])]
    derived += [
        (parent, body) for parent in INTERFACES for body in ("", own["public"], *explicit, " ".join(explicit[:2]))
    ]
    derived += [(f"{parent}, I", body) for parent in CLASSES for body in ("", own["public override"], explicit[0])]
    for parents, body in derived:
        declaration = f"class D : {parents} {{ {body} }}"
        yield declaration, "GC.KeepAlive(new D());"
        for view in CLASSES + INTERFACES:
            yield declaration, f"{view} x = new D(); GC.KeepAlive(({view})(object)x);"
            yield declaration, f"{view} x = new D(); GC.KeepAlive(({view})(object)x); int v = x.{access};"
        if parents in CLASSES:
            yield f"class D : {parents} {{ {body} public int Go() => base.{access}; }}", "new D().Go();"
    yield from (("", f"int v = {view}.{access};") for view in CLASSES + INTERFACES)


def reaches_another_body(old: State, new: State) -> bool:
    """Calls land in another of the library's bodies, and here all of those are alike."""
    hides = [
        [state[name] not in ("absent", "override", "sealed override", "abstract override") for name in CLASSES]
        for state in (old, new)
    ]
    statics = [[state[name] == "static" for name in CLASSES] for state in (old, new)]
    return (
        hides[0] != hides[1]
        or statics[0] != statics[1]
        or any(old[f"{name} lists"] != new[f"{name} lists"] for name in CLASSES)
    )


IN_SUBCLASS = ["absent"] * 5 + [
    "plain",
    "virtual",
    "virtual",
    "abstract",
    "override",
    "override",
    "sealed override",
    "abstract override",
    "static",
]
IN_SUBINTERFACE = ["absent"] * 5 + ["abstract", "default", "static", "override", "override", "abstract again"]
LISTS = [""] * 6 + ["I", "I", "J", "K", "I explicitly", "J explicitly"]
INHERITANCE = Family(
    {
        "host": ["method", "method", "property"],
        "A": ["absent", "plain", "virtual", "virtual", "abstract", "static"], "B": IN_SUBCLASS, "C": IN_SUBCLASS,
        "I": ["absent", "abstract", "abstract", "default", "default"], "J": IN_SUBINTERFACE, "K": IN_SUBINTERFACE,
        "A lists": LISTS, "B lists": LISTS, "C lists": LISTS,
    },
    library,
    uses,
    reaches_another_body,
)  # fmt: skip
