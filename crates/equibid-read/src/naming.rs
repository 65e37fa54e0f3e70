//! The names of cells, as the user's spreadsheet shows them.

const LETTERS: u32 = 26;

/// `E`, for a column counted from 0.
fn letters(column: u32) -> String {
    let lead = if column < LETTERS { String::new() } else { letters(column / LETTERS - 1) };
    format!("{lead}{}", char::from(b'A' + (column % LETTERS) as u8))
}

/// `E18`, for a row and a column counted from 0.
pub fn address((row, column): (u32, u32)) -> String {
    format!("{}{}", letters(column), u64::from(row) + 1)
}

/// The row and the column of `E18`, counted from 0.
pub fn position(address: &str) -> Option<(u32, u32)> {
    let split =
        address.find(|c: char| !c.is_ascii_uppercase()).filter(|at| (1..=3).contains(at))?;
    let (letters, digits) = address.split_at(split);
    let column =
        letters.bytes().fold(0, |sum, letter| LETTERS * sum + u32::from(letter - b'A') + 1);
    Some((digits.parse::<u32>().ok()?.checked_sub(1)?, column - 1))
}

/// How the cells of one table are named.
#[derive(Clone, Debug, Default)]
pub struct Naming {
    /// Empty for a text file.
    pub sheet: String,
    /// Whether the reader's rows are the file's columns.
    pub transposed: bool,
}

impl Naming {
    pub fn of_sheet(name: &str) -> Self {
        Self { sheet: name.into(), transposed: false }
    }

    /// `E18`.
    pub fn address(&self, (row, column): (u32, u32)) -> String {
        address(if self.transposed { (column, row) } else { (row, column) })
    }

    /// `Cases!`, or nothing for a text file.
    pub fn prefix(&self) -> String {
        if self.sheet.is_empty() { String::new() } else { format!("{}!", self.sheet) }
    }

    /// `Cases!E18`, or `line 18, cell E18`.
    pub fn cell(&self, (row, column): (u32, u32)) -> String {
        self.cells(row, &[column])
    }

    /// Some cells of a row, or the row itself if none is given.
    pub fn cells(&self, row: u32, columns: &[u32]) -> String {
        let cells: Vec<_> = columns.iter().map(|&column| self.address((row, column))).collect();
        let cells = cells.join(", ");
        let own = self.row(row);
        match (self.sheet.is_empty(), columns.is_empty(), self.transposed) {
            (false, true, _) => format!("{}{own}:{own}", self.prefix()),
            (false, false, _) => format!("{}{cells}", self.prefix()),
            (true, true, false) => format!("line {own}"),
            (true, true, true) => format!("column {own}"),
            (true, false, false) => format!("line {own}, cell {cells}"),
            (true, false, true) => format!("cell {cells}"),
        }
    }

    /// `18`, or `R` in a transposed table.
    pub fn row(&self, row: u32) -> String {
        if self.transposed { letters(row) } else { (u64::from(row) + 1).to_string() }
    }

    /// `E`, or `5` in a transposed table.
    pub fn column(&self, column: u32) -> String {
        Self { sheet: String::new(), transposed: !self.transposed }.row(column)
    }
}
