//! What can be told of code without running it: about how long it takes, and what it reads and changes.

use std::collections::{BTreeSet, HashMap};

use crate::Program;
use crate::program::{Arithmetic, Code, Variable};

/// The cost of a call back into Rust, against 1 for a step of arithmetic. It is set high, since the compiler merges
/// and folds many such steps.
pub(super) const ERRAND: usize = 800;
/// The functions that need no such call.
const INLINE: [&str; 15] = [
    "abs", "floor", "ceil", "trunc", "sqrt", "min", "max", "clamp", "is_nan", "sum", "mean", "length", "count",
    "contains", "fail",
];

pub(super) struct Survey<'a> {
    program: &'a Program,
    costs: HashMap<*const Code, usize>,
}

impl<'a> Survey<'a> {
    pub(super) fn new(program: &'a Program) -> Self {
        Self { program, costs: HashMap::new() }
    }

    pub(super) fn cost(&mut self, code: &Code) -> usize {
        if let Some(cost) = self.costs.get(&std::ptr::from_ref(code)) {
            return *cost;
        }
        let parts = code.parts().into_iter().map(|part| self.cost(part)).fold(0, usize::saturating_add);
        let (program, neighbours) = (self.program, self.program.neighbourhood.offsets.len());
        let named = |name: &str| if INLINE.contains(&name) { 1 } else { ERRAND };
        let cost = parts.saturating_add(match code {
            Code::Constant(_) | Code::Read(_) | Code::Block(_) | Code::Assign(..) | Code::Mark(_) => 0,
            Code::Maths(.., name) | Code::Maths2(.., name) => named(name),
            Code::Builtin(builtin, ..) => named(builtin.help.name()),
            Code::Arithmetic(Arithmetic::Remainder | Arithmetic::Power, _)
            | Code::Send(..)
            | Code::While(..)
            | Code::Verb(..) => ERRAND,
            Code::Call(routine, ..) => self.cost(&program.routines[*routine].code),
            Code::Neighbours { .. } => neighbours,
            Code::ForEach(..) | Code::Count(..) => parts.saturating_mul(neighbours.max(4) / 2),
            _ => 1,
        });
        self.costs.insert(code, cost);
        cost
    }
}

/// What some code may read and change.
#[derive(Default)]
pub(super) struct Uses {
    /// The globals that it reads or changes.
    pub(super) read: BTreeSet<usize>,
    pub(super) globals: BTreeSet<usize>,
    pub(super) locals: BTreeSet<usize>,
    pub(super) marks: BTreeSet<usize>,
    pub(super) returns: bool,
    pub(super) loops: bool,
    called: BTreeSet<usize>,
}

impl Uses {
    pub(super) fn of<'a>(program: &Program, codes: impl IntoIterator<Item = &'a Code>) -> Self {
        let mut uses = Self::default();
        codes.into_iter().for_each(|code| uses.add(program, code, true));
        uses.read.extend(&uses.globals);
        uses
    }

    /// Adds those of `code`, which with `own` is in the function in question and else in one that it calls.
    fn add(&mut self, program: &Program, code: &Code, own: bool) {
        let variable = match code {
            Code::Assign(place, _)
            | Code::Update(place, ..)
            | Code::Append(place, _)
            | Code::Take { list: place, .. } => Some(place.variable),
            Code::ForEach(variable, ..) | Code::Count(variable, ..) => Some(*variable),
            _ => None,
        };
        self.loops |= matches!(code, Code::ForEach(..) | Code::Count(..));
        match (code, variable) {
            (_, Some(Variable::Global(global))) => _ = self.globals.insert(global),
            (_, Some(Variable::Local(local))) if own => _ = self.locals.insert(local),
            (Code::Mark(variable), _) => _ = self.marks.insert(*variable),
            (Code::Read(Variable::Global(global)), _) => _ = self.read.insert(*global),
            (Code::Return(_), _) => self.returns |= own,
            (Code::Call(routine, ..), _) if self.called.insert(*routine) => {
                self.add(program, &program.routines[*routine].code, false)
            }
            _ => {}
        }
        code.parts().into_iter().for_each(|part| self.add(program, part, own));
    }
}
