//! What heads a plant's column on the sheet `Availability`, for both its reader and its writer.

use std::collections::HashMap;

use equibid_market::Firm;

/// The name of the sheet.
pub const SHEET: &str = "Availability";
/// The header of the column that limits a row to one case.
pub const CASE: &str = "case";
/// The header of the column that numbers or names the scenarios.
pub const SCENARIO: &str = "scenario";

/// A firm and one of its plants, counted from 0. A firm without plants stands for itself.
pub type Producer = (usize, Option<usize>);

/// What all spellings of a header share.
fn plain(header: &str) -> String {
    header.to_lowercase().split_whitespace().collect()
}

/// The name of an owner's part of a plant, from that of the whole.
pub fn name_of_part(whole: &str, owner: &str, share: f64) -> String {
    format!("{whole} ({owner}'s {}%)", (100.0 * share) as f32)
}

/// The name of the whole plant, if `part` is that of an owner's part.
fn name_of_whole(part: &str) -> Option<&str> {
    let (named, _) = part.strip_suffix("%)")?.rsplit_once("'s ")?;
    named.rsplit_once(" (").map(|(whole, _)| whole)
}

/// Each header that may stand for a producer, from the most direct to the least.
fn spellings(firms: &[Firm], (firm, plant): Producer) -> Vec<Option<String>> {
    let own = &firms[firm];
    let owners = [own.name.clone(), Some(format!("firm {}", firm + 1))];
    let Some(plant) = plant else {
        let [name, number] = owners;
        return vec![name, None, None, None, None, None, None, number];
    };
    let name = own.plants[plant].name.clone();
    let whole = name.as_deref().and_then(name_of_whole).map(String::from);
    let plants = [name.clone(), Some(format!("plant {}", plant + 1))];
    let both = owners.iter().flat_map(|owner| {
        plants.iter().map(move |plant| Some(format!("{}: {}", owner.as_ref()?, plant.as_ref()?)))
    });
    [name, whole].into_iter().chain(both).chain(owners.clone()).collect()
}

/// The place among the spellings of the name of a plant that is owned jointly.
const OF_WHOLE: usize = 1;

/// Every producer of some firms.
pub fn producers(firms: &[Firm]) -> impl Iterator<Item = Producer> {
    firms.iter().enumerate().flat_map(|(index, firm)| {
        let plants = (0..firm.plants.len()).map(Some);
        plants.chain(firm.plants.is_empty().then_some(None)).map(move |plant| (index, plant))
    })
}

/// Those that have an availability, each with its shares.
pub fn with_availability(firms: &[Firm]) -> impl Iterator<Item = (Producer, &[f64])> {
    let with_shares = producers(firms).map(|producer @ (firm, plant)| {
        let firm = &firms[firm];
        (producer, &plant.map_or(&firm.availability, |at| &firm.plants[at].availability)[..])
    });
    with_shares.filter(|(_, shares)| !shares.is_empty())
}

/// A header that stands for several producers, which are no parts of one plant.
pub struct Ambiguous(pub Producer);

/// The producers that each header stands for, after the place of that spelling among theirs.
pub struct Headings(HashMap<String, (usize, Vec<Producer>)>);

impl Headings {
    /// Those of some firms and their plants.
    pub fn of(firms: &[Firm]) -> Self {
        let mut found = HashMap::<_, (usize, Vec<_>)>::new();
        for producer in producers(firms) {
            for (rank, spelling) in spellings(firms, producer).into_iter().enumerate() {
                let Some(spelling) = spelling else { continue };
                let best = found.entry(plain(&spelling)).or_insert((rank, Vec::new()));
                if rank < best.0 {
                    *best = (rank, Vec::new());
                }
                best.1.extend((rank == best.0).then_some(producer));
            }
        }
        Self(found)
    }

    /// What a header stands for: nothing, one producer, or the owners' parts of one plant.
    ///
    /// # Errors
    /// With the first of them, if it stands for several others.
    pub fn find(&self, header: &str) -> Result<&[Producer], Ambiguous> {
        match self.0.get(&plain(header)) {
            Some((rank, own)) if own.len() > 1 && *rank != OF_WHOLE => Err(Ambiguous(own[0])),
            found => Ok(found.map_or(&[], |(_, own)| own)),
        }
    }

    /// The most direct header that stands for one producer of `firms` alone.
    pub fn heading(&self, firms: &[Firm], producer: Producer) -> Option<String> {
        spellings(firms, producer).into_iter().flatten().find(|header| {
            !["", CASE, SCENARIO].contains(&&*plain(header))
                && self.find(header).is_ok_and(|found| found == [producer])
        })
    }
}
