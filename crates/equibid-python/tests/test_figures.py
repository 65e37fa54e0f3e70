"""Figures, with the user's key and labels."""

import pytest

import equibid


def test_write_draws_a_key_under_its_label(tmp_path):
    results = equibid.solve(equibid.example("duopoly"), mechanism=["ts", "sfsp"])
    results.write(tmp_path / "a.svg", plot="f", label={"f": "Preis (€)", "ts": "today"})
    svg = (tmp_path / "a.svg").read_text(encoding="utf-8")
    assert all(f">{words}<" in svg for words in ("Preis (€)", "today", f"{results[0].f:.5g}"))
    results[0].write(tmp_path / "a.pdf")
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")
    with pytest.raises(equibid.InputError, match="no key `welfar`"):
        results.write(tmp_path / "b.pdf", plot="welfar")
    with pytest.warns(UserWarning, match="plot= has no effect"):
        results.write(tmp_path / "a.csv", plot="f")
