"""Time and memory at ten times the usual size, for the commands and inputs that cost the most."""

import random
from collections.abc import Callable
from pathlib import Path

from . import ours

DESIGNS = ("--mechanism", "ts,sfsp")


def _report(title: str, sizes: tuple[int, int], run: Callable[[int], ours.Cost]) -> None:
    small, large = map(run, sizes)
    before, after = small.processor_seconds, large.processor_seconds
    print(
        f"  {title}, {sizes[0]:,} to {sizes[1]:,}: {before:.2f} s to {after:.2f} s,"
        f" {after / before:.1f}×; {small.megabytes:.0f} MB to {large.megabytes:.0f} MB"
    )


def _with_wind(case: ours.Row, draw: random.Random) -> ours.Row:
    """The case with a farm that its first firm owns, and must offer at cost."""
    owner, *others = case["firms"]
    size = 20 / case["Z"]
    shares = [draw.random() for _ in case["scenarios"]]
    farm = {"alpha": 0, "beta": 0.01, "capacity": size, "availability": shares, "at_cost": True}
    costs = {key: owner.pop(key) for key in ("alpha", "beta")}
    return case | {"firms": [owner | {"plants": [costs | {"capacity": 5 * size}, farm]}, *others]}


def growth(folder: Path) -> None:
    """Prints the processor time and the peak memory of each command at both sizes."""
    print("\nTen times the size, in processor time")
    table, workbook = folder / "out.csv", folder / "out.xlsx"

    def cases(kind: str, scenarios: int, count: int) -> Path:
        return ours.random_cases(folder / "cases.jsonl", kind, "sfsp", 2, scenarios, count)

    def solve(path: Path, *flags: object) -> ours.Cost:
        return ours.measure("solve", path, *DESIGNS, *flags, "-o", table)

    def wind(scenarios: int, count: int) -> ours.Cost:
        draw, plain = random.Random(1), ours.parse(cases("any", scenarios, count).read_text())
        windy = ours.write_cases(folder / "wind.jsonl", [_with_wind(case, draw) for case in plain])
        return solve(windy, "--no-range")

    def mixes(scenarios: int, count: int) -> ours.Cost:
        return solve(cases("linear", scenarios, count), "--mixed", "--no-range")

    def all_equilibria(scenarios: int, count: int) -> ours.Cost:
        return solve(cases("any", scenarios, count), "--all-equilibria")

    def sheets(count: int) -> ours.Cost:
        return ours.measure("solve", cases("any", 2, count), *DESIGNS, "-o", workbook)

    def rerun(count: int) -> ours.Cost:
        sheets(count)
        return ours.measure("rerun", workbook)

    _report("Wind, cases", (100, 1000), lambda count: wind(3, count))
    _report("Wind, scenarios of 20 cases", (4, 40), lambda scenarios: wind(scenarios, 20))
    _report("Mixes, cases", (100, 1000), lambda count: mixes(2, count))
    _report("Mixes, scenarios of 40 cases", (4, 40), lambda scenarios: mixes(scenarios, 40))
    _report("All equilibria, cases", (100, 1000), lambda count: all_equilibria(2, count))
    _report("All equilibria, scenarios of 20 cases", (4, 40), lambda own: all_equilibria(own, 20))
    _report("A workbook of results, cases", (1000, 10_000), sheets)
    _report("Its rerun, cases", (1000, 10_000), rerun)
