//! Networks in every format of cases and results, and in imports.

use equibid::{Bus, Case, Firm, Line, Mechanism, Plant, ReadOptions, Scenario};
use equibid_read::{Input, Source, Value};
use equibid_write::{CaseLayout, write_cases};
use serde_json::json;

use crate::support::Desk;

fn read(desk: &Desk, file: &str) -> Vec<Case> {
    let entries = equibid::read(desk.path(file), &ReadOptions::default()).unwrap();
    entries.iter().for_each(|entry| assert_eq!(entry.warnings, [""; 0], "{file}"));
    entries.into_iter().map(|entry| entry.case.unwrap()).collect()
}

/// Three buses in a ring, with every kind of input that a network has.
fn ring() -> Case {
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

#[test]
fn a_network_survives_every_format_of_cases() {
    let (desk, cases) = (Desk::new(), [ring()]);
    for file in ["a.json", "a.jsonl", "a.csv", "a.tsv", "a.xlsx"] {
        equibid::write_cases(desk.path(file), &cases).unwrap();
        assert_eq!(read(&desk, file), cases, "{file}");
    }
    write_cases(&desk.path("market.xlsx"), &cases, CaseLayout::Market).unwrap();
    assert_eq!(read(&desk, "market.xlsx"), cases);
}

#[test]
fn results_read_back_with_their_network() {
    let desk = Desk::new();
    equibid::write_cases(desk.path("ring.json"), &[ring()]).unwrap();
    let places = |case: &Case| {
        let of_firm =
            |firm: &Firm| (firm.bus.clone(), firm.plants.clone(), firm.cost_plus, firm.fixed_slope);
        (case.buses.clone(), case.lines.clone(), Vec::from_iter(case.firms.iter().map(of_firm)))
    };
    for file in ["out.jsonl", "out.csv", "out.xlsx"] {
        assert!(desk.run(&format!("check ring.json -o {file}")).code < 2);
        assert_eq!(places(&read(&desk, file)[0]), places(&ring()), "{file}");
    }
}

#[test]
fn the_reference_networks_are_read_whole() {
    let desk = Desk::with(&["networks.jsonl"]);
    for (case, line) in
        read(&desk, "networks.jsonl").iter().zip(desk.text("networks.jsonl").lines())
    {
        let row: serde_json::Value = serde_json::from_str(line).unwrap();
        case.validate().unwrap();
        assert_eq!(case.buses.len(), row["case"]["buses"].as_array().unwrap().len());
        assert_eq!(case.lines.len(), row["case"]["lines"].as_array().unwrap().len());
    }
}

#[test]
fn buses_may_give_their_own_slopes_and_have_numbers_for_names() {
    let desk = Desk::new();
    let mut case = json!({"mechanism": "ts", "scenarios": [{"theta": 1, "Y": 100}],
        "buses": [{"name": 101, "Z": 2}, {"name": "102", "Z": 0.5}],
        "lines": [{"from_bus": 101.0, "to_bus": "102.0", "reactance": 1}],
        "firms": [{"bus": "101", "alpha": 1, "beta": 1, "delta": 0}]});
    desk.put("a.json", case.to_string());
    let found = read(&desk, "a.json").remove(0);
    assert_eq!(found.demand_slope, 0.4);
    assert_eq!(found.buses, [Bus::new("101", 0.5), Bus::new("102", 2.0)]);
    assert_eq!(found.lines, [Line::new("101", "102", 1.0)]);
    case["Z"] = json!(1);
    desk.put("a.json", case.to_string());
    desk.run("check a.json")
        .assert_refused(&["Z is given, but the buses give their own, which make 0.4"]);
    case["Z"] = json!(null);
    case["lines"][0]["reactance"] = json!(0);
    desk.put("a.json", case.to_string());
    desk.run("check a.json").assert_refused(&["a.json", "lines[0].reactance", "is 0"]);
}

const MARKET: [(&str, &str); 6] = [
    ("Market", "mechanism,Z\nts,1"),
    ("Scenarios", "theta,Y\n1,100"),
    ("Firms", "name,alpha,beta,delta,bus,fixed_slope\nhill,10,1,0,B1,yes\nvale,,,0,,yes"),
    ("Plants", "owner,alpha,bus\nvale,20,B1\nvale,30,B2"),
    ("Buses", "name,share\nB1,\nB2,1"),
    ("Lines", "from_bus,to_bus,reactance,limit\nB1,B2,0.1,20"),
];

/// The cases and the warnings of `MARKET` with some sheets changed. An empty one is left out.
fn market_with(changes: &[(&str, &str)]) -> (Vec<Result<Case, String>>, String) {
    let kept = MARKET.iter().filter(|(name, _)| changes.iter().all(|(changed, _)| changed != name));
    let sheet = |(name, text): &(&str, &str)| {
        let rows = Vec::from_iter(text.lines().map(|line| Vec::from_iter(line.split(','))));
        let column = |at: usize| rows.iter().map(|row| Value::text(row[at])).collect();
        (name.to_string(), (0..rows[0].len()).map(column).collect())
    };
    let sheets = kept.chain(changes).filter(|(_, text)| !text.is_empty()).map(sheet).collect();
    let source = Source::new(Input::Sheets(sheets), &ReadOptions::default()).unwrap();
    (source.entries().map(|entry| entry.case).collect(), source.warnings().join("\n"))
}

#[test]
fn a_fault_in_a_network_is_named_by_its_cell() {
    let faults = [
        (
            "Plants",
            "owner,alpha,bus\nvale,20,B1\nvale,30,B9",
            "Plants!C3: bus of plant 2 of firm 2 is \"B9\"",
        ),
        (
            "Lines",
            "from_bus,to_bus,reactance\nB1,B2,1\nB1,B9,1",
            "Lines!B3: to_bus of line 2 is \"B9\"",
        ),
        ("Lines", "from_bus,to_bus,reactance\nB1,B2,0", "Lines!C2: reactance of line 1 is 0"),
        ("Lines", "from_bus,to_bus,reactance\nB1,B2,", "Lines!C2: reactance is blank"),
        ("Lines", "", "Buses!A3: name of bus 2 is \"B2\", and no lines join it"),
        ("Buses", "name,share\nB1,0\nB2,", "sheet Buses: buses have no demand"),
        ("Buses", "name,share,Y1,Y2\nB1,1,,\nB2,1,5,", "Buses!D3: Y2 is blank"),
        ("Buses", "name,share,Z\nB1,1,\nB2,,1", "bus \"B1\" gives a share"),
    ];
    for (sheet, text, expected) in faults {
        let error = market_with(&[(sheet, text)]).0.remove(0).unwrap_err();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn without_a_network_a_column_of_buses_is_only_warned_of() {
    let (cases, warnings) = market_with(&[("Buses", ""), ("Lines", "line,remark\nfirst,to do")]);
    cases[0].as_ref().unwrap().validate().unwrap();
    for words in ["Firms!E2", "Plants!C2", "Sheet Lines was passed over"] {
        assert!(warnings.contains(words), "{warnings}");
    }
}

#[test]
fn a_column_case_gives_each_case_its_own_lines() {
    let (cases, warnings) = market_with(&[
        ("Market", ""),
        ("Scenarios", ""),
        ("Firms", ""),
        ("Plants", ""),
        (
            "Cases",
            "name,mechanism,Z,alpha1,beta1,delta1,bus1,theta1,Y1\nweak,ts,1,1,1,0,B1,1,9\nstrong,ts,1,1,1,0,B1,1,9",
        ),
        (
            "Lines",
            "case,from_bus,to_bus,reactance,limit\n,B1,B2,1,5\nstrong,B1,B2,1,7\nlost,B1,B2,1,9",
        ),
    ]);
    let limits = |case: &Case| Vec::from_iter(case.lines.iter().filter_map(|line| line.limit));
    assert_eq!(Vec::from_iter(cases.iter().flatten().map(limits)), [vec![5.0], vec![5.0, 7.0]]);
    assert!(
        warnings.contains("rows of sheet Lines are for a case that is not there"),
        "{warnings}"
    );
}

#[test]
fn a_series_takes_shares_or_slopes_of_buses_but_not_their_own_intercepts() {
    let series = |market, buses| {
        let load = ("Load", "period,load,actual\nday,50,55\nnight,30,28");
        market_with(&[("Scenarios", ""), load, ("Market", market), ("Buses", buses)]).0.remove(0)
    };
    let case = series("mechanism\nts", "name,Z\nB1,4\nB2,4").unwrap();
    assert_eq!((case.demand_slope, case.lines.len()), (2.0, 1));
    let error = series("mechanism,Z\nts,1", "name,share,Y1\nB1,1,\nB2,1,80").unwrap_err();
    assert!(error.contains("Buses!C3: Y of bus 2 is given, but demand comes from load"), "{error}");
}

const MATPOWER: &str = "function mpc = four
mpc.bus = [1 3 -10 0 0 0 1; 2 1 60 0 0 0 1; 3 1 40 0 0 0 1; 4 4 9 0 0 0 1];
mpc.gen = [1 0 0 0 0 1 100 1 200; 3 0 0 0 0 1 100 1 200];
mpc.gencost = [2 0 0 3 0.01 10 0; 2 0 0 3 0.01 30 0];
mpc.branch = [
  1 2 0 0.1 0 50 0 0 0 0 1;
  2 3 0 0.2 0 0 0 0 0.5 3 1;
  1 3 0 0.3 0 70 0 0 0 0 0;
  3 4 0 0.4 0 70 0 0 0 0 1];
mpc.dcline = [1 3 1];
";

#[test]
fn import_keeps_a_matpower_network_and_names_what_it_leaves_out() {
    let desk = Desk::new();
    desk.put("four.m", MATPOWER);
    let ran = desk.run("import four.m --network --cost-plus --fixed-slope -o study.xlsx");
    for words in ["negative load (1, of 10 MW", "(2 of 4)", "phase shifts", "DC lines"] {
        assert!(ran.err.contains(words), "{}", ran.err);
    }
    let case = read(&desk, "study.xlsx").remove(0);
    assert_eq!(case.buses, [Bus::new("1", 0.0), Bus::new("2", 60.0), Bus::new("3", 40.0)]);
    let first = Line::new("1", "2", 0.1).with_limit(50.0).named("branch 1");
    assert_eq!(case.lines, [first, Line::new("2", "3", 0.1).named("branch 2")]);
    assert_eq!(case.firms[1].plants[0].bus.as_deref(), Some("3"));
    assert!(case.firms.iter().all(|firm| firm.cost_plus && firm.fixed_slope));

    desk.run("import four.m -o study.xlsx");
    assert!(!read(&desk, "study.xlsx")[0].is_nodal());
    desk.put("four.m", MATPOWER.replace("2 3 0 0.2", "2 3 0 0"));
    desk.run("import four.m --network -o study.xlsx")
        .assert_refused(&["four.m: line 7: reactance"]);
}

#[test]
fn import_reads_a_network_from_tables() {
    let desk = Desk::new();
    desk.put("plants.csv", "owner,alpha,capacity,bus\nhill,10,90,1.0\nvale,30,90,2.0\n");
    desk.put("buses.csv", "bus,load\n1,\n2,80\n");
    desk.put(
        "lines.csv",
        "name,bus0,bus1,x,s_nom,active\nold,1,2,1,5,False\nnew,1,2,0.5,20,True\n",
    );
    let line = "import plants.csv --buses buses.csv --lines lines.csv -o study.xlsx";
    assert_eq!(desk.run(line).code, 0);
    let case = read(&desk, "study.xlsx").remove(0);
    assert_eq!(case.buses, [Bus::new("1", 0.0), Bus::new("2", 80.0)]);
    assert_eq!(case.lines, [Line::new("1", "2", 0.5).with_limit(20.0).named("new")]);

    desk.run("import plants.csv --network -o study.xlsx")
        .assert_refused(&["needs a table of buses"]);
    desk.put("plants.csv", "owner,alpha,capacity,bus\nhill,10,90,1\nvale,30,90,7\n");
    desk.run(line).assert_refused(&["plants.csv: line 3, cell D3", "no bus has that name"]);
    desk.put(
        "buses.csv",
        String::from("name,share\n")
            + &String::from_iter((1..=5001).map(|bus| format!("{bus},1\n"))),
    );
    desk.run(line).assert_refused(&["buses.csv", "the limit is 5000"]);
}
