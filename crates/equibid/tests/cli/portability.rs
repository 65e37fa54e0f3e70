//! What differs between operating systems: paths, line ends, and files that are open elsewhere.
//! `scripts/check-windows` runs these tests under Wine.

use std::{
    io::Read,
    process::{Child, Stdio},
};

use crate::support::{Cells, Desk};

/// It prints far more than a pipe holds.
const SWEEP: &str = "sweep cases.csv --mechanism sfsp --vary alpha2=30:60:400";

fn desk() -> Desk {
    let desk = Desk::new();
    assert_eq!(desk.run("example duopoly -o cases.csv").code, 0);
    desk
}

/// Starts the sweep, which a full pipe then holds up after its first results.
fn start_sweep(desk: &Desk, outputs: &str) -> Child {
    let mut command = desk.command(&format!("{SWEEP} --json {outputs}"));
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut vec![0; 1 << 17]).unwrap();
    child
}

/// Lets a sweep end, which must report an error, and returns what it said.
fn failure_of(sweep: Child) -> String {
    let output = sweep.wait_with_output().unwrap();
    let said = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(2), "{said}");
    said
}

#[test]
fn paths_may_have_spaces_other_alphabets_and_the_system_s_separator() {
    let desk = desk();
    let expected = desk.run("solve cases.csv --json").out;
    let folder = ["Мои рынки", "電力 市場"].join(std::path::MAIN_SEPARATOR_STR);
    std::fs::create_dir_all(desk.path(&folder)).unwrap();
    let inside = |name: &str| format!("{folder}{}{name}", std::path::MAIN_SEPARATOR);
    desk.put(&inside("αγορά 1.CSV"), desk.text("cases.csv"));
    let mut command = desk.command("solve");
    command.arg(inside("αγορά 1.CSV"));
    command.arg("-o").arg(inside("résultat 1.jsonl"));
    command.arg("-o").arg(desk.path(&inside("résultat 1.xlsx")));
    // The second run replaces the files of the first.
    for _ in 0..2 {
        let output = command.output().unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success() && said.contains(&inside("résultat 1.jsonl")), "{said}");
        assert_eq!(desk.text(&inside("résultat 1.jsonl")), expected);
        assert!(Cells::read(&desk.path(&inside("résultat 1.xlsx"))).0.contains_key("Summary"));
    }
}

#[test]
fn lines_may_end_in_crlf() {
    let desk = Desk::new();
    for name in ["cases.csv", "cases.tsv", "cases.json", "cases.jsonl"] {
        desk.run(&format!("example duopoly -o {name}"));
        let expected = desk.run(&format!("solve {name} --json"));
        desk.put(name, desk.text(name).replace("\r\n", "\n").replace('\n', "\r\n"));
        let ran = desk.run(&format!("solve {name} --json"));
        assert_eq!((ran.code, ran.out), (0, expected.out), "{name}");
    }
}

#[test]
fn a_sweep_that_was_ended_by_force_resumes_to_the_whole() {
    let desk = desk();
    desk.run(&format!("{SWEEP} -o whole.csv -o whole.jsonl"));
    let mut sweep = start_sweep(&desk, "-o out.csv -o out.jsonl");
    sweep.kill().unwrap();
    sweep.wait().unwrap();
    let resumed = desk.run(&format!("{SWEEP} -o out.csv -o out.jsonl --resume"));
    assert!(resumed.code == 0 && !resumed.err.contains("after 0 of"), "{}", resumed.err);
    assert!(desk.text("out.csv") == desk.text("whole.csv"));
    assert!(desk.text("out.jsonl") == desk.text("whole.jsonl"));
    assert!(!desk.path("out.csv.partial").exists());
}

#[test]
fn results_whose_name_is_taken_during_the_run_are_kept_under_a_free_one() {
    let desk = desk();
    desk.put("out (2).jsonl", "last week's results");
    let sweep = start_sweep(&desk, "-o out.jsonl -o other.jsonl");
    std::fs::create_dir(desk.path("out.jsonl")).unwrap();
    let said = failure_of(sweep);
    assert!(said.contains("the results are in out (3).jsonl"), "{said}");
    assert!(desk.text("out (3).jsonl") == desk.text("other.jsonl"));
    assert_eq!(desk.text("out (2).jsonl"), "last week's results");
}

#[cfg(windows)]
mod open_elsewhere {
    use std::{fs::File, os::windows::fs::OpenOptionsExt};

    use super::*;

    /// What the program that holds a file lets others do with it.
    const NOTHING: u32 = 0;
    const READ: u32 = 1;
    const READ_AND_WRITE: u32 = 3;

    fn hold(desk: &Desk, name: &str, shared: u32) -> File {
        File::options().read(true).share_mode(shared).open(desk.path(name)).unwrap()
    }

    #[test]
    fn an_output_is_refused_before_the_solving_starts() {
        let desk = desk();
        desk.put("out.xlsx", "last week's results");
        for shared in [NOTHING, READ, READ_AND_WRITE] {
            let _held = hold(&desk, "out.xlsx", shared);
            let ran = desk.run("solve cases.csv --json -o out.xlsx");
            ran.assert_refused(&["out.xlsx: another program", "close it"]);
            assert_eq!(ran.out, "");
        }
        assert_eq!(desk.text("out.xlsx"), "last week's results");
        assert_eq!(desk.run("solve cases.csv -o out.xlsx").code, 0);
    }

    #[test]
    fn an_output_that_is_opened_during_the_run_loses_no_results() {
        let desk = desk();
        let names = ["out.csv", "out.xlsx"];
        names.iter().for_each(|name| desk.put(name, "last week's results"));
        let sweep = start_sweep(&desk, "-o out.csv -o out.xlsx -o other.csv");
        let _held = names.map(|name| hold(&desk, name, READ));
        let said = failure_of(sweep);
        for words in ["opened it during the run", "are in out (2).csv", "are in out (2).xlsx"] {
            assert!(said.contains(words), "{said}");
        }
        assert!(desk.text("out (2).csv") == desk.text("other.csv"));
        assert_eq!(Cells::read(&desk.path("out (2).xlsx")).number("Summary", "A401"), 1.0);
        assert_eq!(names.map(|name| desk.text(name)), ["last week's results"; 2]);
    }

    #[test]
    fn a_sweep_s_draft_is_named_and_kept() {
        let desk = desk();
        let mut sweep = start_sweep(&desk, "-o out.csv");
        sweep.kill().unwrap();
        sweep.wait().unwrap();
        let draft = desk.text("out.csv.partial");
        let _held = hold(&desk, "out.csv.partial", READ);
        desk.run(&format!("{SWEEP} -o out.csv --resume"))
            .assert_refused(&["out.csv.partial open", "close it"]);
        assert!(desk.text("out.csv.partial") == draft);
    }

    #[test]
    fn an_input_is_read_unless_its_holder_forbids_that() {
        let desk = desk();
        let held = hold(&desk, "cases.csv", READ);
        assert_eq!(desk.run("solve cases.csv").code, 0);
        drop(held);
        let _held = hold(&desk, "cases.csv", NOTHING);
        desk.run("solve cases.csv").assert_refused(&["cases.csv: another program", "close it"]);
    }
}
