//! `maquis run`.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};
use maquis_kernel::Time;
use maquis_library::{Library, Origin};
use maquis_model::{Binding, Experiment, Gaps, Problem, Problems, Reading, Setting};
use maquis_run::display::{short_number, short_value};
use maquis_run::results::{self, Destination, Figures, Folder, Outcome};
use maquis_run::setup::Extras;
use maquis_run::{Plan, Run, Setup};

use super::columns::aligned;
use super::table_options::TableOptions;
use crate::{print, warn};

/// A run shorter than this shows no progress bar.
const PATIENCE: Duration = Duration::from_millis(500);

#[derive(Args)]
pub(crate) struct Arguments {
    /// A file, or a name in the library
    model: PathBuf,
    /// Write series.csv, outputs.csv and run.json to this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Stop at this time: a number, 30d, a date, or HH:MM:SS:mmm
    #[arg(long, value_name = "TIME")]
    until: Option<String>,
    /// Start the calendar on this date
    #[arg(long, value_name = "DATE")]
    start: Option<String>,
    /// Set a parameter; block.parameter reaches inside (may be repeated)
    #[arg(long, value_name = "NAME=VALUE", value_parser = pair)]
    set: Vec<(String, String)>,
    /// Feed an input from a column of a table (may be repeated)
    #[arg(long, value_name = "PORT=FILE:COLUMN", value_parser = pair)]
    input: Vec<(String, String)>,
    /// Feed inputs from a file of `time port value` lines
    #[arg(long, value_name = "FILE")]
    events: Option<PathBuf>,
    /// Also record this port or state variable, such as soil.level (may be repeated)
    #[arg(long, value_name = "PATH")]
    record: Vec<String>,
    /// The seed of all random draws
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Use at most this many threads; the results are the same
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    threads: Option<u16>,
    /// Write every transition to trace.csv, or without --out to standard output
    #[arg(long)]
    trace: bool,
    /// Replace files in DIR that an earlier run did not write
    #[arg(long, requires = "out")]
    overwrite: bool,
    #[command(flatten)]
    table: TableOptions,
    /// What to do at a gap: stop, skip, hold, interpolate, or a number to send; PORT=… is for one input
    #[arg(long, value_name = "[PORT=]CHOICE", value_parser = gaps, allow_hyphen_values = true)]
    gaps: Vec<(Option<String>, Gaps)>,
    /// The unit of an input's column, in place of what its header says
    #[arg(long, value_name = "PORT=UNIT", value_parser = pair)]
    unit: Vec<(String, String)>,
}

fn pair(text: &str) -> Result<(String, String), String> {
    let (name, value) =
        text.split_once('=').filter(|(name, _)| !name.trim().is_empty()).ok_or("expected a name, `=`, and a value")?;
    Ok((name.trim().into(), value.into()))
}

fn gaps(text: &str) -> Result<(Option<String>, Gaps), String> {
    let (port, choice) = text.split_once('=').map_or((None, text), |(port, choice)| (Some(port.to_owned()), choice));
    Ok((port, Gaps::parse(choice)?))
}

/// Splits `FILE:COLUMN`. Either may hold colons of its own, so the file is the part that exists.
fn file_and_column(text: &str) -> (&str, &str) {
    let splits = text.match_indices(':').map(|(colon, _)| (&text[..colon], &text[colon + 1..]));
    splits
        .chain([(text, "")])
        .find(|(file, _)| Path::new(file).is_file())
        .or(text.rsplit_once(':'))
        .unwrap_or((text, ""))
}

impl Arguments {
    /// Writes the flags into the experiment of a document at `origin`.
    fn amend(&self, experiment: &mut Experiment, origin: &Origin) -> Result<(), Problem> {
        for (stated, flag) in [(&mut experiment.until, &self.until), (&mut experiment.start, &self.start)] {
            flag.iter().for_each(|flag| stated.clone_from(flag));
        }
        experiment.seed = self.seed.unwrap_or(experiment.seed);
        // Paths on the command line start from the working folder, and not from the document.
        let reference = |file: &str| Origin::Unsaved.sibling(file).reference_from(origin);
        for (name, value) in &self.set {
            let names_a_file = name.rsplit('.').next() == Some("file") && Path::new(value).is_file();
            Setting::put(
                &mut experiment.settings,
                name,
                Some(&if names_a_file { reference(value) } else { value.clone() }),
            );
        }
        experiment.bindings.retain(|binding| self.input.iter().all(|(port, _)| *port != binding.port));
        experiment
            .events
            .retain(|event| self.input.iter().all(|(port, _)| *port != event.port) && self.events.is_none());
        for (port, source) in &self.input {
            let (file, column) = file_and_column(source);
            let reading = Reading { file: reference(file), column: column.into(), ..Reading::default() };
            experiment.bindings.push(Binding { port: port.clone(), reading, ..Binding::default() });
        }
        let mut named =
            self.gaps.iter().filter_map(|(port, _)| port.as_ref()).chain(self.unit.iter().map(|(port, _)| port));
        if let Some(port) = named.find(|port| experiment.bindings.iter().all(|binding| binding.port != **port)) {
            let help = maquis_lang::did_you_mean(port, experiment.bindings.iter().map(|binding| binding.port.as_str()));
            return Err(Problem::error(format!("no input `{port}` is fed from a file")).help(help));
        }
        for Binding { port, reading, .. } in &mut experiment.bindings {
            self.table.apply(reading)?;
            let choice = |wanted: Option<&String>| {
                self.gaps.iter().rfind(|(port, _)| port.as_ref() == wanted).map(|choice| choice.1)
            };
            reading.gaps = choice(Some(port)).or(choice(None)).unwrap_or(reading.gaps);
            self.unit.iter().filter(|unit| unit.0 == *port).for_each(|unit| reading.unit.clone_from(&unit.1));
        }
        Ok(())
    }
}

pub(crate) fn execute(arguments: Arguments, library: &Library) -> Result<(), Problems> {
    let mut loaded = library.open(&arguments.model)?;
    arguments.amend(&mut loaded.document.experiment, &loaded.origin)?;
    let mut plan = Plan::new(&loaded.document, &loaded.origin, library);
    if !arguments.record.is_empty() {
        let mut records = plan.recorded();
        records.extend(arguments.record.iter().filter(|path| !plan.recorded().contains(path)).cloned());
        plan.document.experiment.records = records;
    }
    let extras = Extras { events: arguments.events, threads: arguments.threads.unwrap_or(0).into() };
    let setup = Arc::new(Setup::new(plan, &extras)?);
    warn(Problems([setup.plan.problems.0.clone(), setup.unfed_inputs()].concat()));

    let prepare = |path: &PathBuf| Folder::prepare(path, &setup, arguments.trace, arguments.overwrite);
    let folder = arguments.out.as_ref().map(prepare).transpose()?;
    if let Some(folder) = folder.as_ref().filter(|folder| folder.replaces_a_run()) {
        warn(format!("note: replacing the results of an earlier run in {}", folder.path().display()));
    }
    let interrupt = Arc::new(AtomicBool::new(false));
    let raised = interrupt.clone();
    // Without the handler, Ctrl-C still ends the program, but the results so far are not kept.
    _ = ctrlc::set_handler(move || raised.store(true, Ordering::Relaxed));
    let traced_to_output = arguments.trace && folder.is_none();
    let mut output = std::io::stdout().lock();
    let destination = Destination { folder, trace: traced_to_output.then_some(&mut output) };
    let mut progress = Progress { started: Instant::now(), bar: None, transitions: 0 };
    let outcome = results::run(&setup, destination, &interrupt, |run| progress.show(run));
    progress.bar.iter().for_each(ProgressBar::finish_and_clear);

    let outcome = outcome?;
    for (channel, time) in setup
        .channels
        .iter()
        .zip(&outcome.figures)
        .filter_map(|(channel, figures)| Some((channel, figures.first_broken?)))
    {
        let message =
            format!("`{}` is infinite or not a number, first at {}", channel.name, setup.clock.describe(time));
        warn(
            Problem::warning(message).hint("Look for a division by 0, or the root or logarithm of a negative number."),
        );
    }
    if let Some(failure) = outcome.failure {
        arguments.out.iter().for_each(|out| warn(format!("note: the results so far are in {}", out.display())));
        return Err(failure.into());
    }
    let summary = summary(&setup, &outcome, arguments.out.as_deref());
    if traced_to_output {
        warn(summary);
        return Ok(());
    }
    print(summary)
}

struct Progress {
    started: Instant,
    bar: Option<ProgressBar>,
    /// The count at which to look at the wall clock again.
    transitions: u64,
}

impl Progress {
    fn show(&mut self, run: &Run) {
        if run.transitions() < self.transitions {
            return;
        }
        // Often at first, in case each transition is slow.
        self.transitions = run.transitions() + (run.transitions() / 50).min(5000);
        if self.started.elapsed() < PATIENCE {
            return;
        }
        let bar = self.bar.get_or_insert_with(|| {
            let template = if run.setup.stop.is_some() {
                "{bar:40} {percent:>3}%  {msg}  ({eta} left)"
            } else {
                "{spinner} {msg}"
            };
            let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
            ProgressBar::new(run.setup.stop.unwrap_or(Time::LAST).ticks()).with_style(style)
        });
        bar.set_position(run.now().ticks());
        bar.set_message(run.setup.clock.describe(run.now()));
    }
}

fn summary(setup: &Setup, outcome: &Outcome, out: Option<&Path>) -> String {
    let (clock, end) = (&setup.clock, setup.stop.unwrap_or(outcome.reached));
    let mut text = format!(
        "Ran {} from {} to {}: {} transitions.",
        setup.plan.origin,
        clock.describe(Time::ZERO),
        clock.describe(end),
        outcome.transitions
    );
    let mut rows = vec![["recorded", "unit", "values", "min", "mean", "max", "last"].map(String::from).to_vec()];
    for (channel, figures) in setup.channels.iter().zip(&outcome.figures) {
        let Figures { count, numbers, min, max, sum, .. } = *figures;
        let spread = [min, sum / numbers as f64, max]
            .map(|figure| if numbers == 0 { String::new() } else { short_number(figure) });
        let named = [channel.name.clone(), channel.unit.clone(), count.to_string()];
        rows.push(named.into_iter().chain(spread).chain(figures.last.as_ref().map(short_value)).collect());
    }
    if rows.len() > 1 {
        text += &format!("\n\n{}\n", aligned(&rows));
    }
    text + &out.map_or("\nNo files were written: add --out DIR to keep the results.".into(), |out| {
        format!("\nResults are in {}.", out.display())
    })
}
