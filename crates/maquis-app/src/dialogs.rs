//! Questions that wait for an answer: which file, which name, and what to do with unsaved work.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use egui::{Key, TextEdit, Ui};
use maquis_library::{Catalogue, Loaded, Origin};
use maquis_model::{Document, Problem};
use maquis_run::pictures;
use maquis_run::results::{curves_as_csv, write_file};
use maquis_run::session::Command;

use crate::properties::Fed;
use crate::{App, fields};

/// What the user leaves the open document for.
#[derive(Clone)]
pub(crate) enum Leaving {
    For(Box<Loaded>),
    Altogether,
}

#[derive(Clone)]
pub(crate) enum Purpose {
    Open,
    Save(Option<Leaving>),
    Data(Fed),
    Diagram,
    Plots,
    Trace,
    Bundle,
}

#[derive(Clone)]
enum Question {
    File(Purpose),
    Overwrite(Purpose),
    Unsaved(Leaving),
    Store(Box<Document>),
}

pub(crate) struct Dialog {
    question: Question,
    text: String,
    problem: Option<Problem>,
}

impl Dialog {
    fn new(question: Question, text: String) -> Self {
        Self { question, text, problem: None }
    }

    pub(crate) fn store(document: Document, name: &str) -> Self {
        Self::new(Question::Store(Box::new(document)), format!("my-models/{name}"))
    }
}

impl Purpose {
    /// The title of its dialog, the word on its button, and the extension that it suggests.
    fn words(&self) -> [&'static str; 3] {
        match self {
            Self::Open => ["Open a model", "Open", ""],
            Self::Data(_) => ["Choose a table: CSV, text or a workbook", "Choose", ""],
            Self::Save(_) => ["Save the model", "Save", "xml"],
            Self::Diagram => ["Export the diagram, as .png or .svg", "Export", "png"],
            Self::Plots => ["Export the plots, as .csv, .png or .svg", "Export", "csv"],
            Self::Trace => ["Export the trace, as .csv", "Export", "trace.csv"],
            Self::Bundle => ["Export the model with its library blocks and data", "Export", "bundle.xml"],
        }
    }
}

impl App {
    pub(crate) fn leave(&mut self, leaving: Leaving) {
        if self.work.is_changed() {
            self.dialog = Some(Dialog::new(Question::Unsaved(leaving), String::new()))
        } else {
            self.leave_now(leaving)
        }
    }

    fn leave_now(&mut self, leaving: Leaving) {
        match leaving {
            Leaving::For(loaded) => self.load(*loaded),
            Leaving::Altogether => self.may_close = true,
        }
    }

    /// A file that cannot be read leaves the open document as it is.
    pub(crate) fn open(&mut self, model: &Path) -> Result<(), Problem> {
        self.library.open(model).map(|loaded| self.leave(Leaving::For(Box::new(loaded))))
    }

    pub(crate) fn ask_for_file(&mut self, purpose: Purpose) {
        let folder = self
            .work
            .origin
            .path()
            .and_then(Path::parent)
            .map(PathBuf::from)
            .or_else(|| std::env::current_dir().ok())
            .unwrap_or_default();
        let [.., extension] = purpose.words();
        let last_table =
            self.document().experiment.bindings.last().map(|binding| self.work.origin.sibling(&binding.reading.file));
        let text = match purpose {
            Purpose::Open => String::new(),
            Purpose::Data(_) => last_table.map(|table| table.to_string()).unwrap_or_default(),
            _ => folder.join(format!("{}.{extension}", self.work.title())).display().to_string(),
        };
        self.dialog = Some(Dialog::new(Question::File(purpose), text));
    }

    pub(crate) fn save(&mut self, then: Option<Leaving>) {
        match self.work.origin.path().map(PathBuf::from) {
            Some(path) => self
                .use_file(Purpose::Save(then), &path, false)
                .unwrap_or_else(|problem| self.notice = Some(Err(problem))),
            None => self.ask_for_file(Purpose::Save(then)),
        }
    }

    fn use_file(&mut self, purpose: Purpose, path: &Path, overwrite: bool) -> Result<(), Problem> {
        let [.., extension] = purpose.words();
        let path = &if path.extension().is_none() && !extension.is_empty() {
            path.with_extension(extension)
        } else {
            path.into()
        };
        let in_the_way = if matches!(purpose, Purpose::Save(_)) {
            self.work.would_overwrite(path)
        } else {
            !extension.is_empty() && path.exists()
        };
        if in_the_way && !overwrite {
            self.dialog = Some(Dialog::new(Question::Overwrite(purpose), path.display().to_string()));
            return Ok(());
        }
        let written = |bytes: Vec<u8>| write_file(path, &bytes);
        match purpose {
            Purpose::Open => return self.open(path),
            Purpose::Data(fed) => return self.choose_table(&fed, &Origin::Unsaved.sibling(&path.to_string_lossy())),
            Purpose::Trace => self.send(Command::ExportTrace(path.clone())),
            Purpose::Save(then) => {
                self.work.save(&std::path::absolute(path).unwrap_or_else(|_| path.clone()), &self.library)?;
                self.catalogue = Arc::new(Catalogue::new(&self.library));
                then.into_iter().for_each(|leaving| self.leave_now(leaving));
            }
            Purpose::Diagram => {
                written(pictures::encode(&pictures::diagram(&self.work.plan, self.work.here())?, path)?)?
            }
            Purpose::Bundle => written(self.library.bundle(self.document(), &self.work.origin)?.to_xml().into())?,
            Purpose::Plots => {
                let setup = self
                    .view
                    .setup
                    .as_ref()
                    .ok_or_else(|| Problem::error("there is nothing to export yet").hint("Run the model first."))?;
                let curves = self.session.plots().lock().curves.clone();
                written(if path.extension().is_some_and(|extension| extension == "csv") {
                    curves_as_csv(&curves, setup, self.view.steps).map_err(|error| Problem::error(error.to_string()))?
                } else {
                    pictures::encode(&pictures::plot(&curves, &setup.clock, None), path)?
                })?;
            }
        }
        self.notice = Some(Ok(format!("Wrote {}", path.display())));
        Ok(())
    }

    fn store(&mut self, document: &Document, name: &str) -> Result<(), Problem> {
        let stored = self.library.store(name, document, &self.work.origin, None, None)?;
        self.catalogue = Arc::new(Catalogue::new(&self.library));
        self.notice = Some(Ok(format!("Stored in the library as {}", stored.name)));
        Ok(())
    }

    pub(crate) fn dialogs(&mut self, ui: &Ui) {
        let Some(mut dialog) = self.dialog.take() else { return };
        let (title, buttons) = match &dialog.question {
            Question::File(purpose) => (purpose.words()[0].to_owned(), vec![purpose.words()[1], "Browse…"]),
            Question::Overwrite(_) => {
                (format!("Replace {}? It holds something other than what you opened.", dialog.text), vec!["Replace"])
            }
            Question::Unsaved(_) => (format!("Save the changes to {}?", self.work.title()), vec!["Save", "Discard"]),
            Question::Store(_) => ("Store in the library, under a domain and a name".into(), vec!["Store"]),
        };
        let modal = egui::Modal::new("dialog".into()).frame(egui::Frame::popup(ui.style()).inner_margin(18)).show(
            ui.ctx(),
            |ui| {
                ui.set_width(520.0);
                ui.label(egui::RichText::new(title).font(crate::theme::strong(14.5)));
                ui.add_space(6.0);
                let mut pressed = None;
                if matches!(dialog.question, Question::File(_) | Question::Store(_)) {
                    let field = fields::named(
                        ui.add(
                            TextEdit::singleline(&mut dialog.text)
                                .hint_text("Type a path, or browse")
                                .desired_width(f32::INFINITY),
                        ),
                        "Path",
                    );
                    pressed = ui
                        .input(|input| input.key_pressed(Key::Enter))
                        .then_some(buttons[0])
                        .filter(|_| field.lost_focus());
                    field.request_focus();
                }
                if let Some(problem) = &dialog.problem {
                    fields::problem(ui, problem);
                    ui.weak(problem.place.to_string());
                }
                ui.add_space(6.0);
                ui.horizontal(|ui| {
                    buttons.iter().copied().chain(["Cancel"]).filter(|word| ui.button(*word).clicked()).last()
                })
                .inner
                .or(pressed)
            },
        );
        let text = dialog.text.trim().trim_matches('"').to_owned();
        let outcome = match (modal.inner, dialog.question.clone()) {
            (None, _) if modal.should_close() => Ok(()),
            (None, _) => return self.dialog = Some(dialog),
            (Some("Cancel"), _) => Ok(()),
            (Some("Browse…"), Question::File(purpose)) => {
                let (picker, reads) =
                    (rfd::FileDialog::new().set_title(purpose.words()[0]), purpose.words()[2].is_empty());
                let chosen = if reads {
                    picker.pick_file()
                } else {
                    picker.set_file_name(Path::new(&text).file_name().unwrap_or_default().to_string_lossy()).save_file()
                };
                chosen
                    .ok_or_else(|| Problem::warning("no file was chosen").hint("If no chooser opened, type the path."))
                    .and_then(|path| self.use_file(purpose, &path, false))
            }
            (_, Question::File(purpose)) => self.use_file(purpose, Path::new(&text), false),
            (_, Question::Overwrite(purpose)) => self.use_file(purpose, Path::new(&text), true),
            (_, Question::Store(document)) => self.store(&document, &text),
            (Some(word), Question::Unsaved(leaving)) => {
                if word == "Save" {
                    self.save(Some(leaving))
                } else {
                    self.leave_now(leaving)
                }
                Ok(())
            }
        };
        if let Err(problem) = outcome {
            self.dialog = Some(Dialog { problem: Some(problem), ..dialog });
        }
    }
}
