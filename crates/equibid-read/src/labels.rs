//! The words that head columns, as people type them.

use std::collections::BTreeMap;

use equibid_market::MAX_FIRMS;

use crate::{key::CaseKey, value::Value, words};

/// No header has more letters, without its unit.
const LONGEST: usize = 64;

/// A header, and what stands in brackets after it. That is a unit or a remark, unless it is just the
/// number.
fn without_remark(header: &str) -> (&str, &str) {
    let numbered = |rest: &str| rest.trim_end_matches([')', ']']).parse::<u32>().is_ok();
    header.split_once(['(', '[']).filter(|(_, rest)| !numbered(rest)).unwrap_or((header, ""))
}

/// Whether a header has more than one number, as `capacity1_2`, `alpha1.1` and `Y[1,2]` have.
pub fn has_several_numbers(header: &str) -> bool {
    let numbers =
        |text| str::split(text, |c: char| !c.is_numeric()).filter(|part| !part.is_empty());
    let (header, remark) = without_remark(header);
    // A remark such as (1,000) is a unit.
    let lists_numbers = remark.chars().all(|c| c.is_numeric() || ",;_ ()[]".contains(c))
        && numbers(remark).all(|number| !number.starts_with('0'));
    numbers(header).count() > 1 || (lists_numbers && numbers(remark).count() > 1)
}

/// A header's word in plain lower-case letters, and the number that follows it.
pub fn split(header: &str) -> (String, Option<usize>) {
    let mut word = String::new();
    for c in without_remark(header).0.chars().flat_map(char::to_lowercase) {
        match c {
            'α' => word += "alpha",
            'β' | 'ß' => word += "beta",
            'δ' => word += "delta",
            'θ' | 'ϑ' => word += "theta",
            '₀'..='₉' => word.extend(char::from_digit(c as u32 - '₀' as u32, 10)),
            'ａ'..='ｚ' | '０'..='９' => word.extend(char::from_u32(c as u32 - 0xFEE0)),
            _ => word.extend(Some(c).filter(|c| c.is_alphanumeric())),
        }
    }
    let digits = word.split_off(word.trim_end_matches(|c: char| c.is_ascii_digit()).len());
    (word, (!digits.is_empty()).then(|| digits.parse().unwrap_or(usize::MAX)))
}

/// A column's key and number, if the cell is a header that is read.
pub fn recognise(cell: &Value) -> Option<(CaseKey, Option<usize>)> {
    if let Value::Text(text) = cell { recognise_text(text) } else { None }
}

/// The same for a text.
pub fn recognise_text(text: &str) -> Option<(CaseKey, Option<usize>)> {
    // A list in JSON that is cut at its commas leaves pieces such as `"beta":2`.
    if text.contains("\":") {
        return None;
    }
    let (word, number) =
        split(&text[..text.char_indices().nth(LONGEST).map_or(text.len(), |(end, _)| end)]);
    let key = CaseKey::named(&word)?;
    // Without a number these three are common words, which head remarks.
    if number.is_none() && matches!(key, CaseKey::Plants | CaseKey::Mix | CaseKey::Availability) {
        return None;
    }
    if key == CaseKey::Bus && number.is_some_and(|number| !(1..=MAX_FIRMS).contains(&number)) {
        return None;
    }
    (number.is_none() || key.is_numbered() || key == CaseKey::Name).then_some((key, number))
}

/// The key that a header was perhaps meant to be.
pub fn misspelt(header: &str) -> Option<(CaseKey, Option<usize>)> {
    let (word, number) = split(header);
    let known = CaseKey::all().filter(|key| !key.is_extension()).map(CaseKey::spelling);
    let meant = words::nearest(&word, &Vec::from_iter(known))?;
    Some((CaseKey::all().find(|key| key.spelling() == meant)?, number))
}

/// The usual spelling of a key that is written in another letter case, or in Greek.
pub fn recognise_word(word: &str) -> Option<&'static str> {
    let plural = ["firms", "scenarios"].into_iter().find(|list| list.eq_ignore_ascii_case(word));
    let (key, number) = recognise_text(word).unzip();
    plural.or(key.filter(|_| number == Some(None)).map(CaseKey::spelling))
}

/// `alpha2`, or `alpha` for the number 0.
pub fn title(key: CaseKey, number: usize) -> String {
    if number == 0 { key.spelling().into() } else { format!("{}{number}", key.spelling()) }
}

/// Whether a header is one that an index has, where it has any.
pub fn heads_index(header: &str) -> bool {
    ["", "unnamed", "index", "id", "no", "nr", "row", "case", "x", "parameter"]
        .contains(&&*split(header).0)
}

/// Whether a header says that its column names the cases.
pub fn heads_case_names(header: &str) -> bool {
    const CASES: [&str; 9] =
        ["", "case", "cases", "run", "scenario", "market", "study", "experiment", "variant"];
    const NAMES: [&str; 8] = ["", "name", "names", "label", "title", "id", "no", "number"];
    let (word, number) = split(header);
    let spells = |case: &&str| word.strip_prefix(case).is_some_and(|rest| NAMES.contains(&rest));
    number.is_none() && !["", "no", "number"].contains(&&*word) && CASES.iter().any(spells)
}

/// A warning for firms, and one for scenarios, if their numbers skip several that no header has.
/// `capacity11` and `capacity12` make twelve firms, and may have been meant for two plants.
pub fn skipped_numbers(keys: impl Iterator<Item = (CaseKey, usize)> + Clone) -> Vec<String> {
    let of_firm = |key: CaseKey| key.makes_a_firm() || key == CaseKey::Name;
    let kinds = [("firms", of_firm as fn(CaseKey) -> bool), ("scenarios", CaseKey::is_of_scenario)];
    let warning = |(kind, is_of_kind): (&str, fn(CaseKey) -> bool)| {
        let own = keys.clone().filter(|&(key, number)| is_of_kind(key) && number > 0);
        let numbers: BTreeMap<_, _> = own.map(|(key, number)| (number, key)).collect();
        let (&last, &key) = numbers.last_key_value()?;
        let skipped = last - numbers.len();
        (skipped > 1).then(|| {
            format!(
                "{} makes {last} {kind}. No header has the number of {skipped} of them, so those \
                 take the values that hold for all.",
                title(key, last)
            )
        })
    };
    kinds.into_iter().filter_map(warning).collect()
}

/// Whether a row's name is like that of a total or a mean.
pub fn is_aggregate(name: &str) -> bool {
    const WORDS: [&str; 17] = [
        "total", "totals", "subtotal", "sum", "summe", "gesamt", "all", "mean", "average", "avg",
        "median", "min", "minimum", "max", "maximum", "std", "stdev",
    ];
    const FILLERS: [&str; 9] =
        ["grand", "weighted", "overall", "of", "the", "firms", "plants", "scenarios", "cases"];
    let name = name.to_lowercase();
    let words = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    let mut telling = words.filter(|word| !FILLERS.contains(word));
    // "total cost" and "average (2020)" count, but not "all-dispatched" or "max demand".
    match (telling.next(), telling.next()) {
        (Some(word), None) => WORDS.contains(&word),
        (Some(word), Some(_)) => ["total", "subtotal", "sum", "average", "mean"].contains(&word),
        _ => false,
    }
}
