//! `maquis` and `maquis open`.

use std::path::PathBuf;

use clap::Args;
use maquis_library::Library;
use maquis_model::{Problem, Problems};

const WITHOUT_WINDOW: &str = "Use `maquis run MODEL` to run a model without one.";

#[derive(Args, Default)]
pub(crate) struct Arguments {
    /// A file, or a name in the library
    model: Option<PathBuf>,
}

#[cfg(feature = "window")]
pub(crate) fn execute(arguments: Arguments, library: Library) -> Result<(), Problems> {
    let needs_display = cfg!(all(unix, not(target_os = "macos")));
    let set = |name: &&str| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    if needs_display && !["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"].iter().any(set) {
        return Err(Problem::error("there is no display to open a window on").hint(WITHOUT_WINDOW).into());
    }
    let loaded = arguments.model.map(|model| library.open(&model)).transpose()?;
    maquis_app::open(library, loaded)
        .map_err(|why| Problem::error(format!("cannot open a window: {why}")).hint(WITHOUT_WINDOW).into())
}

#[cfg(not(feature = "window"))]
pub(crate) fn execute(_: Arguments, _: Library) -> Result<(), Problems> {
    Err(Problem::error("this build of Maquis has no window").hint(WITHOUT_WINDOW).into())
}
