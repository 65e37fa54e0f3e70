//! The search for one pure-strategy equilibrium: the LINGO loop, and then the stages of `auto`.
//!
//! In large markets, with fleets, on networks and with b near 0, turns are played with local best
//! responses. Once a certificate shows that a firm missed a higher peak of its profit, it climbs
//! that peak too in each turn. Among very many firms, several move at once, and idle firms miss
//! turns.
//!
//! A stage is a function that proposes offers to the certificate, through [`StagedSearch`]. To add one,
//! write its file and give it a line in [`STAGES`]. `scripts/survey --without NAME` measures what
//! it earns.

mod anderson;
mod closed_form;
mod continuation;
mod crawl;
mod diagonalisation;
mod history;
mod least_regret;
mod multistart;
mod newton;
mod state;
mod undercut;

use equibid_market::Offer;

use crate::{
    play::{game::Game, starts::Starts},
    rules::Method,
    solution::Solution,
    status::Status,
    step::Step,
};
use closed_form::ClosedForm;
use history::History;
use state::{Flow, StagedSearch};

/// The name that results give a stage, and its function.
type Stage = (Step, fn(&mut StagedSearch) -> Flow);

/// What follows the loop, in the order tried. Each stage has one budget of work, and the first
/// equilibrium ends the search.
const STAGES: &[Stage] = &[
    (Step::Continuation, continuation::run),
    (Step::Anderson, anderson::run),
    (Step::Newton, newton::run),
    (Step::Undercut, undercut::run),
    (Step::Restart, multistart::run),
    (Step::LeastRegret, least_regret::run),
    (Step::Restart, multistart::run),
    (Step::LeastRegret, least_regret::run),
];

/// How far a search may stray from its start.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Persistence {
    /// It runs every stage.
    Anywhere,
    /// It is one of many starts, and so ends where the stages turn to other starts.
    NearTheStart,
    /// It is one of many costly starts, and so only iterates from there.
    AtTheStart,
}

/// The loop's equilibrium if it reaches one, or else the first that a stage finds, or else the
/// offers with the least regret.
pub(crate) fn run(game: &mut Game, start: &[Offer], persistence: Persistence) -> Solution {
    let turns_before = game.turns;
    let is_auto = game.rules.method == Method::Auto;
    game.step = if persistence == Persistence::Anywhere { Step::Loop } else { Step::Restart };
    let mut closed_form = is_auto.then(|| ClosedForm::of(game, start)).flatten();
    let (history, mut solution) = diagonalisation::run(game, start, &mut closed_form);
    if is_auto && solution.status != Status::Equilibrium {
        solution = run_stages(game, &history, solution, persistence);
    }
    if solution.status == Status::Equilibrium && solution.outcome.all_dispatched() {
        solution = closed_form.and_then(|formula| formula.prove(game)).unwrap_or(solution);
    }
    if solution.status == Status::NotAnEquilibrium {
        solution.cycle = history.cycle(game.rules.precision);
        solution.status = failure(&history, &solution);
    }
    Solution {
        turns: game.turns - turns_before,
        last_turns: game.last_turns,
        next_mover: history.next_mover,
        ..solution
    }
}

fn run_stages(
    game: &mut Game,
    history: &History,
    best: Solution,
    persistence: Persistence,
) -> Solution {
    let rules = game.rules;
    game.prefer_local_responses();
    game.learn(&best);
    let starts = Starts::new(rules.seed);
    let mut search = StagedSearch {
        game,
        history,
        latest: history.offers.clone(),
        best,
        starts,
        lessened: f64::INFINITY,
    };
    let end = match persistence {
        Persistence::Anywhere => None,
        Persistence::NearTheStart => Some(Step::Restart),
        Persistence::AtTheStart => Some(Step::Newton),
    };
    for &(step, stage) in STAGES.iter().take_while(|stage| Some(stage.0) != end) {
        if search.is_over() {
            break;
        }
        if rules.without != Some(step) {
            search.game.step = step;
            search.game.budget.grant(rules.effort * rules.series_share);
            let _ = stage(&mut search);
        }
    }
    search.best
}

/// How a search ended whose best offers leave some firm a gain.
fn failure(history: &History, best: &Solution) -> Status {
    if history.has_settled && best.offers == history.offers {
        Status::Unproven
    } else if best.cycle.is_empty() {
        Status::NotFound
    } else {
        Status::Cycle
    }
}
