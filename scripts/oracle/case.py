"""Reads a compatibility case: two versions of a library and one caller. README.md has the format."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

IMPACTS = frozenset({"binary", "baked", "source", "rebind"})
SECTION = re.compile(r"^//// (first|old|new|both|app)(?: (\S+))?\s*$", re.MULTILINE)


@dataclass(frozen=True)
class Case:
    name: str  # group/case
    expect: frozenset[str]
    allow: frozenset[str]
    about: str
    sections: tuple[tuple[str, str, str], ...]  # side, assembly, code

    @staticmethod
    def read(path: Path) -> Case:
        header, *rest = SECTION.split(path.read_text(encoding="utf-8"))
        fields = dict(re.findall(r"^// (expect|allow|about): (.*?)\s*$", header, re.MULTILINE))
        expect, allow = (frozenset(fields.get(key, "").split()) - {"none"} for key in ("expect", "allow"))
        is_case = path.parent.parent.name == "cases"
        if (is_case and "expect" not in fields) or not expect | allow <= IMPACTS:
            raise ValueError(f"{path}: `expect:` and `allow:` take {', '.join(sorted(IMPACTS))} or none")
        if expect and "about" not in fields:
            raise ValueError(f"{path}: a case that expects an impact needs `about:`")
        sections = zip(rest[0::3], (assembly or "Lib" for assembly in rest[1::3]), rest[2::3], strict=True)
        name = f"{path.parent.name}/{path.stem}"
        return Case(name, expect, allow, fields.get("about", ""), tuple(sections))

    def libraries(self, side: str) -> dict[str, list[str]]:
        """The code of each assembly of one side, in build order."""
        code: dict[str, list[str]] = {assembly: [] for where, assembly, _ in self.sections if where != "app"}
        for where, assembly, text in self.sections:
            if where == side or (where == "both" and side != "first"):
                code[assembly].append(text)
        return {assembly: texts for assembly, texts in code.items() if texts}

    def app(self) -> list[str]:
        return [text for where, _, text in self.sections if where == "app"]


def find(paths: list[Path]) -> list[Case]:
    files = (file for path in paths for file in (sorted(path.rglob("*.cs")) if path.is_dir() else [path]))
    return [Case.read(file.resolve()) for file in files]
