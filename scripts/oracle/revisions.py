#!/usr/bin/env python3
"""Uses `git:REV` and projects as inputs under the real SDK, on a repository with two projects, two tags and a branch."""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from toolchain import Toolchain

# As MinVer and its like do, the version comes from the history.
VERSIONING = """<Project>
  <Target Name="VersionFromGit" BeforeTargets="GetAssemblyVersion;GenerateNuspec;_GetProjectVersion;GetPackageVersionDependsOn">
    <Exec Command="git describe --tags --abbrev=0" ConsoleToMSBuild="true"><Output TaskParameter="ConsoleOutput" PropertyName="Tag" /></Exec>
    <PropertyGroup><Version>$(Tag.TrimStart('v'))</Version><PackageVersion>$(Version)</PackageVersion></PropertyGroup>
  </Target>
  <Target Name="Count" AfterTargets="GenerateNuspec"><WriteLinesToFile File="$(PACK_LOG)" Lines="$(PackageId)" /></Target>
</Project>"""


class Repository:
    def __init__(self, root: Path, program: Path) -> None:
        self.folder, self.program, self.log = root / "a repository", program, root / "packed"
        self.toolchain = Toolchain.find()
        self.environment = os.environ | {
            "PATH": f"{self.toolchain.host.parent}{os.pathsep}{os.environ['PATH']}",
            "DLLCOMPAT_CACHE": str(root / "cache"),
            "PACK_LOG": str(self.log),
            "DOTNET_CLI_TELEMETRY_OPTOUT": "1",
        }
        self.failures = 0

    def write(self, name: str, text: str) -> None:
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_text(text)

    def git(self, *arguments: str) -> str:
        command = ["git", "-c", "user.name=Test", "-c", "user.email=test@example.invalid", *arguments]
        return subprocess.run(command, cwd=self.folder, check=True, capture_output=True, text=True).stdout

    def commit(self, client: str, core: str = "public void Open() { }") -> None:
        self.write("src/Acme/Client.cs", f"public class Client : Connection {{ {client} }}")
        self.write("src/Core/Connection.cs", f"public class Connection {{ {core} }}")
        self.git("add", "--all")
        self.git("commit", "--message", "Change")

    def expect(self, line: str, status: int, words: str, packs: int) -> None:
        self.log.write_text("")
        before = self.git("status", "--short"), self.git("worktree", "list"), self.git("for-each-ref")
        run = subprocess.run(
            [self.program, *line.split()], cwd=self.folder, env=self.environment, capture_output=True, text=True
        )
        after = self.git("status", "--short"), self.git("worktree", "list"), self.git("for-each-ref")
        seen = (run.returncode, words in run.stdout + run.stderr, len(self.log.read_text().split()), before == after)
        is_right = seen == (status, True, packs, True)
        self.failures += not is_right
        print(f"ok   {line}" if is_right else f"FAIL {line}: {seen}\n{run.stdout}{run.stderr}", flush=True)


def set_up(repository: Repository) -> None:
    framework = (
        f"<PropertyGroup><TargetFramework>{repository.toolchain.framework.name}</TargetFramework></PropertyGroup>"
    )
    reference = '<ItemGroup><ProjectReference Include="../Core/Core.csproj" /></ItemGroup>'
    repository.write("src/Core/Core.csproj", f'<Project Sdk="Microsoft.NET.Sdk">{framework}</Project>')
    repository.write("src/Acme/Acme.csproj", f'<Project Sdk="Microsoft.NET.Sdk">{framework}{reference}</Project>')
    repository.write(
        "All.slnx",
        '<Solution><Project Path="src/Acme/Acme.csproj" /><Project Path="src/Core/Core.csproj" /></Solution>',
    )
    repository.write("Directory.Build.targets", VERSIONING)
    repository.write("NuGet.config", "<configuration><packageSources><clear /></packageSources></configuration>")
    repository.write(".gitignore", "bin\nobj\n")
    repository.git("init", "--initial-branch", "main")
    repository.commit("public void Send(string text) { } public void Ping() { }")
    repository.git("tag", "v1.0.0")
    repository.commit("public void Send(string text) { }")
    repository.git("tag", "v2.0.0")
    repository.git("branch", "topic")
    repository.commit("public void Send(string text) { } public void Flush() { }")
    repository.git("switch", "topic")
    repository.commit("public void Send(string text, bool urgent = false) { }", "public void Open(int tries = 3) { }")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    with tempfile.TemporaryDirectory() as root:
        repository = Repository(Path(root), parser.parse_args().program.resolve())
        set_up(repository)
        repository.expect("diff git:main... src/Acme", 1, "1 breaking change", packs=2)
        repository.expect("diff git:main... src/Acme --format changelog", 1, "Acme 2.0.0", packs=1)
        repository.expect("diff git:main... .", 1, "2 breaking changes", packs=4)
        repository.expect("fix git:main... All.slnx", 0, "2 breaks mended", packs=2)
        repository.expect("timeline git:v* src/Acme --filter Ping", 0, "2.0.0", packs=1)
        repository.expect("lint All.slnx", 0, "", packs=2)
        repository.write("src/Acme/Client.cs", "class Client {")
        repository.expect("dump src/Acme", 2, "src/Acme/Client.cs(1,15): error CS1513", packs=0)
    return 1 if repository.failures else 0


if __name__ == "__main__":
    sys.exit(main())
