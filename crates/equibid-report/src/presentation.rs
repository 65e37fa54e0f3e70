//! What the user asks of figures, tables and the report: which keys, and under what words.

use equibid_market::Mechanism;
use equibid_study::{
    Axis, SettingError, Shape,
    keys::columns::{self, TableColumn},
    require,
    words::joined,
};

use crate::design;

/// What figures, LaTeX tables and the report show, and the words for it.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Presentation {
    /// The key that a figure draws. The default is `welfare_gain` where designs are compared, and
    /// otherwise `welfare`.
    pub plot: Option<String>,
    /// The keys that a LaTeX table shows, if not the usual ones.
    pub columns: Vec<String>,
    /// Each name of a parameter, a key or a design, with the user's words for it.
    pub labels: Vec<(String, String)>,
}

/// The usual spelling of a parameter's name.
fn parameter(name: &str) -> Option<String> {
    Axis::new(name, vec![1.0]).ok().map(|axis| axis.name().into())
}

/// Whether the user's spelling stands for a name, as `α2` does for `alpha2`, and `TS` for `ts`.
fn means(given: &str, name: &str) -> bool {
    given.trim().eq_ignore_ascii_case(name)
        || given.parse().is_ok_and(|design: Mechanism| design.name() == name)
        || parameter(given).is_some_and(|usual| usual == name)
}

/// For the other crates of Equibid; no part of the stable interface.
#[doc(hidden)]
impl Presentation {
    /// The user's words for a parameter, a key or a design. The last that were given count.
    pub fn label(&self, name: &str) -> Option<&str> {
        let found = self.labels.iter().rfind(|(given, _)| means(given, name));
        found.map(|(_, words)| words.as_str())
    }

    /// The user's words for a design, or else Equibid's.
    pub fn design(&self, mechanism: Mechanism) -> &str {
        self.label(mechanism.name()).unwrap_or(design::name(mechanism))
    }

    /// A sentence on which designs the user's words stand for, since a conclusion has Equibid's.
    pub(crate) fn names_of_designs(&self) -> Option<String> {
        let named = Mechanism::ALL.iter().filter_map(|&own| {
            Some(format!("“{}” stands for {}", self.label(own.name())?, design::name(own)))
        });
        let named = Some(joined(named)).filter(|words| !words.is_empty())?;
        Some(format!("In the plots and tables, {named}."))
    }

    /// The column of a run's results that has the user's name, as in csv.
    ///
    /// # Errors
    /// If there is none. The message suggests the nearest name.
    pub fn column(name: &str, shape: &Shape) -> Result<TableColumn, SettingError> {
        let mut all = columns::wide(shape);
        let exact = all.iter().position(|column| column.name == name.trim());
        let found = exact.or_else(|| all.iter().position(|column| means(name, &column.name)));
        require(found.is_some(), || {
            let likeness =
                |own: &&TableColumn| (1e3 * strsim::jaro_winkler(name, &own.name)) as u32;
            let advice = match all.iter().rev().max_by_key(likeness) {
                _ if name.contains("_gain") && shape.mechanisms < 2 => {
                    "a gain takes two designs".into()
                }
                Some(nearest) if likeness(&nearest) > 800 => {
                    format!("the nearest is `{}`", nearest.name)
                }
                _ => "the keys are the headers of a .csv of them".into(),
            };
            format!("these results have no key `{name}`; {advice}")
        })?;
        Ok(all.swap_remove(found.unwrap_or_default()))
    }

    /// A warning for each option that has no effect on files with these extensions, and for each
    /// label of nothing. `spell` writes an option as the user does, given its keyword in Python.
    pub fn warnings(
        &self,
        shape: &Shape,
        extensions: &[String],
        spell: fn(&str) -> String,
    ) -> Vec<String> {
        let options: [(_, _, &[&str], _); 3] = [
            ("plot", self.plot.is_some(), &["pdf", "svg"], ".pdf or .svg"),
            ("columns", !self.columns.is_empty(), &["tex"], ".tex"),
            (
                "label",
                !self.labels.is_empty(),
                &["pdf", "svg", "tex", "html", "htm"],
                ".pdf, .svg, .tex or .html",
            ),
        ];
        let idle = options.into_iter().filter(|(_, is_given, formats, _)| {
            *is_given && !extensions.iter().any(|own| formats.contains(&own.as_str()))
        });
        let idle = idle.map(|(option, _, _, formats)| {
            format!("{} has no effect without an output in {formats}.", spell(option))
        });
        let names = self.labels.iter().map(|(name, _)| name);
        let others = names.filter(|name| name.parse::<Mechanism>().is_err());
        let unknown = others.filter_map(|name| {
            let cause = Self::column(name, shape).err()?;
            Some(format!("The label of `{name}` has no effect, since {cause}."))
        });
        idle.chain(unknown).collect()
    }
}
