use calamine::Data;

use crate::support::{Cells, Desk};

#[test]
fn a_bad_case_names_its_cell_and_spoils_no_other() {
    let desk = Desk::with(&["SFSP.xlsx"]);
    let mut cells = Cells::read(&desk.path("SFSP.xlsx"));
    let faults = [
        ("E18", Data::Empty, "E18: beta is blank"),
        ("P21", "high".into(), "P21: Y is \"high\", not a number"),
        ("Q22", 0.0.into(), "Q22: Z is 0"),
        ("E25", (-1.0).into(), "E25: beta of firm 2 is -1"),
        ("F26", (-0.5).into(), "F26: delta of firm 1 is -0.5"),
        ("N28", 0.5.into(), "N28:N29: the probabilities (theta) sum to 0.75"),
    ];
    for (cell, data, _) in &faults {
        cells.set("GENERATORS", cell, data.clone());
    }
    cells.save(&desk.path("SFSP.xlsx"));
    let before = std::fs::read(desk.path("SFSP.xlsx")).unwrap();
    let ran = desk.run("solve SFSP.xlsx --json -o out.xlsx");
    assert_eq!(ran.code, 2);
    for ((_, _, message), error) in faults.iter().zip(&ran.column("error")[1..]) {
        assert!(error.starts_with(&format!("SFSP.xlsx: GENERATORS!{message}")), "{error}");
    }
    assert_eq!(ran.column("status").iter().filter(|status| *status == "equilibrium").count(), 4);
    assert_eq!(Cells::read(&desk.path("out.xlsx")).get("Summary", "D3"), Data::from("invalid"));
    assert_eq!(std::fs::read(desk.path("SFSP.xlsx")).unwrap(), before);
}

#[test]
fn bad_calls_are_refused() {
    let desk = Desk::with(&["TS1.xls"]);
    std::fs::copy(desk.path("TS1.xls"), desk.path("cases.xls")).unwrap();
    desk.put("broken.xlsx", "PK\x03\x04 no workbook");
    desk.run("solve cases.xls").assert_refused(&["cases.xls", "--mechanism"]);
    desk.run("solve absent.xlsx").assert_refused(&["absent.xlsx"]);
    desk.run("solve broken.xlsx").assert_refused(&["broken.xlsx"]);
    desk.run("solve TS1.xls --cases 11").assert_refused(&["the last is 10"]);
    desk.run("solve TS1.xls --cases 0").assert_refused(&["count from 1"]);
    desk.run("solve TS1.xls --mechanism pool").assert_refused(&["ts-spot"]);
    desk.run("solve TS1.xls --tolerance -1").assert_refused(&["tolerance"]);
    desk.run("solve TS1.xls --threads 0").assert_refused(&["threads"]);
    desk.run("solve TS1.xls -o out.docx").assert_refused(&["out.docx", ".xlsx"]);
}
