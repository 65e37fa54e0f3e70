//! Stored fleets, series and studies are read as the markets that they were.

use std::fs;

use equibid::{Case, Chance, Firm, Mechanism, Offer, Plant, ReadOptions, Scenario};

use super::samples::{copy, stored};
use crate::samples::{assert_holds, json_rows};

pub fn cases(name: &str) -> Vec<Case> {
    let entries = equibid::read(stored("cases").join(name), &ReadOptions::default()).unwrap();
    entries.into_iter().map(|entry| entry.case.unwrap()).collect()
}

#[test]
fn a_fleet_opens_in_every_format() {
    let fleet = cases("fleet.json");
    let [north, .., fringe] = &fleet[0].firms[..] else { panic!("{fleet:?}") };
    assert_eq!((fleet.len(), fleet[0].firms.len(), fleet[0].demand_slope), (1, 4, 0.15));
    assert_eq!(north.plants[1], Plant::new(27.0, 0.025).with_capacity(500.0).named("coal"));
    assert_eq!((north.contract, north.deviation_cost, north.slope), (400.0, 0.01, Some(0.01)));
    assert_eq!((north.price_taker, fringe.price_taker, fringe.plants.len()), (false, true, 2));
    for name in ["fleet.xlsx", "fleet-rows.xlsx", "fleet.csv", "fleet.tsv", "fleet.jsonl"] {
        assert_eq!(cases(name), fleet, "{name}");
    }
}

#[test]
fn each_part_of_a_firm_is_kept() {
    let plants =
        vec![Plant::new(20.0, 0.05).with_capacity(60.0).named("coal"), Plant::new(45.0, 0.2)];
    let firms = vec![
        Firm::of_plants(plants, 0.1).named("owner").with_slope(0.2).with_contract(30.0),
        Firm::new(35.0, 0.3, 0.1).with_slope(0.2).with_capacity(80.0),
        Firm::new(50.0, 1.0, 0.0).taking_prices(),
    ];
    let demand = vec![Scenario::new(0.5, 150.0), Scenario::new(0.5, 190.0)];
    let parts = Case::new(Mechanism::TwoSettlement, 1.0, demand, firms).named("parts");
    assert_eq!(cases("parts.json"), [parts]);

    let mix = [
        Chance::new(0.75, Offer::new(30.0, 2.0, 0.0)),
        Chance::new(0.25, Offer::new(45.0, 1.5, 0.0)),
    ];
    assert_eq!(cases("stated-mix.json")[0].firms[0].mix, mix);
}

#[test]
fn a_series_has_a_case_for_each_period() {
    let week = cases("week.xlsx");
    assert_eq!((week.len(), week[167].name.as_deref()), (168, Some("Sun 23:00")));
    assert_eq!(week[0].firms[0].plants, cases("fleet.json")[0].firms[0].plants);
}

/// What the offers at true cost give rests on the whole market, and on no search.
#[test]
fn series_and_imports_give_the_markets_that_they_gave() {
    let samples = copy();
    for line in fs::read_to_string(stored("sources/commands.txt")).unwrap().lines() {
        let ran = samples.run(&line.replace("-o cases/", "-o new-"));
        assert_eq!(ran.code, 0, "{line}: {}", ran.err);
    }
    for (name, arguments) in [
        ("week", "cases/week.xlsx --cases 1,168"),
        ("study", "cases/study.xlsx"),
        ("study", "new-study.xlsx"),
        ("grid", "cases/grid.xlsx"),
        ("grid", "new-grid.xlsx"),
    ] {
        let new = json_rows(&samples.run(&format!("check {arguments} --mechanism ts --json")).out);
        let old = samples.rows(&format!("results/{name}-at-cost.jsonl"));
        assert_eq!(new.len(), old.len(), "{arguments}");
        for (new, old) in new.iter().zip(&old) {
            for key in ["name", "load", "Z", "scenarios", "f", "p", "welfare", "hhi"] {
                assert_holds(&new[key], &old[key], true, &format!("{arguments}: {key}"));
            }
        }
    }
}
