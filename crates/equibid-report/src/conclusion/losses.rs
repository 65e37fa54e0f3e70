//! How often firms lose money under each design.

use std::collections::BTreeMap;

use equibid_market::{Firm, Mechanism};
use equibid_study::{
    Shape, Summary, find_or_push,
    words::{counted, percent_of_time},
};

use crate::design::under_each;

/// The firms that are named.
const NAMED: usize = 3;

/// The losses in one proven result.
struct Pending {
    mechanism: Mechanism,
    /// Each firm that loses, with the probability that it does.
    losers: Vec<(String, f64)>,
}

/// A firm's name, with its number if that is needed to tell it from another.
fn label(firms: &[Firm], index: usize) -> String {
    let is_shared = || firms.iter().filter(|own| own.name == firms[index].name).count() > 1;
    match &firms[index].name {
        Some(name) if is_shared() => format!("firm {} ({name})", index + 1),
        Some(name) => name.clone(),
        None => format!("firm {}", index + 1),
    }
}

pub struct Losses {
    /// How many results a case has.
    width: usize,
    /// Whether the cases are averaged by their hours. Otherwise the worst counts.
    is_series: bool,
    /// Whether it is worth saying that nobody loses.
    has_availability: bool,
    has_contracts: bool,
    /// The results so far of the case in hand, where they are proven.
    pending: Vec<Option<Pending>>,
    /// Each design, with the hours of its results that count.
    designs: Vec<(Mechanism, f64)>,
    results: usize,
    /// By firm and design, the hours of losses in a series, and otherwise the greatest probability.
    by_firm: BTreeMap<String, Vec<(Mechanism, f64)>>,
}

/// A design's figure, which starts from 0.
fn under(figures: &mut Vec<(Mechanism, f64)>, mechanism: Mechanism) -> &mut f64 {
    &mut find_or_push(figures, |own| own.0 == mechanism, || (mechanism, 0.0)).1
}

impl Losses {
    /// Nothing, unless the run has an availability or a cap.
    pub fn new(shape: &Shape, is_series: bool) -> Option<Self> {
        shape.shows_scenario_profits().then(|| Self {
            width: shape.mechanisms.max(1),
            is_series,
            has_availability: shape.has_availability,
            has_contracts: false,
            pending: Vec::new(),
            designs: Vec::new(),
            results: 0,
            by_firm: BTreeMap::new(),
        })
    }

    pub fn add(&mut self, &Summary { figures, firms, losses, hours, .. }: &Summary) {
        self.has_contracts |= firms.iter().any(|firm| firm.contract != 0.0);
        let losers = (0..firms.len()).zip(losses).filter(|own| *own.1 > 0.0);
        let losers = losers.map(|(firm, &share)| (label(firms, firm), share)).collect();
        let mechanism = figures.mechanism.filter(|_| figures.status.is_proven());
        self.pending.push(mechanism.map(|mechanism| Pending { mechanism, losers }));
        if self.pending.len() < self.width {
            return;
        }
        // As its totals do, a series takes only the periods that are proven under every design.
        let counts = !self.is_series || self.pending.iter().all(Option::is_some);
        let hours = hours.unwrap_or(1.0);
        for Pending { mechanism, losers } in self.pending.drain(..).flatten().filter(|_| counts) {
            self.results += 1;
            *under(&mut self.designs, mechanism) += hours;
            for (name, share) in losers {
                let own = under(self.by_firm.entry(name).or_default(), mechanism);
                *own = if self.is_series { *own + hours * share } else { own.max(share) };
            }
        }
    }

    /// A firm's share of the scenarios under each design.
    fn shares(&self, figures: &[(Mechanism, f64)]) -> Vec<(Mechanism, f64)> {
        let share = |&(mechanism, hours): &(Mechanism, f64)| {
            let own = figures.iter().find(|own| own.0 == mechanism).map_or(0.0, |own| own.1);
            (mechanism, if self.is_series { own / hours } else { own })
        };
        self.designs.iter().map(share).collect()
    }

    /// The firms that lose most often come first.
    pub fn sentence(&self) -> Option<String> {
        if self.results == 0 || (self.by_firm.is_empty() && !self.has_availability) {
            return None;
        }
        let scope = match self.results {
            _ if self.is_series => "Over the periods in the totals, in the equilibria reported",
            1 => "In the equilibrium reported",
            _ => "In the equilibria reported",
        };
        let aside = if self.has_contracts { " and with contracts left out" } else { "" };
        let mut losers: Vec<_> =
            self.by_firm.iter().map(|(name, own)| (name, self.shares(own))).collect();
        let most = |shares: &[(Mechanism, f64)]| shares.iter().fold(0.0, |all, own| own.1.max(all));
        losers.sort_by(|left, right| most(&right.1).total_cmp(&most(&left.1)));
        let is_worst = !self.is_series && self.results > self.designs.len();
        let of_firm = |(name, shares): &(&String, Vec<(Mechanism, f64)>)| {
            let each = shares.iter().map(|&(mechanism, share)| match share {
                0.0 => (mechanism, "in no scenario".into()),
                _ => {
                    let bound = if is_worst { "up to " } else { "" };
                    (mechanism, format!("in {bound}{} of scenarios", percent_of_time(share)))
                }
            });
            format!("{name} loses money {}", under_each(each))
        };
        let told = Vec::from_iter(losers.iter().take(NAMED).map(of_firm)).join("; ");
        Some(match losers.len() {
            0 => format!("{scope}{aside}, no firm loses money in any scenario."),
            1..=NAMED => format!("{scope}{aside}, {told}. No other firm loses any."),
            count => format!(
                "{scope}{aside}, {told}. Losses also occur for {}.",
                counted(count - NAMED, "other firm")
            ),
        })
    }
}
