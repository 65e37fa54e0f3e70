"""Whole commands against those of the last release, as ratios of processor time."""

import argparse
import os
import subprocess
from pathlib import Path

from . import ours, year

COMMIT = "e9fcb8f"
BATCH = 30_000
# A batch is short, so each side runs it this often, in turns, and its least time counts.
RUNS = 3
# A range falls short if it misses an equilibrium by this share of first-best welfare.
SHORT = 1e-3


def build_baseline() -> Path:
    """The release's command, which is built from git into the cache folder the first time."""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    folder = cache / "equibid" / f"release-{COMMIT}"
    command = folder / "target/release/equibid"
    if not command.exists():
        folder.mkdir(parents=True, exist_ok=True)
        archive = subprocess.check_output(["git", "archive", COMMIT], cwd=ours.ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
        build = ["cargo", "build", "--locked", "--release", "--bin", "equibid"]
        subprocess.run([*build, "--target-dir", "target"], cwd=folder, check=True)
    return command


def _ratio(before: float, now: float) -> str:
    return f"{before:.2f} s to {now:.2f} s: {before / now:.2f}×"


def batches(folder: Path, sides: list[Path]) -> None:
    """Random 2×2 cases from jsonl, to standard output and to a table."""
    print(f"  {BATCH:,} random 2×2 cases from jsonl on one thread, best of {RUNS}")
    outputs = {"--json": ["--json"], "csv": ["-o", str(folder / "out.csv")]}
    for mechanism in ours.MECHANISMS:
        cases = ours.random_cases(folder / "cases.jsonl", "any", mechanism, 2, 2, BATCH)
        for title, flags in outputs.items():
            arguments = ("solve", cases, "--threads", 1, *flags)
            runs = [[ours.measure(*arguments, command=side) for side in sides] for _ in range(RUNS)]
            times = (min(run.processor_seconds for run in own) for own in zip(*runs, strict=True))
            print(f"    {mechanism} to {title}: {_ratio(*times)}")


def thousand_firms(folder: Path, sides: list[Path]) -> None:
    """The markets of `data/hard` in which most of a thousand firms are idle."""
    print("  1,000 firms in 4 scenarios")
    results = folder / "out.jsonl"
    for case in sorted(ours.ROOT.glob("data/hard/*-1000-firms.json")):
        times, statuses = [], []
        for side in sides:
            times.append(ours.measure("solve", case, "-o", results, command=side).processor_seconds)
            statuses.append(ours.parse(results.read_text())[0]["status"])
        print(f"    {case.stem}: {_ratio(*times)}; {' to '.join(statuses)}")


def fleet_year(folder: Path, sides: list[Path], plants: Path, load: Path, step: int) -> None:
    """The manual's study of a year. A sample has fewer equal periods, so its ratio is lower."""
    study = year.imported(plants, load, folder, command=sides[0])
    flags = year.every(step, load)
    runs = [year.solved(study, *flags, command=side) for side in sides]
    sample = f", one period in {step}" if flags else ""
    print(f"  The year{sample}: {_ratio(*(cost.processor_seconds for cost, _ in runs))}")
    for name, (cost, findings) in zip(("before", "now"), runs, strict=True):
        print(f"    {name}: {cost.megabytes:.0f} MB; {findings}")


def _sides(args: argparse.Namespace) -> list[Path]:
    """The release's command, and then this build's."""
    return [(args.baseline or build_baseline()).resolve(), ours.program("equibid")]


def _falls_short(row: ours.Row, of: ours.Row) -> bool:
    """Whether one result's range of welfare misses an equilibrium that another result lists."""
    if not ours.proven([of]) or not ours.proven([row]):
        return ours.proven([of]) > ours.proven([row])
    own, other = (result["ranges"]["welfare"] for result in (row, of))
    return bool(max(own[0] - other[0], other[1] - own[1]) > SHORT * row["first_best_welfare"])


def designs(folder: Path, args: argparse.Namespace) -> None:
    """The comparison of designs, and the equilibria that each side misses."""
    sides, count = _sides(args), args.compared
    cases = ours.random_cases(folder / "cases.jsonl", "any", "sfsp", 2, 2, count)
    arguments = ("solve", cases, "--mechanism", "ts,sfsp")
    print(f"\n{count:,} random 2×2 cases under ts and sfsp, to csv on one thread, best of {RUNS}")
    timed = (*arguments, "--threads", 1, "-o", folder / "out.csv")
    runs = [[ours.measure(*timed, command=side) for side in sides] for _ in range(RUNS)]
    times = (min(run.processor_seconds for run in own) for own in zip(*runs, strict=True))
    print(f"  From {args.baseline or f'commit {COMMIT}'} to this build: {_ratio(*times)}")
    every = ours.parse(ours.output(sides[1], *arguments, "--all-equilibria", "--json"))
    for name, side in zip(("before", "now"), sides, strict=True):
        rows = ours.parse(ours.output(side, *arguments, "--json"))
        short = sum(map(_falls_short, rows, every))
        print(f"  {name}: {ours.proven(rows)} proven; {short} fall short of --all-equilibria")


def all_equilibria(folder: Path, args: argparse.Namespace) -> None:
    """The cost of proving a ranking over all equilibria, against the release's search for it."""
    (release, build), count = _sides(args), args.duopolies
    cases = ours.random_cases(folder / "cases.jsonl", "any", "sfsp", 2, 2, count)
    results = folder / "out.jsonl"
    arguments = ("solve", cases, "--mechanism", "ts,sfsp", "--threads", 1, "-o", results)
    print(f"\nAll equilibria of {count:,} random 2×2 cases under ts and sfsp, on one thread")
    before = min(ours.measure(*arguments, command=release).processor_seconds for _ in range(RUNS))
    now = ours.measure(*arguments, "--all-equilibria", command=build).processor_seconds
    print(
        f"  {args.baseline or f'Commit {COMMIT}'} without the flag, best of {RUNS}: {before:.2f} s"
    )
    print(f"  This build with it: {now:.2f} s, or {now / before:.1f} times the processor time")
    rows = ours.parse(results.read_text())
    closed = sum(row["all_equilibria"]["closed"] for row in rows)
    rankings = [row["versus"] for row in rows if row.get("versus")]
    proven = sum(versus["proven"] for versus in rankings)
    print(f"  {closed} of {len(rows)} results closed; {proven} of {len(rankings)} rankings proven")


def against_release(folder: Path, args: argparse.Namespace) -> None:
    """Every comparison, with the release first and this build second."""
    sides = _sides(args)
    print(f"\nProcessor time, from {args.baseline or f'commit {COMMIT}'} to this build")
    batches(folder, sides)
    thousand_firms(folder, sides)
    if args.plants and args.load:
        fleet_year(folder, sides, args.plants, args.load, args.every)
    else:
        print("  The year is left out: give --plants and --load.")
