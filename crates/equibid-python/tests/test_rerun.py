"""A workbook that Python wrote is repeated, and the user's own columns stay with their results."""

import pickle
from pathlib import Path

import pandas
import pytest

import equibid


def cases() -> pandas.DataFrame:
    inputs = {"Z": 1, "alpha": 50, "beta": 1, "delta1": 0.5, "delta2": 0.5, "theta": 0.5}
    return pandas.DataFrame(inputs | {"Y1": 100, "Y2": 150, "b": [1, 3], "group": ["low", "high"]})


def test_a_run_is_repeated_unless_its_results_were_pickled(tmp_path: Path) -> None:
    with pytest.warns(UserWarning, match="group"):
        results = equibid.sweep(cases(), {"Z": [1, 2]}, mechanism=["ts", "sfsp"])
    results[2:].write(tmp_path / "out.xlsx")
    again = equibid.rerun(tmp_path / "out.xlsx")
    assert again and not again.differences and "6 results" in again.conclusion

    opened = pickle.loads(pickle.dumps(results))
    assert list(opened.to_pandas()["group"]) == ["low"] * 4 + ["high"] * 4
    opened.write(tmp_path / "out.xlsx")
    with pytest.raises(equibid.InputError, match="stored and opened again"):
        equibid.rerun(tmp_path / "out.xlsx")


def test_results_beside_the_rows_of_a_data_frame_are_judged() -> None:
    with pytest.warns(UserWarning):
        results = equibid.compare(cases().assign(f=[84.307, 80]), mechanism="ts")
    assert [result.verdict for result in results] == ["match", "unconfirmed"]
    assert pickle.loads(pickle.dumps(results)) == results
