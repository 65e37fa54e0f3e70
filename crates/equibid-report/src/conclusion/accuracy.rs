//! How near to exact the results are: their tolerance, and the regret that is left.

use equibid_market::Mechanism;
use equibid_study::{
    Figures, STRICT_TOLERANCE as STRICT, extremes, find_or_push,
    words::{counted, from_to, small_share, some_of},
};

#[derive(Default)]
pub struct Accuracy {
    /// The least and the greatest tolerance.
    tolerances: Option<(f64, f64)>,
    /// The largest regret as a share of that firm's profit, in proven results and in others.
    proven_share: Option<f64>,
    unproven_share: Option<f64>,
    /// The results, those that have no such share, and those that are approximate.
    results: usize,
    without_share: usize,
    approximate: usize,
    /// The tolerance of the latest result under each mechanism.
    latest: Vec<(Mechanism, f64)>,
    /// The rankings, those of them that rest on a loose tolerance, and the loosest.
    rankings: usize,
    loose: usize,
    loosest: f64,
}

impl Accuracy {
    pub fn add(&mut self, figures: &Figures) {
        let Some((mechanism, tolerance)) = figures.mechanism.zip(figures.tolerance) else { return };
        let ends = self.tolerances.map(<[f64; 2]>::from);
        self.tolerances = extremes(ends.into_iter().flatten().chain([tolerance]));
        let is_proven = figures.status.is_proven();
        let largest = if is_proven { &mut self.proven_share } else { &mut self.unproven_share };
        *largest = largest.iter().copied().chain(figures.regret_share).reduce(f64::max);
        self.results += 1;
        self.without_share += usize::from(figures.regret_share.is_none());
        self.approximate += usize::from(figures.is_approximate);

        find_or_push(&mut self.latest, |own| own.0 == mechanism, || (mechanism, 0.0)).1 = tolerance;
        let Some(versus) = figures.versus else { return };
        let first = self.latest.iter().find(|own| own.0 == versus.mechanism);
        let looser = first.map_or(tolerance, |first| first.1.max(tolerance));
        self.rankings += 1;
        self.loose += usize::from(looser > STRICT);
        self.loosest = self.loosest.max(looser);
    }

    /// "2 results", with their share unless they are all.
    fn some(&self, count: usize) -> String {
        if count == self.results {
            counted(count, "result")
        } else {
            some_of(count, self.results, "results")
        }
    }

    /// The tolerance and the largest regret, unless no case is valid.
    pub fn sentence(&self) -> Option<String> {
        let tolerance = from_to(self.tolerances?, |own| format!("{own:e}"));
        let mut told = format!("The tolerance is {tolerance} of first-best welfare.");
        let (whose, up_to) = if self.results == 1 { ("The", "") } else { ("A result's", "up to ") };
        let shares =
            match (self.proven_share.map(small_share), self.unproven_share.map(small_share)) {
                (Some(proven), Some(other)) => {
                    Some((proven, format!(", or {other} if it is unproven")))
                }
                (proven, other) => proven.or(other).map(|share| (share, String::new())),
            };
        told.extend(shares.map(|(share, other)| {
            format!(" {whose} largest regret is {up_to}{share} of that firm's own profit{other}.")
        }));
        if self.without_share > 0 {
            let but = if self.without_share < self.results { "But in" } else { "In" };
            told += &format!(
                " {but} {} the largest regret has no bound, or its firm makes no profit.",
                self.some(self.without_share)
            );
        }
        if let count @ 1.. = self.approximate {
            let (which, verb) = (self.some(count), if count == 1 { "is" } else { "are" });
            told += &format!(
                " {which} {verb} approximate: single offers that pass only the looser test."
            );
        }
        Some(told)
    }

    /// The warning for rankings that rest on a loose tolerance, if there are any.
    pub fn caveat(&self) -> Option<String> {
        let which = match (self.loose, self.rankings) {
            (0, _) => return None,
            (1, 1) => "The ranking rests".into(),
            (1, all) => format!("{} rests", some_of(1, all, "rankings")),
            (some, all) => format!("{} rest", some_of(some, all, "rankings")),
        };
        Some(format!(
            "{which} on a tolerance looser than {STRICT:e}, of up to {:e} of first-best welfare. \
             A tighter one may move prices, and turn a ranking.",
            self.loosest
        ))
    }
}
