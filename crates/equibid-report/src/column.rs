//! One format for all the numbers in a column, on the screen and in the report.

use equibid_study::{keys::Look, significant};

/// Numbers from this size up need an exponent.
const HUGE: f64 = 1e12;
/// So do amounts that are all below this size, and inputs of which any is below a tenth of it.
const SMALL: f64 = 1e-3;
/// A column with an amount of this size starts from one decimal, and any other from three.
const LARGE: f64 = 1e4;
const MOST_DECIMALS: usize = 6;
/// An amount below this share of its column's largest is rounding, and earns it no decimals.
const LEAST_VISIBLE: f64 = 1e-8;

/// What the star before a price means.
pub const STARRED: &str = "* No proven equilibrium: these are only the prices at unproven offers.";

/// A cell of a table, before the format of its column is known.
#[derive(Clone, Debug)]
pub enum TableCell {
    /// Words, or a whole number.
    Text(String),
    /// A number, and what kind it is.
    Number(f64, Look),
    /// A price that is not that of a proven equilibrium.
    Starred(Box<Self>),
}

impl TableCell {
    /// The cell with the star that [`STARRED`] explains, unless it is blank.
    #[must_use]
    pub fn starred_if(self, is_unproven: bool) -> Self {
        let is_blank = matches!(&self, Self::Text(text) if text.is_empty());
        if is_unproven && !is_blank { Self::Starred(Box::new(self)) } else { self }
    }

    /// Whether it has that star.
    pub fn is_starred(&self) -> bool {
        matches!(self, Self::Starred(_))
    }

    fn number(&self) -> Option<(f64, Look)> {
        match self {
            Self::Text(_) => None,
            Self::Number(number, look) => Some((*number, *look)),
            Self::Starred(cell) => cell.number(),
        }
    }

    fn write(&self, format: Notation) -> String {
        match self {
            Self::Text(text) => text.clone(),
            Self::Number(number, _) => format.write(*number),
            Self::Starred(cell) => format!("*{}", cell.write(format)),
        }
    }
}

impl Default for TableCell {
    fn default() -> Self {
        Self::Text(String::new())
    }
}

impl From<String> for TableCell {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<f64> for TableCell {
    fn from(amount: f64) -> Self {
        Self::Number(amount, Look::Amount)
    }
}

/// How numbers are written, with so many decimals.
#[derive(Clone, Copy)]
pub(crate) enum Notation {
    Fixed(usize),
    Exponent(usize),
    /// Two digits, with an exponent only where it is needed, as regrets differ so in size.
    Regret,
}

/// The decimals that show a number of this size to so many digits.
fn decimals_for(size: f64, digits: usize) -> usize {
    (digits as f64 - 1.0 - size.log10().floor()).max(0.0) as usize
}

/// The digits of a number, up to six, without the zeros at its end.
fn digits_of(size: f64) -> usize {
    (1..6).find(|&digits| significant(size, digits) == significant(size, 6)).unwrap_or(6)
}

impl Notation {
    /// Inputs keep the digits that they were given, up to six. The least amount keeps three.
    pub(crate) fn of(numbers: impl Iterator<Item = f64>, look: Look) -> Self {
        let sizes: Vec<_> = numbers.map(f64::abs).filter(|size| size.is_normal()).collect();
        let sizes = || sizes.iter().copied();
        let largest = sizes().fold(0.0, f64::max);
        let fixed = |decimals: Option<usize>| Self::Fixed(decimals.unwrap_or(0).min(MOST_DECIMALS));
        match look {
            Look::Tiny => Self::Regret,
            _ if largest == 0.0 => Self::Fixed(0),
            Look::Amount if !(SMALL..HUGE).contains(&largest) => Self::Exponent(2),
            Look::Amount => {
                let visible =
                    (LEAST_VISIBLE * largest).max(0.5 * 0.1f64.powi(MOST_DECIMALS as i32));
                let needed = sizes().filter(|&size| size > visible);
                let least = if largest < LARGE { 3 } else { 1 };
                fixed(needed.map(|size| decimals_for(size, 3).max(least)).max())
            }
            _ if sizes().any(|size| !(0.1 * SMALL..HUGE).contains(&size)) => {
                Self::Exponent(sizes().map(digits_of).max().unwrap_or(1) - 1)
            }
            _ => fixed(sizes().map(|size| decimals_for(size, digits_of(size))).max()),
        }
    }

    pub(crate) fn write(self, number: f64) -> String {
        match self {
            Self::Regret if number == 0.0 => "0".into(),
            Self::Regret if (SMALL..HUGE).contains(&number.abs()) => {
                Self::Fixed(decimals_for(number.abs(), 2)).write(number)
            }
            Self::Regret => Self::Exponent(1).write(number),
            Self::Exponent(decimals) => format!("{:.decimals$e}", number + 0.0),
            Self::Fixed(decimals) => {
                let text = format!("{number:.decimals$}");
                let is_zero = text.chars().all(|sign| "-0.".contains(sign));
                if is_zero { text.replace('-', "") } else { text }
            }
        }
    }
}

/// The rows as text. The first number in a column says what kind they all are.
pub fn written(rows: &[Vec<TableCell>]) -> Vec<Vec<String>> {
    let format_of = |column: usize| {
        let numbers = rows.iter().filter_map(|row| row.get(column)?.number());
        let look = numbers.clone().next().map_or(Look::Plain, |(_, look)| look);
        Notation::of(numbers.map(|(number, _)| number), look)
    };
    let width = rows.iter().map(Vec::len).max().unwrap_or(0);
    let formats: Vec<_> = (0..width).map(format_of).collect();
    let write = |(cell, format): (&TableCell, &Notation)| cell.write(*format);
    rows.iter().map(|row| row.iter().zip(&formats).map(write).collect()).collect()
}

#[cfg(test)]
mod tests {
    use super::{Look, TableCell, written};

    #[test]
    fn a_column_has_one_format_that_shows_its_least_number() {
        for (look, numbers, wanted) in [
            (Look::Tiny, [1.24e-8, 0.000204945], ["1.2e-8", "2.0e-4"]),
            (Look::Tiny, [25.2, 0.0], ["25", "0"]),
            (Look::Tiny, [0.0241, 1234.5], ["0.024", "1234"]),
            (Look::Amount, [0.0, 1.1861], ["0.000", "1.186"]),
            (Look::Amount, [-1e-13, 12345.678], ["0.0", "12345.7"]),
            (Look::Amount, [1e-6, 2.0], ["0.000001", "2.000000"]),
            (Look::Amount, [2.186, 1e6], ["2.19", "1000000.00"]),
            (Look::Amount, [2e-5, 3.456e-4], ["2.00e-5", "3.46e-4"]),
            (Look::Amount, [0.0, -0.0], ["0", "0"]),
            (Look::Plain, [40.0, 42.5], ["40.0", "42.5"]),
            (Look::Plain, [40.0, 68.9655172413793], ["40.0000", "68.9655"]),
            (Look::Plain, [1e-8, 250.0], ["1.0e-8", "2.5e2"]),
        ] {
            let rows = numbers.map(|number| vec![TableCell::Number(number, look)]);
            assert_eq!(written(&rows).concat(), wanted);
        }
    }
}
