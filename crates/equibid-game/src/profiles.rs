//! The profiles that the firms' mixes make. A profile is one offer for each firm.

use equibid_market::{Chance, Market, Offer};

use crate::tuning::TUNING;

/// Every way to take one item from each list, with the product of their weights, the likeliest
/// first.
pub(crate) fn combinations<T: Copy>(
    lists: impl Iterator<Item = impl Iterator<Item = (f64, T)> + Clone>,
) -> Vec<(f64, Vec<T>)> {
    let mut all = vec![(1.0, Vec::new())];
    for list in lists {
        let mut items = list.filter(|(weight, _)| *weight > 0.0);
        let Some((first_weight, first)) = items.next() else { return Vec::new() };
        let others: Vec<_> = items
            .flat_map(|(weight, item)| {
                all.iter().map(move |(chance, start): &(f64, Vec<T>)| {
                    (chance * weight, [&start[..], &[item]].concat())
                })
            })
            .collect();
        for (own, start) in &mut all {
            *own *= first_weight;
            start.push(first);
        }
        all.extend(others);
    }
    all.sort_by(|l, r| r.0.total_cmp(&l.0));
    all
}

/// A firm's likeliest offer.
pub(crate) fn likeliest(mix: &[Chance]) -> Offer {
    mix.iter()
        .fold(mix[0], |most, &next| if next.probability > most.probability { next } else { most })
        .offer
}

/// Everyone's offers, with their probability. A firm that is `held` keeps its likeliest.
pub(crate) fn profiles(mixes: &[Vec<Chance>], held: Option<usize>) -> Vec<(f64, Vec<Offer>)> {
    let lists = mixes.iter().enumerate().map(|(firm, mix)| {
        let own = if Some(firm) == held {
            vec![(1.0, likeliest(mix))]
        } else {
            mix.iter().map(|chance| (chance.probability, chance.offer)).collect()
        };
        own.into_iter()
    });
    combinations(lists)
}

/// The mixes that a case states, with slopes in their range and probabilities that sum to 1. A firm
/// that states none keeps its one offer.
pub(crate) fn stated(market: &Market, offers: &[Offer]) -> Vec<Vec<Chance>> {
    let of = |(firm, &offer): (&equibid_market::Firm, &Offer)| {
        let sum: f64 = firm.mix.iter().map(|chance| chance.probability).sum();
        // A sum that is 1 to rounding is left alone, so that a stored mix comes back as it was.
        let sum = if (sum - 1.0).abs() < TUNING.rounded_sum { 1.0 } else { sum };
        if firm.mix.is_empty() || !firm.is_player() {
            return vec![Chance::new(1.0, offer)];
        }
        firm.mix
            .iter()
            .map(|chance| Chance::new(chance.probability / sum, market.admit(chance.offer)))
            .collect()
    };
    market.firms().iter().zip(offers).map(of).collect()
}
