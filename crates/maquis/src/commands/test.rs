//! `maquis test`.

use std::path::PathBuf;

use clap::Args;
use maquis_library::Library;
use maquis_model::{Problem, Problems};
use maquis_run::{Plan, cases};

use crate::print;

/// How many differences are listed for one case.
const SHOWN: usize = 20;

#[derive(Args)]
pub(crate) struct Arguments {
    /// A file, or a name in the library
    model: PathBuf,
}

pub(crate) fn execute(arguments: &Arguments, library: &Library) -> Result<(), Problems> {
    let loaded = library.open(&arguments.model)?;
    let plan = Plan::new(&loaded.document, &loaded.origin, library);
    let stored = &plan.top().model.cases;
    if plan.top().missing {
        return Err(plan.problems);
    } else if stored.is_empty() {
        let help = "Add a <test> with <send> and <expect> lines, or record one from a run in the window.";
        return Err(Problem::error("the model has no test cases").hint(help).in_file(&loaded.origin).into());
    }
    let mut failed = 0;
    for case in stored {
        let differences = cases::run(&plan, library, case);
        print(format!("{}  {}", if differences.is_empty() { "ok    " } else { "FAILED" }, case.name))?;
        differences.iter().take(SHOWN).try_for_each(|difference| {
            print(format!("        {}", difference.to_string().replace('\n', "\n        ")))
        })?;
        if differences.len() > SHOWN {
            print(format!("        … and {} more", differences.len() - SHOWN))?;
        }
        failed += usize::from(!differences.is_empty());
    }
    print(format!("{} passed, {failed} failed", stored.len() - failed))?;
    if failed == 0 { Ok(()) } else { Err(Problems::default()) }
}
