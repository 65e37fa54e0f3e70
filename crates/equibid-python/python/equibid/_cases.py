"""Cases, under the paper's symbols. They are checked when they are solved."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any


@dataclass(frozen=True)
class Firm:
    """A generator, whose cost is alpha·y + beta/2·y² + delta/2·x².

    `a`, `b` and `d` are its starting offer, and default to its costs. Under `sfsp`, `b` is the
    operator's, and is required.
    """

    alpha: float
    beta: float
    delta: float
    a: float | None = None
    b: float | None = None
    d: float | None = None
    name: str | None = None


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
        return asdict(self)

    @classmethod
    def from_dict(cls, case: Mapping[str, Any]) -> Case:
        """A case from the JSON form."""
        firms = [Firm(**firm) for firm in case["firms"]]
        scenarios = [Scenario(**scenario) for scenario in case["scenarios"]]
        return cls(**{**case, "firms": firms, "scenarios": scenarios})
