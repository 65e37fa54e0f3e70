//! Series of load as they are published.

use equibid_study::load::Period;
use equibid_testkit::{assert_near, files::Folder};

use crate::support::{self, Imported};

fn sample(name: &str) -> Vec<u8> {
    std::fs::read(equibid_testkit::reference::root().join("data/inputs/load").join(name)).unwrap()
}

/// Imports a table of load with two plants of 900 MW.
fn import(table: impl AsRef<[u8]>, columns: &[&str]) -> Imported {
    let folder = Folder::with_data("inputs/load/plants.csv");
    let name = if table.as_ref().starts_with(b"PK") { "load.xlsx" } else { "load.csv" };
    folder.put(name, table);
    support::import(&folder, "plants.csv", Some(name), columns)
}

impl Imported {
    fn periods(&self) -> &[Period] {
        &self.study.as_ref().unwrap().periods
    }

    /// The numbers of a field. There are no hours where each period lasts one.
    fn column(&self, field: &str) -> Vec<f64> {
        let is_weighted = self.periods().iter().any(|period| period.hours != 1.0);
        let number = |period: &Period| match field {
            "load" => Some(period.load),
            "actual" => period.actual,
            _ => is_weighted.then_some(period.hours),
        };
        self.periods().iter().filter_map(number).collect()
    }

    #[track_caller]
    fn has(&self, field: &str, expected: &[f64]) -> &Self {
        let numbers = self.column(field);
        assert_eq!(numbers.len(), expected.len(), "{field}: {numbers:?}\n{}", self.said);
        for (number, right) in numbers.iter().zip(expected) {
            assert_near!(*number, *right, 1e-9);
        }
        self
    }

    fn labels(&self) -> Vec<String> {
        self.periods().iter().filter_map(|period| period.label.clone()).collect()
    }
}

#[test]
fn a_row_lasts_as_long_as_its_times_show() {
    import(sample("quarter-hour-mw.csv"), &[])
        .has("hours", &[0.25; 4])
        .has("load", &[1500.0; 4])
        .says(&["A period lasts 15 minutes, and the series 1 hour."]);
    import(sample("mixed-steps.csv"), &[])
        .has("hours", &[1.0, 1.0, 0.25, 0.25, 0.25, 0.25])
        .says(&["Mean load: 1333.33"]);
    import("time,load\n2030-01-01 00:00,900\n2030-01-01 01:00,900\n2030-01-01 09:00,900\n", &[])
        .has("hours", &[])
        .says(&["gaps (1, of 7 hours"]);
    import("date,load\n2030-01-01,900\n2030-02-01,900\n2030-03-01,900\n2030-04-01,900\n", &[])
        .has("hours", &[744.0, 672.0, 744.0, 720.0]);
    import("date,load\n2030-01-01,900\n2030-01-01,800\n2030-01-02,700\n2030-01-02,600\n", &[])
        .has("load", &[900.0, 800.0, 700.0, 600.0])
        .says(&["each counts as 1 hour"]);
    import("Settlement Date,Settlement Period,Demand\n01-JAN-2030,1,900\n01-JAN-2030,2,800\n", &[])
        .has("hours", &[0.5; 2]);
    import("name,load,weight\npeak,1500,760\nbase,900,8000\n", &["hours=weight"])
        .has("hours", &[760.0, 8000.0]);
}

#[test]
fn labels_have_the_date_and_the_time() {
    for (file, labels) in [
        ("year-month-day.csv", &["2030-01-01 00:00", "2030-01-01 01:00", "2030-02-01 00:00"][..]),
        ("hour-24.xlsx", &["2030-01-01 22:00", "2030-01-01 23:00", "2030-01-01 24:00"]),
        ("midnight-lost.csv", &["2030-01-01 00:00", "2030-01-01 01:00"]),
    ] {
        assert_eq!(import(sample(file), &[]).has("hours", &[]).labels(), labels);
    }
    let labels = import(sample("hours-across.csv"), &[]).says(&["Mean load: 1457.5"]).labels();
    assert_eq!((labels.len(), &*labels[25]), (48, "2030-01-02 01:00"));
}

#[test]
fn published_headers_are_read_where_they_have_one_meaning() {
    import(sample("entsoe-export.csv"), &[])
        .has("load", &[1500.0, 1450.0])
        .has("actual", &[1512.0, 1438.0]);
    import(sample("entsoe-py-frame.csv"), &[])
        .has("actual", &[1510.0, 1440.0, 1445.0])
        .has("hours", &[]);
    import(sample("one-numeric-column.csv"), &[]).says(&["load is \"EAST_MW\", in MW"]);
    import(sample("load-and-net-load.csv"), &[]).has("load", &[1500.0, 1250.0]);
    import(sample("load-and-net-load.csv"), &["load=load"]).has("load", &[2000.0, 1950.0]);
    import("load,net_load,actual\n2000,1500,2010\n1950,1250,1930\n", &[])
        .has("actual", &[1510.0, 1230.0]);
    import(sample("zones-across.csv"), &[]).assert_refused(&["--column"]);
    import(sample("zone-columns.csv"), &[]).assert_refused(&["--column 'load=FORMULA'"]);
}

#[test]
fn rows_that_share_a_time_are_not_separate_hours() {
    import(sample("zones-long.csv"), &[]).has("load", &[1500.0, 1450.0]).says(&["2 zones"]);
    let table = |header: &str, rows: &[&str]| {
        rows.iter().fold(format!("time,{header}\n"), |all, row| format!("{all}2030-10-27 {row}\n"))
    };
    let clock_change = ["01:00,900", "02:00,800", "02:00,700", "03:00,600"];
    import(table("load", &clock_change), &[]).has("load", &[900.0, 800.0, 700.0, 600.0]);
    let pasted_twice = ["01:00,900", "02:00,800", "01:00,900", "02:00,800"];
    import(table("load", &pasted_twice), &[]).has("load", &[900.0, 800.0]).says(&["repeat"]);
    let both = ["01:00,w,5", "02:00,w,6", "02:00,w,7", "01:00,e,10", "02:00,e,20", "02:00,e,30"];
    import(table("name,load", &both), &[]).has("load", &[15.0, 26.0, 37.0]);
    let total =
        ["01:00,w,5", "01:00,e,6", "01:00,RTO,11", "02:00,w,7", "02:00,e,8", "02:00,RTO,15"];
    import(table("area,load", &total), &[]).has("load", &[11.0, 15.0]).says(&["\"RTO\" sum up"]);
    let short = ["01:00,w,5", "01:00,e,6", "02:00,w,7", "03:00,w,7", "03:00,e,8"];
    import(table("zone,load", &short), &[]).has("load", &[11.0, 15.0]).says(&["missing in 1 of 3"]);
    for gap in ["01:00,w,n/a", "01:00,w,"] {
        let rows = [gap, "01:00,e,6", "02:00,w,7", "02:00,e,8"];
        import(table("name,load", &rows), &[]).has("load", &[15.0]).says(&["missing in 1 of 2"]);
    }
    let named =
        ["01:00,w,5", "01:00,e,6", "01:00,Total,12", "02:00,w,7", "02:00,e,8", "02:00,Total,15"];
    let named = import(table("zone,load", &named), &[]);
    assert!(!named.has("load", &[11.0, 15.0]).said.contains("as a period"), "{}", named.said);
    let ages = ["01:00,08:00,5", "01:00,09:00,6", "02:00,08:00,7", "02:00,09:00,8"];
    import(table("issued,load", &ages), &[]).assert_refused(&["line 3", "\"issued\""]);
}

#[test]
fn units_are_converted_or_pointed_out() {
    import(sample("actual-in-gw.csv"), &[]).has("actual", &[1530.0, 1440.0]);
    let energy = "Datum von;Datum bis;Netzlast [MWh] Originalauflösungen\n\
        01.01.2030 00:00;01.01.2030 00:15;300,25\n01.01.2030 00:15;01.01.2030 00:30;310,50\n";
    import(energy, &[]).has("load", &[1201.0, 1242.0]).has("hours", &[0.25; 2]);
    import("time,load\n,GW\nnoon,1.5\n", &[]).has("load", &[1500.0]);
    import("time,load (GW)\nnoon,1.5\n", &["load=`load(GW)`*1000"]).has("load", &[1500.0]);
    import("load\n1.5\n1.8\n", &[]).says(&["at most 0.1% of all capacity"]);
    import("load,actual\n1500,1.5\n", &[]).says(&["actual averages 1.5"]);
}

#[test]
fn gaps_do_not_refuse_a_series_or_enter_its_errors() {
    for file in ["n-a.csv", "n-e.csv"] {
        import(sample(file), &[]).has("actual", &[1510.0, 1390.0]).says(&["missing in 1 of 3"]);
    }
    import(sample("one-blank-load.csv"), &[]).has("load", &[1500.0, 1400.0]).has("hours", &[]);
    let zeros = import(sample("zeros-for-missing.csv"), &[]);
    assert_eq!(zeros.says(&["in 6 of 24 periods"]).column("actual").len(), 18);
    // A net load may well be 0.
    import("load,actual\n900,910\n30,0\n-50,-40\n", &[]).has("actual", &[910.0, 0.0, -40.0]);
    import("time,load\nnoon,n/e\n1,n/e\n", &[]).assert_refused(&["no period has a number"]);
}

#[test]
fn a_series_too_long_for_one_case_is_said_to_be() {
    import(format!("load\n{}", "900\n".repeat(100_001)), &[]).says(&["too long to solve"]);
}
