//! The LINGO loop, which is Gauss–Seidel diagonalisation: firms take turns until all are still.

use equibid_engine::Scope;
use equibid_market::Offer;

use super::{
    closed_form::ClosedForm,
    crawl::{self, Crawl},
    history::{History, PastTurn, movement},
};
use crate::{
    offers::has_operator_slope_near_zero,
    play::{game::Game, iteration::Stalls},
    rules::Method,
    solution::Solution,
    status::Status,
    step::Step,
    tuning::TUNING,
};

/// Prepares the game for the loop, and returns how many turns that may take.
///
/// Under `auto` it takes local responses, within a budget, where global ones cost too much: in a
/// large market, with fleets or lines, and with b near 0. It only crawls in the last, and is soon
/// left.
fn prepare(game: &mut Game) -> usize {
    let is_auto = game.rules.method == Method::Auto;
    let crawls = is_auto && has_operator_slope_near_zero(game.market);
    if crawls
        || is_auto && (game.market.of_the_paper().is_none() || game.size() >= TUNING.large_market)
    {
        game.prefer_local_responses();
    }
    let is_unlimited = game.responses.are_global();
    game.budget.grant(if is_unlimited { f64::INFINITY } else { game.rules.effort.max(1.0) });
    let turns = game.rules.max_rep.saturating_add(1);
    if crawls { turns.min(TUNING.crawl_rounds * game.players) } else { turns }
}

/// Plays the loop, and judges where it ends. Under `auto` it is cut short once it repeats, and
/// once it is bound for `closed_form` or for the limit of a crawl, if that is proven.
pub(super) fn run(
    game: &mut Game,
    start: &[Offer],
    closed_form: &mut Option<ClosedForm>,
) -> (History, Solution) {
    let most_turns = prepare(game);
    let (market, players, precision) = (game.market, game.players, game.rules.precision);
    let first = market.case().first_mover;
    let earlier = market.players().filter(|&firm| firm < first).count();
    let mut movers = market.players().cycle().skip(earlier);
    let mut history = History::new(start, players);
    // A firm keeps its mark until its own next turn, whatever the others do in between.
    let mut still = vec![false; start.len()];
    let mut moving = players;
    let mut proven = None;
    // In a large market the turns are not those of LINGO in any case, so it is left once it stalls.
    let is_large = !game.responses.are_global() && game.size() >= TUNING.large_market;
    let is_auto = game.rules.method == Method::Auto;
    let keeps_equilibrium = is_auto && game.step == Step::Loop;
    let (mut progress, mut round_gain) = (Stalls::new(), 0.0f64);
    let mut crawl = game.rules.candidate.then(Crawl::default);
    for (firm, turn) in movers.by_ref().take(most_turns).zip(1usize..) {
        let before = history.offers[firm];
        let response = game.turn(&mut history.offers, firm, Scope::Global);
        history.record(PastTurn { firm, before });
        // An equilibrium may be unstable, so that the smallest moves would lead away from it.
        if turn == 1 && keeps_equilibrium && response.gain <= game.money(game.rules.tolerance) {
            proven = Some(game.certify(start)).filter(|own| own.status == Status::Equilibrium);
        }
        let is_still = movement(&before, &response.offer) <= precision;
        moving = moving + usize::from(still[firm]) - usize::from(is_still);
        still[firm] = is_still;
        round_gain = round_gain.max(response.gain);
        let mut is_futile = !game.has_work_left();
        if turn.is_multiple_of(players) && is_auto && proven.is_none() {
            let gain = std::mem::take(&mut round_gain);
            if let Some(formula) = closed_form.take_if(|formula| formula.attracts(&history.offers))
            {
                proven = formula.prove(game);
            }
            let has_far_to_go = moving > 0 && most_turns - turn > TUNING.crawl_rounds * players;
            let is_due = crawl.take_if(|crawl| crawl.is_due(gain)).is_some();
            if is_due && has_far_to_go && proven.is_none() {
                proven = crawl::limit(game, &history.offers);
            }
            // Looking for a cycle takes time, so it looks after 1 round, after 2, after 4, and so
            // on.
            is_futile |= (turn / players).is_power_of_two() && history.period(precision).is_some();
            is_futile |= is_large && progress.stalled_after(gain) > TUNING.patience;
        }
        if moving == 0 || proven.is_some() || is_auto && is_futile {
            break;
        }
    }
    history.has_settled = moving == 0;
    history.next_mover = movers.next().unwrap_or(first);
    let solution = proven.unwrap_or_else(|| game.certify(&history.offers));
    (history, solution)
}
