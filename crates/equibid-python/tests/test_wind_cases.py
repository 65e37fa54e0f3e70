"""Availability, plants at cost and a cap on prices, as classes and as DataFrames."""

import pickle
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pytest

import equibid
from equibid import Case, Firm, Plant, Scenario

RIDGE = Plant(0, 0.1, 10, "ridge", availability=[0.2, 0.9], forward_availability=0.4, at_cost=True)
CAPE = Plant(0, 0.1, 10, "cape", availability=[0, 0.5], at_cost=True)
SUN = Firm(0, 0.1, 0, capacity=5, price_taker=True, availability=[1, 0.3], forward_availability=0.5)
CASE = Case(
    firms=[
        Firm(plants=[Plant(20, 1), RIDGE], delta=0.5, fixed_slope=True),
        Firm(30, 1, 0.5, fixed_slope=True),
        Firm(plants=[CAPE], delta=0),
        SUN,
    ],
    scenarios=[Scenario(0.5, 100), Scenario(0.5, 120)],
    Z=1,
    mechanism="ts",
    price_cap=90,
)


def test_wind_survives_dicts_and_pickles() -> None:
    assert Case.from_dict(CASE.to_dict()) == CASE
    assert pickle.loads(pickle.dumps(CASE)) == CASE
    assert equibid.read(CASE) == [CASE]
    result = equibid.solve(CASE)
    assert (result.status, result.price_cap) == ("equilibrium", 90)
    assert [firm.availability for firm in result.firms] == [None, None, None, [1, 0.3]]
    assert result.firms[2].a is None
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


def test_a_table_of_results_reads_back() -> None:
    [case] = equibid.read(equibid.solve([CASE]).to_pandas())
    assert [firm.plants for firm in case.firms] == [firm.plants for firm in CASE.firms]
    assert (case.firms[3].availability, case.price_cap) == (SUN.availability, 90)


def test_a_case_without_wind_has_no_new_keys() -> None:
    case = Case([Firm(plants=[Plant(1, 1)], delta=0)], [Scenario(1, 9)], 1, "ts")
    assert not any(key in str(case.to_dict()) for key in ("availability", "at_cost", "price_cap"))
    assert equibid.check(case).price_cap is None


def test_shares_may_be_an_array_and_are_checked() -> None:
    def with_shares(shares: Any) -> Case:
        return replace(CASE, firms=[*CASE.firms[:3], replace(SUN, availability=shares)])

    assert equibid.read(with_shares(np.array([1, 0.3]))) == [CASE]
    assert equibid.read(with_shares(pd.Series([1, 0.3]))) == [CASE]
    with pytest.raises(equibid.InputError, match=r"firms\[3\]\.availability\[1\].*from 0 to 1"):
        equibid.solve(with_shares([1, 30]))


def test_a_dataframe_stands_for_the_sheet() -> None:
    plants = {"owner": ["hill", "vale"], "name": ["gas", "cape"], "at_cost": [False, True]}
    sheets = {
        "Market": {"mechanism": "ts", "Z": 1, "delta": 0, "price_cap": 90},
        "Scenarios": pd.DataFrame({"theta": [0.5, 0.5], "Y": [100, 120]}),
        "Plants": pd.DataFrame({**plants, "alpha": 0, "beta": 0.1, "capacity": 10}),
        "Availability": pd.DataFrame({"cape": [0, 0.5]}, index=["calm", "gale"]),
    }
    [case] = equibid.read(sheets)
    assert (case.firms[1].plants, case.price_cap) == ([CAPE], 90)
