"""Runs the benchmarks, all sides in one go, and prints ratios."""

import argparse
import os
import tempfile
from collections.abc import Callable
from pathlib import Path

from . import against_peers, large, networks, ours, release, scaling, tenfold, year

WITH_PEERS = ("peers", "networks", "wind")


def options() -> argparse.ArgumentParser:
    """The options of `scripts/bench`, apart from the choice of sections."""
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    add = parser.add_argument
    add("--problems", type=int, default=10, help="cases for the best responses")
    add("--cases", type=int, default=40, help="whole cases for the peer's loop")
    add("--limit", type=float, default=3, help="a peer's seconds for one MPEC")
    add("--no-peers", action="store_true", help="time Equibid alone")
    add("--networks", type=int, default=16, help="reference networks under each mechanism")
    add("--most-buses", type=int, default=3, help="the most buses of those networks")
    add("--winds", type=int, default=12, help="reference markets with wind under each mechanism")
    add("--pglib", nargs="+", default=networks.PGLIB, metavar="CASE", help="the cases of `buses`")
    add("--pglib-limit", type=float, default=8, help="seconds for one task on such a case")
    add("--baseline", type=Path, help=f"a build of the last release, commit {release.COMMIT}")
    add("--compared", type=int, default=5000, help="random cases for `designs`")
    add("--duopolies", type=int, default=500, help="random cases for `all-equilibria`")
    add("--plants", type=Path, help="a table of plants, for `release`, `day` and `wind-year`")
    add("--load", type=Path, help="its net load, as a csv file")
    add(
        "--wind",
        nargs=4,
        type=Path,
        metavar=("FARMS", "LOAD", "FORECAST", "ACTUAL"),
        help="csv files of its wind farms, its load before wind, and the farms' availability",
    )
    add(
        "--day",
        nargs=3,
        type=Path,
        metavar=("LOAD", "BUSES", "LINES"),
        help="csv files of one day's net load, and of the network",
    )
    add("--every", type=int, default=1, metavar="N", help="take one period in N of a series")
    return parser


def sections(folder: Path, args: argparse.Namespace) -> dict[str, Callable[[], None]]:
    """Each section by its name, in the order in which they run."""
    peer_seconds: dict[str, float] = {}

    def peers() -> None:
        limits = (args.problems, args.limit)
        fastest = against_peers.best_responses(folder, ours.reference_profiles, *limits)
        against_peers.best_responses(folder, ours.reference_fleets, *limits)
        peer_seconds.update(against_peers.whole_cases(folder, fastest, args.cases, args.limit))

    return {
        "peers": peers,
        "release": lambda: release.against_release(folder, args),
        "designs": lambda: release.designs(folder, args),
        "all-equilibria": lambda: release.all_equilibria(folder, args),
        "files": lambda: scaling.files(folder),
        "threads": lambda: scaling.threads(folder),
        "batches": lambda: scaling.batches(folder),
        "tenfold": lambda: tenfold.growth(folder),
        "scenarios": lambda: scaling.scenarios(folder),
        "plants": lambda: scaling.plants(folder),
        "ranges": lambda: scaling.ranges(folder),
        "firms": lambda: large.firms(folder),
        "year": lambda: large.year_of_scenarios(folder, peer_seconds),
        "hard": lambda: large.hard_markets(folder),
        "networks": lambda: networks.best_responses(
            folder, args.networks, args.most_buses, args.limit
        ),
        "buses": lambda: networks.buses(folder, args.pglib, args.pglib_limit),
        "day": lambda: year.on_lines(folder, args),
        "wind": lambda: networks.best_responses_with_wind(folder, args.winds, args.limit),
        "wind-year": lambda: year.with_wind(folder, args),
    }


def main() -> None:
    """The command line of `scripts/bench`."""
    with tempfile.TemporaryDirectory() as folder:
        parser, args = options(), argparse.Namespace()
        work = sections(Path(folder), args)
        names, about = list(work), f"run only these sections, of: {', '.join(work)}"
        parser.add_argument(
            "--only", nargs="+", choices=names, default=names, metavar="NAME", help=about
        )
        parser.parse_args(namespace=args)
        print(f"{ours.output('equibid', '--version').strip()}, on {os.cpu_count()} cores")
        for name, section in work.items():
            if name in args.only and not (args.no_peers and name in WITH_PEERS):
                section()


main()
