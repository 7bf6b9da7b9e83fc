//! Properties that hold for every model of the library.

mod editing;
mod library;
mod rewinding;
