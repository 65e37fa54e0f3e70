//! Small tables of one case, in each layout.

use calamine::{CellErrorType, Data};

use crate::support::Cells;

/// A sheet from lines of cells between bars. What reads as a number is stored as one.
pub fn sheet(cells: &mut Cells, name: &str, text: &str) {
    let sheet = cells.0.entry(name.into()).or_default();
    for (line, row) in text.lines().zip(0..) {
        for (cell, column) in line.split('|').zip(0..).filter(|(cell, _)| !cell.is_empty()) {
            let data = if cell == "#N/A" {
                Data::Error(CellErrorType::NA)
            } else {
                cell.parse().map_or(cell.into(), Data::Float)
            };
            sheet.insert((row, column), data);
        }
    }
}

pub fn case_rows() -> Cells {
    let mut cells = Cells::default();
    sheet(
        &mut cells,
        "Cases",
        "name|mechanism|Z|alpha1|beta1|a1|alpha2|beta2|delta|b|theta1|Y1|theta2|Y2\n\
        café|sfsp|1.5|-4.5|1|30|55|2|0.5|0.125|0.25|100|0.75|150",
    );
    cells
}

pub fn one_market() -> Cells {
    let mut cells = Cells::default();
    sheet(&mut cells, "Firms", "alpha|beta|delta|a|b\n-4.5|1|0.5|30|0.125\n55|2|0.5||0.125");
    sheet(&mut cells, "Scenarios", "theta|Y\n0.25|100\n0.75|150");
    sheet(&mut cells, "Market", "name|mechanism|Z\ncafé|sfsp|1.5");
    cells
}
