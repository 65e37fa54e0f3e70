//! Seeks the robust equilibria: the limits of equilibria of a market whose demand trembles.
//!
//! It takes one equilibrium of the stated market from each regime that it can find. One that rests
//! on no tie and no kink is robust as it stands. From any other it seeks a proven equilibrium of the
//! trembling market, and takes that to its limit.

mod limit;
mod regretted;
mod standard_form;
mod tremble;

use equibid_market::Offer;

pub use regretted::regretted;

use crate::{
    fragility,
    model::Model,
    play::{game::Game, iteration::Iteration},
    range,
    rules::{Method, Rules},
    search::{self, Persistence},
    solution::Solution,
    status::Status,
    step::Step,
    tuning::TUNING,
};
use standard_form::StandardForm;
use tremble::{trembling, trembling_rules};

/// The distinct proven equilibria of the trembling market that some starts lead to.
fn trembling_equilibria(game: &mut Game, starts: &[Vec<Offer>], must_find: bool) -> Vec<Solution> {
    let mut found: Vec<Solution> = Vec::new();
    let mut visited = Vec::new();
    let mut is_new = |game: &Game, offers: &[Offer]| {
        let outcome = game.model.clear(offers);
        let is_new = visited.iter().all(|known| outcome.distance(known) > TUNING.same_outcome);
        visited.push(outcome);
        is_new
    };
    let last_resort = starts.first().map(|start| (start, Persistence::Anywhere));
    let each = starts.iter().map(|start| (start, Persistence::AtTheStart));
    for (start, persistence) in each.chain(last_resort.filter(|_| must_find)) {
        if persistence == Persistence::Anywhere && !found.is_empty() {
            break;
        }
        game.responses = Default::default();
        game.prefer_local_responses();
        game.budget.grant(game.rules.effort.max(1.0));
        let rest = Iteration::accelerated_locally().run(game, start);
        let rest = rest.offers;
        if is_new(game, &rest) || persistence == Persistence::Anywhere {
            let solution = search::run(game, &rest, persistence);
            is_new(game, &solution.offers);
            let is_known =
                |known: &Solution| known.outcome.distance(&solution.outcome) <= TUNING.same_outcome;
            if solution.status == Status::Equilibrium && !found.iter().any(is_known) {
                found.push(solution);
            }
        }
    }
    found
}

/// The limits of the trembling market's equilibria that some starts lead to.
fn limits(stated: &mut Game, starts: &[Vec<Offer>], must_find: bool) -> Option<Vec<Vec<Offer>>> {
    let rules = trembling_rules(stated.rules);
    let [market, calmer] = [1.0, TUNING.step_down]
        .map(|share| trembling(stated.market, rules.tremble, share * TUNING.tremble_chance));
    let (market, calmer) = (market?, calmer?);
    let [model, calmer] = [&market, &calmer].map(|own| stated.model.of(own, &rules));
    let found = trembling_equilibria(&mut Game::new(&*model, &rules), starts, must_find);
    let mut calmer = Game::new(&*calmer, &rules);
    stated.budget.grant(f64::INFINITY);
    Some(found.iter().filter_map(|own| limit::of(stated, &mut calmer, &own.offers)).collect())
}

/// The offers of the robust equilibria that are found of a market in standard form.
fn seek(game: &mut Game) -> Vec<Vec<Offer>> {
    let (market, rules) = (game.market, game.rules);
    let first = search::run(game, market.starting_offers(), Persistence::Anywhere);
    let mut robust = Vec::new();
    let mut starts = Vec::new();
    for (offers, outcome) in range::one_of_each_regime(game, &first) {
        let is_fragile =
            fragility::of(market, &offers, &outcome).iter().any(|own| own.tie || own.kink);
        if !is_fragile && game.certify(&offers).status == Status::Equilibrium {
            robust.push(offers);
        } else {
            starts.push(offers);
        }
    }
    if !starts.is_empty() {
        let mut seeded = crate::play::starts::Starts::new(!rules.seed);
        starts.extend((0..rules.starts).map(|_| seeded.anywhere(market)));
        let must_find = robust.is_empty();
        robust.extend(limits(game, &starts, must_find).into_iter().flatten());
    }
    robust
}

/// The robust equilibria that are found, each proven in the stated market, in rising order of welfare.
pub(crate) fn equilibria(model: &dyn Model, rules: &Rules) -> Vec<Solution> {
    let Some(form) = StandardForm::of(model.market()) else { return Vec::new() };
    let defaults = Rules::for_firms(form.market.firms().len());
    let own_rules = Rules {
        method: Method::Auto,
        precision: defaults.precision,
        max_rep: defaults.max_rep,
        traced_turns: 0,
        ..rules.clone()
    };
    let standard = model.of(&form.market, &own_rules);
    let found = seek(&mut Game::new(&*standard, &own_rules));
    let mut game = Game::new(model, rules);
    game.step = Step::Tremble;
    let mut equilibria: Vec<Solution> = Vec::new();
    for solution in found.iter().map(|offers| game.certify(&form.restored(offers))) {
        let is_same =
            |known: &Solution| known.outcome.distance(&solution.outcome) <= TUNING.same_outcome;
        if solution.status == Status::Equilibrium && !equilibria.iter().any(is_same) {
            equilibria.push(solution);
        }
    }
    equilibria.sort_by(|l, r| l.outcome.welfare().total_cmp(&r.outcome.welfare()));
    equilibria
}
