"""Series of load as pandas holds them."""

import pickle

import pandas as pd
import pytest

import equibid

PLANTS = pd.DataFrame({"owner": ["A", "B"], "alpha": [18, 41], "capacity": [900, 900]})
MARKET = {"mechanism": "sfsp", "elasticity": 0.1, "delta": 0.02, "b": 0.02}


def imported(load, folder):
    """What the import says, and the results of its study."""
    said = equibid.import_fleet(PLANTS, folder / "study.xlsx", load=load)
    return " ".join(said), equibid.solve(folder / "study.xlsx", mechanism="sfsp")


def test_quarters_of_an_hour_keep_their_hours_in_results_and_pickles(tmp_path):
    load = pd.DataFrame(
        {"Forecasted Load": [1500, 1450, 1400, 1350], "Actual Load": [1510, None, 1390, 1360]},
        index=pd.date_range("2030-01-01", periods=4, freq="15min", tz="UTC"),
    )
    said, results = imported(load, tmp_path)
    assert "lasts 15 minutes" in said and "missing in 1 of 4" in said
    assert [result.hours for result in pickle.loads(pickle.dumps(results))] == [0.25] * 4
    assert list(results.to_pandas().hours) == [0.25] * 4
    assert "of 1 hour in all" in results.conclusion()


def test_zones_in_rows_are_summed(tmp_path):
    load = pd.DataFrame(
        {
            "time": pd.date_range("2030-01-01", periods=2, freq="h").repeat(2),
            "zone": ["west", "east"] * 2,
            "load": [900, 600, 880, 570],
            "actual": [905, 600, 870, 570],
        }
    )
    _, results = imported(load, tmp_path)
    assert [(result.load, result.hours) for result in results] == [(1500, 1), (1450, 1)]
    with pytest.warns(UserWarning, match="2 zones"):
        direct = equibid.solve({"Plants": PLANTS, "Load": load, "Market": MARKET})
    assert [result.load for result in direct] == [1500, 1450]


def test_hours_weight_the_scenarios_of_a_series_without_actual():
    load = pd.DataFrame({"load": [600, 1200], "hours": [3, 1]})
    [case] = equibid.read({"Plants": PLANTS, "Load": load, "Market": MARKET})
    assert [scenario.theta for scenario in case.scenarios] == [0.75, 0.25]
    # The competitive prices are 18 and 41.
    slope = case.Z
    assert slope == pytest.approx((3 * 18 + 41) / (0.1 * (3 * 600 + 1200)))


def test_frames_of_wind_give_each_period_its_availability(tmp_path):
    farm = pd.DataFrame([{"owner": "A", "name": "Moor", "alpha": 0, "capacity": 200}])
    hours = pd.date_range("2030-01-01", periods=2, freq="h")
    halves = pd.date_range("2030-01-01", periods=4, freq="30min")
    said = equibid.import_fleet(
        pd.concat([PLANTS, farm], ignore_index=True),
        tmp_path / "study.xlsx",
        load=pd.DataFrame({"load": [1500, 1400]}, index=hours),
        availability=pd.DataFrame({"Moor": [0.5, 0.25]}, index=hours),
        actual_availability=pd.DataFrame({"Moor": [110, 130, 20, 40]}, index=halves),
    )
    assert all(words in " ".join(said) for words in ["for shares", "for MW", "averaged"])
    farms = [case.firms[0].plants[1] for case in equibid.read(tmp_path / "study.xlsx")]
    assert list(farms[0].availability) == pytest.approx([0.6, 0.4])
    assert list(farms[1].availability) == pytest.approx([0.35, 0.15])
    assert farms[0].at_cost
