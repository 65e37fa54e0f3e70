"""Networks as classes, as DataFrames and in imports."""

import pickle
from pathlib import Path

import pandas as pd
import pytest

import equibid
from equibid import Bus, Case, Firm, Line, Plant, Scenario

CASE = Case(
    firms=[
        Firm(alpha=10, beta=1, delta=0, bus="north", fixed_slope=True),
        Firm(plants=[Plant(30, 1, bus="south")], delta=0, cost_plus=True, fixed_slope=True),
    ],
    scenarios=[Scenario(1, 100)],
    Z=1,
    mechanism="ts",
    buses=[Bus("north"), Bus("south", share=1)],
    lines=[Line("north", "south", 0.1, limit=5)],
)
BUSES = pd.DataFrame({"name": ["north", "south"], "share": [None, 1]})
LINES = pd.DataFrame([{"from_bus": "north", "to_bus": "south", "reactance": 0.1, "limit": 5}])
PLANTS = pd.DataFrame(
    {"owner": ["hill", "vale"], "alpha": [10, 30], "capacity": 90, "bus": ["north", "south"]}
)


def test_a_network_survives_dicts_and_pickles() -> None:
    assert Case.from_dict(CASE.to_dict()) == CASE
    assert pickle.loads(pickle.dumps(CASE)) == CASE
    assert equibid.read(CASE) == [CASE]
    result = equibid.check(CASE)
    assert result.to_dict()["lines"][0]["flow"] == pytest.approx([5])
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


def test_a_case_without_a_network_has_no_new_keys() -> None:
    plain = Case([Firm(plants=[Plant(1)], delta=0)], [Scenario(1, 9)], 1).to_dict()
    assert not {"buses", "lines"} & plain.keys()
    assert not {"bus", "cost_plus", "fixed_slope"} & plain["firms"][0].keys()
    assert "bus" not in plain["firms"][0]["plants"][0]


def test_dataframes_stand_for_the_sheets_of_a_network() -> None:
    sheets = {
        "Market": {"mechanism": "ts", "Z": 1, "delta": 0},
        "Scenarios": pd.DataFrame({"theta": [1], "Y": [100]}),
        "Plants": PLANTS,
        "Buses": BUSES,
        "Lines": LINES,
    }
    [case] = equibid.read(sheets)
    assert (case.buses, case.lines) == (CASE.buses, CASE.lines)


def test_an_import_takes_a_network_from_dataframes(tmp_path: Path) -> None:
    study = tmp_path / "study.xlsx"
    equibid.import_fleet(PLANTS, study, buses=BUSES, lines=LINES, fixed_slope=True)
    [case] = equibid.read(study)
    assert (case.buses, case.lines) == (CASE.buses, CASE.lines)
    assert all(firm.fixed_slope for firm in case.firms)
