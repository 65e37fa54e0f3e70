//! The charts in a sweep's workbook.

use calamine::{DataType, Reader};
use equibid_files::Spelling;
use equibid_market::{Case, Firm, Mechanism, Scenario};
use equibid_study::{Ending, Entry, Settings, Shape, Shard, Sweep, Task};
use equibid_testkit::assert_near;
use equibid_write::Output;

#[test]
fn a_sweep_s_workbook_has_native_charts_of_its_figures() {
    let demand = vec![Scenario::new(0.5, 100.0), Scenario::new(0.5, 150.0)];
    let case = Case::new(Mechanism::TwoSettlement, 1.0, demand, vec![Firm::new(50.0, 1.0, 0.5); 2]);
    let mut settings = Settings::default();
    settings.mechanisms = vec![Mechanism::TwoSettlement, Mechanism::Stochastic];
    let sweep = Sweep::new(vec!["b=1,2,3".parse().unwrap()]).unwrap();
    let mut records = Vec::new();
    for entry in sweep.entries(vec![Entry::new(1, case)], Shard::default()) {
        Task::Solve.on_entry(&entry, &settings, &mut records);
    }
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.xlsx");
    let mut output =
        Output::create(&path, &[], &Shape::of(&records), Spelling::default(), &Default::default())
            .unwrap();
    records.iter().for_each(|record| output.write(record).unwrap());
    output.finish(Ending::Complete).unwrap();

    let sheet = calamine::open_workbook_auto(&path).unwrap().worksheet_range("Charts").unwrap();
    let welfare = |column| sheet.get_value((4, column)).unwrap().get_float().unwrap();
    assert_near!(welfare(1), 1983.808328, 1e-6);
    assert_near!(welfare(2), 2010.508670, 1e-6);
    let mut archive = zip::ZipArchive::new(std::fs::File::open(&path).unwrap()).unwrap();
    let chart = std::io::read_to_string(archive.by_name("xl/charts/chart1.xml").unwrap()).unwrap();
    assert!(chart.contains("Charts!$C$5:$C$7"));
}
