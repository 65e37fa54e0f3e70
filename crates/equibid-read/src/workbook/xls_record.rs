//! The fields of a record in an xls file.

/// The `index`th number of two bytes.
pub fn field(body: &[u8], index: usize) -> Option<u16> {
    Some(u16::from_le_bytes(*body.get(2 * index..)?.first_chunk()?))
}

pub fn is_set(body: &[u8], (index, bit): (usize, u16)) -> bool {
    field(body, index).is_some_and(|flags| flags & bit != 0)
}
