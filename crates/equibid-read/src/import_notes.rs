//! The sheet `Notes` that `import` writes. It is no input, so a fault in it stops nothing.

use equibid_study::{Entry, load::Assumed};

use crate::workbook::Workbook;

/// Further rows are not read.
const MOST_NOTES: usize = 200;

/// What `import` assumed or noted.
pub struct ImportNote {
    pub sentence: String,
    /// The value that was assumed. Workbooks of releases up to 0.3 do not give it.
    value: Option<String>,
}

impl ImportNote {
    /// One that an earlier run has found to hold.
    pub fn kept(sentence: String) -> Self {
        Self { sentence, value: None }
    }

    /// Those of a workbook, if its sheet has the headers that `import` gives it.
    pub fn all(book: &mut Workbook) -> Option<Vec<Self>> {
        let sheet = book.top_of("Notes", MOST_NOTES).ok()??;
        let (header, rows) = sheet.rows.split_first()?;
        let is_headed =
            |column, name| header.get(column).and_then(|own| own.label()).as_deref() == Some(name);
        let has_values = is_headed(2, "as imported");
        let notes = rows.iter().take(MOST_NOTES).filter_map(|row| {
            let value = row.get(2).filter(|_| has_values).and_then(|own| own.label());
            Some(Self { sentence: row.get(1)?.label()?, value })
        });
        (is_headed(0, "kind") && is_headed(1, "note")).then(|| notes.collect())
    }

    /// Whether the user has left it as it was, by the workbook's first case.
    pub fn still_holds(&self, first: &Entry) -> bool {
        let (Some(value), Ok(case)) = (&self.value, &first.case) else { return true };
        let anchors = first.reading.anchors.as_ref();
        anchors.is_some_and(|anchors| Assumed::still_holds(value, case, anchors))
    }
}
