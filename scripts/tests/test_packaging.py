"""The NuGet packages' layout, the GitHub Action and the workflows, as far as they run without their services."""

import hashlib
import io
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import threading
import unittest
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from xml.etree import ElementTree

import yaml

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve() / "debug/dllcompat"
EXAMPLE = ROOT / "examples/acme"


class InFolder(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))


class Packages(InFolder):
    def setUp(self):
        super().setUp()
        for name in ("linux", "windows"):
            (self.folder / name).write_text(name)
        command = [sys.executable, ROOT / "scripts/pack_nuget.py", "linux-x64=linux", "win-x64=windows", "--out", "out"]
        subprocess.run(command, cwd=self.folder, check=True)

    def package(self, name):
        archive = zipfile.ZipFile(next((self.folder / "out").glob(f"{name}.[0-9]*.nupkg")))
        self.addCleanup(archive.close)
        return archive, ElementTree.fromstring(archive.read(f"{name}.nuspec"))

    def test_the_tool_points_to_a_package_for_each_runtime(self):
        tool, nuspec = self.package("dllcompat")
        self.assertEqual(nuspec.find(".//{*}packageType").get("name"), "DotnetTool")
        settings = ElementTree.fromstring(tool.read("tools/any/any/DotnetToolSettings.xml"))
        contents = []
        for entry in settings.iter("RuntimeIdentifierPackage"):
            package, own = self.package(entry.get("Id"))
            folder = f"tools/any/{entry.get('RuntimeIdentifier')}"
            command = ElementTree.fromstring(package.read(f"{folder}/DotnetToolSettings.xml")).find(".//Command")
            self.assertEqual(own.find(".//{*}packageType").get("name"), "DotnetToolRidPackage")
            self.assertEqual(own.findtext(".//{*}version"), nuspec.findtext(".//{*}version"))
            self.assertEqual(command.get("Runner"), "executable")
            contents.append((command.get("EntryPoint"), package.read(f"{folder}/{command.get('EntryPoint')}")))
        self.assertEqual(contents, [("dllcompat", b"linux"), ("dllcompat.exe", b"windows")])

    def test_the_gate_is_there_for_one_framework_and_for_several(self):
        package, nuspec = self.package("dllcompat.MSBuild")
        self.assertEqual(nuspec.findtext(".//{*}developmentDependency"), "true")
        self.assertEqual(package.read("tools/win-x64/dllcompat.exe"), b"windows")
        targets = package.read("build/dllcompat.MSBuild.targets")
        self.assertEqual(targets, package.read("buildMultiTargeting/dllcompat.MSBuild.targets"))
        gate = ElementTree.fromstring(targets).find("Target[@Name='DllCompatGate']")
        self.assertEqual(gate.get("AfterTargets"), "GenerateNuspec")

    def test_the_gates_command_line_runs(self):
        targets = ElementTree.parse(ROOT / "packaging/dllcompat.MSBuild.targets")
        command = targets.find("Target[@Name='DllCompatGate']/Exec").get("Command")

        def gate(baseline):
            values = {
                "$(DllCompatProgram)": PROGRAM,
                "$(DllCompatBaseline)": baseline,
                "$(_DllCompatFolder)": f"{EXAMPLE}/",
                "@(_DllCompatPackage->'%(Filename)%(Extension)')": "new",
                "@(_DllCompatOption, ' ')": '--suppression-file "none.xml" --source "out"',
                "$(_DllCompatAccept)": "",
                "$(DllCompatArguments)": "",
                "$(_DllCompatReport)": "report.txt",
            }
            line = re.sub("|".join(map(re.escape, values)), lambda match: str(values[match.group()]), command)
            self.assertNotRegex(line, r"[$@]\(")
            (self.folder / "none.xml").write_text("<Suppressions />")
            return subprocess.run(line, shell=True, cwd=self.folder).returncode, (
                self.folder / "report.txt"
            ).read_text()

        for baseline, status, line in (
            (EXAMPLE / "old", 1, "Acme.dll : error default-value-changed: "),
            (
                "nuget:Acme@previous",
                0,
                "dllcompat : warning no-baseline: There is no baseline. nuget:Acme@previous: no such package in out",
            ),
            ("nuget:Acme@1.0.0", 2, "error: nuget:Acme@1.0.0: no such package"),
        ):
            found, report = gate(baseline)
            self.assertEqual(found, status, report)
            self.assertIn(line, report)


class Action(InFolder):
    def run_action(self, event=None, **inputs):
        action = yaml.safe_load((ROOT / "action.yml").read_text())
        (step,) = action["runs"]["steps"]
        inputs = {name: spec.get("default") for name, spec in action["inputs"].items()} | {"program": PROGRAM} | inputs
        context = {f"inputs.{name}": value for name, value in inputs.items()} | {
            "github.action_repository": "acme/tool"
        }
        variables = {name: str(context[re.fullmatch(r"\${{ (\S+) }}", text)[1]]) for name, text in step["env"].items()}
        runner = {
            "GITHUB_ACTION_PATH": ROOT,
            "RUNNER_TEMP": self.folder,
            "GITHUB_STEP_SUMMARY": self.folder / "summary",
        }
        self.assertNotIn("${{", step["run"])
        environment = os.environ | {"GITHUB_BASE_REF": ""} | variables | runner | (event or {})
        return subprocess.run(
            ["bash", "-c", step["run"]], cwd=self.folder, env=environment, capture_output=True, text=True
        )

    def serve(self, handler):
        server = HTTPServer(("127.0.0.1", 0), handler)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        self.addCleanup(server.server_close)
        self.addCleanup(server.shutdown)
        return f"http://127.0.0.1:{server.server_port}"

    def run_with_release(self, system, processor, checksum=None):
        """The release has a program for linux-arm64 alone. It and a stand-in for Cargo each leave a mark."""
        archive = io.BytesIO()
        with zipfile.ZipFile(archive, "w") as content:
            entry = zipfile.ZipInfo("dllcompat")
            entry.external_attr = 0o100755 << 16
            content.writestr(entry, f'#!/bin/sh\ntouch downloaded\nexec "{PROGRAM}" "$@"')
        name, digest = "dllcompat-linux-arm64.zip", checksum or hashlib.sha256(archive.getvalue()).hexdigest()
        version = subprocess.check_output([PROGRAM, "--version"], text=True).split()[1]
        files = {
            name: archive.getvalue(),
            "SHA256SUMS": f"{'1' * 64}  dllcompat-osx-x64.zip\n{digest}  {name}\n".encode(),
        }

        class Release(BaseHTTPRequestHandler):
            def do_GET(self):
                content = files.get(self.path.removeprefix(f"/acme/tool/releases/download/v{version}/"))
                self.send_response(200 if content else 404)
                self.end_headers()
                self.wfile.write(content or b"")

            def log_message(self, *arguments):
                pass

        cargo = self.folder / "cargo"
        cargo.write_text(f'#!/bin/bash\ntouch built\nmkdir -p "${{@: -1}}/bin"\nln -sf "{PROGRAM}" "${{@: -1}}/bin"')
        cargo.chmod(0o755)
        runner = {"RUNNER_OS": system, "RUNNER_ARCH": processor, "PATH": f"{self.folder}:{os.environ['PATH']}"}
        runner |= {"GITHUB_SERVER_URL": self.serve(Release), "no_proxy": "127.0.0.1"}
        run = self.run_action(runner, old=EXAMPLE / "old", new=EXAMPLE / "new", program="")
        self.assertEqual((run.returncode, run.stdout.count("::error ")), (1, 2), run.stderr)
        return [mark for mark in ("downloaded", "built") if (self.folder / mark).exists()], run.stdout

    def test_the_released_program_is_used(self):
        self.assertEqual(self.run_with_release("Linux", "ARM64")[0], ["downloaded"])

    def test_a_runner_with_no_released_program_builds_one(self):
        self.assertEqual(self.run_with_release("Linux", "X86")[0], ["built"])

    def test_a_program_with_another_checksum_is_never_run(self):
        marks, log = self.run_with_release("Linux", "ARM64", checksum="0" * 64)
        self.assertEqual((marks, "does not match its checksum" in log), (["built"], True))

    def test_a_break_fails_with_annotations_and_a_summary(self):
        run = self.run_action(old=EXAMPLE / "old", new=EXAMPLE / "new")
        self.assertEqual((run.returncode, run.stdout.count("::error ")), (1, 2))
        self.assertIn("2 breaking changes", (self.folder / "summary").read_text())

    def test_a_job_that_cannot_be_done_has_an_annotation_and_a_summary(self):
        run = self.run_action(old="100%.dll", new=EXAMPLE / "new")
        self.assertEqual(run.returncode, 2)
        self.assertIn("::error title=dllcompat could not compare::100%25.dll: no such file", run.stdout)
        self.assertIn("100%.dll: no such file", (self.folder / "summary").read_text())

    def test_arguments_come_one_a_line(self):
        run = self.run_action(
            old=EXAMPLE / "old", new=EXAMPLE / "new", arguments="--fail-on\r\nnone\n\n--output=json=a b.json"
        )
        self.assertEqual((run.returncode, run.stdout.count("::warning ")), (0, 2))
        self.assertTrue((self.folder / "a b.json").exists())

    def test_a_pull_request_is_compared_with_its_base(self):
        def git(*arguments, cwd=self.folder / "remote"):
            identity = ["-c", "user.name=Test", "-c", "user.email=test@example.invalid"]
            subprocess.run(["git", *identity, *arguments], cwd=cwd, check=True, capture_output=True)

        (self.folder / "remote").mkdir()
        git("init", "--initial-branch", "main")
        for side, branch in (("old", "main"), ("new", "topic")):
            git("checkout", "-B", branch)
            shutil.copy(EXAMPLE / side / "Acme.dll", self.folder / "remote")
            git("add", "--all")
            git("commit", "--message", side)
        git("clone", "--depth", "1", (self.folder / "remote").as_uri(), "clone", cwd=self.folder)
        self.folder /= "clone"
        run = self.run_action({"GITHUB_BASE_REF": "main"}, new="Acme.dll")
        self.assertEqual((run.returncode, run.stdout.count("::error ")), (1, 2))
        self.assertEqual(self.run_action(new="Acme.dll").returncode, 2)

    def test_one_comment_is_kept_up_to_date(self):
        comments = [{"id": number, "body": "Looks good."} for number in range(150)]

        class Comments(BaseHTTPRequestHandler):
            def answer(self, content):
                self.send_response(200 if self.headers["Authorization"] == "Bearer secret" else 403)
                self.end_headers()
                self.wfile.write(json.dumps(content).encode())

            def body(self):
                return json.loads(self.rfile.read(int(self.headers["Content-Length"])))["body"]

            def do_GET(self):
                page = int(self.path.rpartition("page=")[2])
                self.answer(comments[(page - 1) * 100 : page * 100])

            def do_POST(self):
                if self.path == "/repos/acme/lib/issues/7/comments":
                    comments.append({"id": len(comments), "body": self.body()})
                self.answer({})

            def do_PATCH(self):
                comments[int(self.path.removeprefix("/repos/acme/lib/issues/comments/"))]["body"] = self.body()
                self.answer({})

            def log_message(self, *arguments):
                pass

        (self.folder / "event.json").write_text(json.dumps({"pull_request": {"number": 7}}))
        event = {
            "GITHUB_API_URL": self.serve(Comments),
            "GITHUB_REPOSITORY": "acme/lib",
            "GITHUB_EVENT_PATH": str(self.folder / "event.json"),
            "no_proxy": "127.0.0.1",
        }
        for old, status, words in (("old", 1, "2 breaking changes"), ("absent", 2, "could not compare")):
            run = self.run_action(event, old=EXAMPLE / old, new=EXAMPLE / "new", comment="true", token="secret")
            self.assertEqual((run.returncode, len(comments)), (status, 151))
            self.assertIn(words, comments[-1]["body"])
        refused = self.run_action(event, old=EXAMPLE / "new", new=EXAMPLE / "new", comment="true", token="other")
        self.assertEqual((refused.returncode, "could not comment" in refused.stdout), (0, True))

    def test_inputs_stay_data(self):
        run = self.run_action(
            old='--help"; touch marker; "', new="$(touch marker)", arguments="--source=`touch marker`"
        )
        self.assertEqual(run.returncode, 2)
        self.assertFalse((self.folder / "marker").exists())


@unittest.skipUnless("PWSH" in os.environ, ".ci/run installs PowerShell, and names it in PWSH")
class Completions(unittest.TestCase):
    def test_powershell_completes_commands_and_flags(self):
        script = """
            Write-Output 'The rest of a profile.' | Out-Null
            dllcompat completions powershell | Out-String | Invoke-Expression
            foreach ($line in 'dllcompat time', 'dllcompat diff --sem') {
                (TabExpansion2 $line $line.Length).CompletionMatches.CompletionText
            }
        """
        pwsh = Path(os.environ["PWSH"])
        environment = os.environ | {
            "PATH": f"{PROGRAM.parent}:{pwsh.parent}:{os.environ['PATH']}",
            "DOTNET_ROOT": str(pwsh.parents[1] / "lib/dotnet"),
            "DOTNET_SYSTEM_GLOBALIZATION_INVARIANT": "1",
            "POWERSHELL_TELEMETRY_OPTOUT": "1",
            "POWERSHELL_UPDATECHECK": "Off",
        }
        printed = subprocess.check_output([pwsh, "-NoProfile", "-Command", script], env=environment, text=True)
        self.assertEqual(printed.split(), ["timeline", "--semver"])


class Workflows(unittest.TestCase):
    def test_the_recipes_are_yaml_with_flags_that_exist(self):
        recipes = re.findall(r"```yaml\n(.*?)```", (ROOT / "docs/ci.md").read_text(), re.DOTALL)
        self.assertGreaterEqual(len(recipes), 6)
        for recipe in recipes:
            self.assertIsInstance(yaml.safe_load(recipe), dict)
            for command, arguments in re.findall(r"dllcompat (check|diff|nightly) (.*)", recipe):
                known = subprocess.check_output([PROGRAM, command, "--help"], text=True)
                for flag in re.findall(r"--[a-z-]+", arguments):
                    self.assertIn(flag, known)

    def test_the_release_builds_every_system(self):
        workflow = yaml.safe_load((ROOT / ".github/workflows/release.yml").read_text())
        builds = workflow["jobs"]["build"]["strategy"]["matrix"]["include"]
        self.assertEqual({build["runtime"].split("-")[0] for build in builds}, {"linux", "osx", "win"})
        self.assertTrue(all(build["target"].endswith("musl") for build in builds if "linux" in build["runtime"]))
