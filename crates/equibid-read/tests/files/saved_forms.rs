//! Files as people really save and type them.

use calamine::{CellErrorType, Data};
use equibid_study::Task;
use equibid_testkit::{
    files::{
        Cells, Folder,
        savers::{WORKBOOKS, delimited, ods_of, ods_tables, save},
        tables::{case_rows, one_market, sheet},
    },
    reference,
};
use serde_json::Value;

use crate::support::Outcome;

const TABLES: [&str; 7] = ["xlsx", "xlsm", "xls", "xlsb", "ods", "csv", "tsv"];

const CLEAN: &str = r#"{"name":"café","mechanism":"sfsp","Z":1.5,"scenarios":[{"theta":0.25,"Y":100},{"theta":0.75,"Y":150}],
    "firms":[{"alpha":-4.5,"beta":1,"delta":0.5,"a":30,"b":0.125},{"alpha":55,"beta":2,"delta":0.5,"b":0.125}]}"#;

fn check(name: &str, content: impl AsRef<[u8]>) -> Outcome {
    let folder = Folder::default();
    folder.put(name, content);
    Outcome::of(Task::Check, &folder, name)
}

#[track_caller]
fn assert_clean(name: &str, content: impl AsRef<[u8]>, form: &str) {
    let (outcome, clean): (_, Vec<Value>) = (check(name, content), check("clean.json", CLEAN).rows);
    assert!(outcome.rows == clean, "{name}, {form}: {:?}{}", outcome.rows, outcome.said);
}

fn each_cell(cells: &Cells, change: impl Fn((u32, u16), &Data) -> ((u32, u16), Data)) -> Cells {
    Cells(
        cells
            .0
            .iter()
            .map(|(name, cells)| {
                (name.clone(), cells.iter().map(|(&at, data)| change(at, data)).collect())
            })
            .collect(),
    )
}

fn typed_forms(clean: &Cells) -> Vec<(&'static str, Cells)> {
    let numbers = |write: fn(f64) -> String| {
        each_cell(clean, |at, data| {
            (at, if let Data::Float(number) = data { write(*number).into() } else { data.clone() })
        })
    };
    let headers = |write: fn(&str) -> String| {
        each_cell(clean, |at, data| {
            (at, if at.0 == 0 { write(&data.to_string()).into() } else { data.clone() })
        })
    };
    let mut spread =
        each_cell(clean, |(row, column), data| ((3 + 2 * row, 1 + 2 * column), data.clone()));
    let mut noted = clean.clone();
    for name in clean.0.keys() {
        spread.set(name, "A1", "Study of 2026: alpha, beta and Z").set(name, "B2", "draft");
        noted
            .set(name, "R1", "notes")
            .set(name, "R2", "see p. 3, table 2; checked")
            .set(name, "R9", "end");
    }
    vec![
        ("clean", clean.clone()),
        ("numbers as text", numbers(|number| number.to_string())),
        ("decimal commas", numbers(|number| number.to_string().replace('.', ","))),
        ("percentages", numbers(|number| format!("{}%", number * 100.0))),
        ("the Unicode minus", numbers(|number| number.to_string().replace('-', "−"))),
        ("stray spaces", each_cell(clean, |at, data| (at, format!(" {data}\u{a0} ").into()))),
        (
            "Greek",
            headers(|text| {
                text.replace("alpha", "α")
                    .replace("theta", "θ")
                    .replace("beta", "β")
                    .replace("delta", "δ")
                    .replace('2', "₂")
            }),
        ),
        ("capitals", headers(str::to_uppercase)),
        ("units", headers(|text| format!("{} (per MWh)", text.replace('1', "_1")))),
        (
            "sheet names",
            Cells(
                clean
                    .0
                    .iter()
                    .map(|(name, cells)| (name.to_uppercase() + " ", cells.clone()))
                    .collect(),
            ),
        ),
        ("a title, and empty rows and columns", spread),
        ("notes", noted),
    ]
}

#[test]
fn typed_forms_give_the_clean_result_in_every_format() {
    for (layout, extensions) in [(case_rows(), &TABLES[..]), (one_market(), &WORKBOOKS[..])] {
        for (form, cells) in typed_forms(&layout) {
            extensions.iter().for_each(|extension| {
                assert_clean(&format!("cases.{extension}"), save(&cells, extension), form)
            });
        }
    }
}

#[test]
fn the_lingo_layout_is_read_from_every_workbook_format() {
    let path = reference::path("SFSP.xlsx");
    let clean = check("SFSP.xlsx", std::fs::read(&path).unwrap()).rows;
    let cells = Cells::read(&path);
    let mut typed = each_cell(&cells, |at, data| {
        (at, format!(" {data}").replace('.', ",").replace('-', "−").into())
    });
    typed.0 = typed.0.into_iter().map(|(name, cells)| (name.to_lowercase(), cells)).collect();
    for (cells, extension) in
        WORKBOOKS.into_iter().flat_map(|extension| [(&cells, extension), (&typed, extension)])
    {
        assert!(
            check(&format!("sfsp.{}", extension.to_uppercase()), save(cells, extension)).rows
                == clean,
            "{extension}"
        );
    }
}

#[test]
fn text_is_read_in_any_encoding() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let european = delimited(&case_rows(), b';').replace('.', ",");
    let csv = delimited(&case_rows(), b',');
    let tsv = delimited(&case_rows(), b'\t');
    let line = CLEAN.replace('\n', "");
    for (name, text) in [
        ("a.csv", &*csv),
        ("a.tsv", &tsv),
        ("a.csv", &european),
        ("a.json", CLEAN),
        ("a.jsonl", &line),
    ] {
        let marked = format!("\u{feff}{text}");
        assert_clean(name, &marked, "a byte-order mark");
        assert_clean(name, text.replace('\n', "\r\n"), "Windows line ends");
        assert_clean(name, encoding_rs::WINDOWS_1252.encode(text).0, "Windows-1252");
        for (text, bytes) in [
            (&*marked, u16::to_le_bytes as fn(_) -> _),
            (&marked, u16::to_be_bytes),
            (text, u16::to_le_bytes),
        ] {
            assert_clean(name, utf16(text, bytes), "UTF-16");
        }
    }
    assert_clean(
        "a.csv",
        format!("sep=;\r{}", european.replace('\n', "\r")),
        "Excel's sep line, and old Mac line ends",
    );
    assert_clean("a.xls", &tsv, "text under a workbook's name");
    for (name, page) in
        [("Северная станция", encoding_rs::WINDOWS_1251), ("北部の発電所", encoding_rs::SHIFT_JIS)]
    {
        assert_eq!(
            check("a.csv", page.encode(&csv.replace("café", name)).0).column("name"),
            [name]
        );
    }
    let greek = csv.replace("alpha", "α").replace("theta", "θ").replace("café", "x");
    assert_eq!(
        check("a.csv", encoding_rs::WINDOWS_1253.encode(&greek).0).rows,
        check("a.csv", &greek).rows
    );
}

#[test]
fn the_market_sheet_may_run_down_and_hold_a_slope_for_all() {
    let mut cells = one_market();
    cells.0.remove("Market");
    sheet(
        &mut cells,
        "Market",
        "name|value|unit\nZ|1.5|per MW\nb|0.125\nmechanism|sfsp\nname|café",
    );
    cells.set("Firms", "E2", Data::Empty).set("Firms", "E3", Data::Empty);
    assert_clean("a.xlsx", save(&cells, "xlsx"), "labels down the side");
    check("a.xlsx", save(cells.set("Market", "A4", "mechansim"), "xlsx"))
        .assert_refused(&["Market!A4", "did you mean mechanism"]);
    cells.0.remove("Market");
    check("a.xlsx", save(&cells, "xlsx")).assert_refused(&["Market is not among"]);
}

#[test]
fn what_is_not_a_number_is_never_read_as_zero() {
    let faults: [(&str, Data, &[&str]); 6] = [
        ("E2", Data::Empty, &["E2", "beta of firm 1 is blank"]),
        ("F2", Data::Error(CellErrorType::NA), &["F2", "#N/A"]),
        ("N2", "n/a".into(), &["N2", "not a number"]),
        ("C2", (-1.0).into(), &["C2", "Z is -1"]),
        ("D1", "aplha1".into(), &["D1", "did you mean alpha1?"]),
        ("F1", "beta2".into(), &["H1", "a column already"]),
    ];
    for ((cell, data, words), extension) in
        faults.iter().flat_map(|fault| TABLES.map(|extension| (fault, extension)))
    {
        let name = format!("a.{extension}");
        check(&name, save(case_rows().set("Cases", cell, data.clone()), extension))
            .assert_refused(&[&[&*name], *words].concat());
    }
    check("a.xlsx", save(one_market().set("Firms", "B3", -2.0), "xlsx"))
        .assert_refused(&["Firms!B3", "negative"]);
    // The library that writes this formula cannot compute it, and stores a 0.
    check("a.xlsx", save(case_rows().set("Cases", "F2", "=10+20"), "xlsx"))
        .assert_refused(&["Cases!F2", "no stored value"]);
    let tables = ods_tables(&case_rows()).replace(
        r#"office:value-type="float" office:value="30"><text:p>30"#,
        r#"table:formula="of:=10+20"><text:p>"#,
    );
    check("a.ods", ods_of(&tables)).assert_refused(&["Cases!F2", "no stored value"]);
}

#[test]
fn what_is_ambiguous_in_text_is_named() {
    let csv = delimited(&case_rows(), b',');
    let european = delimited(&case_rows(), b';').replace('.', ",");
    check("a.csv", european.replace("150", "1.500"))
        .assert_refused(&["line 2, cell N2", "1.5 or 1500"]);
    check("a.csv", csv.replace("1.5", "1,5"))
        .assert_refused(&["line 2", "more cells than the header"]);
    check("a.csv", csv.replace("café", "\"café")).assert_refused(&["line 2", "never closed"]);
    for ending in ["\n", "\r\n", "\r"] {
        let spaced = csv.replace('\n', "\n,\n").replace("55", "x").replace('\n', ending);
        check("a.csv", spaced).assert_refused(&["line 3, cell G3"]);
    }
    check("a.csv", csv.replace('\n', "\n\n\n").replace("55", "x"))
        .assert_refused(&["line 4, cell G4"]);
    let mut twice = case_rows();
    twice.0.insert("Old".into(), twice.0["Cases"].clone());
    check("a.xlsx", save(&twice, "xlsx")).assert_refused(&["Cases, Old", "--sheet"]);
}

#[test]
fn one_stray_cell_far_away_changes_nothing() {
    for extension in ["xlsx", "xlsb", "ods"] {
        assert_clean(
            &format!("a.{extension}"),
            save(case_rows().set("Cases", "XFD1048576", "stray"), extension),
            "a stray cell",
        );
    }
    check("a.xls", save(case_rows().set("Cases", "IV65536", "stray"), "xls"))
        .assert_refused(&["stray cell"]);
}
