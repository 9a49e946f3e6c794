//! Records as one producer writes them: alike in order and spacing, until it makes a fault.

use std::io::Write;

use fastrand::Rng;

use super::shape::{Field, KEYS, LEAVES, Shape, TAG_KEYS, TAGS};

/// Beyond this length a record takes no more turns of a recursion.
const RECURSION_BYTES: usize = 150;

/// The blanks of a record.
#[derive(Clone, Copy)]
struct Style {
    comma: &'static str,
    colon: &'static str,
    /// Inside each bracket.
    margin: &'static str,
}

const STYLES: [Style; 7] = [
    Style { comma: ",", colon: ":", margin: "" },
    Style { comma: ",", colon: ":", margin: "" },
    Style { comma: ", ", colon: ": ", margin: "" },
    Style { comma: " , ", colon: " :  ", margin: " " },
    Style { comma: ",\r\n\t", colon: ":\t", margin: "\r\n" },
    Style {
        comma: ",\n                        ",
        colon: ": ",
        margin: "\n                              ",
    },
    Style {
        comma: ",\n                                 ",
        colon: ":",
        margin: "\n                               ",
    },
];

pub(super) struct Producer<'s> {
    /// Those of the definitions, and then the root's.
    shapes: &'s [Shape],
    depth_limit: usize,
    rng: Rng,
    text: Vec<u8>,
    style: Style,
    /// Whether all that is not ASCII is escaped.
    is_ascii: bool,
    depth: usize,
    /// How many places for a fault this record has had, and at which of them the next one is.
    places: usize,
    next_fault: usize,
}

impl<'s> Producer<'s> {
    pub(super) fn new(shapes: &'s [Shape], depth_limit: usize, rng: Rng) -> Self {
        Self {
            shapes,
            depth_limit,
            rng,
            text: Vec::new(),
            style: STYLES[0],
            is_ascii: false,
            depth: 0,
            places: 0,
            next_fault: 0,
        }
    }

    pub(super) fn record(&mut self) -> &[u8] {
        if self.one_in(100) {
            (self.style, self.is_ascii) = (self.pick(&STYLES), self.one_in(4));
        }
        // The last record is the best guess at this one's size.
        self.next_fault = if self.rng.bool() { self.rng.usize(..=self.places) } else { usize::MAX };
        let has_fault = self.next_fault != usize::MAX;
        self.places = 0;
        self.text.clear();
        self.value(&self.shapes[self.shapes.len() - 1]);
        if self.one_in(if has_fault { 16 } else { 2 }) {
            self.damage_text();
        }
        &self.text
    }

    fn damage_text(&mut self) {
        const BYTES: &[u8] = b",,::\"\"{}[]\\ \n\x0c\0\x1f01-.extu\x80\xc3\xed\xff";
        let (at, byte) = (self.rng.usize(..self.text.len()), self.pick(BYTES));
        match self.rng.u8(..10) {
            0 => self.text.truncate(at),
            1 => _ = self.text.pop(),
            2 => self.text.push(byte),
            3 => _ = self.text.remove(at),
            4 => self.text.insert(at, byte),
            5 => self.text[at] ^= 1 << self.rng.u8(..8),
            6 => _ = self.text.splice(..0, "\u{feff}".bytes()),
            _ => self.text[at] = byte,
        }
    }

    fn is_fault(&mut self) -> bool {
        self.places += 1;
        let is_fault = self.places > self.next_fault;
        if is_fault {
            self.next_fault =
                if self.one_in(4) { self.places + self.rng.usize(..8) } else { usize::MAX };
        }
        is_fault
    }

    fn value(&mut self, shape: &Shape) {
        if self.is_fault() {
            return self.wrong_value(shape);
        }
        match shape {
            Shape::Any => self.any(),
            Shape::Leaf(leaf) => self.write_one_of(leaf.passing),
            Shape::Tag(tag) => self.string(tag),
            Shape::Object(fields) => self.object(fields),
            Shape::Array { prefix, rest, count } => self.array(prefix, rest, *count),
            Shape::Either(shapes) => {
                let index = self.rng.usize(..shapes.len());
                self.value(&shapes[index]);
            }
            Shape::Definition(index) if self.text.len() < RECURSION_BYTES && self.rng.bool() => {
                self.value(&self.shapes[*index]);
            }
            Shape::Definition(_) => self.write("null"),
            Shape::Nest => self.nest(),
        }
    }

    fn wrong_value(&mut self, shape: &Shape) {
        match shape {
            Shape::Leaf(leaf) if !self.one_in(4) => self.write_one_of(leaf.failing),
            Shape::Tag(_) if !self.one_in(4) => self.string_of(&TAGS),
            _ => self.any(),
        }
    }

    fn any(&mut self) {
        if self.one_in(8) {
            // A tag that a look ahead may take for that of the object around it.
            self.open(b'{');
            let key = self.pick(&TAG_KEYS);
            self.key(key);
            self.string_of(&TAGS);
            self.close(b'}');
        } else {
            let index = self.rng.usize(..LEAVES.len());
            self.write_one_of(LEAVES[index].passing);
        }
    }

    /// Mostly shallow, and else as deep as the limit or the pass's own levels, give or take two.
    fn nest(&mut self) {
        let bound = self.pick(&[self.depth_limit, self.depth_limit, 64]);
        let deep = (bound + self.rng.usize(..5)).saturating_sub(self.depth + 2);
        let levels = if self.one_in(12) { deep } else { self.rng.usize(..2) };
        let objects = self.rng.u128(..);
        let is_object = |level: usize| objects >> level & 1 == 1;
        (0..levels).for_each(|level| self.write(if is_object(level) { r#"{"n":"# } else { "[" }));
        self.write_one_of(&["1", "1", "1", "1", "[]", "{}", "2", "0"]);
        (0..levels).rev().for_each(|level| self.write(if is_object(level) { "}" } else { "]" }));
    }

    fn object(&mut self, fields: &[Field]) {
        let mut members = Vec::with_capacity(fields.len() + 8);
        self.choose_members(fields, &mut members);
        if self.one_in(32) {
            self.rng.shuffle(&mut members);
        }
        self.open(b'{');
        let start = self.text.len();
        for index in 0..=members.len() {
            let fault = self.is_fault().then(|| self.rng.u8(..8));
            let member = members.get(index);
            match fault {
                Some(0..=2) => continue,
                Some(3) => self.stranger(start),
                Some(_) if !members.is_empty() => {
                    let tag = members.iter().find(|(_, value)| matches!(value, Shape::Tag(_)));
                    let (key, value) = match tag {
                        Some(&tag) if self.rng.bool() => tag,
                        _ => self.pick(&members),
                    };
                    self.separate(start);
                    self.key(key);
                    if self.rng.bool() { self.value(value) } else { self.wrong_value(value) }
                }
                _ => {}
            }
            if let Some(&(key, value)) = member {
                self.separate(start);
                self.key(key);
                self.value(value);
            }
        }
        self.close(b'}');
    }

    fn choose_members<'f>(&mut self, fields: &'f [Field], members: &mut Vec<(&'f str, &'f Shape)>) {
        for field in fields {
            match field {
                Field::Member { is_required: false, .. } if self.one_in(4) => {}
                Field::Member { key, value, .. } => members.push((key, value)),
                Field::Either(branches) => {
                    let index = self.rng.usize(..branches.len());
                    self.choose_members(&branches[index], members);
                }
            }
        }
    }

    /// A member that the shape does not have.
    fn stranger(&mut self, start: usize) {
        self.separate(start);
        let (known, made_up) = (self.pick(&KEYS), format!("k{}", self.rng.u16(..999)));
        let key = if self.rng.bool() { known } else { &made_up };
        self.key(key);
        if self.one_in(64) {
            // Puts a tag out of the reach of a look ahead.
            self.string(&"-".repeat(4100));
        } else {
            self.any();
        }
    }

    fn array(&mut self, prefix: &[Shape], rest: &Shape, (fewest, most): (usize, usize)) {
        let count = if self.is_fault() {
            self.pick(&[0, (prefix.len() + fewest).saturating_sub(1), prefix.len() + most + 1])
        } else {
            prefix.len() + self.rng.usize(fewest..=most)
        };
        self.open(b'[');
        let start = self.text.len();
        for index in 0..count {
            self.separate(start);
            self.value(prefix.get(index).unwrap_or(rest));
        }
        self.close(b']');
    }

    fn open(&mut self, bracket: u8) {
        self.depth += 1;
        self.text.push(bracket);
        self.write(self.style.margin);
    }

    fn close(&mut self, bracket: u8) {
        self.depth -= 1;
        if self.is_fault() {
            self.write_one_of(&[self.style.comma, self.style.comma, " ", "]", "}"]);
        }
        self.write(self.style.margin);
        self.text.push(bracket);
    }

    /// Writes a comma unless the container's content starts here, and the other way round at a fault.
    fn separate(&mut self, start: usize) {
        if (self.text.len() > start) != (self.one_in(4) && self.is_fault()) {
            self.write(self.style.comma);
        }
    }

    fn key(&mut self, key: &str) {
        self.string(key);
        let style = if self.one_in(64) { self.pick(&STYLES) } else { self.style };
        self.write(style.colon);
    }

    fn string_of(&mut self, texts: &[&str]) {
        let text = self.pick(texts);
        self.string(text);
    }

    fn string(&mut self, text: &str) {
        let needless = if self.one_in(32) { self.rng.usize(..=text.len()) } else { usize::MAX };
        self.text.push(b'"');
        for (at, character) in text.char_indices() {
            if at == needless || character < ' ' || self.is_ascii && !character.is_ascii() {
                for unit in character.encode_utf16(&mut [0; 2]) {
                    write!(self.text, "\\u{unit:04x}").unwrap();
                }
                continue;
            }
            if matches!(character, '"' | '\\') {
                self.text.push(b'\\');
            }
            self.write(character.encode_utf8(&mut [0; 4]));
        }
        self.text.push(b'"');
    }

    fn write_one_of(&mut self, texts: &[&str]) {
        let text = self.pick(texts);
        self.write(text);
    }

    fn write(&mut self, text: &str) {
        self.text.extend_from_slice(text.as_bytes());
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.rng.u32(..items.len() as u32) as usize]
    }

    fn one_in(&mut self, times: u32) -> bool {
        self.rng.u32(..times) == 0
    }
}
