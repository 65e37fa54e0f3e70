//! The least that makes a workbook in each format, so that tests can save any cells in any.

use std::io::{Cursor, Write};

use calamine::Data;
use zip::{ZipWriter, write::SimpleFileOptions};

use super::Cells;

pub const WORKBOOKS: [&str; 5] = ["xlsx", "xlsm", "xls", "xlsb", "ods"];

pub fn zipped(parts: &[(String, Vec<u8>)]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts {
        zip.start_file(name, SimpleFileOptions::default()).unwrap();
        zip.write_all(content).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn wide(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

/// The code of #N/A in both binary formats.
const NOT_AVAILABLE: u8 = 0x2A;

/// What every sheet has besides its cells: `D2:D3` merged, or row 2 and column C hidden.
#[derive(Clone, Copy, PartialEq)]
pub enum Mark {
    None,
    Merged,
    Hidden,
}

fn xls(cells: &Cells, mark: Mark) -> Vec<u8> {
    let record = |kind: u16, body: &[&[u8]]| {
        [&kind.to_le_bytes()[..], &(body.concat().len() as u16).to_le_bytes(), &body.concat()]
            .concat()
    };
    let begin = |kind: u8| record(0x809, &[&[0, 6, kind, 0], &[0; 12]]);
    let sheets = cells.0.values().map(|cells| {
        let cells = cells.iter().flat_map(|(&(row, column), data)| {
            let at = [(row as u16).to_le_bytes(), column.to_le_bytes(), [0, 0]].concat();
            match data {
                Data::Float(number) => record(0x203, &[&at, &number.to_le_bytes()]),
                Data::String(text) => record(
                    0x204,
                    &[&at, &(wide(text).len() as u16 / 2).to_le_bytes(), &[1], &wide(text)],
                ),
                Data::Error(_) => record(0x205, &[&at, &[NOT_AVAILABLE, 1]]),
                _ => Vec::new(),
            }
        });
        let marks = match mark {
            Mark::None => Vec::new(),
            Mark::Merged => record(0xE5, &[&[1, 0, 1, 0, 2, 0, 3, 0, 3, 0]]),
            Mark::Hidden => [
                record(0x208, &[&[1], &[0; 11], &[0x20, 1, 0, 0]]),
                record(0x7D, &[&[2, 0, 2, 0, 0, 9, 0, 0, 1, 0, 0, 0]]),
            ]
            .concat(),
        };
        [begin(0x10), cells.collect(), marks, record(0x0A, &[])].concat()
    });
    let sheets: Vec<Vec<u8>> = sheets.collect();
    let globals = |mut offset: usize| {
        let mut stream = begin(5);
        for (name, sheet) in cells.0.keys().zip(&sheets) {
            stream.extend(record(
                0x85,
                &[
                    &(offset as u32).to_le_bytes(),
                    &[0, 0, wide(name).len() as u8 / 2, 1],
                    &wide(name),
                ],
            ));
            offset += sheet.len();
        }
        [stream, record(0x0A, &[])].concat()
    };
    let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
    file.create_stream("Workbook")
        .unwrap()
        .write_all(&[globals(globals(0).len()), sheets.concat()].concat())
        .unwrap();
    file.into_inner().into_inner()
}

fn xlsb(cells: &Cells, mark: Mark) -> Vec<u8> {
    let short = |number: usize| {
        if number < 128 {
            vec![number as u8]
        } else {
            vec![number as u8 | 128, (number >> 7) as u8]
        }
    };
    let record = |kind: usize, body: &[&[u8]]| {
        [short(kind), short(body.concat().len()), body.concat()].concat()
    };
    let string =
        |text: &str| [&(wide(text).len() as u32 / 2).to_le_bytes()[..], &wide(text)].concat();
    let mut parts = Vec::new();
    let mut book = Vec::new();
    let mut links = String::new();
    for ((name, cells), id) in cells.0.iter().zip(1u32..) {
        book.extend(record(
            0x9C,
            &[&[0; 4], &id.to_le_bytes(), &string(&format!("rId{id}")), &string(name)],
        ));
        let kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet";
        links += &format!(
            r#"<Relationship Id="rId{id}" Type="{kind}" Target="worksheets/sheet{id}.bin"/>"#
        );
        let words = |words: [u32; 4]| words.map(u32::to_le_bytes).concat();
        let columns = record(0x3C, &[&words([2, 2, 0, 0]), &[u8::from(mark == Mark::Hidden), 0]]);
        let mut sheet = [record(0x94, &[&[0; 16]]), columns, record(0x91, &[])].concat();
        for (&(row, column), data) in cells {
            let at = [u32::from(column).to_le_bytes(), [0; 4]].concat();
            sheet.extend(record(
                0,
                &[
                    &row.to_le_bytes(),
                    &[0; 7],
                    &[0x10 * u8::from(mark == Mark::Hidden && row == 1)],
                    &[0; 5],
                ],
            ));
            sheet.extend(match data {
                Data::Float(number) => record(5, &[&at, &number.to_le_bytes()]),
                Data::String(text) => record(6, &[&at, &string(text)]),
                Data::Error(_) => record(3, &[&at, &[NOT_AVAILABLE]]),
                _ => Vec::new(),
            });
        }
        sheet.extend(record(0x92, &[]));
        sheet.extend(if mark == Mark::Merged {
            record(0xB0, &[&words([1, 2, 3, 3])])
        } else {
            Vec::new()
        });
        parts.push((format!("xl/worksheets/sheet{id}.bin"), sheet));
    }
    parts.push(("xl/workbook.bin".into(), [book, record(0x90, &[]), record(0x84, &[])].concat()));
    parts.push((
        "xl/_rels/workbook.bin.rels".into(),
        format!("<Relationships>{links}</Relationships>").into(),
    ));
    zipped(&parts)
}

/// An ods file around the XML of its tables.
pub fn ods_of(tables: &str) -> Vec<u8> {
    zipped(&[(
        "content.xml".into(),
        format!("<office:document-content>{tables}</office:document-content>").into(),
    )])
}

pub fn ods_tables(cells: &Cells) -> String {
    let mut xml = String::new();
    for (name, cells) in &cells.0 {
        xml += &format!(r#"<table:table table:name="{name}"><table:table-row>"#);
        let mut next = (0, 0);
        for (&(row, column), data) in cells {
            if row > next.0 {
                xml += "</table:table-row>";
                xml.extend((row > next.0 + 1).then(|| {
                    format!(
                        r#"<table:table-row table:number-rows-repeated="{}"/>"#,
                        row - next.0 - 1
                    )
                }));
                xml += "<table:table-row>";
                next.1 = 0;
            }
            xml.extend((column > next.1).then(|| {
                format!(
                    r#"<table:table-cell table:number-columns-repeated="{}"/>"#,
                    column - next.1
                )
            }));
            let kind = match data {
                Data::Float(number) => format!(r#"office:value-type="float" office:value="{number}""#),
                Data::Error(_) => r#"office:value-type="string" office:string-value="" calcext:value-type="error""#.into(),
                _ => String::new(),
            };
            xml += &format!(
                "<table:table-cell {kind}><text:p>{}</text:p></table:table-cell>",
                data.to_string().replace('&', "&amp;")
            );
            next = (row, column + 1);
        }
        xml += "</table:table-row></table:table>";
    }
    xml
}

/// The first sheet as text.
pub fn delimited(cells: &Cells, delimiter: u8) -> String {
    let cells = cells.0.values().next().unwrap();
    let (rows, columns) =
        cells.keys().fold((0, 0), |most, at| (at.0.max(most.0), at.1.max(most.1)));
    let mut writer = csv::WriterBuilder::new().delimiter(delimiter).from_writer(Vec::new());
    for row in 0..=rows {
        writer
            .write_record(
                (0..=columns).map(|column| {
                    cells.get(&(row, column)).map(Data::to_string).unwrap_or_default()
                }),
            )
            .unwrap();
    }
    String::from_utf8(writer.into_inner().unwrap()).unwrap()
}

fn ods(cells: &Cells, mark: Mark) -> Vec<u8> {
    let tables = ods_tables(cells);
    let mut rows: Vec<String> = tables.split("<table:table-row>").map(Into::into).collect();
    if mark == Mark::Merged {
        let (at, tag) = rows[2].match_indices("<table:table-cell ").nth(3).unwrap();
        let end = at + tag.len();
        rows[2].insert_str(end, r#"table:number-rows-spanned="2" "#);
    } else if mark == Mark::Hidden {
        rows[0] += r#"<table:table-column table:number-columns-repeated="2"/><table:table-column table:visibility="collapse"/>"#;
        let second = rows.remove(2);
        rows[1] += &format!(r#"<table:table-row table:visibility="filter">{second}"#);
    }
    ods_of(&rows.join("<table:table-row>"))
}

fn xlsx(cells: &Cells, mark: Mark) -> Vec<u8> {
    let mut book = cells.book();
    for (sheet, name) in book.worksheets_mut().iter_mut().zip(cells.0.keys()) {
        if mark == Mark::Merged {
            sheet.merge_range(1, 3, 2, 3, "", &Default::default()).unwrap();
            sheet.write(1, 3, cells.number(name, "D2")).unwrap();
        } else if mark == Mark::Hidden {
            sheet.set_row_hidden(1).unwrap().set_column_hidden(2).unwrap();
        }
    }
    book.save_to_buffer().unwrap()
}

pub fn save_marked(cells: &Cells, extension: &str, mark: Mark) -> Vec<u8> {
    match extension {
        "xls" => xls(cells, mark),
        "xlsb" => xlsb(cells, mark),
        "ods" => ods(cells, mark),
        "csv" => delimited(cells, b',').into(),
        "tsv" => delimited(cells, b'\t').into(),
        _ => xlsx(cells, mark),
    }
}

pub fn save(cells: &Cells, extension: &str) -> Vec<u8> {
    save_marked(cells, extension, Mark::None)
}

/// An ods table of comma-separated cells. One that starts with `<` is the XML of a cell.
pub fn ods_table(attributes: &str, table: &str) -> String {
    let cell = |text: &str| match text.starts_with('<') {
        true => text.to_owned(),
        false => format!("<table:table-cell><text:p>{text}</text:p></table:table-cell>"),
    };
    let row = |line: &str| {
        format!(
            "<table:table-row>{}</table:table-row>",
            String::from_iter(line.split(',').map(cell))
        )
    };
    format!("<table:table {attributes}>{}</table:table>", String::from_iter(table.lines().map(row)))
}
