"""Equibid against global solvers, on 2×2 cases."""

from collections.abc import Callable
from pathlib import Path
from statistics import median

from . import ours, peers

# The peers' tolerances let a profit be off by about this share of first-best welfare.
SAME_PROFIT = 1e-5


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


def whole_cases(
    folder: Path, fastest: dict[str, peers.Peer], count: int, limit: float
) -> dict[str, float]:
    """Prints the total times of whole cases. Returns the peer's mean time for one."""
    print(f"\nWhole 2×2 cases against the fastest peer's loop, on the same {count} random cases")
    means = {}
    for mechanism, peer in fastest.items():
        many = ours.random_cases(folder / "many.jsonl", "any", mechanism, 2, 2, 3000)
        rows, cases = ours.timing("cases", many), ours.parse(many.read_text())[:count]
        loops = [peers.loop(peer, folder, case, limit) for case in cases]
        ends = ours.write_cases(folder / "ends.jsonl", [case for _, case, _ in loops])
        checked = ours.parse(ours.output("equibid", "check", ends, "--json", "--tolerance", 1e-4))
        own, theirs = sum(row["seconds"] for row in rows[:count]), sum(loop[0] for loop in loops)
        mean, means[mechanism] = sum(row["seconds"] for row in rows) / len(rows), theirs / count
        print(
            f"  {mechanism}: {own * 1e3:.2f} ms against {theirs:.1f} s: {theirs / own:,.0f}×"
            f" ({sum(row['rep'] > 31 for row in rows[:count])} hard;"
            f" {ours.proven(rows[:count])} proven, the peer's {ours.proven(checked)} to 1e-4;"
            f" {sum(loop[2] for loop in loops)} turns timed out)\n"
            f"    Not on the same cases: Equibid's mean over {len(rows)} is {mean * 1e6:.0f} µs,"
            f" and the peer's over {count} is {means[mechanism] / mean:,.0f}× that;"
            f" Equibid's median is {median(row['seconds'] for row in rows) * 1e6:.0f} µs"
        )
    return means
