"""Runs Equibid's side. `scripts/bench` builds the programs, and names their folder."""

import json
import os
import resource
import subprocess
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Row = dict[str, Any]
MECHANISMS = ("ts", "ts-spot", "sfsp")
TIMING = "examples/timing"
ROOT = Path(__file__).resolve().parents[2]


def program(name: str | Path) -> Path:
    """The path of a program of the release build. An absolute path stays as it is."""
    return Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "release" / name


def output(name: str | Path, *arguments: object) -> str:
    """What a program prints. Exit status 1 only means that some case is no equilibrium."""
    done = subprocess.run([program(name), *map(str, arguments)], capture_output=True, text=True)
    if done.returncode not in (0, 1) or (done.returncode and name == TIMING):
        raise RuntimeError(done.stderr)
    return done.stdout


def parse(lines: str) -> list[Row]:
    """Lines of JSON."""
    return [json.loads(line) for line in lines.splitlines()]


def timing(*arguments: object) -> list[Row]:
    """The rows of Equibid's timing program."""
    return parse(output(TIMING, *arguments))


def write_cases(path: Path, cases: list[Row]) -> Path:
    """Writes cases as JSON lines."""
    path.write_text("".join(json.dumps(case) + "\n" for case in cases))
    return path


def random_cases(path: Path, kind: str, mechanism: str, *sizes: int) -> Path:
    """Writes seeded cases. The sizes are the firms, the scenarios and the cases."""
    output(TIMING, "random", kind, mechanism, *sizes, path)
    return path


def reference_fleets(mechanism: str, count: int) -> list[Row]:
    """The first 2×2 cases of the reference fleets in which no firm is a price taker."""
    rows = parse((ROOT / "data/reference/fleets.jsonl").read_text())
    cases = [row["case"] for row in rows if row["case"]["mechanism"] == mechanism]
    small = [case for case in cases if len(case["firms"]) == len(case["scenarios"]) == 2]
    return [case for case in small if not any(f.get("price_taker") for f in case["firms"])][:count]


def _reference_rows(file: str, mechanism: str) -> list[Row]:
    rows = parse((ROOT / "data/reference" / file).read_text())
    return [row for row in rows if row["case"]["mechanism"] == mechanism]


def reference_networks(mechanism: str) -> list[Row]:
    """The reference networks under a mechanism, each as its `case` and what is `known`."""
    return _reference_rows("networks.jsonl", mechanism)


def reference_wind(mechanism: str) -> list[Row]:
    """The reference markets with wind, in the same form."""
    return _reference_rows("wind.jsonl", mechanism)


def proven(rows: list[Row]) -> int:
    """How many results are equilibria."""
    return sum(row["status"] in ("equilibrium", "mixed-equilibrium") for row in rows)


@dataclass
class Cost:
    """What one run of the command took."""

    seconds: float
    processor_seconds: float
    megabytes: float
    was_stopped: bool


def _processor_seconds() -> float:
    """The user and system time of all the children that have ended."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measure(*arguments: object, limit: float = float("inf"), command: Path | None = None) -> Cost:
    """Runs `command`, or this build's, for at most `limit` seconds. Memory is 0 without /proc."""
    began, before, peak = time.perf_counter(), _processor_seconds(), 0
    line = [str(word) for word in (command or program("equibid"), *arguments)]
    child = subprocess.Popen(line, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while child.poll() is None and time.perf_counter() - began < limit:
        # The usage that `wait` reports would include this process's memory, from before the exec.
        with suppress(OSError, IndexError):
            peak = int(Path(f"/proc/{child.pid}/status").read_text().split("VmHWM:")[1].split()[0])
        time.sleep(min(0.02, 0.001 + 0.01 * (time.perf_counter() - began)))
    was_stopped = child.poll() is None
    child.kill()
    child.wait()
    seconds, after = time.perf_counter() - began, _processor_seconds()
    if not was_stopped and child.returncode not in (0, 1):
        raise RuntimeError(f"equibid {arguments} failed")
    return Cost(seconds, after - before, peak / 1024, was_stopped)


def reference_profiles(mechanism: str, count: int) -> list[Row]:
    """The first 2×2 cases of the reference best responses."""
    rows = parse((ROOT / "data/reference/best-responses.jsonl").read_text())
    cases = [row["case"] for row in rows if row["case"]["mechanism"] == mechanism]
    return [case for case in cases if len(case["firms"]) == 2][:count]
