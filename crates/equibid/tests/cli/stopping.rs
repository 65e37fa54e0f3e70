//! Signals, limits and full disks.

use std::{
    io::{BufRead, BufReader, Read},
    process::{Child, Command, Stdio},
};

use equibid::{Case, Firm, Mechanism, Scenario};

use crate::support::{Desk, number};

/// Starts the command from a shell, after `prelude`.
fn start(desk: &Desk, prelude: &str, arguments: &str) -> Child {
    let line = format!("{prelude} exec {} {arguments}", env!("CARGO_BIN_EXE_equibid"));
    let mut shell = Command::new("sh");
    shell.args(["-c", &line]).current_dir(desk.path(""));
    shell.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn signal(child: &Child, names: &[&str]) {
    let line: String = names.iter().map(|name| format!("kill -{name} {};", child.id())).collect();
    Command::new("sh").args(["-c", &line]).status().unwrap();
}

fn drafts(desk: &Desk) -> usize {
    let names = desk.path("").read_dir().unwrap().map(|entry| entry.unwrap().file_name());
    names.filter(|name| name.to_string_lossy().starts_with(".equibid")).count()
}

/// Signals a `solve` in the middle of its first case.
fn assert_stops(desk: &Desk, arguments: &str, signals: &[&str]) {
    let mut child = start(desk, "", &format!("solve {arguments} -o out.jsonl"));
    while drafts(desk) == 0 {
        std::thread::yield_now();
    }
    std::thread::sleep(std::time::Duration::from_millis(300));
    signal(&child, signals);
    let mut said = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(said.any(|line| line.unwrap().starts_with("Stopping")));
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert!(desk.text("out.jsonl").contains("partial") && drafts(desk) == 0);
}

/// Each of these runs would take hours, were it not stopped inside its one long case.
#[test]
fn a_signal_ends_one_long_case_and_a_repeated_sigterm_loses_nothing() {
    for (file, flags, signals) in [
        (
            "inputs/thousand-firms.csv",
            "--cases 4 --method plain --precision 0 --max-rep 99999999",
            &["INT"][..],
        ),
        (
            "hard/big-m-4x32.json",
            "--engine big-m --time-limit 9999 --starts 999",
            &["TERM", "TERM"],
        ),
    ] {
        let name = file.rsplit('/').next().unwrap();
        assert_stops(&Desk::with_data(file), &format!("{name} {flags}"), signals);
    }
}

#[test]
fn ctrl_c_ends_the_search_for_all_equilibria() {
    let demand = (0..256).map(|k| Scenario::new(1.0 / 256.0, 40.0 + f64::from(k))).collect();
    let firms = vec![Firm::new(40.0, 1.0, 0.5), Firm::new(60.0, 1.0, 0.5)];
    let desk = Desk::new();
    let case = Case::new(Mechanism::TwoSettlement, 1.0, demand, firms);
    equibid::write_cases(desk.path("a.json"), &[case]).unwrap();
    assert_stops(
        &desk,
        "a.json --all-equilibria --effort 1000 --method plain --max-rep 4",
        &["INT"],
    );
}

#[test]
fn a_hang_up_stops_the_run_unless_it_is_to_be_ignored() {
    // The tests may themselves run under nohup. A child inherits that, but not a handler.
    signal_hook::flag::register(signal_hook::consts::SIGHUP, std::sync::Arc::default()).unwrap();
    let desk = Desk::new();
    desk.run("example duopoly -o a.json");
    for (prelude, code) in [("", 130), ("trap '' HUP;", 0)] {
        let mut child =
            start(&desk, prelude, "sweep a.json --mechanism sfsp --vary Z=1:2:5000 --json");
        let mut out = child.stdout.take().unwrap();
        // The pipe fills and holds the command up, so it cannot finish before the signal.
        out.read_exact(&mut [0; 1000]).unwrap();
        signal(&child, &["HUP"]);
        std::io::copy(&mut out, &mut std::io::sink()).unwrap();
        assert_eq!(child.wait().unwrap().code(), Some(code));
    }
}

#[test]
fn a_full_disk_is_an_error_and_the_other_outputs_survive() {
    let desk = Desk::new();
    desk.run("example duopoly -o a.json");
    desk.put("out.xlsx", "last week's");
    let arguments = "sweep a.json --mechanism sfsp --vary Z=1:2:1000 -o out.xlsx -o out.csv";
    let ran = start(&desk, "ulimit -f 1800;", arguments).wait_with_output().unwrap();
    let said = String::from_utf8(ran.stderr).unwrap();
    assert!(
        said.contains("error: out.xlsx: it cannot be written") && !said.contains("panicked"),
        "{said}"
    );
    assert_eq!((ran.status.code(), desk.text("out.csv").lines().count()), (Some(2), 1001));
    assert_eq!((&*desk.text("out.xlsx"), drafts(&desk)), ("last week's", 0));
}

#[test]
fn an_output_that_is_a_link_is_followed_to_another_file_system() {
    let desk = Desk::new();
    desk.run("example duopoly -o a.json");
    let elsewhere = tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir()).unwrap();
    for (command, name) in [("solve a.json", "r.xlsx"), ("sweep a.json --vary Z=1,2", "r.csv")] {
        std::os::unix::fs::symlink(elsewhere.path().join(name), desk.path(name)).unwrap();
        for _ in 0..2 {
            assert_eq!(desk.run(&format!("{command} -o {name}")).code, 0);
            assert!(desk.path(name).is_symlink() && elsewhere.path().join(name).is_file());
        }
    }
}

#[test]
fn the_time_limit_holds_in_every_stage_of_the_big_m_engine() {
    let ran = Desk::with_data("hard/big-m-4x32.json")
        .run("check big-m-4x32.json --engine big-m --time-limit 1e-6 --json");
    // No stage may have got as far as a better offer.
    for firm in ran.rows()[0]["firms"].as_array().unwrap() {
        assert_eq!(number(&firm["best_response"]["st"]), 4.0);
        assert!([number(&firm["profit"]), 0.0].contains(&number(&firm["best_response"]["profit"])));
    }
}
