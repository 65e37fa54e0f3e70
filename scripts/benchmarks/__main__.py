"""Runs the benchmarks, all sides in one go, and prints ratios."""

import argparse
import os
import tempfile
from pathlib import Path

from . import against_peers, large, ours, scaling


def main() -> None:
    """The command line of `scripts/bench`."""
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("--problems", type=int, default=10, help="cases for the best responses")
    parser.add_argument("--cases", type=int, default=16, help="whole cases for the peer's loop")
    parser.add_argument("--limit", type=float, default=3, help="a peer's seconds for one MPEC")
    parser.add_argument("--no-peers", action="store_true", help="time Equibid alone")
    args = parser.parse_args()
    print(f"{ours.output('equibid', '--version').strip()}, on {os.cpu_count()} cores")
    with tempfile.TemporaryDirectory() as name:
        folder, peer_seconds = Path(name), {}
        if not args.no_peers:
            limits = (args.problems, args.limit)
            fastest = against_peers.best_responses(folder, ours.reference_profiles, *limits)
            against_peers.best_responses(folder, ours.reference_fleets, *limits)
            peer_seconds = against_peers.whole_cases(folder, fastest, args.cases, args.limit)
        scaling.files(folder)
        scaling.threads(folder)
        scaling.batches(folder)
        scaling.scenarios(folder)
        scaling.plants(folder)
        scaling.ranges(folder)
        large.firms(folder)
        large.year_of_scenarios(folder, peer_seconds)
        large.hard_markets(folder)


main()
