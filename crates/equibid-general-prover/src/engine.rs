//! The general prover as an engine.

use std::sync::{PoisonError, atomic::Ordering};

use equibid_engine::{BestResponse, Engine, ExcludedGain, Optimality, Profile, Request, Scope};
use equibid_market::{Offer, WarmStart};

use crate::{path::best_rise, problem::ResponseProblem, response::respond};

/// A gain from marking up one bus is worth a warning from this share of the firm's profit.
const WORTH_A_WARNING: f64 = 0.01;

/// The prover of every market.
#[derive(Clone, Copy, Debug)]
pub struct GeneralProver;

/// There is no problem if the user has given up, or if rounding derails a clearing.
fn problem<'a>(
    request: &Request<'a>,
    profiles: &[Profile],
    fixed_price: Option<f64>,
    near: Option<&WarmStart>,
) -> Option<ResponseProblem<'a>> {
    (!request.stop.load(Ordering::Relaxed)).then_some(())?;
    let mut problem =
        ResponseProblem::new(request.market, profiles, request.firm, fixed_price, near)?;
    problem.stop = request.stop;
    Some(problem)
}

fn solve(request: &Request, problem: &ResponseProblem, scope: Scope) -> BestResponse {
    let gap = request.gap * request.market.first_best_welfare();
    let mut found = respond(problem, scope, gap);
    if found.bound.is_finite() {
        found.bound += problem.doubt();
    }
    let closed = gap.max(4.0 * problem.allowance(problem.usual_output()));
    let optimality = match scope {
        _ if found.bound - found.profit <= closed => Optimality::Global,
        Scope::Local | Scope::Wide => Optimality::Local,
        Scope::Global | Scope::Proof => Optimality::Feasible,
    };
    let (bound, present) = (Some(found.bound), problem.present_profit());
    BestResponse::new(found.offer, found.profit, bound, present, optimality)
        .with_work(problem.work(found.work))
}

impl Engine for GeneralProver {
    fn respond(&self, request: &Request, offers: &[Offer], scope: Scope) -> BestResponse {
        let profiles = [(1.0, offers.to_vec())];
        let problem = if scope == Scope::Proof {
            problem(request, &profiles, None, None)
        } else {
            let mut last_turn = request.last_turn.lock().unwrap_or_else(PoisonError::into_inner);
            let problem = problem(request, &profiles, None, last_turn.as_ref());
            *last_turn = problem.as_ref().map(|problem| problem.profiles[0].clearing.basis());
            problem
        };
        let none = BestResponse::none(offers[request.firm], 0.0);
        problem.map_or(none, |problem| solve(request, &problem, scope))
    }

    fn respond_to_mixes(
        &self,
        request: &Request,
        profiles: &[Profile],
        fixed_price: f64,
        scope: Scope,
    ) -> Option<BestResponse> {
        let none = BestResponse::none(profiles[0].1[request.firm], 0.0);
        let problem = problem(request, profiles, Some(fixed_price), None);
        Some(problem.map_or(none, |problem| solve(request, &problem, scope)))
    }

    /// An offer has one mark-up for all the firm's plants, whatever their buses.
    fn excluded_gain(
        &self,
        request: &Request,
        profiles: &[Profile],
        fixed_price: f64,
    ) -> Option<ExcludedGain> {
        let nodal = request.market.nodal();
        let mut buses: Vec<usize> = nodal.units(request.firm).map(|unit| nodal.bus(unit)).collect();
        buses.sort_unstable();
        buses.dedup();
        (buses.len() > 1).then_some(())?;
        let problem = problem(request, profiles, Some(fixed_price), None)?;
        let best_at =
            |bus| (bus, best_rise(&problem, &|unit| nodal.bus(unit) == bus, Scope::Global));
        let bests = buses.into_iter().map(best_at);
        let (bus, best) = bests.max_by(|l, r| l.1.profit.total_cmp(&r.1.profit))?;
        let present = problem.present_profit();
        let (gain, rise) =
            (best.profit - present, best.offer.intercept - problem.present.intercept);
        (gain > WORTH_A_WARNING * present.abs()).then_some(ExcludedGain::OneBus { bus, rise, gain })
    }

    fn starts_from_last_turn(&self) -> bool {
        true
    }
}
