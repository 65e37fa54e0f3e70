//! Robust equilibria, and the rankings and conclusions that rest on them.

use equibid::{Case, Entry, Mechanism, Offer, Settings, Shard, Sweep, Task, plan::Plan};
use equibid_study::keys::{Node, tree};
use equibid_testkit::assert_near;

use crate::support::{Desk, number};

/// The dearer firm runs only when demand is high, and the ranking depends on the equilibrium.
const UNLIKE: &str =
    "mechanism,Z,alpha1,alpha2,beta,delta,b,theta,Y1,Y2\nts,1,40,88,1,0.5,1,0.5,100,150\n";

fn desk() -> Desk {
    let desk = Desk::new();
    desk.put("case.csv", UNLIKE);
    desk
}

#[test]
fn the_peaker_has_one_robust_welfare_from_any_start_and_in_any_order() {
    let mut settings = Settings::default();
    settings.robust = true;
    let welfare = |case: &Case| {
        let solution = equibid::solve(case, &settings).unwrap();
        assert!(solution.status.is_proven() && solution.robust == Some(true));
        solution.outcome.welfare()
    };
    // Under ts the trembling market has only a mixed equilibrium, and the result must say so.
    let under_ts = equibid::example("case-rows").unwrap().cases().remove(2);
    assert_eq!(equibid::solve(&under_ts, &settings).unwrap().robust, Some(false));
    for mechanism in [Mechanism::TwoSettlementSpot, Mechanism::Stochastic] {
        let case = equibid::example("case-rows").unwrap().cases().remove(2).under(mechanism);
        assert_eq!(case.name.as_deref(), Some("with a peaker"));
        // Under sfsp the slope is the operator's, and no start.
        let slope = if mechanism == Mechanism::Stochastic { 0.5 } else { 3.0 };
        let starts = [90.0, 5.0, 30.0].map(|intercept| Offer::new(intercept, slope, 2.0));
        let elsewhere = case.clone().with_offers(&starts);
        let mut reversed = elsewhere.clone();
        reversed.firms.reverse();
        for other in [elsewhere, reversed] {
            assert_near!(welfare(&other), welfare(&case), 1e-9);
        }
    }
}

#[test]
fn a_ranking_that_depends_gets_the_ranking_of_a_robust_run() {
    let desk = desk();
    let ordinary = desk.run("solve case.csv --mechanism ts,sfsp --json -o out.csv").rows();
    let robust = desk.run("solve case.csv --mechanism ts,sfsp --robust --json").rows();
    let (versus, under_flag) = (&ordinary[1]["versus"], &robust[1]["versus"]);
    assert!(ordinary[0].get("robust").is_none() && robust.iter().all(|row| row["robust"] == true));
    assert!(versus["ranking"] == "depends" && under_flag["ranking"] != "depends");
    assert_eq!(versus["robust_ranking"], under_flag["ranking"]);
    assert_eq!(versus["robust_welfare_range"], under_flag["welfare_range"]);
    assert!(under_flag["robust"] == true && under_flag.get("robust_ranking").is_none());
    assert!(desk.text("out.csv").contains("robust_ranking,robust_welfare_gain_low"));
    let out = desk.run("solve case.csv --mechanism ts,sfsp").out;
    let first = out.find("By the robust equilibria").expect(&out);
    assert!(out[first..].contains("Other equilibria disagree"), "{out}");
}

#[test]
fn a_ranking_without_a_robust_equilibrium_does_not_pass_for_a_robust_one() {
    let desk = Desk::with_data("hard/ts-linear-20-40.json");
    let command = "sweep ts-linear-20-40.json --vary b=1 --mechanism ts,sfsp --robust --mixed";
    let rows = desk.run(&format!("{command} --json")).rows();
    assert!(rows[0]["status"] == "mixed-equilibrium" && rows[0]["robust"] == false);
    assert_eq!(rows[1]["versus"]["robust"], false);
    let ran = desk.run(command);
    assert!(ran.out.contains("There is no robust ranking"), "{}", ran.out);
    assert!(ran.err.contains("No robust equilibrium was found"), "{}", ran.err);
}

#[test]
fn check_says_whether_offers_are_robust() {
    let desk = desk();
    desk.run("solve case.csv --mechanism sfsp --robust -o out.jsonl -o out.csv -o out.xlsx");
    for file in ["out.jsonl", "out.csv", "out.xlsx"] {
        let ran = desk.run(&format!("check {file} --robust --json"));
        assert!(ran.rows()[0]["robust"] == true && !ran.err.contains("not read"), "{}", ran.err);
    }
    assert_eq!(desk.run("check case.csv --robust --json").rows()[0]["robust"], false);

    let robust = number(&desk.run("check out.jsonl --json").rows()[0]["welfare"]);
    let mut ranged = desk.run("solve case.csv --mechanism sfsp --range --json").rows().remove(0);
    let gap = |other: &&serde_json::Value| (number(&other["welfare"]) - robust).abs() as u64;
    let furthest = ranged["equilibria"].as_array().unwrap().iter().max_by_key(gap).unwrap();
    ranged["firms"] = furthest["firms"].clone();
    desk.put("other.json", ranged.to_string());
    let ran = desk.run("check other.json --robust --json");
    assert!(ran.rows()[0]["status"] == "equilibrium" && ran.rows()[0]["robust"] == false);
    assert!(ran.err.contains("would regret its offer"), "{}", ran.err);
}

#[test]
fn no_option_is_ignored_beside_robust() {
    let desk = desk();
    for (flag, word) in
        [("--engine big-m", "big-m"), ("--method plain", "plain"), ("--trace", "trace")]
    {
        desk.run(&format!("solve case.csv --robust {flag}")).assert_refused(&["robust", word]);
    }
    let row = &desk.run("solve case.csv --robust --no-range --cross-check --json").rows()[0];
    assert!(row["robust"] == true && row.get("equilibria").is_none());
    assert_eq!(row["cross_check"]["disagreements"], serde_json::json!([]));
    desk.run("sweep case.csv --vary b=1,2 -o out.csv");
    assert_eq!(desk.run("sweep case.csv --vary b=1,2 --robust --resume -o out.csv").code, 2);
}

#[test]
fn compare_names_the_regretted_offer_of_each_equilibrium_that_is_not_robust() {
    let desk = Desk::with(&["TS1.xls", "SFSP.xls"]);
    let rows =
        ["TS1", "SFSP"].map(|name| desk.run(&format!("compare {name}.xls --robust --json")).rows());
    for row in rows.iter().flatten() {
        let robust = row["recorded"]["robust"].as_bool();
        match row["verdict"].as_str().unwrap() {
            "match" | "same-outcome" if row["robust"] == true => assert_eq!(robust, Some(true)),
            "not-an-equilibrium" => assert_eq!(robust, None),
            _ => assert!(robust.is_some()),
        }
        assert_eq!(
            row["warnings"].to_string().contains("would rather offer"),
            robust == Some(false)
        );
    }
    assert!(rows.iter().flatten().any(|row| row["recorded"]["robust"] == false));
}

#[test]
fn a_map_rules_the_cells_where_other_equilibria_disagree() {
    let desk = desk();
    let command = "sweep case.csv --mechanism ts,sfsp --vary alpha2=50,88 b=1,2 -o map.html";
    desk.run(command);
    assert!(desk.text("map.html").contains(">other equilibria disagree<"));
    desk.run(&format!("{command} --robust"));
    assert!(!desk.text("map.html").contains(">other equilibria disagree<"));
}

#[test]
fn a_stored_sweep_keeps_its_robust_values_and_its_conclusion() {
    let case = equibid::read(desk().path("case.csv"), &Default::default()).unwrap().remove(0).case;
    for robust in [false, true] {
        let mut settings = Settings::default();
        settings.mechanisms = vec![Mechanism::TwoSettlement, Mechanism::Stochastic];
        settings.robust = robust;
        let sweep = Sweep::new(vec!["b=0.5,1,3".parse().unwrap()]).unwrap();
        let points = sweep.entries(vec![Entry::new(1, case.clone().unwrap())], Shard::default());
        let records = equibid::run(Task::Solve, points, &settings).unwrap();
        let plan = Plan { sweep: Some(sweep), ..Plan::new(Task::Solve, Settings::default()) };
        let recall = |record| plan.recall(&Node::Object(tree::with_path(record)).line()).unwrap();
        let recalled: Vec<_> = records.iter().map(recall).collect();
        for (new, old) in recalled.iter().zip(&records) {
            assert_eq!(equibid::to_json(new), equibid::to_json(old));
        }
        let conclusion = equibid::conclusion(&records);
        assert!(conclusion.concat().contains("robust equilibria"), "{conclusion:?}");
        assert_eq!(equibid::conclusion(&recalled), conclusion);
    }
}

#[test]
fn a_series_whose_periods_all_depend_has_the_totals_of_a_robust_run() {
    let desk = Desk::new();
    desk.put("plants.csv", "owner,name,alpha,beta,capacity\nA,a,40,1,500\nB,b,88,1,500\n");
    desk.put("load.csv", "period,load,actual\n1,30,10\n2,35,55\n3,45,25\n4,50,70\n");
    desk.run("import plants.csv --load load.csv --delta 0.5 --b 1 --elasticity 2 -o study.xlsx");
    let [ordinary, robust] = ["", "--robust"]
        .map(|flag| desk.run(&format!("solve study.xlsx --mechanism ts,sfsp {flag}")).out);
    let totals = robust.lines().find(|line| line.starts_with("Over all 4 periods")).expect(&robust);
    let expected = format!("{totals}\nThat takes the robust equilibria in the 4 (100%) of them");
    assert!(ordinary.contains(&expected), "{ordinary}{robust}");
}
