"""Proven equilibria of electricity markets under two settlements and stochastic settlement.

>>> import equibid
>>> case = equibid.Case(
...     firms=[equibid.Firm(alpha=50, beta=1, delta=0.5)] * 2,
...     scenarios=[equibid.Scenario(theta=0.5, Y=100), equibid.Scenario(theta=0.5, Y=150)],
...     Z=1,
...     mechanism="ts",
... )
>>> result = equibid.solve(case)
>>> result.status, round(result.f, 6)
('equilibrium', 84.307033)
"""

from ._cases import Bus, Case, Chance, Firm, Line, Plant, Scenario
from ._commands import Rerun, check, compare, example, import_fleet, read, rerun, solve, sweep
from ._native import VERSION, InputError
from ._results import FirmResult, Result, Results

__version__ = VERSION
__all__ = [
    "Bus",
    "Case",
    "Chance",
    "Firm",
    "FirmResult",
    "InputError",
    "Line",
    "Plant",
    "Rerun",
    "Result",
    "Results",
    "Scenario",
    "check",
    "compare",
    "example",
    "import_fleet",
    "read",
    "rerun",
    "solve",
    "sweep",
]

# A pickle names its classes by module, and these names are the ones that will last.
for _class in (Bus, Case, Chance, Firm, FirmResult, Line, Plant, Result, Results, Scenario):
    _class.__module__ = __name__
