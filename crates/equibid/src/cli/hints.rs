//! The flags that messages point to.

use equibid_files::{Hint, Spelling};

pub const FLAGS: Spelling = Spelling(|hint| match hint {
    Hint::Mechanism => "--mechanism",
    Hint::Sheet => "--sheet",
    Hint::AllCases => "--cases 1-",
    Hint::Range => "--range",
    Hint::AllEquilibria => "--all-equilibria",
    Hint::Effort => "--effort",
    Hint::Mixed => "--mixed",
    Hint::MixedTolerance => "--mixed-tolerance",
    Hint::Column => "--column 'FIELD=FORMULA'",
    Hint::Where => "--where 'CONDITION'",
    Hint::SheetOfTable => "--sheet TABLE=NAME",
    Hint::BothDesigns => "--mechanism ts,sfsp",
});
