//! Results as the HTML report.

use std::{fs::File, io::Write, path::Path};

use equibid_files::Spelling;
use equibid_report::{Presentation, Report};
use equibid_study::{Record, Shape};

use crate::{failure::Failure, format::Format};

pub struct Html {
    file: File,
    report: Report,
}

impl Html {
    pub fn new(
        file: File,
        inputs: &[&Path],
        shape: &Shape,
        spelling: Spelling,
        presentation: &Presentation,
    ) -> Self {
        Self { file, report: Report::new(shape, inputs, spelling).presented(presentation) }
    }
}

impl Format for Html {
    fn write(&mut self, record: &Record) -> Result<(), Failure> {
        self.report.add(record);
        Ok(())
    }

    fn finish(mut self: Box<Self>, partial: Option<&str>) -> Result<(), Failure> {
        Ok(self.file.write_all(self.report.page(partial)?.as_bytes())?)
    }
}
