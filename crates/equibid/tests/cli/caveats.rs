//! Every output says how exact a result is, and marks the prices of one that is not proven.

use crate::support::{Cells, Desk, number};

const SOLVE: &str = "solve two-towns-20.json";

fn towns() -> Desk {
    Desk::with_data("hard/two-towns-20.json")
}

#[test]
fn single_offers_within_a_loose_tolerance_are_approximate_and_flag_their_ranking() {
    let desk = towns();
    let command = format!("{SOLVE} --mechanism ts,sfsp --mixed-tolerance 0.1");
    let shares = desk.run(&format!("{command} --json")).rows().into_iter().map(|row| {
        assert_eq!(row["status"], "mixed-equilibrium");
        let firms = row["firms"].as_array().unwrap();
        let firm = firms.iter().find(|firm| firm["regret"] == row["regret"]).unwrap();
        number(&firm["regret"]) / number(&firm["profit"])
    });
    let share =
        format!("up to {:.1}% of that firm's own profit", 100.0 * shares.fold(0.0, f64::max));
    let ran = desk.run(&format!("{command} -o out.html"));
    let page = desk.text("out.html").replace("&#x27;", "'");
    let (page, _) = page.split_once("<h2>Terms").unwrap();
    for told in [&(ran.out + &ran.err), page] {
        for words in
            ["The tolerance is 1e-1", &share, "2 results are approximate", "looser than 1e-6"]
        {
            assert!(told.contains(words), "{words}: {told}");
        }
        let rest = told.replace("mixed-equilibrium (approximate)", "");
        assert!(!rest.contains("random") && !rest.to_lowercase().contains("mix"), "{rest}");
    }
}

#[test]
fn a_ranking_at_the_default_tolerance_is_not_flagged() {
    let desk = Desk::new();
    desk.run("example duopoly -o a.json");
    let out = desk.run("solve a.json --mechanism ts,sfsp").out;
    assert!(out.contains("The tolerance is 1e-8") && !out.contains("looser") && !out.contains('*'));
}

#[test]
fn a_resumed_sweep_tells_mixes_from_approximate_results() {
    let desk = towns();
    let command = "sweep two-towns-20.json --vary Z=0.5,0.51,0.52 --mixed-tolerance";
    for (tolerance, is_approximate) in [(0.1, true), (1e-3, false)] {
        let whole = desk.run(&format!("{command} {tolerance} -o all.csv -o all.jsonl")).out;
        let (_, conclusion) = whole.rsplit_once("\n\n").unwrap();
        assert_eq!(conclusion.contains("approximate"), is_approximate, "{whole}");
        for (format, lines) in [("csv", 3), ("jsonl", 2)] {
            let (text, name) = (desk.text(&format!("all.{format}")), format!("half.{format}"));
            desk.put(&name, text.split_inclusive('\n').take(lines).collect::<String>());
            let resumed = desk.run(&format!("{command} {tolerance} --resume -o {name}"));
            assert!(resumed.err.contains("after 2 of") && resumed.out.ends_with(conclusion));
        }
    }
}

#[test]
fn unproven_prices_are_marked_on_the_screen_in_the_report_and_in_the_workbook() {
    let desk = towns();
    let ran = desk.run(&format!("{SOLVE} --no-mixed -o out.html -o out.xlsx"));
    assert_eq!(ran.out.lines().nth(1).unwrap().matches(" *").count(), 2, "{}", ran.out);
    assert!(ran.code == 1 && ran.out.contains("\n* No proven equilibrium"));
    let page = desk.text("out.html");
    for caption in ["Buses", "Lines", "The network", "Dispatch"] {
        assert!(page.contains(&format!(">{caption} (no proven equilibrium)<")), "{caption}");
    }
    assert!(page.contains("<td>*") && page.contains("mean price, no proven equilibrium"));
    let book = Cells::read(&desk.path("out.xlsx")).0;
    for (sheet, rows) in [("Buses", 4), ("Lines", 2), ("Dispatch", 4)] {
        let marked = book[sheet].values().filter(|cell| **cell == "cycle");
        assert_eq!(marked.count(), rows, "{sheet}");
    }
}

#[test]
fn a_mix_that_falls_short_says_what_regret_it_has() {
    let desk = towns();
    desk.run(&format!("{SOLVE} --mixed-tolerance 1e-3 -o loose.jsonl"));
    let ran = desk.run("check loose.jsonl --mixed-tolerance 1e-12");
    for words in ["The mix that is shown is no proven equilibrium", "a tolerance of 1e-12"] {
        assert!(ran.err.contains(words), "{}", ran.err);
    }
}
