//! The cells and the named ranges through which the listings pass one case at a time to LINGO.

use equibid_files::lingo_cells::{BIG_M_NAME, FIRM_COLUMNS, INPUT, SCENARIO_COLUMNS};
use equibid_study::keys::Look;
use rust_xlsxwriter::{Workbook, Worksheet, XlsxError};

use super::rows::Inputs;
use crate::xlsx::table::Styles;

/// The names that the listings read. SFSP's spells one of them in its own way.
const NAMES: [(&str, &str); 8] = [
    ("GENERATORS", "=GENERATORS!$C$2:$C$3"),
    ("OPTIMIZERS", "=GENERATORS!$C$2"),
    ("GENSDATA", "=GENERATORS!$D$2:$J$3"),
    ("SCENARIOS", "=SCENARIOS!$B$2:$B$3"),
    ("SCENSDATA", "=SCENARIOS!$C$2:$E$3"),
    ("SCENSADATA", "=SCENARIOS!$C$2:$E$3"),
    ("Z", "=OtherParams!$B$2"),
    (BIG_M_NAME, "=OtherParams!$B$3"),
];
/// The column of theta on `SCENARIOS`.
const SCENARIO_COLUMN: u32 = 2;

/// A header in row 1, and two rows below it, whose labels stand left of `column`.
fn write_block(
    sheet: &mut Worksheet,
    column: u32,
    (kind, headers): (&str, &[&str]),
    rows: [&[f64]; 2],
) -> Result<(), XlsxError> {
    let styles = Styles::default();
    for (at, header) in (column - 1..).zip([kind].iter().chain(headers)) {
        styles.head(sheet, (0, at), header, Look::Plain)?;
    }
    for (row, numbers) in (1..).zip(rows) {
        let label = format!("{}{row}", kind[..1].to_uppercase());
        sheet.write_string(row, column as u16 - 1, label)?;
        sheet.write_row(row, column as u16, numbers.iter().copied().take(headers.len()))?;
    }
    Ok(())
}

/// The top of `GENERATORS`.
pub fn write_firms(sheet: &mut Worksheet, first: &Inputs) -> Result<(), XlsxError> {
    write_block(sheet, INPUT.firm, ("generator", &FIRM_COLUMNS), [&first.firms[0], &first.firms[1]])
}

/// The sheets `SCENARIOS` and `OtherParams`, and the names.
pub fn add_sheets(book: &mut Workbook, first: &Inputs, big_m: f64) -> Result<(), XlsxError> {
    let [.., slope] = first.scenarios[0];
    let [headers @ .., slope_name] = SCENARIO_COLUMNS;
    let sheet = book.add_worksheet().set_name("SCENARIOS")?;
    write_block(
        sheet,
        SCENARIO_COLUMN,
        ("scenario", &headers),
        [&first.scenarios[0], &first.scenarios[1]],
    )?;
    let sheet = book.add_worksheet().set_name("OtherParams")?;
    sheet.write_column(1, 0, [slope_name, BIG_M_NAME])?.write_column(1, 1, [slope, big_m])?;
    NAMES.into_iter().try_for_each(|(name, cells)| book.define_name(name, cells).map(drop))
}
