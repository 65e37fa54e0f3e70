//! Rebuilds a record from its line of JSON, without searching again.
//!
//! A result that has been pickled is kept as that line, whose keys are stable. The offers give the
//! outcome, and the line gives what the search said of them.

use std::sync::Arc;

use equibid_game::{BestResponse, Optimality, Solution, Status, Step, Turn};
use equibid_market::{Case, Firm, Offer, Scenario};
use equibid_study::{EngineKind, Entry, Record, Recorded, Settings, Solved, Sweep, Task, Versus};
use serde_json::Value;

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

fn count(value: &Value) -> Option<usize> {
    value.as_u64()?.try_into().ok()
}

fn numbers<const N: usize>(object: &Value, pointers: [&str; N]) -> Option<[f64; N]> {
    let values: Vec<_> =
        pointers.iter().map(|pointer| object.pointer(pointer)?.as_f64()).collect::<Option<_>>()?;
    values.try_into().ok()
}

fn offer(object: &Value) -> Option<Offer> {
    numbers(object, ["/a", "/b", "/d"]).map(|[a, b, d]| Offer::new(a, b, d))
}

fn offers(list: &Value) -> Option<Vec<Offer>> {
    items(list).map(offer).collect()
}

fn optimality(code: &Value) -> Option<Optimality> {
    [Optimality::Global, Optimality::Local, Optimality::Feasible]
        .into_iter()
        .find(|ending| *code == ending.lingo_status())
}

fn step(name: &Value) -> Option<Step> {
    Step::ALL.iter().copied().find(|step| *name == step.name())
}

fn response(object: &Value) -> Option<BestResponse> {
    let [profit, gain] = numbers(object, ["/profit", "/gain"])?;
    let mut best = BestResponse::new(
        offer(object)?,
        profit,
        object["bound"].as_f64(),
        profit,
        optimality(&object["st"])?,
    );
    best.gain = gain;
    Some(best)
}

fn turns(list: &Value) -> Option<Vec<Turn>> {
    items(list)
        .map(|turn| {
            Some(Turn::new(
                step(&turn["step"])?,
                count(&turn["firm"])?.checked_sub(1)?,
                response(turn)?,
            ))
        })
        .collect()
}

fn case(json: &Value) -> Option<Case> {
    let firm = |object: &Value| {
        let ([alpha, beta, delta], start) =
            (numbers(object, ["/alpha", "/beta", "/delta"])?, &object["start"]);
        let mut firm = Firm::new(alpha, beta, delta);
        firm.name = object["name"].as_str().map(Into::into);
        (firm.intercept, firm.slope, firm.deviation_slope) =
            (start["a"].as_f64(), start["b"].as_f64(), start["d"].as_f64());
        Some(firm)
    };
    let scenarios = items(&json["scenarios"])
        .map(|object| numbers(object, ["/theta", "/Y"]).map(|[theta, y]| Scenario::new(theta, y)));
    let (scenarios, firms) = (
        scenarios.collect::<Option<_>>()?,
        items(&json["firms"]).map(firm).collect::<Option<_>>()?,
    );
    let mut case =
        Case::new(json["mechanism"].as_str()?.parse().ok()?, json["Z"].as_f64()?, scenarios, firms);
    case.first_mover = count(&json["first_mover"])?.checked_sub(1)?;
    Some(case)
}

fn recorded(json: &Value) -> Option<Box<Recorded>> {
    let (mut recorded, shared) =
        (Recorded::default(), numbers(json, ["/f", "/p/0", "/p/1", "/welfare"])?);
    for (row, firm) in recorded.rows.iter_mut().zip(items(&json["firms"])) {
        *row = [&numbers(firm, ["/a", "/b", "/d", "/q", "/x/0", "/x/1", "/profit"])?[..], &shared]
            .concat()
            .try_into()
            .ok()?;
    }
    (recorded.turns, recorded.statuses) =
        (json["rep"].as_f64(), ["st1", "st2"].map(|key| json[key].as_f64()));
    Some(Box::new(recorded))
}

/// Puts back what the search said of a solution's offers.
fn recall(solution: &mut Solution, json: &Value) -> Option<()> {
    solution.status = Status::ALL
        .iter()
        .copied()
        .find(|status| json["status"] == status.name())
        .unwrap_or(solution.status);
    (solution.turns, solution.found_by) = (count(&json["rep"])?, step(&json["found_by"]));
    solution.last_turns = ["st1", "st2"].map(|key| optimality(&json[key]));
    solution.next_mover = (solution.next_mover + solution.turns) % solution.offers.len();
    for ((firm, regret), best) in
        items(&json["firms"]).zip(&mut solution.regrets).zip(&mut solution.best_responses)
    {
        (*regret, *best) = (
            firm["regret"].as_f64().unwrap_or(f64::INFINITY),
            response(&firm["best_response"]).unwrap_or(*best),
        );
    }
    solution.cycle = items(&json["cycle"]["offers"]).map(offers).collect::<Option<_>>()?;
    solution.warnings =
        items(&json["warnings"]).filter_map(Value::as_str).map(Into::into).collect();
    solution.trace = turns(&json["trace"])?;
    Some(())
}

fn recall_solved(solved: &mut Solved, json: &Value) -> Option<()> {
    recall(&mut solved.solution, json)?;
    for other in items(&json["equilibria"]) {
        let offers =
            offers(&other["firms"]).filter(|offers| solved.market.clear(offers).is_ok())?;
        let mut solution = Task::Check
            .on_case(
                solved.market.case().clone(),
                Some(&offers),
                &solved.limits,
                &Settings::default(),
            )
            .ok()?
            .solution;
        recall(&mut solution, other)?;
        solved.solution.equilibria.push(solution);
    }
    let differences = [
        "/welfare",
        "/efficiency",
        "/consumer_surplus",
        "/producer_profit",
        "/deviation_cost",
        "/f",
    ];
    let first = json["versus"]["mechanism"].as_str().and_then(|name| name.parse().ok());
    solved.versus = first
        .zip(numbers(&json["versus"], differences))
        .map(|(first, differences)| Versus::of(first, differences));
    solved.path = turns(&json["path"])?;
    Some(())
}

/// The record that a line of results describes, unless it is no such line. `settings` and `sweep`
/// are those of the run that made it.
pub fn restore(
    line: &str,
    task: Task,
    settings: &Settings,
    sweep: Option<&Arc<Sweep>>,
) -> Option<Record> {
    let json: Value = serde_json::from_str(line).ok()?;
    let number = count(&json["case"])?;
    let name =
        json["name"].as_str().filter(|name| *name != format!("case {number}")).map(Into::into);
    let mut entry = Entry::read(
        number,
        name,
        json["error"]
            .as_str()
            .map_or_else(|| case(&json).map(Ok), |error| Some(Err(error.into())))?,
    );
    (entry.limits.precision, entry.limits.max_rep) =
        (json["precision"].as_f64(), count(&json["max_rep"]));
    (entry.finished, entry.recorded) = (Some(offers(&json["firms"])?), recorded(&json["recorded"]));
    entry.point = sweep.zip(count(&json["point"])).map(|(sweep, number)| sweep.point(number));

    let (mut plain, mut records) = (Settings::default(), Vec::new());
    (plain.tolerance, plain.rtol) = (settings.tolerance, settings.rtol);
    task.on_entry(&entry, &plain, &mut records);
    let mut record = records.pop()?;
    record.mechanism = json["mechanism"].as_str().and_then(|name| name.parse().ok());
    record.engine = if json["engine"] == EngineKind::BigM.name() {
        EngineKind::BigM
    } else {
        EngineKind::Exact
    };
    record.result.as_mut().map_or(Some(()), |solved| recall_solved(solved, &json))?;
    Some(record)
}
