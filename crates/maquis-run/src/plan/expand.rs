//! Unfolding a document into instances, reading the models that it uses.

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use maquis_lang::{Program, TimeUnit, did_you_mean};
use maquis_library::{Library, Loaded, Origin};
use maquis_model::{
    Block, Body, Diagram, Document, End, Model, ParameterKind, Port, Problem, Problems, Side, Source, check,
};

use super::parameters::{self, Given, Scope};
use super::{Instance, Plan, PlannedPort};

/// How deep coupled models may nest.
const MAX_DEPTH: usize = 250;
/// A few small files that use each other many times can describe more blocks than memory holds.
const MAX_BLOCKS: usize = 1_000_000;

/// A model by its address, with the texts of its formula parameters.
type ProgramKey = (*const Model, Vec<(String, String)>);

struct Expander<'a> {
    library: &'a Library,
    plan: Plan,
    /// What each reference, in each file, has led to.
    references: HashMap<(String, Origin), Result<Arc<Loaded>, Problem>>,
    files: HashMap<Origin, Arc<Loaded>>,
    /// The files being unfolded, outermost first.
    open: Vec<Origin>,
    /// Whether each model's declarations are sound.
    checked: HashMap<*const Model, bool>,
    programs: HashMap<ProgramKey, Option<Arc<Program>>>,
    /// A limit has been reached, and nothing more is unfolded.
    stopped: bool,
}

pub(super) fn expand(document: &Document, origin: &Origin, library: &Library) -> Plan {
    let plan = Plan {
        document: document.clone(),
        origin: origin.clone(),
        instances: Vec::new(),
        ports: Vec::new(),
        wires: Vec::new(),
        used: Vec::new(),
        problems: Problems::default(),
        paths: HashMap::new(),
    };
    let mut expander = Expander {
        library,
        plan,
        references: HashMap::new(),
        files: HashMap::new(),
        open: vec![origin.canonical()],
        checked: HashMap::new(),
        programs: HashMap::new(),
        stopped: false,
    };
    let experiment = &document.experiment;
    let stated = Some(&experiment.time_unit).filter(|unit| !unit.is_empty()).map(|unit| TimeUnit::parse(unit));
    let stated = stated.and_then(|unit| {
        expander.plan.problems.keep(unit.map_err(|why| Problem::error(why).at(experiment.line).in_file(origin)))
    });
    let top = Block {
        settings: experiment.settings.clone(),
        line: experiment.line,
        ..Block::new("", document.model.clone(), None)
    };
    let scope = Rc::new(Scope { origin: origin.clone(), ..Scope::default() });
    expander.add(&top, &Diagram::default(), None, &scope, Vec::new(), (&stated.unwrap_or_else(TimeUnit::day), 0));
    expander.plan
}

/// An empty model with the ports that `diagram` wires on the block.
fn stand_in(block: &Block, diagram: &Diagram) -> Arc<Model> {
    let mut model = Model::default();
    for (side, end) in diagram.links.iter().flat_map(|link| [(Side::Output, &link.from), (Side::Input, &link.to)]) {
        if end.block == block.name && model.port_position(side, &end.port).is_none() {
            model.ports_mut(side).push(Port { name: end.port.clone(), ty: maquis_lang::Type::Any, ..Port::default() });
        }
    }
    Arc::new(model)
}

impl Expander<'_> {
    fn load(&mut self, reference: &str, from: &Origin) -> Result<Arc<Loaded>, Problem> {
        let key = (reference.to_owned(), from.clone());
        if let Some(known) = self.references.get(&key) {
            return known.clone();
        }
        let loaded = self.library.resolve(reference, from).and_then(|origin| {
            if let Some(known) = self.files.get(&origin.canonical()) {
                return Ok(known.clone());
            }
            let loaded = Arc::new(Loaded::read(origin)?);
            self.files.insert(loaded.origin.canonical(), loaded.clone());
            self.plan.used.push(loaded.clone());
            Ok(loaded)
        });
        self.references.entry(key).or_insert(loaded).clone()
    }

    /// Follows references to a model. An experiment on the way lends its parameter values.
    fn model_of(
        &mut self,
        source: &Source,
        from: &Origin,
        given: &mut Vec<Given>,
    ) -> Result<(Arc<Model>, Origin), Problem> {
        let reference = match source {
            Source::Own(model) => return Ok((model.clone(), from.clone())),
            Source::Use(reference) => reference,
        };
        let loaded = self.load(reference, from)?;
        let file = loaded.origin.canonical();
        if let Some(first) = self.open.iter().position(|open| *open == file) {
            let name = |origin: &Origin| {
                origin
                    .path()
                    .and_then(|path| Some(path.file_name()?.display().to_string()))
                    .unwrap_or(origin.to_string())
            };
            let circle: Vec<_> = self.open[first..].iter().chain([&file]).map(name).collect();
            return Err(Problem::error(format!("a model cannot contain itself: {}", circle.join(" → ")))
                .hint("Remove one of these uses."));
        } else if self.open.len() > MAX_DEPTH {
            return Err(Problem::error(format!("files use one another more than {MAX_DEPTH} deep")));
        }
        self.open.push(file);
        let scope = Rc::new(Scope { origin: loaded.origin.clone(), ..Scope::default() });
        given.splice(0..0, Given::all(&loaded.document.experiment.settings, &scope));
        self.model_of(&loaded.document.model, &loaded.origin, given)
    }

    /// Adds a block of `diagram` and all within it. `outer` holds values that reach in from further out.
    fn add(
        &mut self,
        block: &Block,
        diagram: &Diagram,
        parent: Option<usize>,
        scope: &Rc<Scope>,
        outer: Vec<Given>,
        (time_unit, depth): (&TimeUnit, usize),
    ) {
        let index = self.plan.instances.len();
        let path = End {
            block: parent.map(|parent| self.plan.instances[parent].path.clone()).unwrap_or_default(),
            port: block.name.clone(),
        }
        .to_string();
        let here = |problem: Problem| problem.at(block.line).in_file(&scope.origin).in_block(&path);
        if depth > MAX_DEPTH || index >= MAX_BLOCKS {
            self.stopped = true;
            return self.plan.problems.push(here(Problem::error(format!(
                "the model has more than {MAX_BLOCKS} blocks, or nests more than {MAX_DEPTH} deep"
            ))));
        }
        let open = self.open.len();
        let mut given: Vec<_> = Given::all(&block.settings, scope).chain(outer).collect();
        let found = self.model_of(&block.source, &scope.origin, &mut given).map_err(here);
        let missing = found.is_err();
        let (model, origin) =
            self.plan.problems.keep(found).unwrap_or_else(|| (stand_in(block, diagram), scope.origin.clone()));
        let time_unit = TimeUnit::parse(&model.time_unit).unwrap_or_else(|_| time_unit.clone());

        let (own, mut inner): (Vec<_>, Vec<_>) =
            given.into_iter().filter(|_| !missing).partition(|given| !given.setting.name.contains('.'));
        let mut problems = Problems::default();
        let (values, inside) = parameters::work_out(&model, &origin, &time_unit, &own, &mut problems);
        let first_port = self.plan.ports.len();
        self.add_ports(index, &model, block, &scope.origin, &mut problems);
        let sound = missing || self.check(&model, &origin, &mut problems);
        let program = if sound { self.compile(&model, &origin, &values, &own, &mut problems) } else { None };
        self.plan.problems.0.extend(problems.0.into_iter().map(|problem| problem.in_block(&path)));

        let file = own.iter().rfind(|given| given.setting.name == "file");
        parent.into_iter().for_each(|parent| self.plan.instances[parent].children.push(index));
        self.plan.paths.insert(path.clone(), index);
        self.plan.instances.push(Instance {
            name: block.name.clone(),
            path,
            parent,
            children: Vec::new(),
            model: model.clone(),
            data_origin: file.map_or(&origin, |given| &given.scope.origin).clone(),
            origin,
            used: if let Source::Use(name) = &block.source { Some(name.clone()) } else { None },
            missing,
            time_unit: time_unit.clone(),
            values,
            ports: first_port..self.plan.ports.len(),
            program,
        });

        let empty = Diagram::default();
        let (diagram, inside) = (model.diagram().unwrap_or(&empty), Rc::new(inside));
        for child in &diagram.blocks {
            if !self.stopped {
                let reaching = inner.extract_if(.., |given| given.enter(&child.name)).collect();
                self.add(child, diagram, Some(index), &inside, reaching, (&time_unit, depth + 1));
            }
        }
        for given in inner.into_iter().filter(|_| !self.stopped) {
            let name = given.setting.name.split('.').next().unwrap_or_default();
            let help = did_you_mean(name, diagram.blocks.iter().map(|block| block.name.as_str()));
            let problem = given.locate(Problem::error(format!("there is no block `{name}`")).help(help));
            self.plan.problems.push(problem.in_block(&self.plan.instances[index].path));
        }
        self.open.truncate(open);
    }

    fn add_ports(&mut self, instance: usize, model: &Model, block: &Block, origin: &Origin, problems: &mut Problems) {
        let first = self.plan.ports.len();
        for side in [Side::Input, Side::Output] {
            for (position, port) in model.ports(side).iter().enumerate() {
                let unit = check::unit(&port.unit).ok().flatten();
                self.plan.ports.push(PlannedPort { instance, side, position, unit, ty: port.ty.clone() });
            }
        }
        let declared = || model.inputs.iter().chain(&model.outputs);
        for stated in &block.units {
            let mut unit = check::unit(&stated.value);
            match declared().find(|port| port.name == stated.name) {
                Some(port) if port.unit.is_empty() => {}
                Some(port) => unit = Err(Problem::error(format!("`{}` is in {} already", port.name, port.unit))),
                None => {
                    let help = did_you_mean(&stated.name, declared().map(|port| port.name.as_str()));
                    unit = Err(Problem::error(format!("there is no port `{}`", stated.name)).help(help));
                }
            }
            let Some(unit) = problems.keep(unit.map_err(|problem| problem.at(stated.line).in_file(origin))) else {
                continue;
            };
            for (planned, _) in
                self.plan.ports[first..].iter_mut().zip(declared()).filter(|(_, port)| port.name == stated.name)
            {
                planned.unit = unit.clone();
            }
        }
    }

    fn check(&mut self, model: &Arc<Model>, origin: &Origin, problems: &mut Problems) -> bool {
        *self.checked.entry(Arc::as_ptr(model)).or_insert_with(|| {
            let found = check::declarations(model);
            problems.0.extend(found.0.iter().map(|problem| problem.clone().in_file(origin)));
            !found.has_errors()
        })
    }

    fn compile(
        &mut self,
        model: &Arc<Model>,
        origin: &Origin,
        values: &[Option<maquis_kernel::Value>],
        given: &[Given],
        problems: &mut Problems,
    ) -> Option<Arc<Program>> {
        let Body::Atomic(behaviour) = &model.body else { return None };
        let formulas =
            model.parameters.iter().zip(values).filter(|(parameter, _)| parameter.kind == ParameterKind::Formula);
        let formulas =
            formulas.map(|(parameter, value)| Some((parameter.name.clone(), value.as_ref()?.text()?.to_owned())));
        let entry = self.programs.entry((Arc::as_ptr(model), formulas.collect::<Option<_>>()?));
        let program = entry.or_insert_with_key(|(_, formulas)| {
            let (program, found) = check::compile(model, behaviour, formulas);
            problems.0.extend(found.0.into_iter().map(|problem| {
                // A formula is written where its parameter is set.
                let set = |given: &&Given| matches!(&problem.place.code, Some((maquis_lang::Part::Formula(name), _)) if *name == given.setting.name);
                match given.iter().rfind(set) {
                    Some(given) => given.locate(problem),
                    None => problem.at(model.line).in_file(origin),
                }
            }));
            program.map(Arc::new)
        });
        program.clone()
    }
}
