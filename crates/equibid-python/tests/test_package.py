import doctest
import json
import pickle
import re
import shutil
import signal
import subprocess
import sys
import threading
from dataclasses import replace
from pathlib import Path

import numpy
import pandas
import pytest
from distributed import Client, LocalCluster

import equibid

HERE = Path(__file__).parent
ROOT = HERE.parents[2]
TS1 = ROOT / "data/reference/TS1.xls"
CASE = equibid.example("symmetric")[0]


def command(*arguments):
    """Runs the command that the wheel installs."""
    program = shutil.which("equibid", path=Path(sys.executable).parent)
    return subprocess.run([program, *map(str, arguments)], capture_output=True, text=True)


def test_the_docstring_and_the_manual(tmp_path, monkeypatch):
    assert doctest.testmod(equibid) == (0, 4)
    monkeypatch.chdir(tmp_path)
    shutil.copy(TS1, tmp_path)
    page = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    exec(re.search("```python\n(.*?)```", page, re.DOTALL)[1], {})
    assert (tmp_path / "report.html").exists()


def test_every_kind_of_source_gives_the_worked_example(tmp_path):
    row = {"Z": 1, "alpha1": 50, "alpha2": 50, "beta": 1, "delta": 0.5, "theta": 0.5}
    frame = pandas.DataFrame([row | {"Y1": 100, "Y2": 150, "alpha3": None}])
    (tmp_path / "-case.json").write_text(json.dumps(CASE.to_dict()))
    typed = replace(CASE, Z=numpy.int64(1), firms=(equibid.Firm(numpy.float32(50), 1, 0.5),) * 2)
    results = [equibid.solve(source) for source in (CASE, CASE.to_dict(), typed)]
    for source in (frame, tmp_path / "-case.json", [CASE]):
        results += equibid.solve(source, mechanism="ts")
    assert [result.firms[1].profit for result in results] == pytest.approx([542.258941] * 6)
    assert equibid.read(tmp_path / "-case.json") == [CASE]


def test_results_are_the_command_s():
    for name, function in [
        ("solve", equibid.solve),
        ("check", equibid.check),
        ("compare", equibid.compare),
    ]:
        lines = command(name, TS1, "--json", "--cases", "2,4,9").stdout.splitlines()
        results = function(TS1, cases=[2, 4, 9])
        assert [result.to_dict() for result in results] == list(map(json.loads, lines))
    assert [result.verdict for result in results][:2] == ["match", "not-an-equilibrium"]
    assert equibid.check(CASE, engine="big-m").firms[0].best_response.b == pytest.approx(2)


@pytest.mark.parametrize(
    ("arguments", "make"),
    [
        (["solve", "--starts=3", "--trace"], lambda: equibid.solve(TS1, starts=3, trace=True)),
        (["solve", "--method=plain"], lambda: equibid.solve(TS1, method="plain")),
        (["check", "--engine=big-m"], lambda: equibid.check(TS1, engine="big-m")),
        (["compare"], lambda: equibid.compare(TS1)),
        (
            ["sweep", "--vary=Z=0,1", "--mechanism=ts,sfsp"],
            lambda: equibid.sweep(TS1, {"Z": [0, 1]}, mechanism=["ts", "sfsp"]),
        ),
    ],
)
def test_a_pickled_result_writes_what_the_command_writes(tmp_path, arguments, make):
    command(arguments[0], TS1, *arguments[1:], "-o", tmp_path / "a.csv")
    results = pickle.loads(pickle.dumps(make()))
    for name in ("b.csv", "b.xlsx", "b.html", "b.jsonl"):
        results.write(tmp_path / name)
    theirs, ours = (pandas.read_csv(tmp_path / name) for name in ("a.csv", "b.csv"))
    # A hint names an option as its user would type it.
    theirs = theirs.replace({"warnings": {"--mixed ": "mixed=True "}}, regex=True)
    pandas.testing.assert_frame_equal(ours, theirs)
    assert list(results.to_pandas().welfare.dropna()) == list(theirs.welfare.dropna())
    assert len((tmp_path / "b.jsonl").read_text().splitlines()) == len(results)


def test_a_pickle_cannot_claim_an_equilibrium_or_a_regret():
    stored = pickle.dumps(equibid.check(CASE), protocol=0)
    forged = pickle.loads(stored.replace(b'"not-an-equilibrium"', b'"equilibrium"'))
    assert forged.status == "not-an-equilibrium" and "not proven" in forged.warnings[0]
    forged = pickle.loads(re.sub(rb'"regret":[^,]*', b'"regret":0', stored))
    assert forged.regret == equibid.check(CASE).regret > 40


def test_errors_have_the_command_s_messages(tmp_path):
    with pytest.raises(equibid.InputError) as raised:
        equibid.solve(tmp_path / "absent.xlsx")
    assert command("solve", tmp_path / "absent.xlsx").stderr == f"error: {raised.value}\n"
    for bad, words in [
        (lambda: equibid.solve(replace(CASE, Z=-1)), "Z is -1"),
        (lambda: equibid.read(replace(CASE, Z=float("nan"))), "not a number"),
        (lambda: equibid.solve(CASE, mechanism="pool"), "use ts, ts-spot or sfsp"),
        (lambda: equibid.sweep(CASE, {"gamma": [1]}), "cannot be varied"),
        (lambda: equibid.solve(CASE).write(tmp_path / "out.doc"), "out.doc"),
    ]:
        with pytest.raises(ValueError, match=words):
            bad()
    with pytest.raises(TypeError, match="tolerence"):
        equibid.solve(CASE, tolerence=1e-6)
    assert [result.status for result in equibid.solve([replace(CASE, Z=0), CASE])] == [
        "invalid",
        "equilibrium",
    ]
    (tmp_path / "in.jsonl").write_text(json.dumps(CASE.to_dict()))
    with pytest.raises(equibid.InputError, match="never overwritten"):
        equibid.solve(tmp_path / "in.jsonl").write(tmp_path / "in.jsonl")


def test_the_notebook_view_has_the_plot_and_escapes_names():
    named = replace(CASE, name="<b>x", firms=[replace(firm, name="<i>") for firm in CASE.firms])
    for view in (equibid.solve(named)._repr_html_(), equibid.solve([named])._repr_html_()):
        assert "<svg" in view and "true marginal cost" in view
        assert "<b>x" not in view and "<i>" not in view


def test_other_threads_run_during_a_solve_and_ctrl_c_ends_it():
    """The timer can fire only if the GIL is free, and the sweep would otherwise take days."""
    # A job in the background of a script starts with Ctrl-C ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        equibid.sweep(CASE, {"Z": "1:2:100000", "alpha": "20:40:100000"}, starts=50)
    assert equibid.solve(CASE).status == "equilibrium"


def test_pandas_is_optional():
    script = (
        "import sys; sys.modules['pandas'] = None; import equibid as e; r = e.solve(e.example())"
    )
    done = subprocess.run(
        [sys.executable, "-c", script + "; r.to_pandas()"], capture_output=True, text=True
    )
    assert done.stderr.endswith("ImportError: to_pandas needs pandas: pip install pandas\n")


def test_a_sweep_on_dask_has_the_rows_of_one_process():
    grid, options = {"alpha2": "30:90:40", "b": [0.5, 2]}, {"mechanism": ["ts", "sfsp"]}
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with cluster, Client(cluster) as client:
        shards = [
            client.submit(equibid.sweep, CASE, grid, shard=(k, 5), threads=1, **options)
            for k in range(1, 6)
        ]
        joined = sum(client.gather(shards), equibid.Results())
    whole = equibid.sweep(CASE, grid, **options)
    assert joined == whole and len(whole) == 160
    pandas.testing.assert_frame_equal(joined.to_pandas(), whole.to_pandas())


def test_the_example_script(tmp_path):
    script = HERE.parent / "examples/two_designs.py"
    done = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, text=True)
    # The worked example: (2010.508670 − 1983.808328) / 2053.571429.
    assert re.search(r"^50\.0 +\S+ +1\.30 ", done.stdout, re.MULTILINE), done.stderr
    assert (tmp_path / "two-designs.html").exists()
