"""Three members named M, each in the type T, in its base type or in a class of extensions."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator

from .family import Family, State, Use

SLOTS = ("first", "second", "third")
PARAMETERS = {
    "nothing": "", "int": "int a", "long": "long a", "object": "object a", "string": "string a", "generic": "G a",
    "optional": "int a = 1", "two": "int a, int b = 2", "params": "params int[] a", "Base": "Base a", "T": "T a",
}  # fmt: skip
ARGUMENTS = ["", "three", "(long)three", '"s"', "(object)three", "three, three", "Make.T()", "Make.Base()", "a: three"]


def member(state: State, slot: str) -> str:
    (home, *modifiers), kind = state[f"{slot} in"].split(), state[slot]
    parameters, prefix = PARAMETERS[kind], " ".join(modifiers)
    if home == "Extensions":
        parameters, prefix = ", ".join(filter(None, [f"this {modifiers[-1]} self", parameters])), "public static"
    # A method that moves to the base type, or gains a default, is the same method.
    tag = f"{'static' * ('static' in prefix)}({re.sub(' = .', '', parameters)})"
    body = f'{{ Log.Last = "{tag}" + "|"; return 0; }}'
    if state["host"] == "indexer":
        return f"{prefix} int this[{parameters}] {{ get {body} }} "
    return f"{prefix} int {'M<G>' if kind == 'generic' else 'M'}({parameters}) {body} "


def library(state: State) -> str:
    members = dict.fromkeys(("Base", "T", "Extensions"), "")
    for slot in SLOTS:
        if state[slot] != "absent":
            members[state[f"{slot} in"].split()[0]] += member(state, slot)
    keyword = "interface" if state["host"] == "interface" else "class"
    return f"""public {keyword} Base {{ {members["Base"]} }}
public {keyword} T : Base {{ {members["T"]} }}
public static class Extensions {{ {members["Extensions"]} }}
public static class Make {{ class Hidden : T {{ }} public static T T() => new Hidden(); public static Base Base() => T(); }}
public static class Log {{ public static string Last; }}"""


def uses(state: State) -> Iterator[Use]:
    access = "{}[{}]" if state["host"] == "indexer" else "{}.M({})"
    start, end = "int three = 3; _ =", "Seen.Value = Log.Last;"
    for receiver, arguments in itertools.product(("Make.T()", "Make.Base()", "T", "Base"), ARGUMENTS):
        yield "", f"{start} {access.format(receiver, arguments)}; {end}"
    if state["host"] != "interface" and any("protected" in state[f"{slot} in"] for slot in SLOTS):
        for receiver, arguments in itertools.product(("this", "D"), ARGUMENTS):
            yield (
                f"class D : T {{ public void Go() {{ {start} {access.format(receiver, arguments)}; }} }}",
                f"new D().Go(); {end}",
            )


def has_uncalled_member(old: State, new: State) -> bool:
    """A member that no call here reaches may have changed, or calls land in another body with the same tag."""
    return any(
        old[slot] != "absent" and (old[slot], old[f"{slot} in"]) != (new[slot], new[f"{slot} in"]) for slot in SLOTS
    )


MODIFIERS = ["public"] * 4 + ["public static", "public static", "protected", "protected static"]
PLACES = [f"{home} {modifiers}" for home in ("T", "Base") for modifiers in MODIFIERS]
PLACES += ["Base public virtual", "T public override", "Extensions of T", "Extensions of Base"] * 2
OVERLOADS = Family(
    {"host": ["class", "class", "class", "interface", "indexer"]}
    | {slot: ["absent"] * 6 + [*PARAMETERS] for slot in SLOTS}
    | {f"{slot} in": PLACES for slot in SLOTS},
    library,
    uses,
    has_uncalled_member,
)
