use super::*;

#[track_caller]
fn check_in(draft: Draft, name: &str, valid: &[&str], invalid: &[&str]) {
    let test = in_draft(name, draft).unwrap().test;
    valid.iter().for_each(|text| assert!(test(text), "{text:?} is a {name}"));
    invalid.iter().for_each(|text| assert!(!test(text), "{text:?} is not a {name}"));
}

#[track_caller]
fn check(name: &str, valid: &[&str], invalid: &[&str]) {
    check_in(Draft2020_12, name, valid, invalid);
}

#[test]
fn dates_and_times() {
    check(
        "date",
        &["2024-02-29", "2000-02-29", "0000-01-01", "9999-12-31"],
        &[
            "1900-02-29",
            "2023-02-29",
            "2023-04-31",
            "2023-00-01",
            "2023-01-00",
            "2023-01-1/",
            "é23-01-01",
        ],
    );
    check(
        "time",
        &["00:00:00z", "23:59:59.0001+23:59", "05:29:60+05:30", "18:59:60.5-05:00"],
        &[
            "10:00:00",
            "10:00:00.Z",
            "24:00:00Z",
            "23:59:60+00:01",
            "10:00:00+0100",
            "10:00:00-24:00",
        ],
    );
    check(
        "date-time",
        &["2031-07-04t09:15:00Z", "2016-12-31T23:59:60Z"],
        &["2031-07-04 09:15:00Z", "2031-07-32T09:15:00Z", "2031-07-04T09:15Z", "2031-07-04"],
    );
    check(
        "duration",
        &["P3W", "P7M9D", "PT90M", "P2YT3S"],
        &["P", "P3DT", "P7Y9D", "P3W1D", "P3D3D", "PT1.5H", "PD", "P3"],
    );
}

#[test]
fn a_uuid_is_checked_at_every_position() {
    let valid = "09afAF12-3456-789a-bcde-f0123456789A";
    check("uuid", &[valid], &[&valid[1..], &format!("{valid}0")]);
    for (at, original) in valid.char_indices() {
        for c in '\0'..='\x7F' {
            let text = format!("{}{c}{}", &valid[..at], &valid[at + 1..]);
            let expected = if original == '-' { c == '-' } else { c.is_ascii_hexdigit() };
            assert_eq!(uuid::is_uuid(&text), expected, "{text:?}");
        }
    }
}

#[test]
fn ip_addresses() {
    for octet in 0..300 {
        assert_eq!(ip::is_ipv4(&format!("{octet}.0.2.{octet}")), octet < 256);
    }
    check("ipv4", &[], &["192.0.2.01", "192.0.2", "192.0.2.1.", "192.0.2.1000", "192.0..1"]);
    check("ipv6", &["2001:DB8::", "::192.0.2.1"], &["2001:db8::1%1", "::1::", "02001:db8::"]);
}

#[test]
fn hostnames() {
    let label = "a".repeat(63);
    let longest = format!("{label}.{label}.{label}.{}", &label[2..]);
    let invalid =
        ["a-.b", "a.-b", "a..b", "a.", "a_b", "é", &format!("{label}a"), &format!("{longest}a")];
    check("hostname", &["a", "3d.example", "r3---a.test", "XN--Caf-dma.test", &longest], &invalid);
    check("hostname", &[], &["xn--ls8h.test", "xn--a.test"]);
    check_in(Draft6, "hostname", &["xn--ls8h.test", &longest], &invalid);
}

#[test]
fn international_hostnames() {
    check(
        "idn-hostname",
        &["café.test", "straße。test", "col·legi", "שלום.a1", "سلام١", "می\u{200C}شود", "カ・カ"],
        &[
            "Café",
            "cafe\u{301}",
            "💩.test",
            "ﬁn",
            "é\u{AD}e",
            "-é",
            "éa--b",
            "\u{1100}",
            "é_",
            "é.",
        ],
    );
    check(
        "idn-hostname",
        &[],
        &["co·l", "a\u{200C}b", "é・", "שלום.1a", "שa", "س1١", &"é".repeat(58)],
    );
}

#[test]
fn email_addresses() {
    let local = "a".repeat(64);
    check(
        "email",
        &["a+b@test", r#""a\"@ b"@test"#, r#"""@test"#, "a@[192.0.2.01]", "a@[ipv6:2001:db8::]"],
        &[
            "a",
            "a@b@test",
            r#""a"b@test"#,
            "\"\n\"@test",
            "é@test",
            "a@é",
            "a@[::1]",
            "a@[+1.0.2.1]",
        ],
    );
    check(
        "email",
        &[
            "a@[IPv6:1:2:3:4:5:6:7:8]",
            "a@[IPv6:1:2:3::4:5:6]",
            "a@[IPv6:::1.02.003.4]",
            "a@[IPv6:1:2:3:4::1.2.3.4]",
        ],
        &[
            "a@[IPv6:1:2:3:4::5:6:7]",
            "a@[IPv6:1:2:3:4:5:6:7::]",
            "a@[IPv6:1:2:3:4:5::1.2.3.4]",
            "a@[IPv6:::1.2.3.256]",
        ],
    );
    check("email", &[&format!("{local}@test")], &[&format!("{local}a@test")]);
    check("idn-email", &["é@café.test", "\"é é\"@test"], &["é.@test", "\"\\é\"@test", "é@💩.test"]);
}

#[test]
fn uris() {
    check(
        "uri",
        &[
            "a:",
            "s3+x://u:p@example.test:/%7e?a=/?#/?",
            "x://[2001:db8::]:1",
            "x://[v1f.a:b]",
            "x:///",
        ],
        &[
            "/a",
            "x://a:b",
            "x://[v.a]",
            "x://[::1]a",
            "x:a#b#c",
            "x:%f",
            "x:é",
            "x:a b",
            "x://a@b@c",
        ],
    );
    check(
        "uri-reference",
        &["", "a/b:c", "?:", "#:", "//example.test", "a:b"],
        &[":", "%41:b", "a[0]"],
    );
    check("iri", &["x://é.test/é?\u{E000}#é"], &["é", "x:\u{E000}", "x:\u{FFFE}", "é:a"]);
    check("iri-reference", &["é/é"], &["é é"]);
    check(
        "uri-template",
        &["/é{/a.b*,c:9999}%20{?%41}"],
        &["{a", "{{a}}", "{a*:1}", "{a:}", "{a-b}", "{a.}", "%2", "<", "\u{FFFE}"],
    );
}

#[test]
fn uris_agree_with_a_general_parser() {
    let pieces = [
        "a:", "//", "/", ":", "@", "?", "#", "[", "]", "[::1]", "[v1.a]", "%", "%4", "a", "1", ".",
        "^",
    ];
    let rng = &mut Rng::with_seed(3986);
    for _ in 0..30_000 {
        let text: String = (0..rng.u8(..8)).filter_map(|_| rng.choice(pieces)).collect();
        assert_eq!(uri::is_uri(&text), uri::is_iri(&text), "{text}");
        assert_eq!(uri::is_uri_reference(&text), uri::is_iri_reference(&text), "{text}");
    }
}

#[test]
fn pointers() {
    check("json-pointer", &["", "//é~01"], &["a", "/a~", "/~a", "#/a"]);
    check(
        "relative-json-pointer",
        &["0", "10#", "3/a", "0-1/a", "1+2#"],
        &["", "00", "1a", "0+", "0+01"],
    );
    check_in(Draft2019_09, "relative-json-pointer", &["3/a"], &["0-1/a"]);
}

#[test]
fn regular_expressions() {
    check("regex", &[r"^\p{L}+(?i:a)\1(b)[\-\d]$", ""], &[r"\_", "a{", r"\1", r"\p{Nothing}", "("]);
}

#[test]
fn each_draft_has_its_own_formats() {
    let count = |draft| names().filter(|name| in_draft(name, draft).is_some()).count();
    assert_eq!([Draft4, Draft6, Draft7, Draft2019_09, Draft2020_12].map(count), [6, 9, 17, 19, 19]);
    assert!(names().is_sorted());
    assert!(standard("int32").is_none());
}

#[test]
fn samples_are_valid_and_vary() {
    let rng = &mut Rng::with_seed(1);
    for &Definition { format: Standard { name, test, .. }, .. } in DEFINITIONS {
        let samples: std::collections::BTreeSet<_> =
            (0..200).filter_map(|_| sample(name, rng)).collect();
        assert!(samples.len() > 100, "{name}");
        samples.iter().for_each(|text| assert!(test(text), "{text:?} is a {name}"));
    }
}

#[test]
fn base64_text() {
    let cases: [(_, &[u8]); 5] = [
        ("", b""),
        ("dA==", b"t"),
        ("dGE=", b"ta"),
        ("dGFwZQ==", b"tape"),
        ("+/90", b"\xFB\xFF\x74"),
    ];
    for (text, bytes) in cases {
        assert_eq!(base64::decode(text).as_deref(), Some(bytes));
        assert_eq!(base64::decoded_len(text), Some(bytes.len()));
    }
    for text in ["dA", "d===", "====", "dA==dA==", "-_90", "dGE=\n", "d=E="] {
        assert!(!base64::is_valid(text), "{text}");
    }
}

/// Replaces, inserts, removes or repeats something in `text`, or cuts it short.
fn damage(text: &mut Vec<char>, rng: &mut Rng) {
    let other = match rng.u8(..8) {
        0 => rng.char('\0'..='\u{FF}'),
        1 | 2 => rng.char('0'..='9'),
        _ => rng.choice("{}{},.-@:/?#%+*_[|a0256TZ".chars().collect::<Vec<_>>()).unwrap(),
    };
    let at = rng.usize(..=text.len());
    match (rng.u8(..9), text.get(at).copied()) {
        (0..4, Some(_)) => text[at] = other,
        (4, Some(_)) => drop(text.remove(at)),
        (5, Some(old)) => drop(text.splice(at..at, vec![old; rng.usize(..80)])),
        (6, _) => text.truncate(at),
        _ => text.insert(at, other),
    }
}

/// Compares the format `name` with `grammar` on samples and `examples`, whole and damaged.
fn check_against(name: &str, grammar: fn(&str) -> bool, examples: &[&str]) {
    const ROUNDS: usize = 10_000;
    let (test, rng) = (standard(name).unwrap().test, &mut Rng::with_seed(1));
    let mut valid = 0;
    for _ in 0..ROUNDS {
        let example = examples.get(rng.usize(..=examples.len())).map(|&text| text.to_owned());
        let mut chars = example.or_else(|| sample(name, rng)).unwrap().chars().collect();
        (0..rng.u8(..4)).for_each(|_| damage(&mut chars, rng));
        let text = String::from_iter(chars);
        assert_eq!(test(&text), grammar(&text), "{text:?} as a {name}");
        valid += usize::from(test(&text));
    }
    assert!((ROUNDS / 5..ROUNDS * 9 / 10).contains(&valid), "{valid} are a {name}");
}

#[test]
fn common_forms_agree_with_the_grammars() {
    let uris = ["https://a.example/b/c?d=e&f", "http://a", "https://"];
    check_against("uri", uri::is_uri, &uris);
    check_against("uri-reference", uri::is_uri_reference, &uris);
    check_against("iri", uri::is_iri, &uris);
    check_against("iri-reference", uri::is_iri_reference, &uris);
    let templates = [
        "https://a.example/b{/c}{?d,e_f}",
        "{a}",
        "{a}b,c{+d}.{,e}",
        "a",
        "/a-path/long/enough/for/a/whole/vector{/a}/b{?c,d}",
    ];
    check_against("uri-template", uri::is_template, &templates);
    let hosts = ["a", "a-b.c", "xn--caf-dma.a"];
    check_against("hostname", hostname::is_hostname, &hosts);
    check_against("idn-hostname", hostname::is_idn_hostname, &hosts);
    let addresses = ["a@b", "a.b-+c@d-e.f"];
    check_against("email", email::is_email, &addresses);
    check_against("idn-email", email::is_idn_email, &addresses);
    let times = [
        "2023-02-28T23:59:59Z",
        "2024-12-31T20:00:00.1-04:00",
        "1900-10-10T00:00:00.123456789012Z",
    ];
    check_against("date-time", time::is_any_date_time, &times);
}

#[test]
fn witnesses_tell_the_meanings_of_a_name_apart() {
    for pair in super::DEFINITIONS.windows(2) {
        let [later, earlier] = [pair[0].format, pair[1].format];
        let [a, b] = [later, earlier].map(|format| super::DRAFT_WITNESSES.map(format.test));
        assert!(later.name != earlier.name || a != b, "{}", later.name);
    }
}
