"""Cases, under the paper's symbols. They are checked when they are solved."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

# The keys that take a firm beyond the paper's model, and the values at which they change nothing.
_EXTENSIONS = {
    "capacity": None,
    "plants": None,
    "contract": 0,
    "price_taker": False,
    "mix": None,
    "bus": None,
    "cost_plus": False,
    "fixed_slope": False,
    "availability": None,
    "forward_availability": None,
}
_OF_PLANT = {"bus": None, "availability": None, "forward_availability": None, "at_cost": False}


def _drop_unused(item: Any, unused: Mapping[str, Any]) -> None:
    """Takes the keys that change nothing out of an item of the JSON form."""
    if not isinstance(item, dict):
        return
    for key, value in unused.items():
        if key in item and type(item[key]) is type(value) and item[key] == value:
            del item[key]


def _lists(holder: Mapping[str, Any], kinds: Mapping[str, type]) -> dict[str, Any]:
    """The lists that an item of the JSON form has, with their items as classes."""
    given = {key: kind for key, kind in kinds.items() if holder.get(key)}
    return {key: [kind(**item) for item in holder[key]] for key, kind in given.items()}


def _items(listed: Any) -> Sequence[Any]:
    return listed if isinstance(listed, list | tuple) else []


@dataclass(frozen=True)
class Plant:
    """A plant, whose cost is alpha·y + beta/2·y² up to its `capacity`, if it has one.

    On a network it is at its `bus`, or else at its firm's. `availability` is the share of its
    capacity that it can produce in each scenario. `forward_availability` is the share that it may
    sell forward, which is by default the mean of those. A plant that is `at_cost` is offered at its
    true cost, outside its owner's offer.
    """

    alpha: float
    beta: float = 0
    capacity: float | None = None
    name: str | None = None
    bus: str | int | None = None
    availability: Sequence[float] | None = None
    forward_availability: float | None = None
    at_cost: bool = False


@dataclass(frozen=True)
class Chance:
    """An offer of a mix, and its probability."""

    probability: float
    a: float
    b: float
    d: float = 0


@dataclass(frozen=True)
class Firm:
    """A generator, whose cost is alpha·y + beta/2·y² + delta/2·x².

    `a`, `b` and `d` are its starting offer, and default to its costs. Under `sfsp`, `b` is the
    operator's, and is required. `plants` stand in place of `alpha`, `beta` and `capacity`.
    `contract` is output already sold at a fixed price. A `price_taker` offers its true cost.
    `mix` is for `check` to judge, in place of one offer. `bus` is its place on a network. With
    `cost_plus` its offer is a mark-up on its true costs. With `fixed_slope` it chooses only `a`.
    A firm without plants may have an `availability` and a `forward_availability`, as a plant may.
    """

    alpha: float | None = None
    beta: float | None = None
    delta: float | None = None
    a: float | None = None
    b: float | None = None
    d: float | None = None
    name: str | None = None
    capacity: float | None = None
    plants: Sequence[Plant] | None = None
    contract: float = 0
    price_taker: bool = False
    mix: Sequence[Chance] | None = None
    bus: str | int | None = None
    cost_plus: bool = False
    fixed_slope: bool = False
    availability: Sequence[float] | None = None
    forward_availability: float | None = None

    @classmethod
    def _from_dict(cls, firm: Mapping[str, Any]) -> Firm:
        return cls(**{**firm, **_lists(firm, {"plants": Plant, "mix": Chance})})


@dataclass(frozen=True)
class Scenario:
    """A state of demand, with probability `theta` and inverse demand p = Y − Z·output."""

    theta: float
    Y: float


@dataclass(frozen=True)
class Bus:
    """A place with one price, and a `share` of demand. The shares are rescaled to sum to 1.

    `Y` is its own Y in each scenario. Buses may each give a `Z`, in place of shares and the case's.
    """

    name: str | int
    share: float = 0
    Y: Sequence[float] | None = None
    Z: float | None = None


@dataclass(frozen=True)
class Line:
    """A line, whose flow is at most `limit` in either direction, if it has one."""

    from_bus: str | int
    to_bus: str | int
    reactance: float
    limit: float | None = None
    name: str | None = None


@dataclass(frozen=True)
class Case:
    """A market. `mechanism` is "ts", "ts-spot" or "sfsp", and may be left to the call that solves.

    `first_mover` is the firm that takes the first turn, counted from 1. `buses` and `lines` are
    its network. `Z` is left out only if the buses give their own. Demand is rationed at the
    `price_cap`, if there is one.
    """

    firms: Sequence[Firm]
    scenarios: Sequence[Scenario]
    Z: float | None = None
    mechanism: str | None = None
    name: str | None = None
    first_mover: int = 1
    buses: Sequence[Bus] | None = None
    lines: Sequence[Line] | None = None
    price_cap: float | None = None

    def to_dict(self) -> dict[str, Any]:
        """The case in the JSON form."""
        case = asdict(self)
        _drop_unused(case, {"buses": None, "lines": None, "price_cap": None})
        for firm in case["firms"]:
            _drop_unused(firm, _EXTENSIONS)
            for plant in _items(firm.get("plants")):
                _drop_unused(plant, _OF_PLANT)
        for bus in _items(case.get("buses")):
            _drop_unused(bus, {"Y": None, "Z": None})
        return case

    @classmethod
    def from_dict(cls, case: Mapping[str, Any]) -> Case:
        """A case from the JSON form."""
        firms = [Firm._from_dict(firm) for firm in case["firms"]]
        scenarios = [Scenario(**scenario) for scenario in case["scenarios"]]
        network = _lists(case, {"buses": Bus, "lines": Line})
        return cls(**{**case, "firms": firms, "scenarios": scenarios, **network})
