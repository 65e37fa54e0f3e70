//! Drawings as SVG and PDF, with their font.
