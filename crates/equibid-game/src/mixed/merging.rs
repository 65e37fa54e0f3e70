//! Merges two offers of a mix into one. The double oracle closes in on a peak from both sides, and
//! so lists near twins, of which one offer between them does the work.

use equibid_market::Chance;

use super::oracle::Oracle;
use crate::play::{coordinates::Neighbourhood, game::Game};

/// Two offers of a firm's mix, as one.
pub(super) struct Merger {
    pub firm: usize,
    /// Their places in the mix, the later first.
    pub pair: [usize; 2],
    pub merged: Chance,
    /// What the merged offer earns less than the two, times its probability.
    pub loss: f64,
}

impl Merger {
    pub fn applied_to(&self, mixes: &[Vec<Chance>]) -> Vec<Vec<Chance>> {
        let mut mixes = mixes.to_vec();
        mixes[self.firm].remove(self.pair[0]);
        mixes[self.firm][self.pair[1]] = self.merged;
        mixes
    }
}

/// The ways to merge two of a firm's offers, the one that costs it least first.
pub(super) fn mergers(game: &mut Game, mixes: &[Vec<Chance>]) -> Vec<Merger> {
    let market = game.market;
    let mut mergers = Vec::new();
    for (firm, mix) in mixes.iter().enumerate().filter(|(_, mix)| mix.len() > 1) {
        let mut oracle = Oracle::new(mixes, firm);
        let payoffs: Vec<_> = mix.iter().map(|chance| oracle.expect(game, chance.offer)).collect();
        for pair in (0..mix.len()).flat_map(|one| (0..one).map(move |other| [one, other])) {
            let [one, other] = pair.map(|at| mix[at]);
            let probability = one.probability + other.probability;
            let near =
                Neighbourhood { market, firm, centre: one.offer, output: payoffs[pair[0]].output };
            let between = near.point(&other.offer).map(|x| x * other.probability / probability);
            let offer = near.offer_at(&between);
            let loss = probability * (payoffs[pair[0]].profit - oracle.expect(game, offer).profit);
            mergers.push(Merger { firm, pair, merged: Chance::new(probability, offer), loss });
        }
    }
    mergers.sort_by(|l, r| l.loss.total_cmp(&r.loss));
    mergers
}
