//! Forms for what a model of the document's own declares: ports, parameters and state.

use egui::Ui;
use maquis_lang::{Part, Type};
use maquis_model::edit::{Edit, Item, free_name};
use maquis_model::{Behaviour, Body, Function, Model, Parameter, Passage, Port, Problem, Side, State};

use crate::theme::icon;
use crate::{App, fields};

/// A block that passes on what arrives, with a comment in each function on when it is called.
pub(crate) fn skeleton() -> Model {
    let port = |name: &str| Port { name: name.into(), ..Port::default() };
    let state = |name: &str, initial: &str| State { name: name.into(), initial: initial.into(), ..State::default() };
    let functions = [
        (Part::External(Some("input".into())), "# A value has arrived.\nlatest = value\ndue = true"),
        (Part::Advance, "# How long until the block acts?\nif due then 0 else never"),
        (Part::Emit, "# That time is up: send.\nsend(output, latest)"),
        (Part::Internal, "# Then change state.\ndue = false"),
    ];
    let functions = functions.map(|(part, code)| Function { part, code: Passage::new(code) }).into();
    let body = Body::Atomic(Behaviour {
        state: vec![state("latest", "0"), state("due", "false")],
        functions,
        generated: false,
    });
    Model { inputs: vec![port("input")], outputs: vec![port("output")], body, ..Model::default() }
}

/// One folded entry of a list, with a field for each of its texts. Says whether it is to be removed.
fn entry(ui: &mut Ui, (what, position): (&str, usize), name: &str, texts: &mut [(&str, &mut String)]) -> bool {
    let folded = egui::CollapsingHeader::new(format!("{what} {name}")).id_salt((what, position));
    let form = folded.show(ui, |ui| {
        for (caption, text) in texts {
            fields::row(ui, &format!("{what} {name}: {caption}"), "", (text, ""), "")
                .into_iter()
                .for_each(|typed| **text = typed.trim().into());
        }
        fields::button(ui, icon::TRASH, "Remove").clicked()
    });
    form.body_returned.unwrap_or(false)
}

impl App {
    pub(super) fn interface(&mut self, ui: &mut Ui, instance: usize) {
        let before = self.work.plan.instances[instance].model.clone();
        let (mut model, path, mut edit) = ((*before).clone(), self.work.path_of(instance), None);
        fields::section(ui, "What it declares");
        if let Some(about) =
            fields::row(ui, "About", "What it stands for, in a sentence", (&model.about.flowed(), ""), "")
        {
            model.about = Passage::new(&about);
        }
        for side in [Side::Input, Side::Output] {
            for (position, port) in model.ports_mut(side).iter_mut().enumerate() {
                let (mut name, mut ty, item) =
                    (port.name.clone(), port.ty.to_string(), Item::Port(side, port.name.clone()));
                let texts = &mut [("Name", &mut name), ("Unit", &mut port.unit), ("Type", &mut ty)];
                if entry(ui, (&side.to_string(), position), &port.name, texts) {
                    edit = Some(Edit::Remove(vec![item], Vec::new()));
                } else if name != port.name {
                    edit = Some(Edit::Rename(item, name));
                }
                match Type::parse(&ty) {
                    Some(ty) => port.ty = ty,
                    None => {
                        self.notice = Some(Err(Problem::error(format!("`{ty}` is not a type"))
                            .hint("Write number, boolean, text, any or [number].")))
                    }
                }
            }
        }
        let mut positions = 0..;
        model.parameters.retain_mut(|parameter| {
            let name = parameter.name.clone();
            let texts = &mut [
                ("Name", &mut parameter.name),
                ("Unit", &mut parameter.unit),
                ("Default", &mut parameter.default),
            ];
            !entry(ui, ("parameter", positions.next().unwrap_or(0)), &name, texts)
        });
        if let Some(state) = model.state_mut() {
            state.retain_mut(|state| {
                let name = state.name.clone();
                let texts =
                    &mut [("Name", &mut state.name), ("Unit", &mut state.unit), ("Starts at", &mut state.initial)];
                !entry(ui, ("state", positions.next().unwrap_or(0)), &name, texts)
            });
        }
        ui.horizontal_wrapped(|ui| add_buttons(ui, &mut model));
        if let Some(edit) = edit {
            self.apply([(path, edit)]);
        } else if model != *before {
            self.change_model(instance, |old| *old = model);
        }
    }
}

fn add_buttons(ui: &mut Ui, model: &mut Model) {
    let mut wanted =
        |word: &str| fields::named(ui.button(format!("{} {word}", icon::PLUS)), &format!("Declare {word}")).clicked();
    let variable = |model: &Model, name: &str| {
        free_name(name, |name| {
            model.parameters.iter().any(|known| known.name == name)
                || model.state().iter().any(|known| known.name == name)
        })
    };
    // A diagram's ports are added on its canvas, where they need a place.
    for side in [Side::Input, Side::Output] {
        if model.diagram().is_none() && wanted(&side.to_string()) {
            let name = free_name(&side.to_string(), |name| model.port_position(side, name).is_some());
            if let (Side::Input, Body::Atomic(behaviour)) = (side, &mut model.body) {
                let code = Passage::new("# A value has arrived.");
                behaviour.functions.insert(0, Function { part: Part::External(Some(name.clone())), code });
            }
            model.ports_mut(side).push(Port { name, ..Port::default() });
        }
    }
    if wanted("parameter") {
        model.parameters.push(Parameter {
            name: variable(model, "factor"),
            default: "1".into(),
            ..Parameter::default()
        });
    }
    let name = variable(model, "level");
    if let Some(state) = model.state_mut().filter(|_| wanted("state")) {
        state.push(State { name, initial: "0".into(), ..State::default() });
    }
}
