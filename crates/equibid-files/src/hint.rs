//! Options that a message may point to. The command line and Python each spell them.

/// An option that would mend an error, answer a warning, or take a study further.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hint {
    /// Give a mechanism, for a file that names none.
    Mechanism,
    /// Choose the sheet that holds the cases.
    Sheet,
    /// Take every case of a LINGO workbook.
    AllCases,
    /// Seek the range of equilibria.
    Range,
    /// Prove where all the equilibria of two firms lie.
    AllEquilibria,
    /// Let the searches do more work.
    Effort,
    /// Seek a mixed equilibrium.
    Mixed,
    /// Allow a mixed equilibrium more regret.
    MixedTolerance,
    /// Solve under both two settlements and stochastic settlement.
    BothDesigns,
    /// Say which columns give a field. It is spelt with the words FIELD and FORMULA.
    Column,
    /// Keep some rows of a table. It is spelt with the word CONDITION.
    Where,
    /// Choose the sheet of a table to import. It is spelt with the word TABLE.
    SheetOfTable,
}

/// How the option of each [`Hint`] is written: as a flag, or as an argument.
#[derive(Clone, Copy, Debug)]
pub struct Spelling(pub fn(Hint) -> &'static str);

impl Spelling {
    /// The option, to stand in a sentence.
    pub fn of(self, hint: Hint) -> &'static str {
        self.0(hint)
    }

    /// The option that gives `field` by `formula`.
    pub fn of_column(self, field: &str, formula: &str) -> String {
        self.of(Hint::Column).replace("FIELD", field).replace("FORMULA", formula)
    }
}

/// The names that the options have in the Rust library.
impl Default for Spelling {
    fn default() -> Self {
        Self(|hint| match hint {
            Hint::Mechanism => "ReadOptions::mechanism",
            Hint::Sheet => "ReadOptions::sheet",
            Hint::AllCases => "ReadOptions::cases",
            Hint::Range => "Settings::range",
            Hint::AllEquilibria => "Settings::all_equilibria",
            Hint::Effort => "Settings::effort",
            Hint::Mixed => "Settings::mixed",
            Hint::MixedTolerance => "Settings::mixed_tolerance",
            Hint::Column => r#"("FIELD", "FORMULA") in ImportOptions::columns"#,
            Hint::Where => r#""CONDITION" in ImportOptions::conditions"#,
            Hint::SheetOfTable => r#"("TABLE", "NAME") in ImportOptions::sheets"#,
            Hint::BothDesigns => "both in Settings::mechanisms",
        })
    }
}
