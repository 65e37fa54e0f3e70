//! Seeks the offers that a recorded result had before it was rounded.
//!
//! A slope that is rounded by 0.005 moves prices by 0.005 times the output, and near a tie it moves
//! outputs by far more. So no fixed allowance would do. A result is consistent if one pair of offers
//! rounds to the recorded pair and gives all the other figures.
//!
//! The digits are those of the stored numbers, and not of the cells' format. They are counted in
//! each column over a case's two rows, so 20.9 above 23.86 is read as 20.90.

use equibid_game::{Solution, minimise};

use super::{
    Difference, audit,
    figures::{FigurePair, RecordedRows},
    relative_gain,
};

/// A search aims at this share of each allowance, so that it ends within all of them.
const AIM: f64 = 0.95;
/// The edges of the simplices with which a search begins and begins again, as shares of the rounding.
const EDGES: [f64; 4] = [0.5, -0.2, 0.05, -0.5];
/// A simplex has settled when its values agree to this share.
const LEVEL: f64 = 1e-6;
/// The most clearings, and the most audits, that one simplex may take.
const CLEARINGS: usize = 600;
const AUDITS: usize = 150;

/// The figures that do not follow from some offers.
fn strays(figures: &RecordedRows, audit: &Solution) -> Vec<FigurePair> {
    figures.implied(&audit.offers, &audit.outcome).filter(|own| own.misfit() > 1.0).collect()
}

/// The shift that comes nearest to making each of some `ratios` at most 1. The search ends at the
/// first that does.
fn search(starts: &[Vec<f64>], most: usize, ratios: impl Fn(&[f64]) -> Vec<f64>) -> Vec<f64> {
    let mut best = (starts[0].clone(), f64::INFINITY);
    let judge = |shift: &[f64]| {
        let ratios = ratios(shift);
        if ratios.iter().all(|&ratio| ratio <= 1.0) {
            return 0.0;
        }
        let beyond = shift.iter().map(|share| share.abs() - 1.0);
        let excesses = ratios.iter().map(|ratio| ratio - AIM).chain(beyond);
        excesses.map(|excess| excess.max(0.0).powi(2)).sum()
    };
    for start in starts {
        let mut reached = (start.clone(), f64::INFINITY);
        for edge in EDGES {
            let from = (reached.0.clone(), judge(&reached.0));
            let (mut left, level) = (most, LEVEL * from.1.min(1.0));
            reached = from.clone();
            minimise(&from, &[edge; 4], level, &mut |shift| {
                left = left.checked_sub(1).filter(|_| reached.1 > 0.0)?;
                let value = judge(shift);
                if value < reached.1 {
                    reached = (shift.to_vec(), value);
                }
                Some(value)
            });
            if reached.1 == 0.0 {
                return reached.0;
            }
        }
        if reached.1 < best.1 {
            best = reached;
        }
    }
    best.0
}

/// The audit of offers that round to the recorded ones and give the other figures: an equilibrium if
/// one is found, and otherwise the recorded offers themselves if they serve. If no offers give the
/// figures, the error is the figure that fits worst, beside its value at the recorded offers.
pub(super) fn explain(
    figures: &RecordedRows,
    as_recorded: &Solution,
    ours: &Solution,
) -> Result<Solution, Difference> {
    let market = figures.market;
    let audit_at = |shift: &[f64]| audit(market, &figures.offers(shift));
    let strays_at = |audit: &Solution| strays(figures, audit);
    let stands =
        |audit: &Solution| strays_at(audit).is_empty() && relative_gain(market, audit) <= 1.0;
    if stands(as_recorded) {
        return Ok(as_recorded.clone());
    }

    let near_ours = figures.shift_to(&ours.offers);
    let corner = |index: usize| (0..4).map(|bit| (index >> bit & 1) as f64 - 0.5).collect();
    let starts: Vec<_> =
        [vec![0.0; 4], near_ours.clone()].into_iter().chain((0..16).map(corner)).collect();
    let fitting = search(&starts, CLEARINGS, |shift| {
        let offers = figures.offers(shift);
        figures.implied(&offers, &market.clear_admitted(&offers)).map(|own| own.misfit()).collect()
    });
    let fitted = audit_at(&fitting);
    let left = strays_at(&fitted);
    if !left.is_empty() {
        let misfit = |cell: &Difference| {
            let is_same =
                |own: &&FigurePair| (own.cell.column, own.cell.firm) == (cell.column, cell.firm);
            left.iter().find(is_same).map_or(0.0, FigurePair::misfit)
        };
        let cells = strays_at(as_recorded).into_iter().rev().map(|figure| figure.cell);
        return Err(cells.max_by(|l, r| misfit(l).total_cmp(&misfit(r))).unwrap_or(left[0].cell));
    }

    let at_ours = audit_at(&near_ours);
    if stands(&at_ours) {
        return Ok(at_ours);
    }
    let best = audit_at(&search(&[fitting, near_ours], AUDITS, |shift| {
        let audit = audit_at(shift);
        let misfits = figures.implied(&audit.offers, &audit.outcome).map(|own| own.misfit());
        // A gain grows as the square of an offer's error, and a misfit only as the error.
        misfits.chain([relative_gain(market, &audit).max(0.0).sqrt()]).collect()
    }));
    Ok(if stands(&best) { best } else { fitted })
}
