//! The commands that the manual shows, and the help.

use std::collections::BTreeSet;

use equibid_market::FIRM_INPUTS;
use equibid_testkit::reference::root;

use serde_json::Value;

use crate::support::{Cells, Desk};

/// A line's words, without the bounds on regret, whose digits are rounding.
fn words(line: &str) -> Vec<&str> {
    line.split_whitespace()
        .filter(|word| !(word.contains("e-") && word.parse::<f64>().is_ok()))
        .collect()
}

/// The workbook that the first study tells its reader to type, which is that page's first table.
fn typed_cases() -> Cells {
    let text = page("first-study.md");
    let table = text.split("\n\n").find(|block| block.starts_with('|')).unwrap();
    let mut cells = Cells(Default::default());
    for (row, line) in (1..).zip(table.lines().filter(|line| !line.starts_with("|-"))) {
        for (column, cell) in ('A'..).zip(line.trim_matches('|').split('|').map(str::trim)) {
            let address = format!("{column}{row}");
            match cell.parse::<f64>() {
                Ok(number) => cells.set("Sheet1", &address, number),
                Err(_) => cells.set("Sheet1", &address, cell),
            };
        }
    }
    cells
}

#[test]
fn the_readme_and_the_studies_show_what_their_commands_print() {
    for page in ["README.md", "docs/first-study.md", "docs/fleet-study.md", "docs/network-study.md"]
    {
        let desk = Desk::new();
        let text = std::fs::read_to_string(root().join(page)).unwrap();
        typed_cases().save(&desk.path("cases.xlsx"));
        let blocks =
            text.split("```console").skip(1).map(|block| block.split("```").next().unwrap());
        let commands: Vec<_> = blocks.flat_map(|block| block.split("\n$ ").skip(1)).collect();
        assert!(commands.len() >= 2, "{page}");
        for (command, shown) in
            commands.into_iter().map(|command| command.split_once('\n').unwrap_or((command, "")))
        {
            let arguments = command
                .strip_prefix("equibid ")
                .or(command.strip_prefix("cargo run -q --release -- "))
                .unwrap();
            let ran = desk.run(arguments);
            let printed: Vec<_> = ran.out.lines().chain(ran.err.lines()).map(words).collect();
            assert!(ran.code < 2, "{command}: {}", ran.err);
            for line in shown.lines().filter(|line| !["", "…"].contains(line)) {
                assert!(
                    printed.contains(&words(line)),
                    "{page}: `{command}` does not print\n{line}\n{}{}",
                    ran.out,
                    ran.err
                );
            }
        }
    }
}

fn page(name: &str) -> String {
    std::fs::read_to_string(root().join("docs").join(name)).unwrap()
}

/// The text of each code span.
fn spans(text: &str) -> impl Iterator<Item = &str> {
    text.split('`').skip(1).step_by(2)
}

/// The whole flags in a text, with `-o` for `--output`.
fn flags(text: &str) -> impl Iterator<Item = String> {
    let words = text.split(|sign: char| !(sign.is_ascii_alphanumeric() || sign == '-'));
    let flags = words.filter(|word| word.starts_with("--") || *word == "-o");
    flags.map(|flag| flag.replace("--output", "-o"))
}

#[test]
fn every_command_has_examples_and_completions_and_the_manual_has_just_their_flags() {
    let desk = Desk::new();
    let scripts = ["bash", "zsh", "fish", "powershell"]
        .map(|shell| desk.run(&format!("completions {shell}")).out);
    let manual = page("commands.md");
    let mut real = BTreeSet::new();
    for command in [
        "solve",
        "check",
        "compare",
        "sweep",
        "rerun",
        "import",
        "export",
        "example",
        "completions",
    ] {
        let help = desk.run(&format!("{command} --help")).out;
        assert!(
            help.contains(&format!("Examples:\n  equibid {command}"))
                && scripts.iter().all(|script| script.contains(command))
        );
        assert!(spans(&manual).any(|span| span.starts_with(&format!("equibid {command} "))));
        real.extend(flags(&help));
    }
    // The first tables define the flags, and those of installing are of other programs.
    for end in ["## Flags together", "## Installing"] {
        let (text, _) = manual.split_once(end).unwrap();
        assert_eq!(spans(text).flat_map(flags).collect::<BTreeSet<_>>(), real);
    }
}

fn add_keys(json: &Value, keys: &mut Vec<String>) {
    match json {
        Value::Array(items) => items.iter().for_each(|item| add_keys(item, keys)),
        Value::Object(members) => {
            keys.extend(members.keys().cloned());
            members.values().for_each(|member| add_keys(member, keys));
        }
        _ => {}
    }
}

#[test]
fn the_manual_has_just_the_keys_and_columns_of_results() {
    let desk = Desk::with(&["TS1.xls"]);
    desk.put("cycles.jsonl", std::fs::read(root().join("data/hard/cycles-2x2.jsonl")).unwrap());
    desk.put("three.csv", std::fs::read(root().join("data/hard/three-equilibria.csv")).unwrap());
    desk.run("example week -o week.xlsx");
    desk.run("example two-towns -o towns.json");
    let mut names: Vec<String> = equibid_study::keys::table::names().map(Into::into).collect();
    for command in [
        "compare TS1.xls --cases 4",
        "check TS1.xls --cases 1 --cross-check",
        "solve cycles.jsonl --cases 1 --method plain --trace",
        "solve cycles.jsonl --cases 1 --mixed",
        "sweep week.xlsx --cases 9 --mechanism ts,sfsp --vary elasticity=0.1 b=0.01",
        "solve towns.json --mechanism ts,sfsp",
        "solve towns.json --merge 1+2",
        "solve three.csv --mechanism ts,sfsp",
        "solve TS1.xls --cases 1 --all-equilibria",
    ] {
        desk.run(&format!("{command} --json -o out.csv -o out.xlsx"))
            .rows()
            .iter()
            .for_each(|row| add_keys(row, &mut names));
        names.extend(desk.text("out.csv").lines().next().unwrap().split(',').map(Into::into));
        let book = Cells::read(&desk.path("out.xlsx")).0;
        for sheet in [
            "Summary",
            "Firms",
            "Dispatch",
            "Plants",
            "Mixes",
            "Outcomes",
            "Trace",
            "Cycles",
            "Equilibria",
            "Buses",
            "Lines",
        ] {
            let headers = book.get(sheet).into_iter().flatten().filter(|((row, _), _)| *row == 0);
            names.extend(headers.map(|(_, header)| header.to_string()));
        }
    }
    let (results, files) = (page("results.md"), page("files.md"));
    let mut documented: BTreeSet<_> = spans(&results).collect();
    // The inputs of a firm are on the page of files, and a sweep's parameters on that of sweeps.
    let is_input = |span: &&str| FIRM_INPUTS.iter().any(|input| input.symbol == *span);
    documented.extend(spans(&files).filter(is_input));
    let sweeps = page("sweeps.md");
    documented.extend(spans(&sweeps).filter(|span| *span == "elasticity"));
    let is_documented = |name: &&String| {
        let unnumbered = name.trim_end_matches(|sign: char| sign.is_ascii_digit() || sign == '_');
        documented.contains(name.as_str()) || documented.contains(unnumbered)
    };
    let missing: BTreeSet<_> = names.iter().filter(|name| !is_documented(name)).collect();
    assert!(missing.is_empty(), "not in the manual: {missing:?}");

    // In a table of keys, every cell but the last names keys or columns.
    let tables = results.split("\n\n").filter(|block| block.starts_with("| Key |"));
    let cells = tables.flat_map(str::lines).filter_map(|row| Some(row.rsplit_once(" | ")?.0));
    let listed: Vec<_> = cells.flat_map(spans).collect();
    assert!(listed.len() > 100, "{listed:?}");
    let unknown: Vec<_> =
        listed.iter().filter(|key| !names.iter().any(|own| own == *key)).collect();
    assert!(unknown.is_empty(), "in no result: {unknown:?}");
}
