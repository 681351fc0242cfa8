#!/usr/bin/env python3
"""More deployments. Needs what make.py needs. Usage: make_more.py [NAME...]."""

import sys
from pathlib import Path

from kit import DOCUMENTED_TO_BREAK, NET472, Group, Sample, declare, program, redirect

GROUP = Group(__file__)
NOT_FOUND = "FileNotFoundException"
API = {"public static class Api": ['public static string Go() => "ok";']}
KITE = declare("Kite", API)
SHOP = program("Console.WriteLine(Kite.Api.Go());")


def key_of(s: Sample, assembly: str) -> list[str]:
    """Options that delay-sign with the public key of one of Mono's reference assemblies, as the packages of these names have it."""
    image = next(Path("/usr/lib/mono/4.7.2-api").rglob(f"{assembly}.dll")).read_bytes()
    start = image.index(bytes.fromhex("0024000004800000940000000602000000240000"))
    return ["-delaysign+", f"-keyfile:{s.write('scratch/public.snk', image[start : start + 160])}"]


def needs_redirect(s: Sample, name: str, key: str, asked: str, deployed: str) -> None:
    for folder, version in (("asked", asked), ("deployed", deployed)):
        s.build(f"scratch/{folder}/{name}.dll", KITE, on=NET472, version=version, options=key_of(s, key))
    s.build("scratch/shop/Shop.exe", SHOP, f"scratch/asked/{name}.dll", on=NET472)
    for folder in ("broken", "healthy"):
        s.deploy(folder, "scratch/shop", "scratch/deployed")
    s.configure("broken/Shop.exe.config")
    s.configure(
        "healthy/Shop.exe.config", s.dependent(f"healthy/{name}.dll", redirect(f"0.0.0.0-{deployed}", deployed))
    )
    about = f"{name} is a package on .NET Framework, and no part of it. {asked} is asked for and {deployed} deployed, with no redirect."
    s.breaks(about, s.run("broken/Shop.exe", throws=NOT_FOUND), "check broken", name)
    s.holds("With the redirect.", s.run("healthy/Shop.exe"), "check healthy")


@GROUP.sample
def redirect_missing_for_system_package(s: Sample) -> None:
    needs_redirect(s, "Microsoft.Bcl.AsyncInterfaces", "netstandard", "1.0.0.0", "8.0.0.0")


@GROUP.sample
def missing_system_package(s: Sample) -> None:
    s.build("healthy/Microsoft.Bcl.HashCode.dll", KITE, on=NET472, options=key_of(s, "netstandard"))
    s.build("broken/Shop.exe", SHOP, "healthy/Microsoft.Bcl.HashCode.dll", on=NET472)
    s.deploy("healthy", "broken")
    about = "Microsoft.Bcl.HashCode.dll is not in the folder, and no framework has it."
    s.breaks(about, s.run("broken/Shop.exe", throws=NOT_FOUND), "check broken", "Microsoft.Bcl.HashCode")
    s.holds("With the file.", s.run("healthy/Shop.exe"), "check healthy")


def ignored_binding(s: Sample, name: str, attributes: str, about: str) -> None:
    for major in (1, 2):
        s.build(f"scratch/v{major}/{name}.dll", KITE, on=NET472, version=f"{major}.0.0.0", key="first")
    s.build("scratch/shop/Shop.exe", SHOP, f"scratch/v1/{name}.dll", on=NET472)
    s.deploy("broken", "scratch/shop", "scratch/v2")
    s.configure("broken/Shop.exe.config", s.dependent(f"broken/{name}.dll", redirect("0.0.0.0-2.0.0.0", "2.0.0.0")))
    config = s.read("broken/Shop.exe.config").decode()
    s.write("broken/Shop.exe.config", config.replace(' xmlns="urn:schemas-microsoft-com:asm.v1"', attributes))
    s.breaks(about, DOCUMENTED_TO_BREAK, "check broken", name)


@GROUP.sample
def redirect_that_is_not_read(s: Sample) -> None:
    ignored_binding(s, "Kite", "", "The redirect is in an assemblyBinding that lacks its required xmlns.")


if __name__ == "__main__":
    GROUP.make(sys.argv[1:])
