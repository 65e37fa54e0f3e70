//! Firms, plants and load have one set of rules for rows of units and of totals.

use equibid_import::{ImportOptions, import};
use equibid_market::Firm;
use equibid_read::{Input, ReadOptions, Source};

use crate::support::table;

/// The firms of a list of two plants and one more row.
fn owners_with(row: &str) -> Vec<Firm> {
    let plants = table(&format!("owner|cost|capacity\nNorth|10|100\nSouth|30|300\n{row}"));
    import(Input::Columns(plants), None, &ImportOptions::default()).unwrap().template.firms
}

/// The firms of a sheet of two and one more row.
fn firms_with(row: &str) -> Result<Vec<Firm>, String> {
    let firms = format!("name|alpha|beta|delta\nNorth|10|1|0.5\nSouth|30|3|0.5\n{row}");
    let sheets =
        [("Firms", &*firms), ("Scenarios", "theta|Y\n1|100"), ("Market", "mechanism|Z\nts|1")];
    let sheets = sheets.map(|(name, text)| (name.into(), table(text)));
    let source = Source::new(Input::Sheets(sheets.into()), &ReadOptions::default()).unwrap();
    source.entries().next().unwrap().case.map(|case| case.firms)
}

#[test]
fn a_row_that_sums_up_the_others_is_left_out() {
    // The second has the mean cost by capacity.
    for row in ["Total||400", "Total|25|400", "Average|20|200", "Max|30|300"] {
        assert_eq!(owners_with(row).len(), 2, "{row}");
    }
    for row in ["Total|40|4|1", "Average|20|2|0.5", "Min|10|1|0.5"] {
        assert_eq!(firms_with(row).unwrap().len(), 2, "{row}");
    }
}

#[test]
fn a_total_that_counts_another_is_left_out_too() {
    assert_eq!(owners_with("Total||400\nTotal|40|800").len(), 2);
}

#[test]
fn a_firm_called_total_is_kept_though_some_numbers_agree_by_chance() {
    for row in ["Total|20|150", "Total|40|150", "Total|15|200", "Total|10|300"] {
        assert_eq!(owners_with(row)[2].name.as_deref(), Some("Total"), "{row}");
    }
    for row in ["Total|20|5|0.5", "Total|10|3|0.5"] {
        assert_eq!(firms_with(row).unwrap()[2].name.as_deref(), Some("Total"), "{row}");
    }
}

#[test]
fn a_firm_whose_numbers_are_missing_is_no_footnote() {
    let error = firms_with("East|NA|NA|NA").unwrap_err();
    assert!(error.ends_with("Firms!B4: alpha of firm 3 is blank"), "{error}");
    assert_eq!(firms_with("Source: made up|||").unwrap().len(), 2);
}

#[test]
fn a_first_row_with_a_number_in_it_is_no_row_of_units() {
    let periods = |first: &str| {
        let plants = Input::Columns(table("owner|cost|capacity\nNorth|10|100"));
        let load = Input::Columns(table(&format!("hour|load\n{first}\n2|50\n3|60")));
        import(plants, Some(load), &ImportOptions::default()).map(|study| study.periods.len())
    };
    assert_eq!(periods("h|MW"), Ok(2));
    let error = periods("1|unknown").unwrap_err();
    assert!(error.problem.starts_with("line 2, cell B2: load is \"unknown\", not a number. To"));
}
