//! The one builder of cases, from whatever a file states of one.

use equibid_market::{Case, FIRM_INPUTS, Firm, Mechanism, Role, Scenario};

use crate::key::Key;

/// What a file states of one case, however it is laid out. Firms and scenarios count from 0.
pub trait Stated {
    /// The word for a number that is not there.
    const ABSENT: &'static str = "is blank";

    /// How many firms and scenarios there are.
    fn size(&self) -> (usize, usize);

    /// A number, if there is one, or what is wrong with it, as the rest of a sentence.
    fn number(&self, key: Key, index: usize) -> Result<Option<f64>, String>;

    fn firm_name(&self, firm: usize) -> Option<String>;

    /// An error, with the place in front of `problem`.
    fn fault(&self, key: Key, index: usize, problem: &str) -> String;

    fn optional(&self, key: Key, index: usize) -> Result<Option<f64>, String> {
        self.number(key, index).map_err(|problem| self.fault(key, index, &problem))
    }

    fn required(&self, key: Key, index: usize) -> Result<f64, String> {
        self.optional(key, index)?.ok_or_else(|| self.fault(key, index, Self::ABSENT))
    }
}

fn firm(stated: &impl Stated, index: usize) -> Result<Firm, String> {
    let mut firm = Firm::blank();
    firm.name = stated.firm_name(index);
    for (row, input) in FIRM_INPUTS.iter().enumerate() {
        let value = match input.role {
            Role::Cost => Some(stated.required(Key::Input(row), index)?),
            Role::Offer | Role::Optional => stated.optional(Key::Input(row), index)?,
        };
        value.into_iter().for_each(|value| (input.set)(&mut firm, value));
    }
    Ok(firm)
}

/// The index of the firm that moves first, which users number from 1.
fn first_mover(stated: &impl Stated) -> Result<usize, String> {
    match stated.optional(Key::FirstMover, 0)? {
        Some(firm) if firm >= 1.0 && firm.fract() == 0.0 => Ok(firm as usize - 1),
        Some(firm) => {
            let problem = format!("is {firm}; it must be a firm's number, counted from 1");
            Err(stated.fault(Key::FirstMover, 0, &problem))
        }
        None => Ok(0),
    }
}

/// The case, which is not yet validated.
pub fn build(stated: &impl Stated, mechanism: Mechanism) -> Result<Case, String> {
    let (firms, scenarios) = stated.size();
    let scenario = |index| {
        Ok(Scenario::new(stated.required(Key::Theta, index)?, stated.required(Key::Y, index)?))
    };
    let firms = (0..firms).map(|index| firm(stated, index)).collect::<Result<_, _>>()?;
    let scenarios = (0..scenarios).map(scenario).collect::<Result<_, String>>()?;
    let mut case = Case::new(mechanism, stated.required(Key::DemandSlope, 0)?, scenarios, firms);
    case.first_mover = first_mover(stated)?;
    Ok(case)
}
