//! Networks in results, sweeps and reports.

use equibid::{Settings, Task, plan::Plan};
use serde_json::{Value, json};

use crate::support::{Cells, Desk, number};

/// A desk with the two towns as `towns.json`, after a change.
fn towns(change: impl FnOnce(&mut Value)) -> Desk {
    let desk = Desk::new();
    let mut case = serde_json::from_str(&desk.run("example two-towns").out).unwrap();
    change(&mut case);
    desk.put("towns.json", case.to_string());
    desk
}

fn drop_network(case: &mut Value) {
    case.as_object_mut().unwrap().retain(|key, _| key != "buses" && key != "lines");
    for firm in case["firms"].as_array_mut().unwrap() {
        firm.as_object_mut().unwrap().remove("bus");
    }
}

#[track_caller]
fn assert_near(found: &Value, wanted: f64) {
    assert!((number(found) - wanted).abs() < 1e-6 * wanted.abs().max(1.0), "{found} {wanted}");
}

#[test]
fn prices_flows_and_rent_meet_the_conditions_of_clearing_in_every_format() {
    let desk = towns(|_| {});
    let ran = desk.run("solve towns.json --mechanism ts-spot,sfsp --json -o r.csv -o r.xlsx");
    assert!(ran.code == 0 && ran.err.contains("left out of OUT_WNN"), "{}", ran.err);
    let rows = ran.rows();
    for row in &rows {
        let (north, south, line) = (&row["buses"][0], &row["buses"][1], &row["lines"][0]);
        let mut rent = 0.0;
        for (s, intercept) in [110.0, 130.0].into_iter().enumerate() {
            let gap = number(&south["p"][s]) - number(&north["p"][s]);
            assert_near(&line["flow"][s], 5.0);
            assert_near(&line["shadow_price"][s], gap);
            assert_near(&north["consumption"][s], (intercept - number(&north["p"][s])) * 0.3 / 0.5);
            rent += 0.5 * gap * 5.0;
        }
        assert_near(&row["congestion_rent"], rent);
        let surpluses = number(&row["consumer_surplus"]) + number(&row["producer_profit"]);
        assert_near(&row["welfare"], surpluses + rent);
        assert_eq!(row["firms"][1]["bus"], "south");
    }
    let gain = number(&rows[1]["congestion_rent"]) - number(&rows[0]["congestion_rent"]);
    assert_near(&rows[1]["versus"]["congestion_rent"], gain);

    let book = Cells::read(&desk.path("r.xlsx"));
    assert_near(&rows[0]["buses"][1]["p"][1], book.number("Buses", "I5"));
    assert_near(&rows[1]["lines"][0]["shadow_price"][0], book.number("Lines", "L4"));
    let lines = ran.out.split("\"lines\":").nth(1).unwrap().split("}]").next().unwrap();
    assert!(desk.text("r.csv").contains(&lines.replace('"', "\"\"")));
}

#[test]
fn a_stored_result_on_a_network_comes_back_whole() {
    let desk = towns(|case| case["buses"][1]["Y"] = json!([115, 135]));
    let ran = desk.run("solve towns.json --mechanism ts,sfsp --json");
    assert_eq!(ran.rows()[1]["buses"][1]["Y"], json!([115.0, 135.0]));
    let plan = Plan::new(Task::Solve, Settings::default());
    for (line, stored) in ran.out.lines().zip(ran.rows()) {
        let recalled = equibid::to_json(&plan.recall(line).unwrap());
        let recalled: Value = serde_json::from_str(&recalled).unwrap();
        for key in ["status", "buses", "lines", "congestion_rent", "versus", "firms"] {
            assert_eq!(recalled[key], stored[key], "{key}");
        }
    }
}

#[test]
fn a_run_without_a_network_says_nothing_of_one() {
    let desk = Desk::new();
    desk.run("example fleet -o fleet.json");
    let ran = desk.run("solve fleet.json --mechanism ts,sfsp -o r.csv -o r.jsonl -o r.html");
    for text in [ran.out, desk.text("r.csv"), desk.text("r.jsonl"), desk.text("r.html")] {
        for word in ["\"bus\"", "bus1", "buses", "congestion", " bind", "cost_plus", "fixed_slope"]
        {
            assert!(!text.contains(word), "{word}");
        }
    }
}

#[test]
fn what_cannot_serve_a_network_or_a_fixed_slope_says_so() {
    for (desk, cause) in [(towns(|_| {}), "a network"), (towns(drop_network), "fixed_slope")] {
        desk.put("TS1.xls", std::fs::read(equibid_testkit::reference::path("TS1.xls")).unwrap());
        for command in [
            "solve towns.json --engine big-m",
            "check towns.json --cross-check",
            "solve towns.json --big-m 1000",
            "compare towns.json --against TS1.xls",
        ] {
            desk.run(command).assert_refused(&["cannot serve", cause]);
        }
    }
}

#[test]
fn a_sweep_sets_and_scales_limits_and_a_wide_line_is_no_line() {
    let desk = towns(|_| {});
    let [set, scaled] = ["limit1=2.5,100", "rating=0.5,20"]
        .map(|axis| desk.run(&format!("sweep towns.json --vary {axis} --json")).rows());
    assert_eq!(set[0]["lines"][0]["limit"], 2.5);
    assert!(set.iter().zip(&scaled).all(|(one, other)| one["lines"] == other["lines"]));
    let duopoly = towns(drop_network).run("solve towns.json --json").rows();
    assert!((number(&set[1]["f"]) - number(&duopoly[0]["f"])).abs() < 1e-3);
    assert!(number(&set[0]["f"]) > number(&duopoly[0]["f"]) + 20.0);

    desk.run("sweep towns.json --vary limit2=1").assert_refused(&["no case has limit2"]);
    desk.run("sweep towns.json --vary rating=-1").assert_refused(&["limit of line 1"]);
    towns(drop_network).run("sweep towns.json --vary rating=1").assert_refused(&["no case has"]);
    let apart = towns(|case| case["buses"][1]["Y"] = json!([115, 135]));
    apart.run("sweep towns.json --vary Y1=100").assert_refused(&["\"south\" has its own"]);
}

#[test]
fn the_screen_and_the_report_show_the_lines_that_bind_and_names_stay_text() {
    let desk = towns(|case| {
        case["lines"][0]["name"] = json!("<i>tie");
        case["buses"][0]["name"] = json!("<b>");
        case["lines"][0]["from_bus"] = json!("<b>");
        case["firms"][0]["bus"] = json!("<b>");
    });
    assert!(desk.run("solve towns.json -o r.html").out.contains("<i>tie"));
    let page = desk.text("r.html");
    for words in ["The network", "5 of 5", "Profit of south against its mark-up", "&lt;b&gt;"] {
        assert!(page.contains(words), "{words}");
    }
    assert!(["<b>", "<i>", "Supply and demand", "NaN"].iter().all(|text| !page.contains(text)));
}

#[test]
fn a_series_totals_its_rent_and_the_time_that_lines_bind() {
    let desk = Desk::new();
    desk.put(
        "plants.csv",
        "name,owner,bus,alpha,beta,capacity\nn,N,north,20,0.2,300\ns,S,south,50,0.2,300\n",
    );
    desk.put("buses.csv", "name,share\nnorth,0.3\nsouth,0.7\n");
    desk.put("lines.csv", "from_bus,to_bus,reactance,limit\nnorth,south,1,0.5\n");
    desk.put("load.csv", "load,actual\n200,205\n240,235\n");
    let ran = desk.run(
        "import plants.csv --load load.csv --buses buses.csv --lines lines.csv --fixed-slope \
         --elasticity 0.5 -o study.xlsx",
    );
    assert_eq!(ran.code, 0, "{}", ran.err);
    let ran = desk.run("solve study.xlsx --mechanism ts-spot -o r.html -o r.jsonl");
    let rent =
        |line: &str| number(&serde_json::from_str::<Value>(line).unwrap()["congestion_rent"]);
    let total = equibid_study::significant(desk.text("r.jsonl").lines().map(rent).sum(), 4);
    let wanted = format!(
        "is 100% under two settlements paid at spot prices, and line north–south binds most often. The congestion rent is {total} "
    );
    assert!(ran.out.contains(&wanted), "{}{}", ran.out, ran.err);
    assert!(desk.text("r.html").contains("time that line 1 (north–south) binds"));
}
