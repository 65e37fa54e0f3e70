//! Half-finished sweeps resume: their rows are kept, and the rest are those of a whole run.

use std::fs;

use super::samples::{commands, copy};
use crate::samples::{Samples, assert_holds};

/// Resumes `output`, of which the file `left` holds two points.
fn resume(samples: &Samples, arguments: &str, output: &str, left: &str) {
    let format = output.rsplit('.').next().unwrap();
    let before = fs::read_to_string(samples.path(left)).unwrap();
    let ran = samples.run(&format!("sweep {arguments} --resume -o {output}"));
    assert!(ran.code < 2 && ran.err.contains("Resuming after 2 of"), "{output}: {}", ran.err);
    assert!(!samples.path(&format!("{output}.partial")).exists());

    // The last line says `partial`, or is cut off.
    let kept: Vec<_> = before.lines().take(before.lines().count() - 1).collect();
    let after = fs::read_to_string(samples.path(output)).unwrap();
    assert_eq!(after.lines().take(kept.len()).collect::<Vec<_>>(), kept, "{output}");

    let whole = samples.rows(&format!("whole.{format}"));
    let resumed = samples.rows(output);
    assert_eq!(resumed.len(), whole.len(), "{output}");
    for (row, (resumed, whole)) in resumed.iter().zip(&whole).enumerate() {
        // A kept row may hold another equilibrium than a later search reaches.
        let is_kept = row < kept.len() - usize::from(format == "csv");
        let of_result = if is_kept { &[][..] } else { &["status", "f", "welfare"] };
        for key in ["point", "mechanism", "first_best_welfare"].iter().chain(of_result) {
            assert_holds(&resumed[key], &whole[key], true, output);
        }
    }
}

#[test]
fn every_stored_sweep_resumes() {
    let samples = copy();
    for (name, arguments) in commands("sweeps") {
        samples.run(&format!("sweep {arguments} -o whole.csv -o whole.jsonl"));
        for format in ["csv", "jsonl"] {
            let interrupted = format!("sweeps/{name}.{format}");
            resume(&samples, &arguments, &interrupted, &interrupted);
            let crashed = format!("sweeps/{name}-crashed.{format}");
            let left = format!("{crashed}.partial");
            if samples.path(&left).exists() {
                resume(&samples, &arguments, &crashed, &left);
            }
        }
    }
}
