"""Cases, under the paper's symbols. They are checked when they are solved."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

# The keys that take a firm beyond the paper's model, and the values at which they change nothing.
_EXTENSIONS = {"capacity": None, "plants": None, "contract": 0, "price_taker": False, "mix": None}


@dataclass(frozen=True)
class Plant:
    """A plant, whose cost is alpha·y + beta/2·y² up to its `capacity`, if it has one."""

    alpha: float
    beta: float = 0
    capacity: float | None = None
    name: str | None = None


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
    `mix` is for `check` to judge, in place of one offer.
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

    @classmethod
    def _from_dict(cls, firm: Mapping[str, Any]) -> Firm:
        kinds = {"plants": Plant, "mix": Chance}
        lists = {
            key: [kind(**item) for item in firm[key]]
            for key, kind in kinds.items()
            if firm.get(key)
        }
        return cls(**{**firm, **lists})


@dataclass(frozen=True)
class Scenario:
    """A state of demand, with probability `theta` and inverse demand p = Y − Z·output."""

    theta: float
    Y: float


@dataclass(frozen=True)
class Case:
    """A market. `mechanism` is "ts", "ts-spot" or "sfsp", and may be left to the call that solves.

    `first_mover` is the firm that takes the first turn, counted from 1.
    """

    firms: Sequence[Firm]
    scenarios: Sequence[Scenario]
    Z: float
    mechanism: str | None = None
    name: str | None = None
    first_mover: int = 1

    def to_dict(self) -> dict[str, Any]:
        """The case in the JSON form."""
        case = asdict(self)
        for firm in case["firms"]:
            for key, unused in _EXTENSIONS.items():
                if key in firm and type(firm[key]) is type(unused) and firm[key] == unused:
                    del firm[key]
        return case

    @classmethod
    def from_dict(cls, case: Mapping[str, Any]) -> Case:
        """A case from the JSON form."""
        firms = [Firm._from_dict(firm) for firm in case["firms"]]
        scenarios = [Scenario(**scenario) for scenario in case["scenarios"]]
        return cls(**{**case, "firms": firms, "scenarios": scenarios})
