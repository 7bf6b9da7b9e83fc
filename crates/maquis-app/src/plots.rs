//! The curves of the run, one panel for each unit, with the run before it dashed.

use egui::{Color32, Ui};
use egui_plot::{GridInput, GridMark, HoverPosition, Legend, Line, LineStyle, Plot, Points};
use maquis_run::curve::panels;
use maquis_run::display::{labelled, short_number, short_value};
use maquis_run::pictures::CURVE_COLOURS;
use maquis_run::pictures::axis::{number_marks, time_marks};

use crate::{App, fields};

impl App {
    pub(crate) fn plots(&mut self, ui: &mut Ui) {
        let plots = self.session.plots().lock();
        let Some(setup) =
            self.view.setup.as_ref().filter(|_| plots.curves.iter().any(|curve| !curve.points.is_empty()))
        else {
            return fields::advice(
                ui,
                "Results appear here as the run gives them.\nThe chart button beside a port adds its curve.",
            );
        };
        let (clock, mut panels) = (&setup.clock, panels(&plots.curves));
        panels.retain(|panel| panel.iter().any(|curve| !plots.curves[*curve].points.is_empty()));
        let height = ((ui.available_height() - 6.0) / panels.len() as f32 - 5.0).max(84.0);
        let most = (ui.available_width() / 120.0) as usize;
        let marks = |range| time_marks(range, most, clock);
        egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            for panel in panels {
                let first = &plots.curves[panel[0]];
                let value = |y: f64| match first.labels.get(y.round() as usize) {
                    Some(label) if (y - y.round()).abs() < 1e-6 && y > -0.5 => short_value(label),
                    _ if first.labels.is_empty() => short_number(y),
                    _ => String::new(),
                };
                let plot = Plot::new((&first.name, plots.generation))
                    .height(height)
                    .width(ui.available_width() - 10.0)
                    .legend(Legend::default().position(egui_plot::Corner::LeftTop).text_style(egui::TextStyle::Small))
                    .grid_color(crate::theme::palette(ui).rule)
                    .y_grid_spacer(|GridInput { bounds: (low, high), .. }| {
                        let most = if first.labels.is_empty() {
                            (height / 24.0) as usize
                        } else {
                            (high - low).ceil() as usize
                        };
                        number_marks(low..=high, most)
                            .into_iter()
                            .map(|(value, _)| GridMark { value, step_size: high - low })
                            .collect()
                    })
                    .link_axis("time", [true, false])
                    .allow_scroll(false)
                    .y_axis_min_width(if plots.curves.iter().all(|curve| curve.labels.is_empty()) {
                        52.0
                    } else {
                        92.0
                    })
                    .include_x(clock.units(setup.resumes.unwrap_or_default()))
                    .include_x(clock.units(self.view.now))
                    .x_grid_spacer(|GridInput { bounds: (low, high), .. }| {
                        marks(low..=high)
                            .into_iter()
                            .map(|(value, _)| GridMark { value, step_size: (high - low) / most.max(1) as f64 })
                            .collect()
                    })
                    .x_axis_formatter(|mark, range| {
                        let label = marks(range.clone())
                            .into_iter()
                            .find(|known| known.0 == mark.value)
                            .map(|known| known.1)
                            .unwrap_or_default();
                        if clock.start.is_some() { label } else { format!("{label} {}", clock.unit()) }
                    })
                    .y_axis_formatter(|mark, _| value(mark.value))
                    .label_formatter(|position| {
                        let HoverPosition::NearDataPoint { plot_name, position, .. } = position else { return None };
                        Some(format!("{plot_name}\n{}: {}", clock.describe(clock.time(position.x)?), value(position.y)))
                    });
                plot.show(ui, |plot| {
                    let times = if plot.auto_bounds().x { f64::MIN..=f64::MAX } else { plot.plot_bounds().range_x() };
                    for &index in &panel {
                        let (curve, [red, green, blue]) =
                            (&plots.curves[index], CURVE_COLOURS[index % CURVE_COLOURS.len()]);
                        let colour = Color32::from_rgb(red, green, blue);
                        let name = labelled(&curve.name, &curve.unit);
                        let earlier = plots
                            .earlier
                            .iter()
                            .filter(|earlier| earlier.name == curve.name && earlier.labels.is_empty());
                        for line in earlier.flat_map(|earlier| earlier.outline(u64::MAX, clock, times.clone(), 700)) {
                            plot.line(
                                Line::new("the run before (dashed)", line)
                                    .id(egui::Id::new("before"))
                                    .color(colour.gamma_multiply(0.4))
                                    .style(LineStyle::dashed_dense()),
                            );
                        }
                        for line in curve.outline(self.view.steps, clock, times.clone(), 700) {
                            if line.len() == 1 {
                                plot.points(Points::new(&name, line).color(colour).radius(3.0))
                            } else {
                                plot.line(Line::new(&name, line).color(colour).width(1.3))
                            }
                        }
                    }
                });
            }
        });
    }
}
