use calamine::Data;
use equibid_testkit::assert_near;

use crate::support::{Cells, Desk, number};

fn assert_reference_verdicts(name: &str, verdicts: &[String]) {
    let allowed: serde_json::Value =
        serde_json::from_str(&Desk::with(&["verdicts.json"]).text("verdicts.json")).unwrap();
    assert_eq!(verdicts.len(), 10);
    for (verdict, allowed) in verdicts.iter().zip(allowed[name].as_array().unwrap()) {
        assert!(
            allowed.as_array().unwrap().contains(&verdict.as_str().into()),
            "{name}: {verdicts:?}"
        );
    }
}

/// The verdicts on a reference workbook after a change.
fn after(name: &str, change: impl FnOnce(&mut Cells)) -> crate::support::Ran {
    let file = format!("{name}.xlsx");
    let desk = Desk::with(&[&format!("{name}.xlsx")]);
    let mut cells = Cells::read(&desk.path(&file));
    change(&mut cells);
    cells.save(&desk.path(&file));
    desk.run(&format!("compare {file} --json"))
}

#[test]
fn the_reference_verdicts_come_from_both_formats_and_from_out_wnn_alone() {
    for name in ["TS1", "SFSP"] {
        for file in ["xls", "xlsx"].map(|extension| format!("{name}.{extension}")) {
            let ran = Desk::with(&[&file]).run(&format!("compare {file} --json"));
            assert_eq!(ran.code, 1);
            assert_reference_verdicts(name, &ran.column("verdict"));
        }
        assert_reference_verdicts(
            name,
            &after(name, |cells| cells.0.retain(|sheet, _| sheet == "OUT_WNN")).column("verdict"),
        );
    }
}

#[test]
fn a_recorded_result_that_is_no_equilibrium_is_explained() {
    let desk = Desk::with(&["TS1.xls"]);
    let ran = desk.run("compare TS1.xls --cases 4,9 --json -o diff.xlsx");
    for (row, share) in ran.rows().iter().zip([0.0094, 0.017]) {
        assert_near!(
            number(&row["recorded"]["deviation"]["gain"]) / number(&row["first_best_welfare"]),
            share,
            5e-4
        );
    }
    for words in
        ["not an equilibrium. Firm 1 gains", "ran into maxRep: rep is 31", "st1 is 4 (feasible"]
    {
        assert!(ran.err.contains(words), "{}", ran.err);
    }
    let cells = Cells::read(&desk.path("diff.xlsx"));
    assert_eq!(cells.get("Comparison", "D2"), Data::from("not-an-equilibrium"));
    assert_near!(cells.number("Comparison", "F2"), 50.0, 1e-3);
    assert_eq!(cells.number("Comparison", "G2"), number(&ran.rows()[0]["firms"][0]["a"]));
}

#[test]
fn a_changed_price_is_inconsistent_and_absent_rows_are_missing() {
    let ran = after("TS1", |cells| {
        cells
            .set("OUT_WNN", "V2", 72.0)
            .set("GENERATORS", "D18", 41.0)
            .set("OUT_WNN", "Q10", "lost");
        cells
            .0
            .get_mut("OUT_WNN")
            .unwrap()
            .iter_mut()
            .filter(|(at, _)| [5, 6].contains(&at.0))
            .for_each(|(_, data)| *data = 0.0.into());
    });
    assert_eq!(
        ran.column("verdict")[..6],
        ["inconsistent", "missing", "missing", "not-an-equilibrium", "missing", "match"]
    );
    assert!(
        ["p1 on firm 1's row is 72", "OUT_WNN!Q10", "the first on row 4"]
            .iter()
            .all(|words| ran.err.contains(words)),
        "{}",
        ran.err
    );
}

#[test]
fn rows_are_matched_by_their_inputs_wherever_they_are() {
    let ran = after("SFSP", |cells| {
        let sheet = cells.0.get_mut("OUT_WNN").unwrap();
        let moved = |row: u32| {
            if (1..=20).contains(&row) { 41 - (row - 1) / 2 * 2 + (row - 1) % 2 } else { row + 200 }
        };
        *sheet = sheet
            .iter()
            .map(|(&(row, column), data)| ((moved(row), column), data.clone()))
            .filter(|(at, _)| at.0 < 200)
            .collect();
    });
    assert_reference_verdicts("SFSP", &ran.column("verdict"));
}

#[test]
fn the_misprint_in_sfsp_s_profit_is_recognised() {
    // θ weighs only p·x there, so with θ = ½ the cost counts twice.
    let cost = |x: f64| 50.0 * (21.42856 + x) + 0.5 * (21.42856 + x).powi(2) + 0.25 * x * x;
    let ran = after("SFSP", |cells| {
        _ = cells
            .set("OUT_WNN", "T2", 510.40438 - 0.5 * (cost(-5.97209) + cost(5.97209)))
            .set("OUT_WNN", "T4", 1.0)
    });
    assert_eq!(ran.column("verdict")[..2], ["match", "inconsistent"]);
    assert!(
        ran.err.contains("misprint") && ran.err.contains("profit on firm 1's row is 1,"),
        "{}",
        ran.err
    );
}

#[test]
fn our_own_workbook_matches_throughout_under_any_name() {
    for file in ["TS1.xls", "SFSP.xlsx"] {
        let desk = Desk::with(&[file]);
        desk.run(&format!("solve {file} -o ours.xlsx"));
        for line in [
            "compare ours.xlsx --json --rtol 1e-12".into(),
            format!("compare {file} --against ours.xlsx --json"),
        ] {
            let ran = desk.run(&line);
            assert_eq!((ran.code, ran.column("verdict")), (0, vec!["match".into(); 10]));
        }
    }
    let desk = Desk::new();
    desk.run("example lingo -o cases.xlsx");
    desk.run("compare cases.xlsx").assert_refused(&["no sheet OUT_WNN"]);
}

#[test]
fn a_wrong_welfare_or_profit_is_inconsistent() {
    let ran = Desk::with_data("inputs/TS1-wrong.xlsx").run("compare TS1-wrong.xlsx --json");
    let verdicts = ["match", "match", "inconsistent", "match", "inconsistent", "match"];
    assert_eq!(ran.code, 1);
    assert_eq!(ran.column("verdict")[..6], verdicts);
    for words in ["welfare on firm 1's row is 2203.42", "profit on firm 2's row is 114.679"] {
        assert!(ran.out.contains(words), "{}", ran.out);
    }
}

#[test]
fn a_workbook_with_two_decimals_is_judged_by_them() {
    let ran = Desk::with_data("inputs/TS1-rounded.xlsx").run("compare TS1-rounded.xlsx --json");
    // It is TS1-wrong.xlsx with two decimals in place of four, and has the same faults.
    let finer = Desk::with_data("inputs/TS1-wrong.xlsx").run("compare TS1-wrong.xlsx --json");
    let verdicts = ran.column("verdict");
    assert_eq!(verdicts, finer.column("verdict"));
    let inconsistent = (1..).zip(&verdicts).filter(|(_, verdict)| *verdict == "inconsistent");
    assert_eq!(inconsistent.map(|(case, _)| case).collect::<Vec<_>>(), [3, 5, 12, 14, 20]);
    assert!(ran.err.contains("The recorded offers are rounded"), "{}", ran.err);
}
