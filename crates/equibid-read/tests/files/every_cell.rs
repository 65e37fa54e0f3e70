//! The one rule for reading: a cell that holds something is used, or named.

use equibid_market::Case;
use equibid_testkit::{
    files::{
        Cells, Folder,
        savers::{Mark, WORKBOOKS, save, save_marked},
        tables::{case_rows, one_market, sheet},
    },
    reference,
};
use rust_xlsxwriter::utility::row_col_to_cell;

use crate::support::entries;

/// All that was read of a file, and all that was said of it.
fn read(folder: &Folder, name: &str, content: Vec<u8>) -> (Cases, String) {
    folder.put(name, content);
    match entries(folder, name) {
        Ok(entries) => (
            entries
                .iter()
                .map(|entry| (entry.case.clone(), format!("{:?}", entry.limits)))
                .collect(),
            entries.iter().flat_map(|entry| entry.warnings.clone()).collect(),
        ),
        Err(error) => (Vec::new(), error.to_string()),
    }
}

/// Puts a number into each empty cell of the first rows and columns of a sheet, in turn.
fn assert_accounted(
    good: &Cells,
    name: &str,
    sheet: &str,
    rows: std::ops::Range<u32>,
    columns: u16,
) {
    let folder = Folder::default();
    let extension = name.rsplit('.').next().unwrap();
    let (cases, said) = read(&folder, name, save(good, extension));
    assert!(
        cases.iter().all(|(case, _)| case.is_ok()) && !cases.is_empty() && said.is_empty(),
        "{name}: {said}"
    );
    for at in rows.flat_map(|row| (0..columns).map(move |column| (row, column))) {
        let address = row_col_to_cell(at.0, at.1);
        if !good.0[sheet].contains_key(&at) {
            let (changed, said) =
                read(&folder, name, save(good.clone().set(sheet, &address, 7.0), extension));
            assert!(
                changed != cases || said.contains(&format!("{address} ")),
                "{name}: {sheet}!{address}: {said}"
            );
        }
    }
}

/// Each case, with the limits of its loop.
type Cases = Vec<(Result<Case, String>, String)>;

fn moved(cells: &Cells, to: impl Fn(u32, u16) -> (u32, u16)) -> Cells {
    let mut moved = Cells::default();
    for (name, own) in &cells.0 {
        moved.0.insert(
            name.clone(),
            own.iter().map(|(at, data)| (to(at.0, at.1), data.clone())).collect(),
        );
    }
    moved
}

#[test]
fn a_number_in_any_empty_cell_changes_the_cases_or_is_named() {
    let spaced = |cells: &Cells| moved(cells, |row, column| (row + 1, column + 1));
    let turned = |cells: &Cells| moved(cells, |row, column| (column.into(), row as u16));
    for extension in ["csv", "xlsb", "xls", "ods"] {
        assert_accounted(&spaced(&case_rows()), &format!("a.{extension}"), "Cases", 0..5, 17);
        assert_accounted(&turned(&case_rows()), &format!("a.{extension}"), "Cases", 0..16, 4);
    }
    assert_accounted(&case_rows(), "a.xlsx", "Cases", 0..3, 16);
    for sheet in ["Firms", "Scenarios", "Market"] {
        assert_accounted(&spaced(&one_market()), "a.ods", sheet, 0..6, 8);
        assert_accounted(&turned(&one_market()), "a.xlsb", sheet, 0..6, 5);
    }
    let mut lingo = Cells::read(&reference::path("TS1.xlsx"));
    lingo.0.retain(|name, _| name == "GENERATORS");
    for rows in [12..21, 34..37] {
        assert_accounted(&lingo, "TS1.xlsb", "GENERATORS", rows, 20);
    }
}

#[test]
fn merged_and_hidden_cells_are_seen_in_every_format() {
    let folder = Folder::default();
    let mut cells = Cells::default();
    sheet(
        &mut cells,
        "Cases",
        "mechanism|Z|alpha1|alpha2|beta|delta|theta|Y\nts|1|40|55|1|0|1|100\nts|1|45||1|0|1|100",
    );
    for extension in WORKBOOKS {
        let name = format!("a.{extension}");
        let (cases, said) = read(&folder, &name, save_marked(&cells, extension, Mark::Merged));
        assert_eq!(
            (cases[1].0.as_ref().unwrap().firms[1].linear_cost, &*said),
            (55.0, ""),
            "{name}"
        );
        let (_, said) = read(&folder, &name, save_marked(&cells, extension, Mark::Hidden));
        assert!(
            said.contains("hidden cells, which were read like any others: row 2, column C."),
            "{name}: {said}"
        );
    }
}
