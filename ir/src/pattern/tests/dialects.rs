//! The syntax of Go, Java, Python and Ruby.

use super::*;

/// Checks a pattern that Unicode mode refuses, then its ECMA-262 form and its samples.
#[track_caller]
fn check_foreign(source: &str, matching: &[&str], others: &[&str]) {
    assert!(!is_well_formed(source), "{source}");
    check(source, matching, others);
    let pattern = pattern(source);
    assert!(is_well_formed(pattern.ecma_source()), "{source} as {}", pattern.ecma_source());
    check(pattern.ecma_source(), matching, others);
    let sample = pattern.sample(&mut Rng::with_seed(1), 0..=40, &mut Work::new(1 << 25));
    assert_eq!(sample.is_some(), !matching.is_empty(), "{source}");
}

#[test]
fn anchors() {
    check_foreign(r"\A\d{3}\z", &["123"], &["A123z", "123\n", "\n123"]);
    check_foreign(r"(?m)\Aa\Z", &["a"], &["a\n", "b\na", "AaZ"]);
    check_foreign("^a+${1,2}", &["aaa"], &["ab"]);
}

#[test]
fn escapes() {
    check_foreign(r"^\x{1F600}\U0001F600[\x{41}-\x{43}]\a\e$", &["😀😀B\u{7}\u{1B}"], &["x"]);
    check_foreign(r"^\h\H\V$", &["\ta ", "\u{A0}\nb"], &["\naa", "   ", " a\n", "hHV"]);
    check_foreign(r"^a\Rb$", &["a\r\nb", "a\nb", "a\u{85}b"], &["a\n\nb", "aRb"]);
}

#[test]
fn quoted_text() {
    check_foreign(r"^\Q(a.[\\E+$", &[r"(a.[\", r"(a.[\\"], &[r"(ab[\", r"(a.[\(a.[\"]);
    check_foreign(r"^a\Q\E+\Q|$", &["aa|$"], &["a"]);
    check_foreign(r"^[\Q]a-c\E]+$", &["]a-c"], &["b", "Q"]);
    check_foreign(r"(?i)^\Qa\E$", &["A"], &["b"]);
}

#[test]
fn properties() {
    let cases = [
        ("L", "é", "1"),
        ("{Alnum}", "a", "é"),
        ("{Blank}", "\t", "\n"),
        ("{Cntrl}", "\u{7F}", "\u{85}"),
        ("{Digit}", "1", "٣"),
        ("{Graph}", "~", " "),
        ("{Print}", " ", "é"),
        ("{Punct}", "$", "¿"),
        ("{Space}", "\u{B}", "\u{A0}"),
        ("{XDigit}", "F", "g"),
        ("{Word}", "é", "-"),
        ("{Greek}", "λ", "l"),
        ("{^Greek}", "l", "λ"),
        ("{IsLatin}", "é", "λ"),
        ("{script=GREEK}", "λ", "l"),
        ("{IsLu}", "É", "é"),
        ("{IsAlphabetic}", "é", "1"),
        ("{IsDigit}", "٣", "a"),
        ("{lowercase letter}", "é", "É"),
        ("{L&}", "é", "中"),
        ("{javaLetterOrDigit}", "٣", "_"),
    ];
    for (name, member, other) in cases {
        check_foreign(&format!(r"^\p{name}$"), &[member], &[other]);
        check_foreign(&format!(r"^[\P{name}]$"), &[other], &[member]);
    }
    check_foreign(r"(?i)^\P{Alnum}$", &["-"], &["k", "S"]);
}

#[test]
fn posix_classes() {
    check_foreign("^[[:digit:]]+$", &["2024"], &["d]", "٣"]);
    check_foreign("^[_[:upper:][:space:]-]+$", &["_A -"], &["a", ":"]);
    check_foreign("^[^[:word:]][[:^alpha:]]$", &["-1"], &["_1", "-a"]);
    check_foreign("(?i)^[[:lower:]][[:^lower:]]$", &["A1"], &["ak", "aS"]);
}

#[test]
fn brackets_in_classes() {
    check_foreign(r"^\[[^]]*\]$", &["[ab]", "[]"], &["[a]]"]);
    check_foreign("^[]a[:digit:]]+$", &["]a1"], &["b"]);
    check_foreign("^[a-c[x-z]]$", &["b", "y"], &["b]", "["]);
    check_foreign("^[^a[b]]$", &["c"], &["a", "b"]);
    check_foreign(r"^[\p{Print}&&[^|:/]]+$", &["a b&"], &["a:", "é"]);
    check_foreign(r"^[[a-f]&&[c-z]&&[^d]]$", &["c", "e"], &["a", "d", "g", "&"]);
    check_foreign(r"^[^a-z&&\p{XDigit}]$", &["g", "1"], &["a"]);
    check_foreign("(?i)^[a-z&&[^K]]$", &["A"], &["k", "K"]);
    check(r"^\[[^[\]]*]$", &["[ab]"], &["[a[]", "[a"]);
    check(r"^[[a]\_[b]$", &["[_b", "a_b"], &["b"]);
}

#[test]
fn counts() {
    check_foreign("^a{,2}$", &["", "aa"], &["aaa", "a{,2}"]);
    check("^{,2}$", &["{,2}"], &[""]);
}

#[test]
fn inline_flags_last_to_the_end_of_their_group() {
    check_foreign("(?i)^ab$", &["AB"], &["ac"]);
    check_foreign("^(a(?i)b|c)d$", &["aBd", "Cd"], &["Abd", "cD"]);
    check_foreign("^(?!(?i)aws)[a-zA-Z]b$", &["Ab"], &["AB"]);
    check_foreign("(?is)^a.(?-i)b$", &["A\nb"], &["A\nB"]);
    check_foreign("(?m)^a$", &["b\na\nc"], &["ba", "ab"]);
    assert!(matches!(pattern("(?i)^ab$").engine(), Engine::Shortcut(_)));
}

#[test]
fn comments() {
    check_foreign("^a(?#one ( or more)+$", &["aa"], &["a "]);
    check_foreign("(?x) ^ a + # (or [more\n \\  [ ] \\# $", &["aa  #"], &["aa#"]);
    check_foreign("^(?x: a b ) c((?x) d) e$", &["ab cd e"], &["abcde"]);
}

#[test]
fn groups_are_counted_as_they_are_read() {
    check_foreign(r"^(?P<a>x|y)(?P=a)\1\k<a>$", &["xxxx"], &["xyxx", "xxyx", "xxxy"]);
    check_foreign(r"^\Q(\E(a)\2$", &["(a\u{2}"], &["(a"]);
    check_foreign("(?x)#[\n^(a)\\1$", &["aa"], &["a\u{1}"]);
}

#[test]
fn atomic_groups_give_nothing_back() {
    check_foreign("^(?>a|ab)c$", &["ac"], &["abc"]);
    check_foreign("^a++b?+c{1,2}+d*+$", &["aabccd", "ac"], &["accc"]);
    check_foreign("a*+a", &[], &["aaa"]);
    check_foreign(r"^(?:(?>a+)(b|c))+\1$", &["abaacc"], &["abacb"]);
    check_foreign(r"^(?:(?>(a))x|ab)\1$", &["axa", "ab"], &["aba"]);
    check_foreign("(?<=^(?>a+))b", &["aab"], &["cab"]);
    let text = format!("{}!", "a".repeat(5000));
    assert_eq!(pattern("^(?>a+)+$").is_match_within(&text, &mut Work::new(20_000)), Ok(false));
}

#[test]
fn unicode_mode_keeps_its_meaning() {
    check("^[a&&b]$", &["&", "a"], &["c"]);
    check(r"^[\d&&\p{L}]$", &["&", "1"], &["-"]);
    check("^[[:digit:]$", &["[", "d"], &["1"]);
    check("^[^][a]$", &["]a"], &["b"]);
    check(r"^\p{Alpha}\p{Lower}$", &["éé"], &["1a"]);
}

#[test]
fn javascript_keeps_its_meaning() {
    let readings = [
        (r"\Aa\z", "Aaz"),
        (r"\pL\p{Alnum}", "pLp{Alnum}"),
        ("[[:digit:]]", "d]"),
        ("a{,2}", "a{,2}"),
        (r"\Q.\E\h\G", "Q-EhG"),
    ];
    for (source, text) in readings {
        let pattern = Pattern::new(&format!("^{source}$"), Flags::JAVASCRIPT).unwrap();
        check(pattern.ecma_source(), &[text], &["a"]);
        check_pattern(pattern, &[text], &["a"]);
    }
    for source in ["(?i)a", "(?P<a>b)", "(?>a)", "a++", "(?#a)", "(?x:a)", "${2}"] {
        assert!(Pattern::new(source, Flags::JAVASCRIPT).is_err(), "{source}");
    }
}

#[test]
fn unclear_readings_are_warned_of() {
    let warnings = [
        (r"a\Z", r"write `$` or `\n?$` (at character 2)"),
        (r"\h", "hexadecimal digit in Ruby"),
        (r"\y", "matches the letter `y`"),
        (r"\p{Lettre}", "known Unicode property"),
        ("/^a$/", "slashes"),
        ("/[a-z]+/gi", "slashes"),
        ("[:digit:]", "write `[[:digit:]]`"),
        ("[a&&b]", "ampersand"),
        ("[a[b]]", "union"),
        ("[[a]b]", "the first `]` ends"),
        ("[^]*]", "member of the class"),
        ("(?x)[a b]", "not in Java"),
        (r"(?u)\w", "stay ASCII"),
        ("a{1-3}", "no count"),
        ("a${1,3}", "bounds no length"),
        ("(?P<q>')?a(?P=q)", "fails in Python"),
    ];
    for (source, expected) in warnings {
        let pattern = pattern(source);
        assert!(pattern.warning().is_some_and(|it| it.contains(expected)), "{source}");
    }
    let clear = [
        r"\A\_\pL\z",
        "/api/",
        "/a/[0-9]+/",
        "[[:digit:]]",
        "[a&&[b]]",
        "[^]]",
        "(?P<q>a|b)(?P=q)",
    ];
    for source in clear {
        assert_eq!(pattern(source).warning(), None, "{source}");
    }
}

#[test]
fn what_is_not_supported_is_refused_with_the_fix() {
    let errors = [
        (r"a\G", r"`\G` is not supported; write `^` (at character 2)"),
        (r"\p{InGreek}", "write a script or a range"),
        ("[[:digits:]]", "not a POSIX class"),
        ("[a-z-[b]]", "to subtract"),
        ("(?U)a", "flags must be among"),
        ("(?-)", "names no flag"),
        ("(?i)+", "nothing to repeat"),
        ("a+?+", "nothing to repeat"),
        ("(a)(?(1)b)", "conditional"),
        ("(a(?R))", "recursion"),
        ("(?#a", "never closed"),
        ("(?P=a)", "no earlier group"),
        (&format!("{}a{}", "[".repeat(100_000), "]".repeat(100_000)), "the limit of 256"),
        (&r"\pL".repeat(10_000), "character ranges"),
    ];
    for (source, expected) in errors {
        let error = Pattern::new(source, Flags::default()).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn only_what_javascript_would_misread_is_rewritten() {
    let forms = [
        (r"^[\w-.]\_$", r"^[\w-.]\_$"),
        (r"\A[[:digit:]]{,2}\z", r"^\d{0,2}$"),
        (r"(?i)^(?P<unit>mb|gb)$", "^([Mm][Bb]|[Gg][Bb])$"),
        (r"\p{L}\_", r"[\p{L}]_"),
        (r"[\pL\pN_]", r"[\p{L}\p{N}_]"),
    ];
    for (source, expected) in forms {
        assert_eq!(pattern(source).ecma_source(), expected);
    }
}

#[test]
fn any_mix_of_syntax_means_the_same_once_rewritten() {
    let pieces = r"a a b é [ [ ] ] [^ [:alpha:] && - ( ( ) ) (?> (?<= (?i) (?m) (?x) (?P<n> (?P=n) (?# # | + * ? {,2} ^ $ \ \1 \Q \E \p \A \z";
    let (pieces, rng) = (Vec::from_iter(pieces.split(' ')), &mut Rng::with_seed(15));
    for _ in 0..10_000 {
        let source: String = (0..rng.u8(1..9)).map(|_| *rng.choice(&pieces).unwrap()).collect();
        let Ok(original) = Pattern::new(&source, Flags::default()) else { continue };
        let rewritten = Pattern::new(original.ecma_source(), Flags::JAVASCRIPT).expect(&source);
        for _ in 0..8 {
            let letters = ['a', 'a', 'A', 'b', 'é', '[', ']', '&', '\n'];
            let text: String = (0..rng.u8(..5)).filter_map(|_| rng.choice(letters)).collect();
            assert_eq!(original.is_match(&text), rewritten.is_match(&text), "{source} on {text:?}");
        }
    }
}
