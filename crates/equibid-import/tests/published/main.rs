//! Tables of plants and of load as they are published.

mod lists;
mod load;
mod plant_lists;
mod support;
mod wind;
