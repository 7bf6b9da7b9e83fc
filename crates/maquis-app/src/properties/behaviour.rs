//! The functions of an atomic block, as coloured text.

use egui::text::{LayoutJob, TextFormat};
use egui::{TextEdit, TextStyle, Ui};
use maquis_lang::{Highlight, highlight};
use maquis_model::{Body, Passage};

use crate::theme::palette;
use crate::{App, fields};

fn coloured(ui: &Ui, text: &str) -> LayoutJob {
    let (colours, font) = (palette(ui), TextStyle::Monospace.resolve(ui.style()));
    let (mut job, mut done) = (LayoutJob::default(), 0);
    for (bytes, kind) in highlight(text) {
        let colour = match kind {
            Highlight::Comment => colours.faint,
            Highlight::Keyword | Highlight::Function => colours.accent,
            Highlight::Number | Highlight::Text => colours.active,
        };
        job.append(&text[done..bytes.start], 0.0, TextFormat::simple(font.clone(), colours.ink));
        job.append(&text[bytes.clone()], 0.0, TextFormat::simple(font.clone(), colour));
        done = bytes.end;
    }
    job.append(&text[done..], 0.0, TextFormat::simple(font, colours.ink));
    job
}

impl App {
    pub(crate) fn behaviour(&mut self, ui: &mut Ui, instance: usize) {
        let (block, problems) = (self.work.plan.instances[instance].clone(), self.work.problems.clone());
        let Body::Atomic(behaviour) = &block.model.body else {
            return fields::advice(ui, "This block sends a column of a file. Choose the file in its properties.");
        };
        let page = egui::Frame::NONE.inner_margin(egui::Margin::symmetric(14, 2));
        egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            page.show(ui, |ui| {
                for (index, function) in behaviour.functions.iter().enumerate() {
                    let title = function.part.to_string();
                    fields::section(ui, &title);
                    let typed =
                        fields::draft(ui, &format!("{} {title}", block.path), function.code.text(), |ui, text, id| {
                            let mut layouter = |ui: &Ui, text: &dyn egui::TextBuffer, _: f32| {
                                ui.painter().layout_job(coloured(ui, text.as_str()))
                            };
                            let editor = TextEdit::multiline(text)
                                .id(id)
                                .code_editor()
                                .desired_rows(1)
                                .desired_width(f32::INFINITY);
                            ui.add(editor.interactive(self.work.owns(instance)).layouter(&mut layouter))
                        });
                    if let Some(text) = typed {
                        self.change_model(instance, |model| {
                            if let Body::Atomic(behaviour) = &mut model.body {
                                behaviour.functions[index].code = Passage::new(&text);
                            }
                        });
                    }
                    let here = |problem: &&maquis_model::Problem| {
                        problem.place.block == block.path
                            && problem.place.code.as_ref().is_some_and(|code| code.0 == function.part)
                    };
                    problems.iter().filter(here).for_each(|problem| fields::problem(ui, problem));
                }
            });
        });
    }
}
