//! A state chart, with its present state lit.

use egui::{Align2, FontId, Pos2, Rect, Shape, Stroke, Ui, pos2};
use maquis_model::Chart;
use maquis_run::pictures::geometry::{arrow_shape, bubble, chart_bounds};

use crate::theme::{self, palette};

pub(crate) fn show(ui: &mut Ui, chart: &Chart, present: Option<&str>) {
    let [left, top, right, bottom] = chart_bounds(chart);
    let mut whole = Rect::from_min_max(pos2(left, top), pos2(right, bottom)).expand(20.0);
    egui::Scene::new().zoom_range(0.1..=1.0).show(ui, &mut whole, |ui| {
        let (colours, painter) = (palette(ui), ui.painter());
        for (arrow, shape) in
            chart.arrows.iter().enumerate().filter_map(|(index, arrow)| Some((arrow, arrow_shape(chart, index)?)))
        {
            let (line, stroke): (Vec<Pos2>, _) =
                (shape.line.into_iter().map(Pos2::from).collect(), Stroke::new(1.6, colours.faint));
            painter.extend(if arrow.is_internal() {
                vec![Shape::line(line, stroke)]
            } else {
                Shape::dashed_line(&line, stroke, 6.0, 5.0)
            });
            painter.add(Shape::convex_polygon(shape.head.map(Pos2::from).into(), colours.faint, Stroke::NONE));
            painter.text(
                shape.label.into(),
                Align2::CENTER_CENTER,
                arrow.label(),
                FontId::proportional(12.0),
                colours.ink,
            );
        }
        for phase in &chart.phases {
            let (centre, lit) = (pos2(phase.at.x as f32, phase.at.y as f32), present == Some(&phase.name));
            let stroke = Stroke::new(
                if lit || chart.initial() == Some(phase) { 3.0 } else { 1.2 },
                if lit { colours.active } else { colours.accent },
            );
            painter.add(Shape::ellipse_filled(
                centre,
                bubble(phase).into(),
                if lit { colours.active.gamma_multiply(0.25) } else { colours.card },
            ));
            painter.add(Shape::ellipse_stroke(centre, bubble(phase).into(), stroke));
            painter.text(centre, Align2::CENTER_BOTTOM, &phase.name, theme::strong(13.5), colours.ink);
            let lifetime = if phase.lifetime.is_empty() { "for ever" } else { &phase.lifetime };
            painter.text(
                centre + egui::vec2(0.0, 2.0),
                Align2::CENTER_TOP,
                lifetime,
                FontId::proportional(11.0),
                colours.faint,
            );
        }
    });
}
