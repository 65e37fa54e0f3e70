"""Results on a network, from Python."""

import json
import pickle

import pytest

import equibid

[TOWNS] = equibid.example("two-towns")


def test_a_full_line_earns_its_limit_times_the_gap_in_prices():
    result = equibid.solve(TOWNS, mechanism="ts-spot")
    (north, south), [line] = result.buses, result.lines
    gaps = [high - low for low, high in zip(north.p, south.p, strict=True)]
    assert line.flow == pytest.approx([line.limit] * 2)
    assert line.shadow_price == pytest.approx(gaps)
    assert result.congestion_rent == pytest.approx(line.limit * sum(gaps) / 2)
    assert (result.firms[1].bus, result.firms[1].fixed_slope) == ("south", True)
    assert (north.Y, line.name) == (None, None)
    assert "south" in result.plot()


def test_a_sweep_of_a_limit_pickles_and_has_its_columns():
    results = equibid.sweep(TOWNS, {"limit1": [5, 100]}, mechanism=["ts", "sfsp"])
    for before, after in zip(results, pickle.loads(pickle.dumps(results)), strict=True):
        assert (after.buses, after.lines) == (before.buses, before.lines)
        assert after.versus == before.versus
    table = results.to_pandas()
    assert list(table["bus1"]) == ["north"] * 4
    assert [json.loads(cell)[0]["limit"] for cell in table["lines"]] == [5, 5, 100, 100]
    assert table["congestion_rent_gain"][1] == results[1].versus.congestion_rent


def test_a_result_without_a_network_has_none():
    result = equibid.solve(equibid.example("duopoly")[0])
    assert (result.buses, result.lines, result.congestion_rent) == (None, None, None)
    assert not {"buses", "bus1", "congestion_rent"} & set(result.to_pandas().columns)
