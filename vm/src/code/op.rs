//! The instruction set. One table gives the opcodes, and tells the verifier and the disassembler what
//! each operand means.
//!
//! ```text
//! | opcode (8) | operand (24) | register (8) | strict (1) | label (23) |
//! ```
//!
//! `R` is the op's register, and "the value" is the one at the tape position in `R`. A test goes on to
//! the next op if it passes, and else jumps to its label. A test of one type passes values of the others,
//! unless it is *strict*. A loop keeps a *cursor* in three registers: its value, the position of the
//! next one, and the end.

use std::fmt;

use crate::Kinds;

/// A register of the current call's frame. A function gets its value in register 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reg(pub u8);

/// A place in the code: a name while assembling, an address afterwards.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Label(pub(crate) u32);

impl Label {
    #[inline(always)]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// What an op's 24-bit operand is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operand {
    None,
    Number,
    Kinds,
    /// The first of this many registers.
    Registers(usize),
    // Indexes into the pool of that name.
    Call,
    KindTable,
    Range,
    Divisor,
    Bounds,
    Scalars,
    TextTest,
    ValueSet,
    ValueTest,
    Selection,
    Needle,
    KeyTable,
    MemberLoop,
    ElementLoop,
    Sieve,
}

/// Where control can go after an op, besides to the labels in its pool entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flow {
    Next,
    NextOrLabel,
    /// The same, for an op that only looks at its value, so that a loop can run it without a dispatch.
    Test,
    Label,
    /// To neither.
    Away,
}

pub(crate) struct Shape {
    pub(crate) name: &'static str,
    /// How many registers from `R` on the op uses.
    pub(crate) registers: usize,
    pub(crate) operand: Operand,
    pub(crate) flow: Flow,
}

macro_rules! opcodes {
    ($($(#[$doc:meta])* $opcode:ident $name:literal, $registers:literal, $operand:expr, $flow:ident;)*) => {
        /// What an op does.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[repr(u8)]
        pub enum Opcode {
            $($(#[$doc])* $opcode,)*
        }

        impl Opcode {
            /// Every opcode.
            pub const ALL: &'static [Opcode] = &[$(Opcode::$opcode),*];

            #[inline]
            pub(crate) fn shape(self) -> Shape {
                use Operand::*;
                match self {
                    $(Opcode::$opcode => Shape { name: $name, registers: $registers, operand: $operand, flow: Flow::$flow },)*
                }
            }
        }
    };
}

opcodes! {
    /// Return: the function's value is valid.
    Pass "pass", 0, None, Away;
    /// Return: the function's value is invalid.
    Fail "fail", 0, None, Away;
    /// Go to the label.
    Jump "jump", 0, None, Label;
    /// Test the value with a function.
    Call "call", 1, Call, NextOrLabel;

    /// Test that the value is of one of the kinds.
    Kind "kind", 1, Kinds, Test;
    /// Test that the value is of one of the kinds, or a decimal with a whole value.
    KindOrWhole "kind_or_whole", 1, Kinds, Test;
    /// Go to the label that the table has for the value's kind.
    SwitchKind "switch_kind", 1, KindTable, Away;
    /// Test that the value equals one in the set.
    Enum "enum", 1, ValueSet, Test;
    /// Test that the value is of one of the kinds, and not `false`, an empty container or a blank string.
    Filled "filled", 1, Kinds, Test;

    /// Test that a number is in the range.
    Range "range", 1, Range, Test;
    /// Test that the value is a whole number in the range.
    IntegerRange "integer_range", 1, Range, Test;
    /// Test that a number is a multiple of the divisor.
    MultipleOf "multiple_of", 1, Divisor, Test;
    /// Go to the target that the table has for a whole number's digits; for any other value, to the label.
    SwitchWhole "switch_whole", 1, KeyTable, Label;

    /// Test that a string's count of code points is within the bounds.
    Length "length", 1, Bounds, Test;
    /// Test that a string's count of UTF-16 code units is within the bounds.
    Utf16Length "utf16_length", 1, Bounds, Test;
    /// Test a string with a pattern or format.
    Text "text", 1, TextTest, Test;
    /// Go to the target that the table has for a string; for any other value, to the label.
    SwitchText "switch_text", 1, KeyTable, Label;

    /// Test that an object's count of members is within the bounds.
    MemberCount "member_count", 1, Bounds, Test;
    /// Test that each member of an object is of one of the kinds, which are all scalar.
    ScalarMembers "scalar_members", 1, Kinds, Test;
    /// Test that the value is an object with the needle's key, and put that member in the needle's register.
    Find "find", 1, Needle, NextOrLabel;
    /// Start the loop over an object, and go on as `NextMember`. For any other value, go to the label.
    Members "members", 1, MemberLoop, Label;
    /// Move on to the next member that its key's case does not pass by kind alone, and go to that case.
    /// At the end, leave the loop: by its failure label if a required key was not seen.
    NextMember "next_member", 0, MemberLoop, Away;
    /// Put the key of the member in `R` in the operand's register.
    KeyOf "key_of", 1, Registers(1), Next;
    /// Test the key of the member in `R` with a pattern.
    KeyText "key_text", 1, TextTest, NextOrLabel;
    /// Go to the label because the member at the cursor failed, unless a later one replaces it.
    FailMember "fail_member", 3, None, Label;

    /// Test that an array's count of elements is within the bounds.
    ElementCount "element_count", 1, Bounds, Test;
    /// Test that an array has that many elements, each of one of those kinds, which are all scalar.
    ScalarElements "scalar_elements", 1, Scalars, Test;
    /// Test that no two elements of an array are equal.
    Unique "unique", 1, None, Test;
    /// Start the loop over an array, and go on as `NextElement`. For any other value, go to the label.
    Elements "elements", 1, ElementLoop, Label;
    /// Move on to the next element that does not pass by kind alone, and go to the loop's body.
    /// At the end, leave the loop.
    NextElement "next_element", 0, ElementLoop, Away;
    /// Test that the value is an array, and set the operand's cursor before its first element.
    Open "open", 1, Registers(3), NextOrLabel;
    /// Test that the cursor has another element, and move on to it.
    Step "step", 3, None, NextOrLabel;
    /// Hide that many last elements from the cursor, keeping its end in a fourth register.
    Hide "hide", 4, Number, Next;
    /// Undo `Hide`.
    Reveal "reveal", 4, None, Next;

    /// Rule out branches of a union by an object's keys, and go on as `NextBranch`. For any other value, go to
    /// the label.
    Sieve "sieve", 1, Sieve, Label;
    /// Go to the next branch that was not ruled out. After the last, leave the loop.
    NextBranch "next_branch", 0, Sieve, Away;

    /// Set the counter `R` to zero.
    Zero "zero", 1, None, Next;
    /// Add one to the counter `R`.
    Increment "increment", 1, None, Next;
    /// Test that the counter `R` is within the bounds.
    Within "within", 1, Bounds, NextOrLabel;

    /// Log the value as evaluated.
    Mark "mark", 1, None, Next;
    /// Put the length of that log in `R`.
    SaveMarks "save_marks", 1, None, Next;
    /// Cut the log back to the length in `R`.
    DropMarks "drop_marks", 1, None, Next;
    /// Sort the log from the length in `R` on, and put its length in the next register.
    SortMarks "sort_marks", 2, None, Next;
    /// Test that the value is not in the part of the log that `SortMarks` left in the operand's registers.
    Unmarked "unmarked", 1, Registers(2), NextOrLabel;

    /// Test the value with host code.
    Host "host", 1, ValueTest, NextOrLabel;
    /// Go to the case that host code picks for the value, or to the label if it picks none.
    Select "select", 1, Selection, Label;
    /// Test the value by asking the observer about this site.
    Probe "probe", 1, Number, NextOrLabel;
}

/// One instruction, as two words that each start with a byte, so that any field is one load and a shift.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(C, align(8))]
pub(crate) struct Op {
    opcode_and_operand: u32,
    register_and_label: u32,
}

impl Op {
    pub(crate) const PASS: Self =
        Self { opcode_and_operand: Opcode::Pass as u32, register_and_label: 0 };
    pub(crate) const MAX_OPERAND: u32 = (1 << 24) - 1;
    pub(crate) const MAX_LABEL: u32 = (1 << 23) - 1;

    /// Bits beyond an operand's width are dropped.
    pub(crate) fn new(opcode: Opcode, reg: Reg, operand: u32, label: Label, strict: bool) -> Self {
        Self {
            opcode_and_operand: opcode as u32 | operand << 8,
            register_and_label: u32::from(reg.0) | u32::from(strict) << 8 | label.0 << 9,
        }
    }

    #[inline(always)]
    pub(crate) fn opcode(&self) -> Opcode {
        // SAFETY: only `new` writes this byte, from an `Opcode`, which is `repr(u8)`.
        unsafe { std::mem::transmute::<u8, Opcode>(self.opcode_and_operand as u8) }
    }

    #[inline(always)]
    pub(crate) fn operand(&self) -> usize {
        (self.opcode_and_operand >> 8) as usize
    }

    #[inline(always)]
    pub(crate) fn kinds(&self) -> Kinds {
        Kinds::from_bits(self.opcode_and_operand >> 8)
    }

    #[inline(always)]
    pub(crate) fn reg(&self) -> usize {
        usize::from(self.register_and_label as u8)
    }

    #[inline(always)]
    pub(crate) fn is_strict(&self) -> bool {
        self.register_and_label >> 8 & 1 != 0
    }

    #[inline(always)]
    pub(crate) fn label(&self) -> Label {
        Label(self.register_and_label >> 9)
    }

    pub(crate) fn has_label(&self) -> bool {
        matches!(self.opcode().shape().flow, Flow::Label | Flow::NextOrLabel | Flow::Test)
    }

    pub(crate) fn falls_through(&self) -> bool {
        matches!(self.opcode().shape().flow, Flow::Next | Flow::NextOrLabel | Flow::Test)
    }

    pub(crate) fn is_test(&self) -> bool {
        self.opcode().shape().flow == Flow::Test
    }

    /// Whether the two have the same opcode and operand.
    #[inline(always)]
    pub(crate) fn is_like(&self, other: Op) -> bool {
        self.opcode_and_operand == other.opcode_and_operand
    }

    pub(crate) fn is_test_of(&self, register: Reg) -> bool {
        self.is_test() && self.reg() == usize::from(register.0)
    }

    pub(crate) fn with_label(self, label: Label) -> Self {
        Self { register_and_label: self.register_and_label & 0x1ff | label.0 << 9, ..self }
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
