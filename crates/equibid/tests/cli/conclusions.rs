//! A conclusion claims only what was tried, and shows the figures that it rests on.

use crate::support::{Desk, number};

const DUOPOLY: &str = "alpha1,alpha2,beta,delta,Z,theta,Y1,Y2,b\n40,55,1,0.5,1,0.5,100,150,1\n";

/// The numbers in the line that holds these words.
fn numbers_in(out: &str, words: &str) -> Vec<f64> {
    let line = out.lines().find(|line| line.contains(words)).expect(out);
    line.split(' ').filter_map(|word| word.trim_end_matches([',', '.']).parse().ok()).collect()
}

#[test]
fn a_coarse_grid_finds_a_ranking_that_comes_and_goes_between_two_points() {
    let desk = Desk::new();
    desk.put("case.csv", DUOPOLY);
    let command = "sweep case.csv --mechanism ts,sfsp --robust --vary alpha2=";
    let out = desk.run(&format!("{command}40:100:7")).out;
    let ends = numbers_in(&out, "Among the values tried, stochastic settlement gives");
    for end in [75.79, 79.42] {
        assert!(ends.iter().any(|own| (own - end).abs() < 0.005), "{out}");
    }
    let rows = desk.run(&format!("{command}75.7,75.9,79.3,79.5 --json")).rows();
    let is_higher = |row: usize| rows[row]["versus"]["ranking"] == "higher";
    assert_eq!([1, 3, 5, 7].map(is_higher), [false, true, true, false]);
    // Each of the six steps is cut into 32.
    let [count, from, to, gap] = numbers_in(&out, "That rests on")[..] else { panic!("{out}") };
    assert!(count > 193.0 && (from, to, gap) == (40.0, 100.0, 0.313), "{out}");
}

#[test]
fn a_larger_market_gets_a_coarser_look_and_a_map_counts_its_points() {
    let desk = Desk::new();
    let firms: Vec<_> = (1..=10).map(|firm| format!("alpha{firm}")).collect();
    let costs = ["40"; 10].join(",");
    let header = "beta,delta,Z,theta,Y1,Y2,b";
    desk.put("ten.csv", format!("{},{header}\n{costs},1,0.5,1,0.5,100,150,1\n", firms.join(",")));
    let out = desk.run("sweep ten.csv --mechanism ts,sfsp --no-range --vary b=0.1,0.5").out;
    assert_eq!(numbers_in(&out, "That rests on"), [17.0, 0.1, 0.5, 0.025], "{out}");
    desk.put("case.csv", DUOPOLY);
    let out = desk.run("sweep case.csv --mechanism ts,sfsp --vary b=0.5,1 Z=1,2").out;
    assert!(
        out.contains("3 of the 4 points") && out.contains("Between them the ranking may"),
        "{out}"
    );
}

#[test]
fn a_sweep_over_the_rating_changes_its_ranking_where_one_over_the_limit_does() {
    let desk = Desk::new();
    let mut case = equibid::example("two-towns").unwrap().cases().remove(0);
    case.lines[0].limit = Some(100.0);
    equibid::write_cases(desk.path("towns.json"), &[case]).unwrap();
    let trials = |axis: &str| {
        let mut settings = equibid::Settings::default();
        settings.mechanisms = ["ts", "sfsp"].map(|name| name.parse().unwrap()).to_vec();
        settings.range = Some(false);
        let cases = equibid::read(desk.path("towns.json"), &Default::default()).unwrap();
        let sweep = equibid::Sweep::new(vec![axis.parse().unwrap()]).unwrap();
        let points = sweep.entries(cases, Default::default());
        let last = equibid::run(equibid::Task::Solve, points, &settings).unwrap().pop().unwrap();
        last.result.unwrap().trials.iter().map(|trial| trial.ranking).collect::<Vec<_>>()
    };
    let of_limit = trials("limit1=400,16");
    assert!(of_limit.iter().any(|ranking| *ranking != of_limit[0]), "{of_limit:?}");
    assert_eq!(trials("rating=4,0.16"), of_limit);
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
