"""The big-M engine against SCIP on the model that `equibid export` writes."""

from pathlib import Path
from statistics import median

from pyscipopt import Model

from . import ours

GAP = 1e-6


def solve_exported(path: Path, seconds: float) -> tuple[float, float, bool]:
    """SCIP's time without reading, its best profit, and whether it closed the gap."""
    model = Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.setParams({"limits/gap": GAP, "limits/time": seconds})
    model.optimize()
    profit = model.getObjVal() if model.getNSols() else float("-inf")
    return model.getSolvingTime(), profit, model.getStatus() in ("optimal", "gaplimit")


def run(folder: Path, count: int, seconds: float) -> None:
    """Prints the ratio of the median times, for each mechanism."""
    print(f"\nBig-M engine against SCIP on the exported model, {ours.output('equibid', '-V')}")
    for mechanism in ours.MECHANISMS:
        cases = ours.write_cases(folder / "cases.jsonl", ours.reference_profiles(mechanism, count))
        rows = ours.timing("responses", cases, "--big-m")
        peer = []
        for row in rows:
            model = folder / "model.lp"
            where = ["--case", row["case"] + 1, "--firm", row["firm"] + 1]
            ours.output("equibid", "export", cases, *where, "-o", model)
            peer.append(solve_exported(model, seconds))
        own, theirs = median(row["seconds"] for row in rows), median(took for took, _, _ in peer)
        gaps = [(p[1] - row["profit"]) / row["welfare"] for row, p in zip(rows, peer, strict=True)]
        print(
            f"  {mechanism:8} {own * 1e3:6.1f} ms against {theirs * 1e3:6.0f} ms:"
            f" {theirs / own:5.1f}×  ({len(rows)} problems, {sum(not p[2] for p in peer)} timed"
            f" out, {sum(abs(gap) <= 1e-5 for gap in gaps)} with the same profit)"
        )
