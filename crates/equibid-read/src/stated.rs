//! The one builder of cases, from whatever a file states of one.

use std::borrow::Cow;

use equibid_market::{Case, Chance, FIRM_INPUTS, Field, Firm, Mechanism, Plant, Role, Scenario};
use equibid_study::keys::headings::{Producer, with_availability};

use crate::{
    availability,
    error::{BadValue, ReadError, Result},
    key::CaseKey,
    network::{Network, bus_name},
    number::Decimal,
    tree::lists::{self, ListReader, is_list},
    value::Value,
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

    /// Takes a cell.
    fn cell(&self, key: CaseKey, index: usize) -> Option<Cow<'_, Value>>;

    /// The file and the cell, for an error. By default it is only the key.
    fn place(&self, key: CaseKey, _index: usize) -> String {
        key.spelling().into()
    }

    fn firm_name(&self, _firm: usize) -> Option<String> {
        None
    }

    fn decimal(&self) -> Decimal {
        Decimal::default()
    }

    /// The plants that a firm is given outside its cells, or an error with its place.
    fn plants(&self, _firm: usize) -> Result<Vec<Plant>> {
        Ok(Vec::new())
    }

    /// Its mix, likewise.
    fn mix(&self, _firm: usize) -> Result<Vec<Chance>> {
        Ok(Vec::new())
    }

    /// Gives the firms and their plants the availability that stands outside their cells.
    fn give_availability(&self, _firms: &mut [Firm]) -> Result<()> {
        Ok(())
    }

    /// The buses and the lines, or an error with its place.
    fn network(&self) -> Result<Network> {
        Ok(Network::default())
    }

    /// Whether a firm's input would come from a cell that holds for all firms.
    fn holds_for_all(&self, _key: CaseKey, _firm: usize) -> bool {
        false
    }

    /// A number, if there is one.
    fn number(&self, key: CaseKey, index: usize) -> Result<Option<f64>, BadValue> {
        let cell = self.cell(key, index).filter(|cell| !cell.is_missing());
        cell.map(|cell| cell.within(key.range(), self.decimal())).transpose()
    }

    /// The place and the name of a value, with which an error about it begins.
    fn subject(&self, key: CaseKey, index: usize) -> String {
        let owner = key.owner().map(|owner| format!(" of {owner} {}", index + 1));
        format!("{}: {}{}", self.place(key, index), key.spelling(), owner.unwrap_or_default())
    }

    fn error(&self, key: CaseKey, index: usize, problem: BadValue) -> ReadError {
        problem.of(self.subject(key, index))
    }

    fn optional(&self, key: CaseKey, index: usize) -> Result<Option<f64>> {
        self.number(key, index).map_err(|problem| self.error(key, index, problem))
    }

    fn required(&self, key: CaseKey, index: usize) -> Result<f64> {
        self.optional(key, index)?.ok_or_else(|| self.error(key, index, Self::ABSENT))
    }
}

/// A list: the one that is `listed` outside the cells, or the one that a cell holds in JSON.
pub fn list<T>(
    stated: &impl Stated,
    key: CaseKey,
    firm: usize,
    listed: Vec<T>,
    read: ListReader<T>,
) -> Result<Vec<T>> {
    match stated.cell(key, firm).as_deref().filter(|cell| !cell.is_missing()) {
        None => Ok(listed),
        Some(_) if !listed.is_empty() => Err(stated.error(key, firm, BadValue::ListedTwice)),
        Some(Value::Text(text)) => lists::of_text(text, read).map_err(|cause| {
            cause.after(format!("{} cannot be read: ", stated.subject(key, firm)))
        }),
        Some(other) => Err(stated.error(key, firm, BadValue::NotAList(other.shown()))),
    }
}

/// The availability in a firm's cell: a list, or one number for one scenario.
fn availability(stated: &impl Stated, firm: usize) -> Result<Vec<f64>> {
    let key = CaseKey::Availability;
    match stated.cell(key, firm).as_deref() {
        Some(Value::Text(text)) if is_list(text) => {
            list(stated, key, firm, Vec::new(), lists::availability)
        }
        _ => stated.optional(key, firm).map(Vec::from_iter),
    }
}

/// Gives a forward availability that holds for all to those `producers` that have none of their
/// own. They are the ones that have an availability.
pub fn share_forward_availability(
    stated: &impl Stated,
    firms: &mut [Firm],
    producers: Vec<Producer>,
) -> Result<()> {
    let key = CaseKey::forward_availability();
    for (index, plant) in producers.into_iter().filter(|own| stated.holds_for_all(key, own.0)) {
        let shared = stated.optional(key, index)?.map(availability::share).transpose();
        let shared = shared.map_err(|problem| stated.error(key, index, problem))?;
        let Firm { plants, forward_availability, .. } = &mut firms[index];
        let own = plant.map_or(forward_availability, |at| &mut plants[at].forward_availability);
        *own = own.or(shared);
    }
    Ok(())
}

fn firm(stated: &impl Stated, index: usize) -> Result<Firm> {
    let mut firm = Firm::blank();
    firm.name = stated.firm_name(index);
    firm.plants = list(stated, CaseKey::Plants, index, stated.plants(index)?, lists::plants)?;
    firm.mix = list(stated, CaseKey::Mix, index, stated.mix(index)?, lists::mix)?;
    firm.availability = availability(stated, index)?;
    for (row, input) in FIRM_INPUTS.iter().enumerate() {
        let key = CaseKey::Input(row);
        if matches!((input.field)(index), Field::ForwardAvailability(_))
            && stated.holds_for_all(key, index)
        {
            continue;
        }
        if input.is_of_plants() && !firm.plants.is_empty() {
            if !stated.holds_for_all(key, index) && stated.optional(key, index)?.is_some() {
                return Err(stated.error(key, index, BadValue::BesidePlants));
            }
            continue;
        }
        let value = match input.role {
            Role::Cost => Some(stated.required(key, index)?),
            Role::Offer | Role::Optional => stated.optional(key, index)?,
        };
        value.into_iter().for_each(|value| (input.set)(&mut firm, value));
    }
    Ok(firm)
}

/// The index of the firm that moves first, which users number from 1.
fn first_mover(stated: &impl Stated) -> Result<usize> {
    match stated.optional(CaseKey::FirstMover, 0)? {
        Some(firm) if firm >= 1.0 && firm.fract() == 0.0 => Ok(firm as usize - 1),
        Some(firm) => Err(stated.error(CaseKey::FirstMover, 0, BadValue::NotAFirm(firm))),
        None => Ok(0),
    }
}

/// The case under the mechanism that is `given`, or else its own. It is not yet validated.
pub fn build(stated: &impl Stated, given: Option<Mechanism>) -> Result<Case> {
    let own = stated.cell(CaseKey::Mechanism, 0).filter(|cell| !cell.is_missing());
    let mechanism = match (given, own.and_then(|cell| cell.label())) {
        (Some(given), _) => given,
        (None, Some(name)) => name
            .parse::<Mechanism>()
            .map_err(|error| ReadError::at(stated.place(CaseKey::Mechanism, 0), error))?,
        (None, None) => return Err(stated.error(CaseKey::Mechanism, 0, BadValue::NoMechanism)),
    };
    let (firms, scenarios) = stated.size();
    let scenario = |index| {
        Ok(Scenario::new(
            stated.required(CaseKey::Theta, index)?,
            stated.required(CaseKey::Y, index)?,
        ))
    };
    let mut firms = (0..firms).map(|index| firm(stated, index)).collect::<Result<Vec<_>>>()?;
    let scenarios = (0..scenarios).map(scenario).collect::<Result<_>>()?;
    stated.give_availability(&mut firms)?;
    let variable = with_availability(&firms).map(|(producer, _)| producer).collect();
    share_forward_availability(stated, &mut firms, variable)?;
    let network = stated.network()?;
    let slope = network.slope().map_or_else(|| stated.required(CaseKey::DemandSlope, 0), Ok)?;
    let mut case = Case::new(mechanism, slope, scenarios, firms)
        .with_price_cap(stated.optional(CaseKey::PriceCap, 0)?.unwrap_or(f64::INFINITY));
    case.first_mover = first_mover(stated)?;
    // Where there are no buses, a firm's bus is left unread, and so is named in a warning.
    if network.is_empty() {
        return Ok(case);
    }
    let mut case =
        network.under(case).map_err(|problem| stated.error(CaseKey::Buses, 0, problem))?;
    let given = stated.optional(CaseKey::DemandSlope, 0)?;
    if given.is_some_and(|given| (given / slope - 1.0).abs() > SAME_SLOPE) {
        return Err(stated.error(CaseKey::DemandSlope, 0, BadValue::BesideBusSlopes(slope)));
    }
    for (index, firm) in case.firms.iter_mut().enumerate() {
        let bus = bus_name(stated.cell(CaseKey::Bus, index).as_deref());
        firm.bus = bus.map_err(|problem| stated.error(CaseKey::Bus, index, problem))?;
    }
    Ok(case)
}

/// A warning if a table has given just one firm, which is more often a slip than a monopoly.
pub fn lone_firm(case: &Result<Case>, advice: &str) -> Option<String> {
    let is_alone = case.as_ref().is_ok_and(|case| case.firms.len() == 1);
    is_alone.then(|| format!("Only one firm was read, so this is a monopoly. For more, {advice}."))
}

/// The advice for a table with one case a row.
pub const NUMBER_THE_COLUMNS: &str = "number their columns: alpha1, alpha2";
