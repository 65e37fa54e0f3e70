//! The built-in examples.

use equibid_market::{Case, Firm, Mechanism, Scenario};
use equibid_write::CaseLayout;

/// Cases to start from.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Example {
    /// What `equibid example` calls it.
    pub name: &'static str,
    /// What it shows.
    pub summary: &'static str,
    pub(crate) layout: CaseLayout,
    cases: fn() -> Vec<Case>,
}

impl Example {
    /// Its cases.
    pub fn cases(&self) -> Vec<Case> {
        (self.cases)()
    }
}

const fn entry(
    name: &'static str,
    layout: CaseLayout,
    summary: &'static str,
    cases: fn() -> Vec<Case>,
) -> Example {
    Example { name, summary, layout, cases }
}

/// Every built-in example.
pub const EXAMPLES: &[Example] = &[
    entry("duopoly", CaseLayout::Rows, "Two unlike firms and two scenarios", || vec![duopoly()]),
    entry(
        "symmetric",
        CaseLayout::Rows,
        "Two like firms, whose equilibrium is the paper's closed form",
        || vec![symmetric()],
    ),
    entry(
        "counter-example",
        CaseLayout::Rows,
        "Like firms for which the closed form is no equilibrium of TS1",
        || vec![counter_example()],
    ),
    entry(
        "case-rows",
        CaseLayout::Rows,
        "A table with one case a row, of two and three firms",
        || vec![symmetric(), duopoly(), peaker()],
    ),
    entry(
        "ieee57",
        CaseLayout::Market,
        "One market in three sheets: the seven generators of the IEEE 57-bus system",
        || vec![ieee57()],
    ),
    entry("lingo", CaseLayout::Lingo, "Cases in the cells that the LINGO models read", || {
        vec![symmetric(), duopoly(), counter_example()]
    }),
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
    with_names(
        case("duopoly", 1.0, &EVEN, &[[40.0, 1.0, 0.5], [55.0, 1.0, 0.5]], 1.0),
        &["north", "south"],
    )
}

fn with_names(mut case: Case, names: &[&str]) -> Case {
    case.firms.iter_mut().zip(names).for_each(|(firm, &name)| firm.name = Some(name.into()));
    case
}

fn peaker() -> Case {
    let demand = [(0.3, 90.0), (0.5, 125.0), (0.2, 170.0)];
    let costs = [[20.0, 0.8, 2.0], [45.0, 0.6, 0.4], [70.0, 0.3, 0.05]];
    with_names(case("with a peaker", 1.0, &demand, &costs, 0.5), &["coal", "gas", "peaker"])
}

/// α and β are the generator costs of MATPOWER's `case57`, without capacities or network. The
/// demand, δ = β and b are assumed.
fn ieee57() -> Case {
    let demand = [(0.1, 129.6), (0.2, 148.3), (0.4, 167.1), (0.2, 185.8), (0.1, 204.6)];
    let costs = [
        (20.0, 0.155159038),
        (40.0, 0.02),
        (20.0, 0.5),
        (40.0, 0.02),
        (20.0, 0.0444444444),
        (40.0, 0.02),
        (20.0, 0.064516129),
    ];
    let case = case("IEEE 57", 0.1, &demand, &costs.map(|(alpha, beta)| [alpha, beta, beta]), 0.02);
    with_names(case, &["bus 1", "bus 2", "bus 3", "bus 6", "bus 8", "bus 9", "bus 12"])
}

fn symmetric() -> Case {
    case("symmetric", 1.0, &EVEN, &[[50.0, 1.0, 0.5]; 2], 1.0)
}

fn counter_example() -> Case {
    case("counter-example", 1.2, &[(0.1, 100.0), (0.9, 180.0)], &[[80.0, 0.4, 1.7]; 2], 0.4)
}
