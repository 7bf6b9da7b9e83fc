//! What is remembered of a user: the files opened or saved lately, and how the window looks.

use std::path::{Path, PathBuf};

use crate::Library;

const LIST: &str = "recent.txt";
const APPEARANCE: &str = "appearance.txt";
const MOST: usize = 10;

impl Library {
    fn recall(&self, name: &str) -> String {
        self.home.as_ref().and_then(|home| std::fs::read_to_string(home.join(name)).ok()).unwrap_or_default()
    }

    /// These notes are a convenience, so a failure to write one is passed over.
    fn note(&self, name: &str, text: &str) {
        let Some(home) = &self.home else { return };
        _ = std::fs::create_dir_all(home).and_then(|()| maquis_data::files::write(&home.join(name), text.as_bytes()));
    }

    pub fn appearance(&self) -> String {
        self.recall(APPEARANCE)
    }

    pub fn keep_appearance(&self, text: &str) {
        self.note(APPEARANCE, text);
    }

    /// The latest first. Files that are gone are left out.
    pub fn recent(&self) -> Vec<PathBuf> {
        self.recall(LIST).lines().map(PathBuf::from).filter(|file| file.is_file()).take(MOST).collect()
    }

    /// Puts a file first among the recent ones.
    pub fn remember(&self, file: &Path) {
        let Ok(file) = file.canonicalize() else { return };
        let others = self.recent().into_iter().filter(|other| *other != file);
        let text: String =
            std::iter::once(file.clone()).chain(others).map(|file| format!("{}\n", file.display())).collect();
        self.note(LIST, &text);
    }
}
