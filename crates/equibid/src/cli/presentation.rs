//! The flags of figures and tables.

use clap::Args;

use crate::Presentation;

#[derive(Args)]
pub struct PresentationFlags {
    /// The key that a .pdf or .svg draws [default: welfare_gain if designs are compared, or else
    /// welfare]
    #[arg(long, value_name = "KEY", help_heading = HEADING)]
    plot: Option<String>,
    /// The keys that a .tex shows
    #[arg(long, value_delimiter = ',', value_name = "KEY,...", help_heading = HEADING)]
    columns: Vec<String>,
    /// Your words for a parameter, a key or a design, as in 'welfare=Welfare ($/h)'. May be
    /// repeated
    #[arg(long, value_name = "NAME=TEXT", value_parser = label, help_heading = HEADING)]
    label: Vec<(String, String)>,
}

const HEADING: &str = "Figures and tables";

fn label(text: &str) -> Result<(String, String), &'static str> {
    match text.split_once('=').map(|(name, words)| (name.trim(), words.trim())) {
        Some((name, words)) if !name.is_empty() && !words.is_empty() => {
            Ok((name.into(), words.into()))
        }
        _ => Err("write it like 'welfare=Welfare ($/h)'"),
    }
}

impl PresentationFlags {
    pub fn presentation(&self) -> Presentation {
        let mut presentation = Presentation::default();
        presentation.plot.clone_from(&self.plot);
        presentation.columns.clone_from(&self.columns);
        presentation.labels.clone_from(&self.label);
        presentation
    }
}
