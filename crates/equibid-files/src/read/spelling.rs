//! Finds the word that the user meant.

/// The known word nearest to `word`, if it is near enough to be a slip.
///
/// One letter is the whole of `a`, `b`, `d`, `Y` and `Z`, so those are never suggested.
pub fn nearest<'a>(word: &str, known: &[&'a str]) -> Option<&'a str> {
    let word = word.to_lowercase();
    let scored = known.iter().filter(|known| known.len() > 1 && word.len() <= 2 * known.len());
    let scored =
        scored.map(|&known| (strsim::damerau_levenshtein(&word, &known.to_lowercase()), known));
    let allowed = |known: &str| {
        if known.len() > 5 || word.chars().next() == known.chars().next() && known.len() > 4 {
            2
        } else {
            1
        }
    };
    scored
        .filter(|&(distance, known)| distance <= allowed(known))
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, known)| known)
}
