//! Half-finished sweeps resume: their rows are kept, and the rest are those of a whole run.

use super::samples::{commands, copy};
use crate::samples::{Samples, assert_holds};

/// Resumes `output`, of which the first two points are those of the file `interrupted`.
fn resume(samples: &Samples, arguments: &str, output: &str, interrupted: &str) {
    let mut kept = samples.rows(interrupted);
    assert_eq!(kept.pop().unwrap()["status"], "partial");
    let ran = samples.run(&format!("sweep {arguments} --resume -o {output}"));
    assert!(ran.code < 2 && ran.err.contains("Resuming after 2 of"), "{output}: {}", ran.err);
    assert!(!samples.path(&format!("{output}.partial")).exists());

    let format = output.rsplit('.').next().unwrap();
    let whole = samples.rows(&format!("whole.{format}"));
    let resumed = samples.rows(output);
    assert_eq!(resumed.len(), whole.len(), "{output}");
    for (resumed, kept) in resumed.iter().zip(&kept) {
        assert_holds(resumed, kept, true, output);
    }
    for (row, (resumed, whole)) in resumed.iter().zip(&whole).enumerate() {
        // A kept row may hold another equilibrium than a later search reaches.
        let of_result = if row < kept.len() { &[][..] } else { &["status", "f", "welfare"] };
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
            let crashed = format!("sweeps/{name}-crashed.{format}");
            if samples.path(&format!("{crashed}.partial")).exists() {
                resume(&samples, &arguments, &crashed, &interrupted);
            }
            resume(&samples, &arguments, &interrupted, &interrupted);
        }
    }
}
