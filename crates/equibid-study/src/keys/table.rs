//! The one table of result keys. A row here is a key in JSON and Python, and a column in CSV, the
//! workbook and pandas. A stored result is read back by the same rows, and a reader of cases passes
//! over them. The keys that only the nested form has are in [`nested`].

#![expect(missing_docs, reason = "a row says what its key is")]

use equibid_game::{Fragility, Optimality, Solution};
use equibid_market::{FIRM_INPUTS, Outcome, Plant, Range, Role};

pub use super::nested::{OFFER, RESPONSE};
use super::{
    datum::{
        Datum,
        Look::{self, Amount, Plain, Tiny, Words},
    },
    key::{
        At, Getter, Key,
        Nesting::{IfAny, OnNetwork, Within},
    },
    merger, nested, network, network_results,
    node::{Node, as_json, list, numbers, objects, value},
    settings, stated,
};
use crate::{
    compare::COMPARED,
    congestion::congestion_rent,
    losses::loss_probability,
    mixes::{mix_outcomes, regret_share},
    record::Record,
    shape::Shape,
    versus::{Ranking, Versus},
};

/// LINGO's status for a turn that was not taken.
pub const NOT_RUN: u32 = 1000;

const fn of_record(
    name: &'static str,
    look: Look,
    get: for<'a> fn(&'a Record) -> Datum<'a>,
) -> Key {
    Key::new(name, look, Getter::OfRecord(get))
}

const fn figure(name: &'static str, look: Look, get: for<'a> fn(&At<'a>) -> Datum<'a>) -> Key {
    Key::new(name, look, Getter::OfSolution(get))
}

/// A difference from the first mechanism: its column, and its key within `versus`.
const fn gain(name: &'static str, key: &'static str, get: fn(&Versus) -> Datum<'static>) -> Key {
    Key::new(name, Amount, Getter::OfVersus(get))
        .nested(Within(nested::VERSUS, key))
        .column_if(|shape| shape.mechanisms > 1)
}

/// The same, for a column that the nested form has in another shape.
const fn gain_column(name: &'static str, get: fn(&Versus) -> Datum<'static>) -> Key {
    gain(name, "", get).column_only()
}

/// An end of a range over the equilibria that are listed.
const fn end(name: &'static str, get: for<'a> fn(&At<'a>) -> Datum<'a>) -> Key {
    figure(name, Amount, get).column_only().column_if(|shape| shape.lists_equilibria)
}

/// A part of what is proven of all equilibria.
const fn of_all(name: &'static str, look: Look, get: for<'a> fn(&At<'a>) -> Datum<'a>) -> Key {
    figure(name, look, get).column_only().column_if(|shape| shape.all_equilibria)
}

/// A part of a firm's best response, which `check` shows.
const fn best(name: &'static str, get: for<'a> fn(&At<'a>) -> Datum<'a>) -> Key {
    figure(name, Amount, get).column_only().column_if(|shape| shape.checks)
}

// These rows have names, because a result is read back by them or its nested form repeats them.
pub const CASE: Key = of_record("case", Plain, |record| record.number.into());
pub const NAME: Key = of_record("name", Words(22), |record| Datum::Text(record.label()));
pub const POINT: Key =
    of_record("point", Plain, |record| record.point.as_ref().map(|point| point.number()).into())
        .nested(IfAny)
        .column_if(|shape| shape.sweep.is_some());
pub const MERGED: Key = of_record("merged", Words(14), |record| record.merged.as_deref().into())
    .nested(IfAny)
    .column_if(|shape| shape.merges);
pub const MECHANISM: Key = of_record("mechanism", Words(12), |record| {
    record.mechanism.map(|mechanism| mechanism.name()).into()
});

pub const VERDICT: Key =
    of_record("verdict", Words(19), |record| record.verdict().map(|verdict| verdict.name()).into())
        .column_only()
        .column_if(|shape| shape.compares);
pub const STATUS: Key = of_record("status", Words(18), |record| record.status().name().into());
pub const ROBUST: Key = figure("robust", Words(9), |at| at.solution.robust.into())
    .nested(IfAny)
    .column_if(|shape| shape.robust);
pub const REGRET: Key = figure("regret", Tiny, |at| at.solution.regret().into());
pub const REGRET_SHARE: Key = figure("regret_share", Tiny, |at| regret_share(at.solution).into());
pub const TOLERANCE: Key = figure("tolerance", Tiny, |at| at.solution.tolerance.into());
pub const REP: Key = figure("rep", Plain, |at| at.solution.turns.into());
pub const FOUND_BY: Key =
    figure("found_by", Words(11), |at| at.solution.found_by.map(|step| step.name()).into());
pub const ST1: Key =
    figure("st1", Plain, |at| lingo_status(at.solution.last_turns[0]).into()).no_column();
pub const ST2: Key =
    figure("st2", Plain, |at| lingo_status(at.solution.last_turns[1]).into()).no_column();
pub const FORWARD_PRICE: Key =
    figure(nested::FORWARD_PRICE, Amount, |at| at.solution.outcome.forward_price().into());
pub const WELFARE: Key = figure("welfare", Amount, |at| at.solution.outcome.welfare().into());
pub const FIRST_BEST_WELFARE: Key =
    figure("first_best_welfare", Amount, |at| at.market.first_best_welfare().into());
pub const CONSUMER_SURPLUS: Key =
    figure("consumer_surplus", Amount, |at| at.economics.consumer_surplus.into());
pub const LOAD: Key = of_record("load", Plain, |record| record.load.into())
    .nested(IfAny)
    .column_if(|shape| shape.is_series || shape.has_hours);
/// A sweep has this column only where it is in use, so that stored sweeps keep their header.
pub const HOURS: Key = of_record("hours", Plain, |record| record.hours.into())
    .nested(IfAny)
    .column_if(|shape| shape.has_hours || (shape.is_series && shape.sweep.is_none()));
pub const DEMAND_SLOPE: Key = figure("Z", Plain, |at| at.market.demand_slope().into());
pub const PRICE_CAP: Key = figure("price_cap", Plain, |at| at.market.case().price_cap.into())
    .nested(IfAny)
    .column_if(Shape::uses_cap);
pub const CURTAILMENT: Key = figure("curtailment", Amount, |at| at.economics.curtailment.into())
    .column_if(|shape| shape.has_availability);
pub const UNSERVED: Key =
    figure("unserved", Amount, |at| at.economics.unserved.into()).column_if(Shape::uses_cap);
pub const FIRST_MOVER: Key =
    figure("first_mover", Plain, |at| at.limits.map(|_| at.market.case().first_mover + 1).into());
pub const PRECISION: Key =
    figure("precision", Plain, |at| at.limits.and_then(|limits| limits.precision).into());
pub const MAX_REP: Key =
    figure("max_rep", Plain, |at| at.limits.and_then(|limits| limits.max_rep).into());
pub const ENGINE: Key = of_record("engine", Words(9), |record| record.engine.name().into());
pub const VERSUS_MECHANISM: Key =
    gain("versus", "mechanism", |by| by.mechanism.name().into()).shown_as(Words(9));
pub const WELFARE_GAIN: Key = gain("welfare_gain", "welfare", |by| by.welfare.into());
pub const EFFICIENCY_GAIN: Key = gain("efficiency_gain", "efficiency", |by| by.efficiency.into());
pub const CONSUMER_SURPLUS_GAIN: Key =
    gain("consumer_surplus_gain", "consumer_surplus", |by| by.consumer_surplus.into());
pub const PRODUCER_PROFIT_GAIN: Key =
    gain("producer_profit_gain", "producer_profit", |by| by.producer_profit.into());
pub const DEVIATION_COST_GAIN: Key =
    gain("deviation_cost_gain", "deviation_cost", |by| by.deviation_cost.into());
pub const FORWARD_PRICE_GAIN: Key = gain("f_gain", "f", |by| by.forward_price.into());
pub const CONGESTION_RENT_GAIN: Key =
    gain("congestion_rent_gain", "congestion_rent", |by| by.congestion_rent.into())
        .column_if(|shape| shape.mechanisms > 1 && shape.has_buses);
pub const VERSUS_ROBUST: Key = gain("ranking_is_robust", "robust", |by| by.robust.into())
    .shown_as(Words(9))
    .column_if(|shape| shape.mechanisms > 1 && shape.robust);
pub const VERSUS_PROVEN: Key =
    gain("ranking_is_proven", "proven", |by| by.proven.into()).shown_as(Words(9));
pub const COUNT: Key = of_all("all_equilibria_count", Words(9), |at| {
    at.solution.all_equilibria.map(|claim| claim.count.name()).into()
})
.nested(Within(nested::ALL_EQUILIBRIA, "count"));
pub const CLOSED: Key = of_all("all_equilibria_closed", Words(9), |at| {
    at.solution.all_equilibria.map(|claim| claim.closed).into()
})
.nested(Within(nested::ALL_EQUILIBRIA, "closed"));
pub const ROBUST_RANKING: Key =
    gain_column("robust_ranking", |by| by.robust_ranking.map(Ranking::name).into())
        .shown_as(Words(9));
pub const EQUILIBRIA: Key =
    end("equilibria", |at| at.solution.equilibria.len().into()).shown_as(Plain);
pub const SWEEP: Key = of_record("sweep", Words(19), |record| {
    record.point.as_ref().and_then(|at| at.sweep().stamp()).into()
})
.nested(IfAny)
.column_if(|shape| shape.sweep.as_ref().is_some_and(|sweep| sweep.stamp().is_some()));
pub const ERROR: Key =
    of_record("error", Words(12), |record| record.result.as_ref().err().map(String::as_str).into())
        .nested(IfAny);
pub const WARNINGS: Key =
    of_record("warnings", Words(90), |record| record.warnings().join(" ").into()).column_only();

pub const THETA: Key =
    figure("theta", Plain, |at| at.market.scenarios()[at.scenario].probability.into());
pub const DEMAND_INTERCEPT: Key = figure(nested::DEMAND_INTERCEPT, Plain, |at| {
    at.market.scenarios()[at.scenario].intercept.into()
});
pub const SPOT_PRICE: Key =
    figure(nested::SPOT_PRICE, Amount, |at| at.solution.outcome.spot_prices()[at.scenario].into())
        .column_only();

pub const PROFIT: Key =
    figure("profit", Amount, |at| at.solution.outcome.profits()[at.firm].into());
pub const PROFIT_BY_SCENARIO: Key =
    figure("profit_by_scenario", Words(30), |at| as_json(Some(numbers(profits(at)))))
        .column_if(Shape::shows_scenario_profits);
pub const LOSS_PROBABILITY: Key = figure("loss_probability", Amount, |at| {
    loss_probability(at.market, &at.solution.outcome, at.firm).into()
})
.column_if(Shape::shows_scenario_profits);
pub const AVAILABILITY: Key = figure("availability", Words(30), |at| as_json(availability(at)))
    .column_if(|shape| shape.has_availability);
pub const PLANTS: Key = figure("plants", Words(30), |at| as_json(plants(at, false)))
    .column_if(|shape| shape.has_plants);
pub const MIX: Key =
    figure("mix", Words(30), |at| as_json(mix(at))).column_if(|shape| shape.has_mixes);

pub const OUTCOMES: Key = figure(nested::OUTCOMES, Words(30), |at| as_json(outcomes(at)))
    .column_if(|shape| shape.has_mixes);

pub const NETWORK_RSI: Key =
    figure("network_rsi", Amount, |at| at.market.network_residual_supply_index(at.firm).into())
        .nested(OnNetwork)
        .column_if(|shape| shape.has_buses);
pub const BUSES: Key = figure(network::BUSES, Words(30), |at| as_json(network_results::buses(at)))
    .column_if(|shape| shape.has_buses);
pub const FIRM_BUS: Key =
    figure(network::BUS, Words(14), |at| at.market.firms()[at.firm].bus.as_deref().into())
        .nested(IfAny)
        .column_if(|shape| shape.has_buses);

/// What tells one record from another. A sweep's parameters follow `point`.
pub const IDENTITY: [Key; 5] = [CASE, NAME, MERGED, POINT, MECHANISM];

/// A record's figures as a whole.
pub const SUMMARY: &[Key] = &[
    VERDICT,
    STATUS,
    ROBUST,
    REGRET,
    REP,
    FOUND_BY,
    ST1,
    ST2,
    FORWARD_PRICE,
    WELFARE,
    FIRST_BEST_WELFARE,
    figure("efficiency", Amount, |at| at.economics.efficiency.into()),
    CONSUMER_SURPLUS,
    figure("producer_profit", Amount, |at| at.economics.producer_profit.into()),
    figure("congestion_rent", Amount, |at| congestion_rent(at.market, &at.economics).into())
        .nested(IfAny)
        .column_if(|shape| shape.has_buses),
    figure("payments", Amount, |at| at.economics.payments.into()),
    figure("production_cost", Amount, |at| at.economics.production_cost.into()),
    figure("deviation_cost", Amount, |at| at.economics.deviation_cost.into()),
    figure("markup", Amount, |at| at.economics.markup.into()),
    figure("lerner", Amount, |at| at.economics.lerner.into()),
    figure("expected_price", Amount, |at| at.economics.expected_price.into()),
    figure("forward_premium", Amount, |at| at.economics.forward_premium.into()),
    figure("price_spread", Amount, |at| at.economics.price_spread.into()),
    figure("price_sd", Amount, |at| at.economics.price_sd.into()),
    figure("competitive_price", Amount, |at| at.market.competitive_price().into()),
    figure("hhi", Amount, |at| at.economics.hhi.into()),
    CURTAILMENT,
    UNSERVED,
    LOAD,
    HOURS,
    DEMAND_SLOPE,
    PRICE_CAP,
    ENGINE,
    of_record("solver", Words(9), |record| record.engine.solver().into()),
    figure("rests_on", Words(11), |at| rests_on(&at.solution.fragility).into()).column_only(),
    figure("cycle_period", Plain, |at| Some(at.solution.cycle.len()).filter(|&n| n > 0).into())
        .column_only(),
    VERSUS_MECHANISM,
    gain("ranking", "ranking", |by| by.ranking.name().into()).shown_as(Words(9)),
    VERSUS_PROVEN,
    WELFARE_GAIN,
    EFFICIENCY_GAIN,
    CONSUMER_SURPLUS_GAIN,
    PRODUCER_PROFIT_GAIN,
    CONGESTION_RENT_GAIN,
    DEVIATION_COST_GAIN,
    FORWARD_PRICE_GAIN,
    gain_column("welfare_gain_low", |by| by.welfare_range.0.into()),
    gain_column("welfare_gain_high", |by| by.welfare_range.1.into()),
    gain_column("own_welfare_low", |by| low(by.own_welfare)),
    gain_column("own_welfare_high", |by| high(by.own_welfare)),
    gain_column("other_welfare_low", |by| low(by.other_welfare)),
    gain_column("other_welfare_high", |by| high(by.other_welfare)),
    VERSUS_ROBUST,
    ROBUST_RANKING,
    gain_column("robust_welfare_gain_low", |by| low(by.robust_welfare_range)),
    gain_column("robust_welfare_gain_high", |by| high(by.robust_welfare_range)),
    of_record("robust_welfare_low", Amount, |record| low(robust_welfare(record)))
        .column_only()
        .column_if(may_seek_robust),
    of_record("robust_welfare_high", Amount, |record| high(robust_welfare(record)))
        .column_only()
        .column_if(may_seek_robust),
    gain_column("other_robust_welfare_low", |by| low(by.other_robust_welfare)),
    gain_column("other_robust_welfare_high", |by| high(by.other_robust_welfare)),
    merger::EXPECTED_PRICE,
    merger::CONSUMER_SURPLUS,
    merger::PRODUCER_PROFIT,
    merger::WELFARE,
    merger::HHI,
    SWEEP,
    of_record("recorded_regret", Tiny, |record| {
        record.comparison().and_then(|own| own.audit.as_ref()).map(Solution::regret).into()
    })
    .column_only()
    .column_if(|shape| shape.compares),
    of_record("recorded_robust", Words(9), |record| {
        record.comparison().and_then(|comparison| comparison.robust).into()
    })
    .column_only()
    .column_if(|shape| shape.compares),
    EQUILIBRIA,
    end("f_low", |at| low(at.solution.range(Outcome::forward_price))),
    end("f_high", |at| high(at.solution.range(Outcome::forward_price))),
    end("welfare_low", |at| low(at.solution.range(Outcome::welfare))),
    end("welfare_high", |at| high(at.solution.range(Outcome::welfare))),
    COUNT,
    CLOSED,
    of_all("all_equilibria_welfare_low", Amount, |at| low(bounds(at))),
    of_all("all_equilibria_welfare_high", Amount, |at| high(bounds(at))),
    TOLERANCE,
    REGRET_SHARE,
    FIRST_MOVER,
    PRECISION,
    MAX_REP,
    settings::TOLERANCE,
    settings::MIXED,
    settings::MIXED_TOLERANCE,
    settings::ROBUST,
    settings::METHOD,
    settings::CANDIDATE,
    settings::EFFORT,
    settings::RANGE,
    settings::ALL_EQUILIBRIA,
    settings::STARTS,
    settings::SEED,
    settings::CROSS_CHECK,
    settings::BIG_M,
    settings::TIME_LIMIT,
    settings::RTOL,
];

/// The figures that the screen and the report set beside the recorded ones.
pub const BESIDE_RECORDED: [Key; 4] = [
    of_record("recorded f", Amount, |record| recorded(record, "f").into()),
    FORWARD_PRICE,
    of_record("recorded welfare", Amount, |record| recorded(record, "welfare").into()),
    WELFARE,
];

/// The column of a workbook that says what a result or a ranking rests on, if that is loose.
pub const CAVEAT: &str = "caveat";

/// A record's sentences.
pub const REMARKS: [Key; 2] = [ERROR, WARNINGS];

/// A scenario's figures.
pub const SCENARIO: [Key; 3] = [THETA, DEMAND_INTERCEPT, SPOT_PRICE];

/// A firm's name. Its inputs follow, and then [`FIRM`].
pub const FIRM_NAME: Key =
    figure("name", Words(14), |at| at.market.firms()[at.firm].name.as_deref().into());

/// A firm's figures.
pub const FIRM: &[Key] = &[
    figure(nested::A.name, Amount, |at| at.offer().map(|offer| offer.intercept).into()),
    figure(nested::B.name, Amount, |at| at.offer().map(|offer| offer.slope).into()),
    figure(nested::D.name, Amount, |at| at.offer().map(|offer| offer.deviation_slope).into()),
    PREDISPATCH,
    PROFIT,
    LOSS_PROBABILITY,
    figure("regret", Tiny, |at| at.solution.regrets[at.firm].into()),
    figure("markup", Amount, |at| at.market.markup(&at.solution.outcome, at.firm).into()),
    figure("rsi", Amount, |at| {
        at.market.residual_supply_index(&at.solution.outcome, at.firm).into()
    })
    .column_if(|shape| shape.has_plants || shape.uses("capacity")),
    NETWORK_RSI,
    figure("tie", Plain, |at| fragility(at).tie.into()).no_column(),
    figure("kink", Plain, |at| fragility(at).kink.into()).no_column(),
    best("best_a", |at| at.best().map(|best| best.offer.intercept).into()),
    best("best_b", |at| at.best().map(|best| best.offer.slope).into()),
    best("best_d", |at| at.best().map(|best| best.offer.deviation_slope).into()),
    best("best_profit", |at| at.best().map(|best| best.profit).into()),
    best("best_bound", |at| at.best().and_then(|best| best.bound).into()),
];

/// A firm's lists, which a table with one row a result holds as JSON.
pub const FIRM_LISTS: [Key; 4] = [PROFIT_BY_SCENARIO, AVAILABILITY, PLANTS, MIX];

/// A network's lists, which a table with one row a result holds as JSON.
pub const NETWORK_LISTS: [Key; 2] = [
    BUSES,
    figure(network::LINES, Words(30), |at| as_json(network_results::lines(at)))
        .column_if(|shape| shape.has_buses),
];

/// A firm's plants, each with its mean `output`, and its `y` in each scenario if that is wanted.
pub(super) fn plants<'a>(at: &At<'a>, by_scenario: bool) -> Option<Node<'a>> {
    let plants = &at.market.firms()[at.firm].plants;
    let plant = |(plant, outputs): (&'a Plant, Vec<f64>)| {
        let mut members = stated::plant(plant);
        members.push((nested::MEAN_OUTPUT, value(at.market.mean(&outputs))));
        members.extend(by_scenario.then(|| (OUTPUT.name, numbers(outputs))));
        Node::Object(members)
    };
    (!plants.is_empty()).then(|| {
        list(plants.iter().zip(at.market.plant_outputs(&at.solution.outcome, at.firm)).map(plant))
    })
}

/// A firm's profit in each scenario.
pub(super) fn profits(at: &At) -> Vec<f64> {
    at.market.profit_by_scenario(&at.solution.outcome, at.firm)
}

/// The availability of a firm without plants, if it has one.
pub(super) fn availability(at: &At) -> Option<Node<'static>> {
    stated::availability(&at.market.firms()[at.firm].availability)
}

/// A firm's mix, if the solution has mixes and it is no price taker.
pub(super) fn mix(at: &At) -> Option<Node<'static>> {
    at.best().and(stated::mix(at.solution.mixes.get(at.firm)?))
}

/// What each profile of the mixes leads to, if there are mixes.
pub(super) fn outcomes(at: &At) -> Option<Node<'static>> {
    let members = |own| nested::OUTCOME.map(|part| (part.name, value((part.get)(&own)))).into();
    objects(mix_outcomes(at.market, at.solution).into_iter().map(members))
}

/// A firm's number, for a table with a row each.
pub const FIRM_NUMBER: Key = figure("firm", Plain, |at| (at.firm + 1).into());
/// A scenario's number, for a table with a row each.
pub const SCENARIO_NUMBER: Key = figure("scenario", Plain, |at| (at.scenario + 1).into());
/// q.
pub const PREDISPATCH: Key =
    figure("q", Amount, |at| at.solution.outcome.predispatch()[at.firm].into());
/// A firm's y in a scenario.
pub const OUTPUT: Key =
    figure("y", Amount, |at| at.solution.outcome.outputs(at.firm)[at.scenario].into());
/// A firm's x in a scenario.
pub const DEVIATION: Key = figure("x", Amount, |at| {
    let outcome = &at.solution.outcome;
    (outcome.outputs(at.firm)[at.scenario] - outcome.predispatch()[at.firm]).into()
});

/// A firm's profit in a scenario.
pub const SCENARIO_PROFIT: Key =
    figure(PROFIT_BY_SCENARIO.name, Amount, |at| profits(at)[at.scenario].into())
        .column_if(Shape::shows_scenario_profits);

/// A firm's name, bus, inputs and figures. The offer that it started from is not among them.
pub fn of_firm() -> impl Iterator<Item = Key> {
    let inputs = FIRM_INPUTS.iter().filter_map(|input| {
        let look = if input.range == Range::Flag { Words(11) } else { Plain };
        let key = Key::new(input.symbol, look, Getter::Input(input));
        match input.role {
            Role::Cost => Some(key),
            Role::Optional => Some(key.nested(IfAny)),
            Role::Offer => None,
        }
    });
    [FIRM_NAME, FIRM_BUS].into_iter().chain(inputs).chain(FIRM.iter().copied())
}

/// Whether the tables of a run have a key.
pub fn is_column(key: &Key, shape: &Shape) -> bool {
    match key.getter {
        Getter::Input(input) if input.role == Role::Optional => shape.uses(input.symbol),
        _ => (key.is_column)(shape),
    }
}

/// The key of a record as a whole, or of a firm, that has this name. Panics if there is none.
pub fn named(name: &str, of_a_firm: bool) -> Key {
    let found = if of_a_firm {
        of_firm().find(|key| key.name == name)
    } else {
        IDENTITY.iter().chain(SUMMARY).find(|key| key.name == name).copied()
    };
    found.expect("a name in the table of keys")
}

/// The name of every key and column that a result can have.
pub fn names() -> impl Iterator<Item = &'static str> {
    let keys = IDENTITY.iter().chain(SUMMARY).chain(&REMARKS).chain(&SCENARIO).chain(FIRM);
    let lists = FIRM_LISTS.iter().chain([&DEVIATION, &OUTPUT]);
    keys.chain(lists).map(|key| key.name).chain(nested::BESIDE_INPUTS.iter().copied())
}

/// LINGO's code for how a turn ended.
pub fn lingo_status(turn: Option<Optimality>) -> u32 {
    turn.map_or(NOT_RUN, Optimality::lingo_status)
}

fn low(range: Option<(f64, f64)>) -> Datum<'static> {
    range.map(|(low, _)| low).into()
}

fn high(range: Option<(f64, f64)>) -> Datum<'static> {
    range.map(|(_, high)| high).into()
}

/// A figure of the result that `OUT_WNN` records.
fn recorded(record: &Record, name: &str) -> Option<f64> {
    let column = COMPARED.iter().position(|&compared| compared == name)?;
    Some(record.comparison()?.recorded.as_ref()?.rows[0][column])
}

/// Whether a run may seek robust equilibria beside an ordinary result.
fn may_seek_robust(shape: &Shape) -> bool {
    shape.mechanisms > 1 || shape.sweep.is_some()
}

/// The least and the most welfare of the robust equilibria found beside an ordinary result.
pub(super) fn robust_welfare(record: &Record) -> Option<(f64, f64)> {
    let solved = record.result.as_ref().ok()?;
    solved.robust_range().or_else(|| solved.versus?.own_robust_welfare)
}

/// The bounds on the welfare of every equilibrium.
fn bounds(at: &At) -> Option<(f64, f64)> {
    at.solution.all_equilibria?.welfare
}

fn fragility(at: &At) -> Fragility {
    at.solution.fragility.get(at.firm).copied().unwrap_or_default()
}

fn rests_on(fragility: &[Fragility]) -> &'static str {
    match (fragility.iter().any(|firm| firm.tie), fragility.iter().any(|firm| firm.kink)) {
        (true, true) => "tie, kink",
        (true, false) => "tie",
        (false, true) => "kink",
        (false, false) => "",
    }
}
