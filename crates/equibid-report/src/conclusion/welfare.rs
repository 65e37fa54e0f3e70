//! The welfare behind the ranking of a single case.

use equibid_study::{
    Figures,
    words::{from_to, short},
};

use crate::design::under_each;

/// "4333 under two settlements and 4291 to 4370 under stochastic settlement", for the proven
/// results that have such a range.
fn listed(results: &[Figures], range: fn(&Figures) -> Option<(f64, f64)>) -> String {
    let proven = results.iter().filter(|figures| figures.status.is_proven());
    under_each(proven.filter_map(|own| Some((own.mechanism?, from_to(range(own)?, short)))))
}

/// The sentences for a case's results under each design.
pub fn sentences(results: &[Figures]) -> Vec<String> {
    let first_best = results.iter().map(|figures| figures.first_best).fold(0.0, f64::max);
    let all = listed(results, |figures| Some(figures.welfare));
    let robust = listed(results, |figures| figures.robust_welfare);
    let first_best = short(first_best);
    let all =
        format!("In the equilibria found, welfare is {all}, against a first best of {first_best}.");
    let robust = (!robust.is_empty()).then(|| format!("In the robust equilibria, it is {robust}."));
    [all].into_iter().chain(robust).collect()
}
