//! Capacities, plants, price takers and contracts, through every reader and writer.

use calamine::Data;
use equibid_testkit::assert_near;
use serde_json::{Value, json};

use crate::support::{Cells, Desk, number};

/// The example `fleet`, as a workbook.
fn fleet() -> (Desk, Cells) {
    let desk = Desk::new();
    desk.run("example fleet -o fleet.xlsx");
    let cells = Cells::read(&desk.path("fleet.xlsx"));
    (desk, cells)
}

fn solved(desk: &Desk, cells: &Cells) -> crate::support::Ran {
    cells.save(&desk.path("edited.xlsx"));
    desk.run("solve edited.xlsx --json")
}

#[test]
fn cournot_with_contracts_is_read_from_case_rows_and_meets_its_formula() {
    let desk = Desk::new();
    desk.put(
        "cases.csv",
        "mechanism,Z,alpha1,alpha2,alpha3,beta,delta,b,contract,capacity2,price_taker1,theta,Y\n\
        sfsp,2,10,10,10,1,0,2e6,4,inf,no,1,100\n",
    );
    let ran = desk.run("solve cases.csv --json");
    for firm in ran.rows()[0]["firms"].as_array().unwrap() {
        assert_near!(number(&firm["q"]), (100.0 - 10.0 + 2.0 * 4.0) / (1.0 + 4.0 * 2.0), 1e-3);
    }
    assert_near!(number(&ran.rows()[0]["hhi"]), 10_000.0 / 3.0, 1e-2);
    assert!(ran.code == 0 && !ran.err.contains("not read"), "{}", ran.err);
}

#[test]
fn results_give_each_plant_s_output_and_are_proven_again_from_every_format() {
    let (desk, _) = fleet();
    let ran =
        desk.run("solve fleet.xlsx --mechanism sfsp --json -o out.xlsx -o out.csv -o out.jsonl");
    let result = &ran.rows()[0];
    assert!(ran.code == 0 && ran.err.contains("left out of OUT_WNN"), "{}", ran.err);
    for firm in result["firms"].as_array().unwrap() {
        let plants = firm["plants"].as_array().unwrap();
        assert_near!(
            plants.iter().map(|plant| number(&plant["output"])).sum::<f64>(),
            number(&firm["q"]),
            1e-6
        );
        assert!(
            plants
                .iter()
                .all(|plant| number(&plant["output"]) <= number(&plant["capacity"]) + 1e-9)
        );
    }
    assert_eq!(Cells::read(&desk.path("out.xlsx")).get("Plants", "G2"), Data::from("lignite"));
    for file in ["out.xlsx", "out.csv", "out.jsonl"] {
        let again = desk.run(&format!("check {file} --json"));
        assert!(again.code == 0 && !again.err.contains("not read"), "{file}: {}", again.err);
        assert_near!(number(&again.rows()[0]["welfare"]), number(&result["welfare"]), 1e-6);
        assert_eq!(again.rows()[0]["firms"][3]["best_response"], Value::Null);
    }
    desk.run("export fleet.xlsx --firm 4").assert_refused(&["price taker"]);
}

#[test]
fn a_bad_plant_is_invalid_with_its_cell() {
    let (desk, cells) = fleet();
    for (sheet, address, value, words) in [
        ("Plants", "A3", Data::from("west"), "Plants!A3: owner \"west\" is unknown"),
        ("Plants", "E4", Data::Float(-5.0), "Plants!E4: capacity is -5"),
        ("Plants", "C2", Data::Empty, "Plants!C2: alpha is blank"),
        ("Plants", "A2", Data::Empty, "Plants!A2: owner is blank"),
        (
            "Firms",
            "B3",
            Data::Float(30.0),
            "Firms!B3: alpha of firm 2 is given, but the firm has plants",
        ),
        ("Firms", "J2", Data::from("perhaps"), "Firms!J2: price_taker of firm 1 is \"perhaps\""),
    ] {
        let ran = solved(&desk, cells.clone().set(sheet, address, value));
        ran.assert_refused(&[words]);
        assert_eq!(ran.column("status"), ["invalid"]);
    }
}

#[test]
fn a_number_in_any_empty_cell_of_plants_is_named() {
    let (desk, cells) = fleet();
    for address in ["F1", "F4", "H7", "B14", "E13"] {
        let ran = solved(&desk, cells.clone().set("Plants", address, 7.0));
        assert!(
            ran.code == 2 || ran.err.contains(&format!("Plants!{address}")),
            "{address}: {}",
            ran.err
        );
    }
}

#[test]
fn a_merger_is_a_change_of_owner() {
    let (desk, mut cells) = fleet();
    let before = solved(&desk, &cells).rows().remove(0);
    let ran = solved(&desk, cells.set("Plants", "A5", "NORTH").set("Plants", "A6", "north"));
    let after = &ran.rows()[0];
    assert!(ran.err.contains("Firm \"south\" (Firms!3:3) has no plants"), "{}", ran.err);
    assert_eq!(after["firms"][0]["plants"].as_array().unwrap().len(), 5);
    assert_near!(
        number(&after["first_best_welfare"]),
        number(&before["first_best_welfare"]),
        0.01 * number(&before["welfare"])
    );
    assert!(
        number(&after["f"]) > number(&before["f"])
            && number(&after["hhi"]) > number(&before["hhi"])
    );
}

#[test]
fn case_rows_take_their_plants_from_a_sheet() {
    let desk = Desk::new();
    let mut cells = Cells::default();
    let mut fill = |sheet: &str, rows: &[&str]| {
        for (row, number) in rows.iter().zip(1..) {
            for (cell, column) in row.split(',').zip('A'..).filter(|(cell, _)| !cell.is_empty()) {
                cells.set(sheet, &format!("{column}{number}"), cell);
            }
        }
    };
    fill(
        "Cases",
        &[
            "name,mechanism,Z,name1,name2,alpha2,beta,delta,theta,Y",
            "old,ts,1,big,small,30,1,0,1,100",
            "new,ts,1,big,small,30,1,0,1,100",
        ],
    );
    fill("Plants", &["case,owner,alpha,capacity", ",big,10,5", "new,1,20,7", "other,big,1,1"]);
    let ran = solved(&desk, &cells);
    let counts: Vec<_> =
        ran.rows().iter().map(|row| row["firms"][0]["plants"].as_array().unwrap().len()).collect();
    assert!(
        counts == [1, 2] && ran.err.contains("a case that is not there, such as \"other\""),
        "{}",
        ran.err
    );
}

#[test]
fn json_names_the_key_of_a_bad_plant() {
    let desk = Desk::new();
    for (firm, words) in [
        (
            json!({"delta": 0, "plants": [{"alpha": 1}, {"alpha": 2, "capacity": -1}]}),
            "firms[0].plants[1].capacity is -1",
        ),
        (json!({"delta": 0, "plants": [{"alpha": 1, "capacty": 3}]}), "did you mean \"capacity\""),
        (
            json!({"delta": 0, "alpha": 0, "plants": [{"alpha": 1}]}),
            "firms[0].alpha is given, but the firm has plants",
        ),
    ] {
        desk.put("case.json", json!({"mechanism": "ts", "Z": 1, "scenarios": [{"theta": 1, "Y": 9}], "firms": [firm]}).to_string());
        desk.run("solve case.json").assert_refused(&[words]);
    }
}

#[test]
fn ieee57_keeps_within_its_capacities_and_they_can_be_varied() {
    let desk = Desk::new();
    desk.run("example ieee57 -o ieee57.xlsx");
    let rows = desk.run("sweep ieee57.xlsx --vary capacity5=100,550 contract1=0,50 --json").rows();
    assert_eq!(rows.len(), 4);
    for firm in rows.iter().flat_map(|row| row["firms"].as_array().unwrap()) {
        let most = firm["x"].as_array().unwrap().iter().map(number).fold(0.0, f64::max);
        assert!(number(&firm["q"]) + most <= number(&firm["capacity"]) + 1e-9);
    }
    assert_eq!(
        (number(&rows[1]["firms"][4]["capacity"]), number(&rows[1]["firms"][0]["contract"])),
        (100.0, 50.0)
    );
}

#[test]
fn columns_that_older_files_may_have_are_still_only_warned_of() {
    let desk = Desk::new();
    desk.put("cases.csv", "mechanism,Z,alpha1,alpha2,beta,delta,theta,Y,contact,plants,max\nts,1,1,2,1,0,1,9,office,3,4\n");
    let ran = desk.run("solve cases.csv");
    assert!(
        ran.code == 0 && ["contact", "plants", "max"].iter().all(|word| ran.err.contains(word)),
        "{}",
        ran.err
    );
}
