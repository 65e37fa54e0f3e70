//! Tests that drive the real executable.

mod all_equilibria;
mod bad_input;
mod big_m;
mod caveats;
mod compare;
mod conclusions;
mod congested;
mod figures;
mod fleets;
mod hard_networks;
mod import;
mod inputs;
mod large_networks;
mod load;
mod lose_nothing;
mod manual;
mod mergers;
mod network_files;
mod network_reports;
mod network_results;
mod portability;
mod rankings;
mod reading_back;
mod recall;
mod report;
mod resuming;
mod robust;
mod search;
mod series;
mod solve;
#[cfg(unix)]
mod stopping;
mod support;
mod sweep;
mod wind;
mod wind_files;
