"""Writes the samples. It ran in a copy of this folder, with the command and wheel of 6df26c4."""

import gzip
import pickle
import subprocess
from pathlib import Path

import equibid

CRASHED = ("mixed", "series")
AT_COST = {"week": "--cases 1,168", "study": "", "grid": ""}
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
for name, flags in AT_COST.items():
    run(f"check cases/{name}.xlsx {flags} --mechanism ts -o results/{name}-at-cost.jsonl")
for name, line in commands("results"):
    run(f"{line} -o results/{name}.jsonl -o results/{name}.csv -o results/{name}.xlsx")
for name, line in commands("sweeps"):
    run(f"sweep {line} -o sweeps/{name}.jsonl -o sweeps/{name}.csv")
    for suffix in ("jsonl", "csv"):
        cut(Path(f"sweeps/{name}.{suffix}"), 2 if "ts,sfsp" in line else 1)

MADE = {
    "cases": [equibid.read(f"cases/{name}.json")[0] for name in ("fleet", "parts", "stated-mix")],
    "fleet": equibid.solve("cases/fleet.xlsx", mechanism=BOTH, range=False),
    "parts": equibid.solve("cases/parts.json", mechanism=["ts", "ts-spot", "sfsp"], range=False),
    "series": equibid.solve("cases/study.xlsx", mechanism=BOTH, range=False, mixed=True),
    "grid": equibid.solve("cases/grid.xlsx", mixed=True),
    "range": equibid.solve("cases/range.json", mechanism=BOTH, range=True),
    "mixed": equibid.solve("cases/mixed.json", mechanism=BOTH, mixed=True),
    "stated-mix": equibid.check("cases/stated-mix.json"),
    "crossing": equibid.sweep("cases/like.json", {"b": [1, 3]}, mechanism=BOTH),
    "stages": equibid.solve("cases/stages.jsonl", max_rep=12, precision=0.1, mixed=True),
    "traces": equibid.solve("cases/stages.jsonl", max_rep=12, precision=0.1, cases=8, trace=True),
    "loose": equibid.solve("cases/mixed.json", mixed=True, mixed_tolerance=1e-3),
}
for name, made in MADE.items():
    Path(f"pickles/{name}.pickle.gz").write_bytes(gzip.compress(pickle.dumps(made)))
