//! Parses a result from its line of JSON, which is how a pickle keeps it. The study's table of keys
//! says where each value is.

use std::{borrow::Cow, sync::Arc, time::Duration};

use equibid_game::{
    AllEquilibria, BestResponse, EquilibriumCount, Optimality, Status, Step, Turn,
    claim_of_all_equilibria,
};
use equibid_market::{Chance, Firm, Offer, Plant, Role};
use equibid_study::{
    AppliedSettings, Basis, Claim, EngineKind, Entry, MergerFigures, Ranking, Recorded, Settings,
    Stored, Sweep, Task, Trial, Versus, applied_settings,
    keys::{merger, nested, network, settings, table},
    no_difference,
};
use serde_json::Value;

use crate::{
    error::Result,
    key::CaseKey,
    network::Network,
    stated::{Stated, build},
    tree::lists::{self, ListReader},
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

fn status(object: &Value) -> Option<Status> {
    Status::ALL.iter().copied().find(|status| *table::STATUS.read(object) == status.name())
}

fn engine(object: &Value) -> EngineKind {
    let is_big_m = *table::ENGINE.read(object) == EngineKind::BigM.name();
    if is_big_m { EngineKind::BigM } else { EngineKind::Exact }
}

fn offer(object: &Value) -> Option<Offer> {
    let [a, b, d] = nested::OFFER.map(|part| object[part.name].as_f64());
    Some(Offer::new(a?, b?, d?))
}

/// A firm with plants and no move has no one line to show, and its offer is never read.
fn offers(list: &Value) -> Option<Vec<Offer>> {
    let of_taker = |firm: &Value| {
        let plants = table::PLANTS.read(firm);
        let is_at_cost = plants.is_array() && items(plants).all(|plant| plant["at_cost"] == true);
        (firm["price_taker"] == true || is_at_cost).then(|| Offer::new(0.0, 1.0, 0.0))
    };
    items(list).map(|firm| offer(firm).or_else(|| of_taker(firm))).collect()
}

/// A list, which is empty if it is not there.
fn list<T>(list: &Value, read: ListReader<T>) -> Result<Vec<T>> {
    if list.is_null() { Ok(Vec::new()) } else { lists::of_text(&list.to_string(), read) }
}

fn pair(list: &Value) -> Option<(f64, f64)> {
    list[0].as_f64().zip(list[1].as_f64())
}

/// The values that were tried between the points of a sweep.
fn trials(json: &Value) -> Option<Vec<Trial>> {
    let trial = |object: &Value, value: &Value, key: &str| {
        let is_robust = *table::ROBUST.read(object) == true;
        Some(Trial {
            value: value.as_f64()?,
            basis: if is_robust { Basis::RobustFirst } else { Basis::AllFound },
            ranking: Ranking::ALL.iter().copied().find(|ranking| object[key] == ranking.name()),
        })
    };
    let ends = items(&json[nested::CROSSINGS]).flat_map(|crossing| {
        [(0, nested::BELOW), (1, nested::ABOVE)]
            .map(|(end, key)| trial(crossing, &crossing[nested::BETWEEN][end], key))
    });
    let own = items(&json[nested::TRIALS]);
    own.map(|own| trial(own, &own[nested::VALUE], nested::RANKING)).chain(ends).collect()
}

fn optimality(code: &Value) -> Option<Optimality> {
    let endings = [Optimality::Global, Optimality::Local, Optimality::Feasible];
    endings.into_iter().find(|ending| *code == ending.lingo_status())
}

fn step(name: &Value) -> Option<Step> {
    Step::ALL.iter().copied().find(|step| *name == step.name())
}

fn response(object: &Value) -> Option<BestResponse> {
    let mut best = BestResponse::none(offer(object)?, object[nested::BEST_PROFIT.name].as_f64()?);
    best.bound = object[nested::BOUND.name].as_f64();
    best.gain = object[nested::GAIN.name].as_f64()?;
    best.optimality = optimality(&object[nested::OPTIMALITY.name])?;
    Some(best)
}

fn turns(list: &Value) -> Option<Vec<Turn>> {
    let turn = |turn: &Value| {
        let firm = count(table::FIRM_NUMBER.read(turn))?.checked_sub(1)?;
        Some(Turn::new(step(&turn[nested::STEP])?, firm, response(turn)?))
    };
    items(list).map(turn).collect()
}

/// The case that a result is for, with the offers that it started from.
struct StoredCase<'a>(&'a Value);

impl Stated for StoredCase<'_> {
    fn size(&self) -> (usize, usize) {
        (items(&self.0[nested::FIRMS]).count(), items(&self.0[nested::SCENARIOS]).count())
    }

    fn cell(&self, key: CaseKey, index: usize) -> Option<Cow<'_, crate::Value>> {
        let firm = &self.0[nested::FIRMS][index];
        let holder = match key.input() {
            Some(input) if input.role == Role::Offer => &firm[nested::START],
            _ if key.is_of_firm() => firm,
            _ if key.is_of_scenario() => &self.0[nested::SCENARIOS][index],
            _ => self.0,
        };
        Some(Cow::Owned(match &holder[key.spelling()] {
            Value::String(text) if !key.is_numeric() => crate::Value::Text(text.as_str().into()),
            value => crate::Value::Number(value.as_f64().or(value.as_bool().map(f64::from))?),
        }))
    }

    fn firm_name(&self, firm: usize) -> Option<String> {
        table::FIRM_NAME.read(&self.0[nested::FIRMS][firm]).as_str().map(Into::into)
    }

    fn plants(&self, firm: usize) -> Result<Vec<Plant>> {
        list(table::PLANTS.read(&self.0[nested::FIRMS][firm]), lists::plants)
    }

    fn give_availability(&self, firms: &mut [Firm]) -> Result<()> {
        for (firm, stored) in firms.iter_mut().zip(items(&self.0[nested::FIRMS])) {
            firm.availability = list(table::AVAILABILITY.read(stored), lists::availability)?;
        }
        Ok(())
    }

    fn network(&self) -> Result<Network> {
        Ok(Network {
            buses: list(&self.0[CaseKey::Buses.spelling()], lists::buses)?,
            lines: list(&self.0[CaseKey::Lines.spelling()], lists::lines)?,
        })
    }
}

fn recorded(json: &Value) -> Option<Box<Recorded>> {
    json.as_object()?;
    let mut recorded = Recorded::default();
    for (index, row) in recorded.rows.iter_mut().enumerate() {
        let firm = &json[nested::FIRMS][index];
        let [a, b, d] = nested::OFFER.map(|part| &firm[part.name]);
        let (x, p) = (table::DEVIATION.read(firm), table::SPOT_PRICE.read(json));
        let of_firm =
            [a, b, d, table::PREDISPATCH.read(firm), &x[0], &x[1], table::PROFIT.read(firm)];
        let shared = [table::FORWARD_PRICE.read(json), &p[0], &p[1], table::WELFARE.read(json)];
        for (cell, value) in row.iter_mut().zip(of_firm.into_iter().chain(shared)) {
            *cell = value.as_f64().unwrap_or(f64::NAN);
        }
    }
    recorded.turns = table::REP.read(json).as_f64();
    recorded.statuses = [table::ST1, table::ST2].map(|key| key.read(json).as_f64());
    Some(Box::new(recorded))
}

fn claim(json: &Value) -> Option<Claim> {
    Some(Claim {
        offers: offers(&json[nested::FIRMS])?,
        mixes: items(&json[nested::FIRMS])
            .map(|firm| list::<Chance>(table::MIX.read(firm), lists::mix).ok())
            .collect::<Option<_>>()?,
        turns: count(table::REP.read(json)).unwrap_or(0),
        found_by: step(table::FOUND_BY.read(json)),
        robust: table::ROBUST.read(json).as_bool(),
        last_turns: [table::ST1, table::ST2].map(|key| optimality(key.read(json))),
    })
}

fn all_equilibria(json: &Value) -> Option<AllEquilibria> {
    let count = EquilibriumCount::ALL.iter().find(|own| *table::COUNT.read(json) == own.name())?;
    let welfare = pair(table::WELFARE.read(&json[nested::ALL_EQUILIBRIA]));
    Some(claim_of_all_equilibria(*count, welfare, table::CLOSED.read(json).as_bool()?))
}

fn versus(json: &Value) -> Option<Versus> {
    let mut versus = no_difference(table::VERSUS_MECHANISM.read(json).as_str()?.parse().ok()?);
    versus.welfare = table::WELFARE_GAIN.read(json).as_f64()?;
    versus.welfare_range = pair(&json[nested::VERSUS][nested::WELFARE_RANGE])
        .unwrap_or((versus.welfare, versus.welfare));
    let robust_range = json[nested::VERSUS].get(nested::ROBUST_WELFARE_RANGE);
    versus.has_sought_robust = robust_range.is_some();
    versus.robust_welfare_range = robust_range.and_then(pair);
    let compared = |key| pair(&json[nested::VERSUS][key]);
    versus.own_welfare = compared(nested::OWN_WELFARE);
    versus.other_welfare = compared(nested::OTHER_WELFARE);
    versus.own_robust_welfare = compared(nested::OWN_ROBUST_WELFARE);
    versus.other_robust_welfare = compared(nested::OTHER_ROBUST_WELFARE);
    versus.robust = table::VERSUS_ROBUST.read(json).as_bool();
    versus.proven = *table::VERSUS_PROVEN.read(json) == true;
    versus.efficiency = table::EFFICIENCY_GAIN.read(json).as_f64()?;
    versus.consumer_surplus = table::CONSUMER_SURPLUS_GAIN.read(json).as_f64()?;
    versus.producer_profit = table::PRODUCER_PROFIT_GAIN.read(json).as_f64()?;
    versus.congestion_rent = table::CONGESTION_RENT_GAIN.read(json).as_f64();
    versus.deviation_cost = table::DEVIATION_COST_GAIN.read(json).as_f64()?;
    versus.forward_price = table::FORWARD_PRICE_GAIN.read(json).as_f64()?;
    Some(versus)
}

fn merger(json: &Value) -> Option<MergerFigures> {
    let mut change = MergerFigures::default();
    change.expected_price = merger::EXPECTED_PRICE.read(json).as_f64()?;
    change.consumer_surplus = merger::CONSUMER_SURPLUS.read(json).as_f64()?;
    change.producer_profit = merger::PRODUCER_PROFIT.read(json).as_f64()?;
    change.welfare = merger::WELFARE.read(json).as_f64()?;
    change.hhi = merger::HHI.read(json).as_f64();
    let buses = items(&json[network::BUSES]);
    change.bus_prices =
        buses.map(|bus| bus[network::PRICE_CHANGE].as_f64()).collect::<Option<_>>()?;
    Some(change)
}

fn applied(json: &Value) -> Option<AppliedSettings> {
    let share = |value: &Value| value.as_f64().filter(|&share| share > 0.0 && share < 1.0);
    let method = settings::METHODS.iter().find(|(_, name)| settings::METHOD.read(json) == name);
    let seed = settings::SEED.read(json);
    let seconds = settings::TIME_LIMIT.read(json).as_f64();
    let mut applied = applied_settings(&Settings::default(), Task::Solve, false);
    applied.tolerance = share(settings::TOLERANCE.read(json))?;
    applied.mixed = settings::MIXED.read(json).as_bool()?;
    applied.mixed_tolerance = share(settings::MIXED_TOLERANCE.read(json))?;
    applied.robust = settings::ROBUST.read(json).as_bool()?;
    applied.method = method?.0;
    applied.candidate = settings::CANDIDATE.read(json).as_bool()?;
    applied.effort = settings::EFFORT.read(json).as_f64()?;
    applied.range = settings::RANGE.read(json).as_bool()?;
    applied.all_equilibria = *settings::ALL_EQUILIBRIA.read(json) == true;
    applied.starts = count(settings::STARTS.read(json))?;
    applied.seed = seed.as_u64().or_else(|| seed.as_str()?.parse().ok())?;
    applied.cross_check = settings::CROSS_CHECK.read(json).as_bool()?;
    applied.big_m = settings::BIG_M.read(json).as_f64();
    applied.time_limit = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    applied.rtol = settings::RTOL.read(json).as_f64();
    Some(applied)
}

fn entry(json: &Value, sweep: Option<&Arc<Sweep>>) -> Option<Entry> {
    let number = count(table::CASE.read(json))?;
    let name = table::NAME.read(json).as_str().filter(|name| *name != format!("case {number}"));
    let case = match table::ERROR.read(json).as_str() {
        Some(error) => Err(error.into()),
        None => Ok(build(&StoredCase(json), None).ok()?),
    };
    let mut entry = Entry::read(number, name.map(Into::into), case);
    entry.limits.precision = table::PRECISION.read(json).as_f64();
    entry.limits.max_rep = count(table::MAX_REP.read(json));
    entry.reading.merged = table::MERGED.read(json).as_str().map(Into::into);
    let own = items(&json[nested::OWN_COLUMNS]).filter_map(|cell| {
        Some((cell[0].as_str()?.into(), cell[1].as_str().unwrap_or_default().into()))
    });
    entry.reading.own = json[nested::OWN_COLUMNS].is_array().then(|| own.collect());
    entry.recorded = recorded(&json[nested::RECORDED]);
    entry.point =
        sweep.zip(count(table::POINT.read(json))).map(|(sweep, number)| sweep.point(number));
    Some(entry)
}

/// What a line of results says, unless it is no such line. `sweep` is that of the run that made it.
pub fn stored(line: &str, sweep: Option<&Arc<Sweep>>) -> Option<Stored> {
    let json: &Value = &serde_json::from_str(line).ok()?;
    let check = &json[nested::CROSS_CHECK];
    let claims = |list| items(list).map(claim).collect::<Option<_>>();
    Some(Stored {
        entry: entry(json, sweep)?,
        mechanism: table::MECHANISM.read(json).as_str().and_then(|name| name.parse().ok()),
        engine: engine(json),
        settings: applied(json),
        status: status(json)?,
        claim: claim(json)?,
        equilibria: claims(table::EQUILIBRIA.read(json))?,
        all_equilibria: all_equilibria(json),
        robust_equilibria: claims(&json[nested::ROBUST_EQUILIBRIA])?,
        responses: items(&json[nested::FIRMS])
            .filter_map(|firm| response(&firm[nested::BEST_RESPONSE]))
            .collect(),
        cycle: items(&json[nested::CYCLE][nested::OFFERS]).map(offers).collect::<Option<_>>()?,
        trace: turns(&json[nested::TRACE])?,
        path: turns(&json[nested::PATH])?,
        versus: versus(json),
        merger: merger(json),
        trials: trials(json)?,
        load: table::LOAD.read(json).as_f64(),
        hours: table::HOURS.read(json).as_f64(),
        cross_check: status(check)
            .map(|status| (engine(check), status, sentences(&check[nested::DISAGREEMENTS]))),
        warnings: sentences(table::WARNINGS.read(json)),
    })
}
