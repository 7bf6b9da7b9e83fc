//! Tables as people really have them.
//!
//! A file becomes a [`grid`] of cells. [`layout`] finds the header and the data within it,
//! [`numbers`] reads each column, and [`time_axis`] finds out when each row is.

mod dates;
mod grid;
mod layout;
mod numbers;
mod series;
mod time_axis;
mod workbook;

use jiff::civil::DateTime;

pub use self::dates::{DateOrder, parse_iso_date};
use self::layout::Layout;
pub use self::numbers::DecimalMark;
pub use self::series::{Moment, Step, Timeline};
use crate::DataError;

/// The largest table file that is read.
pub const MAX_BYTES: u64 = 1_000_000_000;

/// What the user has said about a file, where it cannot speak for itself.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Options {
    /// Marks of a gap, beside the usual ones.
    pub missing: Vec<String>,
    pub dates: Option<DateOrder>,
    pub decimal: Option<DecimalMark>,
    pub sheet: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Cells {
    /// NaN is a gap.
    Numbers(Vec<f64>),
    /// Empty text is a gap.
    Text(Vec<String>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    /// As in the header, or `column N`.
    pub name: String,
    /// Counted from 1.
    pub position: usize,
    /// What a row of units says, or else what the name holds in brackets.
    pub units: Vec<String>,
    pub cells: Cells,
    /// The rows of a numeric column that hold neither a number nor a known mark of a gap.
    pub unreadable: Vec<(usize, String)>,
}

/// When each row is.
#[derive(Clone, Debug, PartialEq)]
pub enum TimeAxis {
    Dates(Vec<DateTime>),
    /// The numbers of the column with this place in [`Table::columns`].
    Column(usize),
    None,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    /// The line of the file that each row is on.
    pub lines: Vec<u32>,
    pub time: TimeAxis,
    /// Every column but those that make up the date.
    pub columns: Vec<Column>,
    /// How the file was read: its encoding, separator, header and so on.
    pub form: Vec<(&'static str, String)>,
    /// Guesses and omissions that the user should know of.
    pub notes: Vec<String>,
}

impl Table {
    /// Reads delimited text or a workbook.
    pub fn read(bytes: &[u8], options: &Options) -> Result<Self, DataError> {
        let mut form = Vec::new();
        let grid = if workbook::is_workbook(bytes) {
            workbook::read(bytes, options.sheet.as_deref(), &mut form)?
        } else {
            let (text, encoding) = crate::decode(bytes)?;
            form.push(("encoding", encoding.into()));
            grid::split(&grid::narrowed(text), &mut form)?
        };
        let mut notes = Vec::new();
        let layout = Layout::find(&grid, &mut notes)?;
        form.push(("header", layout.header_line.map_or("none".into(), |line| format!("line {line}"))));
        let dated = time_axis::dates(&layout, options, &mut form, &mut notes)?;
        let used = dated.as_ref().map_or(&[][..], |(_, used)| used);
        let columns = numbers::columns(&layout, used, options, &mut form, &mut notes)?;
        let time = match dated {
            Some((dates, _)) => TimeAxis::Dates(dates),
            None => time_axis::numeric(&columns).map_or(TimeAxis::None, TimeAxis::Column),
        };
        Ok(Self { lines: layout.rows.iter().map(|row| row.line).collect(), time, columns, form, notes })
    }

    /// The column with this name. Failing that, one whose name differs only in case or in the unit
    /// that follows it, or the one at the position that `name` gives.
    pub fn column(&self, name: &str) -> Option<&Column> {
        let name = name.trim();
        let only = |test: &dyn Fn(&Column) -> bool| {
            let mut found = self.columns.iter().filter(|column| test(column));
            found.next().filter(|_| found.next().is_none())
        };
        let alike = |other: &str| other.trim().to_lowercase() == name.to_lowercase();
        only(&|column| column.name == name)
            .or_else(|| only(&|column| alike(&column.name)))
            .or_else(|| only(&|column| column.name.split(['(', '[']).next().is_some_and(alike)))
            .or_else(|| only(&|column| name.trim_start_matches("column ").parse() == Ok(column.position)))
    }

    /// The columns that hold values, and not the time.
    pub fn value_columns(&self) -> impl Iterator<Item = &Column> {
        self.columns
            .iter()
            .enumerate()
            .filter(|(index, _)| self.time != TimeAxis::Column(*index))
            .map(|(_, column)| column)
    }

    /// The first and last date.
    pub fn period(&self) -> Option<(DateTime, DateTime)> {
        let TimeAxis::Dates(dates) = &self.time else { return None };
        Some((*dates.iter().min()?, *dates.iter().max()?))
    }
}
