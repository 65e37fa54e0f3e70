"""What release 0.1 promised of the package. These tests are never edited, only added to."""

import dataclasses
import json
import pickle
from pathlib import Path

import pandas
import pytest

import equibid
from equibid import Case, Firm, FirmResult, InputError, Result, Results, Scenario

STORED = Path(__file__).parents[3] / "data/released/0.1"
DUOPOLY = STORED / "cases/duopoly.json"
CASE = Case(
    [Firm(50, 1, 0.5, 55, 1, 2, "north"), Firm(alpha=50, beta=1, delta=0.5, a=None, b=1, d=None)],
    [Scenario(0.5, 100), Scenario(theta=0.5, Y=150)],
    1,
    "ts",
    "symmetric",
    2,
)
RESULTS = [
    "solve",
    "check",
    "trace",
    "starts",
    "invalid",
    "failed",
    "cycle",
    "compare",
    "differs",
    "sweep",
]


def unpickle(name):
    return pickle.loads((STORED / f"pickles/{name}.pickle").read_bytes())


def assert_holds(new, old, place=""):
    """Every key of `old` is in `new`, with the same value but for rounding in the proof."""
    if isinstance(old, dict):
        for key in old.keys() - {"sweep"}:
            assert_holds(new[key], old[key], f"{place}.{key}")
    elif isinstance(old, list):
        assert len(new) == len(old), place
        for pair in zip(new, old, strict=True):
            assert_holds(*pair, place)
    else:
        assert new == (pytest.approx(old, abs=1e-4) if isinstance(old, float) else old), place


@pytest.mark.parametrize("name", RESULTS)
def test_a_pickle_holds_all_that_the_command_wrote(name, tmp_path):
    results = unpickle(name)
    lines = (STORED / f"results/{name}.jsonl").read_text(encoding="utf-8").splitlines()
    assert_holds([result.to_dict() for result in results], list(map(json.loads, lines)))
    old, new = pandas.read_csv(STORED / f"results/{name}.csv"), results.to_pandas()
    assert set(old.columns) - {"sweep"} <= set(new.columns)
    assert list(new.status) == list(old.status)
    assert list(new.welfare.dropna()) == pytest.approx(list(old.welfare.dropna()))
    for kind in ("xlsx", "csv", "jsonl", "html"):
        results.write(tmp_path / f"out.{kind}")
        assert (tmp_path / f"out.{kind}").stat().st_size
    assert pickle.loads(pickle.dumps(results)) == results


def test_the_other_pickles_open(tmp_path):
    assert unpickle("cases") == equibid.read(STORED / "cases/rows.csv")
    assert equibid.solve(unpickle("cases")[0]).f == pytest.approx(84.307033)
    assert unpickle("one").f == pytest.approx(82.950601) and "<svg" in unpickle("one").plot()
    loose = unpickle("loose")[0]
    assert (loose.status, loose.engine, loose.rep) == ("equilibrium", "big-m", 2)
    case, results = unpickle("first")
    assert case == equibid.example("symmetric")[0]
    assert results[1].versus.welfare == pytest.approx(2010.508670 - 1983.808328)
    results.write(tmp_path / "report.html")
    assert "The loop" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_cases():
    assert Case.from_dict(CASE.to_dict()) == CASE == equibid.read(CASE)[0]
    assert (CASE.Z, CASE.mechanism, CASE.name, CASE.first_mover) == (1, "ts", "symmetric", 2)
    assert dataclasses.astuple(CASE.firms[0])[:7] == (50, 1, 0.5, 55, 1, 2, "north")
    assert dataclasses.replace(CASE.scenarios[0], Y=90) == Scenario(0.5, 90)
    assert len({CASE.firms[0], CASE.firms[0], CASE.scenarios[0]}) == 2
    rows = equibid.read(STORED / "cases/rows.xlsx", mechanism="sfsp", cases="1,3", sheet="Cases")
    assert [(case.name, case.mechanism) for case in rows][1] == ("with a peaker", "sfsp")
    assert equibid.example() == equibid.example("duopoly") == equibid.read(str(DUOPOLY))
    assert isinstance(equibid.__version__, str) and issubclass(InputError, ValueError)
    with pytest.raises(InputError):
        equibid.solve(dataclasses.replace(CASE, Z=-1))


def test_every_option():
    of_check = dict(cases=[1], sheet=None, tolerance=1e-7, threads=1, engine="big-m", big_m=1e4)
    of_check |= dict(time_limit=60, cross_check=True, mechanism="sfsp")
    of_solve = of_check | dict(method="plain", precision=1e-5, max_rep=90, effort=2, starts=1)
    of_solve |= dict(seed=3, no_candidate=True, trace=True)
    checked = equibid.check(CASE.to_dict(), **of_check)
    assert (checked.status, checked.cross_check.engine) == ("not-an-equilibrium", "exact")
    assert checked.firms[0].best_response.gain == pytest.approx(checked.firms[0].regret, abs=1e-3)
    solved = equibid.solve(CASE, **of_solve)
    assert (solved.engine, solved.precision, solved.max_rep) == ("big-m", 1e-5, 90)
    assert solved.trace[0].firm == 2 and len(solved.equilibria) == 1
    swept = equibid.sweep(CASE, {"b": [1, 3], "Z": "1:2:2"}, shard=(1, 2), **of_solve)
    assert [(result.point, result.varied.Z) for result in swept] == [(1, 1), (2, 2)]
    workbook = STORED / "results/lingo.xlsx"
    compared = equibid.compare(STORED / "cases/lingo.xlsx", workbook, rtol=0.01, cases=2)
    assert compared[0].verdict == equibid.compare(workbook, against=None)[1].verdict == "match"


def test_results():
    frame = pandas.read_csv(STORED / "cases/rows.csv")
    results = equibid.solve(frame, mechanism=["ts", "sfsp"], cases=1)
    first, second = results
    assert isinstance(results, Results) and isinstance(first, Result)
    assert results[:1] + [second] == Results([first, second]) == results
    assert (first.case, first.name, first.mechanism, first.engine) == (
        1,
        "symmetric",
        "ts",
        "exact",
    )
    assert (first.status, first.error, first.warnings) == ("equilibrium", None, [])
    assert (first.verdict, first.varied, first.versus, first.deviation) == (None,) * 4
    assert [first.f, *first.p] == pytest.approx([84.307033, 71.251209, 97.362857])
    assert first.consumer_surplus + first.producer_profit == pytest.approx(first.welfare)
    assert first.efficiency * first.first_best_welfare == pytest.approx(1983.808328)
    assert first.regret < 1e-6 and first.rep > 0
    assert second.versus.welfare == pytest.approx(26.700342)
    firm = first.firms[0]
    assert isinstance(firm, FirmResult) and firm["profit"] == firm.profit
    assert [firm.a, firm.b, firm.d, firm.q] == pytest.approx([39.826758, 2.186141, 0, 20.346483])
    assert [*firm.x, firm.markup] == pytest.approx([-5.972088, 5.972088, 15.163302])
    assert (firm.name, firm.tie, firm.kink, firm.best_response) == (None, False, False, None)
    assert "welfare" in dir(first) and "symmetric" in repr(first) and "2 equi" in repr(results)
    assert "<svg" in first.plot() and "<table" in first._repr_html_() + results._repr_html_()
    assert list(first.to_pandas().f) == [first.to_dict()["f"]]
    assert str(results.to_pandas().rep.dtype) == "Int64"
