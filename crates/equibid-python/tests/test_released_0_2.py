"""What release 0.2 added to the package. These tests are never edited, only added to."""

import dataclasses
import gzip
import json
import pickle
from pathlib import Path

import pandas
import pytest

import equibid
from equibid import Case, Chance, Firm, InputError, Plant, Scenario

STORED = Path(__file__).parents[3] / "data/released/0.2"
COMMANDS = (STORED / "results/commands.txt").read_text(encoding="utf-8").splitlines()
BOTH = ["ts", "sfsp"]
# A pickle is proven again when it opens, and a later proof may find another bound or response.
PROVEN_AGAIN = {"regret", "best_response", "deviation", "tie", "kink"}
# A sweep from Python has a stamp of its own.
NOT_COMPARED = PROVEN_AGAIN | {"sweep"}
# These are read back as they were stored. The other numbers are computed from them.
EXACT = {"a", "b", "d", "alpha", "beta", "delta", "capacity", "contract", "Z", "Y", "trace"}


def unpickle(name):
    return pickle.loads(gzip.decompress((STORED / f"pickles/{name}.pickle.gz").read_bytes()))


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


def correct_the_markup(result):
    """The release took a plant as marginal whose output in one scenario was only rounding."""
    firm, theta = result["firms"][0], result["scenarios"][2]["theta"]
    full, idle = firm["plants"]
    assert 0 < idle["y"][2] < 1e-12
    step = idle["alpha"] - (full["alpha"] + full["beta"] * full["capacity"])
    missed = theta * step * full["capacity"]
    demand = zip(result["scenarios"], result["p"], strict=True)
    total = sum(own["theta"] * (own["Y"] - price) / result["Z"] for own, price in demand)
    firm["markup"] += missed / full["output"]
    result["lerner"] *= 1 + missed / total / result["markup"]
    result["markup"] += missed / total


@pytest.mark.parametrize("name", [line.split()[0] for line in COMMANDS])
def test_a_pickle_holds_all_that_the_command_wrote(name, tmp_path):
    results = unpickle(name)
    lines = (STORED / f"results/{name}.jsonl").read_text(encoding="utf-8").splitlines()
    stored = list(map(json.loads, lines))
    if name == "series":
        correct_the_markup(stored[0])
    assert_holds([result.to_dict() for result in results], stored)
    old, new = pandas.read_csv(STORED / f"results/{name}.csv"), results.to_pandas()
    assert set(old.dropna(axis=1, how="all").columns) - {"sweep"} <= set(new.columns)
    assert list(new.welfare) == pytest.approx(list(old.welfare))
    for kind in ("xlsx", "csv", "jsonl", "html"):
        results.write(tmp_path / f"out.{kind}")
        assert (tmp_path / f"out.{kind}").stat().st_size
    assert pickle.loads(pickle.dumps(results)) == results


def test_the_name_of_every_stage_is_read_back():
    turns = {"loop", "polish", "anderson", "undercut", "damping", "newton", "restart"}
    stages = turns | {"candidate", "least-regret", "double-oracle"}
    assert {result.found_by for result in unpickle("stages")} == stages
    assert {turn.step for result in unpickle("traces") for turn in result.trace} >= turns
    assert unpickle("range")[0].equilibria[1].found_by == "range"


def test_the_other_pickles_open():
    names = ("fleet", "parts", "stated-mix")
    assert unpickle("cases") == [equibid.read(STORED / f"cases/{own}.json")[0] for own in names]
    [loose] = unpickle("loose")
    assert loose.status == "mixed-equilibrium"
    assert loose.regret > 1e-6 * loose.first_best_welfare
    assert "2.1861" in unpickle("crossing").conclusion()
    assert "3 periods" in unpickle("series").conclusion()


def test_cases():
    plants = [Plant(20, 0.05, 60, "coal"), Plant(alpha=45, beta=0.2, capacity=None, name=None)]
    firms = [
        Firm(None, None, 0.1, None, 0.2, None, "owner", None, plants, 30, False, None),
        Firm(35, 0.3, 0.1, b=0.2, capacity=80),
        Firm(50, 1, 0, price_taker=True),
    ]
    case = Case(firms, [Scenario(0.5, 150), Scenario(0.5, 190)], 1, "ts", "parts")
    assert equibid.read(STORED / "cases/parts.json") == [case] == [Case.from_dict(case.to_dict())]
    assert dataclasses.astuple(Plant(20))[:4] == (20, 0, None, None)
    [stated] = equibid.read(STORED / "cases/stated-mix.json")
    assert stated.firms[0].mix == [Chance(0.75, 30, 2), Chance(probability=0.25, a=45, b=1.5, d=0)]
    assert equibid.example("fleet") == equibid.read(STORED / "cases/fleet.xlsx")
    assert len(equibid.example("week")) == 168


def test_every_option():
    [case] = equibid.read(STORED / "cases/mixed.json")
    result = equibid.solve(case, mixed=True, mixed_tolerance=1e-5)
    assert result.status == "mixed-equilibrium"
    pairs = zip(case.firms, result.firms, strict=True)
    firms = [dataclasses.replace(own, mix=[Chance(**o) for o in new.mix]) for own, new in pairs]
    checked = equibid.check(
        dataclasses.replace(case, firms=firms), mixed=True, mixed_tolerance=1e-5
    )
    assert checked.status == "mixed-equilibrium"

    [case] = equibid.read(STORED / "cases/range.json")
    low, high = equibid.solve(case, range=True).ranges.welfare
    assert low < high
    for off in ({"range": False}, {"no_range": True}):
        assert equibid.solve(case, mechanism=BOTH, **off)[0].equilibria is None


def test_imports_and_sheets(tmp_path):
    plants, load = STORED / "sources/plants.csv", STORED / "sources/load.csv"
    options = dict(elasticity=0.2, delta=0.02, b=0.03)
    stored = equibid.read(STORED / "cases/study.xlsx")
    frames = pandas.read_csv(plants), pandas.read_csv(load)
    for number, (fleet, series) in enumerate([(plants, load), frames]):
        study = tmp_path / f"{number}.xlsx"
        said = equibid.import_fleet(fleet, study, load=series, owners=None, **options)
        assert all(isinstance(sentence, str) for sentence in said) and said
        assert equibid.read(study) == stored
    sheets = {"Plants": frames[0][:4], "Load": frames[1], "Market": options | {"mechanism": "ts"}}
    assert [result.load for result in equibid.check(sheets)] == [210, 300, 380]

    for owners, firms in (("area", 2), ("unit", 3)):
        equibid.import_fleet(STORED / "sources/grid.m", tmp_path / "grid.xlsx", owners=owners)
        assert len(equibid.read(tmp_path / "grid.xlsx")[0].firms) == firms
    with pytest.raises(InputError):
        equibid.import_fleet(plants, tmp_path / "bad.xlsx", elasticity=-1)


def test_results():
    first, *_, last = unpickle("parts")
    owner, single, taker = first.firms
    assert (owner.contract, single.capacity, taker.price_taker) == (30, 80, True)
    assert (single.plants, single.mix, first.load) == (None, None, None)
    assert sum(plant.output for plant in owner.plants) == pytest.approx(owner.q + sum(owner.x) / 2)
    assert first.competitive_price < first.expected_price and first.hhi == pytest.approx(
        4710.771685
    )
    assert owner.rsi is None and unpickle("fleet")[0].firms[0].rsi > 0
    low, high = last.versus.welfare_range
    assert low <= last.versus.welfare <= high
    assert last.versus.ranking in ("higher", "lower", "same", "depends")
