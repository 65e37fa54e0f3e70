//! Short lists that serve as maps, and keep the order in which their items came.

/// The item that `is_it` picks out, or else a `new` one at the end of the list.
pub fn find_or_push<T>(
    list: &mut Vec<T>,
    is_it: impl Fn(&T) -> bool,
    new: impl FnOnce() -> T,
) -> &mut T {
    let at = list.iter().position(is_it).unwrap_or(list.len());
    list.extend((at == list.len()).then(new));
    &mut list[at]
}
