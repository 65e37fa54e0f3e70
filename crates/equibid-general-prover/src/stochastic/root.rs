//! The offers that matter, and the patches that cover them.

use equibid_dispatch::RegimeCache;
use equibid_market::STEEPEST;
use equibid_plane::{NOWHERE, hull};

use super::{
    coordinates::OfferBlock,
    cover::{Obstacle, cover},
    envelope::Envelope,
    overlay::Overlay,
    windows::{is_large, offer_in, windows},
};
use crate::{branch_and_bound::Incumbent, problem::ResponseProblem};

/// The range of a first reaches this multiple of the prices at stake beyond the present a and 0. It
/// grows by the same factor where that is too short, at most this often.
const REACH: f64 = 32.0;
const LENGTHENINGS: usize = 5;

/// How far the limit of the firm's offer differs between scenarios, in the program's units. To be
/// full in all of them, it must lower its a by its d times about that.
fn forced_deviation(problem: &ResponseProblem) -> f64 {
    let (program, units) = (problem.nodal.program(), || problem.nodal.units(problem.firm));
    let limit = |own: usize| units().map(|unit| program.auctions[own].limits.range(unit).1).sum();
    let limits = program.possible().map(limit).filter(|limit: &f64| limit.is_finite());
    let [least, most] = limits.fold(NOWHERE, |range, limit| hull(range, [limit; 2]));
    (most - least).max(0.0)
}

/// Covers a window on the whole of the offers, in every profile.
fn overlay<'a>(
    problem: &'a ResponseProblem<'a>,
    caches: &mut [RegimeCache<'a>],
    blocks @ [whole, window]: [OfferBlock; 2],
    incumbent: &mut Incumbent,
) -> Result<Overlay, Obstacle> {
    let mut patches = Vec::with_capacity(caches.len());
    for (profile, cache) in problem.profiles.iter().zip(caches) {
        let first = if window == whole {
            cache.locate(&profile.clearing)
        } else {
            problem.moved(profile, offer_in(problem, &window)).and_then(|inside| {
                incumbent.found.work += inside.clearing.work();
                cache.locate(&inside.clearing)
            })
        };
        let first = first.ok_or(Obstacle::Failed)?;
        patches.push(cover(problem, profile, (cache, &first), blocks, incumbent)?);
    }
    Ok(Overlay { block: window, patches })
}

/// Covers those of the `whole` offers that may be the best. Both ends of its range of a are always
/// among them, since their regimes show that nothing beyond can matter.
fn overlays<'a>(
    problem: &'a ResponseProblem<'a>,
    (caches, envelope): (&mut [RegimeCache<'a>], &mut Option<Envelope>),
    whole: OfferBlock,
    incumbent: &mut Incumbent,
) -> Result<Vec<Overlay>, Obstacle> {
    let mut covered =
        |window, incumbent: &mut _| overlay(problem, caches, [whole, window], incumbent);
    let Some(envelope) = envelope else { return Ok(vec![covered(whole, incumbent)?]) };
    let ([low, high], edge) = (whole.a, problem.nodal.program().scale);
    let [below, between, above] =
        [[low, low + edge], [low + edge, high - edge], [high - edge, high]]
            .map(|a| OfferBlock { a, ..whole });
    let mut all = vec![covered(below, incumbent)?, covered(above, incumbent)?];
    for window in windows(problem, envelope, between, incumbent) {
        all.push(covered(window, incumbent)?);
    }
    Ok(all)
}

/// The cache of each profile, and the patches that cover every offer that matters.
pub(super) fn root<'a>(
    problem: &'a ResponseProblem<'a>,
    incumbent: &mut Incumbent,
) -> Option<(Vec<RegimeCache<'a>>, Vec<Overlay>)> {
    let caches = problem.profiles.iter().map(|own| RegimeCache::new(&own.clearing, problem.firm));
    let mut caches = caches.collect::<Option<Vec<_>>>()?;
    let mut envelope = is_large(problem).then(|| Envelope::new(problem)).flatten();
    let (present, scale) = (problem.present.intercept, problem.nodal.program().scale);
    let mut reach = (REACH * scale).max(2.0 * STEEPEST * forced_deviation(problem));
    for _ in 0..=LENGTHENINGS {
        let a = [(-present).min(0.0) - reach, (-present).max(0.0) + reach];
        let whole = OfferBlock { a, d: [0.0, STEEPEST] };
        match overlays(problem, (&mut caches, &mut envelope), whole, incumbent) {
            Ok(overlays) => {
                incumbent.found.work += caches.iter().map(RegimeCache::work).sum::<usize>();
                return Some((caches, overlays));
            }
            Err(Obstacle::TooShort) => reach *= REACH,
            Err(Obstacle::Failed) => return None,
        }
    }
    None
}
