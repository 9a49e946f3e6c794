//! Records over so few keys and values that they often meet what a schema names.

use tapeline_vm::Scanner;

use crate::dice::Dice;

/// The last two differ only in the middle, which the machine's digest of a key leaves out.
pub(super) const KEYS: [&str; 7] =
    ["t", "a", "b", "", "a/~é", "samehead_1_sametail", "samehead_2_sametail"];
pub(super) const STRINGS: [&str; 9] =
    ["x", "y", "zz", "", "a", "12", "😀", "a\n", "more than thirty-two bytes of text"];
const NUMBERS: [&str; 16] = [
    "0",
    "1",
    "2",
    "-1",
    "1.0",
    "1.5",
    "-0.5",
    "2e0",
    "-0",
    "3",
    "10e-1",
    "0.3",
    "9007199254740993",
    "18446744073709551616",
    "1.0000000000000000001",
    "1e400",
];

/// JSON text, with repeated keys and needless escapes.
pub(super) fn value(dice: &mut Dice<'_>, depth: usize) -> String {
    match dice.below(if depth == 0 { 5 } else { 12 }) {
        0 => dice.pick(&["null", "true", "false"]).into(),
        1 | 2 => {
            let choices = if dice.one_in(4) { &NUMBERS } else { &NUMBERS[..11] };
            dice.pick(choices).into()
        }
        3 | 4 => string(dice, &STRINGS),
        5..=7 => format!("[{}]", list(dice, |dice| value(dice, depth - 1))),
        _ => format!("{{{}}}", list(dice, |dice| member(dice, depth - 1))),
    }
}

/// `record` with one value replaced, repeated or wrapped, or with one more member or element.
pub(super) fn mutated(dice: &mut Dice<'_>, record: &str) -> String {
    let mut scanner = Scanner::new();
    let Ok(root) = scanner.scan(record.as_bytes(), 8) else { return value(dice, 3) };
    let span = root.at(dice.below(root.end())).span().unwrap();
    let (before, old, after) = (&record[..span.start], &record[span.clone()], &record[span.end..]);
    let new = match (dice.below(4), old.split_at_checked(1)) {
        _ if after.starts_with(':') => string(dice, &KEYS),
        (0, _) => format!("[{old},{old}]"),
        (1, Some(("{", rest))) if rest != "}" => format!("{{{},{rest}", member(dice, 1)),
        (1, Some(("[", rest))) if rest != "]" => format!("[{},{rest}", value(dice, 1)),
        _ => value(dice, 1),
    };
    [before, &new, after].concat()
}

fn list(dice: &mut Dice<'_>, item: impl Fn(&mut Dice<'_>) -> String) -> String {
    let between = dice.pick(&[",", ", ", "\n,"]);
    (0..dice.below(5)).map(|_| item(dice)).collect::<Vec<_>>().join(between)
}

fn member(dice: &mut Dice<'_>, depth: usize) -> String {
    let keys = if dice.one_in(4) { &KEYS } else { &KEYS[..3] };
    let key = string(dice, keys);
    let is_tag = key == "\"t\"" && !dice.one_in(4);
    format!("{key}:{}", if is_tag { string(dice, &STRINGS[..4]) } else { value(dice, depth) })
}

fn string(dice: &mut Dice<'_>, texts: &[&str]) -> String {
    let text = dice.pick(texts);
    if dice.one_in(8) {
        let escapes: String = text.encode_utf16().map(|unit| format!("\\u{unit:04x}")).collect();
        return format!("\"{escapes}\"");
    }
    serde_json::Value::from(text).to_string()
}
