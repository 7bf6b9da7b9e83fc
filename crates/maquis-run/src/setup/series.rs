//! Columns of files, as series that drive a model: their units, their times and their gaps.

use std::fmt;
use std::sync::Arc;

use jiff::civil::DateTime;
use maquis_data::table::{self, Cells, Column, Moment, Step, Table, TimeAxis, Timeline};
use maquis_data::{DataError, Remedy};
use maquis_kernel::{Conversion, Time, Value};
use maquis_lang::units::{Unit, split_quantity};
use maquis_lang::{Clock, TimeUnit, did_you_mean};
use maquis_library::Origin;
use maquis_model::{Body, End, Gaps, Line, Problem, Problems, Reading, Side};

use super::{Feed, digest};
use crate::Plan;

/// A data file's fault, with the option that would settle it.
pub fn data_problem(error: DataError, origin: &Origin) -> Problem {
    let help = error.remedy.map(|remedy| match remedy {
        Remedy::DateOrder => "Say which with --dates=dmy or --dates=mdy (“Dates” in the window).",
        Remedy::DecimalMark => {
            "Say which is the decimal mark with --decimal=comma or --decimal=point (“Decimal mark” in the window)."
        }
        Remedy::MissingMark => {
            "Correct it, or if it marks a gap say so with --missing=MARK (“Gap marks” in the window)."
        }
        Remedy::Sheet => "Choose one with --sheet=NAME (“Sheet” in the window).",
    });
    Problem::error(error.message).help(help.map(String::from)).at(Line(error.line)).in_file(origin)
}

/// A table, and the SHA-256 of its file. `plan` supplies attachments.
pub fn read_table(origin: &Origin, options: &table::Options, plan: Option<&Plan>) -> Result<(Table, String), Problem> {
    let bytes = plan.map_or_else(|| origin.read(table::MAX_BYTES), |plan| plan.bytes_of(origin))?;
    Ok((Table::read(&bytes, options).map_err(|error| data_problem(error, origin))?, digest(&bytes)))
}

/// The unit that a header means: perhaps in capitals, or with a factor such as `0.1 mm`.
pub(crate) fn header_unit(text: &str) -> Option<Unit> {
    let known = |text: &str| Unit::parse(text).ok().filter(Unit::is_known);
    match split_quantity(text) {
        Some((factor, unit)) if factor < 1.0 && (1.0 / factor).fract() == 0.0 => {
            known(&format!("({unit})/{}", 1.0 / factor))
        }
        _ => known(text).or_else(|| known(&text.to_lowercase())),
    }
}

/// The time that a run resumes at, and its stop time.
type Period = (Option<Time>, Option<Time>);

/// A port that wants a column.
struct Request {
    port: usize,
    reading: Reading,
    file: Origin,
    /// Where it is asked for.
    place: (Origin, Line, String),
}

impl Request {
    fn locate(&self, problem: Problem) -> Problem {
        problem.at(self.place.1).in_file(&self.place.0).in_block(&self.place.2)
    }
}

pub(super) struct Series {
    request: Request,
    column: Column,
    lines: Vec<u32>,
    timeline: Timeline,
    /// The unit that a column of times states.
    time_unit: Option<TimeUnit>,
    conversion: Conversion,
    /// It goes to a feedback input.
    pub(super) feedback: bool,
}

fn requests(plan: &Plan, problems: &mut Problems) -> Vec<Request> {
    let mut requests = Vec::new();
    for binding in &plan.document.experiment.bindings {
        let port = plan.find_port(0, &End::parse(&binding.port), Side::Input);
        if let Some(port) = problems.keep(port.map_err(|problem| problem.at(binding.line).in_file(&plan.origin))) {
            let place = (plan.origin.clone(), binding.line, End::parse(&binding.port).block);
            requests.push(Request {
                port,
                reading: binding.reading.clone(),
                file: plan.origin.sibling(&binding.reading.file),
                place,
            });
        }
    }
    for instance in plan.instances.iter().filter(|instance| instance.model.body == Body::Table) {
        let mut reading = Reading::default();
        for (parameter, value) in instance.model.parameters.iter().zip(&instance.values) {
            let set = reading.set(&parameter.name, value.as_ref().and_then(Value::text).unwrap_or_default());
            problems.keep(set.map_err(|why| {
                Problem::error(format!("parameter `{}`: {why}", parameter.name)).in_block(&instance.path)
            }));
        }
        let (file, place) =
            (instance.data_origin.sibling(&reading.file), (plan.origin.clone(), Line(None), instance.path.clone()));
        requests.push(Request { port: instance.ports.start, reading, file, place });
    }
    let named = |request: &Request| {
        if request.reading.file.is_empty() {
            let message = format!("no file is chosen for `{}`, so it sends nothing", plan.port_path(request.port));
            problems.push(request.locate(Problem::warning(message)));
        }
        !request.reading.file.is_empty()
    };
    requests.into_iter().filter(named).collect()
}

/// Reads every column that the plan needs. Each file is read once, up to `threads` at a time.
pub(super) fn read_all(
    plan: &Plan,
    threads: usize,
    data: &mut Vec<(Origin, String)>,
    problems: &mut Problems,
) -> Vec<Series> {
    let requests = requests(plan, problems);
    let mut files: Vec<(Origin, table::Options)> = Vec::new();
    let mut place_of = |request: &Request| {
        let key = (request.file.clone(), request.reading.options.clone());
        files.iter().position(|file| *file == key).unwrap_or_else(|| {
            files.push(key);
            files.len() - 1
        })
    };
    let places: Vec<_> = requests.iter().map(&mut place_of).collect();
    let threads = if threads == 0 { std::thread::available_parallelism().map_or(1, usize::from) } else { threads };
    let read_several = |files: &[(Origin, table::Options)]| {
        std::thread::scope(|scope| {
            let readers: Vec<_> =
                files.iter().map(|(origin, options)| scope.spawn(|| read_table(origin, options, Some(plan)))).collect();
            readers
                .into_iter()
                .map(|reader| reader.join().unwrap_or_else(|_| Err(Problem::error("the file is damaged"))))
                .collect::<Vec<_>>()
        })
    };
    let tables: Vec<_> = files.chunks(threads).flat_map(read_several).collect();
    let mut series = Vec::new();
    for (request, place) in requests.into_iter().zip(places) {
        match &tables[place] {
            Err(problem) if problems.0.iter().any(|known| known.message == problem.message) => {}
            Err(problem) => problems.push(request.locate(problem.clone())),
            Ok((table, digest)) => {
                if data.iter().all(|known| known.0 != request.file) {
                    data.push((request.file.clone(), digest.clone()));
                    problems.0.extend(table.notes.iter().map(|note| Problem::warning(note).in_file(&request.file)));
                }
                let feedback = plan.declared(request.port).feedback;
                series.extend(problems.keep(Series::new(request, table, feedback)));
            }
        }
    }
    series
}

impl Series {
    fn new(mut request: Request, table: &Table, feedback: bool) -> Result<Self, Problem> {
        // Observations are seldom complete.
        if feedback && request.reading.gaps == Gaps::Stop {
            request.reading.gaps = Gaps::Skip;
        }
        let wanted = request.reading.column.as_str();
        let only = table.value_columns().next().filter(|_| wanted.is_empty() && table.value_columns().count() == 1);
        let column = table.column(wanted).or(only).ok_or_else(|| {
            let message =
                if wanted.is_empty() { "no column is chosen".into() } else { format!("there is no column `{wanted}`") };
            Problem::error(message)
                .help(did_you_mean(wanted, table.value_columns().map(|column| column.name.as_str())))
                .in_file(&request.file)
        })?;
        let timeline = table.timeline().map_err(|error| data_problem(error, &request.file))?;
        let time = if let TimeAxis::Column(time) = table.time { Some(&table.columns[time]) } else { None };
        // The unit may be in brackets, or be the name or its ending: `time (h)`, `hours`, `time_s`.
        let ending = |time: &Column| {
            time.name.rsplit(['_', ' ']).next().filter(|word| word.len() > 1 || *word != time.name).map(String::from)
        };
        let mut stated = time.into_iter().flat_map(|time| time.units.iter().cloned().chain(ending(time)));
        let time_unit = stated.find_map(|unit| TimeUnit::parse(&unit.to_lowercase()).ok());
        Ok(Self {
            column: column.clone(),
            lines: table.lines.clone(),
            timeline,
            time_unit,
            conversion: Conversion::NONE,
            feedback,
            request,
        })
    }

    /// One that feeds no port.
    pub(super) fn observed(reading: &Reading, file: &Origin, table: &Table) -> Result<Self, Problem> {
        let place = (file.clone(), Line(None), String::new());
        Self::new(Request { port: 0, reading: reading.clone(), file: file.clone(), place }, table, true)
    }

    pub(super) fn period(&self) -> Option<(DateTime, DateTime)> {
        match (self.timeline.moments.first()?.0, self.timeline.moments.last()?.0) {
            (Moment::Date(first), Moment::Date(last)) => Some((first, last)),
            _ => None,
        }
    }

    /// Works out how the column's numbers become the port's, and tells the port its unit if it has none.
    /// Gives a warning if the header states a unit that is not understood.
    pub(super) fn adopt_unit(
        &mut self,
        plan: &mut Plan,
        leaving: &[Vec<usize>],
        clock: &Clock,
    ) -> Result<Option<Problem>, Problem> {
        let port = self.request.port;
        let unit = self.convert(plan.wanted_unit(port, leaving), &plan.port_path(port), clock)?;
        Ok(unit.map(|unit| plan.ports[port].unit = Some(unit)).err().flatten())
    }

    /// Has its numbers converted for what is called `name`, and gives their unit. If it states none, there may be a warning instead.
    pub(super) fn convert(
        &mut self,
        wanted: Option<Unit>,
        name: &str,
        clock: &Clock,
    ) -> Result<Result<Unit, Option<Problem>>, Problem> {
        let stated = match self.request.reading.unit.as_str() {
            "" => self.column.units.iter().find_map(|unit| header_unit(unit)),
            text => Some(Unit::parse(text).map_err(|why| self.request.locate(Problem::error(why)))?),
        };
        let Some(stated) = stated else {
            let unknown = self.column.units.first().zip(wanted).filter(|(unit, wanted)| **unit != wanted.to_string());
            return Ok(Err(unknown.map(|(unit, wanted)| {
                let help = format!("If that is wrong, state the unit with --unit {name}=UNIT (“Unit” in the window).");
                self.request.locate(
                    Problem::warning(format!("`{unit}` is no known unit, so {self} is taken to be in {wanted}"))
                        .help(help),
                )
            })));
        };
        let wanted = wanted.unwrap_or_else(|| stated.clone());
        // Daily rain in mm is rain in mm a day.
        let as_rate = || {
            let seconds = match self.timeline.step? {
                Step::Seconds(seconds) => seconds,
                Step::Number(step) => {
                    step * self.time_unit.as_ref().unwrap_or(clock.unit()).ratio(&TimeUnit::parse("s").ok()?)
                }
                Step::Months(_) => return None,
            };
            let conversion = Unit::parse(&format!("({stated})/s")).ok()?.conversion_to(&wanted).ok()?;
            Some(Conversion { scale: conversion.scale / seconds, ..conversion })
        };
        self.conversion = stated.conversion_to(&wanted).or_else(|why| as_rate().ok_or(why)).map_err(|why| {
            let help =
                format!("If the file's unit is misread, state it with --unit {name}=UNIT (“Unit” in the window).");
            self.request.locate(Problem::error(format!("{self} does not fit `{name}`: {why}")).help(help))
        })?;
        Ok(Ok(wanted))
    }

    fn value(&self, row: usize) -> Option<Value> {
        match &self.column.cells {
            Cells::Numbers(numbers) => {
                Some(numbers[row]).filter(|number| !number.is_nan()).map(|number| self.conversion.apply(number).into())
            }
            Cells::Text(texts) => Some(texts[row].as_str()).filter(|text| !text.is_empty()).map(Value::from),
        }
    }

    fn at_row(&self, problem: Problem, row: Option<usize>) -> Problem {
        problem.at(Line(row.map(|row| self.lines[row]))).in_file(&self.request.file)
    }

    /// The positions of its moments that fall within a run, with their times. Each must be readable.
    fn within(&self, clock: &Clock, (resumes, stop): Period) -> Result<Vec<(usize, Time)>, Problem> {
        let own_clock = self.time_unit.clone().map_or_else(|| clock.clone(), |unit| clock.in_unit(unit));
        let moments = &self.timeline.moments;
        let within = |index: usize| {
            let time = match moments[index].0 {
                Moment::Date(date) => clock.time_of(date),
                Moment::Number(number) => own_clock.time(number),
            };
            Some((index, time.filter(|time| resumes < Some(*time) && stop.is_none_or(|stop| *time <= stop))?))
        };
        let run: Vec<_> = (0..moments.len()).filter_map(within).collect();
        let cells = &self.column.unreadable;
        let unreadable = |row: usize| cells.binary_search_by_key(&row, |cell| cell.0).ok().map(|found| &cells[found]);
        let Some((row, text)) = run.iter().find_map(|(index, _)| unreadable(moments[*index].1?)) else {
            return Ok(run);
        };
        let message = format!("`{text}` in the column `{}` is not a number", self.column.name);
        let error = DataError { line: Some(self.lines[*row]), message, remedy: Some(Remedy::MissingMark) };
        Err(data_problem(error, &self.request.file))
    }

    /// The numbers that fall within the run, without the gaps.
    pub(super) fn numbers(&self, clock: &Clock, period: Period) -> Result<Vec<(Time, f64)>, Problem> {
        if matches!(self.column.cells, Cells::Text(_)) {
            return Err(Problem::error(format!("{self} holds text, and not numbers")));
        }
        let number =
            |(index, time): (usize, Time)| Some((time, self.value(self.timeline.moments[index].1?)?.number()?));
        Ok(self.within(clock, period)?.into_iter().filter_map(number).collect())
    }

    /// The values that fall within the run, with gaps dealt with as the user has asked.
    pub(super) fn feed(
        &self,
        plan: &Plan,
        clock: &Clock,
        (resumes, stop): Period,
        problems: &mut Problems,
    ) -> Result<Feed, Problem> {
        let (moments, port, run) = (&self.timeline.moments, self.request.port, self.within(clock, (resumes, stop))?);
        let mut values: Vec<_> = moments.iter().map(|(_, row)| self.value(row.as_ref().copied()?)).collect();
        if let Some(value) = values.iter().flatten().next().filter(|value| !plan.ports[port].ty.admits(value)) {
            let (holds, takes) =
                (if value.text().is_some() { "text" } else { "numbers" }, plan.ports[port].ty.described());
            return Err(self.request.locate(Problem::error(format!(
                "{self} holds {holds}, but `{}` takes {takes}",
                plan.port_path(port)
            ))));
        }
        let gaps: Vec<_> = run.iter().filter(|(index, _)| values[*index].is_none()).collect();
        if let Some((first, time)) = gaps.first() {
            let (count, when) = (
                if gaps.len() == 1 { "a gap".into() } else { format!("{} gaps, the first", gaps.len()) },
                clock.describe(*time),
            );
            let next_row = moments[*first..].iter().find_map(|moment| moment.1);
            let found = format!(
                "the column `{}` has {count} at {when}{}",
                self.column.name,
                if moments[*first].1.is_none() { ", which has no row" } else { "" }
            );
            let done = fill(&mut values, moments, self.request.reading.gaps, self.conversion).ok_or_else(|| {
                let help = "Choose what to do under “Gaps”, beside its input; or with --gaps=hold, interpolate, skip or a number.";
                self.at_row(Problem::error(&found).hint(help), next_row).in_block(&plan.instances[plan.ports[port].instance].path)
            })?;
            problems.push(self.at_row(Problem::warning(format!("{found}: {done}")), next_row));
        }
        self.warn_of_coverage(&run, clock, (resumes, stop), problems);
        let events = run.into_iter().filter_map(|(index, time)| Some((time, values[index].take()?))).collect();
        Ok(Feed { port, events: Arc::new(events) })
    }

    fn warn_of_coverage(
        &self,
        run: &[(usize, Time)],
        clock: &Clock,
        (resumes, stop): (Option<Time>, Option<Time>),
        problems: &mut Problems,
    ) {
        let moments = &self.timeline.moments;
        if let Some(pair) = run.windows(2).find(|pair| pair[0].1 == pair[1].1) {
            let warning =
                Problem::warning(format!("{} has more than one row, and all are sent", clock.describe(pair[1].1)));
            problems.push(self.at_row(warning, moments[pair[1].0].1));
        }
        let message = match (run.first(), run.last()) {
            (Some((0, first)), _) if self.period().is_some() && resumes.is_none() && *first > Time::ZERO => {
                format!("starts on {}, after the run does", clock.describe(*first))
            }
            (_, Some((index, last)))
                if index + 1 == moments.len() && self.period().is_some() && stop.is_some_and(|stop| *last < stop) =>
            {
                format!("ends on {}, before the run does", clock.describe(*last))
            }
            (None, _) => "has no row within the run".into(),
            _ => return,
        };
        problems.push(self.request.locate(Problem::warning(format!("{self} {message}"))));
    }
}

/// Fills gaps, and says how. Gives `None` if they are not to be passed over.
fn fill(
    values: &mut [Option<Value>],
    moments: &[(Moment, Option<usize>)],
    gaps: Gaps,
    conversion: Conversion,
) -> Option<String> {
    let known: Vec<_> = (0..values.len()).filter(|index| values[*index].is_some()).collect();
    let distance = |from: usize, to: usize| match (moments[from].0, moments[to].0) {
        (Moment::Date(from), Moment::Date(to)) => to.duration_since(from).as_secs_f64(),
        (Moment::Number(from), Moment::Number(to)) => to - from,
        _ => 0.0,
    };
    for index in 0..values.len() {
        let Err(next) = known.binary_search(&index) else { continue };
        let (before, after) = (next.checked_sub(1).map(|before| known[before]), known.get(next).copied());
        let between = || {
            let (low, high) = (values[before?].as_ref()?.number()?, values[after?].as_ref()?.number()?);
            Some(Value::from(
                low + (high - low) * distance(before?, index) / distance(before?, after?).max(f64::MIN_POSITIVE),
            ))
        };
        let nearest = || values[before.or(after)?].clone();
        values[index] = match gaps {
            Gaps::Stop | Gaps::Skip => None,
            Gaps::Hold => nearest(),
            Gaps::Interpolate => between().or_else(nearest),
            Gaps::Fill(number) => Some(conversion.apply(number).into()),
        };
    }
    match gaps {
        Gaps::Stop => None,
        Gaps::Skip => Some("nothing is sent there".into()),
        Gaps::Hold => Some("the value before is held".into()),
        Gaps::Interpolate => Some("values are interpolated".into()),
        Gaps::Fill(number) => Some(format!("it is read as {number}")),
    }
}

impl fmt::Display for Series {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the column `{}` of {}", self.column.name, self.request.file)
    }
}
