//! Small tables of one case, in each layout.

use calamine::{CellErrorType, Data};
use equibid_market::{
    Case, Firm, Mechanism, Plant, Scenario,
    network::{Bus, Line},
};

use super::Cells;

/// A sheet from lines of cells between bars. What reads as a number is stored as one.
pub fn sheet(cells: &mut Cells, name: &str, text: &str) {
    let sheet = cells.0.entry(name.into()).or_default();
    for (line, row) in text.lines().zip(0..) {
        for (cell, column) in line.split('|').zip(0..).filter(|(cell, _)| !cell.is_empty()) {
            let data = if cell == "#N/A" {
                Data::Error(CellErrorType::NA)
            } else {
                cell.parse().map_or(cell.into(), Data::Float)
            };
            sheet.insert((row, column), data);
        }
    }
}

pub fn case_rows() -> Cells {
    let mut cells = Cells::default();
    sheet(
        &mut cells,
        "Cases",
        "name|mechanism|Z|alpha1|beta1|a1|alpha2|beta2|delta|b|theta1|Y1|theta2|Y2\n\
        café|sfsp|1.5|-4.5|1|30|55|2|0.5|0.125|0.25|100|0.75|150",
    );
    cells
}

pub fn one_market() -> Cells {
    let mut cells = Cells::default();
    sheet(&mut cells, "Firms", "alpha|beta|delta|a|b\n-4.5|1|0.5|30|0.125\n55|2|0.5||0.125");
    sheet(&mut cells, "Scenarios", "theta|Y\n0.25|100\n0.75|150");
    sheet(&mut cells, "Market", "name|mechanism|Z\ncafé|sfsp|1.5");
    cells
}

/// Three buses in a ring, with every kind of input that a network has.
pub fn ring() -> Case {
    let mut plants = vec![Plant::new(20.0, 0.5), Plant::new(35.0, 0.25).with_capacity(30.0)];
    plants[1].bus = Some("Bus 3".into());
    let firms = vec![
        Firm::new(10.0, 1.0, 0.5).named("hill").at_bus("B2").with_fixed_slope(),
        Firm::of_plants(plants, 0.5)
            .named("vale")
            .at_bus("101")
            .offering_cost_plus()
            .with_fixed_slope(),
    ];
    let buses = vec![
        Bus::new("B2", 0.0),
        Bus::new("101", 3.0).with_intercepts(vec![90.0, 160.0]),
        Bus::new("Bus 3", 1.0),
    ];
    let lines = vec![
        Line::new("B2", "101", 0.1).with_limit(15.0).named("tie"),
        Line::new("101", "Bus 3", 0.2),
        Line::new("Bus 3", "B2", 0.3).with_limit(40.0),
    ];
    let scenarios = vec![Scenario::new(0.5, 100.0), Scenario::new(0.5, 150.0)];
    Case::new(Mechanism::TwoSettlement, 1.0, scenarios, firms)
        .named("ring")
        .with_network(buses, lines)
}
