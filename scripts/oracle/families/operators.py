"""Two operators and two conversions among the types T, its base class and U."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

from .family import Family, State, Use

VALUES = {
    "T": "new T()",
    "Base": "new Base()",
    "U": "new U()",
    "U?": "(U?)new U()",
    "int": "three",
    "long": "(long)three",
    "double": "(double)three",
    "string": '"s"',
}
PARTNERS = {"==": "!=", "<": ">"}
OWN = ("T", "Base", "U")


def recording(tag: str) -> str:
    return f'{{ Log.Last = "{tag}" + "|"; return default; }}'


def owner(types: list[str], side: str) -> str:
    """An operator stands in one of its two types."""
    own = [name.rstrip("?") for name in types if name.rstrip("?") in OWN]
    return own[0 if side == "first" else -1]


def operator(symbol: str, operands: str, result: str) -> str:
    left, right = operands.split()
    symbols = [symbol, PARTNERS[symbol]] if symbol in PARTNERS else [symbol]
    return " ".join(
        f"public static {result} operator {it}({left} a, {right} b) {recording(operands)}" for it in symbols
    )


def conversion(keyword: str, types: str) -> str:
    source, target = types.split()
    plain = f"public static {keyword.split()[0]} operator {target}({source} a) {recording(f'{source} to {target}')}"
    checked = (
        f"public static explicit operator checked {target}({source} a) {recording(f'checked {source} to {target}')}"
    )
    return f"{plain} {checked}" if "checked" in keyword else plain


def library(state: State) -> str:
    members = dict.fromkeys(OWN, "")
    for key in ("operator", "rival"):
        if state[key] != "absent":
            members[owner(state[key].split(), state["side"])] += operator(
                state["host"], state[key], state["result"] if key == "operator" else "int"
            )
    for key in ("conversion", "other conversion"):
        if state[key] != "absent":
            members[owner(state[key].split(), state["side"])] += conversion(state[f"{key} is"], state[key])
    return f"""public class Base {{ {members["Base"]} }}
public class T : Base {{ {members["T"]} }}
public struct U {{ {members["U"]} }}
public static class Log {{ public static string Last; public static void Reset() => Last = "built in" + "|"; }}"""


def uses(state: State) -> Iterator[Use]:
    start, end = "int three = 3; Log.Reset();", "Seen.Value = Log.Last;"
    for left, right in itertools.product(VALUES, repeat=2):
        if left.rstrip("?") in OWN or right.rstrip("?") in OWN:
            expression = f"({VALUES[left]}) {state['host']} ({VALUES[right]})"
            statements = [
                f"var r = {expression};",
                f"{right} r = {VALUES[left]};",
                f"var r = ({right})({VALUES[left]});",
                f"var r = checked(({right})({VALUES[left]}));",
            ]
            if state["operator"] == f"{left} {right}":
                statements.append(f"{state['result']} r = {expression};")
            yield from (("", f"{start} {statement} {end}") for statement in statements)


OPERANDS = [
    "T T",
    "Base Base",
    "T U",
    "U T",
    "U U",
    "T int",
    "T long",
    "U int",
    "U double",
    "int T",
    "Base int",
    "T string",
]
CONVERSIONS = [
    "T U",
    "U T",
    "Base U",
    "T int",
    "T long",
    "Base int",
    "U int",
    "U double",
    "int T",
    "long T",
    "int U",
    "double U",
    "T string",
    "string U",
]
KEYWORDS = ["implicit", "implicit", "explicit", "explicit checked"]
OPERATORS = Family(
    {
        "host": ["+", "+", "*", "==", "<"],
        "operator": ["absent"] * 4 + OPERANDS, "rival": ["absent"] * 16 + OPERANDS, "result": ["int", "int", "long", "bool"],
        "conversion": ["absent"] * 4 + CONVERSIONS, "conversion is": KEYWORDS,
        "other conversion": ["absent"] * 16 + CONVERSIONS, "other conversion is": KEYWORDS,
        "side": ["first", "last"],
    },
    library,
    uses,
)  # fmt: skip
