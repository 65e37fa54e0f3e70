"""Runs Equibid's side. `scripts/bench` builds the programs, and names their folder."""

import json
import os
import subprocess
from pathlib import Path
from typing import Any

Row = dict[str, Any]
MECHANISMS = ("ts", "ts-spot", "sfsp")
ROOT = Path(__file__).resolve().parents[2]


def program(name: str) -> Path:
    """The path of a program of the release build."""
    return Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "release" / name


def output(name: str, *arguments: object) -> str:
    """What a program prints. Exit status 1 only means that some case is no equilibrium."""
    done = subprocess.run([program(name), *map(str, arguments)], capture_output=True, text=True)
    if done.returncode not in (0, 1) or (done.returncode and name != "equibid"):
        raise RuntimeError(done.stderr)
    return done.stdout


def parse(lines: str) -> list[Row]:
    """Lines of JSON."""
    return [json.loads(line) for line in lines.splitlines()]


def timing(*arguments: object) -> list[Row]:
    """The rows of Equibid's timing program."""
    return parse(output("examples/timing", *arguments))


def write_cases(path: Path, cases: list[Row]) -> Path:
    """Writes cases as JSON lines."""
    path.write_text("".join(json.dumps(case) + "\n" for case in cases))
    return path


def reference_profiles(mechanism: str, count: int) -> list[Row]:
    """The first 2×2 cases of the reference best responses."""
    rows = parse((ROOT / "data/reference/best-responses.jsonl").read_text())
    cases = [row["case"] for row in rows if row["case"]["mechanism"] == mechanism]
    return [case for case in cases if len(case["firms"]) == 2][:count]
