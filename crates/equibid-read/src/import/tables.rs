//! Finds the table of plants, or of load, in a file of any format.

use crate::{
    delimited::Delimited,
    error::{ImportError, Result},
    number::Decimal,
    sheet::Sheet,
    source::Input,
    table::{
        ABOVE_HEADER,
        given::Given,
        list::List,
        synonyms::{self, Synonyms, header_score},
    },
    text::{Bytes, Text},
    workbook::Workbook,
};

/// The list in `input`, and warnings. Of several sheets it is a visible one: that called `name`, or
/// else the one whose header has most of `known`. `item` is the word for a row.
pub fn list(
    input: Input,
    name: &str,
    known: &[Synonyms],
    given: &[Given],
    item: &str,
) -> Result<(List, Vec<String>)> {
    let bytes = match input {
        Input::File(path) => Bytes::of(&path)?,
        Input::Columns(columns) => {
            return Ok((
                synonyms::list(Sheet::of_columns(columns), known, given, item, Decimal::default())?,
                Vec::new(),
            ));
        }
        Input::Trees(_) | Input::Sheets(_) => return Err(ImportError::NotOneTable.into()),
    };
    let Some(mut book) = Workbook::of(&bytes)? else {
        let file = Delimited::new(Text::new(bytes)?, |rows| header_score(rows, known, given));
        let decimal = Decimal::of_delimiter(file.delimiter);
        let list = synonyms::list(Sheet::of_rows(file.rows()?)?, known, given, item, decimal)?;
        return Ok((list, Vec::from_iter(file.text.warning())));
    };
    let mut scored = Vec::new();
    for own in book.names() {
        let score = header_score(
            book.top_of(&own, ABOVE_HEADER)?.unwrap_or_default().all_rows(),
            known,
            given,
        );
        scored.push((score, own));
    }
    let named = book.find(name);
    let rank = |(score, sheet): &&(usize, String)| {
        let is_named = named.as_ref() == Some(sheet);
        (*score > 0 || is_named, !book.is_hidden(sheet), is_named, *score)
    };
    let (_, chosen) = scored.iter().rev().max_by_key(rank).ok_or(ImportError::NoSheets)?.clone();
    let described =
        |sheet: &str| format!("{sheet}{}", if book.is_hidden(sheet) { " (hidden)" } else { "" });
    let others = scored.iter().filter(|(score, sheet)| *score > 0 && *sheet != chosen);
    let passed_over = |(_, sheet): &(usize, String)| {
        format!("Sheet {} was passed over, for sheet {}.", described(sheet), described(&chosen))
    };
    let warnings = others.map(passed_over).collect();
    Ok((
        synonyms::list(
            book.sheet(&chosen)?.unwrap_or_default(),
            known,
            given,
            item,
            Decimal::default(),
        )?,
        warnings,
    ))
}
