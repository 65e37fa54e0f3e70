use calamine::Data;
use equibid::Mechanism;
use equibid_testkit::{assert_near, random::Draw};

use crate::support::{Cells, Desk, number};

#[test]
fn both_workbook_formats_give_the_worked_example() {
    for (name, profit) in [("TS1", 542.258941), ("SFSP", 510.404828)] {
        let files = ["xls", "xlsx"].map(|extension| format!("{name}.{extension}"));
        let desk = Desk::with(&[&files[0], &files[1]]);
        let [old, new] = files.map(|file| desk.run(&format!("solve {file} --json")));
        assert_eq!(old.rows().len(), 10);
        assert_eq!(old.column("status"), new.column("status"));
        for ran in [old, new] {
            assert_near!(number(&ran.rows()[0]["firms"][1]["profit"]), profit, 1e-6);
        }
    }
}

#[test]
fn the_exit_status_tells_proven_from_unproven() {
    let desk = Desk::with(&["TS1.xls"]);
    let proven = desk.run("solve TS1.xls --cases 1-3,5");
    assert_eq!(proven.code, 0);
    assert!(proven.out.contains("4 results: 4 equilibrium.") && proven.out.contains("542.259"));
    assert_eq!(desk.run("solve TS1.xls --cases 1 --method plain --max-rep 1").code, 1);
    let checked = desk.run("check TS1.xls --cases 1 --json");
    assert_eq!((checked.code, checked.column("status")), (1, vec!["not-an-equilibrium".into()]));
    let best = &checked.rows()[0]["firms"][0]["best_response"];
    assert_near!(number(&best["b"]), 2.0, 1e-9);
    assert_near!(number(&best["bound"]), number(&best["profit"]), 1e-6);
}

#[test]
fn the_workbook_sets_the_range_and_the_limits_and_flags_override_them() {
    let desk = Desk::with(&["TS1.xlsx"]);
    let mut cells = Cells::read(&desk.path("TS1.xlsx"));
    cells.set("GENERATORS", "L16", 2.0).set("GENERATORS", "K16", 3.0).set("GENERATORS", "R19", 2.0);
    cells.save(&desk.path("ts1-copy.xlsx"));
    let rows = desk.run("solve ts1-copy.xlsx --method plain --json").rows();
    assert_eq!(
        rows.iter().map(|row| [&row["case"], &row["rep"]].map(number)).collect::<Vec<_>>(),
        [[2.0, 3.0], [3.0, 3.0]]
    );
    assert_eq!(
        desk.run("solve ts1-copy.xlsx --method plain --json --cases 7 --max-rep 0").rows()[0]["rep"],
        1
    );
    let both = desk.run("solve ts1-copy.xlsx --mechanism sfsp,ts-spot --json");
    assert_eq!(both.column("mechanism"), ["sfsp", "ts-spot", "sfsp", "ts-spot"]);
}

#[test]
fn results_are_the_same_to_the_bit_on_any_number_of_threads() {
    let desk = Desk::new();
    let mut draw = Draw::new(11);
    let cases: Vec<_> = Mechanism::ALL
        .repeat(60)
        .into_iter()
        .zip(0..)
        .map(|(mechanism, k)| draw.case(mechanism, 2 + k % 2, 2))
        .collect();
    equibid::write_cases(desk.path("cases.jsonl"), &cases).unwrap();
    let [one, many] =
        [1, 5].map(|threads| desk.run(&format!("solve cases.jsonl --json --threads {threads}")));
    assert_eq!(one.rows().len(), cases.len());
    assert!(one.out == many.out);
}

#[test]
fn every_format_holds_the_same_results_and_the_workbook_reads_back() {
    let desk = Desk::with(&["SFSP.xls"]);
    let ran = desk.run("solve SFSP.xls --cases 2-4,9 --json -o out.xlsx -o out.csv -o out.jsonl");
    let rows = ran.rows();
    assert_eq!(desk.text("out.jsonl"), ran.out);
    let table: Vec<std::collections::HashMap<String, String>> =
        csv::Reader::from_path(desk.path("out.csv"))
            .unwrap()
            .deserialize()
            .map(Result::unwrap)
            .collect();
    assert_eq!(table[3]["x2_1"].parse::<f64>().unwrap(), number(&rows[3]["firms"][1]["x"][0]));

    // Case 9 is on rows 18 and 19 of OUT_WNN, and the cases that were not solved are zeros.
    let cells = Cells::read(&desk.path("out.xlsx"));
    assert_eq!(cells.get("Summary", "D5"), Data::from(rows[3]["status"].as_str().unwrap()));
    for (column, key) in [("N", "a"), ("O", "b"), ("P", "d"), ("Q", "q"), ("T", "profit")] {
        assert_eq!(
            cells.number("OUT_WNN", &format!("{column}19")),
            number(&rows[3]["firms"][1][key])
        );
    }
    assert_eq!(cells.number("OUT_WNN", "W18"), number(&rows[3]["p"][1]));
    assert_eq!(["B2", "X10", "AA101"].map(|cell| cells.number("OUT_WNN", cell)), [0.0; 3]);
    assert_eq!(desk.run("solve out.xlsx --json").out, ran.out);
    let again = desk.run("check out.jsonl --json");
    assert!(
        again.column("status") == ran.column("status") && !again.err.contains("not read"),
        "{}",
        again.err
    );
}

#[test]
fn every_example_can_be_written_and_solved() {
    let desk = Desk::new();
    let listed = desk.run("example").out;
    for example in equibid::EXAMPLES {
        assert!(listed.contains(example.name));
        let solved = ["json", "jsonl", "xlsx", "csv", "tsv"].map(|extension| {
            assert_eq!(desk.run(&format!("example {0} -o {0}.{extension}", example.name)).code, 0);
            desk.run(&format!("solve {}.{extension} --mechanism sfsp --json", example.name))
        });
        assert_eq!(solved[0].code, 0, "{}", example.name);
        assert!(
            solved.iter().all(|ran| ran.rows()[0]["welfare"] == solved[0].rows()[0]["welfare"])
        );
    }
    desk.run("example duopoly -o duopoly.json").assert_refused(&["exists"]);
    desk.run("example nothing").assert_refused(&["duopoly"]);
}
