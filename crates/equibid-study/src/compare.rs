//! Judges the results that a LINGO workbook records in `OUT_WNN`.

use std::fmt;

use equibid_game::{Rules, Solution};
use equibid_market::{Market, Mechanism, Offer, Outcome, Predispatch};

use crate::{remark::Finding, robust};

/// LINGO's loop is coarse, so its offers count as an equilibrium up to this share of first-best
/// welfare.
const RECORDED_TOLERANCE: f64 = 1e-4;
/// A value is compared as if it were at least this share of the usual size of its kind.
const FLOOR: f64 = 0.1;
/// In a market with no welfare, and so no usual size, this share of the price is rounding.
const ROUNDING: f64 = 1e-9;

/// The columns of `OUT_WNN` that are compared.
pub const COMPARED: [&str; 11] =
    ["a", "b", "d", "q", "x1", "x2", "profit", "f", "p1", "p2", "welfare"];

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

/// A case's two rows of `OUT_WNN`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Recorded {
    /// For each firm: a, b, d, q, x1, x2, profit, f, p1, p2 and welfare.
    pub rows: [[f64; 11]; 2],
    /// `rep`.
    pub turns: Option<f64>,
    /// `st1` and `st2`.
    pub statuses: [Option<f64>; 2],
    /// The workbook's `maxRep`.
    pub max_rep: Option<usize>,
}

/// The row of `OUT_WNN` that a firm of a 2×2 market would have.
pub fn compared_values(offers: &[Offer], outcome: &Outcome, firm: usize) -> [f64; 11] {
    let offer = offers[firm];
    let q = outcome.predispatch()[firm];
    let y = outcome.outputs(firm);
    let p = outcome.spot_prices();
    [
        offer.intercept,
        offer.slope,
        offer.deviation_slope,
        q,
        y[0] - q,
        y[1] - q,
        outcome.profits()[firm],
        outcome.forward_price(),
        p[0],
        p[1],
        outcome.welfare(),
    ]
}

/// What the recorded result is, beside Equibid's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// `OUT_WNN` has no result for the case.
    Missing,
    /// The recorded quantities and prices do not follow from the recorded offers.
    Inconsistent,
    /// A firm can gain by leaving its recorded offer.
    NotAnEquilibrium,
    /// Every column agrees.
    Match,
    /// Other offers give the same dispatch and prices.
    SameOutcome,
    /// The recorded offers are an equilibrium too, with another outcome.
    OtherEquilibrium,
}

impl Verdict {
    /// The name used in results.
    pub fn name(self) -> &'static str {
        match self {
            Self::Missing => "missing",
            Self::Inconsistent => "inconsistent",
            Self::NotAnEquilibrium => "not-an-equilibrium",
            Self::Match => "match",
            Self::SameOutcome => "same-outcome",
            Self::OtherEquilibrium => "other-equilibrium",
        }
    }

    /// Whether the recorded result is an equilibrium.
    pub fn stands(self) -> bool {
        matches!(self, Self::Match | Self::SameOutcome | Self::OtherEquilibrium)
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// One cell of `OUT_WNN` that differs from Equibid's.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Difference {
    /// The column's name.
    pub column: &'static str,
    /// The firm whose row it is on, counted from 0.
    pub firm: usize,
    /// The workbook's value.
    pub recorded: f64,
    /// Equibid's value.
    pub ours: f64,
}

/// The recorded result of a case, beside Equibid's.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Comparison {
    /// The judgement.
    pub verdict: Verdict,
    /// The recorded result, unless it is missing.
    pub recorded: Option<Recorded>,
    /// The check of the recorded offers, at a tolerance of 10⁻⁴.
    pub audit: Option<Solution>,
    /// If the recorded result is an equilibrium: whether it is a robust one.
    pub robust: Option<bool>,
    /// The cells that differ.
    pub differences: Vec<Difference>,
}

/// The cells of `recorded` that differ from the values at `solution`.
fn differences(
    market: &Market,
    recorded: &Recorded,
    solution: &Solution,
    rtol: f64,
) -> Vec<(Kind, Difference)> {
    let z = market.demand_slope();
    let welfare = market.first_best_welfare();
    let price = solution.outcome.forward_price().abs();
    let quantity = (welfare / z).sqrt();
    let usual = |kind| match kind {
        Kind::Intercept | Kind::Price => FLOOR * price.max(z * quantity),
        Kind::Slope => z,
        Kind::Quantity => FLOOR * quantity,
        Kind::Money => FLOOR * welfare,
    };
    let mut found = Vec::new();
    for (firm, row) in recorded.rows.iter().enumerate() {
        let values = compared_values(&solution.offers, &solution.outcome, firm);
        for (((column, kind), &recorded), ours) in
            COMPARED.into_iter().zip(KINDS).zip(row).zip(values)
        {
            let unused = match market.mechanism().predispatch() {
                Predispatch::ForwardMarket => column == "d",
                Predispatch::ExpectedOutput => false,
            };
            if !unused
                && (recorded - ours).abs()
                    > rtol * recorded.abs().max(ours.abs()).max(usual(kind))
                        + ROUNDING * price / z.max(1.0)
            {
                found.push((kind, Difference { column, firm, recorded, ours }));
            }
        }
    }
    found
}

/// Whether a profit or welfare is what SFSP's listing prints, where θ weighs only the first term.
fn is_misprint(market: &Market, outcome: &Outcome, difference: &Difference, rtol: f64) -> bool {
    let cost = |i: usize, s: usize| {
        let y = outcome.outputs(i)[s];
        let (production, deviation) = market.costs(i, y).amounts(y, y - outcome.predispatch()[i]);
        production + deviation
    };
    let unweighted = |s: usize| match difference.column {
        "profit" => cost(difference.firm, s),
        _ => {
            cost(0, s)
                + cost(1, s)
                + 0.5
                    * market.demand_slope()
                    * (outcome.outputs(0)[s] + outcome.outputs(1)[s]).powi(2)
        }
    };
    let excess: f64 = market
        .scenarios()
        .iter()
        .enumerate()
        .map(|(s, scenario)| (1.0 - scenario.probability) * unweighted(s))
        .sum();
    let right = if difference.column == "profit" {
        outcome.profits()[difference.firm]
    } else {
        outcome.welfare()
    };
    market.mechanism() == Mechanism::Stochastic
        && (right - excess - difference.recorded).abs() <= rtol * (right.abs() + excess.abs())
}

/// What `rep`, `st1` and `st2` say of the recorded loop.
fn loop_findings(recorded: &Recorded) -> impl Iterator<Item = Finding> {
    let ran_out = recorded.max_rep.filter(|&most| recorded.turns == Some(most as f64 + 1.0));
    let endings = recorded.statuses.map(|status| status.filter(|&status| status != 0.0));
    let endings = (endings != [None; 2]).then_some(Finding::Endings(endings));
    ran_out.map(Finding::RanIntoMaxRep).into_iter().chain(endings)
}

/// The check of the recorded offers.
fn audit(market: &Market, recorded: &Recorded) -> Solution {
    let offer = |(&[a, b, d, ..], start): (&[f64; 11], &Offer)| {
        let spot_slope = match market.mechanism().predispatch() {
            Predispatch::ForwardMarket => b,
            Predispatch::ExpectedOutput => start.slope + d,
        };
        market.offer_through(start, 0.0, a, spot_slope)
    };
    let offers: Vec<_> = recorded.rows.iter().zip(market.starting_offers()).map(offer).collect();
    let rules = Rules { tolerance: RECORDED_TOLERANCE, ..Rules::for_firms(offers.len()) };
    crate::model::check(market, &offers, &rules)
}

impl Comparison {
    /// Judges `recorded` beside `ours`, and says why.
    pub(crate) fn new(
        market: &Market,
        ours: &Solution,
        recorded: Option<&Recorded>,
        rtol: f64,
    ) -> (Self, Vec<Finding>) {
        let is_two_by_two = market.firms().len() == 2 && market.scenarios().len() == 2;
        let Some(recorded) = recorded.filter(|_| is_two_by_two) else {
            let missing = Self {
                verdict: Verdict::Missing,
                recorded: None,
                audit: None,
                robust: None,
                differences: Vec::new(),
            };
            return (missing, vec![Finding::Missing]);
        };
        let audit = audit(market, recorded);
        let is_outcome = |kind: Kind| matches!(kind, Kind::Quantity | Kind::Price);
        let unexplained = differences(market, recorded, &audit, rtol);
        let misprinted = |(kind, cell): &(Kind, Difference)| {
            *kind == Kind::Money && is_misprint(market, &audit.outcome, cell, rtol)
        };
        let stray = |wanted: &dyn Fn(Kind) -> bool| {
            let &(_, Difference { column, firm, recorded, ours }) =
                unexplained.iter().find(|found| wanted(found.0) && !misprinted(found))?;
            Some(Finding::Stray { column, firm, recorded, implied: ours })
        };
        let found = differences(market, recorded, ours, rtol);
        let counted: Vec<Kind> =
            found.iter().filter(|found| !misprinted(found)).map(|found| found.0).collect();
        let deviation = audit.best_deviation();
        let mut findings = Vec::new();
        let verdict = if let Some(finding) = stray(&is_outcome) {
            findings.push(finding);
            Verdict::Inconsistent
        } else if deviation.gain > RECORDED_TOLERANCE * market.first_best_welfare() {
            findings.push(Finding::Gain(deviation));
            Verdict::NotAnEquilibrium
        } else {
            findings.extend(stray(&|kind| kind == Kind::Money));
            match (counted.is_empty(), counted.iter().copied().any(is_outcome)) {
                (true, _) => Verdict::Match,
                (false, false) => Verdict::SameOutcome,
                (false, true) => Verdict::OtherEquilibrium,
            }
        };
        let has_outcome_of = |other: &Solution| {
            !differences(market, recorded, other, rtol).iter().any(|found| is_outcome(found.0))
        };
        let rules = Rules::for_firms(market.firms().len());
        let judgement =
            verdict.stands().then(|| robust::judge(market, &audit, &rules, has_outcome_of));
        findings.extend(judgement.and_then(Result::err).map(Finding::NotRobust));
        let robust = judgement.map(|judged| judged.is_ok());
        findings.extend(unexplained.iter().any(misprinted).then_some(Finding::Misprint));
        findings.extend(loop_findings(recorded));
        let differences = found.into_iter().map(|found| found.1).collect();
        (
            Self {
                verdict,
                recorded: Some(recorded.clone()),
                audit: Some(audit),
                robust,
                differences,
            },
            findings,
        )
    }
}
