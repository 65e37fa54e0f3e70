//! A file for each kind of fault in published tables, and the right value of each.

use equibid::{Case, Market, Outcome, ReadOptions};
use equibid_testkit::{
    assert_near,
    files::{assert_has, tables::sheet},
    reference::root,
};

use crate::support::{Cells, Desk, Ran};

const NETWORK: &str = "net-plants.csv --load net-load.csv --buses net-buses.csv --lines";

/// A desk with all the files.
pub fn desk() -> Desk {
    let desk = Desk::new();
    for file in root().join("data/inputs/published").read_dir().unwrap().map(Result::unwrap) {
        desk.put(file.file_name().to_str().unwrap(), std::fs::read(file.path()).unwrap());
    }
    desk
}

impl Desk {
    pub fn import(&self, line: &str) -> Ran {
        self.run(&format!("import {line} -o study.xlsx"))
    }

    /// The first case of an import that says these words.
    #[track_caller]
    pub fn imported(&self, line: &str, words: &[&str]) -> Case {
        let ran = self.import(line);
        assert_eq!(ran.code, 0, "{}", ran.err);
        assert_has(&ran.err, words);
        self.first_case("study.xlsx")
    }

    pub fn first_case(&self, file: &str) -> Case {
        equibid::read(self.path(file), &ReadOptions::default()).unwrap().remove(0).case.unwrap()
    }

    /// What price takers do under a steep demand.
    #[track_caller]
    pub fn competitive(&self, line: &str, words: &[&str]) -> Outcome {
        let case = self.imported(&format!("{line} --elasticity 1e-3 --delta 0"), words);
        Market::new(case).unwrap().first_best()
    }
}

/// Checks the prices of the buses and then the flows on the lines, as far as they are given.
#[track_caller]
pub fn assert_clears(outcome: &Outcome, scenario: usize, prices: &[f64], flows: &[f64]) {
    assert_eq!(outcome.buses().len(), prices.len());
    let prices = outcome.buses().iter().map(|bus| bus.spot_prices[scenario]).zip(prices);
    let flows = outcome.lines().iter().map(|line| line.flows[scenario]).zip(flows);
    // A steep demand still yields a little to the price.
    prices.for_each(|(found, right)| assert!((found - right).abs() < 0.1, "{found} for {right}"));
    flows.for_each(|(found, right)| assert!((found - right).abs() < 1.0, "{found} for {right}"));
}

#[test]
fn a_refusal_lists_the_headers_and_offers_no_formula() {
    let desk = desk();
    desk.import("plants.csv --load suggest-total.csv")
        .assert_refused(&["\"SHORE\", \"GRIDCO\"", "--column 'load=FORMULA'"]);
    desk.imported("plants.csv --load suggest-total.csv --column load=GRIDCO", &["load: 1000."]);
    desk.import("suggest-cost.csv").assert_refused(&["\"Utility ID\"", "'alpha=FORMULA'"]);
    let line = "net-plants.csv --buses bus-header.csv --lines bus-header-lines.csv";
    desk.import(line).assert_refused(&["no column name", "\"PROP_D\"", "'buses.name=FORMULA'"]);
    let line = format!("{line} --column buses.name=NODE_ID");
    desk.import(&line).assert_refused(&["no column share"]);
    let case = desk.imported(&format!("{line} --column buses.share=PROP_D"), &[]);
    assert_eq!(Vec::from_iter(case.buses.iter().map(|bus| bus.share)), [0.0, 0.0, 1.0]);
}

#[test]
fn rows_that_should_not_count_are_left_out_or_pointed_to() {
    let desk = desk();
    desk.imported("plants.csv --load nested-zones.csv", &["--where 'area=NAME'"]);
    let words = ["Mean load: 675.", "(18 of 24)"];
    desk.imported("plants.csv --load nested-zones.csv --where area=iso-all", &words);
    desk.imported("plants.csv --load sum-below.csv", &["Periods: 4.", "line 6"]);
    desk.import("one-bad-row.csv").assert_refused(&["cell D4", "--where 'capacity>0'"]);
    desk.imported("one-bad-row.csv --where capacity>0", &["Plants: 2.", "(1 of 3)"]);
    desk.put("buses.csv", "name,load\nn1,#DIV/0!\nn2,0\nn3,1\n");
    desk.import("net-plants.csv --buses buses.csv").assert_refused(&["cell B2: share"]);
    desk.imported("blank-capacity.csv", &["Capacity: 1500.", "blank (1): line 4, cell D4"]);
    desk.imported("status-words.csv", &["Capacity: 100."]);
    desk.put("odd.csv", desk.text("status-words.csv").replace("(U) Under construction", "odd"));
    desk.imported("odd.csv", &["Capacity: 900.", "cell E4", "--where 'Status!=odd'"]);
    desk.imported("odd.csv --where Status!=odd", &["Capacity: 100."]);
}

#[test]
fn the_units_and_the_factors_of_lines_count() {
    let desk = desk();
    for file in ["line-unit.csv", "line-column.csv", "pypsa-lines.csv"] {
        let outcome = desk.competitive(&format!("{NETWORK} {file}"), &[]);
        assert_clears(&outcome, 0, &[10.0, 30.0, 50.0], &[10.0, 70.0, 80.0]);
        // At the usual elasticity, demand falls to the 120 that the cheapest plant can deliver.
        let market = Market::new(desk.imported(&format!("{NETWORK} {file}"), &[])).unwrap();
        assert_clears(&market.first_best(), 0, &[10.0, 20.0, 30.0], &[40.0, 40.0, 80.0]);
    }
    for (from, to, words) in
        [("(GW)", "(kA)", "its unit is ka"), (",x,", ",x (ohm/km),", "its unit is per km")]
    {
        desk.put("own.csv", desk.text("line-unit.csv").replace(from, to));
        desk.import(&format!("{NETWORK} own.csv")).assert_refused(&[words, "--column 'lines."]);
    }
    desk.imported(&format!("{NETWORK} no-limit.csv"), &["No line has a limit"]);
    let line = format!("{NETWORK} no-limit.csv --column lines.limit=Line_Max_Flow_MW");
    assert_eq!(desk.imported(&line, &[]).lines[2].limit, Some(80.0));
}

#[test]
fn a_study_s_own_sheets_are_held_to_the_same_rules() {
    let desk = desk();
    desk.run("check limt.xlsx").assert_refused(&["Lines!E1", "did you mean limit?"]);
    assert_has(&desk.run("check transformers.xlsx").err, &["Sheet Transformers lists lines"]);
    assert_has(&desk.run("check first-bus-na.xlsx").err, &["Buses!B2: share is \"n/a\""]);
    let mut cells = Cells::read(&desk.path("limt.xlsx"));
    cells.set("Lines", "E1", "limit (GW)").set("Plants", "F1", "capacity (kW)");
    cells.set("Plants", "D1", "alpha ($/MWh)").save(&desk.path("own.xlsx"));
    let case = desk.first_case("own.xlsx");
    assert_eq!(case.lines[2].limit, Some(5000.0));
    assert_near!(case.firms[0].plants[0].capacity.unwrap(), 0.1, 1e-12);
    sheet(&mut cells, "Firms", "name|alpha ($/MWh)|beta|capacity (GW)\nN|||\nS|||\nE|5|1|2");
    cells.save(&desk.path("own.xlsx"));
    desk.run("check own.xlsx").assert_refused(&["Firms!D1", "its unit is GW"]);
}

#[test]
fn a_cost_and_a_capacity_are_put_in_one_unit() {
    let desk = desk();
    desk.put("own.csv", "cost (ct/kWh),beta ($/MW2h),capacity (GWe)\n4,0,2\n");
    let plant = desk.imported("own.csv", &["converted to MW"]).firms[0].plants[0].clone();
    assert_near!(plant.linear_cost, 40.0, 1e-9);
    assert_eq!(plant.capacity, Some(2000.0));
    desk.put("own.csv", "cost,capacity (MWh)\n4,2\n");
    desk.import("own.csv").assert_refused(&["its unit is MWh"]);
    desk.put("own.csv", "name,cost,capacity\nAsh,41007,2\n");
    desk.imported("own.csv", &["beyond 10000 a MWh, such as 41007 for \"Ash\""]);
}

#[test]
fn a_matpower_case_has_the_loads_of_its_own_dc_model() {
    let desk = desk();
    // The third of the five loads is the case's own.
    let outcome = desk.competitive("negative-load.m --network", &["(1, of 70 MW"]);
    assert_clears(&outcome, 2, &[10.0; 3], &[30.0, 70.0]);
    desk.imported("interface.m --network", &["Mean load: 125.", "interfaces (1, in if.lims)"]);
    let case = desk.text("harmless-refusal.m");
    desk.put("loop.m", case.replace("3 4 0 0.1 0 0 0 0 0 0 0", "3 3 0 0.1 0 0 0 0 0 0 1"));
    for (file, note) in [("harmless-refusal.m", "at bus \"4\""), ("loop.m", "to itself (1")] {
        let outcome = desk.competitive(&format!("{file} --network"), &[note]);
        assert_clears(&outcome, 2, &[10.0, 30.0, 50.0], &[]);
    }
    desk.imported("beta-floor.m --network --elasticity 1e-6", &["the floor on beta"]);
    assert!(!desk.import("beta-floor.m --network").err.contains("floor"));
}

#[test]
fn times_and_headers_are_read_as_they_are_meant() {
    let desk = desk();
    for (file, words) in [
        ("time-postgres.csv", ["series 24 hours", "Mean load: 1007.9"]),
        ("entsoe-spring-15.csv", ["lasts 15 minutes", "series 23 hours"]),
        ("months.csv", ["series 8760 hours", "Mean load: 1000."]),
        ("kinds-in-brackets.csv", ["Mean load: 890.", "actual is \"Demand [actual]\""]),
        ("decimal-commas.csv", ["Periods: 2.", "Mean load: 1000."]),
    ] {
        desk.imported(&format!("plants.csv --load {file}"), &words);
    }
    let case = desk.imported("plants.csv --load two-digit-year.csv", &[]);
    assert_eq!(case.name.as_deref(), Some("2025-01-14 00:00"));
}

#[test]
fn sheets_columns_and_conditions_work_on_every_table() {
    let desk = Desk::new();
    let mut cells = Cells::default();
    for (name, text) in [
        ("Old", "name|cost|capacity|bus\nGone|1|5|a"),
        ("U", "name|cost|capacity|bus|zone\nAsh|10|90|a|in\nMoor|0|40|b|in\nFar|5|9|z|out"),
        ("N", "key|weight|zone\na|1|in\nb|3|in\nz|1|out"),
        ("B", "from|to|x|Fmax|zone\na|b|1|20|in\nb|z|1|20|out"),
        ("D", "time|MW|zone\n2030-01-01 00:00|50|in\n2030-01-01 00:00|7|out"),
        ("W", "time|east|west|zone\n2030-01-01 00:00|4|6|in\n2030-01-01 00:00|9|9|out"),
    ] {
        sheet(&mut cells, name, text);
    }
    cells.save(&desk.path("all.xlsx"));
    let line = "all.xlsx --load all.xlsx --buses all.xlsx --lines all.xlsx --availability all.xlsx \
                --sheet plants=U --sheet buses=N --sheet lines=B --sheet load=D \
                --sheet availability=W --column buses.name=key --column buses.share=weight \
                --column lines.limit=2*Fmax --column availability.Moor=east+west --where zone=in";
    let case = desk.imported(line, &["Capacity: 130.", "Mean load: 50. Buses: 2. Lines: 1."]);
    assert_eq!((case.buses[1].share, case.lines[0].limit), (3.0, Some(40.0)));
    assert_eq!(case.firms[1].plants[0].availability, [0.25]);
    for (more, words) in [
        ("--where zoen=in", "no table has the headers in the condition \"zoen=in\""),
        ("--where cost>dear", "is no condition"),
        ("--where cost*2>99", "no row meets the conditions"),
        ("--sheet plant=U", "\"plant\" is no table"),
        ("--sheet actual_availability=W", "there is no table of actual_availability"),
        ("--column availability.Mor=east", "\"Mor\" is unknown"),
    ] {
        desk.import(&format!("{line} {more}")).assert_refused(&[words]);
    }
}

#[test]
fn the_condition_that_a_message_shows_leaves_out_no_other_row() {
    let desk = desk();
    desk.put("own.csv", "name,from,to,x,limit\np,n1,n2,1,\nq,n2,n3,1,50\nr,n1,n3,1,tbd\n");
    let line = format!("{NETWORK} own.csv");
    desk.import(&line).assert_refused(&["cell E4", "--where 'lines.name!=r'"]);
    desk.imported(&format!("{line} --where lines.name!=r"), &["Lines: 2."]);
}

#[test]
fn availability_has_the_unit_of_its_header_and_follows_the_rows_that_are_kept() {
    let desk = Desk::new();
    desk.put("plants.csv", "name,cost,capacity\nAsh,10,90\nMoor,0,40\n");
    desk.put("load.csv", "time,load\n2030-01-01 00:00,50\n2030-01-01 00:30,60\n");
    let line = "plants.csv --load load.csv --availability wind.csv";
    let wind = |header: &str, first: &str, second: &str| {
        let rows = format!("2030-01-01 00:00,{first}\n2030-01-01 00:30,{second}");
        desk.put("wind.csv", format!("time,{header}\n{rows}"));
    };
    let shares = |more: &str| {
        desk.imported(&format!("{line} {more}"), &[]).firms[1].plants[0].availability.clone()
    };
    wind("Moor (%)", "25%", "50");
    assert_eq!(shares(""), [0.25, 0.5]);
    wind("Moor (MWh)", "5", "10");
    assert_eq!(shares(""), [0.25, 0.5]);
    assert_eq!(shares("--where load>55"), [0.5]);
    wind("Moor", "0.25", "off");
    desk.import(line).assert_refused(&["cell B3", "--where 'Moor!=off'"]);
    assert_eq!(shares("--where Moor!=off"), [0.25]);
}
