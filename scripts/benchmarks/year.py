"""Imports a fleet and its load, and solves its periods under both designs, as the manual does."""

import argparse
import csv
from collections import Counter, defaultdict
from pathlib import Path

from . import ours

MECHANISMS = ("ts", "sfsp")


def imported(
    plants: Path, load: Path, folder: Path, *flags: object, command: Path | None = None
) -> Path:
    """The study of a fleet and its load, with the manual's assumptions."""
    study = folder / "study.xlsx"
    flags = ("--load", load, "--delta", 0.01, "--b", 0.01, *flags, "-o", study)
    ours.output(command or "equibid", "import", plants, *flags)
    return study


def _rows(table: Path) -> list[ours.Row]:
    with table.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def every(step: int, load: Path) -> list[str]:
    """The flags that take one period in `step` of a csv file of load."""
    if step <= 1:
        return []
    return ["--cases", ",".join(map(str, range(1, len(_rows(load)) + 1, step)))]


def solved(study: Path, *flags: object, command: Path | None = None) -> tuple[ours.Cost, str]:
    """What the manual's command takes, and what it finds. Its results go beside the study."""
    report, table = study.with_name("year.html"), study.with_name("year.csv")
    flags = ("--mechanism", ",".join(MECHANISMS), *flags, "-o", report, "-o", table)
    cost = ours.measure("solve", study, *flags, command=command)
    rows = _rows(table)
    return cost, f"{_proven(rows)}; {_rankings(rows)}"


def _proven(rows: list[ours.Row]) -> str:
    """How many periods are proven under each mechanism, and the share that are under all."""
    counts = [
        f"{ours.proven([row for row in rows if row['mechanism'] == name])} under {name}"
        for name in MECHANISMS
    ]
    periods: defaultdict[str, list[ours.Row]] = defaultdict(list)
    for row in rows:
        periods[row["case"]].append(row)
    both = sum(ours.proven(own) == len(MECHANISMS) for own in periods.values()) / len(periods)
    return f"of {len(periods)} periods, proven: {', '.join(counts)}, {both:.1%} under both"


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


def _joined(tables: list[Path], path: Path) -> Path:
    """Writes the rows of several csv files as one."""
    rows = [row for table in tables for row in _rows(table)]
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
        writer.writeheader()
        writer.writerows(rows)
    return path


def with_wind(folder: Path, args: argparse.Namespace) -> None:
    """The year with its wind farms as plants, against the same year with net load."""
    print("\nA year with wind, against the same year with net load")
    if not (args.plants and args.load and args.wind):
        print("  Left out: give --plants, --load and --wind.")
        return
    farms, gross_load, forecast, actual = args.wind
    fleet = _joined([args.plants, farms], folder / "fleet.csv")
    availability = ("--availability", forecast, "--actual-availability", actual)
    sides = {"Net load": (args.plants, args.load, ()), "Wind": (fleet, gross_load, availability)}
    seconds = []
    for name, (plants, load, flags) in sides.items():
        cost, findings = solved(imported(plants, load, folder, *flags), *every(args.every, load))
        seconds.append(cost.processor_seconds)
        print(f"  {name}: {seconds[-1]:.2f} s in {cost.megabytes:.0f} MB; {findings}")
    sample = f", on one period in {args.every}" if args.every > 1 else ""
    print(f"  Wind takes {seconds[1] / seconds[0]:.1f} times the processor time{sample}.")
    print("  The targets are at most 30 times, and at least 85% proven under both.")


def on_lines(folder: Path, args: argparse.Namespace) -> None:
    """A day on the system's network, by the command that `import` suggests."""
    print("\nA day on a network, with free slopes")
    if not (args.plants and args.day):
        print("  Left out: give --plants and --day.")
        return
    load, buses, lines = args.day
    study = imported(args.plants, load, folder, "--buses", buses, "--lines", lines)
    cost, findings = solved(study, *every(args.every, load))
    print(f"  {cost.processor_seconds:.1f} s in {cost.megabytes:.0f} MB; {findings}")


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
