//! Sets each recorded figure beside a computed one, and says how far the two may differ.

use std::array;

use equibid_game::Solution;
use equibid_market::{Market, Mechanism, Offer, Outcome, Predispatch};

use super::{COMPARED, Difference, Recorded, compared_values};
use crate::digits::Digits;

/// A value is compared as if it were at least this share of the usual size of its kind.
const FLOOR: f64 = 0.1;
/// In a market with no welfare, and so no usual size, this share of the price is no difference.
const NOISE: f64 = 1e-9;

/// What a column says something about.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Intercept,
    Slope,
    Quantity,
    Price,
    Money,
}

const KINDS: [Kind; 11] = {
    use Kind::{Intercept, Money, Price, Quantity, Slope};
    [Intercept, Slope, Slope, Quantity, Quantity, Quantity, Money, Price, Price, Price, Money]
};

/// A recorded figure beside a computed one.
pub(super) struct FigurePair {
    pub cell: Difference,
    kind: Kind,
    /// Their difference, as a multiple of the one that is allowed.
    error: f64,
    /// The same by the misprinted formula, if there is one.
    error_as_printed: Option<f64>,
}

impl FigurePair {
    pub fn agrees(&self) -> bool {
        self.error <= 1.0
    }

    pub fn is_misprint(&self) -> bool {
        !self.agrees() && self.misfit() <= 1.0
    }

    /// Whether it is a quantity or a price.
    pub fn is_outcome(&self) -> bool {
        matches!(self.kind, Kind::Quantity | Kind::Price)
    }

    /// The error by whichever formula fits better. Up to 1, the figure is explained.
    pub fn misfit(&self) -> f64 {
        self.error_as_printed.map_or(self.error, |printed| printed.min(self.error))
    }
}

/// The most by which rounding can have changed each figure: half a unit of its column's last digit.
fn rounding_errors(rows: &[[f64; 11]; 2]) -> [[f64; 11]; 2] {
    let Some(of_all) = Digits::of(rows.iter().flatten().copied()) else { return [[0.0; 11]; 2] };
    // A column of zeros has no digits, and takes those of its kind.
    let of_kind = |kind: Kind| {
        let cells = rows.iter().flat_map(|row| row.iter().zip(KINDS));
        Digits::of(cells.filter(|cell| cell.1 == kind).map(|cell| *cell.0))
    };
    let is_whole = rows.iter().flatten().all(|figure| !figure.is_nan());
    rows.map(|row| {
        array::from_fn(|column| {
            let of_column = Digits::of(rows.map(|row| row[column]));
            let of_column = of_column.or_else(|| of_kind(KINDS[column])).unwrap_or(of_all);
            // The zeros of 2,000 are digits, unless all the figures have as few. A part of a
            // result has too few figures to tell.
            let coarsest = if is_whole { of_all.unit(row[column]).max(1.0) } else { 1.0 };
            0.5 * of_column.unit(row[column]).min(coarsest)
        })
    })
}

/// What SFSP's listing takes off a firm's profit, or off welfare, beyond what it should. There θ
/// weighs only the first term.
fn misprinted_excess(market: &Market, outcome: &Outcome, firm: Option<usize>) -> f64 {
    let cost = |i: usize, s: usize| {
        let y = outcome.outputs(i)[s];
        let (production, deviation) = market.costs(i, y).amounts(y, y - outcome.predispatch()[i]);
        production + deviation
    };
    let unweighted = |s: usize| match firm {
        Some(firm) => cost(firm, s),
        None => {
            let total = outcome.outputs(0)[s] + outcome.outputs(1)[s];
            cost(0, s) + cost(1, s) + 0.5 * market.demand_slope() * total.powi(2)
        }
    };
    let scenarios = market.scenarios().iter().enumerate();
    scenarios.map(|(s, scenario)| (1.0 - scenario.probability) * unweighted(s)).sum()
}

/// The figures of a recorded result.
///
/// A *shift* moves its offers within their rounding. It has a number from −1 to 1 for firm 1's
/// intercept and slope, and then for firm 2's.
pub(super) struct RecordedRows<'a> {
    pub market: &'a Market,
    rows: [[f64; 11]; 2],
    rounding_errors: [[f64; 11]; 2],
    rtol: f64,
}

impl<'a> RecordedRows<'a> {
    pub fn new(market: &'a Market, recorded: &Recorded, rtol: f64) -> Self {
        Self { market, rows: recorded.rows, rounding_errors: rounding_errors(&recorded.rows), rtol }
    }

    /// The columns that a firm chooses: a, and b or d.
    fn chosen(&self) -> [usize; 2] {
        [0, if self.market.mechanism().has_forward_market() { 1 } else { 2 }]
    }

    /// Whether all that the firms choose is recorded.
    pub fn has_offers(&self) -> bool {
        self.rows.iter().all(|row| self.chosen().iter().all(|&column| !row[column].is_nan()))
    }

    /// The same, with the figures of a solution in place of those that are not recorded.
    pub fn completed(mut self, solution: &Solution) -> Self {
        for firm in 0..2 {
            let values = compared_values(&solution.offers, &solution.outcome, firm);
            for (column, value) in values.into_iter().enumerate() {
                if self.rows[firm][column].is_nan() {
                    (self.rows[firm][column], self.rounding_errors[firm][column]) = (value, 0.0);
                }
            }
        }
        self
    }

    /// The figures that do not agree with those of a solution.
    pub fn differing(&self, solution: &Solution) -> Vec<FigurePair> {
        self.beside(&solution.offers, &solution.outcome).filter(|own| !own.agrees()).collect()
    }

    /// The figures that should follow from some offers, which are all but the offers' own.
    pub fn implied(&self, offers: &[Offer], outcome: &Outcome) -> impl Iterator<Item = FigurePair> {
        let chosen = self.chosen().map(|column| COMPARED[column]);
        self.beside(offers, outcome).filter(move |figure| !chosen.contains(&figure.cell.column))
    }

    /// The recorded offers after a shift.
    pub fn offers(&self, shift: &[f64]) -> [Offer; 2] {
        array::from_fn(|firm| {
            let [intercept, slope] = array::from_fn(|part| {
                let column = self.chosen()[part];
                let share = shift[2 * firm + part].clamp(-1.0, 1.0);
                self.rows[firm][column] + share * self.rounding_errors[firm][column]
            });
            let start = &self.market.starting_offers()[firm];
            let spot_slope = match self.market.mechanism().predispatch() {
                Predispatch::ForwardMarket => slope,
                Predispatch::ExpectedOutput => start.slope + slope,
            };
            self.market.offer_through(start, 0.0, intercept, spot_slope)
        })
    }

    /// The shift that comes nearest to some offers.
    pub fn shift_to(&self, offers: &[Offer]) -> Vec<f64> {
        let share = |firm: usize, column: usize| {
            let Offer { intercept, slope, deviation_slope, .. } = offers[firm];
            let change = [intercept, slope, deviation_slope][column] - self.rows[firm][column];
            (change / self.rounding_errors[firm][column].max(f64::MIN_POSITIVE)).clamp(-1.0, 1.0)
        };
        (0..2).flat_map(|firm| self.chosen().map(|column| share(firm, column))).collect()
    }

    /// Each recorded figure that the mechanism has, beside its value at some offers.
    pub fn beside(&self, offers: &[Offer], outcome: &Outcome) -> impl Iterator<Item = FigurePair> {
        let market = self.market;
        let z = market.demand_slope();
        let welfare = market.first_best_welfare();
        let price = outcome.forward_price().abs();
        let quantity = (welfare / z).sqrt();
        let usual = move |kind| match kind {
            Kind::Intercept | Kind::Price => FLOOR * price.max(z * quantity),
            Kind::Slope => z,
            Kind::Quantity => FLOOR * quantity,
            Kind::Money => FLOOR * welfare,
        };
        let values = [0, 1].map(|firm| compared_values(offers, outcome, firm));
        let figure = move |(firm, index): (usize, usize)| {
            let (column, kind) = (COMPARED[index], KINDS[index]);
            let (recorded, ours) = (self.rows[firm][index], values[firm][index]);
            let slack = self.rounding_errors[firm][index] + NOISE * price / z.max(1.0);
            let error = |value: f64, size: f64| {
                (recorded - value).abs() / (self.rtol * size + slack).max(f64::MIN_POSITIVE)
            };
            let has_misprint = kind == Kind::Money && market.mechanism() == Mechanism::Stochastic;
            let error_as_printed = has_misprint.then(|| {
                let excess =
                    misprinted_excess(market, outcome, (column == "profit").then_some(firm));
                error(ours - excess, ours.abs() + excess.abs())
            });
            FigurePair {
                cell: Difference { column, firm, recorded, ours },
                kind,
                error: error(ours, recorded.abs().max(ours.abs()).max(usual(kind))),
                error_as_printed,
            }
        };
        let has_d = !market.mechanism().has_forward_market();
        let cells = (0..2).flat_map(|firm| (0..COMPARED.len()).map(move |index| (firm, index)));
        let cells = cells.filter(|&(firm, index)| !self.rows[firm][index].is_nan());
        cells.filter(move |&(_, index)| has_d || COMPARED[index] != "d").map(figure)
    }
}
