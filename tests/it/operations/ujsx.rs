use serde_json::json;
use tapeline::ujsx::{self, Bump, Node, Primitive, PropValue};
use tapeline::{Schema, Status};

use super::on_a_small_stack;
use crate::support::assert_verdicts;

#[test]
fn a_tree_has_all_that_the_document_says() {
    let arena = Bump::new();
    let document = br#"{"type": "root", "key": 5, "props": {"id": "a\n"}, "children": [
        {"type": "li", "key": "k", "props": {"style": {"sizes": [1.50]}}, "children": [null], "extra": 1},
        {"type": "hr", "props": {}, "children": []}, true]}"#;
    let tree = ujsx::parse(&arena, document).unwrap();
    let Node::Root(root) = tree else { panic!() };
    assert_eq!(root.props().get("id"), Some(PropValue::Primitive(Primitive::String("a\n"))));
    let &[Node::Element(item), Node::Element(rule), leaf] = root.children() else { panic!() };
    assert_eq!((item.type_name(), item.key(), rule.key()), ("li", Some("k"), None));
    assert_eq!(item.children(), [Node::Primitive(Primitive::Null)]);
    assert_eq!(leaf, Node::Primitive(Primitive::Boolean(true)));
    let Some(PropValue::Object(style)) = item.props().get("style") else { panic!() };
    let Some(PropValue::Array([PropValue::Primitive(Primitive::Number(size))])) =
        style.get("sizes")
    else {
        panic!()
    };
    assert_eq!((size.as_str(), size.to_f64(), size.as_i128()), ("1.50", 1.5, None));

    let guards =
        |node: Node<'_>| [node.is_primitive(), node.is_element(), node.is_root()].map(u8::from);
    assert_eq!([leaf, root.children()[0], tree].map(guards), [[1, 0, 0], [0, 1, 0], [0, 0, 1]]);
}

#[test]
fn the_schema_and_its_export_agree() {
    let valid = [
        "null",
        r#"{"type": "p", "props": {"child": {"type": 1}}, "children": []}"#,
        r#"{"type": "root", "props": {}, "children": [], "key": null}"#,
    ];
    let invalid = [
        "[]",
        r#"{"type": "p", "props": {}}"#,
        r#"{"type": "root", "props": [], "children": []}"#,
        r#"{"type": "p", "props": {}, "children": [[]]}"#,
        r#"{"type": "p", "props": {}, "children": [], "key": null}"#,
    ];
    let export = ujsx::schema().to_json_schema();
    assert!(export.warnings().is_empty());
    assert_verdicts(ujsx::schema(), &valid, &invalid);
    assert_verdicts(&Schema::compile(export.text()).unwrap(), &valid, &invalid);
}

#[test]
fn an_error_points_at_the_offending_value() {
    let child = json!({"type": "p", "props": {}, "children": [], "key": 5});
    let document = json!({"type": "root", "props": {}, "children": [child]}).to_string();
    let rejection = ujsx::parse(&Bump::new(), document.as_bytes()).unwrap_err();
    assert_eq!(rejection.errors()[0].instance_location(), "/children/0/key");
}

#[test]
fn deep_trees_need_no_stack_and_no_backtracking() {
    on_a_small_stack(|| {
        for kind in ["p", "root"] {
            let close = format!(r#"],"props":{{}},"type":"{kind}"}}"#);
            let nest = |depth, leaf| r#"{"children":["#.repeat(depth) + leaf + &close.repeat(depth);
            let arena = Bump::new();
            let parse = |depth, leaf| ujsx::parse(&arena, nest(depth, leaf).as_bytes());
            let tree = parse(1024, "7").unwrap();
            assert!(tree == parse(1024, "7.0").unwrap() && tree != parse(1024, "8").unwrap());
            assert!(format!("{tree:?}").contains('7'));
            assert_eq!(parse(1000, "[]").unwrap_err().status(), Status::Invalid, "{kind}");
            assert_eq!(parse(1025, "7").unwrap_err().status(), Status::Limit);
        }
    });
}
