"""What a result records, and how it is read back, from Python."""

import pickle
from pathlib import Path

import pytest

import equibid

THREE = Path(__file__).resolve().parents[3] / "data/hard/three-equilibria.csv"


def test_a_result_has_its_settings_and_the_figures_of_its_ranking():
    results = equibid.solve(THREE, mechanism=["ts", "sfsp"], tolerance=1e-7, effort=2)
    second = results[1]
    assert (second.tolerance, second.settings.effort, second.settings.range) == (1e-7, 2, True)
    assert round(second.versus.own_robust_welfare[0]) == 4291
    assert second.versus.other_robust_welfare == results[0].robust_welfare
    assert results.to_pandas().robust_welfare_low[1] == second.robust_welfare[0]
    assert pickle.loads(pickle.dumps(results)) == results


@pytest.mark.parametrize("suffix", ["jsonl", "csv", "xlsx"])
def test_results_give_their_final_offers_and_their_tolerance(tmp_path, suffix):
    result = equibid.solve(THREE, mechanism="sfsp", robust=True, tolerance=1e-7)[0]
    path = tmp_path / f"results.{suffix}"
    result.write(path)
    assert equibid.read(path)[0].firms[0].a == result.firms[0].a
    checked = equibid.check(path)[0]
    assert (checked.status, checked.tolerance) == ("equilibrium", 1e-7)
    assert pickle.loads(pickle.dumps(checked)) == checked
    assert equibid.check(path, tolerance=1e-8)[0].tolerance == 1e-8


@pytest.mark.parametrize("keyword", [{"mixed_tolerance": 1e-4}, {"time_limit": 5}, {"sheet": "a"}])
def test_a_keyword_without_effect_gives_a_warning(keyword):
    with pytest.warns(UserWarning, match=f"{min(keyword)}= has no effect"):
        equibid.solve(equibid.example()[0], **keyword)
