"""Equibid against itself: files, threads, and the size of a batch or a market."""

import itertools
from pathlib import Path
from statistics import mean, median

from . import ours


def files(folder: Path) -> None:
    """Solving between reading and writing, against reading and writing alone."""
    cases = ours.random_cases(folder / "cases.xlsx", "all-dispatched", "ts", 2, 2, 100_000)
    alone = ours.timing("files", cases, folder / "out.xlsx")[0]
    whole = ours.measure("solve", cases, "-o", folder / "out.xlsx").seconds
    print(
        f"\n100,000 all-dispatched ts cases, xlsx to xlsx: {whole:.1f} s against"
        f" {alone['reading']:.1f} s reading and {alone['writing']:.1f} s writing:"
        f" {whole / (alone['reading'] + alone['writing']):.2f}×"
    )


def threads(folder: Path) -> None:
    """Two threads against one, on random cases of which a tenth are hard."""
    cases = ours.random_cases(folder / "cases.csv", "any", "ts", 2, 2, 5000)
    runs = [
        [ours.measure("solve", cases, "--threads", n, "-o", folder / "out.csv") for n in (1, 2)]
        for _ in range(2)
    ]
    one, two = (min(run.seconds for run in side) for side in zip(*runs, strict=True))
    print(f"\nTwo threads, 5,000 ts cases: {two:.2f} s against {one:.2f} s: {one / two:.2f}×")


def batches(folder: Path) -> None:
    """Ten times the cases, and ten times the points of a sweep."""

    def report(title: str, small: ours.Cost, large: ours.Cost) -> None:
        print(
            f"  {title}: {small.seconds:.1f} s to {large.seconds:.1f} s,"
            f" {large.seconds / small.seconds:.1f}×; {small.megabytes:.0f} MB to"
            f" {large.megabytes:.0f} MB"
        )

    print("\nTen times the work")
    for kind in ("csv", "jsonl"):
        costs = []
        for count in (20_000, 200_000):
            cases = ours.random_cases(folder / f"cases.{kind}", "any", "sfsp", 2, 2, count)
            costs.append(ours.measure("solve", cases, "-o", folder / f"out.{kind}"))
        report(f"20,000 to 200,000 sfsp cases, {kind}", *costs)
    base = ours.random_cases(folder / "base.json", "all-dispatched", "sfsp", 2, 2, 1)
    grids = (["--vary", f"alpha2=20:90:{count}", "b=0.3:3:1000"] for count in (100, 1000))
    sweeps = (ours.measure("sweep", base, *grid, "-o", folder / "out.csv") for grid in grids)
    report("a sweep of 100,000 to 1,000,000 points, csv", *sweeps)


def scenarios(folder: Path) -> None:
    """One best response among five firms, as the scenarios grow."""
    print("\nA best response with 5 firms and 10, 100, 1,000 scenarios, mean of 100")
    for mechanism in ours.MECHANISMS:
        times = []
        for count in (10, 100, 1000):
            cases = ours.random_cases(folder / "cases.jsonl", "large", mechanism, 5, count, 20)
            times.append(mean(row["seconds"] for row in ours.timing("responses", cases)))
        steps = ", ".join(f"{after / before:.1f}×" for before, after in itertools.pairwise(times))
        print(f"  {mechanism}: {', '.join(f'{time * 1e3:.2f}' for time in times)} ms: {steps}")


def large_markets(folder: Path, peer_seconds: dict[str, float]) -> None:
    """One large case at a time, against the fastest peer's time for one 2×2 case."""
    print("\nOne large market with idle firms, of 8 each")
    for (firms, count), mechanism in itertools.product([(10, 100), (50, 24)], ours.MECHANISMS):
        cases = ours.random_cases(folder / "cases.jsonl", "large", mechanism, firms, count, 8)
        costs, rows = [], []
        for case in range(1, 9):
            costs.append(ours.measure("solve", cases, "--cases", case, "-o", folder / "out.jsonl"))
            rows += ours.parse((folder / "out.jsonl").read_text())
        seconds = [cost.seconds for cost in costs]
        idle = sum(any(firm["q"] + min(firm["x"]) == 0 for firm in row["firms"]) for row in rows)
        peer = f", the peer's 2×2 {peer_seconds[mechanism]:.1f} s" if peer_seconds else ""
        print(
            f"  {firms}×{count} {mechanism}: median {median(seconds):.2f} s, slowest"
            f" {max(seconds):.2f} s{peer}; {max(cost.megabytes for cost in costs):.0f} MB;"
            f" {sum(cost.processor_seconds for cost in costs) / sum(seconds):.1f} cores;"
            f" {ours.proven(rows)} proven, {idle} with idle firms"
        )
