//! What `auto` does after the LINGO loop.

use equibid_market::closed_form;

use crate::{Solution, Status, Step, game::Game, mixing::Mixing, plain::Ending};

const POLISH: Mixing = Mixing { memory: 4, damping: 1.0, rounds: 60 };

pub(crate) fn finish(game: &mut Game, ending: &Ending) -> Solution {
    if !ending.settled {
        return game.certify(&ending.offers, Step::Loop);
    }
    // With every firm running, the loop was closing in on the one solution of the first-order
    // conditions, which is known exactly.
    if game.rules.candidate && game.market.clear_admitted(&ending.offers).all_dispatched() {
        let exact = game.certify(&closed_form::all_dispatched(game.market), Step::Loop);
        if exact.status == Status::Equilibrium {
            return exact;
        }
    }
    let solution = game.certify(&ending.offers, Step::Loop);
    if solution.status == Status::Equilibrium {
        return solution;
    }
    let reached = POLISH.run(game, &ending.offers);
    game.certify(&reached.offers, Step::Polish)
}
