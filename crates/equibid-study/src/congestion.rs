//! Which lines bind, and how often.

use equibid_market::{Economics, Market, Outcome, network::Line};

use crate::shape::has_buses;

/// A shadow price below this share of the highest price at a bus is rounding.
const LEAST_SHADOW_PRICE: f64 = 1e-9;

/// How likely lines are to bind, over the scenarios and the offers of any mixes. A line binds when
/// its shadow price is above 0.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Congestion {
    /// The probability that some line binds.
    pub of_any: f64,
    /// The probability that each line binds.
    pub by_line: Vec<f64>,
}

impl Congestion {
    /// The congestion in an outcome.
    pub fn of(market: &Market, outcome: &Outcome) -> Self {
        let mut all = Self { of_any: 0.0, by_line: vec![0.0; market.case().lines.len()] };
        for (chance, draw) in outcome.draws() {
            for (index, scenario) in market.scenarios().iter().enumerate() {
                let prices = draw.buses().iter().map(|bus| bus.spot_prices[index].abs());
                let least = LEAST_SHADOW_PRICE * prices.fold(0.0, f64::max);
                let binds = draw.lines().iter().map(|line| line.shadow_prices[index] > least);
                let probability = chance * scenario.probability;
                for (total, _) in all.by_line.iter_mut().zip(binds.clone()).filter(|line| line.1) {
                    *total += probability;
                }
                if binds.clone().any(|binding| binding) {
                    all.of_any += probability;
                }
            }
        }
        all
    }

    /// Adds another congestion with a weight, such as the hours for which it lasts.
    pub fn add(&mut self, other: &Self, weight: f64) {
        self.of_any += weight * other.of_any;
        self.by_line.resize(self.by_line.len().max(other.by_line.len()), 0.0);
        self.by_line.iter_mut().zip(&other.by_line).for_each(|(sum, own)| *sum += weight * own);
    }

    /// The lines that ever bind, counted from 0, with the likeliest first.
    pub fn binding(&self) -> Vec<usize> {
        let mut lines: Vec<_> =
            (0..self.by_line.len()).filter(|&line| self.by_line[line] > 0.0).collect();
        lines.sort_by(|&left, &right| self.by_line[right].total_cmp(&self.by_line[left]));
        lines
    }
}

/// A line's name, or else its two buses: "north–south".
pub fn line_label(line: &Line) -> String {
    line.name.clone().unwrap_or_else(|| format!("{}–{}", line.from_bus, line.to_bus))
}

/// The congestion rent, if the market's results show one.
pub fn congestion_rent(market: &Market, economics: &Economics) -> Option<f64> {
    has_buses(market.case()).then_some(economics.congestion_rent)
}
