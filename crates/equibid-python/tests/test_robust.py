"""Robust equilibria, from Python."""

import dataclasses
import pickle

import pytest

import equibid
from equibid import Case, Firm, Scenario

# The dearer firm runs only when demand is high, and the ranking depends on the equilibrium.
UNLIKE = Case(
    firms=[Firm(alpha=40, beta=1, delta=0.5, b=1), Firm(alpha=88, beta=1, delta=0.5, b=1)],
    scenarios=[Scenario(theta=0.5, Y=100), Scenario(theta=0.5, Y=150)],
    Z=1,
)
BOTH = ["ts", "sfsp"]


def test_the_peaker_has_one_robust_welfare_from_any_start_and_in_any_order():
    case = equibid.example("case-rows")[2]
    firms = [dataclasses.replace(firm, a=90, b=3) for firm in reversed(case.firms)]
    cases = [case, dataclasses.replace(case, firms=firms)]
    one, other = equibid.solve(cases, mechanism="ts-spot", robust=True)
    assert (one.status, one.robust, other.robust) == ("equilibrium", True, True)
    assert other.welfare == pytest.approx(one.welfare, rel=1e-9)


def test_a_ranking_that_depends_gets_the_ranking_of_a_robust_run():
    ordinary = equibid.solve(UNLIKE, mechanism=BOTH)
    robust = equibid.solve(UNLIKE, mechanism=BOTH, robust=True)
    assert (ordinary[1].robust, ordinary[1].versus.ranking) == (None, "depends")
    assert ordinary[1].versus.robust_ranking == robust[1].versus.ranking
    assert ordinary[1].versus.robust_welfare_range == robust[1].versus.welfare_range
    assert (robust[1].versus.robust, robust[1].versus.robust_ranking) == (True, None)
    assert ordinary.to_pandas()["robust_ranking"][1] == robust[1].versus.ranking
    assert list(robust.to_pandas()["robust"]) == [True, True]


@pytest.mark.parametrize("robust", [False, True])
def test_a_pickle_keeps_the_robust_values_and_the_conclusion(robust):
    results = equibid.sweep(UNLIKE, {"b": [0.5, 1, 3]}, mechanism=BOTH, robust=robust)
    again = pickle.loads(pickle.dumps(results))
    assert again == results
    assert again.conclusion() == results.conclusion()
    assert "robust equilibria" in again.conclusion()


def test_true_costs_are_not_robust_and_the_plain_loop_is_refused():
    assert equibid.check(UNLIKE, mechanism="ts", robust=True).robust is False
    with pytest.raises(equibid.InputError, match="plain method"):
        equibid.solve(UNLIKE, mechanism="ts", robust=True, method="plain")
