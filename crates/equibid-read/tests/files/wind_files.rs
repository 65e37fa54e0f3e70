//! Availability, plants at cost and a cap on prices, in every format of cases.

use equibid_market::{Case, Firm, Mechanism, Plant, Scenario};
use equibid_study::Task;
use equibid_testkit::{
    files::{Cells, Folder, assert_has, tables::sheet},
    reference,
};
use equibid_write::{CaseLayout, write_cases};
use serde_json::{Value, json};

use crate::support::{Outcome, entries};

/// The cases of a file, and all that is said of it.
fn read(folder: &Folder, file: &str) -> (Vec<Case>, String) {
    let entries = entries(folder, file).unwrap();
    let said = entries.iter().flat_map(|entry| entry.warnings.clone()).collect();
    (entries.into_iter().map(|entry| entry.case.unwrap()).collect(), said)
}

fn farm(shares: [f64; 2]) -> Plant {
    Plant::new(0.0, 0.0).with_capacity(20.0).with_availability(shares.into())
}

/// A market whose plants are hard to tell apart by name.
fn namesakes() -> Case {
    let north = ["ridge", "case", "7", "south"].into_iter().zip([0.1, 0.2, 0.3, 0.4]);
    let north = north.map(|(name, share)| farm([share, 1.0]).named(name));
    let south = vec![
        farm([0.0, 0.5]).with_capacity(13.0).named("Ridge").offered_at_cost(),
        farm([0.6, 0.7]).with_forward_availability(0.25),
    ];
    let firms = vec![
        Firm::of_plants(north.collect(), 0.5).named("north"),
        Firm::of_plants(south, 0.5).named("south"),
        Firm::new(5.0, 1.0, 0.0).with_capacity(9.0).with_availability(vec![0.8, 0.9]),
    ];
    let scenarios = vec![Scenario::new(0.5, 100.0); 2];
    Case::new(Mechanism::TwoSettlement, 1.0, scenarios, firms).with_price_cap(70.0)
}

#[test]
fn the_reference_markets_survive_every_format_of_cases() {
    let folder = Folder::default();
    folder.put("wind.jsonl", std::fs::read(reference::path("wind.jsonl")).unwrap());
    let mut cases = read(&folder, "wind.jsonl").0;
    assert_eq!(
        cases,
        Vec::from_iter(reference::rows("wind.jsonl").into_iter().map(|row| row.case))
    );
    cases.push(namesakes());
    for file in ["a.json", "a.jsonl", "a.csv", "a.tsv", "a.xlsx"] {
        write_cases(&folder.path(file), &cases, CaseLayout::Rows).unwrap();
        assert_eq!(read(&folder, file), (cases.clone(), String::new()), "{file}");
    }
    for case in cases.chunks(1).rev().step_by(7) {
        write_cases(&folder.path("one.xlsx"), case, CaseLayout::Market).unwrap();
        assert_eq!(read(&folder, "one.xlsx"), (case.to_vec(), String::new()));
    }
}

#[test]
fn a_workbook_explains_the_inputs_and_lingos_refuses_them() {
    let folder = Folder::default();
    let path = folder.path("a.xlsx");
    write_cases(&path, &[namesakes()], CaseLayout::Market).unwrap();
    let cells = Cells::read(&path);
    let help = Vec::from_iter(cells.0["Help"].values().map(ToString::to_string));
    for key in ["availability", "forward_availability", "at_cost", "price_cap"] {
        assert!(help.contains(&key.into()), "{key}");
    }
    assert_eq!(cells.get("Availability", "B1").to_string(), "north: ridge");

    let capped = Case::new(
        Mechanism::TwoSettlement,
        1.0,
        namesakes().scenarios,
        vec![Firm::new(1.0, 1.0, 0.0); 2],
    );
    let error = write_cases(&path, &[capped.with_price_cap(9.0)], CaseLayout::Lingo).unwrap_err();
    assert_has(&error.to_string(), &["LINGO", "price_cap"]);
}

const MARKET: [(&str, &str); 5] = [
    ("Market", "mechanism|Z|delta|Price cap ($/MWh)\nts|1|0|70"),
    ("Scenarios", "name|theta|Y\ncalm|0.5|100\ngale|0.5|100"),
    ("Firms", "name|alpha|beta|capacity\nhill|||\nvale|||\nsun|0|0|10"),
    (
        "Plants",
        "owner|name|alpha|capacity|at_cost\nhill|coal|20||\nhill|ridge|0|40|yes\nvale|gas|30|50|",
    ),
    ("Availability", "ridge|sun\n35%|0\n1|0.5"),
];

/// A folder with `MARKET` as `a.xlsx`, with some sheets changed. An empty one is left out.
fn market_with(changes: &[(&str, &str)]) -> Folder {
    let (folder, mut cells) = (Folder::default(), Cells::default());
    let kept = MARKET.iter().filter(|(name, _)| changes.iter().all(|own| own.0 != *name));
    for (name, text) in kept.chain(changes).filter(|(_, text)| !text.is_empty()) {
        sheet(&mut cells, name, text);
    }
    cells.save(&folder.path("a.xlsx"));
    folder
}

#[test]
fn the_sheet_is_read_as_people_type_it() {
    for (text, said) in [
        (MARKET[4].1, ""),
        ("Shares of capacity\nScenario|Ridge (%)|SUN\n1|0,35|0\n2|1|1/2", ""),
        ("|hill: ridge|firm 3\n0|0.35|0\n1|1|0.5", ""),
        ("name|firm 1: plant 2|sun\ncalm|0.35|0\ngale|1|0.5", ""),
        ("scenario|ridge|sun\n2030|0.35|0\n2040|1|0.5", ""),
        ("ridge (%)|sun [%]\n35|0\n100%|50", ""),
        ("ridge|sun\np.u.|p.u.\n0.35|0\n1|0.5", "taken for units"),
        ("ridge|sun|note\n0.35|0|a guess\n1|0.5", "Availability!C2"),
    ] {
        let (cases, warned) = read(&market_with(&[("Availability", text)]), "a.xlsx");
        let Case { firms, price_cap, .. } = &cases[0];
        let ridge = farm([0.35, 1.0]).with_capacity(40.0).named("ridge").offered_at_cost();
        assert_eq!((&firms[0].plants[1], *price_cap), (&ridge, Some(70.0)), "{text}");
        assert_eq!(firms[2].availability, [0.0, 0.5], "{text}");
        assert!(warned.contains(said) && warned.is_empty() == said.is_empty(), "{text}: {warned}");
    }
}

#[test]
fn a_fault_on_a_sheet_is_refused_with_its_cell() {
    let refuse = |changes: &[(&str, &str)], words: &[&str]| {
        Outcome::of(Task::Check, &market_with(changes), "a.xlsx").assert_refused(words);
    };
    for (text, cell, cause) in [
        ("ridge|sun\n0.3|0\n35|1", "A3", "is 35; it must be a share from 0 to 1"),
        ("ridge|sun\n0.3|-0.1\n1|1", "B2", "from 0 to 1"),
        ("ridge|sun\n0.3|0\n1|", "B3", "is blank"),
        ("ridge|sun\n0.3|0\n1|high", "B3", "not a number"),
        ("ridge\n0.3", "A1", "has 1 for 2"),
        ("ridge\n0.3\n0.4\n0.5", "A1", "has 3 for 2"),
        ("sun|rigde\n0.3|0\n1|1", "B1", "\"rigde\" is unknown"),
        ("sun|coal\n0.3|0\n1|1", "B1", "give the capacity"),
        ("hill\n0.3\n1", "A1", "several plants"),
        ("gas|vale\n0.3|0\n1|1", "B1", "given twice"),
        ("scenario|sun\n2|0\n1|1", "A2", "in the order of the scenarios"),
        ("scenario|sun\n1|0\n1|1", "A3", "in the order of the scenarios"),
        ("scenario|sun\ngale|0\ncalm|1", "A2", "in the order of the scenarios"),
    ] {
        refuse(&[("Availability", text)], &["a.xlsx", &format!("Availability!{cell}:"), cause]);
    }
    let plants = "owner|name|alpha|capacity|forward_availability\nvale|gas|30|50|\nhill|ridge|0";
    refuse(&[("Plants", &format!("{plants}|40|1.5"))], &["Plants!E3", "from 0 to 1"]);
    refuse(&[("Plants", &format!("{plants}||0.5"))], &["Plants!E3", "give the capacity"]);
    let twins = "owner|name|alpha|capacity\nhill|ridge|0|40\nvale|ridge|0|9";
    refuse(&[("Plants", twins)], &["Availability!A1", "such as \"hill: ridge\""]);
    refuse(&[("Market", "mechanism|Z|delta|price_cap\nts|1|0|high")], &["Market!D2"]);
}

#[test]
fn the_owners_of_one_plant_share_its_column() {
    let plants = "owner|name|alpha|capacity|ownership\nhill|ridge|0|40|0.25\nvale|ridge|0|40|0.75";
    let market = "mechanism|Z|delta|forward_availability\nts|1|0|0.2";
    let cases = read(&market_with(&[("Plants", plants), ("Market", market)]), "a.xlsx").0;
    for (firm, capacity) in cases[0].firms.iter().zip([10.0, 30.0]) {
        let Plant { availability, forward_availability, .. } = &firm.plants[0];
        assert_eq!((&availability[..], *forward_availability), (&[0.35, 1.0][..], Some(0.2)));
        assert_eq!(firm.plants[0].capacity, Some(capacity));
    }
}

#[test]
fn a_forward_availability_for_all_reaches_the_plants_of_a_series() {
    let market = "mechanism|Z|delta|price_cap|forward_availability\nts|1|0|70|0.2";
    let folder = market_with(&[("Market", market), ("Scenarios", ""), ("Load", "load\n40\n60")]);
    let (cases, said) = read(&folder, "a.xlsx");
    let Case { firms, price_cap, .. } = &cases[0];
    let [coal, ridge] = [0, 1].map(|plant| firms[0].plants[plant].forward_availability);
    assert_eq!([coal, ridge, firms[2].forward_availability], [None, Some(0.2), Some(0.2)]);
    assert_eq!((*price_cap, &*said), (Some(70.0), ""));
}

#[test]
fn a_column_of_derating_is_still_not_an_availability() {
    let plants = "owner|alpha|capacity|availability\nhill|20|40|0.9\nvale|30|50|0.8";
    let firms = "name|alpha|beta|capacity|availability\nhill\nvale\nsun|0|0|10|0.5";
    let folder = market_with(&[("Plants", plants), ("Firms", firms), ("Availability", "")]);
    let (cases, said) = read(&folder, "a.xlsx");
    assert!(!cases[0].has_availability());
    assert_has(&said, &["(Plants!D1) was not read", "(Firms!E1) was not read"]);
}

#[test]
fn beside_case_rows_a_row_may_be_for_one_case() {
    let rows = "name|mechanism|Z|name1|alpha2|beta2|delta|theta|Y1|Y2\n\
                low|ts|1|hill|9|1|0|0.5|90|99\nhigh|ts|1|hill|9|1|0|0.5|90|99";
    let plants = "owner|name|alpha|capacity|case\nhill|ridge|0|40|\nhill|cape|0|9|high";
    let folder = |shares| {
        let gone = ["Market", "Scenarios", "Firms"].map(|name| (name, ""));
        let sheets = [("Cases", rows), ("Plants", plants), ("Availability", shares)];
        market_with(&[gone, sheets].concat())
    };
    let shares = "case|ridge|cape\n|0.1|0.5\n|0.2|0.6\nhigh|0.8|\nhigh|0.9|";
    let (cases, said) = read(&folder(shares), "a.xlsx");
    let of_case = |case: &Case| {
        Vec::from_iter(case.firms[0].plants.iter().flat_map(|plant| plant.availability.clone()))
    };
    assert_eq!(
        (of_case(&cases[0]), of_case(&cases[1])),
        (vec![0.1, 0.2], vec![0.8, 0.9, 0.5, 0.6])
    );
    assert_eq!(said, "");
    Outcome::of(Task::Check, &folder("case|cape\nlow|0.1\nlow|0.2"), "a.xlsx")
        .assert_refused(&["Availability!B1", "unknown"]);
}

#[test]
fn a_fault_in_json_is_refused_with_its_path() {
    let refuse = |firm: Value, words: &[&str]| {
        let scenario = json!({"theta": 0.5, "Y": 100});
        let case =
            json!({"mechanism": "ts", "Z": 1, "scenarios": [scenario, scenario], "firms": [firm]});
        let folder = Folder::default();
        folder.put("a.json", case.to_string());
        Outcome::of(Task::Check, &folder, "a.json").assert_refused(words);
    };
    for (capacity, shares, index, cause) in [
        (json!(9), json!([0.5, 1.5]), "[1]", "from 0 to 1"),
        (json!(9), json!([0.5, null]), "[1]", "is missing"),
        (json!(9), json!([0.5, 1, 1]), "", "has 3 numbers, but needs 2"),
        (json!(9), json!(0.5), "", "has 1 number"),
        (json!(9), json!([]), "", "empty list"),
        (json!(null), json!([0.5, 1]), "", "give the capacity"),
    ] {
        let mut plant =
            json!({"alpha": 0, "beta": 1, "capacity": capacity, "availability": shares});
        let path = format!("firms[0].plants[0].availability{index}");
        refuse(json!({"delta": 0, "plants": [plant]}), &[&path, cause]);
        plant["delta"] = json!(0);
        refuse(plant, &[&format!("firms[0].availability{index}"), cause]);
    }
}

#[test]
fn a_row_or_a_flat_record_holds_the_list() {
    let folder = Folder::default();
    let header = "mechanism,Z,alpha1,alpha2,beta,delta,theta,Y1,Y2,capacity2,availability2";
    folder.put("a.csv", format!("{header}\nts,1,9,0,1,0,0.5,90,99,9,\"[0.5, 2]\""));
    Outcome::of(Task::Check, &folder, "a.csv").assert_refused(&["cell K2", "from 0 to 1"]);
    let flat = json!({"mechanism": "ts", "Z": 1, "alpha1": 9, "alpha2": 0, "beta": 1, "delta": 0,
        "theta": 0.5, "Y1": 90, "Y2": 99, "capacity2": 9, "availability2": [0.5, "35%"]});
    folder.put("a.json", flat.to_string());
    assert_eq!(read(&folder, "a.json").0[0].firms[1].availability, [0.5, 0.35]);
}
