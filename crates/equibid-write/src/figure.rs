//! Results as one figure, in PDF or SVG.

use std::{fs::File, io::Write};

use equibid_report::{Figure, Presentation};
use equibid_study::{Record, Shape};

use crate::{failure::Failure, format::Format};

pub struct FigureFile {
    file: File,
    figure: Figure,
    is_pdf: bool,
}

impl FigureFile {
    pub fn new(
        file: File,
        is_pdf: bool,
        shape: &Shape,
        presentation: &Presentation,
    ) -> Result<Self, Failure> {
        Ok(Self { file, figure: Figure::new(shape, presentation)?, is_pdf })
    }
}

impl Format for FigureFile {
    fn write(&mut self, record: &Record) -> Result<(), Failure> {
        self.figure.add(record);
        Ok(())
    }

    fn warning(&self) -> Option<String> {
        Some(self.figure.warnings().join(" Also, ")).filter(|words| !words.is_empty())
    }

    fn finish(mut self: Box<Self>, partial: Option<&str>) -> Result<(), Failure> {
        let drawing = self.figure.drawing(partial)?;
        let bytes = if self.is_pdf { drawing.pdf() } else { drawing.svg().map(String::into_bytes) };
        Ok(self.file.write_all(&bytes.map_err(std::io::Error::other)?)?)
    }
}
