//! Lists what the predicted pass covers of a program, for people.

use std::collections::BTreeSet;
use std::fmt;

use foldhash::HashSet;

use super::derive::{Part, Underived, derive};
use crate::code::{Code, Opcode};
use crate::{Kind, Program};

/// The loops that the predicted pass runs itself, and the code for which it scans a container to a tape.
#[derive(Default)]
pub struct Coverage {
    /// By the opcode that starts them, and their index.
    loops: HashSet<(Opcode, u32)>,
    predicted: BTreeSet<usize>,
    on_tape: BTreeSet<usize>,
}

impl Coverage {
    /// Follows the program from its first entry point.
    pub fn of(program: &Program) -> Self {
        let (code, mut coverage) = (program.code(), Self::default());
        let mut pending = Vec::from_iter(Part::root(code));
        if program.calls_host() {
            coverage.on_tape.extend(pending.drain(..).map(|root| root.start.index()));
        }
        let mut seen = HashSet::default();
        while let Some(part) = pending.pop() {
            if seen.insert(part) {
                coverage.follow(code, part, Kind::Object, None, &mut pending);
                coverage.follow(code, part, Kind::Array, None, &mut pending);
            }
        }
        let is_predicted = |&at: &usize| {
            coverage.loops.contains(&(code.ops[at].opcode(), code.ops[at].operand() as u32))
        };
        coverage.predicted = (0..code.ops.len()).filter(is_predicted).collect();
        coverage
    }

    fn follow(
        &mut self,
        code: &Code,
        part: Part,
        kind: Kind,
        tag: Option<usize>,
        pending: &mut Vec<Part>,
    ) {
        match derive(code, &[part], kind, tag) {
            Ok(demands) => {
                let opcode = if kind == Kind::Object { Opcode::Members } else { Opcode::Elements };
                for each in
                    demands.ops.into_iter().filter(|&each| self.loops.insert((opcode, each)))
                {
                    if kind == Kind::Object {
                        let cases = code.pools.member_loops[each as usize].keys.cases();
                        pending.extend(cases.map(|case| Part::of_member(code, each, &case)));
                    } else {
                        pending.push(Part::of_element(code, each));
                    }
                }
            }
            Err(Underived::NeedsTag(switch)) => {
                for slot in code.pools.key_tables[switch.table as usize].used_slots() {
                    self.follow(code, part, kind, Some(slot), pending);
                }
            }
            Err(Underived::NeedsTape) => _ = self.on_tape.insert(part.start.index()),
            Err(Underived::Fails) => {}
        }
    }
}

impl fmt::Display for Coverage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (heading, addresses) in
            [("predicted loops", &self.predicted), ("needs a tape", &self.on_tape)]
        {
            let list: Vec<_> = addresses.iter().map(usize::to_string).collect();
            writeln!(
                f,
                "{heading}: {}",
                if list.is_empty() { "none".into() } else { list.join(", ") }
            )?;
        }
        Ok(())
    }
}
