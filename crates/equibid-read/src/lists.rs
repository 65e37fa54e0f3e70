//! Lists of plants, load, buses and lines, in a file of their own.
//!
//! [`open`] finds the [`List`] of some [`ListKind`], with the fields that the user defines. [`plants`],
//! [`load`] and [`network`] then read its rows, as they do those of a study's sheets.

use std::{io::Read, path::Path};

use crate::{
    delimited::Delimited,
    error::{LayoutError, Result},
    limits,
    number::Decimal,
    sheet::Sheet,
    source::Input,
    table::{
        ABOVE_HEADER,
        synonyms::{delimiter_score, header_score},
    },
    text::{Bytes, Text, unreadable},
    workbook::Workbook,
};
pub use crate::{
    error::{BadValue, ReadError},
    network::{Network, StatedBus},
    table::{
        lines::lines,
        list::{Arithmetic, Choices, Condition, GivenField, List, Test},
        load, network,
        owners::key as owner_key,
        plants,
        synonyms::{Definitions, ListKind, Synonyms, quote_all},
    },
    words::{excerpt, trim},
};

/// A text file in any encoding, for data that are no table.
pub fn text(path: &Path) -> Result<String> {
    let mut text = String::new();
    let reader = Text::new(Bytes::of(path)?)?.reader()?;
    reader.take(limits::DOCUMENT_BYTES).read_to_string(&mut text).map_err(unreadable)?;
    Ok(text)
}

/// The list in `input`, and warnings. Of several sheets it is the one that is `wanted`, or else a
/// visible one: that with the name of its `kind`, or else the one whose header has most of its
/// columns.
pub fn open(
    input: Input,
    kind: ListKind,
    wanted: Option<&str>,
    given: Option<&dyn Definitions>,
) -> Result<(List, Vec<String>)> {
    let list = |sheet| kind.list(sheet, given, Decimal::default());
    let idle = wanted.map(|name| format!("It is no workbook, so it has no sheet {name}."));
    let bytes = match input {
        Input::File(path) => Bytes::of(&path)?,
        Input::Columns(columns) => {
            return Ok((list(Sheet::of_columns("", columns))?, Vec::from_iter(idle)));
        }
        Input::Trees(_) | Input::Sheets(_) => return Err(LayoutError::NotOneTable.into()),
    };
    let Some(mut book) = Workbook::of(&bytes)? else {
        let file =
            Delimited::new(Text::new(bytes)?, |rows| delimiter_score(rows, kind.columns, given));
        let decimal = Decimal::of_delimiter(file.delimiter);
        let list = kind.list(Sheet::of_rows(file.rows()?)?, given, decimal)?;
        return Ok((list, file.text.warning().into_iter().chain(idle).collect()));
    };
    if let Some(name) = wanted {
        let sheets = book.names().join(", ");
        let sheet = book.sheet(name)?.ok_or(LayoutError::NoSuchSheet { name: name.into(), sheets });
        return Ok((list(sheet?)?, Vec::new()));
    }
    let mut scored = Vec::new();
    for own in book.names() {
        let top = book.top_of(&own, ABOVE_HEADER)?.unwrap_or_default();
        scored.push((header_score(top.all_rows(), kind.columns, given), own));
    }
    let named = book.find(kind.sheet);
    let rank = |(score, sheet): &&(usize, String)| {
        let is_named = named.as_ref() == Some(sheet);
        (*score > 0 || is_named, !book.is_hidden(sheet), is_named, *score)
    };
    let (_, chosen) = scored.iter().rev().max_by_key(rank).ok_or(LayoutError::NoSheets)?.clone();
    let described =
        |sheet: &str| format!("{sheet}{}", if book.is_hidden(sheet) { " (hidden)" } else { "" });
    let others = scored.iter().filter(|(score, sheet)| *score > 0 && *sheet != chosen);
    let passed_over = |(_, sheet): &(usize, String)| {
        format!("Sheet {} was passed over, for sheet {}.", described(sheet), described(&chosen))
    };
    let warnings = others.map(passed_over).collect();
    Ok((list(book.sheet(&chosen)?.unwrap_or_default())?, warnings))
}
