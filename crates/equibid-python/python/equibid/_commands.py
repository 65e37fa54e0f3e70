"""The commands, as functions. Each turns its arguments into a command line."""

from __future__ import annotations

import json
import math
import os
import warnings
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, Literal, TypedDict, overload

from . import _native
from ._cases import Case
from ._results import Result, Results, Run

if TYPE_CHECKING:
    from pandas import DataFrame
    from typing_extensions import Unpack

    Path = str | os.PathLike[str]
    One = Case | Mapping[str, Any]
    Source = One | Path | DataFrame | Iterable[One]


class ReadOptions(TypedDict, total=False):
    """`cases` is like "3-7,12", or numbers counted from 1. `sheet` holds the case rows."""

    cases: str | int | Iterable[int] | None
    sheet: str | None


class CheckOptions(ReadOptions, total=False):
    """The flags of `equibid check`."""

    tolerance: float | None
    threads: int | None
    engine: Literal["exact", "big-m"]
    big_m: float | None
    time_limit: float | None
    cross_check: bool


class SolveOptions(CheckOptions, total=False):
    """The flags of `equibid solve`."""

    method: Literal["auto", "plain"]
    precision: float | None
    max_rep: int | None
    effort: float
    starts: int
    seed: int
    no_candidate: bool
    trace: bool


def _plain(value: Any) -> Any:
    """A value as JSON can hold it, whatever numeric types it came in."""
    if isinstance(value, Case):
        value = value.to_dict()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, str | bool) or value is None:
        return value
    if isinstance(value, Real):
        return float(value) if math.isfinite(value) else str(value)
    return [_plain(item) for item in value] if isinstance(value, Iterable) else str(value)


def _text(value: Any) -> str:
    """A value as a flag takes it."""
    if isinstance(value, str | os.PathLike):
        return str(os.fspath(value))
    if isinstance(value, Iterable):
        return ",".join(map(_text, value))
    return str(int(value)) if isinstance(value, Integral) else repr(float(value))


def _command(
    name: str, source: Any, options: Mapping[str, Any], known: type, **flags: Any
) -> tuple[list[str], str | None]:
    """The command line, and the text that stands in for its file, if the source is no path."""
    if unknown := options.keys() - known.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    arguments = [name]
    for key, value in {**options, **flags}.items():
        flag = "--" + key.replace("_", "-")
        if key == "vary":
            arguments += [f"{flag}={axis}={_text(values)}" for axis, values in value.items()]
        elif value is not None and value is not False:
            arguments.append(flag if value is True else f"{flag}={_text(value)}")
    if isinstance(source, str | os.PathLike):
        return [*arguments, "--", _text(source)], None
    if hasattr(source, "to_csv"):
        return [*arguments, "DataFrame"], source.to_csv(index=any(source.index.names))
    cases = [source] if isinstance(source, Case | Mapping) else source
    return [*arguments, "input"], "\n".join(json.dumps(_plain(case)) for case in cases)


def _warn(sentences: list[str], level: int) -> None:
    for sentence in sentences:
        warnings.warn(sentence, stacklevel=level)


def _run(name: str, source: Any, options: Mapping[str, Any], known: type, **flags: Any) -> Results:
    arguments, text = _command(name, source, options, known, **flags)
    lines, remarks = _native.run(arguments, text)
    _warn(remarks, level=4)
    files = [source if text is None else None, flags.get("against")]
    run = Run(tuple(arguments), tuple(os.path.abspath(file) for file in files if file))
    return Results(Result(line, run) for line in lines)


def _one_or_all(source: Any, results: Results) -> Result | Results:
    if not isinstance(source, Case | Mapping) or len(results) != 1:
        return results
    if results[0].error:
        raise _native.InputError(results[0].error)
    return results[0]


def _cases(text: str) -> list[Case]:
    cases = json.loads(text)
    return [Case.from_dict(case) for case in (cases if isinstance(cases, list) else [cases])]


def read(
    source: Source, *, mechanism: str | None = None, **options: Unpack[ReadOptions]
) -> list[Case]:
    """The cases of a file in any layout, of dicts in the JSON form, or of a DataFrame of case rows.

    Raises `InputError` if any is invalid. A LINGO workbook's precision and maxRep are no part of
    a case: give `solve` the path to have them used.
    """
    text, remarks = _native.read(
        *_command("check", source, options, ReadOptions, mechanism=mechanism)
    )
    _warn(remarks, level=3)
    return _cases(text)


def example(name: str = "duopoly") -> list[Case]:
    """The cases of a built-in example, as `equibid example` lists them."""
    return _cases(_native.example(name))


@overload
def solve(  # type: ignore[overload-overlap]
    source: One, *, mechanism: str | None = None, **options: Unpack[SolveOptions]
) -> Result: ...
@overload
def solve(
    source: Source, *, mechanism: str | Iterable[str] | None = None, **options: Unpack[SolveOptions]
) -> Results: ...
def solve(
    source: Source, *, mechanism: str | Iterable[str] | None = None, **options: Unpack[SolveOptions]
) -> Result | Results:
    """Finds an equilibrium of every case, on all cores.

    `source` is a `Case`, a dict in the JSON form, a list of those, a DataFrame of case rows, or a
    path. The options are the flags of `equibid solve`. One case under one mechanism gives a
    `Result`, or raises `InputError` if it is invalid. Anything else gives `Results`, in which an
    invalid case has that status and an `error`.
    """
    return _one_or_all(source, _run("solve", source, options, SolveOptions, mechanism=mechanism))


@overload
def check(  # type: ignore[overload-overlap]
    source: One, *, mechanism: str | None = None, **options: Unpack[CheckOptions]
) -> Result: ...
@overload
def check(
    source: Source, *, mechanism: str | Iterable[str] | None = None, **options: Unpack[CheckOptions]
) -> Results: ...
def check(
    source: Source, *, mechanism: str | Iterable[str] | None = None, **options: Unpack[CheckOptions]
) -> Result | Results:
    """Takes each case's offers as they are, and gives every firm's best response and regret.

    It takes and returns what `solve` does.
    """
    return _one_or_all(source, _run("check", source, options, CheckOptions, mechanism=mechanism))


def compare(
    source: Source,
    against: Path | None = None,
    *,
    mechanism: str | None = None,
    rtol: float | None = None,
    **options: Unpack[SolveOptions],
) -> Results:
    """Solves, and gives each result a `verdict` on what the workbook's OUT_WNN sheet records.

    `against` is the workbook with that sheet, if it is not `source`.
    """
    flags = {"against": against, "mechanism": mechanism, "rtol": rtol}
    return _run("compare", source, options, SolveOptions, **flags)


def sweep(
    source: Source,
    vary: Mapping[str, str | Iterable[float]],
    *,
    mechanism: str | Iterable[str] | None = None,
    shard: tuple[int, int] | None = None,
    **options: Unpack[SolveOptions],
) -> Results:
    """Solves every case at every point of a grid, with the last parameter changing fastest.

    `vary` is like `{"b": [0.1, 1, 2], "alpha2": "40:90:11"}`. `shard=(k, n)` takes the kth of n
    equal runs of the points, counted from 1.
    """
    part = shard and f"{shard[0]}/{shard[1]}"
    return _run("sweep", source, options, SolveOptions, vary=vary, mechanism=mechanism, shard=part)
