//! The addresses that the two LINGO listings fix. Rows and columns count from 0.

/// The sheet of cases.
pub const INPUT_SHEET: &str = "GENERATORS";
/// The sheet of results.
pub const OUTPUT_SHEET: &str = "OUT_WNN";
/// The defined name of the big M.
pub const BIG_M_NAME: &str = "MyBigM";

/// Where a sheet keeps its cases, at two rows each.
#[derive(Clone, Copy, PartialEq)]
pub struct Block {
    /// The first row of the first case.
    pub first_row: u32,
    /// The column of alpha, the first of [`FIRM_COLUMNS`].
    pub firm: u32,
    /// The column of theta, the first of [`SCENARIO_COLUMNS`].
    pub scenario: u32,
    /// Two columns that LINGO does not use, where Equibid notes a case's name and mechanism.
    pub notes: u32,
}

impl Block {
    /// Whether a column is one of a case's inputs.
    pub fn holds_input(&self, column: u32) -> bool {
        (self.firm..self.firm + 7).contains(&column)
            || (self.scenario..self.scenario + 4).contains(&column)
    }

    /// The first row of a case, counted from 1.
    pub fn row_of(&self, case: usize) -> u32 {
        self.first_row + 2 * (case as u32 - 1)
    }
}

/// `GENERATORS!D16:J…` and `N16:Q…`.
pub const INPUT: Block = Block { first_row: 15, firm: 3, scenario: 13, notes: 0 };
/// `OUT_WNN!G2:M…` and `B2:E…`.
pub const OUTPUT: Block = Block { first_row: 1, firm: 6, scenario: 1, notes: 28 };

/// A firm's columns, in order.
pub const FIRM_COLUMNS: [&str; 7] =
    ["alpha", "beta", "delta", "optimizer", "a_fixed", "b_fixed", "d_fixed"];
/// A scenario's columns, in order.
pub const SCENARIO_COLUMNS: [&str; 4] = ["theta", "transCoef", "Y", "Z"];
/// The last three columns of `OUT_WNN`, which follow those that are compared.
pub const LOOP_COLUMNS: [&str; 3] = ["rep", "st1", "st2"];
/// `OUT_WNN!N`, the column of `a`.
pub const FIRST_RESULT: u32 = 13;
/// The headers of the notes. Only a sheet that has the second is trusted to hold them.
pub const NOTE_COLUMNS: [&str; 2] = ["name (Equibid)", "mechanism (Equibid)"];

/// `K16`: the last case to solve.
pub const LAST_CASE: (u32, u32) = (15, 10);
/// `L16`: the first case to solve.
pub const FIRST_CASE: (u32, u32) = (15, 11);
/// `R18`: the loop's precision.
pub const PRECISION: (u32, u32) = (17, 17);
/// `R19`: the loop's `maxRep`.
pub const MAX_REP: (u32, u32) = (18, 17);
