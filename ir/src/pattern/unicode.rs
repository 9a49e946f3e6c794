//! The Unicode data behind `\p{..}`, case folding and group names.
//!
//! Properties come from ICU rather than `regex-syntax`, which matches names loosely and has another
//! list of them than ECMA-262.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;
use std::sync::Mutex;

use icu_properties::props::{
    BinaryProperty, ChangesWhenCasemapped, GeneralCategory, GeneralCategoryGroup, IdContinue,
    IdStart, Script,
};
use icu_properties::script::ScriptWithExtensions;
use icu_properties::{
    CodePointMapData, CodePointSetData, CodePointSetDataBorrowed, PropertyParser,
};
use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

use super::char_set::{CharSet, CodeRange};
use crate::lazy::Lazy;

/// What the text between the braces of `\p{..}` names.
pub(super) enum Property {
    Any,
    Ascii,
    Category(GeneralCategoryGroup),
    Script(Script),
    ScriptExtensions(Script),
    Binary(CodePointSetDataBorrowed<'static>),
}

impl Property {
    pub(super) fn named(name: &str) -> Option<Self> {
        let category = |name| PropertyParser::new().get_strict(name).map(Self::Category);
        let script = |name| PropertyParser::new().get_strict(name).filter(has_characters);
        match name.split_once('=') {
            Some(("General_Category" | "gc", value)) => category(value),
            Some(("Script" | "sc", value)) => script(value).map(Self::Script),
            Some(("Script_Extensions" | "scx", value)) => script(value).map(Self::ScriptExtensions),
            Some(_) => None,
            None => match name {
                "Any" => Some(Self::Any),
                "ASCII" => Some(Self::Ascii),
                "Assigned" => Some(Self::Category(GeneralCategoryGroup::Unassigned.complement())),
                "space" => Self::named("White_Space"),
                _ => category(name).or_else(|| {
                    CodePointSetData::new_for_ecma262(name.as_bytes()).map(Self::Binary)
                }),
            },
        }
    }

    /// The members, remembered under `name` because listing them walks a table of all Unicode.
    pub(super) fn members(&self, name: &str) -> CharSet {
        static KNOWN: Mutex<BTreeMap<String, CharSet>> = Mutex::new(BTreeMap::new());
        // A forked child may find the lock held for good, so nobody waits for it.
        let Ok(mut known) = KNOWN.try_lock() else { return self.list() };
        known.entry(name.to_owned()).or_insert_with(|| self.list()).clone()
    }

    fn list(&self) -> CharSet {
        fn collect(ranges: impl Iterator<Item = RangeInclusive<u32>>) -> CharSet {
            CharSet::new(ranges.map(RangeInclusive::into_inner).collect::<Vec<_>>())
        }
        match *self {
            Self::Any => CharSet::full(),
            Self::Ascii => CharSet::new([(0, 0x7F)]),
            Self::Category(group) => {
                collect(CodePointMapData::<GeneralCategory>::new().iter_ranges_for_group(group))
            }
            Self::Script(script) => collect(CodePointMapData::new().iter_ranges_for_value(script)),
            Self::ScriptExtensions(script) => {
                collect(ScriptWithExtensions::new().get_script_extensions_ranges(script))
            }
            Self::Binary(set) => collect(set.iter_ranges()),
        }
    }
}

/// ICU also knows the codes of ISO 15924 that are not scripts of Unicode, such as `Hans` and `Jpan`.
fn has_characters(script: &Script) -> bool {
    static SCRIPTS: Lazy<BTreeSet<Script>> = Lazy::new();
    let scripts = SCRIPTS.get_or_init(|| {
        CodePointMapData::<Script>::new().iter_ranges().map(|range| range.value).collect()
    });
    scripts.contains(script)
}

/// Every character that differs from one in the range only by case.
pub(super) fn other_cases((first, last): CodeRange) -> impl Iterator<Item = char> {
    static PAIRS: Lazy<Vec<(u32, char)>> = Lazy::new();
    let pairs = PAIRS.get_or_init(case_pairs);
    let pairs = &pairs[pairs.partition_point(|pair| pair.0 < first)..];
    pairs.iter().take_while(move |pair| pair.0 <= last).map(|pair| pair.1)
}

/// `regex-syntax` folds a range one code point at a time, too slowly for wide ones, so it is asked
/// once about each character that has a case.
fn case_pairs() -> Vec<(u32, char)> {
    let cased = CodePointSetData::new::<ChangesWhenCasemapped>().iter_ranges().flatten();
    let mut pairs = Vec::new();
    for c in cased.filter_map(char::from_u32) {
        let mut cases = ClassUnicode::new([ClassUnicodeRange::new(c, c)]);
        cases.case_fold_simple();
        let others = cases.iter().flat_map(|range| range.start()..=range.end());
        pairs.extend(others.filter(|&other| other != c).map(|other| (u32::from(c), other)));
    }
    pairs
}

pub(super) fn equal_ignoring_case(a: char, b: char) -> bool {
    a == b || other_cases((u32::from(a), u32::from(a))).any(|other| other == b)
}

pub(super) fn starts_identifier(c: char) -> bool {
    matches!(c, '$' | '_') || IdStart::for_char(c)
}

pub(super) fn continues_identifier(c: char) -> bool {
    matches!(c, '$' | '\u{200C}' | '\u{200D}') || IdContinue::for_char(c)
}
