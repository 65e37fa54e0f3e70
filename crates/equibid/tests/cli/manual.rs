//! The commands that the manual shows, and the help.

use equibid_testkit::reference::root;

use serde_json::Value;

use crate::support::{Cells, Desk};

/// A line's words, without the bounds on regret, whose digits are rounding.
fn words(line: &str) -> Vec<&str> {
    line.split_whitespace()
        .filter(|word| !(word.contains("e-") && word.parse::<f64>().is_ok()))
        .collect()
}

#[test]
fn the_readme_and_the_studies_show_what_their_commands_print() {
    for page in ["README.md", "docs/first-study.md", "docs/fleet-study.md", "docs/network-study.md"]
    {
        let desk = Desk::new();
        let text = std::fs::read_to_string(root().join(page)).unwrap();
        std::fs::create_dir_all(desk.path("data/reference")).unwrap();
        desk.put(
            "data/reference/TS1.xls",
            std::fs::read(root().join("data/reference/TS1.xls")).unwrap(),
        );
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

#[test]
fn every_command_has_examples_and_completions_and_every_flag_is_in_the_manual() {
    let desk = Desk::new();
    let manual = std::fs::read_to_string(root().join("docs/commands.md")).unwrap();
    let scripts = ["bash", "zsh", "fish", "powershell"]
        .map(|shell| desk.run(&format!("completions {shell}")).out);
    for command in
        ["solve", "check", "compare", "sweep", "import", "export", "example", "completions"]
    {
        let help = desk.run(&format!("{command} --help")).out;
        assert!(
            help.contains(&format!("Examples:\n  equibid {command}"))
                && scripts.iter().all(|script| script.contains(command))
        );
        for flag in help
            .split_whitespace()
            .filter(|word| word.starts_with("--") && !["--help", "--output"].contains(word))
        {
            assert!(manual.contains(flag.trim_end_matches([',', '.'])), "{flag}");
        }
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
fn every_key_and_column_is_in_the_manual() {
    let pages = std::fs::read_dir(root().join("docs"))
        .unwrap()
        .map(|page| std::fs::read_to_string(page.unwrap().path()));
    let manual: String = pages.flatten().collect();
    let desk = Desk::with(&["TS1.xls"]);
    desk.put("cycles.jsonl", std::fs::read(root().join("data/hard/cycles-2x2.jsonl")).unwrap());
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
    names.retain(|name| {
        let stem = name.trim_end_matches(|sign: char| sign.is_ascii_digit() || sign == '_');
        [name, stem].iter().all(|word| {
            !manual.contains(&format!("`{word}`")) && !manual.contains(&format!(".{word}`"))
        })
    });
    names.sort();
    names.dedup();
    assert_eq!(names, [""; 0]);
}
