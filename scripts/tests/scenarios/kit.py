"""What scenarios are written with: assemblies, a sandbox, results to assert on, and mock feeds."""

import base64
import io
import json
import os
import re
import shlex
import subprocess
import tempfile
import threading
import tomllib
import zipfile
from collections.abc import Collection, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any, Self
from urllib.parse import parse_qsl, unquote, urlsplit
from xml.sax.saxutils import quoteattr

TESTDATA = Path(__file__).resolve().parents[3] / "testdata"
TIMEOUT_SECONDS = 20


class Failure(Exception):
    """The program did not behave as the scenario states."""


def require(condition: object, reason: str) -> None:
    if not condition:
        raise Failure(reason)


# Assemblies and packages


def built(path: str) -> bytes:
    group, _, entry = path.partition("/")
    with zipfile.ZipFile(TESTDATA / f"built/{group}.zip") as archive:
        return archive.read(entry)


def sample(path: str) -> bytes:
    return (TESTDATA / "samples" / path).read_bytes()


def case(name: str) -> tuple[bytes, bytes]:
    """The old and the new Lib.dll of a built case."""
    return built(f"{name}/old/Lib.dll"), built(f"{name}/new/Lib.dll")


# Lib.dll with and without one method. FULL to LESS is one break, and LESS to FULL one addition.
FULL, LESS = case("methods/removed")
LOST = "M:Lib.Cart.Clear"

# Acme.Core.dll. Ping is removed, and the default of Connect changes.
CORE_OLD = sample("suppressions/default-still-fails/old/Acme.Core.dll")
CORE_NEW = sample("suppressions/default-still-fails/new/Acme.Core.dll")


def caller(case_name: str, name: str) -> bytes:
    """The App.dll of a built case, under another assembly name of three letters."""
    return re.sub(rb"App(?=(\.dll)?\0)", name.encode(), built(f"{case_name}/App.dll"))


def builds(by_framework: Mapping[str, bytes]) -> dict[str, bytes]:
    """The files of a package with a Lib.dll for each framework."""
    return {f"lib/{framework}/Lib.dll": assembly for framework, assembly in by_framework.items()}


def package(version: str, content: bytes | Mapping[str, bytes], id: str = "Lib") -> bytes:
    """A package of these files, or of one Lib.dll for net8.0."""
    files = builds({"net8.0": content}) if isinstance(content, bytes) else content
    nuspec = f"<package><metadata><id>{id}</id><version>{version}</version></metadata></package>"
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as writer:
        for name, data in {f"{id}.nuspec": nuspec.encode(), **files}.items():
            writer.writestr(zipfile.ZipInfo(name), data)
    return archive.getvalue()


# Configuration files


def table(header: str, /, **keys: str) -> str:
    """One entry of a TOML array of tables, with strings for values."""
    return f"[[{header}]]\n" + "".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items())


def acceptance(**keys: str) -> str:
    """An acceptance of the break from FULL to LESS, with more or other keys."""
    return table("accept", **{"rule": "member-removed", "target": LOST, "reason": "On purpose.", **keys})


def section(name: str, /, **entries: str) -> str:
    """A section of NuGet.config."""
    added = "".join(f"<add key={quoteattr(key)} value={quoteattr(value)}/>" for key, value in entries.items())
    return f"<{name}>{added}</{name}>"


def nuget_config(*sections: str, **sources: str) -> str:
    """NuGet's client refuses an `http:` source that does not allow insecure connections."""
    added = section("packageSources", **sources).replace('value="http:', 'allowInsecureConnections="true" value="http:')
    return f"<configuration>{added}{''.join(sections)}</configuration>"


def credentials(source: str, user: str, password: str) -> str:
    login = section(source, Username=user, ClearTextPassword=password)
    return f"<packageSourceCredentials>{login}</packageSourceCredentials>"


def suppressions(*entries: Mapping[str, str]) -> str:
    """An ApiCompat suppression file. Each entry maps an element's name to its markup."""
    bodies = ("".join(f"<{name}>{markup}</{name}>" for name, markup in it.items()) for it in entries)
    return f"<Suppressions>{''.join(f'<Suppression>{it}</Suppression>' for it in bodies)}</Suppressions>"


def windows_1252(xml: str) -> bytes:
    return f'<?xml version="1.0" encoding="Windows-1252"?>\n{xml}'.encode("cp1252")


# Running the program


@dataclass(frozen=True)
class Result:
    """One run. Each assertion returns the result, so that they chain."""

    line: str
    status: int
    stdout: str
    stderr: str

    def expect(self, condition: object, reason: str) -> Self:
        if condition:
            return self
        shown = self.stderr if self.stdout.startswith(("{", "<")) else self.stderr + self.stdout
        lines = [it[:200] for it in shown.splitlines() if it.strip()]
        excerpt = lines if len(lines) <= 5 else [*lines[:3], "...", lines[-1]]
        raise Failure("\n  ".join([reason, f"$ dllcompat {self.line}", *excerpt]))

    def has(self, word: str) -> bool:
        """Whether either stream holds this whole word, in any case."""
        return bool(re.search(rf"(?<!\w){re.escape(word)}(?!\w)", f"{self.stdout}\n{self.stderr}", re.IGNORECASE))

    def exits(self, *statuses: int) -> Self:
        return self.expect(self.status in statuses, f"exit {self.status}, not {' or '.join(map(str, statuses))}")

    def says(self, *words: str) -> Self:
        missing = [it for it in words if not self.has(it)]
        return self.expect(not missing, f"the output lacks {missing}")

    def never_says(self, *words: str) -> Self:
        present = [it for it in words if self.has(it)]
        return self.expect(not present, f"the output has {present}")

    def json(self) -> Any:
        self.expect(self.stdout.startswith("{"), f"exit {self.status}, and no JSON report")
        return json.loads(self.stdout)

    def has_baseline(self, version: str) -> Self:
        found = (self.json().get("old") or {}).get("version")
        return self.expect(found == version, f"the baseline is {found}, not {version}")

    def accepts(self, *targets: str) -> Self:
        """The JSON report shows exactly these findings as accepted."""
        found = sorted(it["target"] for it in self.json()["findings"] if it.get("accepted"))
        return self.expect(found == sorted(targets), f"{len(found)} accepted, {found[:3]}, not {sorted(targets)}")

    def open_sarif_levels(self) -> list[str]:
        """The levels of the SARIF results that a viewer raises as alerts."""
        results = [it for run in self.json()["runs"] for it in run["results"]]
        levels = [it.get("level", "warning" if it.get("kind", "fail") == "fail" else "none") for it in results]
        return [it for it in levels if it not in ("note", "none")]


class Sandbox(ExitStack):
    """A temporary working folder, with a home, caches and environment of its own, and so no proxy."""

    def __init__(self, program: Path) -> None:
        super().__init__()
        root = Path(self.enter_context(tempfile.TemporaryDirectory())).resolve()
        self.program, self.folder, self.home = program, root / "work", root / "home"
        self.home.mkdir()
        self.environment = {
            "PATH": os.environ.get("PATH", os.defpath),
            "HOME": str(self.home),
            "NUGET_PACKAGES": str(root / "packages"),
            "DLLCOMPAT_CACHE": str(root / "cache"),
            "DLLCOMPAT_NO_DEFAULT_REFERENCES": "1",
            "NO_COLOR": "1",
        }
        self.configure()

    def write(self, path: str | Path, content: str | bytes) -> None:
        file = self.folder / path
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(content.encode() if isinstance(content, str) else content)

    def read(self, path: str) -> bytes:
        require((self.folder / path).is_file(), f"there is no {path}")
        return (self.folder / path).read_bytes()

    def remove(self, path: str) -> None:
        (self.folder / path).unlink()

    def pair(self, old: bytes = FULL, new: bytes = LESS, name: str = "Lib.dll") -> None:
        """Puts an assembly in the folders old/ and new/."""
        self.write(f"old/{name}", old)
        self.write(f"new/{name}", new)

    def packages(self, old: bytes | Mapping[str, bytes] = FULL, new: bytes | Mapping[str, bytes] = LESS) -> None:
        """Packs old.nupkg as 1.0.0 and new.nupkg as 1.1.0."""
        self.write("old.nupkg", package("1.0.0", old))
        self.write("new.nupkg", package("1.1.0", new))

    def publish(self, folder: str, version: str, content: bytes | Mapping[str, bytes], id: str = "Lib") -> str:
        """Packs into a folder under NuGet's file name, and returns the path."""
        path = f"{folder}/{id}.{version}.nupkg"
        self.write(path, package(version, content, id))
        return path

    def configure(self, *parts: str) -> None:
        self.write("dllcompat.toml", "\n".join(["version = 1", *parts, ""]))

    def accepted(self) -> list[str]:
        """The targets of the acceptances in dllcompat.toml."""
        return [it["target"] for it in tomllib.loads(self.read("dllcompat.toml").decode()).get("accept", [])]

    def run(self, line: str, /, cwd: str = ".", **variables: str) -> Result:
        """Runs the program. The line is split as by a shell, but nothing in it is expanded."""
        try:
            done = subprocess.run(
                [self.program, *shlex.split(line)],
                cwd=self.folder / cwd,
                env=self.environment | variables,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                encoding="utf-8",
                errors="replace",
                timeout=TIMEOUT_SECONDS,
            )
        except subprocess.TimeoutExpired:
            raise Failure(f"`dllcompat {line}` did not end in {TIMEOUT_SECONDS} s") from None
        return Result(line, done.returncode, done.stdout, done.stderr)

    def run_together(self, lines: Sequence[str]) -> list[Result]:
        with ThreadPoolExecutor(len(lines)) as pool:
            return list(pool.map(self.run, lines))

    def refuses_to_overwrite(self, path: str, line: str) -> None:
        before = self.read(path)
        result = self.run(line)
        result.expect(self.read(path) == before, f"{path} was overwritten").exits(2)

    def night(self, day: int, flags: str = "") -> Result:
        """The nightly run of one day of January 2030, into site/."""
        return self.run(f"nightly --out site --date 2030-01-{day:02} {flags}")

    def first_seen(self, target: str) -> list[str]:
        """The first-seen date of each finding of a nightly target."""
        targets = json.loads(self.read("site/report.json"))["targets"]
        return [finding.get("first_seen") for it in targets if it["name"] == target for finding in it["findings"]]

    def server(self) -> "Server":
        server = Server()
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        self.callback(server.server_close)
        self.callback(server.shutdown)
        return server


# Mock feeds


@dataclass(frozen=True)
class Reply:
    status: int
    body: bytes = b""
    headers: Mapping[str, str] = field(default_factory=dict)


class Server(ThreadingHTTPServer):
    """Serves fixed pages on 127.0.0.1. As a proxy it answers from the same pages, and connects to nothing."""

    def __init__(self) -> None:
        super().__init__(("127.0.0.1", 0), Handler)
        self.origin = f"http://127.0.0.1:{self.server_port}"
        self.pages: dict[str, Reply] = {}
        self.otherwise = Reply(404)
        self.login: str | None = None  # "USER:PASSWORD", or ":TOKEN" to take any user
        self.asked: list[str] = []
        self.logins_seen: list[str] = []

    def add(self, path: str, body: bytes, kind: str = "application/octet-stream") -> str:
        self.pages[page_key(path)] = Reply(200, body, {"Content-Type": kind})
        return self.origin + path

    def add_json(self, path: str, value: object) -> str:
        return self.add(path, json.dumps(value).encode(), "application/json")

    def move_downloads(self, other: "Server") -> None:
        """Answers each download with a redirect to another server."""
        for path, page in self.pages.items():
            if page.body.startswith(b"PK"):
                self.pages[path] = Reply(302, headers={"Location": other.add(path, page.body)})

    def answer(self, address: str, authorization: str | None) -> Reply:
        self.asked.append(address)
        given = ""
        if authorization:
            scheme, _, value = authorization.partition(" ")
            given = base64.b64decode(value).decode() if scheme.lower() == "basic" else f":{value}"
            self.logins_seen.append(given)
        if self.login and self.login not in (given, ":" + given.partition(":")[2]):
            return Reply(401, headers={"WWW-Authenticate": 'Basic realm="feed"'})
        return self.pages.get(page_key(address), self.otherwise)

    def handle_error(self, request: object, client_address: object) -> None:
        """A client may hang up at any time."""


def page_key(address: str) -> str:
    """An address without what OData leaves to the client: case, escapes, empty brackets and most options."""
    parts = urlsplit(address.lower())
    options = sorted(f"{key}={value}" for key, value in parse_qsl(parts.query) if key in ("id", "$skiptoken"))
    return "?".join([unquote(parts.path).removesuffix("()").rstrip("/"), *options])


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    server: Server

    def do_GET(self) -> None:
        reply = self.server.answer(self.path, self.headers.get("Authorization"))
        self.send_response(reply.status)
        for name, value in {**reply.headers, "Content-Length": str(len(reply.body))}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(reply.body)

    def do_CONNECT(self) -> None:
        self.send_response(200)
        self.end_headers()
        self.close_connection = False

    def log_message(self, format: str, *args: object) -> None:
        """Requests are kept in `Server.asked`."""


def v3_feed(
    server: Server,
    versions: Mapping[str, bytes],
    *,
    id: str = "Lib",
    unlisted: Collection[str] = (),
    flat: bool = True,
    registration: Sequence[str] = ("RegistrationsBaseUrl", "RegistrationsBaseUrl/3.0.0-rc"),
    page_size: int | None = None,
    resources_on: Server | None = None,
) -> str:
    """Serves the versions, given in rising order, as NuGet's server API describes, and returns the feed's address.

    `registration` holds that resource's types. Its pages are inline unless they have a `page_size`.
    """
    host, lower = resources_on or server, id.lower()
    index, leaves = f"/team/registration/{lower}/index.json", []
    for number, (version, assembly) in enumerate(versions.items()):
        path = f"/team/flat/{lower}/{version}/{lower}.{version}.nupkg" if flat else f"/team/files/{lower}-{number}"
        content, listed = host.add(path, package(version, assembly, id)), version not in unlisted
        published = "2020-01-01T00:00:00+00:00" if listed else "1900-01-01T00:00:00+00:00"
        state = {"listed": listed, "published": published, "packageContent": content}
        leaf = f"/team/registration/{lower}/{version}.json"
        address = host.add_json(leaf, {"@id": host.origin + leaf, "registration": host.origin + index, **state})
        entry = {"@id": f"{address}#entry", "id": id, "version": version, **state}
        leaves.append({"@id": address, "packageContent": content, "catalogEntry": entry})

    pages, names, size = [], list(versions), page_size or len(versions) or 1
    for start in range(0, len(names), size):
        path, part = f"/team/pages/{lower}-{start}.json", names[start : start + size]
        bounds = {"@id": host.origin + path, "count": len(part), "lower": part[0], "upper": part[-1]}
        whole = {**bounds, "parent": host.origin + index, "items": leaves[start : start + size]}
        host.add_json(path, whole)
        pages.append(bounds if page_size else whole)
    if versions and registration:
        host.add_json(index, {"count": len(pages), "items": pages})
    if versions and flat:
        host.add_json(f"/team/flat/{lower}/index.json", {"versions": names})

    resources = [{"@id": f"{host.origin}/team/registration/", "@type": it} for it in registration]
    if flat:
        resources.append({"@id": f"{host.origin}/team/flat/", "@type": "PackageBaseAddress/3.0.0"})
    return server.add_json("/team/index.json", {"version": "3.0.0", "resources": resources})


def v2_feed(
    server: Server,
    versions: Mapping[str, bytes],
    *,
    id: str = "Lib",
    unlisted: Collection[str] = (),
    page_size: int = 100,
    root: str = "/api/v2",
) -> str:
    """Serves the versions as an OData feed does to NuGet's V2FeedParser, and returns the feed's address."""
    base, atom, odata = server.origin + root, "application/atom+xml", "http://schemas.microsoft.com/ado/2007/08"
    spaces = (
        f'xml:base="{base}/" xmlns="http://www.w3.org/2005/Atom" '
        f'xmlns:d="{odata}/dataservices" xmlns:m="{odata}/dataservices/metadata"'
    )
    entries = []
    for number, (version, assembly) in enumerate(versions.items()):
        path, listed = f"{root}/Packages(Id='{id}',Version='{version}')", version not in unlisted
        content = server.add(f"/files/{id}-{number}", package(version, assembly, id))
        entry = (
            f'<id>{server.origin}{path}</id><title type="text">{id}</title>'
            f'<content type="application/zip" src="{content}"/>'
            f"<m:properties><d:Id>{id}</d:Id><d:Version>{version}</d:Version>"
            f'<d:Published m:type="Edm.DateTime">{2020 if listed else 1900}-01-01T00:00:00</d:Published>'
            f'<d:Listed m:type="Edm.Boolean">{str(listed).lower()}</d:Listed></m:properties>'
        )
        server.add(path, f"<entry {spaces}>{entry}</entry>".encode(), atom)
        entries.append(f"<entry>{entry}</entry>")

    query = f"{root}/FindPackagesById()?id='{id}'"
    for start in range(0, len(entries) or 1, page_size):
        end = start + page_size
        link = f'<link rel="next" href="{server.origin}{query}&amp;$skiptoken={end}"/>' if end < len(entries) else ""
        page = f"<feed {spaces}>{''.join(entries[start:end])}{link}</feed>"
        server.add(f"{query}&$skiptoken={start}" if start else query, page.encode(), atom)
    workspace = '<workspace><collection href="Packages"/></workspace>'
    service = f'<service xml:base="{base}/" xmlns="http://www.w3.org/2007/app">{workspace}</service>'
    return server.add(root, service.encode(), "application/xml")
