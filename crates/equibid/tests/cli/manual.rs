//! The commands that the manual shows, and the help.

use equibid_testkit::reference::root;

use crate::support::Desk;

/// A line's words, without the bounds on regret, whose digits are rounding.
fn words(line: &str) -> Vec<&str> {
    line.split_whitespace()
        .filter(|word| !(word.contains("e-") && word.parse::<f64>().is_ok()))
        .collect()
}

#[test]
fn the_readme_and_the_first_study_show_what_their_commands_print() {
    for page in ["README.md", "docs/first-study.md"] {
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
    for command in ["solve", "check", "compare", "sweep", "export", "example", "completions"] {
        let help = desk.run(&format!("{command} --help")).out;
        assert!(
            help.contains(&format!("Examples:\n  equibid {command}"))
                && scripts.iter().all(|script| script.contains(command))
        );
        for flag in help
            .split_whitespace()
            .filter(|word| word.starts_with("--") && !["--help", "--output"].contains(word))
        {
            assert!(manual.contains(flag), "{flag}");
        }
    }
}
