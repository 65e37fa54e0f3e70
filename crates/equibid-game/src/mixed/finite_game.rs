//! The finite game in which each firm has a list of offers, and its equilibrium.

use std::collections::HashMap;

use equibid_market::{Chance, Offer};

use crate::{numerics::lemke, play::game::Game, profiles::combinations, tuning::TUNING};

/// An offer on a firm's list.
#[derive(Clone, Copy)]
pub(super) struct ListedOffer {
    pub chance: Chance,
    /// What tells it from every other offer that has been listed.
    id: usize,
    /// How many times in a row it has had no weight.
    pub unused_rounds: usize,
}

pub(super) struct FiniteGame {
    pub lists: Vec<Vec<ListedOffer>>,
    offers: Vec<Offer>,
    /// Everyone's profit less the value of their contract, by the ids of everyone's offers.
    payoffs: HashMap<Vec<usize>, Vec<f64>>,
}

impl FiniteGame {
    pub fn new(offers: &[Offer]) -> Self {
        let listed = |(id, &offer)| {
            vec![ListedOffer { chance: Chance::new(1.0, offer), id, unused_rounds: 0 }]
        };
        let lists = offers.iter().enumerate().map(listed).collect();
        Self { lists, offers: offers.to_vec(), payoffs: HashMap::new() }
    }

    pub fn add(&mut self, firm: usize, chance: Chance) {
        self.lists[firm].push(ListedOffer { chance, id: self.offers.len(), unused_rounds: 0 });
        self.offers.push(chance.offer);
    }

    /// The offers that have weight.
    pub fn mixes(&self) -> Vec<Vec<Chance>> {
        let drawn = |list: &Vec<ListedOffer>| {
            list.iter()
                .map(|listed| listed.chance)
                .filter(|chance| chance.probability > 0.0)
                .collect()
        };
        self.lists.iter().map(drawn).collect()
    }

    /// The expected payoffs of two firms, for each pair of their offers.
    fn pair_payoffs(&mut self, game: &mut Game, one: usize, other: usize) -> Vec<Vec<[f64; 2]>> {
        let Self { lists, offers, payoffs } = self;
        let is_pair = |firm| firm == one || firm == other;
        let rest = lists.iter().enumerate().map(|(firm, list)| {
            let taken = if is_pair(firm) { 1 } else { list.len() };
            list.iter().take(taken).map(move |listed| {
                (if is_pair(firm) { 1.0 } else { listed.chance.probability }, listed.id)
            })
        });
        let mut profiles = combinations(rest);
        let mut expected = |first: &ListedOffer, second: &ListedOffer| {
            let mut sum = [0.0; 2];
            for (weight, ids) in &mut profiles {
                ids[one] = first.id;
                ids[other] = second.id;
                let all = payoffs.entry(ids.clone()).or_insert_with(|| {
                    let outcome = game.clear(&ids.iter().map(|&id| offers[id]).collect::<Vec<_>>());
                    (0..ids.len())
                        .map(|firm| game.market.settled_profit(&outcome, firm, Some(0.0)))
                        .collect()
                });
                sum = [sum[0] + *weight * all[one], sum[1] + *weight * all[other]];
            }
            sum
        };
        lists[one]
            .iter()
            .map(|first| lists[other].iter().map(|second| expected(first, second)).collect())
            .collect()
    }

    /// The costs of the game of pairs among `firms`, whose strategies begin at `starts`.
    fn pair_costs(
        &mut self,
        game: &mut Game,
        firms: &[usize],
        starts: &[usize],
        weights: &[f64],
    ) -> Vec<Vec<f64>> {
        let mut costs = vec![vec![0.0; weights.len()]; weights.len()];
        for (i, j) in (0..firms.len()).flat_map(|i| (0..i).map(move |j| (i, j))) {
            for (k, row) in self.pair_payoffs(game, firms[i], firms[j]).into_iter().enumerate() {
                for (l, [own, other]) in row.into_iter().enumerate() {
                    costs[starts[i] + k][starts[j] + l] = -own;
                    costs[starts[j] + l][starts[i] + k] = -other;
                }
            }
        }
        // Each rival's block holds the whole payoff, which must count once.
        let rivals = (firms.len() - 1) as f64;
        for own in starts.windows(2).map(|pair| pair[0]..pair[1]) {
            let rows = &mut costs[own.clone()];
            for row in rows.iter_mut() {
                let whole =
                    row.iter().zip(weights).map(|(cost, weight)| cost * weight).sum::<f64>()
                        / rivals;
                let others = row.iter_mut().enumerate().filter(|(column, _)| !own.contains(column));
                others.for_each(|(_, cost)| *cost -= whole * (rivals - 1.0) / rivals);
            }
            normalise(rows);
        }
        costs
    }

    /// Gives the lists the weights of an equilibrium, as nearly as it can. With three firms or more
    /// that takes Newton's method: each step solves the game of pairs that agrees with the whole
    /// game at the present weights.
    pub fn solve(&mut self, game: &mut Game) {
        let mut firms: Vec<usize> =
            (0..self.lists.len()).filter(|&firm| self.lists[firm].len() > 1).collect();
        // A firm that alone has a choice needs someone to play against.
        firms.extend((0..self.lists.len()).find(|firm| firms.len() == 1 && !firms.contains(firm)));
        let owners: Vec<usize> = firms
            .iter()
            .enumerate()
            .flat_map(|(owner, &firm)| vec![owner; self.lists[firm].len()])
            .collect();
        let starts: Vec<usize> =
            (0..=firms.len()).map(|owner| owners.partition_point(|&other| other < owner)).collect();
        for _ in 0..match firms.len() {
            0 | 1 => 0,
            2 => 1,
            _ => TUNING.finite_game_rounds,
        } {
            let prior: Vec<f64> = firms
                .iter()
                .flat_map(|&firm| &self.lists[firm])
                .map(|listed| listed.chance.probability)
                .collect();
            let costs = self.pair_costs(game, &firms, &starts, &prior);
            let Some(weights) = lemke::solve(&costs, &owners, &prior, TUNING.accumulated_rounding)
            else {
                break;
            };
            for (&firm, range) in firms.iter().zip(starts.windows(2)) {
                let own = weights[range[0]..range[1]]
                    .iter()
                    .map(|&weight| if weight > TUNING.negligible { weight } else { 0.0 });
                let sum: f64 = own.clone().sum();
                for (listed, weight) in self.lists[firm].iter_mut().zip(own).filter(|_| sum > 0.0) {
                    listed.chance.probability = weight / sum;
                }
            }
            if weights.iter().zip(&prior).all(|(new, old)| (new - old).abs() <= TUNING.negligible) {
                break;
            }
        }
        for listed in self.lists.iter_mut().flatten() {
            listed.unused_rounds =
                if listed.chance.probability > 0.0 { 0 } else { listed.unused_rounds + 1 };
        }
    }
}

/// Moves one player's costs to between 1 and 2, which changes none of its choices.
fn normalise(rows: &mut [Vec<f64>]) {
    for column in 0..rows[0].len() {
        let least = rows.iter().map(|row| row[column]).fold(f64::INFINITY, f64::min);
        rows.iter_mut().for_each(|row| row[column] -= least);
    }
    let most = rows.iter().flatten().copied().fold(f64::MIN_POSITIVE, f64::max);
    rows.iter_mut().flatten().for_each(|cost| *cost = 1.0 + *cost / most);
}
