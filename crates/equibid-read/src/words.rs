//! Users' text, tidied, quoted, and matched to the word that was meant.

/// A quotation shows this many characters.
const QUOTED: usize = 40;

/// Trims white space, and the invisible characters that come with pasted text.
pub fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| {
        c.is_whitespace() || matches!(c, '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}')
    })
}

/// The start of a user's text, to quote in a message.
pub fn excerpt(text: &str) -> String {
    match text.char_indices().nth(QUOTED) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// The known word nearest to `word`, if it is near enough to be a slip.
pub fn nearest<'a>(word: &str, known: &[&'a str]) -> Option<&'a str> {
    let word = word.to_lowercase();
    let slip = |&known: &&'a str| {
        let lower = known.to_lowercase();
        let distance =
            (word.len() <= 2 * known.len()).then(|| strsim::damerau_levenshtein(&word, &lower))?;
        let allowed = match known.len() {
            // Any letter is one step from `a` or `Z`, so only a doubled one counts.
            1 => usize::from(word == lower.repeat(2)),
            ..=4 => 1,
            5 => 1 + usize::from(word.get(..1) == lower.get(..1)),
            _ => 2,
        };
        (distance <= allowed).then_some((distance, known))
    };
    known.iter().filter_map(slip).min_by_key(|&(distance, _)| distance).map(|(_, known)| known)
}
