"""SCIP reads the exported models, and reaches Equibid's profit."""

import json
import re

import pytest

from benchmarks import ours, peers

FARM = {"alpha": 0, "beta": 0.01, "capacity": 100, "availability": [0.05, 1]}
THERMAL = {"alpha": 20, "beta": 1}
RIVAL = {"alpha": 30, "beta": 1, "delta": 0.5, "a": 35, "b": 1.5}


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
@pytest.mark.parametrize("has_network", [False, True])
def test_the_lingo_model_has_the_same_optimum(tmp_path, mechanism, has_network):
    """LINGO is not at hand, but its scalar statements are expressions that SCIP can be given."""
    from pyscipopt import Model

    networks = [row["case"] for row in ours.reference_networks(mechanism)]
    fixed = [case for case in networks if case["firms"][0].get("fixed_slope")]
    chosen = fixed[:1] if has_network else ours.reference_profiles(mechanism, 1)
    cases = ours.write_cases(tmp_path / "cases.jsonl", chosen)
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


def assert_scip_reaches(model, best, first_best_welfare):
    """SCIP may not close its gap. On a busy machine it gets more time to find the best profit."""
    allowed = 1e-5 * first_best_welfare
    profit = peers.scip(model, limit=5).profit
    if not profit >= best - allowed:
        profit = peers.scip(model, limit=60).profit
    assert profit == pytest.approx(best, abs=allowed)


@pytest.mark.parametrize("mechanism", ours.MECHANISMS)
@pytest.mark.parametrize(("case", "firm"), [(1, 1), (2, 2)])
def test_scip_reaches_our_profit_with_capacities_and_plants(tmp_path, mechanism, case, firm):
    fleets = ours.reference_fleets(mechanism, 2)
    assert any("capacity" in str(own) for own in fleets)
    cases = ours.write_cases(tmp_path / "cases.jsonl", fleets)
    checked = ours.parse(ours.output("equibid", "check", cases, "--json"))[case - 1]
    ours.output("equibid", "export", cases, "--case", case, "--firm", firm, "-o", tmp_path / "m.lp")
    best = checked["firms"][firm - 1]["best_response"]["profit"]
    assert_scip_reaches(tmp_path / "m.lp", best, checked["first_best_welfare"])


def exported(tmp_path, case, firm):
    """The path of the model of a firm, counted from 0."""
    cases, model = ours.write_cases(tmp_path / "cases.jsonl", [case]), tmp_path / "m.lp"
    ours.output("equibid", "export", cases, "--firm", firm + 1, "-o", model)
    return model


def check(tmp_path, case):
    """The result of `equibid check`."""
    cases = ours.write_cases(tmp_path / "cases.jsonl", [case])
    return ours.parse(ours.output("equibid", "check", cases, "--json"))[0]


@pytest.mark.parametrize("mechanism", ours.MECHANISMS)
@pytest.mark.parametrize("kind", ["line-2", "fixed-2", "all-2", "fixed-3"])
def test_scip_reaches_the_known_gain_on_a_network(tmp_path, mechanism, kind):
    rows = ours.reference_networks(mechanism)
    row = next(row for row in rows if f"{kind}-buses" in row["case"]["name"])
    present = check(tmp_path, row["case"])["firms"][0]["profit"]
    model, known = exported(tmp_path, row["case"], 0), row["known"]
    assert_scip_reaches(model, present + known["gain"][0], known["first_best_welfare"])


@pytest.mark.parametrize("mechanism", ours.MECHANISMS)
@pytest.mark.parametrize("cost_plus", [False, True])
def test_scip_reaches_our_profit_with_fixed_slopes_and_no_buses(tmp_path, mechanism, cost_plus):
    case = ours.reference_fleets(mechanism, 1)[0]
    case["firms"] = [firm | {"fixed_slope": True, "cost_plus": cost_plus} for firm in case["firms"]]
    assert_scip_reaches_our_profit(tmp_path, case)


@pytest.mark.parametrize("limit", [0, None])
def test_scip_reaches_our_profit_where_a_line_is_closed_or_has_no_limit(tmp_path, limit):
    case = ours.reference_networks("sfsp")[0]["case"]
    case["lines"][0]["limit"] = limit
    case["firms"] = [firm | {"fixed_slope": True} for firm in case["firms"]]
    result, model = check(tmp_path, case), exported(tmp_path, case, 1)
    best = result["firms"][1]["best_response"]["profit"]
    assert_scip_reaches(model, best, result["first_best_welfare"])
    assert ("Assumed" in model.read_text()) == (limit == 0)


def test_the_name_of_a_bus_stays_in_its_comment(tmp_path):
    case = ours.reference_networks("ts-spot")[0]["case"]
    plain = exported(tmp_path, case, 0).read_text()
    renamed = json.loads(json.dumps(case).replace('"A"', r'"A; End \\ @BIN(a)"'))
    model = exported(tmp_path, renamed, 0).read_text()
    assert model == plain.replace('Bus 1 is "A"', 'Bus 1 is "A_ End _ _BIN(a)"') != plain


def with_fixed_slopes(case):
    firms = [
        own if own.get("price_taker") else own | {"fixed_slope": True} for own in case["firms"]
    ]
    return case | {"firms": firms}


def wind_row(mechanism, kind):
    """The first reference market of a kind: `fringe`, `owned`, `offered` or `network`."""
    return next(row for row in ours.reference_wind(mechanism) if kind in row["case"]["name"])


def assert_scip_reaches_our_profit(tmp_path, case, firm=0):
    result = check(tmp_path, case)
    best = result["firms"][firm]["best_response"]["profit"]
    assert_scip_reaches(exported(tmp_path, case, firm), best, result["first_best_welfare"])


@pytest.mark.parametrize("mechanism", ours.MECHANISMS)
@pytest.mark.parametrize("kind", ["fringe", "owned", "offered"])
def test_scip_reaches_our_profit_with_wind(tmp_path, mechanism, kind):
    assert_scip_reaches_our_profit(tmp_path, wind_row(mechanism, kind)["case"])


@pytest.mark.parametrize("mechanism", ours.MECHANISMS)
@pytest.mark.parametrize("kind", ["owned", "offered", "network"])
@pytest.mark.parametrize("has_cap", [False, True])
def test_scip_reaches_our_profit_with_wind_and_fixed_slopes(tmp_path, mechanism, kind, has_cap):
    row = wind_row(mechanism, kind)
    case = with_fixed_slopes(row["case"])
    if has_cap:
        case["price_cap"] = 0.95 * max(map(max, row["known"]["prices"]))
        case["firms"][0]["contract"] = 2
    assert_scip_reaches_our_profit(tmp_path, case)


def duopoly(mechanism, firm, rival=RIVAL):
    """Two firms in two scenarios."""
    scenarios = [{"theta": 0.4, "Y": 110}, {"theta": 0.6, "Y": 90}]
    return {"mechanism": mechanism, "Z": 1, "scenarios": scenarios, "firms": [firm, rival]}


@pytest.mark.parametrize("mechanism", ["ts-spot", "sfsp"])
@pytest.mark.parametrize("fixed_slope", [False, True])
def test_a_steep_offer_may_lie_far_below_the_price_in_a_calm(tmp_path, mechanism, fixed_slope):
    slopes = {"b": 0.01, "d": 50} if mechanism == "sfsp" else {"b": 50}
    firm = FARM | slopes | {"delta": 0.1, "a": 0, "fixed_slope": fixed_slope}
    assert_scip_reaches_our_profit(tmp_path, duopoly(mechanism, firm))


@pytest.mark.parametrize("mechanism", ["ts", "ts-spot"])
@pytest.mark.parametrize("is_own", [False, True])
def test_far_more_wind_may_be_sold_forward_than_ever_blows(tmp_path, mechanism, is_own):
    """Under `ts`, its owner then loses money whatever it offers."""
    farm = FARM | {"availability": [0, 0.05], "forward_availability": 1, "at_cost": True}
    firm = {"plants": [THERMAL, farm] if is_own else [THERMAL], "delta": 0.1, "a": 40, "b": 1}
    case = duopoly(mechanism, firm | {"fixed_slope": True})
    if not is_own:
        case["firms"].append({"plants": [farm], "delta": 0})
    assert_scip_reaches_our_profit(tmp_path, case)


@pytest.mark.parametrize("mechanism", ours.MECHANISMS)
def test_scip_reaches_our_profit_where_a_cap_rations_demand(tmp_path, mechanism):
    rival = RIVAL | {"capacity": 15}
    firm = THERMAL | {"delta": 0.1, "capacity": 40, "b": 0.5, "fixed_slope": True}
    case = duopoly(mechanism, firm, rival)
    assert_scip_reaches_our_profit(tmp_path, case | {"price_cap": 55})


def named_figures(case, result):
    """The figures of a clearing that the model bounds, by their names in it."""
    figures = {}
    for k, bus in enumerate(result.get("buses") or [result], 1):
        figures |= {f"p_{k}_{s}": price for s, price in enumerate(bus["p"], 1)}
        if bus.get("share", 0) > 0:
            figures |= {f"c_{k}_{s}": bought for s, bought in enumerate(bus["consumption"], 1)}
        if result["mechanism"] != "sfsp":
            figures[f"p_{k}_f"] = bus["f"]
    for i, firm in enumerate(result["firms"], 1):
        # A result's outputs include those of plants at cost, and the model's do not.
        if not any(plant.get("at_cost") for plant in case["firms"][i - 1].get("plants", [])):
            figures |= {f"y_{i}_{s}": firm["q"] + x for s, x in enumerate(firm["x"], 1)}
            figures[f"q_{i}"] = firm["q"]
    for number, line in enumerate(result.get("lines") or [], 1):
        if line.get("limit") is not None:
            figures |= {f"hi_flow_{number}_{s}": p for s, p in enumerate(line["shadow_price"], 1)}
    return figures


@pytest.mark.parametrize("mechanism", ours.MECHANISMS)
@pytest.mark.parametrize("rows", [ours.reference_networks, ours.reference_wind])
def test_the_bounds_admit_every_known_best_offer(tmp_path, mechanism, rows):
    for row in rows(mechanism):
        case = row["case"]
        for firm in (i for i, own in enumerate(case["firms"]) if not own.get("price_taker")):
            model = exported(tmp_path, case, firm).read_text()
            found = re.findall(r"^ (\S+) <= (\w+) <= (\S+)$", model, re.MULTILINE)
            bounds = {name: (float(low), float(high)) for low, name, high in found}
            firms = list(case["firms"])
            firms[firm] = firms[firm] | row["known"]["best"][firm]
            result = check(tmp_path, case | {"firms": firms})
            for name, value in named_figures(case, result).items():
                low, high = bounds[name]
                assert low - 1e-6 <= value <= high + 1e-6, (case["name"], firm, name)
