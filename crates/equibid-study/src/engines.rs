//! The choice of engine, and one engine's check on the other.

use equibid_game::{BestResponse, Engine, Optimality, Rules, Solution, Status, best_responses};
use equibid_market::Market;
use equibid_mpec::{BigM, needed_big_m};

use crate::{Settings, Task};

/// Best profits agree within this share of first-best welfare.
const SAME_PROFIT: f64 = 1e-6;
/// Outcomes agree within this share of the largest price or quantity.
const SAME_OUTCOME: f64 = 1e-4;

/// Who computes best responses. The proof of an equilibrium is always the exact engine's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum EngineKind {
    /// Branch and bound on the regimes of the market.
    #[default]
    Exact,
    /// The paper's big-M formulation, on a MILP solver and Clarabel.
    BigM,
}

impl EngineKind {
    /// The name used on the command line and in results.
    pub fn name(self) -> &'static str {
        match self {
            Self::Exact => "exact",
            Self::BigM => "big-m",
        }
    }

    /// The general solvers that it runs on in this build, if any.
    pub fn solver(self) -> Option<&'static str> {
        (self == Self::BigM).then_some(equibid_mpec::SOLVERS)
    }

    pub(crate) fn with<T>(
        self,
        settings: &Settings,
        rules: &Rules,
        work: impl FnOnce(&dyn Engine) -> T,
    ) -> T {
        match self {
            Self::Exact => work(&rules.prover()),
            Self::BigM => work(&BigM {
                big_m: settings.big_m,
                time_limit: settings.time_limit,
                ..BigM::default()
            }),
        }
    }

    fn other(self) -> Self {
        if self == Self::Exact { Self::BigM } else { Self::Exact }
    }
}

/// What the other engine made of a case.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CrossCheck {
    /// The other engine.
    pub engine: EngineKind,
    /// Its status.
    pub status: Status,
    /// Each way in which the two differ, as a sentence.
    pub disagreements: Vec<String>,
}

impl CrossCheck {
    /// Compares the engines' best responses at the result and, for a search, their results.
    /// `solution` must hold the exact engine's responses. If one is refuted, it loses its proof.
    pub(crate) fn new(
        task: Task,
        market: &Market,
        solution: &mut Solution,
        settings: &Settings,
        rules: &Rules,
    ) -> Self {
        let (engine, welfare) = (settings.engine.other(), market.first_best_welfare());
        let mut disagreements = Vec::new();
        let big_m = EngineKind::BigM
            .with(settings, rules, |big_m| best_responses(big_m, market, &solution.offers));
        for ((exact, big_m), firm) in solution.best_responses.iter().zip(&big_m).zip(1..) {
            let refutes = |one: &BestResponse, other: &BestResponse| {
                other.bound.is_some_and(|bound| one.profit > bound + 0.1 * SAME_PROFIT * welfare)
            };
            if (exact.profit - big_m.profit).abs() > SAME_PROFIT * welfare
                || refutes(big_m, exact)
                || refutes(exact, big_m)
            {
                let status = big_m.optimality.lingo_status();
                disagreements.push(format!("The engines disagree on firm {firm}'s best profit: exact {}, big-m {} (status {status}).", exact.profit, big_m.profit));
            }
            if refutes(big_m, exact) && solution.status == Status::Equilibrium {
                (solution.status, solution.found_by) = (Status::Unproven, None);
            }
        }
        if task == Task::Check {
            return Self { engine, status: solution.status, disagreements };
        }
        let other = engine.with(settings, rules, |engine| {
            equibid_game::solve(market, engine, rules, &settings.stop)
        });
        let (theirs, apart) = (&other.outcome, other.outcome.distance(&solution.outcome));
        if other.status != solution.status {
            disagreements.push(format!(
                "The engines disagree on the status: {} ends {}.",
                engine.name(),
                other.status
            ));
        } else if other.status == Status::Equilibrium && apart > SAME_OUTCOME {
            let (f, welfare) = (theirs.forward_price() as f32, theirs.welfare() as f32);
            disagreements.push(format!("The engines disagree on the outcome: {} reaches another proven equilibrium, with f = {f} and welfare {welfare}.", engine.name()));
        }
        Self { engine, status: other.status, disagreements }
    }
}

/// A warning if `limit` is too small an M for some firm's true best response.
pub(crate) fn big_m_warning(
    market: &Market,
    solution: &Solution,
    source: &str,
    limit: f64,
) -> Option<String> {
    let needed = |(firm, best): (usize, &BestResponse)| {
        let mut offers = solution.offers.clone();
        offers[firm] = best.offer;
        (firm + 1, needed_big_m(market, &offers, firm))
    };
    let (firm, needed) = solution
        .best_responses
        .iter()
        .enumerate()
        .map(needed)
        .max_by(|l, r| l.1.total_cmp(&r.1))?;
    (needed > limit).then(|| {
        format!("{source} is {limit}, which cuts off firm {firm}'s best response: that needs a big M of {}. LINGO's answer with this M was affected.", needed as f32)
    })
}

/// A warning if the searching engine was stopped in any of `endings`.
pub(crate) fn stopped_warning(mut endings: impl Iterator<Item = Optimality>) -> Option<String> {
    let sentence = "The big-M engine met a limit or a solver's failure (status 4), so its offer may not be the best response.";
    endings.any(|ending| ending == Optimality::Feasible).then(|| sentence.into())
}
