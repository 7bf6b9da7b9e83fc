//! Finding when each row is: from a column of dates, from year, month and day, or from numbers.

use jiff::SignedDuration;
use jiff::civil::{DateTime, date};

use super::dates::{DateOrder, Spelling, month_named, time_of_day};
use super::layout::{Kind, Layout};
use super::{Cells, Column, Options};
use crate::error::excerpt;
use crate::{DataError, Remedy};

const DATE: &str = "date datum datetime timestamp fecha data dates";
const YEAR: &str = "year yr yyyy yy annee année an jahr año ano anno";
const MONTH: &str = "month mnth mon mo mm mois monat mes mese";
const DAY: &str = "day dy dd da jour tag dia día giorno";
const DAY_OF_YEAR: &str = "doy jday yday dayofyear julian julianday";
const HOUR: &str = "hour hr hh heure stunde hora";
const MINUTE: &str = "minute mi mn";
const TIME: &str = "time t day days step hour hours minute minutes seconds year years temps zeit";

/// The dates of the rows, and the columns that they come from.
type Dated = (Vec<DateTime>, Vec<usize>);

fn is_named(name: &str, names: &str) -> bool {
    let bare = name.split(['(', '[']).next().unwrap_or_default().to_lowercase().replace([' ', '_'], "");
    names.split(' ').any(|candidate| candidate == bare)
}

fn named(layout: &Layout, names: &str) -> Option<usize> {
    layout.names.iter().position(|name| is_named(name, names))
}

pub(super) fn dates(
    layout: &Layout,
    options: &Options,
    form: &mut Vec<(&'static str, String)>,
    notes: &mut Vec<String>,
) -> Result<Option<Dated>, DataError> {
    // Of the columns that hold numbers, only the first few are taken for dates like 20200304.
    let compact = |&column: &usize| {
        let readable =
            |cell: &&str| Spelling::compact(cell).and_then(|date| date.resolve(DateOrder::YearFirst, 2000)).is_some();
        let varies = layout.rows.len() == 1 || layout.cells(column).any(|cell| cell != layout.rows[0].cell(column));
        varies && layout.cells(column).take(50).filter(readable).count() * 2 > layout.rows.len().min(50)
    };
    let written = layout
        .kinds
        .iter()
        .position(|kind| *kind == Kind::Date)
        .or_else(|| (0..layout.kinds.len().min(10)).find(compact));
    let (dated, how) = if let Some(column) = written {
        let (dates, order) = from_spellings(layout, column, options, notes)?;
        ((dates, vec![column]), order.name())
    } else if let Some(dated) = from_parts(layout)? {
        (dated, "in parts")
    } else if let Some(dated) = from_serial_numbers(layout) {
        notes.push("the dates are read as a spreadsheet's day numbers".into());
        (dated, "day numbers")
    } else {
        return Ok(None);
    };
    let (dates, used) = with_time_of_day(layout, dated)?;
    let positions: Vec<_> = used.iter().map(|column| (column + 1).to_string()).collect();
    form.push(("dates", format!("column {} ({how})", positions.join(", "))));
    Ok(Some((dates, used)))
}

fn not_a_date(layout: &Layout, row: usize, text: &str) -> DataError {
    let message =
        if text.is_empty() { "this row has no date".into() } else { format!("{} is not a date", excerpt(text)) };
    DataError::at(layout.rows[row].line, message)
}

fn from_spellings(
    layout: &Layout,
    column: usize,
    options: &Options,
    notes: &mut Vec<String>,
) -> Result<(Vec<DateTime>, DateOrder), DataError> {
    let refuse = |row: usize| not_a_date(layout, row, layout.rows[row].cell(column));
    let spellings =
        layout.cells(column).enumerate().map(|(row, cell)| Spelling::parse(cell).ok_or_else(|| refuse(row)));
    let spellings: Vec<_> = spellings.collect::<Result<_, _>>()?;
    // Dates with differing offsets, as around a change to summer time, go on the clock of the first.
    let zone = spellings[0].offset.unwrap_or(0);
    let read = |order: DateOrder| {
        let mut near = 2000;
        let resolve = |(row, spelling): (usize, &Spelling)| {
            let shift = SignedDuration::from_mins(spelling.offset.map_or(0, |offset| zone - offset));
            let date = spelling.resolve(order, near).and_then(|date| date.checked_add(shift).ok()).ok_or(row)?;
            near = date.year();
            Ok(date)
        };
        spellings.iter().enumerate().map(resolve).collect::<Result<Vec<_>, usize>>().map(|dates| (dates, order))
    };
    let open = spellings.iter().position(|spelling| spelling.order.is_none());
    let orders = match (open.map(|row| spellings[row]), options.dates) {
        (None, _) => &[DateOrder::YearFirst][..],
        (_, Some(order)) => &[order],
        (Some(example), _) if example.short_year => &DateOrder::ALL,
        _ => &DateOrder::ALL[..2],
    };
    let tried: Vec<_> = orders.iter().map(|order| read(*order)).collect();
    let furthest = tried.iter().filter_map(|reading| reading.as_ref().err()).max().copied().unwrap_or(0);
    let mut readings: Vec<_> = tried.into_iter().flatten().collect();
    readings.dedup_by(|a, b| a.0 == b.0);
    if let Some(example) = open.map(|row| spellings[row]).filter(|_| readings.len() > 1) {
        // Nobody writes the month first with points, and the year comes first only with hyphens.
        let customary = |(dates, order): &(Vec<DateTime>, DateOrder)| match order {
            DateOrder::DayFirst => true,
            DateOrder::MonthFirst => example.mark != '.',
            DateOrder::YearFirst => example.mark == '-' && dates.is_sorted(),
        };
        if readings.iter().any(customary) {
            readings.retain(customary);
        }
    }
    if let (Some(row), [(one, _), (other, _), ..]) = (open, &readings[..]) {
        let row = (row..one.len()).find(|&row| one[row] != other[row]).unwrap_or(row);
        let [one, other] = [one, other].map(|dates| dates[row].strftime("%-d %B %Y"));
        let message = format!(
            "{} could be {one} or {other}, and no other row settles it",
            excerpt(layout.rows[row].cell(column))
        );
        return Err(DataError::at(layout.rows[row].line, message).settled_by(Remedy::DateOrder));
    }
    let reading = readings.pop().ok_or_else(|| refuse(furthest))?;
    if spellings[0].short_year {
        notes.push(format!("years have two digits: the first is read as {}", reading.0[0].year()));
    }
    Ok(reading)
}

fn from_parts(layout: &Layout) -> Result<Option<Dated>, DataError> {
    let within = |column: usize, low: i16, high: i16| {
        layout.cells(column).all(|cell| cell.parse().is_ok_and(|n: i16| (low..=high).contains(&n)))
    };
    let unnamed = |&year: &usize| {
        layout.header_line.is_none() && within(year, 1500, 2400) && within(year + 1, 1, 12) && within(year + 2, 1, 31)
    };
    let (year, month, day, day_of_year) = match (0..layout.names.len()).find(unnamed) {
        Some(year) => (year, Some(year + 1), Some(year + 2), None),
        None => {
            let Some(year) = named(layout, YEAR) else { return Ok(None) };
            // `mm` is a month only beside a day: alone with a year it is more likely rain.
            let month = named(layout, MONTH)
                .filter(|&month| !is_named(&layout.names[month], "mm") || named(layout, DAY).is_some());
            let day = named(layout, DAY);
            (
                year,
                month,
                day.filter(|_| month.is_some()),
                named(layout, DAY_OF_YEAR).or(day).filter(|_| month.is_none()),
            )
        }
    };
    let likely =
        |cell: &&str| cell.parse().is_ok_and(|year: f64| (1000.0..=3000.0).contains(&year) && year.fract() == 0.0);
    if layout.cells(year).filter(likely).count() * 2 <= layout.rows.len() {
        return Ok(None);
    }
    let used: Vec<_> = [Some(year), month, day, day_of_year].into_iter().flatten().collect();
    let read = |row: usize| {
        let cell = |column: Option<usize>| column.map_or("1", |column| layout.rows[row].cell(column));
        let whole = |cell: &str| {
            cell.parse::<f64>().ok().filter(|n| n.fract() == 0.0 && (0.0..1e4).contains(n)).map(|n| n as i16)
        };
        let numbers =
            [whole(cell(Some(year)))?, whole(cell(month)).or_else(|| month_named(cell(month)))?, whole(cell(day))?];
        let date = Spelling::year_first(numbers, SignedDuration::ZERO).resolve(DateOrder::YearFirst, 2000)?;
        if day_of_year.is_some() { date.with().day_of_year(whole(cell(day_of_year))?).build().ok() } else { Some(date) }
    };
    let written = |row: usize| used.iter().map(|&column| layout.rows[row].cell(column)).collect::<Vec<_>>().join(" ");
    let dates = (0..layout.rows.len()).map(|row| read(row).ok_or_else(|| not_a_date(layout, row, written(row).trim())));
    Ok(Some((dates.collect::<Result<_, _>>()?, used)))
}

fn from_serial_numbers(layout: &Layout) -> Option<Dated> {
    let column = named(layout, DATE)?;
    let read = |cell: &str| {
        let days = cell.replace(',', ".").parse::<f64>().ok().filter(|days| (3000.0..100_000.0).contains(days))?;
        DateTime::from(date(1899, 12, 30)).checked_add(SignedDuration::from_secs((days * 86_400.0).round() as i64)).ok()
    };
    Some((layout.cells(column).map(read).collect::<Option<_>>()?, vec![column]))
}

/// Adds the time from a column like `14:30`, or from columns of hours and minutes.
fn with_time_of_day(layout: &Layout, (mut dates, mut used): Dated) -> Result<Dated, DataError> {
    let next = used.iter().max().map_or(0, |last| last + 1);
    // Under the name `time`, four digits are hours and minutes.
    let bare = layout.names.get(next).is_some_and(|name| is_named(name, "time hhmm"));
    let time_of_day = |cell: &str| match cell.split_at_checked(2) {
        Some((hours, minutes)) if bare && minutes.len() == 2 && !cell.contains(':') => {
            time_of_day(&format!("{hours}:{minutes}"))
        }
        _ => time_of_day(cell),
    };
    let clock = Some(next).filter(|&next| time_of_day(layout.rows[0].cell(next)).is_some());
    let hour = named(layout, HOUR).filter(|_| clock.is_none());
    let minute = hour
        .map(|hour| hour + 1)
        .filter(|&next| layout.names.get(next).is_some_and(|name| is_named(name, MINUTE) || is_named(name, "min")));
    for (column, seconds) in [(clock, 0), (hour, 3600), (minute, 60)] {
        let Some(column) = column else { continue };
        used.push(column);
        // Daily files may give a nominal hour. It would keep their days from meeting those of others.
        if seconds == 3600 && minute.is_none() && layout.cells(column).all(|cell| cell == layout.rows[0].cell(column)) {
            continue;
        }
        for (date, row) in dates.iter_mut().zip(&layout.rows) {
            let cell = row.cell(column);
            let count = cell
                .parse::<u8>()
                .ok()
                .filter(|_| seconds > 0)
                .map(|count| SignedDuration::from_secs(i64::from(count) * seconds));
            let time = count.or_else(|| Some(time_of_day(cell)?.0)).and_then(|time| date.checked_add(time).ok());
            *date = time.ok_or_else(|| DataError::at(row.line, format!("{} is not a time of day", excerpt(cell))))?;
        }
    }
    Ok((dates, used))
}

/// In a table without dates: the column named as a time, or else the first, if it never falls.
pub(super) fn numeric(columns: &[Column]) -> Option<usize> {
    let rising = |column: &Column| matches!(&column.cells, Cells::Numbers(numbers) if numbers.is_sorted());
    let timely = |column: &Column| is_named(&column.name, "time") && matches!(column.cells, Cells::Numbers(_));
    let named = columns.iter().position(|column| timely(column) || is_named(&column.name, TIME) && rising(column));
    named.or_else(|| (columns.len() > 1 && rising(&columns[0])).then_some(0))
}
