//! The text of exported models. `scripts/tests/test_export.py` gives them to a solver.

use equibid_market::Mechanism;
use equibid_mpec::{ModelFormat, export};
use equibid_testkit::{market, reference, worked_example};

#[test]
fn a_name_cannot_escape_its_comment_in_an_exported_model() {
    let network = reference::rows("networks.jsonl").remove(0).case;
    for case in [worked_example(Mechanism::TwoSettlement), network] {
        let market = market(&case.named("x;\nEND\nEnd @OLE('a')"));
        for (format, end) in [(ModelFormat::Lp, "End"), (ModelFormat::Lingo, "END")] {
            let text = export(&market, market.starting_offers(), 1, Some(777.0), format).unwrap();
            assert_eq!(text.lines().filter(|line| line.starts_with(end)).count(), 1);
            assert!(text.contains("777") && !text.contains("@OLE") && text.is_ascii());
        }
    }
}
