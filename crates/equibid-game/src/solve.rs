//! The two things that can be asked of a market.

use equibid_market::Offer;

use crate::{
    all_equilibria,
    certificate::{certify, certify_mixes},
    mixed,
    model::Model,
    play::game::Game,
    profiles, range,
    review::review,
    robust::robust_equilibria,
    rules::Rules,
    search::{self, Persistence},
    solution::Solution,
    status::Status,
};

/// Seeks an equilibrium: the robust one with the least welfare if the rules ask for that, and
/// otherwise, or if none is found, the one that the market's starting offers lead to.
pub fn solve(model: &Model, rules: &Rules) -> Solution {
    let equilibria = if rules.robust { robust_equilibria(model, rules) } else { Vec::new() };
    let solution = match equilibria.first() {
        Some(least) => {
            let solution = Solution { equilibria: equilibria.clone(), ..least.clone() };
            match rules.all_equilibria {
                true => all_equilibria::prove(
                    &mut Game::new(&model.of(model.market(), rules), rules),
                    solution,
                ),
                false => solution,
            }
        }
        None => Solution { robust: rules.robust.then_some(false), ..from_the_start(model, rules) },
    };
    review(model, solution, rules)
}

fn from_the_start(model: &Model, rules: &Rules) -> Solution {
    let market = model.market();
    let mut game = Game::new(model, rules);
    let mut solution = search::run(&mut game, market.starting_offers(), Persistence::Anywhere);
    if rules.starts > 0 {
        solution = range::from_seeded_starts(&mut game, solution);
    }
    // What follows is the prover's work, and its turns do not count.
    let Game { turns, trace, .. } = game;
    let last_turns = solution.last_turns;
    let prover = model.of(market, rules);
    let mut game = Game::new(&prover, rules);
    if rules.range && solution.status == Status::Equilibrium {
        solution = range::widen(&mut game, solution);
    }
    if rules.all_equilibria {
        solution = all_equilibria::prove(&mut game, solution);
    }
    let all_equilibria = solution.all_equilibria;
    if rules.mixed && !solution.status.is_proven() {
        solution = mixed::seek(&mut game, &solution).unwrap_or(solution);
    }
    Solution { turns, last_turns, trace, all_equilibria, ..solution }
}

/// Judges `offers` as they are, or the firms' mixes if the case states any.
pub fn check(model: &Model, offers: &[Offer], rules: &Rules) -> Solution {
    let market = model.market();
    let has_mixes = market.players().any(|firm| !market.firms()[firm].mix.is_empty());
    let pure = (!has_mixes).then(|| certify(model, offers, rules));
    let passes_only_as_a_mix = |found: &Solution| {
        rules.mixed
            && !found.status.is_proven()
            && found.regret() <= rules.mixed_tolerance * market.first_best_welfare()
    };
    let solution = pure
        .filter(|found| !passes_only_as_a_mix(found))
        .unwrap_or_else(|| certify_mixes(model, &profiles::stated(market, offers), rules));
    review(model, solution, rules)
}
