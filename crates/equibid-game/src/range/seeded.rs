//! The equilibria that seeded starts lead to.

use crate::{
    play::{game::Game, starts::Starts},
    search::{self, Persistence},
    solution::Solution,
    status::Status,
    step::Step,
    tuning::TUNING,
};

/// Searches from the seeded starts, and lists the distinct equilibria in `first`. If `first` is
/// no equilibrium, the first that is found takes its place.
pub(crate) fn from_seeded_starts(game: &mut Game, mut first: Solution) -> Solution {
    let mut found: Vec<Solution> =
        (first.status == Status::Equilibrium).then(|| first.clone()).into_iter().collect();
    // The search for the first equilibrium has used the stream of the seed itself.
    let mut starts = Starts::new(!game.rules.seed);
    for _ in 0..game.rules.starts {
        if game.is_stopped() {
            break;
        }
        let next = search::run(game, &starts.anywhere(game.market), Persistence::NearTheStart);
        let is_same =
            |known: &Solution| known.outcome.distance(&next.outcome) <= TUNING.same_outcome;
        if next.status == Status::Equilibrium && !found.iter().any(is_same) {
            found.push(Solution { found_by: Some(Step::Restart), ..next });
        }
    }
    if let Some(proven) = found.first() {
        first = Solution { next_mover: first.next_mover, ..proven.clone() };
    }
    Solution { equilibria: found, ..first }
}
