//! Compiles a pattern's tree to the backtracker's ops. Repeats are counted, never copied, so the
//! program is as small as the tree.

use super::{Backtracker, Direction, Op};
use crate::pattern::ast::{Ast, Node, Repeat};
use crate::pattern::char_set::CharSet;
use crate::stack::recurse;

struct Compiler {
    ops: Vec<Op>,
    registers: usize,
    /// Only a backreference can tell what a group took.
    captures: bool,
}

impl Backtracker {
    pub(in crate::pattern) fn new(ast: &Ast) -> Self {
        let captures = ast.has_backreference;
        let registers = if captures { 2 * ast.groups } else { 0 };
        let mut compiler = Compiler { ops: Vec::new(), registers, captures };
        compiler.node(&ast.root, Direction::Forward);
        Self {
            ops: compiler.ops,
            registers: compiler.registers,
            names: ast.names.clone(),
            is_anchored: ast.root.is_anchored(),
        }
    }
}

impl Compiler {
    fn node(&mut self, node: &Node, direction: Direction) {
        recurse(|| match *node {
            Node::Char(c) => self.ops.push(Op::Take(CharSet::single(u32::from(c)), direction)),
            Node::Set(ref set) => self.ops.push(Op::Take(set.clone(), direction)),
            Node::Assert(assertion) => self.ops.push(Op::Assert(assertion)),
            Node::Sequence(ref nodes) => match direction {
                Direction::Forward => nodes.iter().for_each(|node| self.node(node, direction)),
                Direction::Backward => {
                    nodes.iter().rev().for_each(|node| self.node(node, direction))
                }
            },
            Node::Choice(ref nodes) => self.choice(nodes, direction),
            Node::Repeat(ref repeat) => self.repeat(repeat, direction),
            Node::Capture { group, ref body } => self.capture(group, body, direction),
            Node::Look { behind, negated, ref body } => self.look(behind, negated, body),
            Node::Atomic(ref body) => self.atomic(body, direction),
            Node::Backreference { target, ignore_case } => {
                self.ops.push(Op::TakeAgain { target, ignore_case, direction });
            }
        });
    }

    fn choice(&mut self, nodes: &[Node], direction: Direction) {
        let Some((last, others)) = nodes.split_last() else { return };
        let mut jumps = Vec::with_capacity(others.len());
        for node in others {
            let fork = self.placeholder();
            self.node(node, direction);
            jumps.push(self.placeholder());
            self.ops[fork] = Op::Fork { next: self.ops.len() };
        }
        self.node(last, direction);
        for jump in jumps {
            self.ops[jump] = Op::Jump { next: self.ops.len() };
        }
    }

    fn repeat(&mut self, repeat: &Repeat, direction: Direction) {
        let count = repeat.count;
        let body = if self.captures { &repeat.body } else { repeat.body.ungrouped() };
        if let Some(set) = body.to_set() {
            return self.ops.push(Op::TakeMany(set, count, direction));
        }
        let rounds = self.allocate(2);
        let groups = if self.captures { repeat.groups.clone() } else { 0..0 };
        self.ops.push(Op::LoopStart { rounds });
        let head = self.placeholder();
        self.ops.push(Op::RoundStart { rounds, groups });
        self.node(body, direction);
        self.ops.push(Op::RoundEnd { rounds, count, head });
        self.ops[head] = Op::LoopHead { rounds, count, exit: self.ops.len() };
    }

    fn capture(&mut self, group: usize, body: &Node, direction: Direction) {
        if !self.captures {
            return self.node(body, direction);
        }
        let backward = usize::from(direction == Direction::Backward);
        self.ops.push(Op::Mark { register: 2 * group + backward });
        self.node(body, direction);
        self.ops.push(Op::Mark { register: 2 * group + 1 - backward });
    }

    fn look(&mut self, behind: bool, negated: bool, body: &Node) {
        let height = self.allocate(1);
        let start = self.placeholder();
        self.node(body, if behind { Direction::Backward } else { Direction::Forward });
        self.ops.push(Op::LookEnd { height, negated });
        self.ops[start] = Op::LookStart { height, otherwise: negated.then_some(self.ops.len()) };
    }

    fn atomic(&mut self, body: &Node, direction: Direction) {
        let height = self.allocate(1);
        self.ops.push(Op::LookStart { height, otherwise: None });
        self.node(body, direction);
        self.ops.push(Op::AtomicEnd { height });
    }

    /// Room for an op whose target is not known yet.
    fn placeholder(&mut self) -> usize {
        self.ops.push(Op::Jump { next: 0 });
        self.ops.len() - 1
    }

    fn allocate(&mut self, registers: usize) -> usize {
        self.registers += registers;
        self.registers - registers
    }
}
