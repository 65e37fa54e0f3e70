"""Writes the samples. It ran in a copy of this folder, with the command and package of e9fcb8f."""

import gzip
import pickle
import subprocess
from pathlib import Path

import pandas

import equibid

CRASHED = ("rating", "no-range", "hours")
AT_COST = ("study", "grid")
BOTH = ["ts", "sfsp"]


def run(line):
    assert subprocess.run(["equibid", *line.split()]).returncode < 2, line


def commands(folder):
    return [line.split(" ", 1) for line in Path(folder, "commands.txt").read_text().splitlines()]


def cut(path, mechanisms):
    """Leaves of a whole sweep what Ctrl-C leaves after two points, and what a crash leaves."""
    lines = path.read_text().splitlines(keepends=True)
    headers = int(path.suffix == ".csv")
    kept = 2 * mechanisms
    start = "".join(lines[: headers + kept])
    said = f"Partial results: the run was interrupted after {kept} of {len(lines) - headers}."
    if headers:
        cells = {"status": "partial", "warnings": said}
        last = ",".join(cells.get(name, "") for name in lines[0].strip().split(","))
    else:
        last = f'{{"status":"partial","warnings":["{said}"]}}'
    path.write_text(f"{start}{last}\n")
    if path.stem in CRASHED:
        crashed = path.with_name(f"{path.stem}-crashed{path.suffix}.partial")
        crashed.write_text(start + lines[headers + kept][:200])


for line in Path("sources/commands.txt").read_text().splitlines():
    run(line)
for name in AT_COST:
    run(f"check cases/{name}.xlsx --mechanism ts -o results/{name}-at-cost.jsonl")
for name, line in commands("results"):
    run(f"{line} -o results/{name}.jsonl -o results/{name}.csv -o results/{name}.xlsx")
for name, line in commands("sweeps"):
    run(f"sweep {line} -o sweeps/{name}.jsonl -o sweeps/{name}.csv")
    for suffix in ("jsonl", "csv"):
        cut(Path(f"sweeps/{name}.{suffix}"), 2 if "ts,sfsp" in line else 1)

# A pickle would hold the path of a file that was solved, so these are solved from memory.
NAMES = ("towns", "triangle", "slopes", "markups", "robust", "mixed", "small-b")
CASES = [equibid.read(f"cases/{name}.json")[0] for name in NAMES]
towns, triangle, slopes, markups, robust, mixed, small_b = CASES
study = {
    "Market": {"elasticity": 0.3, "delta": 0.02, "b": 0.03, "fixed_slope": True},
    "Load": pandas.read_csv("sources/load.csv").assign(hours=0.25),
    "Buses": pandas.read_csv("sources/buses.csv"),
    "Lines": pandas.read_csv("sources/lines.csv"),
    "Plants": pandas.read_csv("sources/plants.csv")
    .assign(alpha=lambda plants: plants.heat_rate * plants.fuel_price)
    .drop(columns=["heat_rate", "fuel_price"]),
}
MADE = {
    "cases": CASES,
    "towns": equibid.solve(towns, mechanism=BOTH),
    "triangle": equibid.solve(triangle, mechanism=["ts", "ts-spot", "sfsp"], range=False),
    "slopes": equibid.solve(slopes, mechanism=BOTH, range=False),
    "markups": equibid.solve(markups, mechanism=BOTH, range=False),
    "hours": equibid.solve(study, mechanism=BOTH, range=False),
    "robust": equibid.solve(robust, mechanism=BOTH, robust=True),
    "depends": equibid.solve(robust, mechanism=BOTH),
    "robust-towns": equibid.solve(towns, mechanism=BOTH, robust=True),
    "mixed": equibid.solve([mixed], mixed=True),
    "loose": equibid.solve([mixed], mixed=True, mixed_tolerance=1e-3),
    "at-cost": equibid.check([triangle], robust=True),
    "small-b": equibid.solve([small_b]),
    "rating": equibid.sweep(towns, {"rating": [0.5, 1]}, mechanism=BOTH, range=False),
}
for name, made in MADE.items():
    Path(f"pickles/{name}.pickle.gz").write_bytes(gzip.compress(pickle.dumps(made), mtime=0))
