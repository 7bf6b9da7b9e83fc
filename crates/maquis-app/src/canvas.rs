//! The diagram: placing, moving, selecting and wiring blocks.

use egui::{Align2, FontId, Pos2, Rect, Sense, Stroke, Ui, pos2, vec2};
use egui_graph::node::EdgeEvent;
use egui_graph::{Graph, NodeId, NodesCtx, SocketKind};
use maquis_model::edit::{Edit, Item};
use maquis_model::{Block, Body, End, Link, Point, Problem, Side, Source};
use maquis_run::display::short_value;
use maquis_run::pictures::geometry::{Node, bounds};

use crate::library_tree::Dragged;
use crate::theme::{icon, palette};
use crate::{App, chart, fields, nodes};

/// How near to a socket a wire may be picked up or dropped.
const REACH: f32 = 11.0;

#[derive(Default)]
pub(crate) struct Canvas {
    view: egui_graph::View,
    /// The socket that a wire is being drawn from: its node, its side, and its port in the plan.
    wiring: Option<(usize, Side, usize)>,
}

fn id(node: &Node) -> NodeId {
    NodeId::new(&node.item)
}

fn point(at: Pos2) -> Point {
    Point { x: at.x.round() as i32, y: at.y.round() as i32 }
}

impl App {
    /// A place in view that no node covers.
    pub(crate) fn free_spot(&self) -> Point {
        let taken = |at: &Pos2| {
            self.work.layout.nodes.iter().any(|node| {
                Rect::from_min_size(node.at.into(), node.size.into())
                    .intersects(Rect::from_min_size(*at, vec2(170.0, 110.0)))
            })
        };
        let first = self.canvas.view.scene_rect.min + vec2(40.0, 30.0);
        point(
            (0..400_u16)
                .map(|n| first + vec2(f32::from(n % 4) * 190.0, f32::from(n / 4) * 60.0))
                .find(|at| !taken(at))
                .unwrap_or(first),
        )
    }

    pub(crate) fn add_block(&mut self, model: &str, at: Point) {
        let stem = model.rsplit('/').next().unwrap_or(model).replace(|letter: char| !letter.is_alphanumeric(), "_");
        let name = self.free_block_name(&stem);
        if self.edit(Edit::AddBlock(Block::new(&name, Source::Use(model.into()), Some(at)))) {
            self.work.items = vec![Item::Block(name)];
        }
    }

    /// Whether the run is of the blocks that are shown, so that its values can be drawn on them.
    pub(crate) fn is_live(&self) -> bool {
        let plan = &self.work.plan;
        let same = |run: &maquis_run::Plan| {
            run.instances
                .iter()
                .map(|each| (&each.path, &each.ports))
                .eq(plan.instances.iter().map(|each| (&each.path, &each.ports)))
        };
        self.view.setup.as_ref().is_some_and(|setup| same(&setup.plan))
    }

    fn breadcrumb(&mut self, ui: &mut Ui) {
        let (path, here) = (self.work.path.clone(), self.work.here());
        for (depth, name) in std::iter::once(&self.work.title()).chain(&path).enumerate() {
            if depth > 0 {
                ui.weak("›");
            }
            if fields::named(ui.selectable_label(depth == path.len(), name), &format!("Go to {name}")).clicked() {
                self.work.enter(path[..depth].to_vec());
            }
        }
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            self.work.fit |= fields::icon_button(ui, icon::CORNERS_OUT, "Fit the diagram").clicked();
            if !self.work.owns(here) {
                if fields::button(ui, icon::PENCIL_SIMPLE, "Edit a copy")
                    .on_hover_text("This model is shared. A copy in your document can be changed.")
                    .clicked()
                {
                    self.apply(self.work.copies(here));
                }
            } else if self.work.plan.instances[here].model.diagram().is_some() {
                if fields::button(ui, icon::PLUS, "New block").on_hover_text("Write a block of your own").clicked() {
                    let (name, source) =
                        (self.free_block_name("block"), Source::Own(crate::properties::skeleton().into()));
                    if self.edit(Edit::AddBlock(Block::new(&name, source, Some(self.free_spot())))) {
                        self.work.enter([self.work.path.clone(), vec![name]].concat());
                    }
                }
                for (side, word) in [(Side::Output, "Output"), (Side::Input, "Input")] {
                    if fields::button(ui, icon::PLUS, word)
                        .on_hover_text(format!("Give this model an {side}"))
                        .clicked()
                    {
                        self.add_port(side);
                    }
                }
            }
        });
    }

    pub(crate) fn diagram(&mut self, ui: &mut Ui) {
        let (plan, here, layout) = (self.work.plan.clone(), self.work.here(), self.work.layout.clone());
        let shown = (self.work.path.clone(), self.work.history.revision());
        egui::Frame::NONE
            .inner_margin(egui::Margin::symmetric(8, 4))
            .show(ui, |ui| ui.horizontal(|ui| self.breadcrumb(ui)));
        if shown != (self.work.path.clone(), self.work.history.revision()) {
            return ui.ctx().request_repaint();
        }
        match &plan.instances[here].model.body {
            Body::Coupled(_) => {}
            Body::Chart(drawn) => {
                let state = self.view.states.get(here).filter(|_| self.is_live()).cloned().flatten();
                return chart::show(
                    ui,
                    drawn,
                    state.as_ref().and_then(|state| state.fields()?.get(maquis_model::Chart::PHASE)?.text()),
                );
            }
            _ => return self.behaviour(ui, here),
        }
        let area = ui.available_rect_before_wrap();
        if std::mem::take(&mut self.work.fit) {
            let [left, top, right, bottom] = bounds(layout.nodes.iter().map(|node| (node.at, node.size)));
            let whole = Rect::from_min_max(pos2(left, top), pos2(right, bottom)).expand(34.0);
            self.canvas.view.scene_rect =
                Rect::from_center_size(whole.center(), area.size() * (whole.size() / area.size()).max_elem().max(1.0));
        }
        let mut view = std::mem::take(&mut self.canvas.view);
        if !ui.input(|input| input.pointer.primary_down() || input.pointer.primary_released())
            || view.layout.len() != layout.nodes.len()
        {
            view.layout = layout.nodes.iter().map(|node| (id(node), node.at.into())).collect();
        }
        let corners = view.layout.clone();
        let corner = |node: &Node| corners.get(&id(node)).copied().unwrap_or(node.at.into());
        let selected = layout.nodes.iter().filter(|node| self.work.items.contains(&node.item)).map(id).collect();
        let graph = Graph::new("diagram")
            .zoom_range(0.15..=2.0)
            .dot_grid_step(20.0)
            .immutable(!self.work.owns(here))
            .selected_nodes(selected);
        let mut entered = None;
        let response = graph.show(&mut view, ui, |ui, show| {
            show.nodes(ui, |context, ui| entered = self.nodes(context, ui));
            let pointer = ui.ctx().pointer_latest_pos().filter(|pointer| area.contains(*pointer));
            let pointer = pointer
                .map(|pointer| ui.ctx().layer_transform_from_global(ui.layer_id()).unwrap_or_default() * pointer);
            self.wires(ui, pointer, &corner);
            self.draw_wire(ui, pointer, &corner);
            pointer
        });
        if let Some(selection) = response.selection_changed {
            self.work.items = layout
                .nodes
                .iter()
                .filter(|node| selection.contains(&id(node)))
                .map(|node| node.item.clone())
                .collect();
        }
        if response.response.clicked() && !ui.input(|input| input.modifiers.command) {
            self.work.items.clear();
        }
        if response.nodes_moved {
            self.edit(Edit::Move(
                layout
                    .nodes
                    .iter()
                    .filter_map(|node| Some((node.item.clone(), point(*view.layout.get(&id(node))?))))
                    .collect(),
            ));
        }
        self.canvas.view = view;
        if let Some(pointer) = response.inner.filter(|_| ui.input(|input| input.pointer.any_released()))
            && let Some(dragged) = egui::DragAndDrop::take_payload::<Dragged>(ui.ctx())
        {
            self.add_block(&dragged.0, point(pointer - vec2(60.0, 20.0)));
        }
        if layout.nodes.is_empty() {
            let painter = ui.ctx().layer_painter(egui::LayerId::new(egui::Order::Middle, "hint".into()));
            painter.text(
                area.center(),
                Align2::CENTER_CENTER,
                "Drag a block here from the library.",
                FontId::proportional(15.0),
                palette(ui).faint,
            );
        }
        entered.into_iter().for_each(|instance| self.work.enter(self.work.path_of(instance)));
    }

    /// Draws every node, and gives the block that is double-clicked.
    fn nodes(&mut self, context: &mut NodesCtx, ui: &mut Ui) -> Option<usize> {
        let (plan, layout, here, colours) =
            (self.work.plan.clone(), self.work.layout.clone(), self.work.here(), palette(ui));
        let (live, mut entered) = (self.is_live(), None);
        for (index, node) in layout.nodes.iter().enumerate() {
            let within = node.instance.map_or(0..0, |instance| plan.within(instance));
            let active = live && self.view.active.iter().any(|instance| within.contains(instance));
            let faulty = self.work.problems.iter().any(|problem| {
                !problem.warning && plan.instance_at(&problem.place.block).is_some_and(|at| within.contains(&at))
            });
            let builder = egui_graph::node::Node::from_id(id(node))
                .animation_time(0.0)
                .socket_radius(0.0)
                .max_width(node.size[0]);
            let response = builder.show_or_cull(context, ui, |frame| {
                let selected = frame.interaction().selected || frame.interaction().in_selection_rect;
                let outline = [(faulty, colours.error), (active, colours.active), (selected, colours.accent)]
                    .into_iter()
                    .find(|state| state.0);
                frame.framed_with(egui::Frame::NONE, |ui, sockets| {
                    ui.set_opacity(1.0);
                    let (rect, body) = ui.allocate_exact_size(node.size.into(), Sense::hover());
                    let label = if let Item::Block(name) = &node.item {
                        format!("Block {name}")
                    } else if let Item::Port(_, name) = &node.item {
                        format!("Port {name}")
                    } else {
                        "Note".into()
                    };
                    body.widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::Other, true, &label));
                    nodes::paint(ui, &plan, here, node, rect, outline.map(|state| state.1));
                    for (side, port) in nodes::sockets(node) {
                        let (centre, row) =
                            (nodes::socket(node, rect.min, side, port), port - node.sockets[side as usize].start);
                        if side == Side::Input {
                            sockets.input_at(row, centre.y)
                        } else {
                            sockets.output_at(row, centre.y)
                        }
                        self.socket(ui, centre, (index, side, port));
                    }
                })
            });
            if let Some(EdgeEvent::Started { kind, index: row }) = response.edge_event() {
                let side = if kind == SocketKind::Input { Side::Input } else { Side::Output };
                self.canvas.wiring = Some((index, side, node.sockets[side as usize].start + row));
            }
            // The graph misses a tap that begins and ends within one frame.
            if response.clicked() && ui.input(|input| input.pointer.primary_pressed()) {
                self.work.items.retain(|item| *item != node.item && ui.input(|input| input.modifiers.command));
                self.work.items.push(node.item.clone());
            }
            if response.contains_pointer()
                && ui.input(|input| input.pointer.button_double_clicked(egui::PointerButton::Primary))
            {
                entered = node.instance;
            }
        }
        entered
    }

    /// The handle of a socket. It lies over the node, so that pressing it starts a wire and does not move the block.
    fn socket(&mut self, ui: &mut Ui, centre: Pos2, socket @ (_, side, port): (usize, Side, usize)) {
        let plan = self.work.plan.clone();
        let response = ui.interact(
            Rect::from_center_size(centre, egui::Vec2::splat(2.0 * REACH)),
            ui.id().with((side, port)),
            Sense::drag(),
        );
        response.widget_info(|| {
            egui::WidgetInfo::labeled(egui::WidgetType::Other, true, format!("Socket {}", plan.port_path(port)))
        });
        if response.drag_started() {
            self.canvas.wiring = Some(socket);
        }
        if response.contains_pointer() {
            ui.painter().circle_stroke(centre, 8.0, Stroke::new(1.5, palette(ui).accent));
        }
        response.on_hover_cursor(egui::CursorIcon::Crosshair).on_hover_ui(|ui| {
            let carries =
                plan.ports[port].unit.as_ref().map_or_else(|| plan.declared(port).carries(), ToString::to_string);
            ui.label(
                format!("{} ({carries})\n{}", plan.declared(port).name, plan.declared(port).about.flowed()).trim_end(),
            );
        });
    }

    fn link(&self, from: usize, to: usize) -> Link {
        let plan = &self.work.plan;
        let end = |port: usize| {
            let block = Some(plan.ports[port].instance).filter(|instance| *instance != self.work.here());
            End {
                block: block.map(|block| plan.instances[block].name.clone()).unwrap_or_default(),
                port: plan.declared(port).name.clone(),
            }
        };
        Link::new(end(from), end(to))
    }

    fn wires(&mut self, ui: &Ui, pointer: Option<Pos2>, corner: &impl Fn(&Node) -> Pos2) {
        let (plan, layout, colours, live) =
            (self.work.plan.clone(), self.work.layout.clone(), palette(ui), self.is_live());
        let mut labels = Vec::new();
        let mut hovered = None;
        for drawn in &layout.wires {
            let (wire, line) = (&plan.wires[drawn.0], layout.line(&plan, *drawn, |node| corner(node).into()));
            let line: Vec<Pos2> = line.into_iter().map(Pos2::from).collect();
            let (start, link) = (line[0], self.link(wire.from, wire.to));
            let near = |pointer: Pos2| {
                line.windows(2).any(|piece| Rect::from_two_pos(piece[0], piece[1]).distance_to_pos(pointer) < 4.0)
            };
            let under_pointer = hovered.is_none() && ui.response().hovered() && pointer.is_some_and(near);
            let carried = self
                .view
                .ports
                .get(wire.from)
                .filter(|_| live)
                .and_then(|last| last.as_ref().filter(|last| last.0 == self.view.steps));
            let stroke = match (&wire.conversion, carried) {
                _ if under_pointer || self.work.links.contains(&link) => Stroke::new(3.0, colours.accent),
                (Err(_), _) => Stroke::new(2.0, colours.error),
                (_, Some(_)) => Stroke::new(2.8, colours.active),
                _ => Stroke::new(1.6, colours.faint),
            };
            ui.painter().line(line, stroke);
            hovered = hovered.or(under_pointer.then_some(link));
            if let Some((_, value)) = carried {
                let text = ui.painter().layout_no_wrap(short_value(value), FontId::proportional(11.5), colours.active);
                let corner = start + vec2(9.0, -20.0);
                labels.push((Rect::from_min_size(corner, text.size()), text));
            }
        }
        if ui.input(|input| input.pointer.primary_clicked()) && pointer.is_some() {
            self.work.links.retain(|_| ui.input(|input| input.modifiers.command));
            self.work.links.extend(hovered);
        }
        for (rect, text) in labels {
            ui.painter().rect_filled(rect.expand(1.0), 3, colours.canvas);
            ui.painter().galley(rect.min, text, colours.active);
        }
    }

    /// Shows the wire that is being drawn, and makes it when the button is let go.
    fn draw_wire(&mut self, ui: &Ui, pointer: Option<Pos2>, corner: &impl Fn(&Node) -> Pos2) {
        let (plan, layout) = (self.work.plan.clone(), self.work.layout.clone());
        let wiring =
            if ui.input(|input| input.pointer.primary_down()) { self.canvas.wiring } else { self.canvas.wiring.take() };
        let Some(((node, side, port), pointer)) =
            wiring.and_then(|(node, side, port)| Some((layout.nodes.get(node)?, side, port))).zip(pointer)
        else {
            return;
        };
        let others = layout.nodes.iter().flat_map(|node| {
            nodes::sockets(node)
                .filter(|other| other.0 != side)
                .map(move |(side, port)| (nodes::socket(node, corner(node), side, port), port))
        });
        let target = others
            .filter(|other| other.0.distance(pointer) < 2.0 * REACH)
            .min_by(|a, b| a.0.distance(pointer).total_cmp(&b.0.distance(pointer)));
        let ends = target.map(|(_, other)| if side == Side::Output { (port, other) } else { (other, port) });
        let fit = ends.map(|(from, to)| plan.fit(from, to));
        let colour = if matches!(fit, Some(Err(_))) { palette(ui).error } else { palette(ui).accent };
        ui.painter().line_segment(
            [nodes::socket(node, corner(node), side, port), target.map_or(pointer, |target| target.0)],
            Stroke::new(2.0, colour),
        );
        if let (None, Some((from, to)), Some(fit)) = (self.canvas.wiring, ends, fit) {
            let link = self.link(from, to);
            match fit {
                Err(why) => {
                    self.notice =
                        Some(Err(Problem::error(format!("{} cannot be wired to {}: {why}", link.from, link.to))))
                }
                Ok(conversion) => {
                    let units = plan.ports[from]
                        .unit
                        .as_ref()
                        .zip(plan.ports[to].unit.as_ref())
                        .filter(|_| conversion != maquis_kernel::Conversion::NONE);
                    if self.edit(Edit::Connect(link)) {
                        self.notice = units.map(|(from, to)| Ok(format!("This wire converts {from} to {to}.")));
                    }
                }
            }
        }
    }
}
