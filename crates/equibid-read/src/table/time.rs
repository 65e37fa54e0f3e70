//! Dates, times of day and intervals, as publishers write them.

use jiff::{
    SignedDuration,
    civil::{self, Date},
    fmt::{rfc2822, strtime::BrokenDownTime, temporal::Pieces},
};

/// Times are counted in seconds.
pub const HOUR: i64 = 3600;
pub const DAY: i64 = 24 * HOUR;

/// With this format go all the forms that jiff knows: ISO 8601, RFC 9557 and RFC 2822.
const ISO: &str = "%Y-%m-%d";
/// The formats of dates. If two read a column equally well, the earlier one is taken.
const DATE_FORMATS: [&str; 13] = [
    ISO,
    "%d.%m.%Y",
    "%m/%d/%Y",
    "%d/%m/%Y",
    "%Y/%m/%d",
    "%d-%m-%Y",
    "%m-%d-%Y",
    "%Y.%m.%d",
    "%d-%b-%Y",
    "%d %b %Y",
    "%b %d, %Y",
    "%d%b%Y",
    "%Y%m%d",
];
const CLOCK_FORMATS: [&str; 5] = ["%I:%M:%S %p", "%I:%M %p", "%H:%M:%S%.f", "%H:%M", "%I %p"];
/// Time zones that are an hour ahead of their winter time. So is any whose name ends in DT.
const SUMMER_TIMES: [&str; 5] = ["CEST", "EEST", "WEST", "BST", "MESZ"];
/// A spreadsheet counts 24:00 as its first day, in either of its calendars.
const FIRST_DAYS: [&str; 2] = ["1900-01-01 ", "1904-01-02 "];
/// A column's format is one that reads some of this many cells at its top.
const SAMPLE: usize = 3;

/// When a row is. One of its date and its clock may be unknown.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Time {
    pub date: Option<Date>,
    /// The seconds since midnight. Hour 24 is the end of the day.
    pub clock: Option<i64>,
    /// How far the clock is ahead of UTC, or of its winter time, if that is said.
    pub offset: Option<i64>,
    /// How long it lasts, if it is written as an interval.
    pub length: Option<i64>,
}

impl Time {
    /// The seconds since 1970.
    pub fn instant(&self) -> i64 {
        let since = |date: Date| date.duration_since(civil::date(1970, 1, 1)).as_secs();
        self.date.map_or(0, since) + self.clock.unwrap_or(0) - self.offset.unwrap_or(0)
    }

    /// Whether it has both a date and a clock, so that no other time is written alike.
    pub fn is_complete(&self) -> bool {
        self.date.is_some() && self.clock.is_some()
    }

    /// `2030-01-31 18:00`, or the part of it that is known.
    pub fn label(&self) -> String {
        let clock = self.clock.map(|time| {
            let seconds = if time % 60 == 0 { String::new() } else { format!(":{:02}", time % 60) };
            format!("{:02}:{:02}{seconds}", time / HOUR, time % HOUR / 60)
        });
        Vec::from_iter(self.date.map(|date| date.to_string()).into_iter().chain(clock)).join(" ")
    }

    /// The interval that runs to `end`, which may leave out its date. An offset at one end only
    /// holds for both.
    fn until(self, end: Option<Self>) -> Self {
        let Some(end) = end else { return self };
        let start = Self { offset: self.offset.or(end.offset), ..self };
        let end = Self { offset: end.offset.or(start.offset), ..end };
        let length = match end.date {
            Some(_) => end.instant() - start.instant(),
            None => (Self { date: start.date, ..end }.instant() - start.instant()).rem_euclid(DAY),
        };
        Self { length: (length > 0).then_some(length), ..start }
    }
}

fn seconds(clock: civil::Time) -> i64 {
    clock.duration_since(civil::Time::midnight()).as_secs()
}

/// A date and perhaps a time, in a standard form.
fn standard(text: &str) -> Option<Time> {
    // "2030-01-14 06-07" is an hour of the day, and no time with an offset.
    let is_clear = text.contains([':', 'T']) || !text.contains(' ');
    let (date, clock, offset) = match Pieces::parse(text).ok().filter(|_| is_clear) {
        Some(pieces) => (pieces.date(), pieces.time(), pieces.to_numeric_offset()),
        None => {
            let zoned = rfc2822::parse(text).ok()?;
            (zoned.date(), Some(zoned.time()), Some(zoned.offset()))
        }
    };
    let offset = offset.map(|offset| offset.seconds().into());
    Some(Time { date: Some(date), clock: clock.map(seconds), offset, length: None })
}

/// What a format reads at the start of a text, and the rest of that text.
fn prefix<'a>(format: &str, text: &'a str) -> Option<(BrokenDownTime, &'a str)> {
    let (parsed, length) = BrokenDownTime::parse_prefix(format, text).ok()?;
    Some((parsed, text.get(length..)?))
}

/// The offset that follows a time of day: `+02:00`, `UTC+1`, `Z` or `(CEST)`.
fn offset(text: &str) -> Option<i64> {
    let text = text.trim_matches([' ', '(', ')']);
    let number = text.trim_start_matches("UTC").trim_start_matches("GMT").trim_start();
    if let Some((sign @ ("+" | "-"), rest)) = number.split_at_checked(1) {
        let digits = rest.split(' ').next()?;
        let zero = if digits.find(':').unwrap_or(digits.len()) == 1 { "0" } else { "" };
        return standard(&format!("1970-01-01T00:00{sign}{zero}{digits}"))?.offset;
    }
    let is_summer = SUMMER_TIMES.contains(&text) || text.ends_with("DT");
    let is_name = text.chars().all(|c| c.is_ascii_uppercase() || c == '/');
    is_name.then_some(if is_summer { HOUR } else { 0 })
}

fn time_of_day(text: &str) -> Option<Time> {
    let late = FIRST_DAYS.iter().find_map(|day| text.strip_prefix(day)).map(String::from);
    if let Some(early) = late.or_else(|| Some(format!("00:{}", text.strip_prefix("24:")?))) {
        let time = time_of_day(&early)?;
        return Some(Time { clock: time.clock.map(|clock| clock + DAY), ..time });
    }
    // OpenDocument writes a time of day as a duration.
    if text.starts_with("PT") {
        let clock = text.parse::<SignedDuration>().ok()?.as_secs();
        return (0..2 * DAY)
            .contains(&clock)
            .then(|| Time { clock: Some(clock), ..Time::default() });
    }
    let (parsed, rest) = CLOCK_FORMATS.iter().find_map(|format| prefix(format, text))?;
    let offset = if rest.trim().is_empty() { None } else { Some(offset(rest)?) };
    Some(Time { clock: Some(seconds(parsed.to_time().ok()?)), offset, ..Time::default() })
}

/// A time of day with no date: `18:00`, `6:00 PM`, `24:00` or `18:00-18:15`.
pub fn clock(text: &str) -> Option<Time> {
    match text.split_once(['-', '–']).and_then(|(start, end)| Some((time_of_day(start)?, end))) {
        Some((start, end)) => Some(start.until(time_of_day(end.trim()))),
        None => time_of_day(text),
    }
}

fn moment(format: &str, text: &str) -> Option<Time> {
    if let Some(time) = (format == ISO).then(|| standard(text)).flatten() {
        return Some(time);
    }
    let (mut parsed, mut rest) = prefix(format, text)?;
    if parsed.year()? < 100 {
        (parsed, rest) = prefix(&format.replace("%Y", "%y"), text)?;
    }
    let time = match rest.strip_prefix([' ', 'T', ',', ':']) {
        Some(rest) => time_of_day(rest.trim())?,
        None => rest.is_empty().then(Time::default)?,
    };
    Some(Time { date: Some(parsed.to_date().ok()?), ..time })
}

/// A date, perhaps with a time of day, or an interval that starts with one.
fn dated(format: &str, text: &str) -> Option<Time> {
    let iso =
        || text.split_once('/').filter(|(start, _)| format == ISO && standard(start).is_some());
    let Some((start, end)) = text.split_once(" - ").or_else(|| text.split_once(" – ")).or_else(iso)
    else {
        return moment(format, text);
    };
    let start = moment(format, start)?;
    match end.starts_with('P').then(|| end.parse::<SignedDuration>().ok()).flatten() {
        Some(length) => Some(Time {
            length: Some(length.as_secs()).filter(|own| (1..=366 * DAY).contains(own)),
            ..start
        }),
        None => Some(start.until(moment(format, end).or_else(|| time_of_day(end)))),
    }
}

/// Whether a text is a date or a time in any format.
pub fn is_time(text: &str) -> bool {
    clock(text).is_some() || DATE_FORMATS.iter().any(|format| dated(format, text).is_some())
}

/// The times of a column, if most of its cells are.
fn read(
    texts: &[Option<String>],
    parse: impl Fn(&str) -> Option<Time>,
) -> Option<Vec<Option<Time>>> {
    texts.iter().flatten().take(SAMPLE).find_map(|text| parse(text))?;
    let mut times: Vec<_> = texts.iter().map(|text| parse(text.as_deref()?)).collect();
    // Intervals may name their time zone only around a change of the clocks.
    let mut offset = times.iter().flatten().find_map(|time| time.offset);
    for time in times.iter_mut().flatten().filter(|time| time.length.is_some()) {
        offset = time.offset.or(offset);
        time.offset = offset;
    }
    (2 * times.iter().flatten().count() > times.len()).then_some(times)
}

/// A column of times of day.
pub fn clocks(texts: &[Option<String>]) -> Option<Vec<Option<Time>>> {
    read(texts, clock)
}

/// A column of dates, in the format that reads most of them. Where day and month could be either
/// way round, it is the format that puts the dates closest together.
pub fn dates(texts: &[Option<String>]) -> Option<Vec<Option<Time>>> {
    let readings = DATE_FORMATS.iter().filter_map(|format| read(texts, |text| dated(format, text)));
    readings.min_by_key(|times| {
        let instants = || times.iter().flatten().map(Time::instant);
        let range = instants().max().unwrap_or(0) - instants().min().unwrap_or(0);
        (times.len() - instants().count(), range)
    })
}

/// The slots into which markets cut a day.
const SLOTS: [i64; 4] = [HOUR, HOUR / 2, HOUR / 4, HOUR / 12];

/// The length of a slot, in a day whose slots are numbered up to `last`. A day may have 25 hours.
pub fn slot(last: i64) -> Option<i64> {
    SLOTS.into_iter().find(|slot| last <= (DAY + HOUR) / slot)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn column(texts: &[&str]) -> Option<Vec<Time>> {
        let texts: Vec<_> = texts.iter().map(|text| Some(text.to_string())).collect();
        dates(&texts).map(|times| times.into_iter().flatten().collect())
    }

    #[test]
    fn published_forms_give_the_same_instant() {
        // 2030-01-14 00:00 is 21,928 days after 1970 began.
        for text in [
            "2030-01-14 00:00",
            "2030-01-14T00:00:00Z",
            "2030-01-14T01:00:00.000+01:00",
            "2030-01-14T01:00:00+0100",
            "2030-01-13T16:00:00-08:00",
            "2030/01/14 00:00:00",
            "01/13/2030 24:00",
            "1/14/2030 12:00:00 AM",
            "14.01.2030 00:00 - 14.01.2030 00:15",
            "14/01/2030 01:00:00 (CEST) - 14/01/2030 00:15:00 (CET)",
            "Jan 14, 2030 12:00 AM",
            "14-JAN-2030",
            "20300114",
            "2030-01-14 01:00:00+01",
            "2030-01-14 01:00 UTC+1",
            "14.01.2030 05:30 (GMT+5:30)",
            "20300114T000000Z",
            "2030-01-14T01:00+01:00[Europe/Berlin]",
            "Mon, 14 Jan 2030 01:00:00 +0100",
            "01/14/30",
            "2030-01-14T00:00Z/2030-01-14T00:15Z",
            "2030-01-14T00:00Z/PT15M",
        ] {
            let time = column(&[text]).expect(text)[0];
            assert_eq!(time.instant(), 21_928 * DAY, "{text}");
            let is_interval = text.contains(" - ") || text.contains("Z/");
            assert_eq!(time.length, is_interval.then_some(HOUR / 4), "{text}");
        }
    }

    #[test]
    fn day_and_month_are_told_apart_by_the_whole_column() {
        for texts in [["01/02/2030", "02/02/2030"], ["02/01/2030", "02/02/2030"]] {
            assert_eq!(column(&texts).unwrap()[0].label(), "2030-02-01");
        }
    }

    #[test]
    fn names_are_no_times() {
        for text in ["Mon 00:00", "h1", "80%", "2030-13-45", "west", "12:30 late", "é24:"] {
            assert!(!is_time(text), "{text}");
        }
    }
}
