//! Newton's method within a regime, from each point of the loop's cycle.
//!
//! A cycle passes through the peaks of profit between which best responses jump. Local responses
//! follow one peak alone, which may have a fixed point that the jumps hide. The points are judged
//! too, so that the offers returned have no more regret than any of them.

use std::ops::ControlFlow::Continue;

use super::state::{Flow, StagedSearch};
use crate::play::iteration::Iteration;
use equibid_engine::Scope;

pub(super) fn run(search: &mut StagedSearch) -> Flow {
    for offers in search.history.cycle(search.game.rules.precision) {
        if !search.game.has_work_left() {
            break;
        }
        search.judge(&offers)?;
        search.iterate(Iteration::brief(Scope::Local), offers)?;
    }
    Continue(())
}
