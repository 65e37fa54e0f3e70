//! One engine's check on the other, and on the user's M.

use equibid_game::{BestResponse, Rules, Solution, Status, Step, best_responses};
use equibid_market::{Case, Firm, Market, Plant};
use equibid_mpec::needed_big_m;

use crate::{
    all_equilibria::{excludes, withdraw},
    remark::{Disagreement, Remark},
    settings::{EngineKind, Settings},
    shape::has_buses,
};

/// Best profits agree within this share of first-best welfare.
const SAME_PROFIT: f64 = 1e-6;
/// A profit refutes a bound if it is above it by this share, which no solver's tolerance explains.
const REFUTATION: f64 = 1e-7;
/// Outcomes agree within this share of the largest price or quantity.
const SAME_OUTCOME: f64 = 1e-4;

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
    /// Compares the engines' best responses at the result and, if it `was_sought`, their results.
    /// `solution` must hold the exact engine's responses. If one is refuted, it loses its proof.
    pub(crate) fn new(
        market: &Market,
        solution: &mut Solution,
        was_sought: bool,
        (settings, rules): (&Settings, &Rules),
        remarks: &mut Vec<Remark>,
    ) -> Self {
        let engine = match settings.engine {
            EngineKind::Exact => EngineKind::BigM,
            EngineKind::BigM => EngineKind::Exact,
        };
        let mut differ = |disagreement| remarks.push(Remark::Engines(disagreement));
        let welfare = market.first_best_welfare();
        let refutes = |one: &BestResponse, other: &BestResponse| {
            other.bound.is_some_and(|bound| one.profit > bound + REFUTATION * welfare)
        };
        // The big-M engine answers pure strategies, and no mixes.
        let is_single = solution.mixes.iter().all(|mix| mix.len() == 1);
        let second = settings.with_model(EngineKind::BigM, market, rules, |big_m| {
            if is_single { best_responses(big_m, &solution.offers) } else { Vec::new() }
        });
        for (firm, (exact, big_m)) in solution.best_responses.iter().zip(&second).enumerate() {
            let apart = (exact.profit - big_m.profit).abs() > SAME_PROFIT * welfare;
            if apart || refutes(big_m, exact) || refutes(exact, big_m) {
                let ending = big_m.optimality.lingo_status();
                let (exact, big_m) = (exact.profit, big_m.profit);
                differ(Disagreement::Profit { firm, exact, big_m, ending });
            }
            if refutes(big_m, exact) && solution.status.is_proven() {
                solution.status = Status::Unproven;
                solution.found_by = None;
                solution.robust = solution.robust.and(Some(false));
                solution.equilibria.clear();
            }
        }
        if solution.best_responses.iter().zip(&second).any(|(exact, big_m)| refutes(big_m, exact)) {
            withdraw(solution, remarks);
        }
        // Only the exact engine seeks robust equilibria, or all of them, so the other has no such
        // result to compare.
        let is_of_all = solution.found_by == Some(Step::AllEquilibria);
        if !was_sought || is_of_all || solution.robust == Some(true) {
            return Self { engine, status: solution.status, disagreements: Vec::new() };
        }
        let Solution { status, outcome, .. } =
            settings.with_model(engine, market, rules, |model| {
                let one =
                    Rules { range: false, robust: false, all_equilibria: false, ..rules.clone() };
                equibid_game::solve(model, &one)
            });
        let mut differ = |disagreement| remarks.push(Remark::Engines(disagreement));
        if status != solution.status {
            differ(Disagreement::Status(status));
        } else if status == Status::Equilibrium
            && outcome.distance(&solution.outcome) > SAME_OUTCOME
        {
            let forward_price = outcome.forward_price();
            differ(Disagreement::Outcome { forward_price, welfare: outcome.welfare() });
        }
        // Welfare can be off by about the square root of the regret that is tolerated.
        let allowed = rules.tolerance.sqrt() * welfare;
        let is_news = status == Status::Equilibrium
            && (solution.status != status || outcome.distance(&solution.outcome) > SAME_OUTCOME);
        let is_refuted = |claim| excludes(&claim, outcome.welfare(), allowed);
        if is_news && solution.all_equilibria.is_some_and(is_refuted) {
            withdraw(solution, remarks);
        }
        Self { engine, status, disagreements: Vec::new() }
    }
}

/// What a case has that neither the big-M engine nor LINGO's models can state, if anything. A bus
/// that is named without a network is left for validation to refuse.
pub fn beyond_lingo(case: &Case) -> Option<&'static str> {
    let any = |has: fn(&Firm) -> bool| case.firms.iter().any(|firm| firm.is_player() && has(firm));
    let any_plant = |has: fn(&Plant) -> bool| {
        case.firms.iter().any(|firm| has(&firm.as_plant()) || firm.plants.iter().any(has))
    };
    let features = [
        (has_buses(case), "a network"),
        (any(|firm| firm.cost_plus), "cost_plus"),
        (any(|firm| firm.fixed_slope), "fixed_slope"),
        (case.has_availability(), "availability"),
        (any_plant(|plant| plant.forward_availability.is_some()), "forward_availability"),
        (any_plant(|plant| plant.at_cost), "at_cost"),
        (case.price_cap.is_some(), "price_cap"),
    ];
    features.into_iter().find_map(|(is_there, name)| is_there.then_some(name))
}

/// A remark if `limit` is too small an M for some firm's true best response.
pub(crate) fn small_big_m(
    market: &Market,
    solution: &Solution,
    forced: bool,
    limit: f64,
) -> Option<Remark> {
    let needed = |(firm, best): (usize, &BestResponse)| {
        let mut offers = solution.offers.clone();
        offers[firm] = best.offer;
        (firm, needed_big_m(market, &offers, firm))
    };
    let by_firm = solution.best_responses.iter().enumerate().map(needed);
    let (firm, needed) = by_firm.max_by(|l, r| l.1.total_cmp(&r.1))?;
    (needed > limit).then_some(Remark::SmallBigM { forced, limit, firm, needed })
}

#[cfg(test)]
mod tests {
    use equibid_game::{EquilibriumCount, NotCovered, Notice};
    use equibid_market::Mechanism;
    use equibid_testkit::worked_example;

    use super::*;
    use crate::{Limits, Task};

    /// The worked example with each input of wind, and with a cap, after the input's name.
    fn with_each_input() -> [(&'static str, Case); 4] {
        let plain = || worked_example(Mechanism::TwoSettlement);
        let with = |change: fn(Plant) -> Plant| {
            let mut case = plain();
            let plants = vec![case.firms[0].as_plant(), change(Plant::new(0.0, 0.1))];
            case.firms[0] = Firm::of_plants(plants, 0.5);
            case
        };
        [
            ("availability", with(|own| own.with_capacity(5.0).with_availability(vec![0.2, 1.0]))),
            (
                "forward_availability",
                with(|own| own.with_capacity(5.0).with_forward_availability(0.5)),
            ),
            ("at_cost", with(|own| own.with_capacity(5.0).offered_at_cost())),
            ("price_cap", plain().with_price_cap(60.0)),
        ]
    }

    #[test]
    fn the_big_m_engine_refuses_wind_and_a_cap_by_name() {
        let asked = [
            Settings { engine: EngineKind::BigM, ..Settings::default() },
            Settings { cross_check: true, ..Settings::default() },
        ];
        for (input, case) in with_each_input() {
            assert!(Task::Solve.admit(&case, &Settings::default()).is_ok());
            for settings in &asked {
                let refusal = Task::Solve.admit(&case, settings).unwrap_err().to_string();
                assert!(refusal.contains(&format!("a case with {input},")), "{refusal}");
            }
        }
    }

    #[test]
    fn nothing_is_claimed_of_all_equilibria_with_wind_or_a_cap() {
        let settings = Settings { all_equilibria: true, ..Settings::default() };
        for (input, case) in with_each_input() {
            let solved = Task::Solve.on_case(case, &Limits::default(), &settings).unwrap();
            let claim = solved.solution.all_equilibria.unwrap();
            assert_eq!((claim.count, claim.welfare), (EquilibriumCount::Unknown, None), "{input}");
            let reason = Remark::Search(Notice::NotCovered(NotCovered::BeyondThePaper));
            assert!(solved.remarks.contains(&reason), "{input}");
        }
    }
}
