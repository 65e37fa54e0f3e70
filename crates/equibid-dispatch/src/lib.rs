//! The operator's problem on a network: DC optimal power flow, followed as the offers change.
//!
//! A [`Program`] is a strictly convex quadratic program. It has a [`Grid`], the [`Unit`]s that
//! produce or consume at its buses, and one [`Auction`] for each scenario, with its own [`Limits`].
//! Each seller adds a [`Markup`] to the prices of its units.
//!
//! [`Program::clear`] gives a [`Clearing`]. Prices enter only the program's linear term, so as they
//! move along a line, the solution is piecewise linear. A clearing gives each figure as an
//! [`Affine`] function of the distance moved, and steps from one breakpoint to the next. That is
//! the parametric active-set method, and it is also how the program is solved in the first place:
//! from a known solution, the prices are moved to the ones asked for.
//!
//! Where several sets of prices clear an auction, it takes those whose shadow prices have the least
//! sum of squares, and if nothing is traded, the lowest of those. The module `dependence` says how.
//!
//! A [`RegimeCache`] holds the regimes themselves, for a proof that must visit all of them.
//!
//! Quantities are in units that make the slope of total demand 1, so that they compare with prices.
//!
//! This crate is a part of Equibid. Programs should depend on the `equibid` crate, whose
//! interface is the stable one.

mod affine;
mod cache;
mod clearing;
mod dense;
mod dependence;
mod grid;
mod kkt;
mod limits;
mod loading;
mod pair;
mod program;
mod regime;
mod start;
mod terms;

pub use affine::{Affine, Quadratic};
pub use cache::{FigureRow, Mode, Modes, REFERENCE_D, RegimeCache, RegimeTable};
pub use clearing::Clearing;
pub use grid::{Branch, Grid};
pub use limits::Limits;
pub use program::{Auction, Markup, Program, Unit};
pub use regime::STILL;
pub use start::WarmStart;
