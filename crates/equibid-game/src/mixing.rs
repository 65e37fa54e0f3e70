//! Rounds of best responses, damped and sped up by Anderson mixing.

use equibid_market::Offer;

use crate::{
    chart::Chart,
    game::{Game, Reach},
};

/// A round whose largest gain is below this share of first-best welfare can go no further.
pub(crate) const CONVERGED: f64 = 1e-15;
/// A past step that is this nearly a blend of later ones adds only noise.
const DEPENDENT: f64 = 1e-5;

/// One way to iterate.
#[derive(Clone, Copy)]
pub(crate) struct Mixing {
    /// How many past rounds are mixed in. With none, it is plain damping.
    pub memory: usize,
    /// The share of each round's move that is taken.
    pub damping: f64,
    pub rounds: usize,
    /// It gives up after this many rounds in a row that fail to halve the least gain.
    pub patience: usize,
    pub reach: Reach,
    /// It ends once a round's largest gain is below this share of first-best welfare.
    pub enough: f64,
    /// Whether a firm that gains no more than that keeps its offer.
    pub is_lazy: bool,
}

/// The offers after the round with the least gain, and that gain.
pub(crate) struct Reached {
    pub offers: Vec<Offer>,
    pub gain: f64,
}

impl Mixing {
    pub fn run(self, game: &mut Game, start: &[Offer]) -> Reached {
        self.run_with(game, start, |_, _| ())
    }

    /// `adjust` may change a firm's offer after each of its turns.
    pub fn run_with(
        self,
        game: &mut Game,
        start: &[Offer],
        adjust: impl Fn(&mut [Offer], usize),
    ) -> Reached {
        let chart = Chart::around(game.market, start);
        let converged = self.enough * game.market.first_best_welfare();
        let mut offers = start.to_vec();
        let mut reached = Reached { offers: offers.clone(), gain: f64::INFINITY };
        let mut history: Vec<Round> = Vec::new();
        let mut stalled = 0;
        for _ in 0..self.rounds {
            let from = chart.point(&offers);
            let mut gain: f64 = 0.0;
            for firm in game.market.players() {
                let before = offers[firm];
                let response = game.turn(&mut offers, firm, self.reach);
                gain = gain.max(response.gain);
                if self.is_lazy && response.gain <= converged {
                    offers[firm] = before;
                }
                adjust(&mut offers, firm);
            }
            stalled = if gain < 0.5 * reached.gain { 0 } else { stalled + 1 };
            if gain < reached.gain {
                reached = Reached { offers: offers.clone(), gain };
            }
            if gain <= converged || stalled > self.patience || !game.has_work_left() {
                break;
            }
            let moved: Vec<f64> =
                chart.point(&offers).iter().zip(&from).map(|(to, from)| to - from).collect();
            let damped =
                from.iter().zip(&moved).map(|(from, moved)| from + self.damping * moved).collect();
            if history.len() > self.memory {
                history.remove(0);
            }
            history.push(Round { moved, damped });
            let next = mix(&history);
            if next.iter().all(|value| value.is_finite()) {
                chart.place(&next, &mut offers);
            }
        }
        reached
    }
}

struct Round {
    moved: Vec<f64>,
    damped: Vec<f64>,
}

fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(l, r)| l * r).sum()
}

impl Round {
    fn less(&self, other: &Self, times: f64) -> Self {
        let less = |left: &[f64], right: &[f64]| {
            left.iter().zip(right).map(|(l, r)| l - times * r).collect()
        };
        Self { moved: less(&self.moved, &other.moved), damped: less(&self.damped, &other.damped) }
    }

    /// Takes out the part of the move that lies along `other`'s.
    fn without(&self, other: &Self) -> Self {
        self.less(other, dot(&self.moved, &other.moved) / dot(&other.moved, &other.moved))
    }
}

/// The blend of the rounds whose move is least, by Gram–Schmidt from the latest back.
fn mix(history: &[Round]) -> Vec<f64> {
    let mut basis: Vec<Round> = Vec::new();
    for pair in history.windows(2).rev() {
        let step = pair[1].less(&pair[0], 1.0);
        let size = dot(&step.moved, &step.moved);
        let fresh = basis.iter().fold(step, |step, earlier| step.without(earlier));
        if dot(&fresh.moved, &fresh.moved) > DEPENDENT * DEPENDENT * size {
            basis.push(fresh);
        }
    }
    let latest = &history[history.len() - 1];
    basis.iter().fold(latest.less(latest, 0.0), |round, step| round.without(step)).damped
}
