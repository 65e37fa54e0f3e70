//! Spreadsheets. Their format is told by their content, since names are often wrong.

mod archive;
mod book;
mod damage;
mod excel;
mod ods;
mod xls;
mod xls_formula;
mod xls_record;
mod xlsb;
mod xlsx;
mod xml;

pub use book::Workbook;
