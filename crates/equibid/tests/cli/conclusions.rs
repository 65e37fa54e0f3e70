//! A conclusion shows the figures that it rests on.

use crate::support::{Desk, number};

/// The numbers in the line that holds these words.
fn numbers_in(out: &str, words: &str) -> Vec<f64> {
    let line = out.lines().find(|line| line.contains(words)).expect(out);
    line.split(' ').filter_map(|word| word.trim_end_matches([',', '.']).parse().ok()).collect()
}

#[test]
fn the_robust_welfare_behind_a_ranking_is_on_the_screen_and_in_the_report() {
    let desk = Desk::with_data("hard/three-equilibria.csv");
    let command = "solve three-equilibria.csv --mechanism ts,sfsp";
    let robust = number(&desk.run(&format!("{command} --robust --json")).rows()[1]["welfare"]);
    assert_eq!(robust.round(), 4291.0);
    let out = desk.run(command).out;
    let has_it = |words| numbers_in(&out, words).iter().any(|own| (own - robust).abs() < 0.01);
    assert!(
        has_it("In the robust equilibria, it is")
            && out
                .lines()
                .any(|line| line.contains("  robust equilibrium  ") && line.contains("4291.0")),
        "{out}"
    );
    let sentence = out.lines().find(|line| line.starts_with("In the robust")).unwrap();
    assert!(desk.run(&format!("{command} -o out.html")).out.contains(sentence));
    assert!(desk.text("out.html").contains(sentence));
}

#[test]
fn a_market_without_a_pure_equilibrium_is_said_to_have_only_mixed_ones() {
    let desk = Desk::with_data("hard/cycles-2x2.jsonl");
    let command = "solve cycles-2x2.jsonl --all-equilibria --cases";
    let out = desk.run(&format!("{command} 1")).out;
    assert!(out.contains("there is no pure-strategy equilibrium, so only mixed ones"), "{out}");
    let out = desk.run(&format!("{command} 1,2")).out;
    assert!(out.contains("Both cases are proven to have no pure-strategy equilibrium"), "{out}");
}

#[test]
fn a_sweep_s_proof_is_of_its_grid_whether_or_not_it_was_resumed() {
    let desk = Desk::new();
    desk.run("example duopoly -o duopoly.json");
    for (flags, words) in [
        ("b=1,1.5,3 --all-equilibria", "between the points is true of the equilibria found"),
        ("b=1,3 Z=1,2 --all-equilibria", "All 4 rankings at the points of the grid are proven"),
        ("firms=2,3,4", "1 (33.3%) with two firms of the paper's kind, use --all-equilibria."),
    ] {
        let command = format!("sweep duopoly.json --mechanism ts,sfsp --vary {flags}");
        let whole = desk.run(&format!("{command} -o whole.csv -o whole.jsonl")).out;
        let last = whole.lines().last().unwrap();
        assert!(last.contains(words), "{whole}");
        for (format, lines) in [("csv", 5), ("jsonl", 4)] {
            let text = desk.text(&format!("whole.{format}"));
            let name = format!("half.{format}");
            desk.put(&name, text.split_inclusive('\n').take(lines).collect::<String>());
            let resumed = desk.run(&format!("{command} --resume -o {name}"));
            assert!(resumed.err.contains("after 2 of"), "{}", resumed.err);
            assert_eq!(resumed.out.lines().last(), Some(last), "{flags}: {format}");
        }
    }
}
