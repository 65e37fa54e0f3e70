"""Results. A pickle holds each as its line of JSON, whose keys outlive releases."""

from __future__ import annotations

import html
import os
import warnings
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, overload

from . import _native

if TYPE_CHECKING:
    from pandas import DataFrame

_SHOWN = 20
_COUNTS = ("case", "point", "rep", "cycle_period", "equilibria", "first_mover", "starts")


class Fields(dict[str, Any]):
    """A JSON object, whose keys are attributes too."""

    def __getattr__(self, name: str) -> Any:
        if name in self:
            return self[name]
        if name in type(self).__dict__.get("_OPTIONAL", ()):
            return None
        raise AttributeError(name)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]


class FirmResult(Fields):
    """One firm's offer, dispatch and profit, and `best_response` after `check` or a failure."""

    _OPTIONAL = (
        *("best_response", "capacity", "contract", "price_taker", "plants", "mix"),
        *("bus", "cost_plus", "fixed_slope", "availability", "forward_availability"),
        "network_rsi",
    )
    name: str | None
    bus: str | None
    cost_plus: bool | None
    fixed_slope: bool | None
    availability: list[float] | None
    forward_availability: float | None
    a: float
    b: float
    d: float
    q: float
    x: list[float]
    profit: float
    profit_by_scenario: list[float]
    loss_probability: float
    regret: float
    markup: float | None
    tie: bool
    kink: bool
    best_response: Fields | None
    rsi: float | None
    network_rsi: float | None
    plants: list[Fields] | None
    mix: list[Fields] | None


class Versus(Fields):
    """A result less that of the first mechanism. Keys that do not apply are None."""

    _OPTIONAL = (
        *("robust", "robust_ranking", "robust_welfare_range", "congestion_rent"),
        *("own_welfare", "other_welfare", "own_robust_welfare", "other_robust_welfare"),
    )
    mechanism: str
    ranking: str
    proven: bool
    welfare: float
    welfare_range: list[float]
    robust: bool | None
    robust_ranking: str | None
    robust_welfare_range: list[float] | None
    own_welfare: list[float] | None
    other_welfare: list[float] | None
    own_robust_welfare: list[float] | None
    other_robust_welfare: list[float] | None
    congestion_rent: float | None


class AllEquilibria(Fields):
    """What is proven of every pure-strategy equilibrium. `welfare` is None without bounds."""

    count: Literal["none", "one", "several", "unknown"]
    welfare: list[float] | None
    closed: bool


class BusResult(Fields):
    """One bus's prices and consumption. `Y` is None unless the bus has its own."""

    _OPTIONAL = ("Y", "price_change")
    name: str
    share: float
    Y: list[float] | None
    f: float
    p: list[float]
    consumption: list[float]
    price_change: float | None
    competitive_price: float


class LineResult(Fields):
    """One line's flow and shadow price in each scenario. `limit` is None if it has none."""

    _OPTIONAL = ("name", "limit")
    name: str | None
    from_bus: str
    to_bus: str
    reactance: float
    limit: float | None
    flow: list[float]
    shadow_price: list[float]
    binds: float


# Each kind of object, by a key that no other has.
_KINDS: dict[str, type[Fields]] = {
    "tie": FirmResult,
    "ranking": Versus,
    "closed": AllEquilibria,
    "consumption": BusResult,
    "flow": LineResult,
}


def _with_attributes(value: Any) -> Any:
    if isinstance(value, dict):
        kind = next((own for key, own in _KINDS.items() if key in value), Fields)
        return kind({key: _with_attributes(member) for key, member in value.items()})
    return [_with_attributes(item) for item in value] if isinstance(value, list) else value


def _table(headers: Sequence[str], rows: Iterable[Iterable[Any]]) -> str:
    def cell(value: Any) -> str:
        text = "" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)
        return f"<td>{html.escape(text)}</td>"

    head = "".join(f"<th>{html.escape(header)}</th>" for header in headers)
    body = "".join(f"<tr>{''.join(map(cell, row))}</tr>" for row in rows)
    return f"<table><tr>{head}</tr>{body}</table>"


class Result:
    """The result for one case under one mechanism. Its attributes are the keys of the JSON.

    Only a `status` of "equilibrium" or "mixed-equilibrium" is proven. Keys that do not apply,
    such as `error`, are None.
    """

    _OPTIONAL = frozenset(
        ("error", "verdict", "recorded", "differences", "point", "varied", "versus", "deviation")
        + ("cycle", "equilibria", "ranges", "trace", "cross_check", "load", "hours", "robust")
        + ("buses", "lines", "congestion_rent", "settings", "robust_welfare", "all_equilibria")
        + ("price_cap", "outcomes", "merged", "merger")
    )
    case: int
    name: str
    mechanism: str
    engine: str
    status: str
    robust: bool | None
    error: str | None
    regret: float
    regret_share: float | None
    tolerance: float
    settings: Fields | None
    robust_welfare: list[float] | None
    all_equilibria: AllEquilibria | None
    rep: int
    f: float
    p: list[float]
    welfare: float
    first_best_welfare: float
    efficiency: float | None
    consumer_surplus: float
    producer_profit: float
    competitive_price: float
    hhi: float | None
    curtailment: float
    unserved: float
    price_cap: float | None
    hours: float | None
    firms: list[FirmResult]
    buses: list[BusResult] | None
    lines: list[LineResult] | None
    congestion_rent: float | None
    merged: str | None
    merger: Fields | None
    outcomes: list[Fields] | None
    warnings: list[str]
    verdict: str | None
    varied: Fields | None
    versus: Versus | None

    def __init__(self, line: str, run: tuple[Mapping[str, Any] | Sequence[str], Sequence[str]]):
        """Results are made by `solve` and its kin. This opens a pickle, and proves its offers."""
        options, inputs = run
        self._record = _native.Record(line, options)
        self._inputs = tuple(inputs)

    @classmethod
    def _of(cls, record: _native.Record, inputs: tuple[str, ...]) -> Result:
        """`inputs` are the files that the run read, which are never written over."""
        result = cls.__new__(cls)
        result._record = record
        result._inputs = inputs
        return result

    def __reduce__(self) -> tuple[Any, ...]:
        line, options = self._record.store()
        return Result, (line, (options, self._inputs))

    @cached_property
    def _fields(self) -> Fields:
        fields: Fields = _with_attributes(self.to_dict())
        return fields

    def __getattr__(self, name: str) -> Any:
        if not name.startswith("_") and (name in self._fields or name in self._OPTIONAL):
            return self._fields.get(name)
        raise AttributeError(f"a result has no {name!r}")

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._fields]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Result) and self._fields == other._fields

    def __repr__(self) -> str:
        return f"<Result {self.name!r} ({self.mechanism}): {self.status}>"

    def to_dict(self) -> dict[str, Any]:
        """The result as `equibid solve --json` gives it."""
        return self._record.fields()

    def to_pandas(self) -> DataFrame:
        """A table of one row. See `Results.to_pandas`."""
        return Results([self]).to_pandas()

    def write(
        self,
        path: str | os.PathLike[str],
        *,
        plot: str | None = None,
        columns: str | Sequence[str] = (),
        label: Mapping[str, str] | None = None,
    ) -> None:
        """Writes the result. See `Results.write`."""
        Results([self]).write(path, plot=plot, columns=columns, label=label)

    def plot(self) -> str:
        """The offers against true marginal cost and each scenario's demand, as SVG.

        Where a line binds, or a bus has its own Y, it is the drawing of the network.
        """
        return self._record.offer_plot()

    def _repr_html_(self) -> str:
        keys = ("name", "a", "b", "d", "q", "profit", "regret")
        firms = _table(keys, ([firm[key] for key in keys] for firm in self.firms))
        keys_of_mix = ("probability", "a", "b", "d")
        chances = [
            [firm.name or number, *(chance[key] for key in keys_of_mix)]
            for number, firm in enumerate(self.firms, 1)
            for chance in firm.mix or ()
        ]
        firms += _table(("mix of", *keys_of_mix), chances) if chances else ""
        title = f"<b>{html.escape(self.name)}</b> ({self.mechanism}): {self.status}"
        remarks = "".join(
            f"<p>{html.escape(text)}</p>" for text in [self.error, *self.warnings] if text
        )
        return f"<div><p>{title}</p>{remarks}{firms}{self.plot()}</div>"


class Results(Sequence[Result]):
    """Results in input order. `Results(...)` takes any of them, and `+` joins two."""

    def __init__(self, results: Iterable[Result] = ()) -> None:
        self._results = list(results)

    def __reduce__(self) -> tuple[Any, ...]:
        return Results, (self._results,)

    @overload
    def __getitem__(self, index: int) -> Result: ...
    @overload
    def __getitem__(self, index: slice) -> Results: ...
    def __getitem__(self, index: int | slice) -> Result | Results:
        return Results(self._results[index]) if isinstance(index, slice) else self._results[index]

    def __len__(self) -> int:
        return len(self._results)

    def __add__(self, other: Iterable[Result]) -> Results:
        return Results([*self, *other])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Results) and self._results == other._results

    def __repr__(self) -> str:
        counts = Counter(result._record.status for result in self).most_common()
        return f"<Results: {', '.join(f'{count} {status}' for status, count in counts) or 'none'}>"

    def _records(self) -> list[_native.Record]:
        return [result._record for result in self._results]

    def to_pandas(self) -> DataFrame:
        """A row for each result, with the columns of the CSV output. It needs pandas."""
        try:
            import pandas
        except ImportError as error:
            raise ImportError("to_pandas needs pandas: pip install pandas") from error
        import numpy

        columns = {
            name: numpy.frombuffer(cells) if isinstance(cells, bytearray) else cells
            for name, cells in _native.table(self._records())
        }
        counts = dict.fromkeys((name for name in _COUNTS if name in columns), "Int64")
        return pandas.DataFrame(columns).astype(counts)

    def write(
        self,
        path: str | os.PathLike[str],
        *,
        plot: str | None = None,
        columns: str | Sequence[str] = (),
        label: Mapping[str, str] | None = None,
    ) -> None:
        """Writes .xlsx, .csv, .jsonl or .html, a figure as .pdf or .svg, or a table as .tex.

        `plot` is the key that a figure draws, and `columns` are those that a table shows. `label`
        gives your words for parameters, keys and designs, as in `{"welfare": "Welfare ($/h)"}`.
        The file is written whole or not at all, and never over an input.
        """
        inputs = {file for result in self._results for file in result._inputs}
        keys = columns.split(",") if isinstance(columns, str) else list(columns)
        labels = list((label or {}).items())
        for warning in _native.write(self._records(), path, list(inputs), plot, keys, labels):
            warnings.warn(warning, stacklevel=2)

    def conclusion(self) -> str:
        """Which design is better, and a series' totals, in sentences."""
        return "\n".join(_native.conclusion(self._records()))

    def _repr_html_(self) -> str:
        shown = self[:_SHOWN]
        keys = ["name", "varied", "mechanism", "status", "robust", "verdict"]
        keys += ["regret", "f", "welfare"]
        keys = [key for key in keys if any(getattr(result, key) is not None for result in shown)]
        table = _table(keys, ([getattr(result, key) for key in keys] for result in shown))
        first = self[0]._repr_html_() if self else ""
        summary = html.escape(f"{repr(self)[1:-1]}. {self.conclusion()}")
        return f"<div><p>{summary}</p>{table}{first}</div>"
