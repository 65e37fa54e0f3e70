"""What a user would do without Equibid: each firm's MPEC on a global solver.

The model is the one that `equibid export` writes: LINGO's formulation, with sound and tight
bounds on every variable. Times leave out start-up, writing the model and reading it.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import pyscipopt

from . import ours

GAP = 1e-6


@dataclass
class Answer:
    """A solver's result for one model. A time-out counts at the limit."""

    seconds: float
    closed: bool
    profit: float = float("-inf")
    values: dict[str, float] = field(default_factory=dict)


class BeyondLicence(Exception):
    """The model is larger than the solver's licence allows."""


Peer = Callable[[Path, float], Answer]


def scip(path: Path, limit: float) -> Answer:
    """Solves an .lp file with SCIP, which uses one thread."""
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.setParams({"limits/gap": GAP, "limits/time": limit})
    model.optimize()
    answer = Answer(model.getSolvingTime(), model.getStatus() in ("optimal", "gaplimit"))
    if model.getNSols():
        answer.profit = model.getObjVal()
        answer.values = {variable.name: model.getVal(variable) for variable in model.getVars()}
    return answer


def available() -> dict[str, Peer]:
    """SCIP, and Gurobi where it can be imported and has a licence."""
    try:
        import gurobipy
    except ImportError:
        return {"SCIP": scip}
    try:
        environment = gurobipy.Env(params={"OutputFlag": 0, "Threads": 1, "MIPGap": GAP})
    except gurobipy.GurobiError:
        return {"SCIP": scip}

    def gurobi(path: Path, limit: float) -> Answer:
        with gurobipy.read(str(path), environment) as model:
            model.Params.TimeLimit = limit
            try:
                model.optimize()
            except gurobipy.GurobiError as error:
                if error.errno == gurobipy.GRB.Error.SIZE_LIMIT_EXCEEDED:
                    raise BeyondLicence from error
                raise
            answer = Answer(model.Runtime, model.Status == gurobipy.GRB.OPTIMAL)
            if model.SolCount:
                answer.profit = model.ObjVal
                answer.values = {variable.VarName: variable.X for variable in model.getVars()}
            return answer

    return {"Gurobi": gurobi, "SCIP": scip}


def respond(peer: Peer, folder: Path, case: ours.Row, firm: int, limit: float) -> Answer:
    """A peer's best response for a firm, counted from 0."""
    cases, model = ours.write_cases(folder / "peer.jsonl", [case]), folder / "peer.lp"
    ours.output("equibid", "export", cases, "--firm", firm + 1, "-o", model)
    return peer(model, limit)


def loop(peer: Peer, folder: Path, case: ours.Row, limit: float) -> tuple[float, ours.Row, int]:
    """The LINGO loop at the reference workbooks' coarse limits: precision 0.01 and maxRep 30.

    Returns the solver's time, the case at its last offers, and the turns that timed out.
    """
    slope = "d" if case["mechanism"] == "sfsp" else "b"
    defaults = {"a": "alpha", "b": "beta", "d": "delta"}
    firms = [{key: firm[cost] for key, cost in defaults.items()} | firm for firm in case["firms"]]
    case = case | {"firms": firms}
    still, seconds, timeouts = [False] * len(firms), 0.0, 0
    for turn in range(31):
        mover = turn % len(firms)
        answer = respond(peer, folder, case, mover, limit)
        seconds, timeouts = seconds + answer.seconds, timeouts + (not answer.closed)
        offer = {key: answer.values.get(key, firms[mover][key]) for key in ("a", slope)}
        offer[slope] = max(offer[slope], 0.0)
        still[mover] = all(abs(value - firms[mover][key]) <= 0.01 for key, value in offer.items())
        firms[mover] |= offer
        if all(still):
            break
    return seconds, case, timeouts
