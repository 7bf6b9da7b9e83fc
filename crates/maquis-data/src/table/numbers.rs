//! Reading columns of numbers: decimal marks, thousands, and marks of a gap.

use super::layout::Layout;
use super::{Cells, Column, Options};
use crate::error::excerpt;
use crate::{DataError, Remedy};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum DecimalMark {
    Point,
    Comma,
}

impl DecimalMark {
    pub const ALL: [Self; 2] = [Self::Point, Self::Comma];

    pub fn name(self) -> &'static str {
        if self == Self::Point { "point" } else { "comma" }
    }
}

const GAP_MARKS: [&str; 25] = [
    "", "na", "n/a", "n.a.", "n.a", "nan", "-nan", "null", "none", "nil", "missing", "nodata", "no data", "nd", "n.d.",
    "?", ".", "–", "—", "#n/a", "#na", "#nv", "#div/0!", "#value!", "<na>",
];

/// Numbers that stand for a gap by wide custom.
const GAP_NUMBERS: [f64; 8] = [-999.0, -999.9, -999.99, -9999.0, -9999.9, -9999.99, -99999.0, -999999.0];

/// Numbers that often stand for a gap, but may be real.
const SUSPECT_NUMBERS: [f64; 8] = [-99.0, -99.9, -99.99, 999.9, 9999.0, 9999.9, 99999.0, -32768.0];

pub(super) fn is_gap_mark(cell: &str) -> bool {
    !cell.starts_with(|letter: char| letter.is_ascii_digit())
        && (cell.bytes().all(|byte| byte == b'-' || byte == b'*')
            || GAP_MARKS.iter().any(|mark| mark.eq_ignore_ascii_case(cell)))
}

/// Reads a number that has this decimal mark, and perhaps marks between its thousands.
fn parse(cell: &str, mark: DecimalMark) -> Option<f64> {
    let (decimal, thousands) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    let cell = cell.strip_suffix('%').map_or(cell, str::trim_end);
    let (negative, digits) =
        cell.strip_prefix(['-', '−', '–']).map_or((false, cell.trim_start_matches('+')), |rest| (true, rest));
    if !digits.starts_with(|letter: char| letter.is_ascii_digit() || letter == decimal) {
        return None;
    }
    let size = digits.parse::<f64>().ok().filter(|_| !digits.contains(thousands)).or_else(|| {
        let (whole, fraction) = digits.split_once(decimal).unwrap_or((digits, "0"));
        let groups: Vec<_> = whole.split([thousands, ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’']).collect();
        let grouped = (1..=3).contains(&groups[0].len())
            && !whole.starts_with('0')
            && groups[1..].iter().all(|group| group.len() == 3);
        // Fortran writes exponents with a D.
        (groups.len() == 1 || grouped)
            .then(|| format!("{}.{fraction}", groups.concat()).replace('D', "e").parse().ok())?
    })?;
    size.is_finite().then_some(if negative { -size } else { size })
}

pub(super) fn could_be_number(cell: &str) -> bool {
    DecimalMark::ALL.into_iter().any(|mark| parse(cell, mark).is_some())
}

/// The decimal marks that a column shows beyond doubt.
fn evidence<'a>(cells: impl Iterator<Item = &'a str>) -> [bool; 2] {
    let mut seen = [false; 2];
    for cell in cells.filter(|cell| cell.contains(['.', ','])) {
        let [point, comma] = DecimalMark::ALL.map(|mark| parse(cell, mark).is_some());
        seen = [seen[0] || point && !comma, seen[1] || comma && !point];
    }
    seen
}

fn only([point, comma]: [bool; 2]) -> Option<DecimalMark> {
    (point != comma).then_some(if point { DecimalMark::Point } else { DecimalMark::Comma })
}

/// Reads a cell by the column's mark. Without one, `1,234` could be either of two numbers.
fn read(cell: &str, mark: Option<DecimalMark>, separator: Option<u8>) -> Result<Option<f64>, ()> {
    if let Some(mark) = mark {
        return Ok(parse(cell, mark));
    }
    match DecimalMark::ALL.map(|mark| parse(cell, mark)) {
        [Some(point), Some(comma)] if point != comma => match (cell.contains(','), separator) {
            (false, _) => Ok(Some(point)),
            // A semicolon is the separator of those who write decimal commas.
            (true, Some(b';')) => Ok(Some(comma)),
            (true, _) => Err(()),
        },
        [point, comma] => Ok(point.or(comma)),
    }
}

/// What stands in brackets in a name, such as `mm/day` in `precip(mm/day)`.
fn bracketed(name: &str) -> Vec<String> {
    let within = |open: char, close: char| {
        name.split(open).skip(1).filter_map(move |part| Some(part.split_once(close)?.0.trim().to_owned()))
    };
    within('[', ']').chain(within('(', ')')).collect()
}

/// Every column but those in `used`.
pub(super) fn columns(
    layout: &Layout,
    used: &[usize],
    options: &Options,
    form: &mut Vec<(&'static str, String)>,
    notes: &mut Vec<String>,
) -> Result<Vec<Column>, DataError> {
    let blank = |column: usize| layout.names[column].is_empty() && layout.cells(column).all(str::is_empty);
    let wanted = (0..layout.names.len()).filter(|column| !used.contains(column) && !blank(*column));
    let shown: Vec<_> = wanted.map(|column| (column, evidence(layout.cells(column)))).collect();
    let overall = only(shown.iter().fold([false; 2], |all, (_, one)| [all[0] || one[0], all[1] || one[1]]));
    form.extend(options.decimal.or(overall).map(|mark| ("decimal mark", mark.name().into())));
    let mut taken = std::collections::HashSet::new();
    let mut columns = Vec::new();
    for (index, seen) in shown {
        let header = layout.names[index].split_whitespace().collect::<Vec<_>>().join(" ");
        let mut name = if header.is_empty() { format!("column {}", index + 1) } else { header };
        if !taken.insert(name.clone()) {
            notes.push(format!(
                "two columns are named {}: the later is called `{name} #{}`",
                excerpt(&name),
                index + 1
            ));
            name = format!("{name} #{}", index + 1);
        }
        let stated =
            layout.units.map(|row| row.cell(index).trim_matches(['(', ')', '[', ']'])).filter(|unit| !unit.is_empty());
        let mut units = stated.map_or_else(|| bracketed(&name), |unit| vec![unit.into()]);
        units.extend(layout.cells(index).any(|cell| cell.ends_with('%')).then(|| "%".into()));
        let mut column =
            Column { name, position: index + 1, units, cells: Cells::Text(Vec::new()), unreadable: Vec::new() };
        fill(&mut column, layout, options.decimal.or(only(seen)).or(overall), options, notes)?;
        columns.push(column);
    }
    Ok(columns)
}

fn fill(
    column: &mut Column,
    layout: &Layout,
    mark: Option<DecimalMark>,
    options: &Options,
    notes: &mut Vec<String>,
) -> Result<(), DataError> {
    let cells = layout.cells(column.position - 1);
    let is_gap = |cell: &str| is_gap_mark(cell) || options.missing.iter().any(|mark| mark.trim() == cell);
    let stated: Vec<f64> =
        options.missing.iter().filter_map(|mark| mark.trim().replace(',', ".").parse().ok()).collect();
    let (mut numbers, mut customary, mut suspect) = (Vec::with_capacity(layout.rows.len()), None, None);
    for (row, cell) in cells.clone().enumerate() {
        let doubt = |()| {
            let message = format!("the comma in {} could be a decimal mark, or mark the thousands", excerpt(cell));
            DataError::at(layout.rows[row].line, message).settled_by(Remedy::DecimalMark)
        };
        numbers.push(match read(cell, mark, layout.separator).map_err(doubt)? {
            Some(number) if stated.contains(&number) => f64::NAN,
            Some(number) if GAP_NUMBERS.contains(&number) => {
                customary = Some(number);
                f64::NAN
            }
            Some(number) => {
                suspect = suspect.or(SUSPECT_NUMBERS.contains(&number).then_some(number));
                number
            }
            None => {
                column.unreadable.extend((!is_gap(cell)).then(|| (row, cell.to_owned())));
                f64::NAN
            }
        });
    }
    if column.unreadable.len() > numbers.iter().filter(|number| !number.is_nan()).count() {
        column.unreadable.clear();
        let text = |cell: &str| {
            if is_gap(cell) && !cell.eq_ignore_ascii_case("none") { String::new() } else { cell.to_owned() }
        };
        column.cells = Cells::Text(cells.map(text).collect());
        return Ok(());
    }
    let name = excerpt(&column.name);
    notes.extend(customary.map(|number| format!("{number} in {name} is read as a gap")));
    let extreme =
        |mark: &f64| numbers.iter().all(|number| number.is_nan() || number == mark || number.abs() * 1.5 < mark.abs());
    notes.extend(
        suspect
            .filter(extreme)
            .map(|number| format!("{number} in {name} is read as a number, though it may mark a gap")),
    );
    column.cells = Cells::Numbers(numbers);
    Ok(())
}
