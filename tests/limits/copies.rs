//! One long text in a part that is used so often that copies of it would not fit in memory.

use tapeline::{Limits, Notation, Schema};

use crate::operations::{Expect, check_verdict, within_limits};
use crate::{confined, joined};

const USES: usize = 1100;

fn long(character: &str) -> String {
    character.repeat(1 << 20)
}

#[test]
fn the_optimizer_shares_a_part_with_long_text() {
    confined(|| {
        let (key, number) = (long("k"), long("7"));
        for (part, invalid) in [
            (format!(r#"{{"required": ["{key}"]}}"#), "{}"),
            (
                format!(r#"{{"properties": {{"{key}": false, "t": {{"const": "{key}"}}}}}}"#),
                r#"{"t":1}"#,
            ),
            (format!(r#"{{"multipleOf": {number}}}"#), "1"),
            (format!(r#"{{"const": "{key}"}}"#), "1"),
        ] {
            let uses = joined(USES, |n| match n % 4 {
                0 => format!(r##"{{"$ref": "#/$defs/a", "maxItems": {n}}}"##),
                1 => format!(r##"{{"items": {{"$ref": "#/$defs/a"}}, "maxItems": {n}}}"##),
                2 => format!(r##"{{"oneOf": [{{"$ref": "#/$defs/a"}}, {{"const": {n}}}]}}"##),
                _ => format!(
                    r##"{{"$ref": "#/$defs/a", "unevaluatedProperties": {{"const": {n}}}}}"##
                ),
            });
            let text = format!(r#"{{"$defs": {{"a": {part}}}, "prefixItems": [{uses}]}}"#);
            let schema = Schema::compile(&text).unwrap();
            assert!(schema.disassemble().len() < 8 * text.len());
            assert!(!schema.is_valid(format!("[{invalid}]").as_bytes()));
            check_verdict(&schema, "[]", Expect::Valid);
        }
    });
}

#[track_caller]
fn assert_refused(notation: Notation, text: &str) {
    let builder = Schema::builder().limits(Limits::default().with_schema_bytes(4 << 20));
    assert!(within_limits(builder.notation(notation).compile(text)).is_none());
}

#[test]
fn a_notation_that_must_copy_long_text_refuses() {
    confined(|| {
        let key = long("k");
        let heirs = |heir: &str| joined(USES, |n| heir.replace('%', &n.to_string()));
        for member in [format!("{key}: string"), format!("a: '{key}'")] {
            let heirs = heirs("A & { b%: 1 }");
            assert_refused(
                Notation::TypeScript,
                &format!("type A = {{ {member} }}; export type T = Partial<[{heirs}][number]>"),
            );
        }
        let heirs_of_a = heirs("Type.Composite([A, Type.Object({b%: Type.Null()})])");
        assert_refused(
            Notation::TypeBox,
            &format!(
                "const A = Type.Object({{{key}: Type.Null()}}); export const T = Type.Tuple([{heirs_of_a}])"
            ),
        );
        let merged = heirs(r##""p%": {"$and": [{"$ref": "#/a"}, {"b%": "string"}]}"##);
        assert_refused(Notation::XType, &format!(r#"{{"a": {{"{key}": "string"}}, {merged}}}"#));
        let extended = heirs(r#"{"kind": "obj", "extends": ["a"], "keys": []}"#);
        let field = format!(r#"{{"kind": "key", "key": "{key}", "value": {{"kind": "any"}}}}"#);
        assert_refused(
            Notation::JsonType,
            &format!(
                r#"{{"kind": "tup", "types": [{{"kind": "obj", "id": "a", "keys": [{field}]}}, {extended}]}}"#
            ),
        );
        let cases = heirs(r#""%": {"properties": {}}"#);
        assert_refused(
            Notation::Jtd,
            &format!(r#"{{"discriminator": "{key}", "mapping": {{{cases}}}}}"#),
        );
        let scopes =
            heirs(r#"{"$id": "b%", "$ref": "a", "$defs": {"d": {"$dynamicAnchor": "d"}}}"#);
        let generic = format!(
            r##"{{"$id": "a", "$defs": {{"d": {{"$dynamicAnchor": "d"}}}}, "items": {{"$dynamicRef": "#d"}}, "required": ["{key}"]}}"##
        );
        assert_refused(
            Notation::JsonSchema,
            &format!(r#"{{"$defs": {{"a": {generic}}}, "prefixItems": [{scopes}]}}"#),
        );
    });
}
