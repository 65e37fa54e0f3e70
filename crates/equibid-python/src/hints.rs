//! The arguments that messages point to.

use equibid_files::{Hint, Spelling};

pub const ARGUMENTS: Spelling = Spelling(|hint| match hint {
    Hint::Mechanism => "mechanism=",
    Hint::Sheet => "sheet=",
    Hint::AllCases => "cases=\"1-\"",
    Hint::Range => "range=True",
    Hint::AllEquilibria => "all_equilibria=True",
    Hint::Effort => "effort=",
    Hint::Mixed => "mixed=True",
    Hint::MixedTolerance => "mixed_tolerance=",
    Hint::Column => r#"column={"FIELD": "FORMULA"}"#,
    Hint::Where => r#"where="CONDITION""#,
    Hint::SheetOfTable => r#"sheet={"TABLE": "NAME"}"#,
    Hint::BothDesigns => r#"mechanism=["ts", "sfsp"]"#,
});
