//! When two spellings are one owner, and when they may be.

use equibid_market::MAX_FIRMS;

use crate::words::excerpt;

/// Words that say only what kind of company it is.
const LEGAL_FORMS: [&str; 22] = [
    "ab",
    "ag",
    "and",
    "as",
    "bv",
    "co",
    "company",
    "corp",
    "corporation",
    "gmbh",
    "inc",
    "kg",
    "limited",
    "llc",
    "lp",
    "ltd",
    "nv",
    "plc",
    "sa",
    "se",
    "spa",
    "the",
];
/// In a shorter word, one other letter makes another name, as in "Firm A" and "Firm B".
const SHORTEST_MISSPELT: usize = 5;

/// What all spellings of one name share: letter case and the kind and number of spaces do not
/// count.
pub fn key(name: &str) -> String {
    Vec::from_iter(name.to_lowercase().split_whitespace()).join(" ")
}

/// A name's words, without punctuation and legal forms.
fn words(name: &str) -> Vec<String> {
    let name = name.to_lowercase().replace('.', "");
    let all = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    let telling = all
        .enumerate()
        .filter(|&(at, word)| !LEGAL_FORMS.contains(&word) || (at == 0 && word != "the"));
    telling.map(|(_, word)| word.into()).collect()
}

/// Whether two names differ only in their spaces, or by one slip in a long word.
fn are_alike(one: &[String], other: &[String]) -> bool {
    let is_slip = |(one, other): (&String, &String)| {
        one.len().max(other.len()) >= SHORTEST_MISSPELT
            && one.len().abs_diff(other.len()) <= 2
            && one.chars().chain(other.chars()).all(char::is_alphabetic)
            && one.chars().last() == other.chars().last()
            && strsim::osa_distance(one, other) == 1
    };
    let mut unlike = one.iter().zip(other).filter(|(one, other)| one != other);
    let is_misspelt =
        one.len() == other.len() && unlike.next().is_some_and(is_slip) && unlike.next().is_none();
    let letters = |words| <[String]>::iter(words).flat_map(|word| word.chars());
    let has_letters = letters(one).any(char::is_alphabetic);
    is_misspelt || (has_letters && letters(one).eq(letters(other)))
}

/// A warning for each set of `owners` that are spelt nearly alike.
pub fn nearly_alike(owners: &[&str]) -> Vec<String> {
    let mut sets: Vec<(Vec<String>, Vec<String>)> = Vec::new();
    for owner in owners.iter().take(MAX_FIRMS) {
        let own = words(owner);
        match sets.iter_mut().find(|(first, _)| are_alike(first, &own)) {
            Some((_, names)) => names.push(excerpt(owner)),
            None => sets.push((own, vec![excerpt(owner)])),
        }
    }
    let warning = |names: Vec<String>| {
        format!(
            "The owners {} are spelt nearly the same, but were read as {} firms. If they are one, \
             give them one name.",
            names.join(", "),
            names.len()
        )
    };
    sets.into_iter().map(|(_, names)| names).filter(|names| names.len() > 1).map(warning).collect()
}
