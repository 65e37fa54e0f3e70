//! Tags and attributes by their local names, since a file may choose any prefixes.

use std::io::{BufReader, Read};

use quick_xml::{
    Reader, XmlVersion,
    events::{BytesStart, Event},
};

use super::damage::damaged;
use crate::error::Result;

/// The values of a tag's attributes that have this local name.
pub fn attributes<'a>(tag: &'a BytesStart, name: &'a str) -> impl Iterator<Item = String> + 'a {
    let own = tag
        .attributes()
        .map_while(Result::ok)
        .filter(move |found| found.key.local_name().as_ref() == name);
    own.filter_map(|found| found.normalized_value(XmlVersion::Implicit1_0).ok().map(Into::into))
}

pub fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    attributes(tag, name).next()
}

pub fn number(tag: &BytesStart, name: &str) -> Option<u32> {
    attribute(tag, name)?.parse().ok()
}

pub fn is_set(tag: &BytesStart, name: &str) -> bool {
    attribute(tag, name).is_some_and(|value| value == "1" || value == "true")
}

/// Gives `visit` the local name of each opening tag, and the tag.
pub fn each_tag(
    part: impl Read,
    mut visit: impl FnMut(&str, &BytesStart) -> Result<()>,
) -> Result<()> {
    let mut reader = Reader::from_reader(BufReader::new(part));
    let mut buffer = Vec::new();
    loop {
        match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(tag) | Event::Empty(tag) => visit(tag.local_name().as_ref(), &tag)?,
            Event::Eof => return Ok(()),
            _ => {}
        }
        buffer.clear();
    }
}
