//! The built-in examples.

use equibid_market::{
    Case, Firm, Mechanism, Plant, Scenario,
    network::{Bus, Line},
};
use equibid_study::load::{Period, Steepness, Study};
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
    /// The fleet and the load that its cases come from, if they do.
    pub(crate) study: Option<fn() -> Study>,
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
    Example { name, summary, layout, cases, study: None }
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
    entry(
        "fleet",
        CaseLayout::Market,
        "Three owners of plants, one with a contract, and a fringe that takes prices",
        || vec![fleet()],
    ),
    Example {
        study: Some(week),
        ..entry(
            "week",
            CaseLayout::Rows,
            "That fleet under a week of hourly load, with a case for each hour",
            || week().cases(),
        )
    },
    entry(
        "two-towns",
        CaseLayout::Market,
        "A firm in each of two towns, and a line between them that gives both market power",
        || vec![two_towns()],
    ),
    entry("wind", CaseLayout::Rows, "Two thermal firms and a wind farm, under three owners", wind),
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

/// α, β and the capacities are those of MATPOWER's `case57`, without its network. The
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
    let capacities = [575.88, 100.0, 140.0, 100.0, 550.0, 100.0, 410.0];
    let mut case =
        case("IEEE 57", 0.1, &demand, &costs.map(|(alpha, beta)| [alpha, beta, beta]), 0.02);
    case.firms
        .iter_mut()
        .zip(capacities)
        .for_each(|(firm, capacity)| firm.capacity = Some(capacity));
    with_names(case, &["bus 1", "bus 2", "bus 3", "bus 6", "bus 8", "bus 9", "bus 12"])
}

/// A made-up system of 4,600 MW. Each plant has its name, α, β and capacity.
fn owners() -> Vec<Firm> {
    let owner = |name: &str, plants: &[(&str, f64, f64, f64)]| {
        let plant = |&(name, alpha, beta, capacity): &(&str, _, _, _)| {
            Plant::new(alpha, beta).with_capacity(capacity).named(name)
        };
        Firm::of_plants(plants.iter().map(plant).collect(), 0.01).named(name).with_slope(0.01)
    };
    vec![
        owner(
            "north",
            &[
                ("lignite", 18.0, 0.012, 700.0),
                ("coal", 27.0, 0.025, 500.0),
                ("north gas", 40.0, 0.06, 400.0),
            ],
        )
        .with_contract(400.0),
        owner("south", &[("combined cycle", 26.0, 0.02, 700.0), ("steam", 40.0, 0.05, 500.0)]),
        owner(
            "east",
            &[
                ("hydro", 12.0, 0.05, 350.0),
                ("east gas", 30.0, 0.03, 600.0),
                ("oil", 50.0, 0.2, 150.0),
            ],
        ),
        owner("fringe", &[("cogeneration", 20.0, 0.12, 200.0), ("imports", 44.0, 0.12, 500.0)])
            .taking_prices(),
    ]
}

fn fleet() -> Case {
    let demand =
        [(0.25, 330.0), (0.5, 380.0), (0.25, 430.0)].map(|(theta, y)| Scenario::new(theta, y));
    Case::new(Mechanism::TwoSettlement, 0.15, demand.into(), owners()).named("fleet")
}

/// A made-up week of load. The forecast's error is a sum of waves that do not repeat within it.
fn week() -> Study {
    const DAY: [f64; 24] = [
        1560.0, 1480.0, 1430.0, 1420.0, 1460.0, 1620.0, 1950.0, 2300.0, 2450.0, 2400.0, 2300.0,
        2200.0, 2150.0, 2120.0, 2160.0, 2280.0, 2520.0, 2800.0, 2900.0, 2780.0, 2520.0, 2220.0,
        1920.0, 1690.0,
    ];
    const DAYS: [(&str, f64); 7] = [
        ("Mon", 0.98),
        ("Tue", 1.02),
        ("Wed", 1.04),
        ("Thu", 1.0),
        ("Fri", 0.95),
        ("Sat", 0.84),
        ("Sun", 0.78),
    ];
    let period = |count: usize| {
        let (day, level) = DAYS[count / DAY.len()];
        let hour = count % DAY.len();
        let load = (level * DAY[hour]).round();
        let error = 130.0 * (0.37 * count as f64).sin() + 80.0 * (1.13 * count as f64).cos();
        Period {
            label: Some(format!("{day} {hour:02}:00")),
            load,
            actual: Some(load + error.round()),
            hours: 1.0,
            availability: Vec::new(),
        }
    };
    Study {
        template: Case::new(Mechanism::TwoSettlement, 1.0, Vec::new(), owners()),
        steepness: Steepness::Elasticity(0.1),
        periods: (0..DAYS.len() * DAY.len()).map(period).collect(),
        assumptions: Vec::new(),
        notes: vec!["Every number of this example is made up.".into()],
    }
}

/// Power is cheaper in the north, and the south has more demand. Each firm chooses only its a.
fn two_towns() -> Case {
    let firm = |town: &str, alpha: f64| {
        Firm::new(alpha, 0.2, 0.1).named(town).at_bus(town).with_slope(0.2).with_fixed_slope()
    };
    let demand = vec![Scenario::new(0.5, 110.0), Scenario::new(0.5, 130.0)];
    let firms = vec![firm("north", 20.0), firm("south", 50.0)];
    let buses = vec![Bus::new("north", 0.3), Bus::new("south", 0.7)];
    let lines = vec![Line::new("north", "south", 1.0).with_limit(5.0)];
    Case::new(Mechanism::TwoSettlement, 0.5, demand, firms)
        .named("two towns")
        .with_network(buses, lines)
}

/// One market, whose farm belongs to a price taker, to a thermal firm that must offer it at cost,
/// and to a firm that may withhold it. Each firm chooses only its a.
fn wind() -> Vec<Case> {
    let farm = Plant::new(0.0, 0.0).named("farm").with_capacity(160.0);
    let farm = farm.with_availability(vec![0.2, 0.5, 0.8]);
    let firm = |name: &str, plants: Vec<Plant>, delta: f64| {
        Firm::of_plants(plants, delta).named(name).with_slope(1.0).with_fixed_slope()
    };
    let thermal = |name: &str, alpha: f64, wind: Option<Plant>| {
        firm(name, [Plant::new(alpha, 1.0).named(name)].into_iter().chain(wind).collect(), 1.0)
    };
    let case = |name: &str, of_coal: Option<Plant>, third: Option<Firm>| {
        let demand = [0.25, 0.5, 0.25].map(|theta| Scenario::new(theta, 200.0));
        let firms = [thermal("coal", 10.0, of_coal), thermal("gas", 20.0, None)];
        let firms = firms.into_iter().chain(third).collect();
        Case::new(Mechanism::TwoSettlement, 1.0, demand.into(), firms).named(name)
    };
    let independent = Firm::of_plants(vec![farm.clone()], 0.0).named("farm").taking_prices();
    vec![
        case("price taker", None, Some(independent)),
        case("owned by coal", Some(farm.clone().offered_at_cost()), None),
        case("may withhold", None, Some(firm("farm", vec![farm], 0.0))),
    ]
}

fn symmetric() -> Case {
    case("symmetric", 1.0, &EVEN, &[[50.0, 1.0, 0.5]; 2], 1.0)
}

fn counter_example() -> Case {
    case("counter-example", 1.2, &[(0.1, 100.0), (0.9, 180.0)], &[[80.0, 0.4, 1.7]; 2], 0.4)
}
