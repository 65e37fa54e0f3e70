//! Anderson acceleration from where the loop ended. It helps where the loop crawls or spirals, and
//! where it settled too coarsely for a proof.

use super::state::{Flow, StagedSearch};
use crate::{play::iteration::Iteration, step::Step};

pub(super) fn run(search: &mut StagedSearch) -> Flow {
    if search.history.has_settled {
        search.game.step = Step::Polish;
    }
    search.iterate(Iteration::accelerated(), search.latest.clone())
}
