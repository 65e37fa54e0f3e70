//! One search from one start: the LINGO loop, and then whatever the method allows.

use equibid_market::Offer;

use crate::{
    auto,
    game::Game,
    plain,
    rules::Method,
    solution::{Solution, Status, Step},
};

/// Only the case's own start may `persist` with other starts.
pub(crate) fn play(game: &mut Game, start: &[Offer], persist: bool) -> Solution {
    game.step = if persist { Step::Loop } else { Step::Restart };
    let mut ending = plain::run(game, start);
    let mut solution = match (ending.foreseen.take(), game.rules.method) {
        (Some(foreseen), _) => foreseen,
        (None, Method::Plain) => game.certify(&ending.offers),
        (None, Method::Auto) => auto::finish(game, &ending, persist),
    };
    solution.next_mover = ending.next_mover;
    if solution.status == Status::NotAnEquilibrium {
        solution.cycle = ending.cycle(game.rules.precision);
        solution.status = if ending.settled && solution.offers == ending.offers {
            Status::Unproven
        } else if solution.cycle.is_empty() {
            Status::NotFound
        } else {
            Status::Cycle
        };
    }
    solution
}
