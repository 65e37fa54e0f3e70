//! Stored networks, mark-ups and studies are read as the markets that they were.

use std::fs;

use equibid::{Bus, Case, Firm, Line, Mechanism, Plant, ReadOptions, Scenario};

use super::samples::{copy, stored};
use crate::samples::{assert_holds, json_rows};

pub fn cases(name: &str) -> Vec<Case> {
    let entries = equibid::read(stored("cases").join(name), &ReadOptions::default()).unwrap();
    entries.into_iter().map(|entry| entry.case.unwrap()).collect()
}

#[test]
fn a_network_opens_in_every_format() {
    let towns = cases("towns.json");
    assert_eq!(towns[0].buses, [Bus::new("north", 0.3), Bus::new("south", 0.7)]);
    assert_eq!(towns[0].lines, [Line::new("north", "south", 1.0).with_limit(5.0)]);
    for name in ["towns.xlsx", "towns-rows.xlsx", "towns.csv", "towns.tsv", "towns.jsonl"] {
        assert_eq!(cases(name), towns, "{name}");
    }
}

#[test]
fn each_part_of_a_network_is_kept() {
    let plants = vec![
        Plant::new(11.0, 0.5).named("dam").at_bus("hill"),
        Plant::new(29.0, 0.9).with_capacity(83.0).named("pit").at_bus("port"),
    ];
    let upland = Firm::of_plants(plants, 0.1).named("upland").with_slope(0.3).with_contract(6.0);
    let firms = vec![
        upland.offering_cost_plus().with_fixed_slope(),
        Firm::new(47.0, 0.6, 0.2).named("town").at_bus("city").with_slope(0.6).with_fixed_slope(),
        Firm::new(18.0, 1.1, 0.0).named("fringe").at_bus("hill").taking_prices(),
    ];
    let buses = vec![
        Bus::new("hill", 0.2),
        Bus::new("port", 0.3).with_intercepts(vec![112.0, 137.0]),
        Bus::new("city", 0.5),
    ];
    let lines = vec![
        Line::new("hill", "city", 0.1).with_limit(7.0).named("ridge"),
        Line::new("hill", "port", 0.23),
        Line::new("city", "port", 0.17).with_limit(90.0).named("coast"),
    ];
    let demand = vec![Scenario::new(0.4, 104.0), Scenario::new(0.6, 131.0)];
    let triangle = Case::new(Mechanism::TwoSettlement, 0.8, demand, firms).named("triangle");
    assert_eq!(cases("triangle.json"), [triangle.with_network(buses, lines)]);

    let slopes = cases("slopes.json").remove(0);
    assert_eq!((slopes.demand_slope, &*slopes.buses[1].name), (0.4, "2"));
    assert_eq!(slopes.clone().with_bus_slopes(&[2.0, 0.5]), slopes);

    let firms = cases("markups.json").remove(0).firms;
    let flags: Vec<_> = firms.iter().map(|firm| (firm.cost_plus, firm.fixed_slope)).collect();
    assert_eq!(flags, [(true, false), (false, true)]);
}

/// What the starting offers give rests on the whole market, and on no search.
#[test]
fn imports_give_the_markets_that_they_gave() {
    let samples = copy();
    for line in fs::read_to_string(stored("sources/commands.txt")).unwrap().lines() {
        let ran = samples.run(&line.replace("-o cases/", "-o new-"));
        assert_eq!(ran.code, 0, "{line}: {}", ran.err);
    }
    for name in ["study", "grid"] {
        let old = samples.rows(&format!("results/{name}-at-cost.jsonl"));
        for file in [format!("cases/{name}.xlsx"), format!("new-{name}.xlsx")] {
            let new = json_rows(&samples.run(&format!("check {file} --mechanism ts --json")).out);
            assert_eq!(new.len(), old.len(), "{file}");
            for (new, old) in new.iter().zip(&old) {
                for key in ["name", "load", "hours", "Z", "scenarios", "buses", "lines", "welfare"]
                {
                    assert_holds(&new[key], &old[key], true, &format!("{file}: {key}"));
                }
            }
        }
    }
}
