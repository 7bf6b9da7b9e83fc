//! What a user edits: models and experiments as plain data, their XML, their checks and their edits.

pub mod check;
pub mod edit;
mod experiment;
mod model;
mod problem;
mod text;
mod xml;

pub use experiment::{Binding, Document, Experiment, Gaps, Reading, TimedValue};
pub use model::{
    Behaviour, Block, Body, Case, Diagram, End, Function, Link, Model, Parameter, ParameterKind, Point, Port, Setting,
    Side, Source, State,
};
pub use problem::{Place, Problem, Problems};
pub use text::{Line, Passage};
pub use xml::{FORMAT, MAX_BYTES};
