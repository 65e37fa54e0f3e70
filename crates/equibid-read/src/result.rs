//! Parses a result from its line of JSON, which is how a pickle keeps it.

use std::sync::Arc;

use equibid_game::{BestResponse, Optimality, Status, Step, Turn};
use equibid_market::{Chance, Mechanism, Offer, Plant, Role};
use equibid_study::{
    Claim, CrossCheck, Crossing, EngineKind, Entry, Ranking, Recorded, Stored, Sweep, Versus,
};
use serde_json::Value;

use crate::{
    json::lists::{self, ListReader},
    key::Key,
    stated::{Stated, build},
};

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

fn count(value: &Value) -> Option<usize> {
    value.as_u64()?.try_into().ok()
}

fn sentences(list: &Value) -> Vec<String> {
    items(list).filter_map(Value::as_str).map(Into::into).collect()
}

fn mechanism(object: &Value) -> Option<Mechanism> {
    object["mechanism"].as_str()?.parse().ok()
}

fn status(object: &Value) -> Option<Status> {
    Status::ALL.iter().copied().find(|status| object["status"] == status.name())
}

fn engine(object: &Value) -> EngineKind {
    if object["engine"] == EngineKind::BigM.name() { EngineKind::BigM } else { EngineKind::Exact }
}

fn offer(object: &Value) -> Option<Offer> {
    Some(Offer::new(object["a"].as_f64()?, object["b"].as_f64()?, object["d"].as_f64()?))
}

/// A price taker with plants has no one line to show, and its offer is never read.
fn offers(list: &Value) -> Option<Vec<Offer>> {
    let of_taker = |firm: &Value| (firm["price_taker"] == true).then(|| Offer::new(0.0, 1.0, 0.0));
    items(list).map(|firm| offer(firm).or_else(|| of_taker(firm))).collect()
}

/// A firm's list, which is empty if it has none.
fn list<T>(list: &Value, read: ListReader<T>) -> Result<Vec<T>, String> {
    if list.is_null() { Ok(Vec::new()) } else { lists::of_text(&list.to_string(), read) }
}

fn pair(list: &Value) -> Option<(f64, f64)> {
    list[0].as_f64().zip(list[1].as_f64())
}

fn crossing(object: &Value) -> Option<Crossing> {
    let ranking = |key: &str| Ranking::ALL.iter().copied().find(|own| object[key] == own.name());
    Some(Crossing {
        between: pair(&object["between"])?,
        below: ranking("below")?,
        above: ranking("above")?,
    })
}

fn optimality(code: &Value) -> Option<Optimality> {
    let endings = [Optimality::Global, Optimality::Local, Optimality::Feasible];
    endings.into_iter().find(|ending| *code == ending.lingo_status())
}

fn step(name: &Value) -> Option<Step> {
    Step::ALL.iter().copied().find(|step| *name == step.name())
}

fn response(object: &Value) -> Option<BestResponse> {
    let mut best = BestResponse::none(offer(object)?, object["profit"].as_f64()?);
    best.bound = object["bound"].as_f64();
    best.gain = object["gain"].as_f64()?;
    best.optimality = optimality(&object["st"])?;
    Some(best)
}

fn turns(list: &Value) -> Option<Vec<Turn>> {
    let turn = |turn: &Value| {
        Some(Turn::new(
            step(&turn["step"])?,
            count(&turn["firm"])?.checked_sub(1)?,
            response(turn)?,
        ))
    };
    items(list).map(turn).collect()
}

/// The case that a result is for, with the offers that it started from.
struct Inputs<'a>(&'a Value);

impl Stated for Inputs<'_> {
    fn size(&self) -> (usize, usize) {
        (items(&self.0["firms"]).count(), items(&self.0["scenarios"]).count())
    }

    fn number(&self, key: Key, index: usize) -> Result<Option<f64>, String> {
        let holder = match key.input() {
            Some(input) if input.role == Role::Offer => &self.0["firms"][index]["start"],
            Some(_) => &self.0["firms"][index],
            None if key.is_of_scenario() => &self.0["scenarios"][index],
            None => self.0,
        };
        let value = &holder[key.spelling()];
        Ok(value.as_f64().or(value.as_bool().map(f64::from)))
    }

    fn firm_name(&self, firm: usize) -> Option<String> {
        self.0["firms"][firm]["name"].as_str().map(Into::into)
    }

    fn plants(&self, firm: usize) -> Result<Vec<Plant>, String> {
        list(&self.0["firms"][firm]["plants"], lists::plants)
    }

    fn fault(&self, key: Key, _: usize, problem: &str) -> String {
        format!("{} {problem}", key.spelling())
    }
}

fn recorded(json: &Value) -> Option<Box<Recorded>> {
    let mut recorded = Recorded::default();
    for (index, row) in recorded.rows.iter_mut().enumerate() {
        let firm = &json["firms"][index];
        let of_firm =
            ["/a", "/b", "/d", "/q", "/x/0", "/x/1", "/profit"].map(|at| firm.pointer(at));
        let shared = ["/f", "/p/0", "/p/1", "/welfare"].map(|at| json.pointer(at));
        for (cell, value) in row.iter_mut().zip(of_firm.into_iter().chain(shared)) {
            *cell = value?.as_f64()?;
        }
    }
    recorded.turns = json["rep"].as_f64();
    recorded.statuses = ["st1", "st2"].map(|key| json[key].as_f64());
    Some(Box::new(recorded))
}

fn claim(json: &Value) -> Option<Claim> {
    Some(Claim {
        offers: offers(&json["firms"])?,
        mixes: items(&json["firms"])
            .map(|firm| list::<Chance>(&firm["mix"], lists::mix).ok())
            .collect::<Option<_>>()?,
        turns: count(&json["rep"]).unwrap_or(0),
        found_by: step(&json["found_by"]),
        last_turns: ["st1", "st2"].map(|key| optimality(&json[key])),
    })
}

fn versus(json: &Value) -> Option<Versus> {
    let mut versus = Versus::level(mechanism(json)?);
    versus.welfare = json["welfare"].as_f64()?;
    versus.welfare_range = pair(&json["welfare_range"]).unwrap_or((versus.welfare, versus.welfare));
    versus.efficiency = json["efficiency"].as_f64()?;
    versus.consumer_surplus = json["consumer_surplus"].as_f64()?;
    versus.producer_profit = json["producer_profit"].as_f64()?;
    versus.deviation_cost = json["deviation_cost"].as_f64()?;
    versus.forward_price = json["f"].as_f64()?;
    Some(versus)
}

fn entry(json: &Value, sweep: Option<&Arc<Sweep>>) -> Option<Entry> {
    let number = count(&json["case"])?;
    let name = json["name"].as_str().filter(|name| *name != format!("case {number}"));
    let case = match json["error"].as_str() {
        Some(error) => Err(error.into()),
        None => Ok(build(&Inputs(json), mechanism(json)?).ok()?),
    };
    let mut entry = Entry::read(number, name.map(Into::into), case);
    entry.limits.precision = json["precision"].as_f64();
    entry.limits.max_rep = count(&json["max_rep"]);
    entry.recorded = recorded(&json["recorded"]);
    entry.point = sweep.zip(count(&json["point"])).map(|(sweep, number)| sweep.point(number));
    Some(entry)
}

/// What a line of results says, unless it is no such line. `sweep` is that of the run that made it.
pub fn stored(line: &str, sweep: Option<&Arc<Sweep>>) -> Option<Stored> {
    let json: &Value = &serde_json::from_str(line).ok()?;
    let check = &json["cross_check"];
    Some(Stored {
        entry: entry(json, sweep)?,
        mechanism: mechanism(json),
        engine: engine(json),
        status: status(json)?,
        claim: claim(json)?,
        equilibria: items(&json["equilibria"]).map(claim).collect::<Option<_>>()?,
        responses: items(&json["firms"])
            .filter_map(|firm| response(&firm["best_response"]))
            .collect(),
        cycle: items(&json["cycle"]["offers"]).map(offers).collect::<Option<_>>()?,
        trace: turns(&json["trace"])?,
        path: turns(&json["path"])?,
        versus: versus(&json["versus"]),
        crossings: items(&json["crossings"]).map(crossing).collect::<Option<_>>()?,
        load: json["load"].as_f64(),
        cross_check: status(check)
            .map(|own| CrossCheck::stored(engine(check), own, sentences(&check["disagreements"]))),
        warnings: sentences(&json["warnings"]),
    })
}
