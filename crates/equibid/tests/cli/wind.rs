//! What results, sweeps, conclusions and reports show of wind and of a cap.

use equibid::{Case, Firm, Market, Mechanism, Offer, Outcome, Plant, Scenario};
use equibid_market::network::{Bus, Line};
use equibid_study::{Wind, loss_probabilities};
use serde_json::{Value, json};

use crate::support::{Cells, Desk, number};

/// Price takers alone, so that every figure can be worked out by hand. With 60 of wind, 0, 30 or 60
/// are available, and the gas plant has room for 50 at a cost of 20.
fn takers(wind: f64) -> Value {
    json!({
        "mechanism": "ts", "Z": 1,
        "scenarios": [{"theta": 0.25, "Y": 100}, {"theta": 0.5, "Y": 80}, {"theta": 0.25, "Y": 50}],
        "firms": [
            {"name": "gas", "alpha": 20, "beta": 0, "delta": 0, "capacity": 50,
             "price_taker": true},
            {"name": "farm", "alpha": 0, "beta": 0, "delta": 0, "capacity": wind,
             "availability": [0, 0.5, 1], "price_taker": true},
            {"name": "dear", "alpha": 500, "beta": 1, "delta": 0, "b": 1},
        ],
    })
}

fn capped(cap: f64) -> Value {
    let mut case = takers(60.0);
    case["price_cap"] = cap.into();
    case
}

fn desk(case: &Value) -> Desk {
    let desk = Desk::new();
    desk.put("case.json", case.to_string());
    desk
}

#[track_caller]
fn assert_near(found: f64, wanted: f64) {
    assert!((found - wanted).abs() < 0.02, "{found} is not {wanted}");
}

#[test]
fn results_have_curtailment_unserved_demand_and_profits_in_every_format() {
    let desk = desk(&capped(40.0));
    let result = desk.run("solve case.json --json -o r.csv -o r.xlsx").rows().remove(0);
    // The prices are 40, 20 and 0. The farm sells 30 forward at 20, and settles the rest at those.
    assert_near(number(&result["curtailment"]), 0.25 * 10.0);
    assert_near(number(&result["unserved"]), 0.25 * 10.0);
    let farm = &result["firms"][1];
    for (scenario, wanted) in [600.0 - 40.0 * 30.0, 600.0, 600.0].into_iter().enumerate() {
        assert_near(number(&farm["profit_by_scenario"][scenario]), wanted);
    }
    assert_eq!(farm["loss_probability"], 0.25);

    let mut table = csv::Reader::from_path(desk.path("r.csv")).unwrap();
    let headers = table.headers().unwrap().clone();
    let row = table.records().next().unwrap().unwrap();
    let cell = |name| &row[headers.iter().position(|own| own == name).expect(name)];
    for (name, wanted) in [
        ("curtailment", &result["curtailment"]),
        ("unserved", &result["unserved"]),
        ("profit_by_scenario2", &farm["profit_by_scenario"]),
    ] {
        assert_eq!(&serde_json::from_str::<Value>(cell(name)).unwrap(), wanted);
    }
    let sheet = &Cells::read(&desk.path("r.xlsx")).0["Dispatch"];
    let header = sheet.iter().find(|(_, cell)| **cell == "profit_by_scenario").unwrap();
    assert_near(sheet[&(4, header.0.1)].to_string().parse().unwrap(), -600.0);

    let screen = desk.run("solve case.json").out;
    for words in ["curtailment", "unserved", "-600, 600, 600"] {
        assert!(screen.contains(words), "{screen}");
    }
}

#[test]
fn a_case_without_wind_or_a_cap_has_the_keys_but_neither_the_columns_nor_the_sentence() {
    let desk = Desk::new();
    desk.run("example duopoly -o case.json");
    let result = desk.run("solve case.json --json -o r.csv").rows().remove(0);
    assert_eq!([&result["curtailment"], &result["unserved"]], [0.0, 0.0]);
    let firm = &result["firms"][0];
    let [low, high] = [0, 1].map(|scenario| number(&firm["profit_by_scenario"][scenario]));
    assert_near(0.5 * (low + high), number(&firm["profit"]));
    let shown = desk.text("r.csv") + &desk.run("solve case.json --mechanism ts,sfsp").out;
    assert!(["curtail", "unserved", "scenario", "lose"].iter().all(|word| !shown.contains(word)));
}

#[test]
fn a_point_of_a_sweep_is_the_case_with_that_value() {
    let mut forward = takers(60.0);
    forward["firms"][1]["forward_availability"] = 0.1.into();
    for (axis, case) in [
        ("wind=0.5", takers(30.0)),
        ("price_cap=35", capped(35.0)),
        ("forward_availability=0.1", forward),
    ] {
        let swept = desk(&takers(60.0)).run(&format!("sweep case.json --vary {axis} --json"));
        let solved = desk(&case).run("solve case.json --json");
        for key in ["firms", "welfare", "curtailment", "unserved"] {
            assert_eq!(swept.rows()[0][key], solved.rows()[0][key], "{axis}");
        }
    }
}

#[test]
fn a_sweep_of_wind_needs_an_availability_and_a_factor_that_is_not_negative() {
    let desk = desk(&takers(60.0));
    desk.run("sweep case.json --vary wind=-1").assert_refused(&["wind is -1"]);
    desk.run("sweep case.json --vary forward_availability=2")
        .assert_refused(&["forward_availability"]);
    desk.run("example duopoly -o plain.json");
    for name in ["wind", "forward_availability"] {
        desk.run(&format!("sweep plain.json --vary {name}=1"))
            .assert_refused(&[&format!("no case has {name} to vary"), "an availability"]);
    }
}

#[test]
fn the_conclusion_names_who_loses_money_and_a_resumed_sweep_says_the_same() {
    let desk = desk(&takers(60.0));
    // The gas plant breaks even in some scenarios, up to rounding.
    let told = desk.run("solve case.json").out;
    let wanted = "farm loses money in 25% of scenarios under two settlements. No other firm";
    assert!(told.contains(wanted), "{told}");
    let told = desk.run("solve case.json --mechanism ts-spot").out;
    assert!(told.contains("no firm loses money in any scenario"), "{told}");

    for output in ["r.csv", "r.jsonl"] {
        let sweep = format!("sweep case.json --vary wind=1,0 --resume -o {output}");
        let last = || desk.run(&sweep).out.lines().last().unwrap().to_owned();
        let (whole, resumed) = (last(), last());
        assert!(whole.contains("farm loses money in up to 25% of scenarios"), "{whole}");
        assert_eq!(whole, resumed);
    }
}

fn two_scenarios(firms: Vec<Firm>) -> Case {
    Case::new(Mechanism::TwoSettlement, 1.0, vec![Scenario::new(0.5, 100.0); 2], firms)
}

#[test]
fn a_loss_in_one_draw_of_a_mix_counts_though_the_mean_is_a_profit() {
    let firm = Firm::new(40.0, 0.0, 0.0).with_capacity(200.0).with_availability(vec![1.0, 0.5]);
    let market = Market::new(two_scenarios(vec![firm])).unwrap();
    let at = |price: f64| market.clear(&[Offer::new(price, 0.0, 0.0)]).unwrap();
    let mix = Outcome::expectation(vec![(0.1, at(39.0)), (0.9, at(70.0))]);
    assert!(market.profit_by_scenario(&mix, 0).iter().all(|&profit| profit > 0.0));
    assert_near(100.0 * loss_probabilities(&market, &mix)[0], 10.0);
}

#[test]
fn wind_sold_forward_is_told_from_its_owners_other_plants() {
    let farm = Plant::new(0.0, 0.0).with_capacity(200.0).with_availability(vec![0.1, 0.3]);
    let sold = |farm: Plant, is_far: bool| {
        let plants = vec![Plant::new(20.0, 1.0), if is_far { farm.at_bus("hill") } else { farm }];
        let mut case = two_scenarios(vec![Firm::of_plants(plants, 0.0).offering_cost_plus()]);
        if is_far {
            case.firms[0].bus = Some("town".into());
            let buses = vec![Bus::new("town", 1.0), Bus::new("hill", 0.0)];
            case = case.with_network(buses, vec![Line::new("hill", "town", 1.0).with_limit(25.0)]);
        }
        let market = Market::new(case).unwrap();
        let outcome = market.clear(&[Offer::new(5.0, 0.0, 0.0)]).unwrap();
        Wind::of(&market, &outcome, &market.economics(&outcome)).sold_forward
    };
    // Its mean availability limits it, or the line, or demand at its price.
    for (farm, price) in [(farm.clone(), 5.0), (farm.offered_at_cost(), 0.0)] {
        assert_near(sold(farm.clone(), false), 40.0);
        assert_near(sold(farm.clone(), true), 25.0);
        assert_near(sold(farm.with_forward_availability(1.0), false), 100.0 - price);
    }
}

#[test]
fn the_report_shows_wind_and_unserved_demand() {
    let desk = desk(&capped(40.0));
    desk.run("solve case.json -o one.html");
    desk.run("sweep case.json --vary wind=0:2:3 -o line.html");
    desk.run("sweep case.json --vary wind=1,2 price_cap=40,50 -o map.html");
    let one = desk.text("one.html");
    for words in [
        "available wind of 30, the amount sold forward is 30 under two settlements",
        "curtailed is 2.5 under two settlements",
        "unserved at the cap is 2.5 under two settlements",
        "<figcaption>Wind<",
        "<figcaption>Demand under the cap<",
    ] {
        assert!(one.contains(words), "{words}");
    }
    for caption in ["Wind sold forward", "Wind used", "Wind curtailed", "Demand unserved"] {
        assert!(desk.text("line.html").contains(&format!("<figcaption>{caption}<")));
        assert!(desk.text("map.html").contains(&format!("<figcaption>{caption} under two")));
    }
}

#[test]
fn a_series_totals_its_wind_and_weighs_losses_by_its_hours() {
    let desk = Desk::new();
    desk.put(
        "plants.csv",
        "owner,name,alpha,beta,capacity\nA,a,20,1,500\nB,b,22,1,500\nC,farm,0,0,100\n",
    );
    desk.put("load.csv", "period,load,actual\n1,150,150\n2,160,160\n");
    desk.put("forecast.csv", "period,farm\n1,0.45\n2,0.5\n");
    desk.put("actual.csv", "period,farm\n1,0\n2,0.95\n");
    let ran = desk.run(
        "import plants.csv --load load.csv --availability forecast.csv \
         --actual-availability actual.csv -o study.xlsx",
    );
    assert_eq!(ran.code, 0, "{}", ran.err);
    let told = desk.run("solve study.xlsx -o r.html -o r.jsonl").out;
    let rows = desk.text("r.jsonl");
    let rows = rows.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let profits = rows.flat_map(|row| row["firms"][2]["profit_by_scenario"].as_array().cloned());
    let losses = profits.flatten().filter(|profit| number(profit) < 0.0).count();
    let wanted = format!("C loses money in {}% of scenarios", 25 * losses);
    assert!(losses > 0 && told.contains(&wanted), "{told}");
    let page = desk.text("r.html");
    for words in ["wind available</td><td>95.0", "wind sold forward</td><td>95.0", "Wind used over"]
    {
        assert!(page.contains(words), "{words}");
    }
    let swept = desk.run("sweep study.xlsx --vary wind=0.5 price_cap=900 --json").rows();
    assert_eq!(swept[1]["firms"][2]["plants"][0]["capacity"], 50.0);
}
