//! The many spellings of a date.

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime};

/// The order of day, month and year in a date of three numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
    YearFirst,
}

impl DateOrder {
    pub const ALL: [Self; 3] = [Self::DayFirst, Self::MonthFirst, Self::YearFirst];

    pub fn name(self) -> &'static str {
        match self {
            Self::DayFirst => "dmy",
            Self::MonthFirst => "mdy",
            Self::YearFirst => "ymd",
        }
    }
}

/// Each month in English, French, German, Spanish, Italian, Portuguese and Dutch. Three letters or
/// more of any will do.
const MONTHS: [&str; 12] = [
    "january janvier januar jänner enero gennaio janeiro januari",
    "february février fevrier februar febrero febbraio fevereiro februari",
    "march mars märz maerz mrz marzo março maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juin juni junio giugno junho",
    "july juillet juli julio luglio julho",
    "august août aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october octobre oktober octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december décembre decembre dezember diciembre dicembre dezembro",
];

/// Words that may stand in a date and say nothing more.
const FILLERS: &str = "st nd rd th er of de t monday tuesday wednesday thursday friday saturday sunday mon tue tues wed thu thur thurs fri sat sun 年 月 日";

pub(super) fn month_named(word: &str) -> Option<i16> {
    let word = word.to_lowercase();
    let names = |names: &&str| word.chars().count() >= 3 && names.split(' ').any(|name| name.starts_with(&word));
    MONTHS.iter().position(names).map(|index| index as i16 + 1)
}

/// A date as it is written, before it is known which number is the day.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spelling {
    numbers: [i16; 3],
    /// The order, where the spelling itself shows it.
    pub(super) order: Option<DateOrder>,
    pub(super) short_year: bool,
    /// What stands between the numbers.
    pub(super) mark: char,
    pub(super) time: SignedDuration,
    /// Minutes ahead of UTC, if stated.
    pub(super) offset: Option<i64>,
}

impl Spelling {
    pub(super) fn year_first(numbers: [i16; 3], time: SignedDuration) -> Self {
        Self { numbers, order: Some(DateOrder::YearFirst), short_year: false, mark: '-', time, offset: None }
    }

    pub(super) fn parse(cell: &str) -> Option<Self> {
        if cell.len() > 60 {
            return None;
        }
        let clock =
            cell.find(':').map(|colon| cell[..colon].trim_end_matches(|letter: char| letter.is_ascii_digit()).len());
        let (date, clock) = cell.split_at(clock.unwrap_or(cell.len()));
        let (time, offset) = if clock.is_empty() { (SignedDuration::ZERO, None) } else { time_of_day(clock)? };
        if date.contains(|letter: char| !letter.is_alphanumeric() && !"-/., \u{a0}_".contains(letter)) {
            return None;
        }
        let digits: Vec<_> =
            date.split(|letter: char| !letter.is_ascii_digit()).filter(|run| !run.is_empty()).collect();
        let mut month = None;
        for word in date.split(|letter: char| !letter.is_alphabetic()).filter(|word| !word.is_empty()) {
            if !FILLERS.split(' ').any(|filler| filler.eq_ignore_ascii_case(word))
                && month.replace(month_named(word)?).is_some()
            {
                return None;
            }
        }
        let number = |text: &str| text.parse::<i16>().ok().filter(|_| text.len() <= 4);
        let mark = date.chars().find(|letter| "-/.".contains(*letter)).unwrap_or(' ');
        let long = |text: &str| text.len() == 4;
        let (numbers, order, year) = match (&digits[..], month) {
            (&[a, b], Some(month)) if long(a) => ([number(a)?, month, number(b)?], Some(DateOrder::YearFirst), a),
            (&[day, year], Some(month)) => ([number(year)?, month, number(day)?], Some(DateOrder::YearFirst), year),
            (&[year], Some(month)) if year.len() % 2 == 0 => {
                ([number(year)?, month, 1], Some(DateOrder::YearFirst), year)
            }
            (&[a, b, c], None) if long(a) && b.len() <= 2 && c.len() <= 2 => {
                ([number(a)?, number(b)?, number(c)?], Some(DateOrder::YearFirst), a)
            }
            (&[a, b, c], None) if a.len() <= 2 && b.len() <= 2 && c.len() % 2 == 0 && mark != ' ' => {
                ([number(a)?, number(b)?, number(c)?], None, c)
            }
            (&[year, month] | &[month, year], None) if long(year) && month.len() <= 2 && "-/".contains(mark) => {
                ([number(year)?, number(month)?, 1], Some(DateOrder::YearFirst), year)
            }
            (&[_] | &[_, _], None) => {
                return Self::compact(&digits.concat()).map(|date| Self { time: date.time + time, offset, ..date });
            }
            _ => return None,
        };
        Some(Self { numbers, order, short_year: year.len() <= 2, mark, time, offset })
    }

    /// `yyyymmdd`, perhaps followed by hours, minutes and seconds.
    pub(super) fn compact(digits: &str) -> Option<Self> {
        if !matches!(digits.len(), 8 | 10 | 12 | 14) || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let pair = |at: usize| digits.get(at..at + 2).and_then(|pair| pair.parse::<i16>().ok()).unwrap_or(0);
        let time =
            SignedDuration::from_secs(i64::from(pair(8)) * 3600 + i64::from(pair(10)) * 60 + i64::from(pair(12)));
        let likely = (15..=24).contains(&pair(0)) && pair(8) <= 24 && pair(10) < 60 && pair(12) < 60;
        likely.then(|| Self::year_first([pair(0) * 100 + pair(2), pair(4), pair(6)], time))
    }

    /// The date, with `order` used where the spelling shows none. A year of two digits is taken to
    /// lie within 50 years of `near`.
    pub(super) fn resolve(&self, order: DateOrder, near: i16) -> Option<DateTime> {
        let [a, b, c] = self.numbers;
        let (mut year, month, day) = match self.order.unwrap_or(order) {
            DateOrder::DayFirst => (c, b, a),
            DateOrder::MonthFirst => (c, a, b),
            DateOrder::YearFirst => (a, b, c),
        };
        if self.short_year {
            year = near - 50 + (year - (near - 50)).rem_euclid(100);
        }
        let date = Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok()?;
        DateTime::from(date).checked_add(self.time).ok()
    }
}

/// Reads `14:30`, `2:30:15.5 PM` or `14:30:00+02:00`: the time since midnight, and the offset.
pub(super) fn time_of_day(text: &str) -> Option<(SignedDuration, Option<i64>)> {
    let end = text.find(|letter: char| !letter.is_ascii_digit() && !":.,".contains(letter)).unwrap_or(text.len());
    let parts: Vec<f64> =
        text[..end].split(':').map(|part| part.replace(',', ".").parse().ok()).collect::<Option<_>>()?;
    let (mut hours, minutes, seconds) = match parts[..] {
        [hours, minutes] => (hours, minutes, 0.0),
        [hours, minutes, seconds] => (hours, minutes, seconds),
        _ => return None,
    };
    let suffix = text[end..].to_lowercase().replace(['.', ' ', ':', '\u{a0}', '\u{202f}'], "");
    let mut offset = None;
    match suffix.trim_start_matches("utc").trim_start_matches("gmt") {
        "" => offset = (!suffix.is_empty()).then_some(0),
        "z" => offset = Some(0),
        half @ ("am" | "pm") if hours <= 12.0 => hours = hours % 12.0 + if half == "pm" { 12.0 } else { 0.0 },
        zone if zone.starts_with(['+', '-']) && zone.len() <= 5 => {
            let number: i64 = zone.parse().ok()?;
            offset = Some(if zone.len() <= 3 { number * 60 } else { number / 100 * 60 + number % 100 });
        }
        // The name of a zone, such as CET, is taken to hold for the whole file.
        zone if (3..=4).contains(&zone.len()) && zone.ends_with(['t', 'z']) => {}
        _ => return None,
    }
    let total = hours * 3600.0 + minutes * 60.0 + seconds;
    (total <= 86_400.0 && minutes < 60.0 && seconds < 61.0)
        .then(|| (SignedDuration::from_micros((total * 1e6).round() as i64), offset))
}

/// Reads a date that can mean only one thing, such as `2020-03-04`, `4 March 2020` or `2020-03-04T06:00`.
pub fn parse_iso_date(text: &str) -> Option<DateTime> {
    let spelling = Spelling::parse(text.trim()).filter(|spelling| spelling.order.is_some() && !spelling.short_year)?;
    spelling.resolve(DateOrder::YearFirst, 2000)
}
