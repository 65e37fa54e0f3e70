"""SCIP reads the exported models, and reaches Equibid's profit."""

import re

import pytest

from benchmarks import ours, peers


@pytest.mark.parametrize("mechanism", ours.MECHANISMS)
@pytest.mark.parametrize(("case", "firm"), [(1, 1), (2, 2), (3, 1)])
def test_scip_reaches_our_profit(tmp_path, mechanism, case, firm):
    cases = ours.write_cases(tmp_path / "cases.jsonl", ours.reference_profiles(mechanism, 3))
    checked = ours.parse(ours.output("equibid", "check", cases, "--json"))[case - 1]
    ours.output("equibid", "export", cases, "--case", case, "--firm", firm, "-o", tmp_path / "m.lp")
    profit = peers.scip(tmp_path / "m.lp", limit=3).profit
    best = checked["firms"][firm - 1]["best_response"]["profit"]
    assert profit == pytest.approx(best, abs=1e-5 * checked["first_best_welfare"])


@pytest.mark.parametrize("mechanism", ours.MECHANISMS)
def test_the_lingo_model_has_the_same_optimum(tmp_path, mechanism):
    """LINGO is not at hand, but its scalar statements are expressions that SCIP can be given."""
    from pyscipopt import Model

    cases = ours.write_cases(tmp_path / "cases.jsonl", ours.reference_profiles(mechanism, 1))
    ours.output("equibid", "export", cases, "--firm", 1, "-o", tmp_path / "m.lng")
    text = (tmp_path / "m.lng").read_text()
    assert text.startswith("MODEL:\n") and text.endswith(";\nEND\n")
    model = Model()
    model.hideOutput()
    bounds = re.findall(r"@BND\((\S+), (\w+), (\S+)\);", text)
    names = {name: model.addVar(lb=float(low), ub=float(high)) for low, name, high in bounds}
    names |= {name: model.addVar(vtype="B") for name in re.findall(r"@BIN\((\w+)\);", text)}
    rows = re.findall(r"\[(\w+)\] ([^;]+);", text)
    # LINGO ignores letter case, and gives rows and variables one set of names.
    assert len({name.upper() for name in [*names, *dict(rows)]}) == len(names) + len(rows)
    profit = model.addVar(lb=None)
    for _, row in rows:
        row = " ".join(row.split()).replace("MAX =", "profit <=").replace(" = ", " == ")
        model.addCons(eval(row, {"profit": profit, **names}))
    model.setObjective(profit, "maximize")
    model.setParams({"limits/gap": 1e-6, "limits/time": 3})
    model.optimize()
    checked = ours.parse(ours.output("equibid", "check", cases, "--json"))[0]
    best = checked["firms"][0]["best_response"]["profit"]
    assert model.getObjVal() == pytest.approx(best, abs=1e-5 * checked["first_best_welfare"])


@pytest.mark.parametrize("mechanism", ours.MECHANISMS)
@pytest.mark.parametrize(("case", "firm"), [(1, 1), (2, 2)])
def test_scip_reaches_our_profit_with_capacities_and_plants(tmp_path, mechanism, case, firm):
    fleets = ours.reference_fleets(mechanism, 2)
    assert any("capacity" in str(own) for own in fleets)
    cases = ours.write_cases(tmp_path / "cases.jsonl", fleets)
    checked = ours.parse(ours.output("equibid", "check", cases, "--json"))[case - 1]
    ours.output("equibid", "export", cases, "--case", case, "--firm", firm, "-o", tmp_path / "m.lp")
    profit = peers.scip(tmp_path / "m.lp", limit=5).profit
    best = checked["firms"][firm - 1]["best_response"]["profit"]
    assert profit == pytest.approx(best, abs=1e-5 * checked["first_best_welfare"])
