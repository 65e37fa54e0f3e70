"""The bounds on all equilibria, from Python."""

import pickle

import pytest

import equibid
from equibid import Case, Firm, Scenario

BOTH = ["ts", "sfsp"]


def like_firms(count):
    return Case(
        firms=[Firm(alpha=50, beta=1, delta=0.5, b=1)] * count,
        scenarios=[Scenario(theta=0.5, Y=100), Scenario(theta=0.5, Y=150)],
        Z=1,
    )


def test_the_claim_is_an_attribute_and_a_column_only_with_the_keyword():
    results = equibid.solve(like_firms(2), mechanism=BOTH, all_equilibria=True)
    for result in results:
        claim = result.all_equilibria
        assert (claim.count, claim.closed, result.settings.range) == ("one", True, True)
        assert claim.welfare[0] <= result.welfare <= claim.welfare[1]
    assert (results[1].versus.ranking, results[1].versus.proven) == ("higher", True)
    table = results.to_pandas()
    assert list(table["all_equilibria_count"]) == ["one", "one"]
    assert table["all_equilibria_welfare_low"][1] == results[1].all_equilibria.welfare[0]

    plain = equibid.solve(like_firms(2), mechanism=BOTH)
    assert (plain[1].all_equilibria, plain[1].versus.proven) == (None, False)
    assert not any("all_equilibria" in name for name in plain.to_pandas())


def test_a_pickle_keeps_the_claim():
    results = equibid.solve(like_firms(2), mechanism=BOTH, all_equilibria=True)
    opened = pickle.loads(pickle.dumps(results))
    assert opened[1].all_equilibria == results[1].all_equilibria
    assert opened[1].versus.proven
    assert opened.conclusion() == results.conclusion()


def test_three_firms_get_the_ordinary_search_and_the_reason():
    (result,) = equibid.solve([like_firms(3)], mechanism="ts", all_equilibria=True)
    claim = result.all_equilibria
    assert (result.status, claim.count, claim.welfare) == ("equilibrium", "unknown", None)
    assert sum("all_equilibria=True does not cover" in own for own in result.warnings) == 1


@pytest.mark.parametrize("option", [{"range": False}, {"no_range": True}])
def test_it_is_refused_without_a_range(option):
    with pytest.raises(equibid.InputError, match="without a range"):
        equibid.solve(like_firms(2), mechanism="ts", all_equilibria=True, **option)
