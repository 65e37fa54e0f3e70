"""Writes the pickles of this folder. It was run in the folder above, with the wheel of 44e1b59."""

import pickle
from pathlib import Path

import equibid

DUOPOLY = "cases/duopoly.json"
MADE = {
    "cases": equibid.read("cases/rows.csv"),
    "solve": equibid.solve("cases/rows.csv", mechanism=["ts", "sfsp"]),
    "check": equibid.check(DUOPOLY, cross_check=True),
    "trace": equibid.solve(DUOPOLY, trace=True),
    "starts": equibid.solve("cases/lingo.xlsx", cases=3, starts=3),
    "invalid": equibid.solve("cases/awkward.csv"),
    "failed": equibid.solve(DUOPOLY, method="plain", max_rep=1),
    "cycle": equibid.solve("cases/cycle.json", method="plain"),
    "compare": equibid.compare("results/lingo.xlsx"),
    "differs": equibid.compare("results/lingo.xlsx", cases=2, method="plain", max_rep=1),
    "sweep": equibid.sweep(DUOPOLY, {"b": [1, 3]}, mechanism=["ts", "sfsp"]),
    "loose": equibid.solve(DUOPOLY, method="plain", max_rep=1, tolerance=0.01, engine="big-m"),
    "one": equibid.solve(equibid.read(DUOPOLY)[0]),
}
for name, made in MADE.items():
    Path(f"pickles/{name}.pickle").write_bytes(pickle.dumps(made))
