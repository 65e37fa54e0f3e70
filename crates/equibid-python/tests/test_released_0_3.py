"""What release 0.3 added to the package. These tests are never edited, only added to."""

import dataclasses
import gzip
import json
import pickle
from pathlib import Path

import pandas
import pytest

import equibid
from equibid import Bus, Case, Firm, Line, Plant, Scenario

STORED = Path(__file__).parents[3] / "data/released/0.3"
COMMANDS = (STORED / "results/commands.txt").read_text(encoding="utf-8").splitlines()
BOTH = ["ts", "sfsp"]
# A pickle is proven again when it opens, and a later proof may find another bound or response.
PROVEN_AGAIN = {"regret", "best_response", "deviation", "tie", "kink"}
# A sweep from Python has a stamp of its own, and Python's warnings name no flags.
NOT_COMPARED = PROVEN_AGAIN | {"sweep", "warnings"}
# These are read back as they were stored. The other numbers are computed from them.
EXACT = {"a", "b", "d", "alpha", "beta", "delta", "capacity", "contract", "Z", "Y", "hours"}
EXACT |= {"reactance", "limit"}


def unpickle(name):
    return pickle.loads(gzip.decompress((STORED / f"pickles/{name}.pickle.gz").read_bytes()))


def stored_case(name):
    [case] = equibid.read(STORED / f"cases/{name}.json")
    return case


def assert_holds(new, old, place="", is_exact=False):
    if isinstance(old, dict):
        assert old.keys() <= new.keys(), place
        for key in old.keys() - NOT_COMPARED:
            assert_holds(new[key], old[key], f"{place}.{key}", is_exact or key in EXACT)
    elif isinstance(old, list):
        assert len(new) == len(old), place
        for pair in zip(new, old, strict=True):
            assert_holds(*pair, place, is_exact)
    elif isinstance(old, float) and not is_exact:
        assert new == pytest.approx(old, rel=1e-7, abs=1e-6), place
    else:
        assert new == old, place


@pytest.mark.parametrize("name", [line.split()[0] for line in COMMANDS])
def test_a_pickle_holds_all_that_the_command_wrote(name, tmp_path):
    results = unpickle(name)
    lines = (STORED / f"results/{name}.jsonl").read_text(encoding="utf-8").splitlines()
    assert_holds([result.to_dict() for result in results], list(map(json.loads, lines)))
    old, new = pandas.read_csv(STORED / f"results/{name}.csv"), results.to_pandas()
    assert set(old.dropna(axis=1, how="all").columns) - {"sweep"} <= set(new.columns)
    assert list(new.welfare) == pytest.approx(list(old.welfare))
    for kind in ("xlsx", "csv", "jsonl", "html"):
        results.write(tmp_path / f"out.{kind}")
        assert (tmp_path / f"out.{kind}").stat().st_size
    assert pickle.loads(pickle.dumps(results)) == results


def test_the_other_pickles_open():
    names = ("towns", "triangle", "slopes", "markups", "robust", "mixed", "small-b")
    assert unpickle("cases") == [stored_case(name) for name in names]
    [loose] = unpickle("loose")
    assert loose.status == "mixed-equilibrium"
    assert loose.regret > 1e-6 * loose.first_best_welfare
    assert [result.hours for result in unpickle("hours")] == [0.25] * 6
    assert unpickle("hours").conclusion()
    assert unpickle("small-b")[0].found_by == "continuation"
    assert unpickle("robust")[1].found_by == "tremble"


def test_cases():
    plants = [Plant(11, 0.5, None, "dam", "hill"), Plant(29, 0.9, 83, "pit", bus="port")]
    firms = [
        Firm(
            None,
            None,
            0.1,
            None,
            0.3,
            None,
            "upland",
            None,
            plants,
            6,
            False,
            None,
            None,
            True,
            True,
        ),
        Firm(47, 0.6, 0.2, b=0.6, name="town", bus="city", cost_plus=False, fixed_slope=True),
        Firm(18, 1.1, 0, name="fringe", bus="hill", price_taker=True),
    ]
    buses = [Bus("hill", 0.2), Bus("port", 0.3, [112, 137], None), Bus(name="city", share=0.5)]
    lines = [
        Line("hill", "city", 0.1, 7, "ridge"),
        Line("hill", "port", 0.23),
        Line(from_bus="city", to_bus="port", reactance=0.17, limit=90, name="coast"),
    ]
    demand = [Scenario(0.4, 104), Scenario(0.6, 131)]
    case = Case(firms, demand, 0.8, "ts", "triangle", 1, buses, lines)
    assert stored_case("triangle") == case == Case.from_dict(case.to_dict())
    assert equibid.example("two-towns") == [stored_case("towns")]

    slopes = stored_case("slopes")
    own = dataclasses.replace(slopes, Z=None, buses=[Bus(1, Z=2), Bus(2, Y=None, Z=0.5)])
    assert equibid.read(own) == [slopes]


def test_every_option():
    towns = stored_case("towns")
    assert equibid.solve(towns).robust is None
    assert equibid.solve(towns, robust=True).robust is True
    assert equibid.check(towns, robust=True).robust is False
    swept = equibid.sweep(towns, {"rating": [0.5], "limit1": [3]}, robust=True)
    assert swept[0].lines[0].limit == 3


def test_imports_and_sheets(tmp_path):
    paths = {name: STORED / f"sources/{name}.csv" for name in ("plants", "load", "buses", "lines")}
    frames = {name: pandas.read_csv(path) for name, path in paths.items()}
    options = dict(elasticity=0.3, delta=0.02, b=0.03, fixed_slope=True)
    stored = equibid.read(STORED / "cases/study.xlsx")
    formula = "heat_rate*fuel_price"
    study = tmp_path / "study.xlsx"
    for tables, column in ((paths, {"alpha": formula}), (frames, [f"alpha={formula}"])):
        others = {name: table for name, table in tables.items() if name != "plants"}
        equibid.import_fleet(tables["plants"], study, column=column, **others, **options)
        assert equibid.read(study) == stored

    sheets = {name.title(): frame for name, frame in frames.items()}
    sheets["Load"] = frames["load"].assign(hours=0.25)
    sheets["Plants"] = frames["plants"].eval(f"alpha = {formula}").iloc[:, [0, 1, 4, 5, 6, 7]]
    assert equibid.read(sheets | {"Market": options | {"mechanism": "ts"}}) == stored

    grid = STORED / "sources/grid.m"
    equibid.import_fleet(grid, study, network=True, cost_plus=True, fixed_slope=True)
    assert equibid.read(study) == equibid.read(STORED / "cases/grid.xlsx")


def test_results():
    result = unpickle("triangle")[0]
    upland, town, _ = result.firms
    assert (upland.cost_plus, upland.fixed_slope, town.bus) == (True, True, "city")
    assert [plant.bus for plant in upland.plants] == ["hill", "port"]
    hill, port, city = result.buses
    assert (hill.name, hill.share, hill.Y, port.Y) == ("hill", 0.2, None, [112, 137])
    assert hill.competitive_price < hill.f < city.f and len(hill.p) == len(hill.consumption) == 2
    ridge, free, _ = result.lines
    assert (ridge.name, ridge.from_bus, ridge.to_bus) == ("ridge", "hill", "city")
    assert (ridge.reactance, ridge.limit, free.name, free.limit) == (0.1, 7, None, None)
    assert ridge.flow == pytest.approx([7, 7]) and min(ridge.shadow_price) > 0
    assert result.congestion_rent > 0 and "<svg" in result.plot()

    versus = unpickle("robust-towns")[1].versus
    assert versus.robust is True and isinstance(versus.congestion_rent, float)
    versus = unpickle("depends")[1].versus
    assert (versus.mechanism, versus.ranking, versus.robust_ranking) == ("ts", "depends", "lower")
    assert versus.robust_welfare_range == pytest.approx([-41.782569] * 2)
    plain = unpickle("markups")[1]
    assert (plain.buses, plain.lines, plain.robust, plain.versus.robust) == (None,) * 4
