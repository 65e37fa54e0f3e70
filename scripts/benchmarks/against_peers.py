"""Equibid against global solvers, on 2×2 cases."""

import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

from . import ours, peers

# The peers' tolerances let a profit be off by about this share of first-best welfare.
SAME_PROFIT = 1e-5
# Equibid's command is over in milliseconds, so the median of this many runs counts.
COMMAND_RUNS = 9


def best_responses(
    folder: Path, problems: Callable[[str, int], list[ours.Row]], count: int, limit: float
) -> dict[str, peers.Peer]:
    """Prints both engines' median times against each peer's. Returns the fastest in total."""
    print(f"\nA 2×2 best response, median of up to {2 * count} of {problems.__name__}")
    solvers, fastest = peers.available(), {}
    for mechanism in ours.MECHANISMS:
        cases = problems(mechanism, count)
        path = ours.write_cases(folder / "cases.jsonl", cases)
        rows, big_m = ours.timing("responses", path), ours.timing("responses", path, "--big-m")
        own, second = (median(row["seconds"] for row in side) for side in (rows, big_m))
        print(f"  {mechanism}: exact {own * 1e6:.1f} µs, big-m {second * 1e3:.1f} ms")
        totals = {}
        for name, peer in solvers.items():
            answers = [
                peers.respond(peer, folder, cases[r["case"]], r["firm"], limit) for r in rows
            ]
            took = median(answer.seconds for answer in answers)
            totals[name] = sum(answer.seconds for answer in answers)
            pairs = zip(answers, rows, strict=True)
            gaps = [(answer.profit - row["profit"]) / row["welfare"] for answer, row in pairs]
            print(
                f"    {name:6} {took:6.3f} s: {took / own:,.0f}× exact, {took / second:,.0f}× big-m"
                f" ({sum(not answer.closed for answer in answers)} timed out; same profit in"
                f" {sum(abs(gap) <= SAME_PROFIT for gap in gaps)}, higher in"
                f" {sum(gap > SAME_PROFIT for gap in gaps)})"
            )
        fastest[mechanism] = solvers[min(totals, key=totals.__getitem__)]
    return fastest


def _command_seconds(cases: Path, results: Path) -> float:
    """The time from the start of the command to its end, at its own limits and on one thread."""
    began = time.perf_counter()
    ours.output("equibid", "solve", cases, "--threads", 1, "-o", results)
    return time.perf_counter() - began


def whole_cases(
    folder: Path, fastest: dict[str, peers.Peer], count: int, limit: float
) -> dict[str, float]:
    """Prints the total times of whole cases. Returns the peer's mean time for one."""
    print(f"\nWhole 2×2 cases against the fastest peer's loop, on the same {count} random cases")
    means = {}
    for mechanism, peer in fastest.items():
        path = ours.random_cases(folder / "whole.jsonl", "any", mechanism, 2, 2, count)
        loops = [peers.loop(peer, folder, case, limit) for case in ours.parse(path.read_text())]
        ends = ours.write_cases(folder / "ends.jsonl", [case for _, case, _ in loops])
        checked = ours.parse(ours.output("equibid", "check", ends, "--json", "--tolerance", 1e-4))
        results = folder / "out.jsonl"
        own = median(_command_seconds(path, results) for _ in range(COMMAND_RUNS))
        theirs = sum(loop[0] for loop in loops)
        means[mechanism] = theirs / count
        print(
            f"  {mechanism}: the whole command {own * 1e3:.1f} ms against {theirs:.1f} s:"
            f" {theirs / own:,.0f}× ({ours.proven(ours.parse(results.read_text()))} proven, the"
            f" peer's {ours.proven(checked)} to 1e-4; {sum(loop[2] for loop in loops)} turns timed"
            " out)"
        )
    return means
