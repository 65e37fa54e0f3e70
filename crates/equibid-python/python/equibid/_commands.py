"""The commands, as functions."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, TypedDict, overload

from . import _native
from ._cases import Case
from ._results import Result, Results

if TYPE_CHECKING:
    from pandas import DataFrame
    from typing_extensions import Unpack

    Path = str | os.PathLike[str]
    One = Case | Mapping[str, Any]
    Source = One | Path | DataFrame | Iterable[One]
    Table = Path | DataFrame


class ReadOptions(TypedDict, total=False):
    """`cases` is like "3-7,12", or numbers counted from 1. `sheet` holds the case rows."""

    cases: str | int | Iterable[int] | None
    sheet: str | None


class CheckOptions(ReadOptions, total=False):
    """The flags of `equibid check`."""

    tolerance: float | None
    robust: bool
    mixed: bool
    mixed_tolerance: float | None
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
    range: bool | None
    no_range: bool
    no_mixed: bool
    all_equilibria: bool
    starts: int
    seed: int
    no_candidate: bool
    trace: bool


def _columns(table: Any) -> list[list[Any]]:
    """A DataFrame's columns, each with its header first.

    An index counts if it has a name or several levels, except a level that is a column too.
    """
    index = table.index
    levels = []
    if any(index.names) or index.nlevels > 1:
        for level, name in enumerate(index.names):
            values = index.get_level_values(level).to_series(index=index)
            if not any(own == name and column.equals(values) for own, column in table.items()):
                levels.append((f"level_{level}" if name is None else name, values))
    return [
        [name, *column.astype(object).where(column.notna(), None)]
        for name, column in [*levels, *table.items()]
    ]


def _listing(table: Any) -> list[list[Any]]:
    """As `_columns`, for rows that are plants or periods, whose names may be the index."""
    index = table.index
    is_labelled = not any(index.names) and index.dtype.kind in "OMUT"
    has_names = {"name", "period"} & {str(name).lower() for name in table.columns}
    if not is_labelled or has_names:
        return _columns(table)
    if index.nlevels == 1:
        return _columns(table.rename_axis("name"))
    return [["name", *(" ".join(map(str, labels)) for labels in index)], *_columns(table)]


def _is_book(source: Any) -> bool:
    """Whether it holds the sheets of a workbook by name, as `pandas.read_excel` can give them."""
    if not isinstance(source, Mapping):
        return False
    has_tables = any(hasattr(sheet, "columns") for sheet in source.values())
    return has_tables and "market" in {str(name).lower() for name in source}


def _sheet(sheet: Any) -> list[list[Any]]:
    return [list(item) for item in sheet.items()] if isinstance(sheet, Mapping) else _listing(sheet)


def _source(source: Any) -> Any:
    """A source as the native module takes it."""
    if isinstance(source, str | os.PathLike):
        return source
    if hasattr(source, "columns"):
        return {"columns": _columns(source)}
    if _is_book(source):
        return {"sheets": [(str(name), _sheet(sheet)) for name, sheet in source.items()]}
    cases = [source] if isinstance(source, Case | Mapping) else source
    return {"cases": [_expanded(case) for case in cases]}


def _expanded(case: Any) -> Any:
    return case.to_dict() if isinstance(case, Case) else case


def _checked(options: Mapping[str, Any], known: type) -> dict[str, Any]:
    if unknown := options.keys() - known.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    return dict(options)


def _warn(sentences: list[str], level: int) -> None:
    for sentence in sentences:
        warnings.warn(sentence, stacklevel=level)


def _run(task: str, source: Any, options: Mapping[str, Any], known: type, **more: Any) -> Results:
    records, remarks = _native.run(
        _source(source), _checked(options, known) | more | {"task": task}
    )
    _warn(remarks, level=4)
    files = (source, more.get("against"))
    inputs = tuple(os.path.abspath(file) for file in files if isinstance(file, str | os.PathLike))
    return Results(Result._of(record, inputs) for record in records)


def _one_or_all(source: Any, results: Results) -> Result | Results:
    if not isinstance(source, Case | Mapping) or _is_book(source) or len(results) != 1:
        return results
    if results[0].error:
        raise _native.InputError(results[0].error)
    return results[0]


def read(
    source: Source, *, mechanism: str | None = None, **options: Unpack[ReadOptions]
) -> list[Case]:
    """The cases of a file in any layout, of dicts in the JSON form, or of a DataFrame of case rows.

    Raises `InputError` if any is invalid. Results give their final offers and mixes. A LINGO
    workbook's precision and maxRep, and a result's tolerance and hours, are no part of a case:
    give `solve` or `check` the path to have them used.
    """
    given = _checked(options, ReadOptions) | {"mechanism": mechanism}
    cases, remarks = _native.read(_source(source), given)
    _warn(remarks, level=3)
    return [Case.from_dict(case) for case in cases]


def import_fleet(
    fleet: Table,
    output: Path,
    *,
    load: Table | None = None,
    elasticity: float | None = None,
    delta: float | None = None,
    b: float | None = None,
    owners: Literal["area", "unit"] | None = None,
    column: Mapping[str, str] | Iterable[str] | None = None,
    network: bool = False,
    buses: Table | None = None,
    lines: Table | None = None,
    cost_plus: bool = False,
    fixed_slope: bool = False,
    availability: Table | None = None,
    actual_availability: Table | None = None,
    where: str | Iterable[str] | None = None,
    sheet: Mapping[str, str] | Iterable[str] | None = None,
) -> list[str]:
    """Writes the workbook `output`, as `equibid import` does, and says what it assumed.

    `fleet` is a table of plants, a MATPOWER case or a folder that PyPSA exported. Tables are paths
    or DataFrames. `column` says what fields are, as in `{"alpha": "heat_rate*fuel_price"}` or
    `["lines.limit=Fmax"]`. `where` keeps rows, as in `"area=EAST"` or a list of such conditions.
    `sheet` names the sheets of tables, as in `{"plants": "Units"}`.
    `network` keeps a MATPOWER case's buses and lines; `buses` and `lines` are tables of them.
    `cost_plus` and `fixed_slope` hold for every firm.
    `availability` and `actual_availability` are tables with a time, and a column a plant.
    """

    def table(source: Any) -> Any:
        return {"columns": _listing(source)} if hasattr(source, "columns") else source

    options: dict[str, Any] = {"elasticity": elasticity, "delta": delta, "b": b, "owners": owners}
    options.update(network=network, buses=table(buses), lines=table(lines))
    options.update(cost_plus=cost_plus, fixed_slope=fixed_slope)
    options.update(availability=table(availability), actual_availability=table(actual_availability))
    options["where"] = [where] if isinstance(where, str) else list(() if where is None else where)
    for name, pairs in (("column", column), ("sheet", sheet)):
        if isinstance(pairs, Mapping):
            options[name] = [(key, str(value)) for key, value in pairs.items()]
        elif pairs is not None:
            texts = [pairs] if isinstance(pairs, str) else pairs
            options[name] = [tuple(text.split("=", 1)) for text in texts]
    return _native.import_fleet(table(fleet), table(load), output, options)


def example(name: str = "duopoly") -> list[Case]:
    """The cases of a built-in example, as `equibid example` lists them."""
    return [Case.from_dict(case) for case in _native.example(name)]


@overload
def solve(  # type: ignore[overload-overlap]
    source: One, *, mechanism: str | None = None, **options: Unpack[SolveOptions]
) -> Result: ...
@overload
def solve(
    source: Source,
    *,
    mechanism: str | Iterable[str] | None = None,
    merge: str | Iterable[str | int] | None = None,
    **options: Unpack[SolveOptions],
) -> Results: ...
def solve(
    source: Source,
    *,
    mechanism: str | Iterable[str] | None = None,
    merge: str | Iterable[str | int] | None = None,
    **options: Unpack[SolveOptions],
) -> Result | Results:
    """Finds an equilibrium of every case, on all cores.

    `source` is a `Case`, a dict in the JSON form, a list of those, a DataFrame of case rows, a
    dict of DataFrames that stand for a workbook's sheets, or a path. The options are the flags of
    `equibid solve`. One case under one mechanism gives a `Result`, or raises `InputError` if it
    is invalid. Anything else gives `Results`, in which an invalid case has that status and an
    `error`. With `merge`, like "A+B" or ["A", 3], each case is solved as it is and then with
    those firms as one.
    """
    results = _run("solve", source, options, SolveOptions, mechanism=mechanism, merge=merge)
    return _one_or_all(source, results)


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

    It takes and returns what `solve` does. A stored result is judged to its own `tolerance`,
    unless a keyword gives another.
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
    """Solves, and gives each result a `verdict` on the recorded one.

    That is in the workbook's OUT_WNN sheet, or in columns such as `q1` and `welfare` beside case
    rows. `against` is the workbook with that sheet, if it is not `source`.
    """
    flags = {"against": against, "mechanism": mechanism, "rtol": rtol}
    return _run("compare", source, options, SolveOptions, **flags)


@dataclass(frozen=True)
class Rerun:
    """What came of repeating a run. It is true if every figure came out the same."""

    differing: int
    differences: list[str]
    conclusion: str

    @property
    def is_same(self) -> bool:
        return self.differing == 0

    def __bool__(self) -> bool:
        return self.is_same


def rerun(path: Path) -> Rerun:
    """Repeats a run from its workbook of results alone, and compares every figure.

    `differences` names the first 1,000 that differ. Raises `InputError` if the workbook does not
    record a run that can be repeated.
    """
    differing, differences, conclusion, remarks = _native.rerun(path)
    _warn(remarks, level=3)
    return Rerun(differing, differences, conclusion)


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
    more = {"vary": list(vary.items()), "mechanism": mechanism, "shard": shard}
    return _run("solve", source, options, SolveOptions, **more)
