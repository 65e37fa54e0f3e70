//! OpenDocument spreadsheets.
//!
//! calamine reads these only as whole rectangles, gives an error cell as an empty text, and cannot
//! say that a formula has no value. Each of those would be a silent misreading here.

use std::{fs::File, io::BufReader};

use quick_xml::{
    Reader, XmlVersion,
    events::{BytesStart, Event},
};

use super::{archive, damaged};
use crate::sheet::{Budget, Sheet, Value};

/// Longer text is cut. It can only be a name or a note.
const LONGEST_TEXT: usize = 1 << 15;

#[derive(Default)]
pub struct Document {
    pub sheets: Vec<Sheet>,
    /// Defined names, and what they stand for.
    pub names: Vec<(String, String)>,
}

fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    let found = tag.try_get_attribute(name).ok()??;
    found.normalized_value(XmlVersion::Implicit1_0).ok().map(Into::into)
}

fn count(tag: &BytesStart, name: &str) -> u32 {
    attribute(tag, name).and_then(|count| count.parse().ok()).unwrap_or(1)
}

/// A cell whose end has not been reached.
struct OpenCell {
    tag: BytesStart<'static>,
    text: String,
}

impl OpenCell {
    fn push(&mut self, text: &str) {
        if self.text.len() < LONGEST_TEXT {
            self.text.push_str(text);
        }
    }

    fn value(&self) -> Option<Value> {
        let get = |name| attribute(&self.tag, name);
        let unusable = |what: &str| Some(Value::Unusable(what.into()));
        if get("calcext:value-type").as_deref() == Some("error") {
            return unusable(&format!("the error {}", self.text.trim()));
        }
        match get("office:value-type").as_deref() {
            Some("float" | "percentage" | "currency") => {
                match get("office:value").and_then(|number| number.trim().parse().ok()) {
                    Some(number) => Some(Value::Number(number)),
                    None => Some(Value::uncomputed()),
                }
            }
            Some("date" | "time") => unusable("a date or a time"),
            Some("boolean") => unusable("TRUE or FALSE"),
            None if get("table:formula").is_some() && self.text.trim().is_empty() => {
                Some(Value::uncomputed())
            }
            _ => Value::text(
                &get("office:string-value")
                    .filter(|text| !text.is_empty())
                    .unwrap_or_else(|| self.text.clone()),
            ),
        }
    }
}

#[derive(Default)]
struct Parser {
    document: Document,
    /// The row's index and repeats, the next column, and the cells so far with their repeats.
    row: (u32, u32),
    column: u32,
    cells: Vec<(u32, u32, Value)>,
    cell: Option<OpenCell>,
    /// How deep it is in a comment or a drawing, whose text is not the cell's.
    aside: usize,
    in_paragraph: bool,
}

fn is_aside(name: &str) -> bool {
    name == "office:annotation" || name.starts_with("draw:")
}

impl Parser {
    fn start(&mut self, tag: &BytesStart) {
        match tag.name().as_ref() {
            name if self.aside > 0 || is_aside(name) => self.aside += 1,
            "table:table" => {
                self.document
                    .sheets
                    .push(Sheet::named(&attribute(tag, "table:name").unwrap_or_default()));
                self.row = (0, 0);
            }
            "table:table-row" => {
                (self.row, self.column) = (
                    (
                        self.row.0.saturating_add(self.row.1),
                        count(tag, "table:number-rows-repeated"),
                    ),
                    0,
                )
            }
            "table:table-cell" | "table:covered-table-cell" => {
                self.cell = Some(OpenCell { tag: tag.to_owned().into_owned(), text: String::new() })
            }
            "table:named-range" => self.document.names.extend(
                attribute(tag, "table:name").zip(attribute(tag, "table:cell-range-address")),
            ),
            "text:p" => self.in_paragraph = true,
            "text:s" | "text:tab" | "text:line-break" => self.text(" "),
            _ => {}
        }
    }

    fn text(&mut self, text: &str) {
        if let Some(cell) = self.cell.as_mut().filter(|_| self.in_paragraph && self.aside == 0) {
            cell.push(text);
        }
    }

    fn end(&mut self, name: &str, budget: &mut Budget) -> Result<(), String> {
        match name {
            _ if self.aside > 0 => self.aside -= 1,
            "text:p" => {
                self.text("\n");
                self.in_paragraph = false;
            }
            "table:table-cell" | "table:covered-table-cell" => {
                let Some(cell) = self.cell.take() else { return Ok(()) };
                let end = self
                    .column
                    .saturating_add(count(&cell.tag, "table:number-columns-repeated").max(1));
                if let Some(value) = cell.value().filter(|_| end > self.column) {
                    budget.spend(&value)?;
                    self.cells.push((self.column, end, value));
                }
                self.column = end;
            }
            "table:table-row" if !self.cells.is_empty() => {
                let (cells, Some(sheet)) =
                    (std::mem::take(&mut self.cells), self.document.sheets.last_mut())
                else {
                    return Ok(());
                };
                for row in self.row.0..self.row.0.saturating_add(self.row.1) {
                    for (first, end, value) in &cells {
                        (*first..*end).try_for_each(|column| {
                            sheet.put((row, column), value.clone(), budget)
                        })?;
                    }
                }
            }
            "table:table" | "table:named-range" => budget.spend(&Value::uncomputed())?,
            _ => {}
        }
        Ok(())
    }
}

pub fn read(file: File, budget: &mut Budget) -> Result<Document, String> {
    let mut archive = archive::open(file)?;
    let mut reader =
        Reader::from_reader(BufReader::new(archive.by_name("content.xml").map_err(damaged)?));
    reader.config_mut().expand_empty_elements = true;
    let mut parser = Parser::default();
    let mut buffer = Vec::new();
    let mut depth = 0;
    loop {
        match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(_) if depth > 1000 => {
                return Err(damaged("its elements are nested too deeply"));
            }
            Event::Start(tag) => {
                depth += 1;
                parser.start(&tag);
            }
            Event::End(tag) => {
                depth -= 1;
                parser.end(tag.name().as_ref(), budget)?;
            }
            Event::Text(text) => parser.text(&text),
            Event::GeneralRef(name) => parser
                .text(&quick_xml::escape::unescape(&format!("&{};", &*name)).map_err(damaged)?),
            Event::Eof if depth > 0 => return Err(damaged("it ends too soon")),
            Event::Eof => return Ok(parser.document),
            _ => {}
        }
        buffer.clear();
    }
}
