//! The survey of the equilibria that seeded starts lead to.

use crate::{
    game::Game,
    play::play,
    solution::{Solution, Status, Step},
    starts::Starts,
};

/// Equilibria nearer than this, by [`Outcome::distance`](equibid_market::Outcome::distance), are
/// one. A regret of 10⁻⁸ pins an outcome only to about its square root.
const SAME_OUTCOME: f64 = 1e-3;

/// Searches from the seeded starts, and lists the distinct equilibria in `first`. If `first` is
/// none, the first that is found takes its place.
pub(crate) fn survey(game: &mut Game, mut first: Solution) -> Solution {
    let mut found: Vec<Solution> =
        (first.status == Status::Equilibrium).then(|| first.clone()).into_iter().collect();
    // The search for the first equilibrium has used the stream of the seed itself.
    let mut starts = Starts::new(!game.rules.seed);
    for _ in 0..game.rules.starts {
        if game.stopped() {
            break;
        }
        let before = game.turns;
        let mut next = play(game, &starts.anywhere(game.market), false);
        if next.status == Status::Equilibrium
            && found.iter().all(|known| known.outcome.distance(&next.outcome) > SAME_OUTCOME)
        {
            next.found_by = Some(Step::Restart);
            next.turns = game.turns - before;
            next.last_turns = game.last_turns;
            found.push(next);
        }
    }
    if let Some(proven) = found.first() {
        first = Solution { next_mover: first.next_mover, ..proven.clone() };
    }
    Solution { equilibria: found, ..first }
}
