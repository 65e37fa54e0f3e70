"""Imports a fleet and its load, and solves every period under both designs."""

import argparse
import csv
from pathlib import Path

from . import ours


def main() -> None:
    """The command line of `scripts/year`."""
    parser = argparse.ArgumentParser(prog="scripts/year", description=__doc__)
    parser.add_argument("plants", type=Path, help="a table of plants")
    parser.add_argument("load", type=Path, help="a table of load")
    parser.add_argument("folder", type=Path, help="where the study and its results go")
    parser.add_argument("--mixed", action="store_true", help="seek mixed equilibria too")
    args = parser.parse_args()
    args.folder.mkdir(parents=True, exist_ok=True)
    study, report, table = (args.folder / name for name in ("study.xlsx", "year.html", "year.csv"))
    assumed = ["--delta", 0.01, "--b", 0.01]
    ours.output("equibid", "import", args.plants, "--load", args.load, *assumed, "-o", study)
    flags = ["--mechanism", "ts,sfsp", "--no-range", *["--mixed"] * args.mixed]
    cost = ours.measure("solve", study, *flags, "-o", report, "-o", table)
    size = report.stat().st_size / 1e6
    print(f"{cost.seconds:.0f} s in {cost.megabytes:.0f} MB; {report} has {size:.1f} MB")
    with table.open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    for mechanism in ("ts", "sfsp"):
        own = [row for row in rows if row["mechanism"] == mechanism]
        print(f"{mechanism}: {ours.proven(own) / len(own):.1%} of {len(own)} periods are proven")


main()
