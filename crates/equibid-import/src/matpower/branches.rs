//! The buses and the branches of a MATPOWER case, as a network for DC flow.

use std::collections::HashSet;

use equibid_market::network::{Bus, Line};
use equibid_read::lists::StatedBus;

use super::{BUS_I, BUS_TYPE, GS, ISOLATED, demand, matlab::Script};
use crate::error::MatpowerError;

// The columns of the matrix `branch`, counted from 0, under MATPOWER's names for them.
const F_BUS: usize = 0;
const T_BUS: usize = 1;
const BR_X: usize = 3;
const RATE_A: usize = 5;
const TAP: usize = 8;
const SHIFT: usize = 9;
const BR_STATUS: usize = 10;

/// Buses or lines, each after its line in the file.
pub type WithLines<T> = Vec<(usize, T)>;

/// The buses that are in service. Each has its load as its share, or none if that is negative.
pub fn buses(
    script: &Script,
    notes: &mut Vec<String>,
) -> Result<WithLines<StatedBus>, MatpowerError> {
    let mut rows = script.matrix("bus", GS + 1)?;
    rows.retain(|(_, bus)| bus[BUS_TYPE] != ISOLATED);
    notes.push("Read from the case: each bus's share of demand from its Pd and its Gs.".into());
    let bus = |row: &[f64]| Bus::new(row[BUS_I].to_string(), demand(row).max(0.0));
    Ok(rows.iter().map(|(line, row)| (*line, StatedBus { bus: bus(row), slope: None })).collect())
}

/// A tap of 0 is none, and so is a rating of 0. The name is the branch's number in the case.
fn line(branch: &[f64], number: usize) -> Line {
    let tap = if branch[TAP] == 0.0 { 1.0 } else { branch[TAP] };
    let limit = if branch[RATE_A] == 0.0 { f64::INFINITY } else { branch[RATE_A] };
    Line::new(branch[F_BUS].to_string(), branch[T_BUS].to_string(), branch[BR_X] * tap)
        .with_limit(limit)
        .named(format!("branch {number}"))
}

/// The branches that are in service, between buses that are.
pub fn lines(script: &Script, notes: &mut Vec<String>) -> Result<WithLines<Line>, MatpowerError> {
    if !script.has("branch") {
        return Err(MatpowerError::NoBranches);
    }
    let buses = script.matrix("bus", GS + 1)?;
    let isolated = buses.iter().filter(|(_, bus)| bus[BUS_TYPE] == ISOLATED);
    let isolated: HashSet<_> = isolated.map(|(_, bus)| bus[BUS_I].to_bits()).collect();
    let branches = script.matrix("branch", BR_STATUS + 1)?;
    let (mut lines, mut shifting) = (Vec::new(), 0);
    for ((place, branch), number) in branches.iter().zip(1..) {
        if [BR_STATUS, RATE_A].iter().any(|&column| branch[column].is_nan()) {
            return Err(MatpowerError::BadBranch { line: *place, number });
        }
        let is_cut_off =
            [F_BUS, T_BUS].iter().any(|&end| isolated.contains(&branch[end].to_bits()));
        if branch[BR_STATUS] > 0.0 && !is_cut_off {
            shifting += usize::from(branch[SHIFT] != 0.0);
            lines.push((*place, line(branch, number)));
        }
    }
    notes.push(
        "Read from the case: each line's reactance from x times its tap, and its limit from rateA, \
         in MW, where 0 is no limit."
            .into(),
    );
    let (idle, all) = (branches.len() - lines.len(), branches.len());
    if idle > 0 {
        notes.push(format!(
            "Left out: the lines that are out of service or at an isolated bus ({idle} of {all})."
        ));
    }
    if shifting > 0 {
        notes.push(format!(
            "Left out: the phase shifts of transformers ({shifting}), which stay as plain lines."
        ));
    }
    notes.extend(script.note_on("dcline", "DC lines"));
    notes.extend(script.note_on("if.lims", "limits on interfaces"));
    Ok(lines)
}
