//! One design's readings over the cases of a run, or over the points of a sweep.

use equibid_market::Mechanism;
use equibid_study::Ranking;

use crate::{
    plot::{NEUTRAL, colour_of},
    readings::Reading,
};

/// What is known at one place.
#[derive(Clone, Copy)]
pub struct Known {
    pub reading: Reading,
    pub ranking: Option<Ranking>,
    /// The hours over which it is the mean. Only a sweep of a series has several results a place.
    pub hours: f64,
}

const NOTHING: Known = Known { reading: Reading::Absent, ranking: None, hours: 0.0 };

impl Known {
    /// The mean of two, which is proven only if both are.
    fn with(self, other: Self) -> Self {
        let hours = self.hours + other.hours;
        let reading = match (self.reading, other.reading) {
            _ if self.hours == 0.0 => return other,
            (Reading::Proven(one), Reading::Proven(next)) => Reading::Proven(
                [0, 1, 2].map(|at| (one[at] * self.hours + next[at] * other.hours) / hours),
            ),
            (Reading::Unproven, _) | (_, Reading::Unproven) => Reading::Unproven,
            _ => Reading::Absent,
        };
        Self { reading, ranking: None, hours }
    }
}

pub struct Layer {
    /// A case that could not be read may have none.
    pub mechanism: Option<Mechanism>,
    pub is_merged: bool,
    known: Vec<Known>,
    most_hours: f64,
}

impl Layer {
    pub fn new(mechanism: Option<Mechanism>, is_merged: bool) -> Self {
        Self { mechanism, is_merged, known: Vec::new(), most_hours: 0.0 }
    }

    pub fn colour(&self) -> usize {
        self.mechanism.map_or(NEUTRAL, colour_of)
    }

    /// Takes in a result. One with no hours has its place to itself.
    pub fn add(&mut self, place: usize, known: Known) {
        self.known.resize(self.known.len().max(place + 1), NOTHING);
        self.known[place] = self.known[place].with(known);
        self.most_hours = self.most_hours.max(self.known[place].hours);
    }

    /// What is known at a place. A mean that lacks some of the periods is not known.
    pub fn at(&self, place: usize) -> Known {
        self.known.get(place).copied().filter(|own| own.hours == self.most_hours).unwrap_or(NOTHING)
    }

    pub fn values(&self) -> impl Iterator<Item = f64> {
        self.known.iter().filter_map(|known| match known.reading {
            Reading::Proven([own, ..]) => Some(own),
            _ => None,
        })
    }

    /// Whether it has nothing to draw.
    pub fn is_empty(&self) -> bool {
        self.known.iter().all(|known| matches!(known.reading, Reading::Absent))
    }
}
