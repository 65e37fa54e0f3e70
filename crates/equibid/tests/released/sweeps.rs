//! Half-finished sweeps resume: their rows are kept, and the rest are those of a whole run.

use std::fs;

use crate::samples::{Samples, assert_holds, stored};

fn resume(samples: &Samples, arguments: &str, output: &str, stored_name: &str) {
    let format = output.rsplit('.').next().unwrap();
    let before = fs::read_to_string(stored(stored_name)).unwrap();
    let ran = samples.run(&format!("sweep {arguments} --resume -o {output}"));
    assert!(ran.err.contains("Resuming after 2 of"), "{output}: {}", ran.err);

    let kept = before.lines().take(2 + usize::from(format == "csv"));
    let after = fs::read_to_string(samples.path(output)).unwrap();
    assert!(kept.zip(after.lines()).all(|(before, after)| before == after), "{output}");

    let fresh = samples.run(&format!("sweep {arguments} -o whole.{format}"));
    let whole = samples.rows(&format!("whole.{format}"));
    let resumed = samples.rows(output);
    assert_eq!((ran.code, resumed.len()), (fresh.code, whole.len()), "{output}");
    for (resumed, whole) in resumed.iter().zip(&whole) {
        for key in ["point", "mechanism", "status", "f", "welfare"] {
            assert_holds(&resumed[key], &whole[key], true, output);
        }
    }
}

#[test]
fn every_stored_sweep_resumes() {
    let samples = Samples::new();
    for line in fs::read_to_string(stored("sweeps/commands.txt")).unwrap().lines() {
        let (name, arguments) = line.split_once(' ').unwrap();
        for format in ["csv", "jsonl"] {
            let interrupted = format!("sweeps/{name}.{format}");
            resume(&samples, arguments, &interrupted, &interrupted);
            let crashed = format!("sweeps/{name}-crashed.{format}");
            let left = format!("{crashed}.partial");
            if stored(&left).exists() {
                resume(&samples, arguments, &crashed, &left);
                assert!(!samples.path(&left).exists());
            }
        }
    }
}
