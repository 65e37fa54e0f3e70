//! What the screen and the report tell of a network, and of a series on one.

use crate::support::{Desk, number};

/// Two towns, whose firms cycle at a middling load.
fn series(loads: &[u32]) -> Desk {
    let desk = Desk::new();
    let plants =
        "owner,name,alpha,beta,capacity,bus\nA,a,10,0.01,900,north\nB,b,60,0.01,900,south\n";
    desk.put("plants.csv", plants);
    desk.put("buses.csv", "name,share\nnorth,0.3\nsouth,0.7\n");
    desk.put("lines.csv", "from_bus,to_bus,reactance,limit\nnorth,south,1,20\n");
    let rows: String = loads.iter().map(|load| format!("load {load},{load},{load}\n")).collect();
    desk.put("load.csv", format!("period,load,actual\n{rows}"));
    let tables = "--load load.csv --buses buses.csv --lines lines.csv";
    assert_eq!(desk.run(&format!("import plants.csv {tables} --fixed-slope -o a.xlsx")).code, 0);
    desk
}

#[test]
fn a_series_maps_its_most_congested_periods_and_gives_each_bus_s_mean_price() {
    let desk = series(&[200, 3000, 100]);
    let rows = desk.run("solve a.xlsx --json -o out.html").rows();
    let page = desk.text("out.html");
    let mut by_rent = Vec::from_iter(&rows);
    by_rent.sort_by(|l, r| number(&r["congestion_rent"]).total_cmp(&number(&l["congestion_rent"])));
    let places = by_rent.iter().map(|row| {
        page.find(&format!("<figcaption>The network in {}, ", row["name"].as_str().unwrap()))
    });
    assert!(matches!(Vec::from_iter(places)[..], [Some(one), Some(next), None] if one < next));

    let mean = |row: &serde_json::Value| {
        let scenarios = row["scenarios"].as_array().unwrap().iter().enumerate();
        scenarios
            .map(|(s, own)| number(&own["theta"]) * number(&row["buses"][1]["p"][s]))
            .sum::<f64>()
    };
    let mean = rows.iter().map(mean).sum::<f64>() / 3.0;
    assert!(page.contains(&format!(">south</td><td>{mean:.3}</td>")), "{mean}");
}

#[test]
fn totals_say_how_much_load_they_leave_out_and_whether_it_is_the_peak() {
    for (loads, words) in [
        (&[20, 180][..], "holds 90% of the load, and includes the peak of 180"),
        (&[100, 900, 3000], "holds 22.5% of the load, but not the peak of 3000"),
    ] {
        let desk = series(loads);
        let out = desk.run("solve a.xlsx --no-mixed -o out.html").out;
        assert!(out.contains(words), "{out}");
        assert_eq!(desk.text("out.html").matches(words).count(), 2);
    }
}

#[test]
fn a_firm_that_only_a_line_makes_pivotal_is_shown_as_such() {
    let desk = Desk::with_data("hard/two-towns-20.json");
    let row = &desk.run("check two-towns-20.json --json").rows()[0];
    let index = format!("network rsi {:.3}\n", number(&row["firms"][0]["network_rsi"]));
    let out = desk.run("check two-towns-20.json").out;
    assert!(out.contains("pivotal behind a line") && out.contains(&index), "{out}");
    desk.put(
        "wide.json",
        desk.text("two-towns-20.json").replace("\"limit\": 20", "\"limit\": 900"),
    );
    assert!(!desk.run("check wide.json").out.contains("pivotal"));
}
