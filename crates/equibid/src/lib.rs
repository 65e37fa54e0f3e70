//! Proven equilibria of electricity markets under two settlements and stochastic settlement.
//!
//! Generators offer linear supply curves, and an operator clears them against uncertain demand
//! `p = Y_s − Z·C`. Offers are an *equilibrium* when a proven bound shows that no firm can gain
//! more than a tolerance by changing its own.
//!
//! # One case
//!
//! ```
//! use equibid::{Case, Firm, Mechanism, Scenario, Settings, Status};
//!
//! let demand = vec![Scenario::new(0.5, 100.0), Scenario::new(0.5, 150.0)];
//! let firms = vec![Firm::new(50.0, 1.0, 0.5); 2];
//! let case = Case::new(Mechanism::TwoSettlement, 1.0, demand, firms);
//!
//! let solution = equibid::solve(&case, &Settings::default())?;
//! assert_eq!(solution.status, Status::Equilibrium);
//! assert!((solution.outcome.forward_price() - 84.307033).abs() < 1e-6);
//!
//! // Offering true costs is no equilibrium, and `check` says who would move.
//! let truthful = equibid::check(&case, &Settings::default())?;
//! let (_firm, better) = truthful.deviation();
//! assert_eq!(truthful.status, Status::NotAnEquilibrium);
//! assert!(better.gain > 40.0);
//! # Ok::<(), equibid::Error>(())
//! ```
//!
//! # Files
//!
//! ```
//! use equibid::{Mechanism, ReadOptions, Settings, Task};
//!
//! # let folder = tempfile::tempdir().unwrap();
//! # let (input, output) = (folder.path().join("cases.jsonl"), folder.path().join("results.xlsx"));
//! equibid::write_cases(&input, &equibid::example("duopoly").unwrap().cases())?;
//!
//! let mut settings = Settings::default();
//! settings.mechanisms = vec![Mechanism::TwoSettlement, Mechanism::Stochastic];
//! let entries = equibid::read(&input, &ReadOptions::default())?;
//! let records = equibid::run(Task::Solve, entries, &settings)?;
//! for record in &records {
//!     println!("{}: {}", record.label(), record.status());
//! }
//! equibid::write(&output, &records)?;
//! # Ok::<(), equibid::Error>(())
//! ```
//!
//! # A sweep
//!
//! ```
//! use equibid::{Entry, Mechanism, Ranking, Settings, Shard, Sweep, Task};
//!
//! let case = equibid::example("symmetric").unwrap().cases().remove(0);
//! let sweep = Sweep::new(vec!["b=1,3".parse()?])?;
//! let mut settings = Settings::default();
//! settings.mechanisms = vec![Mechanism::TwoSettlement, Mechanism::Stochastic];
//!
//! let points = sweep.entries(vec![Entry::new(1, case)], Shard::default());
//! let records = equibid::run(Task::Solve, points, &settings)?;
//! let gains: Vec<_> = records.iter().filter_map(|record| record.versus()).collect();
//! // Stochastic settlement wins while the operator's b is below 2.19.
//! assert_eq!((gains[0].ranking, gains[1].ranking), (Ranking::Higher, Ranking::Lower));
//! assert!(equibid::conclusion(&records)[0].contains("b below 2.1861"));
//! # Ok::<(), equibid::Error>(())
//! ```
//!
//! # A fleet
//!
//! ```
//! use equibid::{Case, Firm, Mechanism, Plant, Scenario, Settings};
//!
//! let coal = Plant::new(20.0, 0.05).with_capacity(60.0);
//! let gas = Plant::new(45.0, 0.2).with_capacity(40.0);
//! let firms = vec![
//!     Firm::of_plants(vec![coal, gas], 0.1).with_contract(30.0),
//!     Firm::new(35.0, 0.3, 0.1).with_capacity(80.0),
//!     Firm::new(50.0, 1.0, 0.0).taking_prices(),
//! ];
//! let demand = vec![Scenario::new(0.5, 150.0), Scenario::new(0.5, 190.0)];
//! let case = Case::new(Mechanism::TwoSettlement, 1.0, demand, firms);
//! assert!(equibid::solve(&case, &Settings::default())?.status.is_proven());
//! # Ok::<(), equibid::Error>(())
//! ```
//!
//! What this crate documents is Equibid's stable interface. The `equibid-*` crates behind it may
//! change in any release.

mod calls;
#[doc(hidden)]
pub mod cli;
mod error;
mod examples;
mod idle;
#[doc(hidden)]
pub mod importing;
#[doc(hidden)]
pub mod plan;
mod rerun;
mod several;
mod wording;

pub use calls::{
    check, compare, conclusion, export, import, read, run, run_each, solve, write, write_cases,
    write_with,
};
pub use equibid_files::FileError;
pub use equibid_game::{
    AllEquilibria, BestResponse, EquilibriumCount, Fragility, Method, Optimality, Solution, Status,
    Step, Turn,
};
pub use equibid_import::{ImportOptions, Owners};
pub use equibid_market::{
    BusOutcome, Case, CaseError, Chance, Economics, Field, Firm, LineOutcome, Market, Mechanism,
    Offer, Outcome, Plant, Scenario, UnknownMechanism, closed_form,
    network::{Bus, Line},
};
pub use equibid_mpec::ModelFormat;
pub use equibid_read::ReadOptions;
pub use equibid_report::Presentation;
pub use equibid_study::{
    AppliedSettings, Axis, Comparison, CrossCheck, Difference, Ending, EngineKind, Entry, Limits,
    Merger, MergerFigures, MixOutcome, Point, Ranking, Record, Recorded, Selection, SettingError,
    Settings, Shard, Solved, Sweep, Task, Verdict, Versus,
};
pub use equibid_write::to_json;
pub use error::Error;
pub use examples::{EXAMPLES, Example, example};
pub use rerun::{Repetition, Rerun, rerun};
