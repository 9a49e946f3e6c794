"""Whether a schema accepts every record of an older one."""

from tapeline import Compat, Schema

old = Schema({"type": "object", "properties": {"n": {"type": "integer"}}})


def test_a_proof_is_true() -> None:
    result = Schema({"properties": {"n": {"type": "number"}}}).compat(old)
    assert result
    assert result == Compat("compatible", None, [], None)


def test_a_new_optional_key_breaks_only_undeclared_keys() -> None:
    new = Schema({"properties": {"note": {"type": "string"}}})
    result = new.compat(old)
    assert not result
    assert (result.verdict, result.record) == ("incompatible", '{"note":null}')
    assert result.errors == new.errors('{"note":null}')
    assert "declared_keys_only=True" in (result.reason or "")
    assert new.compat(old, declared_keys_only=True)


def test_unknown_is_false_and_names_the_rule() -> None:
    result = Schema({"pattern": "^(a+)\\1$"}).compat(Schema({"pattern": "^(aa)+$"}))
    assert not result
    assert result.verdict == "unknown"
    assert '"pattern"' in (result.reason or "")
