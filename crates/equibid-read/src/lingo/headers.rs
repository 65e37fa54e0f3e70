//! Notices known headers that stand elsewhere than LINGO's addresses, as they do after rows or
//! columns have been put in or taken out.

use equibid_files::lingo_cells::{Block, FIRM_COLUMNS, SCENARIO_COLUMNS};

use crate::{
    labels::split,
    sheet::{Cell, Sheet, SheetRow},
};

/// The header is looked for among this many rows.
const TOP: usize = 60;
/// A row with fewer known headers is a note.
const FEWEST: usize = 3;
/// The warning names this many headers.
const NAMED: usize = 3;

/// The known headers of a row, each with its name and the column that it belongs in.
fn known(row: &SheetRow, block: Block) -> impl Iterator<Item = (&Cell, &'static str, u32)> {
    row.cells.iter().filter(|cell| cell.value.is_words()).filter_map(move |cell| {
        let word = split(&cell.value.label()?);
        let mut columns =
            (block.firm..).zip(FIRM_COLUMNS).chain((block.scenario..).zip(SCENARIO_COLUMNS));
        columns.find(|(_, name)| split(name) == word).map(|(column, name)| (cell, name, column))
    })
}

/// A sentence on the headers that are out of place, if any are.
pub fn misplaced(sheet: &Sheet, block: Block) -> Option<String> {
    let own = block.first_row - 1;
    // LINGO's scratch cells at the top have a firm's headers too, but never a scenario's.
    let is_scratch = |row: &SheetRow| {
        row.index == 0 && known(row, block).all(|(_, name, _)| FIRM_COLUMNS.contains(&name))
    };
    let rows = sheet.rows.iter().take(TOP).filter(|row| row.index == own || !is_scratch(row));
    let row = rows.max_by_key(|row| (known(row, block).count(), row.index == own))?;
    let astray =
        known(row, block).filter(|(cell, _, column)| (row.index, cell.column) != (own, *column));
    let astray: Vec<_> = astray
        .take(NAMED)
        .map(|(cell, name, column)| {
            let found = sheet.naming.cell((row.index, cell.column));
            format!("{name} is in {found} and belongs in {}", sheet.naming.address((own, column)))
        })
        .collect();
    (known(row, block).count() >= FEWEST && !astray.is_empty()).then(|| {
        format!(
            "The LINGO layout is read by address, and its headers have moved: {}.",
            astray.join("; ")
        )
    })
}
