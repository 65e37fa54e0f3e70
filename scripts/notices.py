"""Writes the notices that the licences of other people's code ask of a binary or a wheel.

Run it before either is built. It writes two files beside LICENSE, which maturin puts in the wheel.
They cover the build with HiGHS and the Python bindings, for the system that it runs on.
"""

import json
import re
import shutil
import subprocess
from collections import defaultdict
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
NOTICE_NAME = re.compile(r"licen[cs]e|notice|copying|^copyright", re.IGNORECASE)
RULE = "=" * 80

Package = dict[str, Any]


def output_of(*command: str) -> str:
    return subprocess.check_output(command, cwd=ROOT, encoding="utf-8").strip()


def dependencies() -> list[Package]:
    """Other people's crates that Equibid's own depend on, without the tools that test or build."""
    host = output_of("rustc", "--print", "host-tuple")
    options = f"--locked --format-version 1 --features equibid/highs --filter-platform {host}"
    metadata = json.loads(output_of("cargo", "metadata", *options.split()))
    packages = {package["id"]: package for package in metadata["packages"]}
    edges = {node["id"]: node["deps"] for node in metadata["resolve"]["nodes"]}
    waiting = [key for key, package in packages.items() if package["name"] == "equibid-python"]
    reached = set(waiting)
    while waiting:
        for edge in edges[waiting.pop()]:
            is_linked = any(use["kind"] is None for use in edge["dep_kinds"])
            if is_linked and edge["pkg"] not in reached:
                reached.add(edge["pkg"])
                waiting.append(edge["pkg"])
    return [packages[key] for key in sorted(reached) if packages[key]["source"]]


def shipped_notices(package: Package) -> dict[str, str]:
    """A crate's notices by path, with those of the code that it bundles, such as HiGHS."""
    folder = Path(package["manifest_path"]).parent
    return {
        path.relative_to(folder).as_posix(): path.read_text("utf-8", errors="replace").strip()
        for path in sorted(folder.rglob("*"))
        if NOTICE_NAME.search(path.name) and path.is_file() and path.suffix != ".rs"
    }


def mit_notice(package: Package) -> dict[str, str]:
    """The notice of a crate that names the MIT licence, but ships no copy of it."""
    if "MIT" not in (package["license"] or "").split(" OR "):
        raise SystemExit(f"{package['name']} ships no text of its licence, {package['license']}.")
    own = (ROOT / "LICENSE").read_text("utf-8")
    terms = own[own.index("Permission is hereby granted") :].strip()
    authors = ", ".join(package["authors"]) or f"the authors of {package['name']}"
    return {"the standard text of MIT": f"Copyright (c) {authors}\n\n{terms}"}


def third_party_notices(packages: list[Package]) -> str:
    """Each text once, under the crates that it belongs to."""
    owners: dict[str, list[str]] = defaultdict(list)
    for package in packages:
        for source, text in (shipped_notices(package) or mit_notice(package)).items():
            crate = f"{package['name']} {package['version']} ({package['license']})"
            owners[text].append(f"{crate}: {source}")
    sections = ["\n".join([RULE, *crates, RULE, "", text]) for text, crates in owners.items()]
    opening = "Equibid is built with the following software, under these licences."
    return "\n\n".join([opening, *sections]) + "\n"


def main() -> None:
    packages = dependencies()
    (ROOT / "LICENSE-THIRD-PARTY.txt").write_text(third_party_notices(packages), "utf-8")
    rust = Path(output_of("rustc", "--print", "sysroot"))
    shutil.copyfile(rust / "share/doc/rust/COPYRIGHT-library.html", ROOT / "LICENSE-RUST.html")
    print(f"Wrote the notices of {len(packages)} crates and of Rust's standard library.")


if __name__ == "__main__":
    main()
