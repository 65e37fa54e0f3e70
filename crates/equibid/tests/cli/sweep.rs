use equibid::{Firm, Scenario};

use crate::support::{Desk, number};

fn desk() -> Desk {
    let desk = Desk::new();
    desk.run("example case-rows -o cases.csv");
    desk
}

#[test]
fn points_come_in_grid_order_and_each_is_what_solve_gives() {
    let desk = desk();
    let rows = desk.run("sweep cases.csv --cases 3 --mechanism ts,sfsp --vary theta1=0.1,0.65 alpha2=40:50:3 --vary b=0.3 --json").rows();
    let places: Vec<_> = rows
        .iter()
        .step_by(2)
        .map(|row| [&row["point"], &row["varied"]["theta1"], &row["varied"]["alpha2"]].map(number))
        .collect();
    assert_eq!(
        places,
        [
            [1.0, 0.1, 40.0],
            [2.0, 0.1, 45.0],
            [3.0, 0.1, 50.0],
            [4.0, 0.65, 40.0],
            [5.0, 0.65, 45.0],
            [6.0, 0.65, 50.0]
        ]
    );

    let mut case = equibid::example("case-rows").unwrap().cases().remove(2);
    case.scenarios =
        vec![Scenario::new(0.65, 90.0), Scenario::new(0.25, 125.0), Scenario::new(0.1, 170.0)];
    case.firms = case.firms.into_iter().map(|firm: Firm| firm.with_slope(0.3)).collect();
    case.firms[1].linear_cost = 50.0;
    equibid::write_cases(desk.path("alone.json"), &[case]).unwrap();
    for (alone, swept) in
        desk.run("solve alone.json --mechanism ts,sfsp --json").rows().iter().zip(&rows[10..])
    {
        assert!(
            alone
                .as_object()
                .unwrap()
                .iter()
                .all(|(key, value)| key == "case" || swept[key] == *value),
            "{alone}\n{swept}"
        );
    }
    assert_eq!(
        number(&rows[11]["versus"]["welfare"]),
        number(&rows[11]["welfare"]) - number(&rows[10]["welfare"])
    );
}

#[test]
fn firms_are_copies_of_the_first_and_a_bad_point_spoils_no_other() {
    let desk = desk();
    let ran =
        desk.run("sweep cases.csv --cases 2 --vary Z=0,1 beta3=2 firms=3:4:2 --json -o out.csv");
    assert_eq!(ran.column("status"), ["invalid", "invalid", "equilibrium", "equilibrium"]);
    assert!(
        ran.code == 2 && ran.err.contains("with Z = 0, beta3 = 2, firms = 3, Z is 0"),
        "{}",
        ran.err
    );
    let betas: Vec<_> = ran.rows()[3]["firms"]
        .as_array()
        .unwrap()
        .iter()
        .map(|firm| [&firm["alpha"], &firm["beta"]].map(number))
        .collect();
    assert_eq!(betas, [[40.0, 1.0], [40.0, 1.0], [40.0, 2.0], [40.0, 1.0]]);
    assert!(desk.text("out.csv").starts_with("case,name,point,Z,beta3,firms,mechanism,status,"));
    for (vary, words) in [
        ("gamma=1", "cannot be varied"),
        ("alpha9=1", "no case has alpha9"),
        ("Z=1:2", "LOW:HIGH:COUNT"),
        ("Z=1 z=2", "twice"),
        ("firms=1.5", "whole"),
        ("Z=1:2:0", "no values"),
    ] {
        desk.run(&format!("sweep cases.csv --vary {vary}")).assert_refused(&[words]);
    }
}

const SWEEP: &str =
    "sweep cases.csv --cases 1,2 --mechanism ts,ts-spot --vary alpha2=30:60:50 Z=0.5:2:13";

#[test]
fn shards_add_up_to_the_whole() {
    let desk = desk();
    desk.run(&format!("{SWEEP} -o whole.csv -o whole.jsonl"));
    let mut csv = String::new();
    let mut lines = String::new();
    for shard in 1..=7 {
        desk.run(&format!("{SWEEP} --shard {shard}/7 -o part.csv -o part.jsonl"));
        csv.extend(desk.text("part.csv").split_inclusive('\n').skip(usize::from(shard > 1)));
        lines += &desk.text("part.jsonl");
    }
    assert!(
        csv == desk.text("whole.csv")
            && lines == desk.text("whole.jsonl")
            && lines.lines().count() == 2600
    );
    desk.run(&format!("{SWEEP} --shard 1/7 -o part.csv --resume"))
        .assert_refused(&["another shard"]);
    desk.run(&format!("{SWEEP} --shard 0/7")).assert_refused(&["K from 1 to N"]);
}

#[cfg(unix)]
#[test]
fn an_interrupted_or_killed_sweep_resumes_to_the_whole() {
    let desk = desk();
    desk.run(&format!("{SWEEP} -o whole.csv -o whole.jsonl"));
    for signal in ["-INT", "-KILL"] {
        let line = format!("{SWEEP} -o out{signal}.csv -o out{signal}.jsonl");
        assert_ne!(desk.interrupt(&format!("{line} --json"), signal), Some(0));
        desk.run(&format!("{line} --resume --tolerance 1e-7"))
            .assert_refused(&["cannot be resumed"]);
        if signal == "-KILL" {
            desk.run(&line).assert_refused(&["--resume"]);
        }
        for _ in 0..2 {
            let resumed = desk.run(&format!("{line} --resume"));
            assert!(resumed.code == 0 && !resumed.err.contains("after 0 of"), "{}", resumed.err);
            assert!(
                ["csv", "jsonl"].iter().all(|format| desk.text(&format!("out{signal}.{format}"))
                    == desk.text(&format!("whole.{format}")))
            );
        }
    }
    assert!(!desk.path("out-KILL.csv.partial").exists());
}

#[test]
fn the_conclusion_is_on_the_screen_beside_a_workbook() {
    let ran =
        desk().run("sweep cases.csv --cases 1 --mechanism ts,sfsp --vary b=1,2,3 -o out.xlsx");
    let words = "stochastic settlement gives higher welfare for b below 2.18614.";
    assert!(ran.out.contains(words), "{}", ran.out);
}
