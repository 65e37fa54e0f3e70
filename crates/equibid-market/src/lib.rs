//! The market of Khazaei, Zakeri and Oren: cases, clearing, profit and welfare.
//!
//! There are n firms and S demand scenarios. Scenario s has probability `θ_s` and inverse demand
//! `p_s = Y_s − Z·C_s`, where `C_s` is total output. Firm i is pre-dispatched `q_i`, deviates by
//! `x_is`, and produces `y_is = q_i + x_is ≥ 0` at a cost of `α·y + β/2·y² + δ/2·x²`.
//!
//! # How the types work together
//!
//! A [`Case`] is plain data, as the user states it. It has a [`Mechanism`], [`Scenario`]s and
//! [`Firm`]s, which may own [`Plant`]s. It may also have the buses and lines of a [`network`].
//! [`Market::new`] validates a case, or returns a [`CaseError`] that names the [`Field`] at fault.
//!
//! [`Market::clear`] takes one [`Offer`] for each firm and returns an [`Outcome`], which holds the
//! dispatch, the prices, the profits and welfare. [`Market::economics`] derives the surpluses and
//! the mark-ups from an outcome.
//!
//! Every market is a network, which has one bus if the case has none, and [`Nodal`] states it as a
//! program for `equibid-dispatch`. A market that is at one price clears faster by its merit order:
//! each offer becomes a [`Supply`] curve, and a [`Stack`] finds the [`regime`] in which those meet
//! demand. Code outside clearing and the provers need not ask which it is.
//!
//! [`FIRM_INPUTS`] is the one table of a firm's inputs. Validation, the readers and the writers all
//! follow it.
//!
//! This crate is a part of Equibid. Programs should depend on the `equibid` crate, whose
//! interface is the stable one.

mod by_scenario;
mod case;
mod clearing;
pub mod closed_form;
mod economics;
mod fault;
mod firm;
mod fragility;
mod inputs;
mod levels;
mod market;
mod mechanism;
mod merit;
pub mod network;
mod nodal;
mod offer;
mod outcome;
mod pivotal;
mod plant;
pub mod profit;
pub mod regime;
mod stack;
mod sum;
mod supply;
mod supply_line;
mod validate;
mod validate_network;

pub use case::{Case, Scenario};
pub use economics::Economics;
pub use equibid_dispatch::WarmStart;
pub use fault::CaseError;
pub use firm::Firm;
pub use fragility::Fragility;
pub use inputs::{FIRM_INPUTS, Field, FirmInput, PLANT_INPUTS, PlantInput, Range, Role};
pub use levels::{Band, Levels};
pub use market::{Adjustment, Market};
pub use mechanism::{Mechanism, Predispatch, UnknownMechanism};
pub use merit::{MeritOrder, Piece};
pub use nodal::Nodal;
pub use offer::{Chance, FLATTEST, Offer, STEEPEST};
pub use outcome::{BusOutcome, LineOutcome, Outcome};
pub use plant::Plant;
pub use stack::Stack;
pub use supply::Supply;
pub use supply_line::SupplyLine;
pub use validate::{BESIDE_PLANTS, MAX_FIRMS, MAX_PAIRS, MAX_PROFILES, MAX_SCENARIOS};
pub use validate_network::{MAX_BUSES, MAX_NETWORK};
