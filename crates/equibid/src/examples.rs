//! The built-in examples.

use equibid_market::{Case, Firm, Mechanism, Scenario};

/// Cases to start from.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Example {
    /// What `equibid example` calls it.
    pub name: &'static str,
    /// What it shows.
    pub summary: &'static str,
    cases: fn() -> Vec<Case>,
}

impl Example {
    /// Its cases.
    pub fn cases(&self) -> Vec<Case> {
        (self.cases)()
    }
}

/// Every built-in example.
pub const EXAMPLES: &[Example] = &[
    Example {
        name: "duopoly",
        summary: "Two unlike firms and two scenarios",
        cases: || vec![duopoly()],
    },
    Example {
        name: "symmetric",
        summary: "Two like firms, whose equilibrium is the paper's closed form",
        cases: || vec![symmetric()],
    },
    Example {
        name: "counter-example",
        summary: "Like firms for which the closed form is no equilibrium of TS1",
        cases: || vec![counter_example()],
    },
];

/// The built-in example with this name.
pub fn example(name: &str) -> Option<&'static Example> {
    EXAMPLES.iter().find(|example| example.name.eq_ignore_ascii_case(name))
}

/// A `ts` case whose firms all have the same `b`, so that it can be solved under `sfsp` too.
fn case(name: &str, z: f64, demand: &[(f64, f64)], costs: &[[f64; 3]], b: f64) -> Case {
    let scenarios = demand.iter().map(|&(theta, y)| Scenario::new(theta, y)).collect();
    let firms = costs
        .iter()
        .map(|&[alpha, beta, delta]| Firm::new(alpha, beta, delta).with_slope(b))
        .collect();
    Case::new(Mechanism::TwoSettlement, z, scenarios, firms).named(name)
}

const EVEN: [(f64, f64); 2] = [(0.5, 100.0), (0.5, 150.0)];

fn duopoly() -> Case {
    let mut case = case("duopoly", 1.0, &EVEN, &[[40.0, 1.0, 0.5], [55.0, 1.0, 0.5]], 1.0);
    case.firms = case
        .firms
        .into_iter()
        .zip(["north", "south"])
        .map(|(firm, name)| firm.named(name))
        .collect();
    case
}

fn symmetric() -> Case {
    case("symmetric", 1.0, &EVEN, &[[50.0, 1.0, 0.5]; 2], 1.0)
}

fn counter_example() -> Case {
    case("counter-example", 1.2, &[(0.1, 100.0), (0.9, 180.0)], &[[80.0, 0.4, 1.7]; 2], 0.4)
}
