//! What is proven of the number of pure-strategy equilibria, and of their welfare.

use std::collections::BTreeMap;

use equibid_game::{EquilibriumCount, Status};
use equibid_study::{
    Figures, significant,
    words::{capitalised, joined, six_digits, some_of, with_share},
};

use crate::design;

/// "from 2153.41 to 2153.44", rounded outwards so that the bounds still hold.
fn bounds((low, high): (f64, f64)) -> String {
    let rounded_up = |number: f64| match significant(number, 6) {
        nearest if nearest < number => nearest + 10f64.powf(number.abs().log10().floor() - 5.0),
        nearest => nearest,
    };
    format!("from {} to {}", six_digits(-rounded_up(-low)), six_digits(rounded_up(high)))
}

/// The sentence for one result, if all its equilibria were sought.
pub fn of_result(figures: &Figures) -> Option<String> {
    let claim = figures.all_equilibria?;
    let count = match claim.count {
        EquilibriumCount::None => {
            "it is proven that there is no pure-strategy equilibrium, so only mixed ones can exist"
        }
        EquilibriumCount::One => "all pure-strategy equilibria are proven to have one outcome",
        EquilibriumCount::Several => "there are pure-strategy equilibria with several outcomes",
        _ => "the number of pure-strategy equilibria is unknown",
    };
    let mut told = format!("Under {}, {count}.", design::name(figures.mechanism?));
    if claim.count == EquilibriumCount::None && figures.status == Status::Equilibrium {
        told += " The result is an equilibrium only to the tolerance.";
    }
    if let Some(welfare) = claim.welfare {
        let open = if claim.closed { "" } else { ", though those bounds did not close" };
        told += &format!(" Welfare in any of them is proven to be {}{open}.", bounds(welfare));
    }
    Some(told)
}

/// The results with each count.
#[derive(Default)]
pub struct Counts(BTreeMap<EquilibriumCount, usize>);

impl Counts {
    pub fn add(&mut self, figures: &Figures) {
        if let Some(claim) = figures.all_equilibria {
            *self.0.entry(claim.count).or_default() += 1;
        }
    }

    /// The sentences for many results, each of which is called `noun`.
    pub fn sentence(&self, noun: &str) -> Option<String> {
        let of = |count| self.0.get(&count).copied();
        let all: usize = self.0.values().sum();
        let share = |own: usize| match own {
            _ if all == 1 => format!("the one {noun}"),
            2 if all == 2 => format!("both {noun}s"),
            _ if own == all => format!("all {all} {noun}s"),
            _ => some_of(own, all, &format!("{noun}s")),
        };
        let kinds = [
            (EquilibriumCount::One, "only one outcome"),
            (EquilibriumCount::Several, "several outcomes"),
        ];
        let known = kinds.into_iter().filter_map(|(count, words)| Some((words, of(count)?)));
        let known = joined(known.enumerate().map(|(at, (words, own))| {
            format!("{words} in {}", if at == 0 { share(own) } else { with_share(own, all) })
        }));
        let told = [
            (!known.is_empty())
                .then(|| format!("The pure-strategy equilibria are proven to have {known}.")),
            of(EquilibriumCount::None).map(|own| {
                let (cases, verb) = (share(own), if own == 1 { "is" } else { "are" });
                capitalised(&format!(
                    "{cases} {verb} proven to have no pure-strategy equilibrium, so only mixed ones \
                     can exist there."
                ))
            }),
            of(EquilibriumCount::Unknown).map(|own| {
                format!("The number of pure-strategy equilibria is unknown in {}.", share(own))
            }),
        ];
        told.into_iter().flatten().reduce(|start, next| format!("{start} {next}"))
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn bounds_are_rounded_outwards() {
        assert_eq!(super::bounds((2153.4189, 2153.4211)), "from 2153.41 to 2153.43");
        assert_eq!(super::bounds((-1.0000001, 250.0)), "from -1.00001 to 250");
    }
}
