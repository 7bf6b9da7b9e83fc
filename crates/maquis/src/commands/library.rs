//! `maquis library`.

use std::path::Path;

use clap::Subcommand;
use maquis_library::{Library, Loaded};
use maquis_model::{Model, ParameterKind, Problem, Problems, Side};
use maquis_run::Plan;

use super::columns::aligned;
use crate::{print, warn};

#[derive(Subcommand)]
pub(crate) enum Command {
    /// List the models, each with its first sentence
    List {
        /// Only this domain, such as hydrology
        domain: Option<String>,
    },
    /// Describe a model: its ports, parameters, blocks and reference
    Show {
        /// A name in the library, or a file
        model: String,
        /// Print its file instead, to start a model of your own from
        #[arg(long)]
        xml: bool,
    },
}

pub(crate) fn execute(command: Command, library: &Library) -> Result<(), Problems> {
    match command {
        Command::List { domain } => list(library, domain.as_deref().unwrap_or_default()),
        Command::Show { model, xml } => {
            let loaded = library.open(Path::new(&model))?;
            print(if xml { loaded.document.to_xml().trim_end().to_owned() } else { describe(&model, &loaded, library) })
        }
    }
}

fn list(library: &Library, domain: &str) -> Result<(), Problems> {
    let prefix = format!("{}/", domain.trim_end_matches('/'));
    let mut rows = Vec::new();
    for name in library.names().into_iter().filter(|name| domain.is_empty() || name.starts_with(&prefix)) {
        match library.find(&name).map(Loaded::read) {
            Some(Ok(loaded)) => rows.push(vec![name, loaded.document.about().summary()]),
            Some(Err(problem)) => warn(Problem { warning: true, ..problem }),
            None => {}
        }
    }
    if rows.is_empty() {
        return Err(Problem::error(format!("the library has no domain `{domain}`"))
            .hint("`maquis library list` shows what there is.")
            .into());
    }
    print(aligned(&rows).lines().map(str::trim_start).collect::<Vec<_>>().join("\n"))
}

fn describe(name: &str, loaded: &Loaded, library: &Library) -> String {
    let plan = Plan::new(&loaded.document, &loaded.origin, library);
    let model: &Model = &plan.top().model;
    let kind = if loaded.document.is_experiment() { "experiment" } else { model.kind() };
    let facts = [kind.to_owned(), format!("version {}", model.version), format!("by {}", model.author)];
    let facts: Vec<_> = facts.into_iter().filter(|fact| !fact.ends_with(' ')).collect();
    let mut parts = vec![format!("{name} ({})", facts.join(", ")), loaded.document.about().text().into()];
    let mut section = |title: &str, rows: Vec<Vec<String>>| {
        parts.extend((!rows.is_empty()).then(|| format!("{title}\n{}", aligned(&rows))))
    };
    for (title, side) in [("Inputs", Side::Input), ("Outputs", Side::Output)] {
        section(
            title,
            model.ports(side).iter().map(|port| vec![port.name.clone(), port.carries(), port.about.flowed()]).collect(),
        );
    }
    let parameter = |parameter: &maquis_model::Parameter| {
        let allowed =
            if let ParameterKind::Choice(choices) = &parameter.kind { choices.join(" | ") } else { parameter.range() };
        vec![
            parameter.name.clone(),
            format!("{} {}", parameter.default, parameter.unit).trim().into(),
            allowed,
            parameter.about.flowed(),
        ]
    };
    section("Parameters", model.parameters.iter().map(parameter).collect());
    let blocks = plan.top().children.iter().map(|child| &plan.instances[*child]);
    section(
        "Blocks",
        blocks
            .map(|block| vec![block.name.clone(), block.used.clone().unwrap_or_default(), block.model.about.summary()])
            .collect(),
    );
    section(
        "Data",
        loaded
            .document
            .experiment
            .bindings
            .iter()
            .map(|b| vec![b.port.clone(), format!("{}:{}", b.reading.file, b.reading.column)])
            .collect(),
    );
    section("Tests", model.cases.iter().map(|case| vec![case.name.clone()]).collect());
    section("Reference", model.reference.text().lines().map(|line| vec![line.to_owned()]).collect());
    parts.retain(|part| !part.is_empty());
    parts.join("\n\n")
}
