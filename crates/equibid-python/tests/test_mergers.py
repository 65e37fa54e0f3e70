"""Mergers, named lines, and mixes on a network."""

import pickle
from pathlib import Path

import pytest

import equibid

CASES = Path(__file__).parents[3] / "data/released/0.3/cases"


def test_a_merger_gives_both_results_and_survives_a_pickle() -> None:
    results = equibid.solve(CASES / "towns.json", merge=["north", 2])
    before, after = results
    assert (before.merged, before.merger, after.merged) == (None, None, "north+2")
    assert after.merger is not None
    assert after.merger.welfare == pytest.approx(after.welfare - before.welfare)
    again = pickle.loads(pickle.dumps(results))
    assert again[1].merger == after.merger and again[1].buses == after.buses
    assert again.conclusion() == results.conclusion()
    assert "merging north+2" in results.conclusion()


def test_a_network_mixes_by_default() -> None:
    [pure] = equibid.solve(CASES / "mixed.json", no_mixed=True)
    [mixed] = equibid.solve(CASES / "mixed.json", mixed_tolerance=1e-4)
    assert pure.outcomes is None and mixed.outcomes and mixed.lines
    assert sum(outcome.probability for outcome in mixed.outcomes) == pytest.approx(1)
    assert 0 < mixed.lines[0].binds < 1


def test_a_sweep_over_a_named_line_survives_a_pickle() -> None:
    results = equibid.sweep(CASES / "towns.json", {"limit:north-south": [2, 4]})
    assert "at true costs" in results.conclusion()
    assert pickle.loads(pickle.dumps(results)).conclusion() == results.conclusion()
