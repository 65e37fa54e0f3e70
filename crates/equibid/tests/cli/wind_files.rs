//! Availability, plants at cost and a cap on prices, in the files of results.

use equibid::{Case, Firm, Mechanism, Plant, ReadOptions, Scenario};

use crate::support::{Cells, Desk, number};

/// A firm that owns wind, a thermal firm, one with no move, and a price taker without plants.
fn market() -> Case {
    let farm = |shares: [f64; 2]| {
        Plant::new(0.0, 0.1).with_capacity(10.0).with_availability(shares.into()).offered_at_cost()
    };
    let ridge = farm([0.2, 0.9]).with_forward_availability(0.4);
    let sun = Firm::new(0.0, 0.1, 0.0).with_capacity(5.0).with_availability(vec![1.0, 0.3]);
    let firms = vec![
        Firm::of_plants(vec![Plant::new(20.0, 1.0), ridge], 0.5).with_fixed_slope(),
        Firm::new(30.0, 1.0, 0.5).with_fixed_slope(),
        Firm::of_plants(vec![farm([0.0, 0.5]), farm([0.1, 0.6])], 0.0),
        sun.with_forward_availability(0.5).taking_prices(),
    ];
    let scenarios = vec![Scenario::new(0.5, 100.0), Scenario::new(0.5, 120.0)];
    Case::new(Mechanism::TwoSettlement, 1.0, scenarios, firms).with_price_cap(90.0)
}

fn desk_with(case: Case) -> Desk {
    let desk = Desk::new();
    equibid::write_cases(desk.path("wind.json"), &[case]).unwrap();
    desk
}

/// The cases of a file, without the offers that they start from.
fn read(desk: &Desk, file: &str) -> Vec<Case> {
    let mut cases = Vec::new();
    for entry in equibid::read(desk.path(file), &ReadOptions::default()).unwrap() {
        assert_eq!(entry.warnings, [""; 0], "{file}");
        let mut case = entry.case.unwrap();
        case.name = None;
        for firm in &mut case.firms {
            (firm.intercept, firm.slope, firm.deviation_slope) = (None, None, None);
        }
        cases.push(case);
    }
    cases
}

#[test]
fn results_read_back_whole_and_are_proven_again() {
    let desk = desk_with(market());
    let welfare = number(&desk.run("solve wind.json --json").rows()[0]["welfare"]);
    for file in ["out.jsonl", "out.csv", "out.xlsx"] {
        assert_eq!(desk.run(&format!("solve wind.json -o {file}")).code, 0);
        assert_eq!(read(&desk, file), [market()], "{file}");
        let again = desk.run(&format!("check {file} --json"));
        assert_eq!(again.column("status"), ["equilibrium"], "{file}: {}", again.err);
        assert!((number(&again.rows()[0]["welfare"]) - welfare).abs() < 1e-6, "{file}");
    }
}

#[test]
fn the_points_of_a_sweep_read_back_as_they_were_varied() {
    let desk = desk_with(market());
    let mut varied = market().with_price_cap(80.0);
    for firm in &mut varied.firms {
        for plant in firm.plants.iter_mut().filter(|plant| plant.at_cost) {
            (plant.capacity, plant.forward_availability) = (Some(20.0), Some(0.1));
        }
    }
    (varied.firms[3].capacity, varied.firms[3].forward_availability) = (Some(10.0), Some(0.1));
    let grid = "--vary wind=2 --vary forward_availability=0.1 --vary price_cap=80";
    for file in ["out.jsonl", "out.csv", "out.xlsx"] {
        assert!(desk.run(&format!("sweep wind.json {grid} -o {file}")).code < 2);
        assert_eq!(read(&desk, file), [varied.clone()], "{file}");
    }
}

#[test]
fn a_sweep_is_not_resumed_with_other_wind_or_another_cap() {
    let changes: [fn(&mut Case); 5] = [
        |case| case.price_cap = Some(91.0),
        |case| case.firms[0].plants[1].availability[0] = 0.3,
        |case| case.firms[0].plants[1].forward_availability = None,
        |case| case.firms[0].plants[1].at_cost = false,
        |case| case.firms[3].availability[1] = 0.4,
    ];
    let (desk, sweep) = (desk_with(market()), "sweep wind.json --vary Z=1 -o out.csv");
    assert!(desk.run(sweep).code < 2);
    assert!(desk.run(&format!("{sweep} --resume")).code < 2);
    for change in changes {
        let mut case = market();
        change(&mut case);
        equibid::write_cases(desk.path("wind.json"), &[case]).unwrap();
        desk.run(&format!("{sweep} --resume")).assert_refused(&["other cases"]);
    }
}

#[test]
fn a_fault_in_a_workbook_of_results_is_refused_with_its_cell() {
    let desk = desk_with(market());
    assert!(desk.run("check wind.json -o out.xlsx").code < 2);
    let mut cells = Cells::read(&desk.path("out.xlsx"));
    cells.set("Availability", "I3", 1.5).save(&desk.path("high.xlsx"));
    desk.run("check high.xlsx").assert_refused(&["Availability!I3", "from 0 to 1"]);
    cells.0.get_mut("Availability").unwrap().retain(|&(row, _), _| row != 2);
    cells.save(&desk.path("short.xlsx"));
    desk.run("check short.xlsx").assert_refused(&["Availability!2:2", "has 1 for 2"]);
}

#[test]
fn a_cap_is_left_out_of_lingos_sheets_with_a_warning() {
    let firms = vec![Firm::new(20.0, 1.0, 0.5); 2];
    let case = Case::new(Mechanism::TwoSettlement, 1.0, market().scenarios, firms);
    let desk = desk_with(case.with_price_cap(90.0));
    let said = desk.run("check wind.json -o out.xlsx").err;
    assert!(said.contains("left out of OUT_WNN") && said.contains("price_cap"), "{said}");
    assert_eq!(read(&desk, "out.xlsx")[0].price_cap, Some(90.0));
}
