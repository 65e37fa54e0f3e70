//! What a proven result on a network rests on, and what it leaves out.

use equibid_game::{Fragility, Notice, Scope};

use crate::{path::best_rise, problem::Problem};

/// An output, or a distance to a breakpoint, below this share of its scale is none.
const NEGLIGIBLE: f64 = 1e-6;
/// A gain from marking up one bus matters from this share of the firm's profit.
const MATTERS: f64 = 0.01;

/// Whether a firm's offer is one of many that earn it the same, or stands at a breakpoint.
pub(crate) fn fragility(problem: &Problem) -> Fragility {
    let Problem { market, nodal, firm, .. } = *problem;
    let (program, at) = (nodal.program(), &problem.profiles[0].clearing);
    let near = NEGLIGIBLE * (market.first_best_welfare() * market.demand_slope()).sqrt();
    let is_free = |auction: usize, unit: usize| {
        let output = at.output(auction, unit).value;
        output > near && output < program.units[unit].upper - near
    };
    let own = &market.firms()[firm];
    let minds_forward = market.mechanism().pays_premium() || own.deviation_cost > 0.0;
    let counts = |&auction: &usize| match nodal.forward() {
        Some(forward) if forward == auction => minds_forward,
        _ => program.auctions[auction].probability > 0.0,
    };
    let auctions = (0..program.auctions.len()).filter(counts);
    let mut free = auctions.filter(|&auction| nodal.units(firm).any(|unit| is_free(auction, unit)));
    let first = free.next().map(|auction| &program.auctions[auction].intercepts);
    let has_one_sale = free.all(|other| Some(&program.auctions[other].intercepts) == first);
    let steepness = 1.0 + problem.present.slope / market.demand_slope();
    let paths = || at.steered(firm, |_| true).into_iter().flatten();
    let mut fragility = Fragility::default();
    fragility.tie = market.fleet(firm).capacity() > 0.0
        && (first.is_none() || has_one_sale && !own.fixed_slope);
    fragility.kink = first.is_some() && paths().any(|path| path.reach() <= near * steepness);
    fragility
}

/// The most that a firm would gain by marking up its plants at one bus alone, if that matters and
/// is more than `allowed`. Its offer has one mark-up for all of them, so the proof does not cover
/// that.
pub(crate) fn bus_markup(problem: &Problem, allowed: f64) -> Option<Notice> {
    let Problem { nodal, firm, .. } = *problem;
    let buses = problem.sites.iter().map(|units| nodal.bus(units[0]));
    (problem.sites.len() > 1).then_some(())?;
    let best_at = |bus| (bus, best_rise(problem, &|unit| nodal.bus(unit) == bus, Scope::Global));
    let (bus, best) = buses.map(best_at).max_by(|l, r| l.1.profit.total_cmp(&r.1.profit))?;
    let present = problem.present_profit();
    let (gain, rise) = (best.profit - present, best.offer.intercept - problem.present.intercept);
    (gain > allowed.max(MATTERS * present.abs())).then_some(Notice::BusMarkup {
        firm,
        bus,
        rise,
        gain,
    })
}
