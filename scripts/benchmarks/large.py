"""Single markets that are large, or hard."""

from pathlib import Path

from . import ours

HARD = ("linear-10x100", "megawatts-50x24", "sfsp-small-b", "ts-linear-20-40", "ts-linear-50-50")


def _solve(folder: Path, cases: Path, *flags: object) -> tuple[float, str]:
    """The seconds that a file of one case takes, and how it ended."""
    seconds = ours.measure("solve", cases, *flags, "-o", folder / "out.jsonl").seconds
    row = ours.parse((folder / "out.jsonl").read_text())[0]
    return seconds, f"{row['status']}, regret {row['regret'] / row['first_best_welfare']:.0e}"


def firms(folder: Path) -> None:
    """Ten times the firms."""
    print("\n100 firms, then 1,000, in 4 scenarios")
    for mechanism in ours.MECHANISMS:
        (few, _), (many, ending) = (
            _solve(folder, ours.random_cases(folder / "one.json", "large", mechanism, n, 4, 1))
            for n in (100, 1000)
        )
        print(f"  {mechanism}: {few:.2f} s to {many:.2f} s, {many / few:.0f}×; {ending}")


def year_of_scenarios(folder: Path, peer_seconds: dict[str, float]) -> None:
    """One very large case: the best of three on one thread and on two, and the peer's 2×2."""
    print("\n100 firms × 8,760 scenarios, some idle")
    for mechanism in ours.MECHANISMS:
        cases = ours.random_cases(folder / "one.json", "large", mechanism, 100, 8760, 1)
        one, two = (
            min(ours.measure("solve", cases, "--threads", n).seconds for _ in range(3))
            for n in (1, 2)
        )
        peer = f"; the peer's 2×2 {peer_seconds[mechanism]:.1f} s" if peer_seconds else ""
        ending = _solve(folder, cases)[1]
        print(f"  {mechanism}: {two:.2f} s on two threads, {one / two:.2f}× one; {ending}{peer}")


def hard_markets(folder: Path) -> None:
    """The slow markets of `data/hard`."""
    print("\nHard markets, with --mixed")
    for name in HARD:
        seconds, ending = _solve(folder, ours.ROOT / f"data/hard/{name}.json", "--mixed")
        print(f"  {name}: {seconds:.2f} s; {ending}")
