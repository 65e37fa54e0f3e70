//! The LINGO loop: firms take turns until all are still.

use equibid_market::Offer;

use crate::game::Game;

/// Where the loop stopped.
pub(crate) struct Ending {
    pub offers: Vec<Offer>,
    /// Whether every firm was marked still, as against the turns running out.
    pub settled: bool,
    pub next_mover: usize,
}

pub(crate) fn run(game: &mut Game, start: &[Offer]) -> Ending {
    let (mut offers, mut firm) = (start.to_vec(), game.market.case().first_mover);
    // A firm keeps its mark until its own next turn, whatever the others do in between.
    let mut still = vec![false; offers.len()];
    let mut settled = false;
    for _ in 0..=game.rules.max_rep {
        let (before, after) = (offers[firm], game.turn(&mut offers, firm).offer);
        let moves = [
            after.intercept - before.intercept,
            after.slope - before.slope,
            after.deviation_slope - before.deviation_slope,
        ];
        still[firm] = moves.iter().all(|moved| moved.abs() <= game.rules.precision);
        firm = (firm + 1) % offers.len();
        settled = still.iter().all(|&still| still);
        if settled {
            break;
        }
    }
    Ending { offers, settled, next_mover: firm }
}
