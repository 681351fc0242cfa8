"""A method with one or two parameters, and perhaps another overload."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

from .family import Family, State, Use

VALUES = {  # two defaults, and the arguments that a caller would pass
    "int": (["1", "2"], ["3", "(short)3"]), "long": (["1", "2"], ["3L", "3"]), "double": (["1", "2.5"], ["3.5", "3"]),
    "decimal": (["1", "2.5m"], ["3m", "3"]), "int?": (["null", "1"], ["3", "null"]), "Mode": (["Mode.A", "Mode.B"], ["Mode.C"]),
    "string": (["null", '"x"'], ['"s"', "null"]), "object": (["null", "null"], ["new Version()", "3", '"s"', "null"]),
    "int[]": (["null", "null"], ["new[] { 3 }", "null", "[3]"]), "IEnumerable<int>": (["null", "null"], ["new List<int> { 3 }", "new[] { 3 }", "[3]"]),
    "ReadOnlySpan<int>": (["default", "default"], ["new ReadOnlySpan<int>(new[] { 3 })", "new[] { 3 }", "[3]"]),
}  # fmt: skip
NUMBERS = ("int", "long", "double", "decimal", "int?", "object")
RIVALS = {
    "nothing": [], "int": [("", "int", "")], "long": [("", "long", "")], "object": [("", "object", "")], "string": [("", "string", "")],
    "int, optional": [("", "int", ""), ("", "bool", " = false")], "params": [("params", "int[]", "")], "params object": [("params", "object[]", "")],
}  # fmt: skip
Parameter = tuple[str, str, str, str]  # how it is passed, type, name, default


def overloads(state: State) -> list[list[Parameter]]:
    main = []
    for slot, name in zip(("first", "second"), state["names"].split(), strict=True):
        kind, passing = state[slot], state[f"{slot} passing"]
        if kind != "absent":
            default = f" = {VALUES[kind][0][int(passing[-1]) - 1]}" if passing.startswith("default") else ""
            main.append(("" if default or passing == "value" else passing, kind, name, default))
    if state["rival"] == "none":
        return [main]
    return [
        main,
        [
            (passing, kind, name, default)
            for (passing, kind, default), name in zip(RIVALS[state["rival"]], "ab", strict=False)
        ],
    ]


def declared(parameters: list[Parameter]) -> str:
    return ", ".join(f"{passing} {kind} {name}{default}".strip() for passing, kind, name, default in parameters)


def recording(parameters: list[Parameter], returns: str, tag: str = "") -> str:
    """A body that records which overload ran, and with what."""
    signature = ",".join(kind + "&" * (passing not in ("", "params")) for passing, kind, _, _ in parameters)
    outs = "".join(f"{name} = default; " for passing, _, name, _ in parameters if passing == "out")
    # A body cannot read an `out` parameter, and must behave the same where that was `ref`.
    shown = [
        f"{name}{'.ToArray()' * ('Span' in kind)}" if passing in ("", "params") else "0"
        for passing, kind, name, _ in parameters
    ]
    values = "".join(f' + "|" + Log.Show({value})' for value in shown)
    return f'{{ {outs}Log.Last = "{tag}({signature})"{values}; {"" if returns == "void" else "return default;"} }}'


def arguments_library(state: State) -> str:
    host, returns = state["host"], state["returns"]
    members, hidden = [], []
    for parameters in overloads(state):
        written, body = declared(parameters), recording(parameters, "void" if host == "constructor" else returns)
        members.append({
            "static": f"public static {returns} M({written}) {body}", "instance": f"public {returns} M({written}) {body}",
            "virtual": f"public virtual {returns} M({written}) {body}", "interface": f"{returns} M({written});",
            "constructor": f"public T({written}) {body}", "indexer": f"public {returns} this[{written}] {{ get {body} }}",
            "extension": f"public static {returns} M({', '.join(filter(None, ['this T self', written]))}) {body}",
            "delegate": f"public delegate {returns} T({written});",
        }[host])  # fmt: skip
        hidden.append(f"public {returns} M({written}) {body}")
    text, inner = " ".join(members), " ".join(hidden)
    types = {
        "interface": f"public interface T {{ {text} }} public static class Make {{ public static T New() => new Hidden(); class Hidden : T {{ {inner} }} }}",
        "delegate": f"{text} public static class Make {{ public static T New() => new Hidden().M; class Hidden {{ {inner} }} }}",
        "extension": f"public class T {{ }} public static class Extensions {{ {text} }}",
    }.get(host, f"public class T {{ {text} }}")
    return f"""{types}
public enum Mode {{ A, B, C }}
public static class Log {{ public static string Last; public static string Show(object value) => value is IEnumerable<int> all ? string.Join(",", all) : $"{{value}}"; }}"""


def arguments_uses(state: State) -> Iterator[Use]:
    host, returns = state["host"], state["returns"]
    call = {
        "static": "T.M({})",
        "constructor": "new T({})",
        "indexer": "new T()[{}]",
        "interface": "Make.New().M({})",
        "delegate": "Make.New()({})",
    }
    call_of = call.get(host, "new T().M({})").format
    result = "" if returns == "void" or host == "constructor" else f"{returns} r = "
    seen = " Seen.Value = Log.Last;"
    for parameters in overloads(state):
        variables = "".join(
            f"{'scoped ' * ('Span' in kind)}{kind} v{index} = {7 + index if kind in NUMBERS else 'default'}; "
            for index, (_, kind, _, _) in enumerate(parameters)
        )
        choices = []
        for index, (passing, kind, _, default) in enumerate(parameters):
            options = (
                [f"v{index}", *VALUES.get(kind, ([], []))[1]] if passing in ("", "in", "params", "ref readonly") else []
            )
            options += [f"{'in' if passing == 'ref readonly' else passing} v{index}"] * (passing not in ("", "params"))
            options += [f"ref v{index}"] * (passing == "ref readonly") + ["3", "3, 4"] * (passing == "params")
            choices.append(options + [""] * bool(default or passing == "params"))
        lists = set()
        for chosen in itertools.product(*choices):
            if "" not in chosen or not any(chosen[chosen.index("") :]):
                lists.add(", ".join(filter(None, chosen)))
            if all(argument in ("", options[0]) for argument, options in zip(chosen, choices, strict=True)):
                lists.add(
                    ", ".join(
                        f"{name}: {argument}"
                        for argument, (_, _, name, _) in zip(chosen, parameters, strict=True)
                        if argument
                    )
                )
        yield from (("", f"{variables}{result}{call_of(arguments)};{seen}") for arguments in sorted(lists))

        exact = ", ".join(options[0] for options in choices)
        plain = declared([(passing.replace("params", ""), kind, name, "") for passing, kind, name, _ in parameters])
        if host in ("static", "instance", "virtual", "interface", "extension"):
            yield f"delegate {returns} F({plain});", f"{variables}F f = {call_of('')[:-2]}; f({exact});{seen}"
        if host == "delegate":
            yield (
                f"static class D {{ public static {returns} M({plain}) {recording(parameters, returns, 'mine')} }}",
                f"{variables}T f = D.M; f({exact});{seen}",
            )
        if host in ("virtual", "interface"):
            prefix = "public override" if host == "virtual" else "public"
            methods = " ".join(
                f"{prefix} {returns} M({declared(each)}) {recording(each, returns, 'mine')}"
                for each in overloads(state)
            )
            yield f"class D : T {{ {methods} }}", f"{variables}T x = new D(); x.M({exact});{seen}"


PASSING = ["value"] * 5 + ["default 1"] * 3 + ["default 2", "params", "params", "ref", "in", "out", "ref readonly"]
ARGUMENTS = Family(
    {
        "host": ["static", "instance", "instance", "virtual", "interface", "constructor", "extension", "delegate", "indexer"],
        "first": [*VALUES, "int", "int", "string", "absent"], "first passing": PASSING,
        "second": [*VALUES, "int", "int[]"] + ["absent"] * 8, "second passing": PASSING,
        "names": ["a b"] * 4 + ["x b", "b a"],
        "returns": ["void", "void", "int", "long", "object"],
        "rival": ["none"] * 6 + [*RIVALS],
    },
    arguments_library,
    arguments_uses,
)  # fmt: skip
