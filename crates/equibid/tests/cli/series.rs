//! Demand from a sheet of load, against figures that are worked out here.

use std::io::Cursor;

use equibid_testkit::{assert_near, files::savers::zipped};
use rust_xlsxwriter::{ExcelDateTime, Format};

use crate::support::{Cells, Desk, number};

/// Two plants whose joint supply is L = 2·(p − 10), up to 200, and four periods.
fn study(has_actual: bool) -> Cells {
    let mut cells = Cells::default();
    let market = [
        ("mechanism", "ts"),
        ("elasticity", "0.5"),
        ("delta", "0.1"),
        ("b", "0.5"),
        ("scenarios", "2"),
    ];
    for ((label, value), row) in market.into_iter().take(4 + usize::from(has_actual)).zip(1..) {
        cells.set("Market", &format!("A{row}"), label).set("Market", &format!("B{row}"), value);
    }
    let plants = [
        ["owner", "alpha", "beta", "capacity"],
        ["north", "10", "1", "100"],
        ["south", "10", "1", "100"],
    ];
    let load = [
        ["period", "load", "actual"],
        ["night", "-20", "-26"],
        ["dawn", "40", "38"],
        ["noon", "60", "61"],
        ["dusk", "100", "107"],
    ];
    let load = load.map(|row| row[..2 + usize::from(has_actual)].to_vec());
    for (sheet, rows) in [("Plants", plants.map(Vec::from).to_vec()), ("Load", load.to_vec())] {
        for (row, number) in rows.iter().zip(1..) {
            row.iter().zip('A'..).for_each(|(&cell, column)| {
                _ = cells.set(sheet, &format!("{column}{number}"), cell)
            });
        }
    }
    cells
}

/// The mean of c is (10 + 30 + 40 + 60)/4, and the mean of L⁺ is 50.
const Z: f64 = 35.0 / (0.5 * 50.0);

fn intercept(load: f64, z: f64) -> f64 {
    10.0 + (0.5 + z) * load.max(0.0)
}

#[test]
fn without_actual_the_rows_are_the_scenarios_of_one_market() {
    let desk = Desk::new();
    study(false).save(&desk.path("study.xlsx"));
    let ran = desk.run("solve study.xlsx --json");
    let [result] = &ran.rows()[..] else { panic!("{}", ran.err) };
    assert_near!(number(&result["Z"]), Z, 1e-12);
    for (scenario, load) in
        result["scenarios"].as_array().unwrap().iter().zip([-20.0, 40.0, 60.0, 100.0])
    {
        assert_near!(number(&scenario["Y"]), intercept(load, Z), 1e-9);
    }
    assert!(!ran.err.contains("not read"), "{}", ran.err);
}

#[test]
fn with_actual_each_row_is_a_case_with_the_forecast_s_errors() {
    let desk = Desk::new();
    study(true).save(&desk.path("study.xlsx"));
    let ran = desk.run("solve study.xlsx --json");
    let rows = ran.rows();
    assert_eq!(
        (ran.code, ran.column("name")),
        (0, ["night", "dawn", "noon", "dusk"].map(String::from).to_vec()),
        "{}",
        ran.err
    );
    assert_eq!((number(&rows[0]["welfare"]), number(&rows[0]["load"])), (0.0, -20.0));
    // The errors −6, −2, 1 and 7 make two runs, with the means −4 and 4.
    assert_near!(number(&rows[2]["scenarios"][0]["Y"]), intercept(56.0, Z), 1e-9);
    assert_near!(number(&rows[2]["competitive_price"]), 40.0, 1e-9);
    let most = (intercept(64.0, Z) - number(&rows[2]["p"][1])) / Z;
    assert_near!(number(&rows[2]["firms"][0]["rsi"]), 100.0 / most, 1e-9);

    let swept = desk.run("sweep study.xlsx --cases 3 --vary elasticity=0.25 --json").rows();
    assert_near!(number(&swept[0]["scenarios"][1]["Y"]), intercept(64.0, 2.0 * Z), 1e-9);
    let compared = desk.run("solve study.xlsx --mechanism ts,sfsp -o out.html");
    assert!(
        compared.out.contains("Over all 4 periods")
            && desk.text("out.html").contains("Price duration"),
        "{}",
        compared.out
    );
}

#[test]
fn dates_name_their_periods() {
    let desk = Desk::new();
    let mut book = study(true).book();
    let date = ExcelDateTime::from_ymd(2030, 1, 31).unwrap().and_hms(18, 0, 0).unwrap();
    let format = Format::new().set_num_format("dd/mm/yyyy hh:mm");
    let sheet = book.worksheet_from_name("Load").unwrap();
    sheet.write_with_format(1, 0, &date, &format).unwrap();
    // Midnight, as a sum of hours gives it.
    sheet.write_with_format(2, 0, date.to_excel() + 0.25 - 1e-10, &format).unwrap();
    book.save(desk.path("study.xlsx")).unwrap();
    assert_eq!(
        desk.run("solve study.xlsx --cases 1-2 --json").column("name"),
        ["2030-01-31 18:00", "2030-02-01 00:00"]
    );
}

#[test]
fn a_workbook_that_counts_its_days_from_1904_has_dates_four_years_and_a_day_later() {
    let desk = Desk::new();
    let mut book = study(true).book();
    let date = ExcelDateTime::from_ymd(2026, 1, 30).unwrap().and_hms(18, 0, 0).unwrap();
    let format = Format::new().set_num_format("dd/mm/yyyy hh:mm");
    book.worksheet_from_name("Load").unwrap().write_with_format(1, 0, &date, &format).unwrap();
    let mut archive = zip::ZipArchive::new(Cursor::new(book.save_to_buffer().unwrap())).unwrap();
    let count = archive.len();
    let flagged = |index| {
        let part = archive.by_index(index).unwrap();
        let name = part.name().unwrap().to_string();
        let text = std::io::read_to_string(part).unwrap();
        (name, text.replace("<workbookPr ", r#"<workbookPr date1904="1" "#).into_bytes())
    };
    let parts: Vec<_> = (0..count).map(flagged).collect();
    desk.put("study.xlsx", zipped(&parts));
    assert_eq!(desk.run("solve study.xlsx --cases 1 --json").column("name"), ["2030-01-31 18:00"]);
}

#[test]
fn what_is_wrong_in_a_series_is_named_by_its_cell() {
    let desk = Desk::new();
    for (sheet, address, value, words) in [
        ("Load", "B3", "much", "Load!B3: load is \"much\""),
        ("Market", "B2", "-1", "Market!B2: elasticity is -1"),
        ("Market", "B5", "2.5", "Market!B5: scenarios is 2.5"),
        ("Market", "B3", "-1", "Market!B3: delta of firm 1 is -1"),
    ] {
        study(true).set(sheet, address, value).save(&desk.path("study.xlsx"));
        desk.run("solve study.xlsx").assert_refused(&[words]);
    }
    study(true).set("Load", "E4", 5.0).save(&desk.path("study.xlsx"));
    assert!(desk.run("solve study.xlsx").err.contains("Load!E4"));
}
