"""Equibid against itself: files, threads, and the size of a batch or a market."""

import itertools
import random
from pathlib import Path
from statistics import mean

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
    cases = ours.random_cases(folder / "cases.csv", "any", "ts", 2, 2, 40_000)
    runs = [
        [ours.measure("solve", cases, "--threads", n, "-o", folder / "out.csv") for n in (1, 2)]
        for _ in range(2)
    ]
    one, two = (min(run.seconds for run in side) for side in zip(*runs, strict=True))
    print(f"\nTwo threads, 40,000 ts cases: {two:.2f} s against {one:.2f} s: {one / two:.2f}×")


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
    for mechanism in ours.MECHANISMS:
        base = ours.random_cases(folder / "base.jsonl", "any", mechanism, 2, 2, 100)
        grids = (["--vary", "alpha2=20:90:10", f"b=0.3:3:{count}"] for count in (4, 40))
        sweeps = (ours.measure("sweep", base, *grid, "-o", folder / "out.csv") for grid in grids)
        report(f"100 random {mechanism} cases swept over 4,000 to 40,000 points, csv", *sweeps)


def _growth(title: str, files: list[Path]) -> None:
    """Prints the mean time of a best response in each file, and its growth from one to the next."""
    times = [mean(row["seconds"] for row in ours.timing("responses", file)) for file in files]
    steps = ", ".join(f"{after / before:.1f}×" for before, after in itertools.pairwise(times))
    print(f"  {title}: {', '.join(f'{time * 1e3:.2f}' for time in times)} ms: {steps}")


def scenarios(folder: Path) -> None:
    """One best response among five firms, as the scenarios grow."""
    print("\nA best response with 5 firms and 10, 100, 1,000 scenarios, mean of 100")
    for kind, mechanism in itertools.product(("large", "fleet"), ours.MECHANISMS):
        files = [
            ours.random_cases(folder / f"{count}.jsonl", kind, mechanism, 5, count, 20)
            for count in (10, 100, 1000)
        ]
        _growth(f"{kind} {mechanism}", files)


def _with_plants(case: ours.Row, count: int, draw: random.Random) -> ours.Row:
    """The case with each firm's rising cost cut into unlike plants."""

    def fleet(firm: ours.Row) -> ours.Row:
        size = 60 / (case["Z"] * len(case["firms"]) * count)
        plants = [
            {"alpha": firm["alpha"] + draw.uniform(0, 40), "beta": 1 / size, "capacity": size}
            for _ in range(count)
        ]
        return {"plants": plants} | {key: firm[key] for key in ("delta", "b") if key in firm}

    return case | {"firms": [fleet(firm) for firm in case["firms"]]}


def plants(folder: Path) -> None:
    """One best response among five firms in ten scenarios, as their plants grow."""
    print("\nA best response with 5 firms of 4, 40, 400 plants each, mean of 100")
    for mechanism in ours.MECHANISMS:
        path = ours.random_cases(folder / "cases.jsonl", "large", mechanism, 5, 10, 20)
        cases, draw = ours.parse(path.read_text()), random.Random(1)
        files = [
            ours.write_cases(folder / f"{n}.jsonl", [_with_plants(case, n, draw) for case in cases])
            for n in (4, 40, 400)
        ]
        _growth(mechanism, files)


def ranges(folder: Path) -> None:
    """What `--range` costs, and a b near 0."""
    print("\nWith --range against without, 500 random 2×2 cases")

    def seconds(path: Path, *flags: str) -> float:
        rows = ours.timing("cases", path, *flags)
        return float(sum(row["seconds"] for row in rows))

    ranged, alone = [], []
    for mechanism in ours.MECHANISMS:
        path = ours.random_cases(folder / "cases.jsonl", "any", mechanism, 2, 2, 500)
        ranged.append(seconds(path, "--range"))
        alone.append(seconds(path))
        print(f"  {mechanism}: {ranged[-1] / alone[-1]:.1f}×")
    print(f"  all three together: {sum(ranged) / sum(alone):.1f}×")
    for size in ((2, 2, 500), (3, 4, 60), (5, 12, 30)):
        path = ours.random_cases(folder / "cases.jsonl", "any", "sfsp", *size)
        cases = ours.parse(path.read_text())
        flat = [case | {"firms": [firm | {"b": 0} for firm in case["firms"]]} for case in cases]
        ratio = seconds(ours.write_cases(folder / "flat.jsonl", flat)) / seconds(path)
        print(f"sfsp with b = 0 against the usual ones, {size[0]}×{size[1]}: {ratio:.1f}×")
