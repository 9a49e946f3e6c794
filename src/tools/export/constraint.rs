//! Maps tests to JSON Schema's keywords, which are also the tags of TypeScript's doc comments.

use tapeline_ir::keyword::Class;
use tapeline_ir::pattern::Flags;
use tapeline_ir::wording::Quoted;
use tapeline_ir::{Ir, Measure, PatternId, Side, Test, Types};

/// Matches a string with anything but ECMAScript white space. Engines differ on `\S`.
pub(super) const NOT_BLANK: &str =
    r"[^\t-\r \u00a0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000\ufeff]";

/// The keyword and the number for a test on a number or a size.
pub(super) fn numeric(test: Test<'_>) -> Option<(&'static str, String)> {
    let (class, number) = match test {
        Test::MultipleOf(divisor) => return Some(("multipleOf", divisor.to_string())),
        Test::Bound { side, exclusive: false, limit } => (Class::Bound(side), limit.to_string()),
        Test::Bound { side, limit, .. } => (Class::ExclusiveBound(side), limit.to_string()),
        Test::Size { measure: Measure::Utf16Units, side, limit } => {
            // A code point is up to two units.
            let limit = if side == Side::Min { limit.div_ceil(2) } else { limit };
            (Class::Size(Measure::CodePoints, side), limit.to_string())
        }
        Test::Size { measure, side, limit } => (Class::Size(measure, side), limit.to_string()),
        _ => return None,
    };
    Some((class.name(), number))
}

/// A pattern as ECMA-262, if that means the same without the pattern's flags.
pub(super) fn pattern_source<'i>(ir: &'i Ir<'_>, id: PatternId) -> Option<&'i str> {
    let Flags { ignore_case, multiline, dot_all, .. } = ir[id].flags();
    let source = ir[id].ecma_source();
    let needs_flags = ignore_case
        || (multiline && source.contains(['^', '$']))
        || (dot_all && source.contains('.'));
    (!needs_flags).then_some(source)
}

/// The smallest set around `types` that JSON Schema's names can spell.
pub(super) fn widened(types: Types) -> Types {
    if types.meets(Types::FRACTION) {
        types | Types::NUMBER
    } else if types.meets(Types::INTEGER) {
        types | Types::INTEGER
    } else {
        types
    }
}

/// What is lost when `test`, which its notation calls `keyword`, is said with these keywords.
pub(super) fn loss(ir: &Ir<'_>, test: Test<'_>, keyword: &str) -> Option<String> {
    Some(match test {
        Test::Type(types) if widened(types) != types => {
            "an integer is written without a fraction or an exponent here, but the export also accepts 1.0".into()
        }
        Test::Size { measure: Measure::Utf16Units, side, limit }
            if limit > u64::from(side == Side::Min) =>
        {
            let effect = match side {
                Side::Min => "so the least length is halved",
                Side::Max => "so it accepts longer strings of characters such as emoji",
            };
            format!("lengths count UTF-16 units here, but code points in the export, {effect}")
        }
        Test::Pattern(id) if pattern_source(ir, id).is_none() => {
            format!("the export's patterns have no flags, so {} is left out", Quoted(ir[id].source()))
        }
        Test::Format(id) if !ir[id].is_standard => {
            format!("the format {} is not a standard one, so it is left out", Quoted(ir[id].name))
        }
        Test::Host(_) => format!("{} is checked by code, so it is left out", Quoted(keyword)),
        _ => return None,
    })
}
