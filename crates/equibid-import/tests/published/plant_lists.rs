//! Lists of plants as they are published, and MATPOWER cases.

use equibid_market::Plant;
use equibid_read::{ReadOptions, Source};
use equibid_testkit::files::{
    Folder,
    savers::{ods_of, ods_table},
};
use rust_xlsxwriter::Workbook;

use crate::support::{Imported, import};

/// The plants of a file's first case, and its warnings.
fn read(folder: &Folder, file: &str) -> (Vec<Plant>, String) {
    let source = Source::open(&folder.path(file), &ReadOptions::default()).unwrap();
    let entry = source.entries().next().unwrap();
    let plants = entry.case.unwrap().firms.into_iter().flat_map(|firm| firm.plants);
    (plants.collect(), [entry.warnings, source.warnings()].concat().join("\n"))
}

/// Saves a study as `study.xlsx`.
fn write(folder: &Folder, imported: Imported) {
    equibid_write::write_study(&folder.path("study.xlsx"), &[], &imported.study.unwrap()).unwrap();
}

/// Saves tables of comma-separated cells as sheets. A name that starts with a dot is hidden.
fn save(folder: &Folder, file: &str, sheets: &[(&str, &str)]) {
    let mut book = Workbook::new();
    for (name, table) in sheets {
        let sheet = book.add_worksheet().set_name(name.trim_start_matches('.')).unwrap();
        sheet.set_hidden(name.starts_with('.')).set_active(!name.starts_with('.'));
        for (line, row) in table.lines().zip(0..) {
            sheet.write_row(row, 0, line.split(',')).unwrap();
        }
    }
    book.save(folder.path(file)).unwrap();
}

/// Each file, with its plants, its firms, its capacity, and words of a warning.
const LISTS: [(&str, usize, usize, f64, &str); 11] = [
    ("pivot-subtotals.csv", 4, 2, 2300.0, "\"south Total\""),
    ("owner-named-total.csv", 6, 4, 2940.0, "but was read as a plant"),
    ("repeated-plant.csv", 3, 2, 2600.0, "listed twice"),
    ("joint-owners.csv", 3, 2, 1600.0, "multiplied by fraction_owned"),
    ("owner-spaces.csv", 5, 2, 2000.0, ""),
    ("owner-ltd.csv", 4, 4, 1900.0, "nearly the same, but were read as 3 firms"),
    ("status-0.csv", 2, 2, 1300.0, "out of service by their status (1)"),
    ("pypsa-p-max-pu.csv", 3, 3, 2200.0, "cannot produce"),
    ("pypsa-sign.csv", 2, 2, 1700.0, "buy, by their sign (1)"),
    ("pypsa-extendable.csv", 2, 2, 220.0, "is its p_nom_opt"),
    ("unit-operator.csv", 3, 2, 1800.0, ""),
];

#[test]
fn each_list_gives_its_plants_firms_and_capacity() {
    let folder = Folder::with_data("inputs/plants");
    for (file, plants, firms, capacity, warning) in LISTS {
        let size = format!("Plants: {plants}. Firms: {firms}. Capacity: {capacity}.");
        import(&folder, file, Some("load.csv"), &[]).says(&[&size, warning]);
    }
}

#[test]
fn a_list_that_is_pasted_into_a_study_is_read_in_the_same_way() {
    let folder = Folder::with_data("inputs/plants");
    for (file, count, _, capacity, warning) in LISTS {
        let mut table = folder.text(file);
        if file.starts_with("pypsa") {
            table = table.replacen("name", "owner", 1);
        }
        let market = ("Market", "mechanism,Z,delta\nts,1,0.1");
        save(&folder, "own.xlsx", &[market, ("Plants", &table), ("Scenarios", "theta,Y\n1,99")]);
        let (plants, warnings) = read(&folder, "own.xlsx");
        let total: f64 = plants.iter().filter_map(|plant| plant.capacity).sum();
        assert_eq!((plants.len(), total), (count, capacity), "{file}");
        assert!(warnings.contains(warning), "{file}: {warnings}");
    }
}

#[test]
fn other_lists_of_those_kinds_are_read_too() {
    let folder = Folder::with_data("inputs/plants");
    let head = "owner,name,cost,capacity";
    for (table, words) in [
        ("\nn,a,1,70\nn,b,2,50\nn,Subtotal,,120\ns,c,3,60\ns Total,,3,60", "Capacity: 180."),
        ("\nTotal n,,,120\nn,a,1,70\nn,b,2,50\ns,c,3,65", "Capacity: 185."),
        ("\nn,a,1,70\nn,b,2,50\nTotal,c,3,60\ns,d,4,35", "Capacity: 215."),
        ("\nn,a,1,70\nn,b,2,50\nn,,1.5,120", "as a total or a subtotal does"),
        ("\nn,a,1,70\ns,a,1,70", "under different owners"),
        ("\nVattenfall,a,1,70\nVatenfall AB,b,1,70", "nearly the same"),
        (",percent_owned\nn,a,1,70,60\ns,a,1,70,40", "Capacity: 70."),
        (",ownership\nn,a,1,70,0.6\ns,a,1,70,0.6", "sum to more than 1"),
        (",Status\nn,a,1,70,Operating\nn,b,1,5,Retired\ns,c,1,9,odd", "Capacity: 79."),
        (",ownership\nn,a,1,70,public\ns,b,1,9,private", "Capacity: 79."),
        (",status\nn,a,1,70,odd", "not understood"),
        (",availability\nn,a,1,70,0.9", "with its whole capacity"),
    ] {
        folder.put("own.csv", format!("{head}{table}"));
        import(&folder, "own.csv", None, &[]).says(&[words]);
    }
    folder.put("own.csv", format!("{head}\nFirm A,a,1,7\nFirm B,b,1,7\nnorth,c,1,7\nsouth,d,1,7"));
    assert!(!import(&folder, "own.csv", None, &[]).said.contains("nearly"));
}

#[test]
fn a_share_of_a_plant_has_a_steeper_cost() {
    let folder = Folder::with_data("inputs/plants");
    folder.put(
        "own.csv",
        "owner,name,alpha,beta,capacity,ownership\nn,a,9,1,80,0.25\ns,a,9,1,80,0.5",
    );
    write(&folder, import(&folder, "own.csv", None, &[]));
    let (plants, warnings) = read(&folder, "study.xlsx");
    assert_eq!(plants[0], Plant::new(9.0, 4.0).with_capacity(20.0).named("a (n's 25%)"));
    assert!(!warnings.contains("twice"), "{warnings}");
}

#[test]
fn import_says_what_it_understood_and_how_to_say_otherwise() {
    let folder = Folder::with_data("inputs/plants");
    let words = ["alpha from \"cost\"", "capacity from \"capacity (MW)\", in MW"];
    import(&folder, "plants.csv", None, &[]).says(&words);
    let words = ["\"gamma\"", "twice its gamma our beta"];
    import(&folder, "textbook-greek.csv", None, &[]).says(&words);
    write(&folder, import(&folder, "textbook-greek.csv", None, &["alpha=beta", "beta=2*gamma"]));
    let first = read(&folder, "study.xlsx").0.remove(0);
    assert_eq!((first.linear_cost, first.quadratic_cost), (7.2, 0.0028));
    import(&folder, "heat-rate.csv", None, &["alpha=HeatRate"]).says(&["from \"heat_rate\""]);
    import(&folder, "status-0.csv", None, &["status="]).says(&["Capacity: 1800."]);
}

#[test]
fn a_refusal_names_the_cell_or_lists_the_headers() {
    let folder = Folder::with_data("inputs/plants");
    folder.put("gap.csv", "name,rate,price,size\na,9,2,5\nb,7,?,5");
    for (file, columns, words) in [
        ("heat-rate.csv", &[][..], &["\"VOM\"", "--column 'alpha=FORMULA'"][..]),
        ("cost-per-kw.csv", &[], &["$/kW", "--column 'alpha=FORMULA'"]),
        ("thousands-dot.tsv", &[], &["D2", "could be 1.2 or 1200"]),
        ("gap.csv", &["alpha=rate*price"], &["cell C3: \"price\", in the formula for alpha"]),
        ("gap.csv", &["alpha=rate/0"], &["cell B2: alpha is no finite number"]),
        ("gap.csv", &["alpha=prize"], &["\"prize\", which is no header", "\"price\""]),
        ("plants.csv", &["owner=cost+1"], &["must be one header"]),
        ("plants.csv", &["colour=name"], &["\"colour\", which is no field"]),
        ("plants.csv", &["load=cost"], &["no table of load"]),
        ("generator-commented-out.m", &[], &["gencost has 3 rows, for 2 generators"]),
    ] {
        import(&folder, file, None, columns).assert_refused(words);
    }
}

#[test]
fn only_the_live_statements_of_a_matpower_case_count() {
    let folder = Folder::with_data("inputs/plants");
    let whole = "Capacity: 500.";
    import(&folder, "isolated-bus.m", None, &[]).says(&["Capacity: 380.", "Mean load: 250"]);
    import(&folder, "second-struct.m", None, &[]).says(&[whole]);
    import(&folder, "nested-comment.m", None, &[]).says(&[whole]);
    import(&folder, "savecase-sparse.m", None, &[]).says(&[whole, "extra constraints"]);
    let with = |lead: &str| folder.text("second-struct.m").replace("old.gen", lead);
    for lead in ["return\nmpc.gen", "function mpc = other\nmpc.gen", "gen"] {
        folder.put("own.m", with(lead));
        import(&folder, "own.m", None, &[]).says(&[whole]);
    }
    for lead in ["if (x == 1)\nmpc.gen", "x = y', mpc.gen(1, 9) = 5; z", "mpc = f(mpc); z"] {
        folder.put("own.m", with(lead));
        import(&folder, "own.m", None, &[]).assert_refused(&["computes its data"]);
    }
}

#[test]
fn a_sheet_that_is_passed_over_is_named_and_a_hidden_one_loses() {
    let folder = Folder::with_data("inputs/plants");
    import(&folder, "plants.csv", Some("sheet-a-month.xlsx"), &[]).says(&["was passed over"]);
    let sheets = [(".Plants", "owner,cost,capacity\nn,1,5"), ("New", "cost,capacity\n1,7")];
    save(&folder, "own.xlsx", &sheets);
    import(&folder, "own.xlsx", None, &[])
        .says(&["Capacity: 7.", "Plants (hidden) was passed over"]);
}

#[test]
fn a_hidden_sheet_loses_in_an_ods_file_too() {
    let folder = Folder::with_data("inputs/plants");
    let style = r#"<style:style style:name="ta2"><style:table-properties table:display="false"/></style:style>"#;
    let old =
        ods_table(r#"table:name="Plants" table:style-name="ta2""#, "owner,cost,capacity\nn,1,5");
    let new = ods_table(r#"table:name="New" table:style-name="ta1""#, "cost,capacity\n1,7");
    folder.put("own.ods", ods_of(&[style, &old, &new].concat()));
    import(&folder, "own.ods", None, &[])
        .says(&["Capacity: 7.", "Plants (hidden) was passed over"]);
}
