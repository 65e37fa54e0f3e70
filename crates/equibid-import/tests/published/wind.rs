//! A series with availability, against figures that are worked out here.

use equibid_import::{ImportOptions, import};
use equibid_market::Case;
use equibid_read::{Input, ReadOptions, Source};
use equibid_study::load::Study;
use equibid_testkit::{
    assert_near,
    files::{Folder, assert_has},
};

use crate::support::{Imported, table};

/// Supply is the wind, and then L = 2·(p − 10).
const PLANTS: &str = "owner|name|alpha|beta|capacity\n\
                      north|coal|10|1|500\nsouth|gas|10|1|500\n\
                      north|Moor|0|0|100\nsouth|Hill|0|0|50";
const LOAD: &str = "period|load\nnight|200\ndawn|240\nnoon|300\ndusk|400";
const FORECAST: &str = "period|Moor|Hill\nnight|0.9|0.5\ndawn|0.5|0.5\nnoon|0.5|0.2\ndusk|0.1|0";
/// The errors of net load are 30, −40, −10 and 0.
const ACTUAL: &str = "period|Moor|Hill\nnight|0.6|0.5\ndawn|0.7|0.9\nnoon|0.7|0\ndusk|0|0.2";

fn cases_of(input: Input) -> Result<Vec<Case>, String> {
    let source = Source::new(input, &ReadOptions::default()).map_err(|error| error.to_string())?;
    source.entries().map(|entry| entry.case).collect()
}

/// The cases of a study with these sheets, in place of the usual ones or beside them.
fn study(own: &[(&str, &str)]) -> Result<Vec<Case>, String> {
    let market = "mechanism|elasticity|delta|scenarios\nts|0.5|0.1|2";
    let usual = [("Market", market), ("Plants", PLANTS), ("Load", LOAD)];
    let usual = usual.iter().filter(|(name, _)| own.iter().all(|sheet| sheet.0 != *name));
    let sheets = usual.chain(own).map(|&(name, text)| (name.into(), table(text)));
    cases_of(Input::Sheets(sheets.collect()))
}

#[track_caller]
fn assert_all_near(found: &[f64], wanted: &[f64]) {
    assert_eq!(found.len(), wanted.len());
    for (&found, &wanted) in found.iter().zip(wanted) {
        assert_near!(found, wanted, 1e-9);
    }
}

fn intercepts(case: &Case) -> Vec<f64> {
    case.scenarios.iter().map(|scenario| scenario.intercept).collect()
}

/// The net loads are 85, 165, 240 and 390, so c averages 120. The load averages 285.
const Z: f64 = 120.0 / (0.5 * 285.0);

fn intercept(load: f64, wind: f64) -> f64 {
    10.0 + (load - wind) / 2.0 + Z * load
}

#[test]
fn without_actual_values_each_row_is_a_scenario() {
    let [case] = &study(&[("Availability", FORECAST)]).unwrap()[..] else { panic!() };
    assert_eq!(case.firms[0].plants[1].availability, [0.9, 0.5, 0.5, 0.1]);
    let points = [(200.0, 115.0), (240.0, 75.0), (300.0, 60.0), (400.0, 10.0)];
    assert_all_near(&intercepts(case), &points.map(|(load, wind)| intercept(load, wind)));
}

#[test]
fn a_period_adds_the_errors_of_each_group_and_keeps_shares_from_0_to_1() {
    // Dawn and noon have mean errors of 0.2 and 0.1, and dusk and night of −0.2 and 0.1.
    let cases = study(&[("Availability", FORECAST), ("Actual availability", ACTUAL)]).unwrap();
    assert_eq!(cases.len(), 4);
    assert_all_near(&cases[0].firms[0].plants[1].availability, &[1.0, 0.7]);
    assert_all_near(&cases[0].firms[1].plants[1].availability, &[0.6, 0.6]);
    assert_all_near(&cases[3].firms[0].plants[1].availability, &[0.3, 0.0]);
    assert_all_near(&intercepts(&cases[0]), &[intercept(200.0, 130.0), intercept(200.0, 100.0)]);
    assert!(cases.iter().all(|case| case.validate().is_ok()));
}

#[test]
fn errors_of_the_load_and_of_the_wind_are_sorted_together() {
    // Hill has no error. The net errors are −70, −20, −10 and 10, so night goes with dawn.
    let load = "period|load|actual\nnight|200|100\ndawn|240|240\nnoon|300|310\ndusk|400|400";
    let actual = "Moor\n0.6\n0.7\n0.7\n0";
    let sheets = [("Load", load), ("Availability", FORECAST), ("Actual availability", actual)];
    let noon = &study(&sheets).unwrap()[2];
    assert_all_near(&noon.firms[0].plants[1].availability, &[0.45, 0.55]);
    assert_all_near(&intercepts(noon), &[intercept(250.0, 55.0), intercept(305.0, 65.0)]);
}

#[test]
fn a_firm_without_plants_is_named_in_place_of_one() {
    let firms = "name|alpha|beta|capacity\nnorth|||\nsouth|||\nfarm|0|0|80";
    let sheets = [("Firms", firms), ("Availability", "farm\n1\n0.5\n0\n0.25")];
    assert_eq!(study(&sheets).unwrap()[0].firms[2].availability, [1.0, 0.5, 0.0, 0.25]);
}

#[test]
fn a_fault_on_a_sheet_of_availability_names_its_cell() {
    let faults: [(&str, &str, &[&str]); 8] = [
        ("0.9", "1.2", &["Availability!B2", "\"Moor\" is 1.2"]),
        ("0.2", "-0.2", &["Availability!C4", "is -0.2"]),
        ("0.2", "", &["Availability!C4", "is blank"]),
        ("Hill", "Hil", &["Availability!C1", "\"Hil\" is unknown", "such as \"Hill\""]),
        ("Hill", "moor", &["Availability!C1", "is given twice"]),
        ("\ndawn|0.5|0.5", "", &["Availability", "period \"dawn\"", "Load!A3"]),
        ("dusk|0.1|0", "dusk|0.1|0\nlate|0|0", &["Availability!A6", "no period \"late\""]),
        (FORECAST, "Moor\n1\n1\n1", &["Load!A5", "rows here: 3; periods of load: 4"]),
    ];
    for (old, new, words) in faults {
        assert_has(&study(&[("Availability", &FORECAST.replace(old, new))]).unwrap_err(), words);
    }
    for (old, new, problem) in [("|100", "|", "give the capacity"), ("gas", "Moor", "several")] {
        let sheets = [("Plants", &*PLANTS.replace(old, new)), ("Availability", FORECAST)];
        assert_has(&study(&sheets).unwrap_err(), &["Availability!B1", problem]);
    }
    let (plants, named) = (PLANTS.replace("gas", "Moor"), FORECAST.replace("Moor", "north: Moor"));
    let cases = study(&[("Plants", &plants), ("Availability", &named)]).unwrap();
    assert_eq!(cases[0].firms[0].plants[1].availability, [0.9, 0.5, 0.5, 0.1]);
    let alone = study(&[("Actual availability", ACTUAL)]).unwrap_err();
    assert_has(&alone, &["Actual availability", "B1", "no forecast"]);
}

/// Imports the plants, the load, the forecast and perhaps what occurred, from files in a folder.
fn import_files(folder: &Folder, texts: &[&str]) -> Imported {
    let path = |at: usize| {
        let path = folder.path(["plants.csv", "load.csv", "forecast.csv", "actual.csv"][at]);
        std::fs::write(&path, texts.get(at)?.replace('|', ",")).unwrap();
        Some(path)
    };
    let mut options = ImportOptions::default();
    (options.availability, options.actual_availability) = (path(2), path(3));
    Imported::of(import(Input::File(path(0).unwrap()), path(1).map(Input::File), &options))
}

fn forecasts(study: &Study, column: usize) -> Vec<f64> {
    study.periods.iter().map(|period| period.availability[column].forecast).collect()
}

const HOURS: &str = "time|load\n2030-01-01 00:00|200\n2030-01-01 01:00|240";

#[test]
fn load_less_the_imported_farms_has_the_prices_of_the_net_load() {
    // No error takes a farm beyond its range, and the wind is never curtailed.
    let wave = |hour: u32, speed: f64, size: f64| (size * (speed * f64::from(hour)).sin()).round();
    let mut texts = ["load", "Moor|Hill", "Moor|Hill", "load|actual"].map(|to| format!("t|{to}"));
    for hour in 0..48 {
        let load = 400.0 + wave(hour, 0.26, 150.0);
        let (moor, hill) = (50.0 + wave(hour, 0.4, 30.0), 25.0 + wave(hour, 0.9, 12.0));
        let (moor_was, hill_was) = (moor + wave(hour, 1.3, 15.0), hill + wave(hour, 2.1, 9.0));
        let cells = [
            format!("{load}"),
            format!("{moor}|{hill}"),
            format!("{moor_was}|{hill_was}"),
            format!("{}|{}", load - moor - hill, load - moor_was - hill_was),
        ];
        for (text, cells) in texts.iter_mut().zip(cells) {
            *text += &format!("\n2030-01-0{} {:02}:00|{cells}", 1 + hour / 24, hour % 24);
        }
    }
    let folder = Folder::default();
    let gross = import_files(&folder, &[PLANTS, &texts[0], &texts[1], &texts[2]]);
    let gross = gross.says(&["taken for MW", "(2) are at_cost"]).study.as_ref().unwrap();
    let thermal = PLANTS.split_once("\nnorth|Moor").unwrap().0;
    let net = import_files(&folder, &[thermal, &texts[3]]).study.unwrap();
    let cases = gross.cases();
    for (at, (case, of_net)) in cases.iter().zip(net.cases()).enumerate() {
        assert_eq!(case.scenarios.len(), 10);
        for (scenario, (own, other)) in case.scenarios.iter().zip(&of_net.scenarios).enumerate() {
            let load = gross.periods[at].load;
            let wind: f64 = case.firms.iter().map(|firm| firm.plants[1].limit_in(scenario)).sum();
            assert_eq!(own.probability, other.probability);
            assert_near!(
                own.intercept - case.demand_slope * load,
                other.intercept - of_net.demand_slope * (load - wind),
                1e-9
            );
        }
    }

    let path = folder.path("study.xlsx");
    equibid_write::write_study(&path, &[], gross).unwrap();
    let read = cases_of(Input::File(path)).unwrap();
    assert_eq!(read.len(), 48);
    for (read, case) in read.iter().zip(&cases) {
        assert_eq!(read.scenarios, case.scenarios);
        assert_eq!(read.firms[1].plants, case.firms[1].plants);
        assert!(read.firms[1].plants[1].at_cost && !read.firms[1].plants[0].at_cost);
    }
}

#[test]
fn import_says_what_it_took_the_numbers_for() {
    let folder = Folder::default();
    let with = |header: &str, first: &str, second: &str| {
        let text = format!("time|{header}\n2030-01-01 01:00|{second}\n2030-01-01 00:00|{first}");
        import_files(&folder, &[PLANTS, HOURS, &text])
    };
    for (header, first, second, words) in [
        ("Hill", "0.5", "0.02", "for shares of capacity"),
        ("Hill (MW)", "25", "1", "for MW, as their headers say"),
        ("Hill_kW", "25000", "1000", "for kW"),
        ("hill [%]", "50", "2", "for percentages"),
    ] {
        let imported = with(header, first, second);
        let study = imported.says(&[words]).study.as_ref().unwrap();
        assert_all_near(&forecasts(study, 0), &[0.5, 0.02]);
    }
    with("Hill", "0.5", "1.2").assert_refused(&["forecast.csv", "B2", "is 1.2"]);
    with("Hill", "20", "51").assert_refused(&["B2", "is 51; in MW it must be from 0 to 50"]);
    with("Hill", "0,5", "0,4").assert_refused(&["B2", "\"Hill\" is on a line with more cells"]);
}

#[test]
fn only_rounding_may_take_a_plant_above_its_capacity() {
    let (folder, plants) = (Folder::default(), PLANTS.replace("|100", "|99.6"));
    let with = |text| import_files(&folder, &[&plants, HOURS, text]);
    let rounded = with("Moor\n100\n20");
    let study = rounded.says(&["no more than their rounding (1,"]).study.as_ref().unwrap();
    assert_eq!(forecasts(study, 0)[0], 1.0);
    with("Moor\n100\n20.5").assert_refused(&["A2", "from 0 to 99.6"]);
}

#[test]
fn a_finer_step_is_averaged_over_each_period() {
    let folder = Folder::default();
    let with = |halves: &[u32]| {
        let row =
            |half: &u32| format!("\n2030-01-01 0{}:{}0|{}", half / 2, half % 2 * 3, 10 + 10 * half);
        let actual = format!("time|Moor{}", String::from_iter(halves.iter().map(row)));
        import_files(&folder, &[PLANTS, HOURS, "Moor\n20\n30", &actual])
    };
    let actuals = |imported: &Imported| {
        let periods = imported.study.as_ref().unwrap().periods.iter();
        Vec::from_iter(periods.map(|period| period.availability[0].actual.unwrap()))
    };
    assert_all_near(&actuals(with(&[0, 1, 2, 3]).says(&["averaged"])), &[0.15, 0.35]);
    assert_all_near(&actuals(with(&[0, 1, 2]).says(&["only a part"])), &[0.15, 0.3]);
    with(&[0, 1]).assert_refused(&["actual.csv", "\"2030-01-01 01:00\"", "A3"]);
    with(&[0, 1, 2, 3, 4]).assert_refused(&["actual.csv", "A6", "no period \"2030-01-01 02:00\""]);
}

#[test]
fn periods_keep_their_own_rows_past_a_gap_and_a_repeated_hour() {
    let series = |header: &str, cells: [&str; 5]| {
        let rows = [0, 1, 2, 2, 3].into_iter().zip(cells);
        let rows = rows.map(|(hour, cell)| format!("\n2030-10-27 0{hour}:00|{cell}"));
        format!("time|{header}{}", String::from_iter(rows))
    };
    let load = series("load", ["200", "N/A", "220", "230", "240"]);
    let wind = series("Moor", ["0.1", "", "0.3", "0.4", "0.5"]);
    let study = import_files(&Folder::default(), &[PLANTS, &load, &wind]).study.unwrap();
    assert_eq!(forecasts(&study, 0), [0.1, 0.3, 0.4, 0.5]);
}

#[test]
fn a_plant_with_several_owners_has_one_column() {
    let plants = "owner|name|alpha|capacity|ownership\n\
                  north|coal|10|500|1\nnorth|Moor|0|100|0.25\nsouth|Moor|0|100|0.75";
    let study = import_files(&Folder::default(), &[plants, HOURS, "Moor\n80\n20"]).study.unwrap();
    assert_eq!([0, 1].map(|part| forecasts(&study, part)), [[0.8, 0.2]; 2]);
}

#[test]
fn pypsa_may_keep_its_times_in_a_file_of_their_own() {
    let plants = "name|p_nom|marginal_cost|p_max_pu|active\n\
                  coal|500|25|0.9|True\nwind|200|0|0.25|True\nold|50|0|1|False";
    let folder = Folder::default();
    let times = ",snapshot,objective\n0,2030-01-01 00:00:00,3\n1,2030-01-01 03:00:00,3";
    folder.put("snapshots.csv", times);
    let dated = "snapshot|wind|old\n2030-01-01 00:00:00|0.5|1\n2030-01-01 03:00:00|0.1|1";
    for shares in ["|wind|old\n0|0.5|1\n1|0.1|1", dated] {
        let imported = import_files(&folder, &[plants, "|east\n0|200\n1|240", shares]);
        imported.says(&["snapshots.csv", "\"old\" was left out", "not multiplied by p_max_pu"]);
        let study = imported.study.unwrap();
        assert_eq!(forecasts(&study, 0), [0.5, 0.1]);
        assert_eq!(study.periods[1].label.as_deref(), Some("2030-01-01 03:00:00"));
        assert_eq!(study.periods[1].hours, 3.0);
        let capacities = study.template.firms.iter().map(|firm| firm.plants[0].limit());
        assert_eq!(Vec::from_iter(capacities), [450.0, 200.0]);
    }
}

#[test]
fn more_tables_join_the_fleet_and_keep_their_own_errors() {
    let folder = Folder::default();
    let with = |more: &str| {
        folder.put("more.csv", more);
        let mut options = ImportOptions::default();
        options.more_plants = vec![folder.path("more.csv")];
        import(Input::Columns(table(PLANTS)), None, &options)
    };
    let study = with("owner,name,cost,capacity\nNorth,Fell,0,30").unwrap();
    assert_eq!(study.template.firms[0].plants[2].name.as_deref(), Some("Fell"));
    assert_has(&study.notes.join("\n"), &["In more.csv: Every beta is 0"]);
    let error = with("owner,name,cost,capacity\nNorth,Fell,free,30\nx,y,1,1").unwrap_err();
    assert_has(&error.to_string(), &["more.csv", "C2"]);
}
