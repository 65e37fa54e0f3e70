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
            && out.lines().any(|line| line.contains("  robust  ") && line.contains("4291.0")),
        "{out}"
    );
    let sentence = out.lines().find(|line| line.starts_with("In the robust")).unwrap();
    assert!(desk.run(&format!("{command} -o out.html")).out.contains(sentence));
    assert!(desk.text("out.html").contains(sentence));
}
