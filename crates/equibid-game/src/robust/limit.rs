//! The limit of an equilibrium of the trembling market, as the chance of a tremble goes to 0.

use equibid_engine::Scope;
use equibid_market::Offer;

use crate::{
    play::{coordinates::Coordinates, game::Game, iteration::Iteration},
    status::Status,
    tuning::TUNING,
};

/// The equilibrium of the `stated` market that `offers` tend to, if it is proven. They are an
/// equilibrium of the trembling market, and `calmer` is that market at a smaller chance.
pub(super) fn of(stated: &mut Game, calmer: &mut Game, offers: &[Offer]) -> Option<Vec<Offer>> {
    stated.budget.grant(stated.rules.effort.max(1.0));
    let nearer = Iteration::accelerated_locally().run(calmer, offers).offers;
    let outcome = stated.model.clear(offers);
    // An equilibrium is linear in a small chance, so Richardson extrapolation removes that term.
    let coordinates = Coordinates::around(stated.market, outcome.clone());
    let onward = TUNING.calmer_share / (1.0 - TUNING.calmer_share);
    let points = coordinates.point(offers).into_iter().zip(coordinates.point(&nearer));
    let point: Vec<f64> = points.map(|(far, near)| near + onward * (near - far)).collect();
    let mut extrapolated = nearer.clone();
    coordinates.place(&point, &mut extrapolated);
    // At a kink, what is left of the error costs a firm in proportion, so the firms answer once
    // more.
    [&extrapolated, offers].into_iter().find_map(|start| {
        let roughly = Iteration {
            target: TUNING.roughly.min(stated.rules.gap()),
            ..Iteration::brief(Scope::Local)
        };
        let settled = roughly.run(stated, start).offers;
        let solution = stated.certify(&settled);
        let is_near = solution.outcome.distance(&outcome) <= TUNING.limit_distance;
        (solution.status == Status::Equilibrium && is_near).then_some(settled)
    })
}
