#!/usr/bin/env python3
"""Draws graphs of small packages, applies what `check --suggest` says, and lets the real SDK restore, build and run them."""

from __future__ import annotations

import argparse
import itertools
import json
import os
import random
import re
import subprocess
import sys
import tempfile
import zipfile
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from report import Json
from toolchain import Compiler, Toolchain

LAYOUTS = ["plain", "central", "pinning", "layers", "central layers"]
# Every package is asked to run its calls, so the program does not depend on the versions.
PROGRAM = """
foreach (var file in System.IO.Directory.GetFiles(System.AppContext.BaseDirectory, "G*.P*.dll"))
    System.Reflection.Assembly.Load(System.IO.Path.GetFileNameWithoutExtension(file)).GetType("Calls").GetMethod("Run").Invoke(null, null);
"""


@dataclass(frozen=True)
class Demand:
    id: str
    built_with: int
    method: int
    lowest: str  # may be a version that was never published
    below: int | None

    def allows(self, version: int) -> bool:
        return self.built_with <= version and (self.below is None or version < self.below)


@dataclass
class Release:
    methods: list[int]
    demands: list[Demand]


@dataclass
class Graph:
    name: str
    layout: str
    packages: dict[str, dict[int, Release]] = field(default_factory=dict)
    references: dict[str, dict[str, int]] = field(default_factory=dict)  # by project

    def works(self, versions: dict[str, int]) -> bool:
        """With each package pinned, there is nothing left to resolve."""
        pending = [id for references in self.references.values() for id in references]
        while pending:
            id = pending.pop()
            for demand in self.packages[id][versions[id]].demands:
                chosen = versions[demand.id]
                if not demand.allows(chosen) or demand.method not in self.packages[demand.id][chosen].methods:
                    return False
                pending.append(demand.id)
        return True

    def search(self, at_least: dict[str, int]) -> dict[str, int] | None:
        choices = [[it for it in releases if it >= at_least.get(id, 0)] for id, releases in self.packages.items()]
        every = (dict(zip(self.packages, choice, strict=True)) for choice in itertools.product(*choices))
        return next(filter(self.works, every), None)


def draw(name: str, dice: random.Random) -> Graph:
    graph = Graph(name, dice.choice(LAYOUTS))
    for number in range(dice.randint(4, 6)):
        earlier = list(graph.packages)
        used = dice.sample(earlier, min(len(earlier), dice.randint(1, 2)))
        releases, first = {}, 0
        for version in range(1, dice.randint(1 if earlier else 3, 4) + 1):
            demands = [draw_demand(id, graph.packages[id], dice) for id in used if dice.random() < 0.9]
            releases[version] = Release([first, first + 1], demands)
            first += dice.choice([0, 1, 2, 2])
        graph.packages[f"{name}.P{number}"] = releases

    named = dice.sample(list(graph.packages)[1:], 3)
    versions = {id: dice.choice(list(graph.packages[id])) for id in named}
    if "layers" in graph.layout:
        graph.references = {
            "Lib": {id: versions[id] for id in named[:2]},
            "App": {id: versions[id] for id in named[1:]},
        }
    else:
        graph.references = {"App": versions}
    return graph


def draw_demand(id: str, releases: dict[int, Release], dice: random.Random) -> Demand:
    version = dice.choice(list(releases))
    lowest = f"{version - 1}.5.0" if dice.random() < 0.1 else f"{version}.0.0"
    below = version + dice.randint(1, 2) if dice.random() < 0.15 else None
    return Demand(id, version, dice.choice(releases[version].methods), lowest, below)


def publish(graph: Graph, root: Path, compiler: Compiler) -> None:
    def dll(id: str, version: int) -> Path:
        return root / "built" / f"{id}.{version}" / f"{id}.dll"

    for id, releases in graph.packages.items():
        for version, release in releases.items():
            output = dll(id, version)
            output.parent.mkdir(parents=True)
            methods = " ".join(f"public static void M{it}() {{ }}" for it in release.methods)
            calls = " ".join(f"{it.id}.Api.M{it.method}();" for it in release.demands)
            output.with_suffix(".cs").write_text(
                f'[assembly: System.Reflection.AssemblyVersion("{version}.0.0.0")]\n'
                f"namespace {id} {{ public static class Api {{ {methods} }} }}\n"
                f"static class Calls {{ public static void Run() {{ {calls} }} }}\n"
            )
            references = [f"-r:{dll(it.id, it.built_with)}" for it in release.demands]
            if errors := compiler.compile(
                ["-target:library", f"-out:{output}", *references, str(output.with_suffix(".cs"))]
            ):
                raise RuntimeError(errors)
            demands = "".join(
                f'<dependency id="{it.id}" version="[{it.lowest}, {it.below or ""})" />' for it in release.demands
            )
            about = f"<id>{id}</id><version>{version}.0.0</version><authors>-</authors><description>-</description>"
            with zipfile.ZipFile(root / "feed" / f"{id}.{version}.0.0.nupkg", "w") as package:
                package.writestr(
                    f"{id}.nuspec",
                    f"<package><metadata>{about}<dependencies>{demands}</dependencies></metadata></package>",
                )
                package.write(output, f"lib/net8.0/{id}.dll")


def write_projects(graph: Graph, folder: Path, framework: str) -> None:
    is_central = graph.layout != "plain" and graph.layout != "layers"
    for name, references in graph.references.items():
        items = [item("PackageReference", id, None if is_central else version) for id, version in references.items()]
        if name == "App" and "Lib" in graph.references:
            items.append('<ProjectReference Include="../Lib/Lib.csproj" />')
        kind = "Exe" if name == "App" else "Library"
        properties = f"<TargetFramework>{framework}</TargetFramework><OutputType>{kind}</OutputType><UseAppHost>false</UseAppHost>"
        write_project(folder / name / f"{name}.csproj", ' Sdk="Microsoft.NET.Sdk"', properties, items)
    (folder / "App/Program.cs").write_text(PROGRAM)
    (folder / "All.slnx").write_text(
        "<Solution>" + "".join(f'<Project Path="{it}/{it}.csproj" />' for it in graph.references) + "</Solution>"
    )
    if is_central:
        properties = "<ManagePackageVersionsCentrally>true</ManagePackageVersionsCentrally>"
        properties += f"<CentralPackageTransitivePinningEnabled>{graph.layout == 'pinning'}</CentralPackageTransitivePinningEnabled>"
        versions = {id: version for references in graph.references.values() for id, version in references.items()}
        write_project(
            folder / "Directory.Packages.props",
            "",
            properties,
            [item("PackageVersion", *it) for it in versions.items()],
        )


def item(kind: str, id: str, version: int | None) -> str:
    return f'<{kind} Include="{id}" Version="{version}.0.0" />' if version else f'<{kind} Include="{id}" />'


def write_project(path: Path, sdk: str, properties: str, items: list[str]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    lines = [
        f"<Project{sdk}>",
        f"<PropertyGroup>{properties}</PropertyGroup>",
        "<ItemGroup>",
        *items,
        "</ItemGroup>",
        "</Project>",
    ]
    path.write_text("\n".join(lines) + "\n")


def paste(plan: Json, folder: Path) -> None:
    """As a user would: a line takes the place of the one for the same package, or else is added."""
    for file in plan["files"]:
        lines = (folder / file["path"]).read_text().splitlines()
        for line in file["items"]:
            start = line.split('"')[:2]
            lines = [it for it in lines if it.split('"')[:2] != start]
            lines.insert(lines.index("</ItemGroup>"), line)
        (folder / file["path"]).write_text("\n".join(lines) + "\n")


class Sdk:
    """Restores and builds many graphs in one process, which is what makes hundreds of them affordable."""

    def __init__(self, root: Path, toolchain: Toolchain) -> None:
        self.root, self.host = root, toolchain.host
        self.environment = {**os.environ, "NUGET_PACKAGES": str(root / "packages"), "DOTNET_CLI_TELEMETRY_OPTOUT": "1"}
        sources = '<packageSources><clear /><add key="feed" value="feed" /></packageSources>'
        (root / "NuGet.config").write_text(f"<configuration>{sources}</configuration>")
        properties = "<NuGetAudit>false</NuGetAudit><EnableNETAnalyzers>false</EnableNETAnalyzers>"
        write_project(root / "Directory.Build.props", "", properties, [])

    def run(self, target: str, graphs: list[Graph]) -> None:
        projects = ";".join(f"{it.name}/App/App.csproj" for it in graphs)
        task = f'<MSBuild Projects="{projects}" Targets="{target}" BuildInParallel="true" ContinueOnError="true" />'
        (self.root / "all.proj").write_text(f'<Project><Target Name="All">{task}</Target></Project>')
        command: list[str | Path] = [self.host, "msbuild", "all.proj", "-m", "-nodeReuse:false"]
        subprocess.run(command, cwd=self.root, env=self.environment, capture_output=True, check=False)

    def assets(self, graph: Graph) -> list[Json]:
        return [
            json.loads((self.root / graph.name / it / "obj/project.assets.json").read_text()) for it in graph.references
        ]

    def complaints(self, graph: Graph) -> list[str]:
        """NU1603 says only that a lower bound was never published."""
        return [log["code"] for it in self.assets(graph) for log in it.get("logs", []) if log["code"] != "NU1603"]

    def versions(self, graph: Graph) -> dict[str, int]:
        found = re.findall(r"(G\d+\.P\d)/(\d)", " ".join(name for it in self.assets(graph) for name in it["libraries"]))
        return {id: int(version) for id, version in sorted(found, reverse=True)}

    def runs(self, graph: Graph) -> bool:
        programs = list((self.root / graph.name).glob("App/bin/Debug/*/App.dll"))
        return (
            bool(programs)
            and subprocess.run([self.host, programs[0]], capture_output=True, check=False).returncode == 0
        )


def fault_in_words(graph: Graph, plan: Json, before: dict[str, int]) -> str | None:
    """What a search of every combination of versions holds against the plan."""
    if plan["conflicts"]:
        better = graph.search({})
        return f"there is said to be no plan, but this works: {better}" if better else None
    changes = re.findall(
        r'Include="(.*?)" Version\w*="(\d)', " ".join(it for file in plan["files"] for it in file["items"])
    )
    if any(int(version) < before.get(id, 0) for id, version in changes) and (better := graph.search(before)):
        return f"a version is lowered, but this works: {better}"
    return None


def judge(program: Path, graphs: list[Graph], sdk: Sdk) -> tuple[Counter[str], dict[str, str]]:
    counts: Counter[str] = Counter()
    faults, planned = {}, []
    sdk.run("Restore", graphs)
    for graph in graphs:
        if sdk.complaints(graph):
            counts["do not restore as drawn"] += 1
            continue
        command: list[str | Path] = [program, "check", "All.slnx", "--suggest", "--format", "json"]
        run = subprocess.run(
            command, cwd=sdk.root / graph.name, env=sdk.environment, capture_output=True, text=True, check=False
        )
        plan = json.loads(run.stdout or "{}").get("plan")
        if plan is None:
            if run.returncode != 0:
                faults[graph.name] = f"exit status {run.returncode} and no plan: {run.stderr}"
            counts["link as drawn"] += 1
        elif fault := fault_in_words(graph, plan, sdk.versions(graph)):
            faults[graph.name] = fault
        elif plan["conflicts"]:
            counts["have no plan"] += 1
        else:
            paste(plan, sdk.root / graph.name)
            planned.append(graph)

    sdk.run("Restore", planned)
    sdk.run("Build", planned)
    for graph in planned:
        if complaints := sdk.complaints(graph):
            faults[graph.name] = f"the plan does not restore: {complaints}"
        elif not sdk.runs(graph):
            faults[graph.name] = "the plan restores, but does not build or run"
        else:
            counts["plans restore, build and run"] += 1
    return counts, faults


def is_interesting(graph: Graph) -> bool:
    """Most drawn graphs link. This keeps those in which taking the highest demand for each package likely does not."""
    versions = {id: version for references in graph.references.values() for id, version in references.items()}
    named = set(versions)
    for id in reversed(graph.packages):
        for demand in graph.packages[id][versions[id]].demands if id in versions else []:
            if demand.id not in named:
                versions[demand.id] = max(versions.get(demand.id, 0), demand.built_with)
    demands = [demand for id, version in versions.items() for demand in graph.packages[id][version].demands]
    return all(it.allows(versions[it.id]) for it in demands) and not graph.works(versions)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("--graphs", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", metavar="NAME", help="judge only this one of the graphs, such as G71")
    parser.add_argument("--keep", type=Path, help="a new folder to work in, which is not deleted")
    arguments = parser.parse_args()

    toolchain, dice = Toolchain.find(), random.Random(arguments.seed)
    graphs: list[Graph] = []
    while len(graphs) < arguments.graphs:
        if is_interesting(graph := draw(f"G{len(graphs)}", dice)):
            graphs.append(graph)
    graphs = [graph for graph in graphs if arguments.only in (None, graph.name)]

    with tempfile.TemporaryDirectory() as scratch:
        root = (arguments.keep or Path(scratch)).resolve()
        (root / "feed").mkdir(parents=True)
        compiler = Compiler(toolchain)
        for graph in graphs:
            publish(graph, root, compiler)
            write_projects(graph, root / graph.name, toolchain.framework.name)
        counts, faults = judge(arguments.program.resolve(), graphs, Sdk(root, toolchain))

    for name, fault in faults.items():
        print(f"{name}: {fault}")
    print(
        f"{len(graphs)} graphs: "
        + ", ".join(f"{count} {what}" for what, count in counts.items())
        + f", {len(faults)} faults"
    )
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
