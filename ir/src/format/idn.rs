//! The rules of IDNA2008 for the characters of a label: RFC 5891, 5892 and 5893.
//!
//! The `idna` crate implements UTS 46 instead, which admits symbols, maps rather than refuses, and
//! leaves out most contextual rules.

use std::borrow::Cow;

use icu_normalizer::ComposingNormalizerBorrowed;
use icu_properties::props::{
    BidiClass, BinaryProperty, CanonicalCombiningClass, ChangesWhenNfkcCasefolded,
    EnumeratedProperty, GeneralCategory, GeneralCategoryGroup, HangulSyllableType, JoiningType,
    Script,
};

pub(super) fn to_nfc(text: &str) -> Cow<'_, str> {
    ComposingNormalizerBorrowed::new_nfc().normalize(text)
}

/// RFC 5891 section 4.2, but for the rules on length and direction, which concern the whole name.
pub(super) fn is_u_label(label: &str) -> bool {
    let is_mark = |c| GeneralCategoryGroup::Mark.contains(GeneralCategory::for_char(c));
    let is_allowed =
        |(at, c): (usize, char)| is_allowed(&label[..at], c, &label[at + c.len_utf8()..]);
    !label.starts_with('-')
        && !label.ends_with('-')
        && !label.chars().skip(2).take(2).eq(['-', '-'])
        && !label.starts_with(is_mark)
        && label.char_indices().all(is_allowed)
        && to_nfc(label) == label
}

/// The contextual rules of RFC 5892 appendix A, then its exceptions, then its general rule.
fn is_allowed(before: &str, c: char, after: &str) -> bool {
    let in_script = |script| move |c| Script::for_char(c) == script;
    let is_virama = |c| CanonicalCombiningClass::for_char(c) == CanonicalCombiningClass::Virama;
    let mut others = before.chars().chain(after.chars());
    match c {
        '\u{200C}' => before.ends_with(is_virama) || separates_joining_letters(before, after),
        '\u{200D}' => before.ends_with(is_virama),
        '\u{B7}' => before.ends_with('l') && after.starts_with('l'),
        '\u{375}' => after.starts_with(in_script(Script::Greek)),
        '\u{5F3}' | '\u{5F4}' => before.ends_with(in_script(Script::Hebrew)),
        '\u{30FB}' => others.any(|c| {
            [Script::Hiragana, Script::Katakana, Script::Han].contains(&Script::for_char(c))
        }),
        '\u{660}'..='\u{669}' => !others.any(|c| matches!(c, '\u{6F0}'..='\u{6F9}')),
        '\u{6F0}'..='\u{6F9}' => !others.any(|c| matches!(c, '\u{660}'..='\u{669}')),
        '-' | '\u{DF}' | '\u{3C2}' | '\u{6FD}' | '\u{6FE}' | '\u{F0B}' | '\u{3007}' => true,
        '\u{640}' | '\u{7FA}' | '\u{302E}' | '\u{302F}' | '\u{3031}'..='\u{3035}' | '\u{303B}' => {
            false
        }
        // The blocks of marks for symbols, and of musical notation.
        '\u{20D0}'..='\u{20FF}' | '\u{1D100}'..='\u{1D24F}' => false,
        _ => is_stable_letter_or_digit(c),
    }
}

fn is_stable_letter_or_digit(c: char) -> bool {
    use GeneralCategory as Category;
    use HangulSyllableType as Hangul;
    let is_letter_or_digit = matches!(
        Category::for_char(c),
        Category::LowercaseLetter
            | Category::UppercaseLetter
            | Category::OtherLetter
            | Category::ModifierLetter
            | Category::DecimalNumber
            | Category::NonspacingMark
            | Category::SpacingMark
    );
    let is_old_jamo = matches!(
        Hangul::for_char(c),
        Hangul::LeadingJamo | Hangul::VowelJamo | Hangul::TrailingJamo
    );
    // This folding also removes the default-ignorable characters, which the RFC lists apart.
    is_letter_or_digit && !is_old_jamo && !ChangesWhenNfkcCasefolded::for_char(c)
}

fn separates_joining_letters(before: &str, after: &str) -> bool {
    fn joins(side: impl Iterator<Item = char>, towards: JoiningType) -> bool {
        let nearest =
            side.map(JoiningType::for_char).find(|&kind| kind != JoiningType::Transparent);
        nearest.is_some_and(|kind| kind == towards || kind == JoiningType::DualJoining)
    }
    joins(before.chars().rev(), JoiningType::LeftJoining)
        && joins(after.chars(), JoiningType::RightJoining)
}

/// The bidirectional classes, as far as RFC 5893 tells them apart.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Bidi {
    Left,
    Right,
    EuropeanDigit,
    ArabicDigit,
    Neutral,
    Mark,
    Forbidden,
}

/// RFC 5893 section 2. One right-to-left character puts every label of the name under it.
pub(super) fn obeys_bidi_rule(labels: &[Cow<'_, str>]) -> bool {
    let mut classes = labels.iter().flat_map(|label| label.chars()).map(bidi);
    !classes.any(|class| matches!(class, Bidi::Right | Bidi::ArabicDigit))
        || labels.iter().all(|label| has_one_direction(label))
}

fn has_one_direction(label: &str) -> bool {
    let classes = || label.chars().map(bidi);
    let has = |wanted| classes().any(|class| class == wanted);
    let is_unmixed = match classes().next() {
        Some(Bidi::Left) => !has(Bidi::Right) && !has(Bidi::ArabicDigit),
        Some(Bidi::Right) => {
            !(has(Bidi::Left) || has(Bidi::EuropeanDigit) && has(Bidi::ArabicDigit))
        }
        _ => false,
    };
    let last = classes().rfind(|&class| class != Bidi::Mark);
    is_unmixed && !has(Bidi::Forbidden) && last != Some(Bidi::Neutral)
}

fn bidi(c: char) -> Bidi {
    match BidiClass::for_char(c) {
        BidiClass::LeftToRight => Bidi::Left,
        BidiClass::RightToLeft | BidiClass::ArabicLetter => Bidi::Right,
        BidiClass::EuropeanNumber => Bidi::EuropeanDigit,
        BidiClass::ArabicNumber => Bidi::ArabicDigit,
        BidiClass::EuropeanSeparator
        | BidiClass::CommonSeparator
        | BidiClass::EuropeanTerminator
        | BidiClass::OtherNeutral
        | BidiClass::BoundaryNeutral => Bidi::Neutral,
        BidiClass::NonspacingMark => Bidi::Mark,
        _ => Bidi::Forbidden,
    }
}
