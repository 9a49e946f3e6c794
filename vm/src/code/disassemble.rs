//! The disassembler: prints a program as a listing.

use std::collections::BTreeSet;
use std::fmt::{self, Formatter};

use foldhash::HashMap;

use super::op::Operand;
use super::{Case, Label, MemberLoop, Op, Opcode, Pools, Program, Sieve, SieveBranch};
use crate::{Kind, Kinds};

impl fmt::Display for Program {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let pools = &self.code.pools;
        let functions: BTreeSet<Label> = pools
            .calls
            .iter()
            .map(|call| call.function)
            .chain(self.code.entries.iter().copied())
            .collect();
        let mut listed = Listed::default();
        for (at, &op) in self.code.ops.iter().enumerate() {
            if at > 0 && functions.contains(&Label(at as u32)) {
                writeln!(f)?;
            }
            let shape = op.opcode().shape();
            let register = (shape.registers > 0).then(|| format!("r{}", op.reg()));
            let label = op.has_label().then(|| match op.opcode() {
                Opcode::Jump | Opcode::FailMember => format!("to {}", op.label()),
                _ => format!("else {}", op.label()),
            });
            let parts: Vec<_> = [
                register,
                listed.operand(at, op, pools),
                op.is_strict().then(|| "strict".into()),
                label,
            ]
            .into_iter()
            .flatten()
            .collect();
            writeln!(f, "{}", format!("{at:>4}  {} {}", shape.name, parts.join(", ")).trim_end())?;
            table(op, pools).iter().try_for_each(|row| writeln!(f, "          {row}"))?;
        }
        Ok(())
    }
}

/// The address at which each long constant was listed. Any number of ops may share one.
#[derive(Default)]
struct Listed(HashMap<(Operand, usize), usize>);

impl Listed {
    fn operand(&mut self, at: usize, op: Op, pools: &Pools) -> Option<String> {
        const LONG: usize = 256;
        let constant = (op.opcode().shape().operand, op.operand());
        if let Some(first) = self.0.get(&constant) {
            return Some(format!("as at {first}"));
        }
        let text = operand(op, pools)?;
        self.0.extend((text.len() > LONG).then_some((constant, at)));
        Some(text)
    }
}

fn operand(op: Op, pools: &Pools) -> Option<String> {
    let index = op.operand();
    Some(match op.opcode().shape().operand {
        Operand::None | Operand::KindTable | Operand::KeyTable => return None,
        Operand::Number => index.to_string(),
        Operand::Kinds => op.kinds().to_string(),
        Operand::Registers(_) => format!("r{index}"),
        Operand::Call => format!("function {}", pools.calls[index].function),
        Operand::Range => pools.ranges[index].to_string(),
        Operand::Divisor => pools.divisors[index].to_string(),
        Operand::Bounds => pools.bounds[index].to_string(),
        Operand::Scalars => {
            format!("{}, {}", pools.scalars[index].kinds, pools.scalars[index].count)
        }
        Operand::TextTest => printable(&format!("{:#}", pools.text_tests[index])),
        Operand::ValueSet => printable(&pools.value_sets[index].to_string()),
        Operand::ValueTest => printable(&pools.value_tests[index].to_string()),
        Operand::Selection => printable(&pools.selections[index].selector.to_string()),
        Operand::Needle => {
            format!("{:?} into r{}", pools.needles[index].text, pools.needles[index].into.0)
        }
        Operand::MemberLoop => format!("into r{}", pools.member_loops[index].cursor.0),
        Operand::Sieve => format!("into r{}", pools.sieves[index].remaining.0),
        Operand::ElementLoop => {
            let each = pools.element_loops[index];

            format!("into r{}, {}, done {}", each.cursor.0, action(each.case), each.done)
        }
    })
}

/// The rows that stand under an op with a table.
fn table(op: Op, pools: &Pools) -> Vec<String> {
    let index = op.operand();
    match op.opcode() {
        Opcode::SwitchKind => kind_rows(&pools.kind_tables[index].0),
        Opcode::SwitchText | Opcode::SwitchWhole => {
            let keys = &pools.key_tables[index];
            let rows =
                keys.entries().into_iter().map(|(key, case)| format!("{key:?}: {}", action(case)));
            rows.chain([format!("other: {}", action(*keys.otherwise()))]).collect()
        }
        Opcode::Select => pools.selections[index]
            .cases
            .iter()
            .enumerate()
            .map(|(n, case)| format!("{n}: to {case}"))
            .collect(),
        Opcode::Members => member_rows(&pools.member_loops[index]),
        Opcode::Sieve => sieve_rows(&pools.sieves[index]),
        _ => Vec::new(),
    }
}

fn kind_rows(labels: &[Label; 8]) -> Vec<String> {
    let sharing = |label| {
        Kind::ALL.into_iter().filter(move |&kind| labels[kind as usize] == label).map(Kinds::of)
    };
    let row = |label| format!("{}: to {label}", sharing(label).collect::<Kinds>());
    labels.iter().copied().collect::<BTreeSet<_>>().into_iter().map(row).collect()
}

fn member_rows(each: &MemberLoop) -> Vec<String> {
    let row = |(key, case): (&str, Case)| {
        format!("{key:?}{}: {}", if case.bit > 0 { " (required)" } else { "" }, action(case))
    };
    let end = match each.required {
        0 => format!("done: to {}", each.done),
        _ => format!("done: to {}, or with a key missing to {}", each.done, each.missing),
    };
    each.keys
        .entries()
        .into_iter()
        .map(row)
        .chain([format!("other: {}", action(*each.keys.otherwise())), end])
        .collect()
}

fn sieve_rows(sieve: &Sieve) -> Vec<String> {
    let row = |SieveBranch { target, required, allowed }| match allowed {
        Some(allowed) => format!("with {required:?}, within {allowed:?}: to {target}"),
        None => format!("with {required:?}: to {target}"),
    };
    sieve.branches().into_iter().map(row).chain([format!("done: to {}", sieve.done)]).collect()
}

fn action(case: Case) -> String {
    match case.passes {
        Kinds::ALL => "skip".into(),
        Kinds::NONE => format!("to {}", case.target),
        kinds => format!("skip {kinds} or to {}", case.target),
    }
}

/// A schema's text must not drive the terminal that shows the listing.
fn printable(text: &str) -> String {
    text.chars()
        .map(|character| {
            if character.is_control() {
                character.escape_default().to_string()
            } else {
                character.into()
            }
        })
        .collect()
}
