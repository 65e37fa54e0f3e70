//! Ranges of equilibria, mixed equilibria, and what is concluded from them.

use equibid_testkit::assert_near;

use crate::support::{Desk, number};

const UNLIKE: &str =
    "mechanism,Z,alpha1,alpha2,beta,delta,b,theta,Y1,Y2\nts,1,40,88,1,0.5,1,0.5,100,150\n";

#[test]
fn a_ranking_that_flips_with_the_equilibrium_is_said_to_depend() {
    let desk = Desk::new();
    desk.put("case.csv", UNLIKE);
    let ranged = desk.run("solve case.csv --mechanism ts,sfsp --json").rows();
    let alone = desk.run("solve case.csv --mechanism ts,sfsp --no-range --json").rows();
    let ends = |row: usize, end: usize| number(&ranged[row]["ranges"]["welfare"][end]);
    let versus = &ranged[1]["versus"];
    assert_eq!(versus["ranking"], "depends");
    assert_eq!(
        [0, 1].map(|end| number(&versus["welfare_range"][end])),
        [ends(1, 0) - ends(0, 1), ends(1, 1) - ends(0, 0)]
    );
    assert!(ranged.iter().zip(&alone).all(|(with, without)| {
        ["rep", "firms", "welfare"].iter().all(|key| with[key] == without[key])
    }));
    assert!(
        desk.run("solve case.csv --mechanism ts,sfsp").out.contains("depends on the equilibrium")
    );
    assert!(
        desk.run("solve case.csv --mechanism ts,sfsp --no-range")
            .out
            .contains("Others may rank them differently; --range seeks those.")
    );
    assert!(
        desk.run("solve case.csv --mechanism sfsp --range --json").rows()[0]["equilibria"]
            .as_array()
            .unwrap()
            .len()
            > 1
    );
}

#[test]
fn beside_a_file_a_sweep_fits_one_screen_with_its_conclusion_last() {
    let desk = Desk::new();
    desk.put("case.csv", UNLIKE);
    let ran = desk.run("sweep case.csv --mechanism ts,sfsp --vary alpha2=40:100:61 -o out.csv");
    assert!(ran.out.lines().count() + ran.err.lines().count() <= 24, "{}{}", ran.out, ran.err);
    assert!(ran.err.contains("of this kind): case 1, alpha2 = "), "{}", ran.err);
    assert!(
        ran.out.lines().nth_back(3).unwrap().contains("depends on the equilibrium for alpha2"),
        "{}",
        ran.out
    );
    let whole = desk.run("sweep case.csv --mechanism ts,sfsp --vary alpha2=40:100:61").out;
    assert_eq!(whole.lines().filter(|line| line.contains("  equilibrium  ")).count(), 122);
}

#[test]
fn a_mixed_equilibrium_is_sought_on_request_and_proven_again_from_every_format() {
    let desk = Desk::with_data("hard/ts-linear-20-40.json");
    let failed = desk.run("solve ts-linear-20-40.json");
    assert!(failed.code == 1 && failed.err.contains("--mixed"), "{}", failed.err);
    let ran =
        desk.run("solve ts-linear-20-40.json --mixed --json -o out.xlsx -o out.csv -o out.jsonl");
    let result = &ran.rows()[0];
    assert_eq!((ran.code, &*ran.column("status")[0]), (0, "mixed-equilibrium"));
    assert!(number(&result["regret"]) <= 1e-6 * number(&result["first_best_welfare"]));
    for firm in result["firms"].as_array().unwrap() {
        assert_near!(
            firm["mix"]
                .as_array()
                .unwrap()
                .iter()
                .map(|chance| number(&chance["probability"]))
                .sum::<f64>(),
            1.0,
            1e-9
        );
    }
    for file in ["out.xlsx", "out.csv", "out.jsonl"] {
        let again = desk.run(&format!("check {file} --json"));
        assert_eq!(
            (again.code, &*again.column("status")[0]),
            (0, "mixed-equilibrium"),
            "{file}: {}",
            again.err
        );
        assert_near!(number(&again.rows()[0]["welfare"]), number(&result["welfare"]), 1e-6);
    }
    let mut forged = result.clone();
    for chance in forged["firms"][0]["mix"].as_array_mut().unwrap() {
        chance["a"] = (number(&chance["a"]) + 1.0).into();
    }
    desk.put("forged.json", forged.to_string());
    assert_eq!(desk.run("check forged.json --json").column("status"), ["not-an-equilibrium"]);
    assert!(desk.run("solve ts-linear-20-40.json --mixed").out.contains("% of the time"));
}
