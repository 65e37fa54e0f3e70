//! The one builder of cases, from whatever a file states of one.

use equibid_market::{
    Case, Chance, FIRM_INPUTS, Firm, Mechanism, PLANT_INPUTS, Plant, PlantInput, Role, Scenario,
};

use crate::{
    error::{BadValue, ReadError, Result},
    key::Key,
    network::Network,
};

/// If the buses give their own Z, a stated Z of the market must agree with theirs to within this
/// share.
const SAME_SLOPE: f64 = 1e-6;

/// What a file states of one case, however it is laid out. Firms and scenarios count from 0.
pub trait Stated {
    /// What is wrong with a number that is not there.
    const ABSENT: BadValue = BadValue::Blank;

    /// How many firms and scenarios there are.
    fn size(&self) -> (usize, usize);

    /// A number, if there is one.
    fn number(&self, key: Key, index: usize) -> Result<Option<f64>, BadValue>;

    fn firm_name(&self, firm: usize) -> Option<String>;

    /// A firm's plants, or an error with its place.
    fn plants(&self, _firm: usize) -> Result<Vec<Plant>> {
        Ok(Vec::new())
    }

    /// A firm's mix, or an error with its place.
    fn mix(&self, _firm: usize) -> Result<Vec<Chance>> {
        Ok(Vec::new())
    }

    /// A firm's bus. It is asked for only on a network.
    fn bus(&self, _firm: usize) -> Result<Option<String>, BadValue> {
        Ok(None)
    }

    /// The buses and the lines, or an error with its place.
    fn network(&self) -> Result<Network> {
        Ok(Network::default())
    }

    /// Whether a firm's input would come from a cell that holds for all firms.
    fn is_shared(&self, _key: Key, _firm: usize) -> bool {
        false
    }

    /// The place and the name of a value, with which an error about it begins.
    fn subject(&self, key: Key, index: usize) -> String;

    fn error(&self, key: Key, index: usize, problem: BadValue) -> ReadError {
        problem.of(self.subject(key, index))
    }

    fn optional(&self, key: Key, index: usize) -> Result<Option<f64>> {
        self.number(key, index).map_err(|problem| self.error(key, index, problem))
    }

    fn required(&self, key: Key, index: usize) -> Result<f64> {
        self.optional(key, index)?.ok_or_else(|| self.error(key, index, Self::ABSENT))
    }
}

/// A valid plant, or the input at fault and what is wrong with it. Only its α must be given.
pub fn plant(
    name: Option<String>,
    absent: BadValue,
    number: impl Fn(&PlantInput) -> Result<Option<f64>, BadValue>,
) -> Result<Plant, (&'static PlantInput, BadValue)> {
    let mut plant = Plant::new(0.0, 0.0);
    plant.name = name;
    for input in PLANT_INPUTS {
        match number(input).map_err(|problem| (input, problem))? {
            Some(value) => match input.range.problem(value) {
                Some(problem) => return Err((input, BadValue::OutOfRange(problem))),
                None => (input.set)(&mut plant, value),
            },
            None if input.symbol == "alpha" => return Err((input, absent)),
            None => {}
        }
    }
    Ok(plant)
}

fn firm(stated: &impl Stated, index: usize) -> Result<Firm> {
    let mut firm = Firm::blank();
    firm.name = stated.firm_name(index);
    firm.plants = stated.plants(index)?;
    firm.mix = stated.mix(index)?;
    for (row, input) in FIRM_INPUTS.iter().enumerate() {
        if input.is_of_plants() && !firm.plants.is_empty() {
            let key = Key::Input(row);
            if !stated.is_shared(key, index) && stated.optional(key, index)?.is_some() {
                return Err(stated.error(key, index, BadValue::BesidePlants));
            }
            continue;
        }
        let value = match input.role {
            Role::Cost => Some(stated.required(Key::Input(row), index)?),
            Role::Offer | Role::Optional => stated.optional(Key::Input(row), index)?,
        };
        value.into_iter().for_each(|value| (input.set)(&mut firm, value));
    }
    Ok(firm)
}

/// The index of the firm that moves first, which users number from 1.
fn first_mover(stated: &impl Stated) -> Result<usize> {
    match stated.optional(Key::FirstMover, 0)? {
        Some(firm) if firm >= 1.0 && firm.fract() == 0.0 => Ok(firm as usize - 1),
        Some(firm) => Err(stated.error(Key::FirstMover, 0, BadValue::NotAFirm(firm))),
        None => Ok(0),
    }
}

/// The case, which is not yet validated.
pub fn build(stated: &impl Stated, mechanism: Mechanism) -> Result<Case> {
    let (firms, scenarios) = stated.size();
    let scenario = |index| {
        Ok(Scenario::new(stated.required(Key::Theta, index)?, stated.required(Key::Y, index)?))
    };
    let firms = (0..firms).map(|index| firm(stated, index)).collect::<Result<_, _>>()?;
    let scenarios = (0..scenarios).map(scenario).collect::<Result<_>>()?;
    let network = stated.network()?;
    let slope =
        if network.has_slopes() { f64::NAN } else { stated.required(Key::DemandSlope, 0)? };
    let mut case = Case::new(mechanism, slope, scenarios, firms);
    case.first_mover = first_mover(stated)?;
    if network.is_empty() { Ok(case) } else { on_network(stated, case, network) }
}

/// The case on its network, with each firm at its bus.
fn on_network(stated: &impl Stated, case: Case, network: Network) -> Result<Case> {
    let mut case = network.under(case).map_err(|problem| stated.error(Key::Buses, 0, problem))?;
    let slope = case.demand_slope;
    if stated
        .optional(Key::DemandSlope, 0)?
        .is_some_and(|given| (given / slope - 1.0).abs() > SAME_SLOPE)
    {
        return Err(stated.error(Key::DemandSlope, 0, BadValue::BesideBusSlopes(slope)));
    }
    for (index, firm) in case.firms.iter_mut().enumerate() {
        firm.bus = stated.bus(index).map_err(|problem| stated.error(Key::Bus, index, problem))?;
    }
    Ok(case)
}
