//! Finds the table of plants, or of load, in a file of any format.

use crate::{
    delimited::Delimited,
    number::Decimal,
    sheet::Sheet,
    source::Input,
    table::{
        ABOVE_HEADER,
        roster::{Roster, Word, sense},
    },
    text::{Bytes, Text},
    workbook::Workbook,
};

/// The roster in `input`, and warnings. Of several sheets it is the one called `name`, or else the
/// one whose header has most of `words`.
pub fn roster(
    input: Input,
    name: &str,
    words: &'static [Word],
) -> Result<(Roster, Vec<String>), String> {
    let bytes = match input {
        Input::File(path) => Bytes::of(&path)?,
        Input::Columns(columns) => {
            return Ok((
                Roster::new(Sheet::of_columns(columns), words, Decimal::default())?,
                Vec::new(),
            ));
        }
        Input::Trees(_) | Input::Sheets(_) => return Err("it must be one table".into()),
    };
    let Some(mut book) = Workbook::of(&bytes)? else {
        let file = Delimited::new(Text::new(bytes)?, |rows| sense(rows, words));
        let mut decimal = Decimal::default();
        decimal.semicolons = file.delimiter == b';';
        let roster = Roster::new(Sheet::of_rows(file.rows()?)?, words, decimal)?;
        return Ok((roster, Vec::from_iter(file.text.warning())));
    };
    let mut scored = Vec::new();
    for own in book.names() {
        let score = sense(book.top_of(&own, ABOVE_HEADER)?.unwrap_or_default().all_rows(), words);
        scored.push((score, own));
    }
    let best = scored.iter().rev().max_by_key(|(score, _)| score).map(|(_, own)| own.clone());
    let chosen = book.find(name).or(best).ok_or("it has no sheets")?;
    let others = scored.iter().filter(|(score, own)| *score > 2 && *own != chosen);
    let warnings = others
        .map(|(_, own)| format!("Sheet {own} was passed over, for sheet {chosen}."))
        .collect();
    Ok((
        Roster::new(book.sheet(&chosen)?.unwrap_or_default(), words, Decimal::default())?,
        warnings,
    ))
}
