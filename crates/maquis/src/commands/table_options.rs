//! The flags that say how to read tables, shared by `run` and `inspect`.

use clap::Args;
use maquis_model::{Problem, Reading};

#[derive(Args)]
#[command(next_help_heading = "Reading tables")]
pub(super) struct TableOptions {
    /// A number or word that marks a gap, beside the usual ones (may be repeated)
    #[arg(long, value_name = "MARK", allow_hyphen_values = true)]
    missing: Vec<String>,
    /// The order of day, month and year, where the dates do not show it
    #[arg(long, value_parser = ["dmy", "mdy", "ymd"])]
    dates: Option<String>,
    /// The decimal mark, where the numbers do not show it
    #[arg(long, value_parser = ["point", "comma"])]
    decimal: Option<String>,
    /// The sheet of a workbook; by default the first that holds a table
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
}

impl TableOptions {
    /// Overrides what `reading` says with the flags that are given.
    pub(super) fn apply(&self, reading: &mut Reading) -> Result<(), Problem> {
        reading.options.missing.extend(self.missing.iter().cloned());
        let given = [("dates", &self.dates), ("decimal", &self.decimal), ("sheet", &self.sheet)];
        given
            .into_iter()
            .filter_map(|(key, text)| Some((key, text.as_ref()?)))
            .try_for_each(|(key, text)| reading.set(key, text).map_err(Problem::error))
    }
}
