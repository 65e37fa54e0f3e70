//! A seeded mutation fuzzer for every reader. `EQUIBID_FUZZ=1000` makes it that many times longer.

use std::{
    io::{Cursor, Read, Write},
    path::Path,
};

use equibid_market::{Case, Mechanism};
use equibid_read::{ReadOptions, Source};
use equibid_study::{Settings, Task};
use equibid_testkit::{random::Draw, reference};
use equibid_write::{CaseLayout, write_cases};
use zip::{CompressionMethod, ZipArchive, ZipWriter, write::SimpleFileOptions};

const TOKENS: &[&str] = &[
    "\"",
    ",",
    ";",
    "\t",
    "\n",
    "\r",
    "\0",
    "'",
    "%",
    "-",
    "−",
    "(",
    "[",
    "]",
    "{",
    "}",
    ":",
    ".",
    "e",
    "/",
    " ",
    "\u{feff}",
    "θ₂",
    "İ",
    "0",
    "1",
    "-1",
    "1e308",
    "1e-320",
    "1e30",
    "1e-30",
    "4294967295",
    "18446744073709551615",
    "NaN",
    "null",
    "alpha3",
    "Z",
    "name",
    "first_mover",
    "XFD1048576",
    "<",
    ">",
    "&",
    "<f>1</f>",
    " t=\"e\"",
    " table:number-rows-repeated=\"4294967295\"",
];

const ODS: &str = r#"<d><table:table table:name="Cases"><table:table-row><table:table-cell><text:p>Z</text:p></table:table-cell>
<table:table-cell><office:annotation><text:p>no</text:p></office:annotation><text:p>alpha<text:s/>&#49;</text:p></table:table-cell>
<table:table-cell><text:p>beta</text:p></table:table-cell><table:table-cell><text:p>delta</text:p></table:table-cell>
<table:table-cell><text:p>theta</text:p></table:table-cell><table:table-cell><text:p>Y</text:p></table:table-cell></table:table-row>
<table:table-row table:number-rows-repeated="2"><table:table-cell table:number-columns-repeated="6" office:value-type="float"
office:value="1"/></table:table-row></table:table><table:named-range table:name="MyBigM" table:cell-range-address="$Cases.$A$2"/></d>"#;

fn mutate(bytes: &mut Vec<u8>, draw: &mut Draw) {
    for _ in 0..draw.count(1, 4) {
        let at = draw.count(0, bytes.len());
        let end = bytes.len().min(at + draw.pick(&[0, 1, 1, 2, 3, 8, 40]));
        let from = draw.count(0, bytes.len());
        let replacement = match draw.count(0, 5) {
            0 => Vec::new(),
            1 => (at..end).map(|_| draw.count(0, 255) as u8).collect(),
            2 => bytes[from..bytes.len().min(from + 30)].to_vec(),
            _ => draw.pick(TOKENS).into(),
        };
        bytes.splice(at..end, replacement);
    }
}

fn unzip(bytes: Vec<u8>) -> Vec<(String, Vec<u8>)> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).unwrap();
    let count = archive.len();
    let part = |index| {
        let mut part = archive.by_index(index).unwrap();
        let mut content = Vec::new();
        part.read_to_end(&mut content).unwrap();
        (String::from_utf8_lossy(part.name_raw()).into_owned(), content)
    };
    (0..count).map(part).collect()
}

fn zip(parts: &[(String, Vec<u8>)]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts {
        zip.start_file(
            name,
            SimpleFileOptions::default().compression_method(CompressionMethod::Stored),
        )
        .unwrap();
        zip.write_all(content).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// Reads a file and works on its first cases. Returns whether any case was valid.
fn exercise(path: &Path, compare: bool) -> bool {
    let mut options = ReadOptions::default();
    let mut settings = Settings::default();
    let mut records = Vec::new();
    options.mechanism = (path.extension().unwrap() == "ods").then_some(Mechanism::TwoSettlement);
    options.recorded = compare.then(|| path.into());
    settings.effort = 0.0;
    settings.max_rep = Some(1);
    match Source::open(path, &options) {
        Ok(source) => source.entries().take(3).for_each(|entry| {
            if compare { Task::Compare } else { Task::Check }.on_entry(
                &entry,
                &settings,
                &mut records,
            )
        }),
        Err(error) => assert!(!error.problem.contains("it is damaged"), "a parser panicked"),
    }
    let name = path.file_name().unwrap().to_str().unwrap();
    records
        .iter()
        .filter_map(|record| record.result.as_ref().err())
        .for_each(|error| assert!(error.contains(name), "{error}"));
    records.iter().any(|record| serde_json::from_str::<serde_json::Value>(&equibid_write::to_json(record)).unwrap()["regret"].is_number())
}

#[test]
fn no_damage_makes_a_reader_panic() {
    let factor: usize = std::env::var("EQUIBID_FUZZ").map_or(1, |factor| factor.parse().unwrap());
    let folder = tempfile::tempdir().unwrap();
    let mut draw = Draw::new(factor as u64);
    let cases: Vec<Case> =
        Mechanism::ALL.iter().map(|&mechanism| draw.case(mechanism, 2, 2).named("naïve")).collect();
    let written = |name: &'static str, cases: &[Case], layout| {
        write_cases(&folder.path().join(name), cases, layout).unwrap();
        (name, std::fs::read(folder.path().join(name)).unwrap())
    };
    let mut seeds = Vec::from(
        ["a.csv", "a.tsv", "a.json", "a.jsonl", "a.xlsx"]
            .map(|name| written(name, &cases, CaseLayout::Rows)),
    );
    seeds.extend([
        written("b.xlsx", &cases[..1], CaseLayout::Market),
        ("a.ods", zip(&[("content.xml".into(), ODS.into())])),
    ]);
    seeds.extend(
        ["SFSP.xlsx", "TS1.xls"].map(|name| (name, std::fs::read(reference::path(name)).unwrap())),
    );
    for (name, seed) in seeds {
        let path = folder.path().join(name);
        let parts = seed.starts_with(b"PK").then(|| unzip(seed.clone()));
        let mut valid = 0;
        for round in 0..factor * if seed.len() < 4000 { 1500 } else { 150 } {
            let mut bytes = seed.clone();
            let mut parts = parts.clone().filter(|_| round % 10 != 0);
            match &mut parts {
                Some(parts) => {
                    let read = |part: &&mut (String, _)| {
                        ["sheet", "shared", "workbook.xml", "content"]
                            .iter()
                            .any(|word| part.0.contains(word))
                    };
                    let mut read: Vec<_> = parts.iter_mut().filter(read).collect();
                    let chosen = draw.count(0, read.len() - 1);
                    mutate(&mut read[chosen].1, &mut draw);
                    bytes = zip(parts);
                }
                // A binary format survives only changes that keep its offsets.
                None if name.ends_with("xls") => (0..4)
                    .for_each(|_| bytes[draw.count(0, seed.len() - 1)] = draw.count(0, 255) as u8),
                None => mutate(&mut bytes, &mut draw),
            }
            std::fs::write(&path, &bytes).unwrap();
            valid += usize::from(exercise(&path, name.starts_with(['S', 'T'])));
        }
        assert!(valid > 10, "the changes to {name} leave too little to test");
    }
}
