//! Series of load in the recipes of the manual, in results, and in a study that was edited by hand.

use calamine::{Data, DataType};
use equibid_testkit::{assert_near, reference};

use crate::support::{Cells, Desk, Ran, number};

fn sample(name: &str) -> Vec<u8> {
    std::fs::read(reference::root().join("data/inputs/load").join(name)).unwrap()
}

/// A desk on which a table of load has been imported with two plants of 900 MW.
struct Imported {
    desk: Desk,
    ran: Ran,
}

fn import(table: impl AsRef<[u8]>, flags: &str) -> Imported {
    let desk = Desk::with_data("inputs/load/plants.csv");
    let name = if table.as_ref().starts_with(b"PK") { "load.xlsx" } else { "load.csv" };
    desk.put(name, table);
    let ran = desk.run(&format!("import plants.csv --load {name} {flags} -o study.xlsx"));
    Imported { desk, ran }
}

impl Imported {
    /// A column of the sheet `Load`, which is empty if there is none.
    #[track_caller]
    fn column(&self, header: &str) -> Vec<Data> {
        assert_eq!(self.ran.code, 0, "{}", self.ran.err);
        let cells = &Cells::read(&self.desk.path("study.xlsx")).0["Load"];
        let found = cells.iter().find(|((row, _), cell)| *row == 0 && **cell == *header);
        let below = |at: &(u32, u16)| at.0 > 0 && found.is_some_and(|(place, _)| place.1 == at.1);
        cells.iter().filter(|(at, _)| below(at)).map(|(_, cell)| cell.clone()).collect()
    }

    #[track_caller]
    fn has(&self, header: &str, expected: &[f64]) -> &Self {
        let numbers: Vec<_> = self.column(header).iter().filter_map(Data::get_float).collect();
        assert_eq!(numbers.len(), expected.len(), "{header}: {numbers:?}\n{}", self.ran.err);
        numbers
            .iter()
            .zip(expected)
            .for_each(|(number, right)| assert_near!(*number, *right, 1e-9));
        self
    }
}

/// A desk with a study whose sheet `Load` was typed by hand.
fn edited(rows: &str) -> Desk {
    let Imported { desk, .. } = import(sample("mixed-steps.csv"), "--delta 0.02 --b 0.02");
    let mut cells = Cells::read(&desk.path("study.xlsx"));
    cells.0.remove("Load");
    for (line, row) in rows.lines().zip(1..) {
        for (cell, column) in line.split(',').zip('A'..).filter(|(cell, _)| !cell.is_empty()) {
            cells.set("Load", &format!("{column}{row}"), cell);
        }
    }
    cells.save(&desk.path("study.xlsx"));
    desk
}

fn numbers(ran: &Ran, key: &str) -> Vec<f64> {
    ran.rows().iter().map(|row| number(&row[key])).collect()
}

#[test]
fn an_edited_study_gets_the_same_checks() {
    let check = |rows| edited(rows).run("check study.xlsx --json");
    let ran = check(
        "period,zone,load,actual\n2030-01-01 00:00,w,900,905\n2030-01-01 00:00,e,600,N/A\n\
         2030-01-01 00:15,w,880,870\n2030-01-01 00:15,e,570,560",
    );
    assert_eq!(
        (numbers(&ran, "load"), numbers(&ran, "hours")),
        (vec![1500.0, 1450.0], vec![1.0; 2])
    );
    for words in ["2 zones", "actual is missing in 1 of 2", "lasts 15 minutes, but"] {
        assert!(ran.err.contains(words), "{}", ran.err);
    }
    assert!(check("load\n1.5\n1.4").err.contains("of all capacity"));
    check("load,hours\n900,1\n800,0").assert_refused(&["Load!B3: hours is 0"]);
}

#[test]
fn a_period_of_three_hours_counts_as_three_of_one() {
    let solve = |rows, flags| edited(rows).run(&format!("solve study.xlsx {flags}"));
    let [long, split] = ["load,hours\n600,3\n1200,1", "load\n600\n600\n600\n1200"]
        .map(|rows| solve(rows, "--json").rows().remove(0));
    assert_eq!(long["scenarios"][0]["theta"], 0.75);
    for key in ["Z", "first_best_welfare"] {
        assert_near!(number(&long[key]), number(&split[key]), 1e-9);
    }

    let [long, split] = [
        "load,actual,hours\n600,590,3\n1200,1230,1",
        "load,actual\n600,590\n600,590\n600,590\n1200,1230",
    ]
    .map(|rows| solve(rows, "--mechanism ts,sfsp --no-range").out);
    let figures = |out: &str| {
        [", by ", "That gain", "welfare as a share"]
            .map(|start| out.split_once(start).expect(out).1.lines().next().unwrap().to_owned())
    };
    assert_eq!(figures(&long), figures(&split));
    assert!(long.contains("Over all 2 periods, of 4 hours in all"), "{long}");
}

#[test]
fn hours_are_a_key_and_a_column_of_the_results() {
    let Imported { desk, .. } = import(sample("quarter-hour-mw.csv"), "");
    let ran = desk.run("solve study.xlsx --json -o out.csv -o out.html");
    assert_eq!(numbers(&ran, "hours"), [0.25; 4]);
    assert!(desk.text("out.csv").contains(",load,hours,"));
    assert!(desk.text("out.html").contains("over 4 periods, of 1 hour in all"));
}

#[test]
fn the_manual_s_recipes_work() {
    let manual = std::fs::read_to_string(reference::root().join("docs/import.md")).unwrap();
    for (file, flags, hours) in [
        ("entsoe.csv", "", &[0.25; 2][..]),
        ("zone-rows.csv", "", &[1.0 / 12.0; 2]),
        ("zone-columns.csv", " --column 'load=`1`+`2`+`3`'", &[]),
    ] {
        let recipe = format!("equibid import plants.csv --load {file}{flags} -o study.xlsx");
        assert!(manual.contains(&recipe), "{recipe}");
        import(sample(file), &flags.replace('\'', ""))
            .has("load", &[1500.0, 1450.0])
            .has("hours", hours);
    }
}

#[test]
fn a_study_whose_load_was_edited_to_another_unit_is_converted() {
    let ran =
        Desk::with_data("inputs/load/edited-to-gw.xlsx").run("check edited-to-gw.xlsx --json");
    assert_eq!(numbers(&ran, "load"), [1500.0, 1400.0, 1400.0, 1600.0]);
    assert!(ran.err.contains("from GW to MW"), "{}", ran.err);
}
