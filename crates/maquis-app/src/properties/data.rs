//! Feeding an input, or a table source, from a column of a file.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use egui::Ui;
use maquis_data::table::Options;
use maquis_library::Origin;
use maquis_model::{Binding, Problem, Reading};
use maquis_run::setup::read_table;

use crate::dialogs::Purpose;
use crate::theme::icon;
use crate::{App, fields};

/// What reads a column, by its path.
#[derive(Clone)]
pub(crate) enum Fed {
    Input(String),
    Source(String),
    /// The calibration.
    Observed,
}

/// A table's size and period in words, and the names of its columns.
pub(super) type Preview = Result<(String, Vec<String>), Problem>;

/// The tables that forms show. Each is read on a thread of its own.
#[derive(Default)]
pub(crate) struct Tables(HashMap<(Origin, Options), Arc<OnceLock<Preview>>>);

impl Tables {
    pub(crate) fn is_busy(&self) -> bool {
        self.0.values().any(|preview| preview.get().is_none())
    }
}

impl App {
    fn reading_of(&self, fed: &Fed) -> Reading {
        match fed {
            Fed::Input(port) => self
                .document()
                .experiment
                .bindings
                .iter()
                .find(|binding| binding.port == *port)
                .map(|binding| binding.reading.clone())
                .unwrap_or_default(),
            Fed::Observed => self.document().experiment.study.calibration.observed.clone(),
            Fed::Source(path) => {
                let mut reading = Reading::default();
                let settings = self
                    .work
                    .plan
                    .instance_at(path)
                    .into_iter()
                    .flat_map(|instance| self.work.plan.instances[instance].literal_settings());
                // A setting that is refused is listed among the problems.
                settings.for_each(|setting| _ = reading.set(&setting.name, &setting.value));
                reading
            }
        }
    }

    fn set_reading(&mut self, fed: &Fed, reading: Reading) {
        match fed {
            Fed::Input(port) => {
                _ = self.edit(self.work.experiment(|experiment| {
                    let position = experiment.bindings.iter().position(|binding| binding.port == *port);
                    let replaced = position.map_or(experiment.bindings.len()..experiment.bindings.len(), |position| {
                        position..position + 1
                    });
                    let binding = Binding { port: port.clone(), reading, ..Binding::default() };
                    experiment
                        .bindings
                        .splice(replaced, Some(binding).filter(|binding| !binding.reading.file.is_empty()));
                }))
            }
            Fed::Observed => {
                _ = self.edit(self.work.experiment(|own| Arc::make_mut(&mut own.study).calibration.observed = reading))
            }
            Fed::Source(path) => {
                let texts = reading.texts();
                let values: Vec<_> = Reading::KEYS.into_iter().zip(texts.iter().map(String::as_str)).collect();
                self.work.plan.instance_at(path).into_iter().for_each(|instance| self.set(instance, &values));
            }
        }
    }

    pub(crate) fn choose_table(&mut self, fed: &Fed, file: &Origin) -> Result<(), Problem> {
        if !file.exists() {
            return Err(Problem::error(format!("there is no file `{file}`")));
        }
        self.tables.0.clear();
        // What the user has said of this file for another input holds for this one too.
        let (file, bindings) = (file.reference_from(&self.work.origin), &self.document().experiment.bindings);
        let known = bindings.iter().find(|other| other.reading.file == file).map(|other| other.reading.options.clone());
        self.set_reading(fed, Reading { file, options: known.unwrap_or_default(), ..Reading::default() });
        Ok(())
    }

    pub(super) fn preview(&mut self, ui: &Ui, reading: &Reading) -> Option<Preview> {
        let key = (self.work.origin.sibling(&reading.file), reading.options.clone());
        let slot = self.tables.0.entry(key).or_insert_with_key(|key| {
            let slot = Arc::<OnceLock<Preview>>::default();
            let (theirs, (origin, options), plan, context) =
                (slot.clone(), key.clone(), self.work.plan.clone(), ui.ctx().clone());
            std::thread::spawn(move || {
                theirs.get_or_init(|| {
                    let (table, _) = read_table(&origin, &options, Some(&plan))?;
                    let period = table
                        .period()
                        .map(|(first, last)| format!(", {} to {}", first.date(), last.date()))
                        .unwrap_or_default();
                    Ok((
                        format!("{} rows{period}", table.lines.len()),
                        table.value_columns().map(|column| column.name.clone()).collect(),
                    ))
                });
                context.request_repaint();
            });
            slot
        });
        slot.get().cloned()
    }

    pub(crate) fn reading(&mut self, ui: &mut Ui, fed: &Fed) {
        let mut reading = self.reading_of(fed);
        let [file, column, unit, gaps, missing, dates, decimal, sheet] = reading.texts();
        let mut typed = Vec::new();
        ui.horizontal(|ui| {
            if fields::button(ui, icon::FOLDER_OPEN, if matches!(fed, Fed::Observed) { "Observations" } else { "File" })
                .clicked()
            {
                self.ask_for_file(Purpose::Data(fed.clone()));
            }
            if !file.is_empty() && fields::icon_button(ui, icon::X, "Stop reading this file").clicked() {
                typed.push(("file", Some(String::new())));
            }
            ui.add(egui::Label::new(file.rsplit('/').next().unwrap_or_default()).truncate()).on_hover_text(&file);
        });
        if file.is_empty() {
            return;
        }
        match self.preview(ui, &reading) {
            None => _ = ui.weak("Reading…"),
            Some(Err(problem)) => fields::problem(ui, &problem),
            Some(Ok((summary, columns))) => {
                ui.weak(summary);
                let shown = if column.is_empty() { "Choose…" } else { &column };
                typed.push((
                    "column",
                    fields::choice(
                        ui,
                        "Column",
                        "The column that holds the values",
                        shown,
                        columns.iter().map(String::as_str),
                    ),
                ));
            }
        }
        let or = |text: &'_ str, otherwise: &str| if text.is_empty() { otherwise } else { text }.to_owned();
        let about = "Where a value is missing: stop, send nothing, hold the last value, interpolate, or send 0";
        if !matches!(fed, Fed::Observed) {
            typed.push((
                "gaps",
                fields::choice(ui, "Gaps", about, &or(&gaps, "stop"), ["stop", "skip", "hold", "interpolate", "0"]),
            ));
        }
        ui.collapsing("How to read it", |ui| {
            if !matches!(fed, Fed::Observed) {
                let number = if gaps.parse::<f64>().is_ok() { &*gaps } else { "" };
                let filling =
                    fields::row(ui, "Fill gaps with", "A number, in the column's unit", (number, "as under Gaps"), "");
                typed.push(("gaps", filling.map(|typed| or(typed.trim(), "stop"))));
            }
            typed.push((
                "unit",
                fields::row(ui, "Column: Unit", "In place of what the header says", (&unit, "from the header"), ""),
            ));
            typed.push((
                "missing",
                fields::row(ui, "Gap marks", "Further marks of a gap, with ; between", (&missing, "NA, -9999…"), ""),
            ));
            typed.push((
                "dates",
                fields::choice(
                    ui,
                    "Dates",
                    "The order of day, month and year",
                    &or(&dates, "auto"),
                    ["auto", "dmy", "mdy", "ymd"],
                ),
            ));
            typed.push((
                "decimal",
                fields::choice(ui, "Decimal mark", "", &or(&decimal, "auto"), ["auto", "point", "comma"]),
            ));
            typed.push(("sheet", fields::row(ui, "Sheet", "The sheet of a workbook", (&sheet, "the first table"), "")));
        });
        if let Some((key, text)) = typed.into_iter().find_map(|(key, text)| Some((key, text?))) {
            match reading.set(key, &text) {
                Ok(()) => self.set_reading(fed, reading),
                Err(why) => self.notice = Some(Err(Problem::error(why))),
            }
        }
    }
}
