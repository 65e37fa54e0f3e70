"""Imports a fleet and its load, and solves its periods under both designs, as the manual does."""

import argparse
import csv
from collections import Counter
from pathlib import Path

from . import ours

MECHANISMS = ("ts", "sfsp")


def imported(plants: Path, load: Path, folder: Path, command: Path | None = None) -> Path:
    """The study of a fleet and its load, with the manual's assumptions."""
    study = folder / "study.xlsx"
    assumed = ("--delta", 0.01, "--b", 0.01)
    ours.output(command or "equibid", "import", plants, "--load", load, *assumed, "-o", study)
    return study


def solved(study: Path, *flags: object, command: Path | None = None) -> tuple[ours.Cost, str]:
    """What the manual's command takes, and what it finds. Its results go beside the study."""
    report, table = study.with_name("year.html"), study.with_name("year.csv")
    flags = ("--mechanism", ",".join(MECHANISMS), *flags, "-o", report, "-o", table)
    cost = ours.measure("solve", study, *flags, command=command)
    with table.open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    return cost, f"{_proven(rows)}; {_rankings(rows)}"


def _proven(rows: list[ours.Row]) -> str:
    """How many periods are proven under each mechanism."""
    counts = [
        f"{ours.proven([row for row in rows if row['mechanism'] == name])} under {name}"
        for name in MECHANISMS
    ]
    return f"of {len(rows) // len(MECHANISMS)} periods, proven: {', '.join(counts)}"


def _rankings(rows: list[ours.Row]) -> str:
    """The share of rankings that depend on the equilibrium, and how the robust ones rank those."""
    ranked = [row for row in rows if row["ranking"]]
    depends = [row for row in ranked if row["ranking"] == "depends"]
    if not depends:
        return f"none of {len(ranked)} rankings depends"
    text = f"{len(depends) / len(ranked):.1%} of {len(ranked)} rankings depend"
    if "robust_ranking" not in depends[0]:
        return text
    robust = Counter(row["robust_ranking"] or "none" for row in depends)
    shares = (f"{name} {count / len(depends):.1%}" for name, count in robust.most_common())
    return f"{text}, with the robust ranking {', '.join(shares)}"


def main() -> None:
    """The command line of `scripts/year`."""
    parser = argparse.ArgumentParser(prog="scripts/year", description=__doc__)
    parser.add_argument("plants", type=Path, help="a table of plants")
    parser.add_argument("load", type=Path, help="a table of load")
    parser.add_argument("folder", type=Path, help="where the study and its results go")
    parser.add_argument("--mixed", action="store_true", help="seek mixed equilibria too")
    args = parser.parse_args()
    args.folder.mkdir(parents=True, exist_ok=True)
    study = imported(args.plants, args.load, args.folder)
    cost, findings = solved(study, *["--mixed"] * args.mixed)
    report = study.with_name("year.html")
    print(
        f"{cost.seconds:.0f} s ({cost.processor_seconds:.0f} s of processor time) in"
        f" {cost.megabytes:.0f} MB; {report} has {report.stat().st_size / 1e6:.1f} MB"
    )
    print(findings)


if __name__ == "__main__":
    main()
