//! Judges the results that a file records, in `OUT_WNN` or beside its case rows.

mod figures;
mod unrounding;

use std::{fmt, ops::Range};

use equibid_game::{EquilibriumCount, Rules, Solution};
use equibid_market::{Market, Offer, Outcome};

use self::figures::{FigurePair, RecordedRows};
use crate::{all_equilibria::excludes, remark::Finding, robust};

/// LINGO's loop is coarse, so its offers count as an equilibrium up to this share of first-best
/// welfare.
const RECORDED_TOLERANCE: f64 = 1e-4;

/// The columns of `OUT_WNN` that are compared.
pub const COMPARED: [&str; 11] =
    ["a", "b", "d", "q", "x1", "x2", "profit", "f", "p1", "p2", "welfare"];
/// Those of them that hold an offer, and a firm's other figures.
const OFFER: Range<usize> = 0..3;
const OF_FIRM: Range<usize> = 3..7;

/// A case's recorded result, as its two rows of `OUT_WNN` would have it.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Recorded {
    /// For each firm: a, b, d, q, x1, x2, profit, f, p1, p2 and welfare. A figure that was not
    /// recorded is NaN.
    pub rows: [[f64; 11]; 2],
    /// `rep`.
    pub turns: Option<f64>,
    /// `st1` and `st2`.
    pub statuses: [Option<f64>; 2],
    /// The workbook's `maxRep`.
    pub max_rep: Option<usize>,
    /// Whether its offers stand in the columns of the starting offers; no part of the stable
    /// interface.
    #[doc(hidden)]
    pub offers_may_be_starts: bool,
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
    /// No result is recorded for the case.
    Missing,
    /// A recorded figure does not follow from the recorded offers.
    Inconsistent,
    /// A firm can gain by leaving its recorded offer.
    NotAnEquilibrium,
    /// Every column agrees.
    Match,
    /// Other offers give the same dispatch and prices.
    SameOutcome,
    /// The recorded offers are an equilibrium too, with another outcome.
    OtherEquilibrium,
    /// No offers are recorded, and the figures are those of no equilibrium that was found.
    Unconfirmed,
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
            Self::Unconfirmed => "unconfirmed",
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
    /// The check of the recorded offers, at a tolerance of 10⁻⁴. If their rounding matters, it is
    /// of offers that round to them and give the other recorded figures. There is none if
    /// no offers are recorded.
    pub audit: Option<Solution>,
    /// If the recorded result is an equilibrium: whether it is a robust one.
    pub robust: Option<bool>,
    /// The cells that differ.
    pub differences: Vec<Difference>,
}

/// A comparison, and what the user should know of it.
type Judgement = (Comparison, Vec<Finding>);

/// What `rep`, `st1` and `st2` say of the recorded loop.
fn loop_findings(recorded: &Recorded) -> impl Iterator<Item = Finding> {
    let ran_out = recorded.max_rep.filter(|&most| recorded.turns == Some(most as f64 + 1.0));
    let endings = recorded.statuses.map(|status| status.filter(|&status| status != 0.0));
    let endings = (endings != [None; 2]).then_some(Finding::Endings(endings));
    ran_out.map(Finding::RanIntoMaxRep).into_iter().chain(endings)
}

/// What the bounds on all equilibria say of recorded offers with another outcome than ours.
fn beside_bounds(
    ours: &Solution,
    audit: &Solution,
    verdict: Verdict,
    rtol: f64,
) -> Option<Finding> {
    let (claim, welfare) = (ours.all_equilibria?, audit.outcome.welfare());
    let is_outside = excludes(&claim, welfare, rtol * welfare.abs());
    match verdict {
        Verdict::OtherEquilibrium | Verdict::NotAnEquilibrium if is_outside => {
            Some(Finding::OutsideBounds { welfare, bounds: claim.welfare? })
        }
        Verdict::OtherEquilibrium if claim.count == EquilibriumCount::One => {
            Some(Finding::OnlyOneOutcome)
        }
        _ => None,
    }
}

/// The check of some offers, at the tolerance for recorded ones.
fn audit(market: &Market, offers: &[Offer]) -> Solution {
    let rules = Rules { tolerance: RECORDED_TOLERANCE, ..Rules::for_firms(offers.len()) };
    crate::model::check(market, offers, &rules)
}

/// The most that a firm gains by leaving its audited offer, as a multiple of what is tolerated.
fn relative_gain(market: &Market, audit: &Solution) -> f64 {
    let tolerated = RECORDED_TOLERANCE * market.first_best_welfare();
    audit.best_deviation().gain / tolerated.max(f64::MIN_POSITIVE)
}

impl Comparison {
    /// Judges a result without offers, which stands only if an equilibrium that was found has its
    /// figures.
    fn of_figures(market: &Market, ours: &Solution, recorded: Recorded, rtol: f64) -> Judgement {
        let figures = RecordedRows::new(market, &recorded, rtol);
        let differing = |other: &Solution| figures.differing(other);
        let has_them = |other: &Solution| {
            other.status.is_proven() && differing(other).iter().all(FigurePair::is_misprint)
        };
        let found = differing(ours);
        let (verdict, finding) = if has_them(ours) {
            (Verdict::Match, (!found.is_empty()).then_some(Finding::Misprint))
        } else if ours.equilibria.iter().any(has_them) {
            (Verdict::OtherEquilibrium, None)
        } else {
            let worst = found.iter().filter(|figure| !figure.is_misprint());
            let worst = worst.min_by(|l, r| r.misfit().total_cmp(&l.misfit()));
            (Verdict::Unconfirmed, Some(Finding::Unconfirmed(worst.map(|figure| figure.cell))))
        };
        let findings = finding.into_iter().chain(loop_findings(&recorded)).collect();
        let differences = found.into_iter().map(|figure| figure.cell).collect();
        let recorded = Some(recorded);
        (Self { verdict, recorded, audit: None, robust: None, differences }, findings)
    }

    /// The judgement of a result whose offers turn out to be those that its loop started from.
    /// That is believed only of one that has no figure of a firm, and whose other figures stand.
    fn without_starts(
        market: &Market,
        ours: &Solution,
        recorded: &Recorded,
        rtol: f64,
    ) -> Option<Judgement> {
        let mut bare = recorded.clone();
        bare.rows.iter_mut().for_each(|row| row[OFFER].fill(f64::NAN));
        let is_of_market = bare.rows.iter().flat_map(|row| &row[OF_FIRM]).all(|own| own.is_nan());
        let (comparison, mut findings) = Self::of_figures(market, ours, bare, rtol);
        findings.push(Finding::StartingOffers);
        (recorded.offers_may_be_starts && is_of_market && comparison.verdict.stands())
            .then_some((comparison, findings))
    }

    /// Judges `recorded` beside `ours`, and says why.
    pub(crate) fn new(
        market: &Market,
        ours: &Solution,
        recorded: Option<&Recorded>,
        rtol: f64,
    ) -> Judgement {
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
        let figures = RecordedRows::new(market, recorded, rtol);
        if !figures.has_offers() {
            return Self::of_figures(market, ours, recorded.clone(), rtol);
        }
        let mut findings = Vec::new();
        let as_recorded = audit(market, &figures.offers(&[0.0; 4]));
        let (audit, stray) = match unrounding::explain(&figures, &as_recorded, ours) {
            Ok(audit) => (audit, None),
            Err(stray) => (as_recorded.clone(), Some(stray)),
        };
        let differing = |other: &Solution| figures.differing(other);
        if let Some(judged) = stray.and_then(|_| Self::without_starts(market, ours, recorded, rtol))
        {
            return judged;
        }
        // A quantity or a price that was not recorded is the one that the offers give.
        let completed = RecordedRows::new(market, recorded, rtol).completed(&audit);
        let has_outcome_of =
            |other: &Solution| !completed.differing(other).iter().any(FigurePair::is_outcome);
        let found = differing(ours);
        let misprinted = differing(&audit).iter().any(FigurePair::is_misprint);
        let verdict = if let Some(stray) = stray {
            findings.push(Finding::Stray(stray));
            Verdict::Inconsistent
        } else if relative_gain(market, &audit) > 1.0 {
            findings.push(Finding::Gain(audit.best_deviation()));
            Verdict::NotAnEquilibrium
        } else if found.iter().all(FigurePair::is_misprint) {
            Verdict::Match
        } else if has_outcome_of(ours) {
            Verdict::SameOutcome
        } else {
            Verdict::OtherEquilibrium
        };
        findings.extend(beside_bounds(ours, &audit, verdict, rtol));
        let rules = Rules::for_firms(market.firms().len());
        let judgement =
            verdict.stands().then(|| robust::judge(market, &audit, &rules, has_outcome_of));
        findings.extend(judgement.and_then(Result::err).map(Finding::NotRobust));
        let robust = judgement.map(|judged| judged.is_ok());
        findings.extend(misprinted.then_some(Finding::Misprint));
        findings.extend((audit.offers != as_recorded.offers).then_some(Finding::Rounded));
        findings.extend(loop_findings(recorded));
        let differences = found.into_iter().map(|figure| figure.cell).collect();
        let (recorded, audit) = (Some(recorded.clone()), Some(audit));
        (Self { verdict, recorded, audit, robust, differences }, findings)
    }
}
