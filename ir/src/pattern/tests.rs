use fastrand::Rng;

use super::*;

mod dialects;

fn pattern(source: &str) -> Pattern {
    Pattern::new(source, Flags::default()).unwrap_or_else(|error| panic!("/{source}/: {error}"))
}

/// The pattern as it is normally run, without shortcuts, and on the backtracker.
fn on_every_engine(pattern: Pattern) -> [Pattern; 3] {
    let (general, backtracking) = (pattern.without_shortcuts(), pattern.without_shortcuts());
    backtracking.engine.get_or_init(|| Engine::Backtracker(Backtracker::new(&pattern.ast)));
    [pattern, general, backtracking]
}

#[track_caller]
fn check(source: &str, matching: &[&str], others: &[&str]) {
    check_pattern(pattern(source), matching, others);
}

#[track_caller]
fn check_pattern(pattern: Pattern, matching: &[&str], others: &[&str]) {
    for (engine, pattern) in on_every_engine(pattern).iter().enumerate() {
        for (texts, expected) in [(matching, true), (others, false)] {
            for text in texts {
                assert_eq!(pattern.is_match(text), Ok(expected), "{pattern} #{engine} on {text:?}");
            }
        }
    }
}

#[test]
fn classes_are_those_of_ecma() {
    check(r"^\d\w$", &["1_", "0a"], &["٣a", "1é"]);
    check(r"^\s$", &["\u{FEFF}", "\u{A0}", "\u{B}", "\u{2028}"], &["\u{85}", "\u{200B}"]);
    check("^.$", &["😀", "\u{85}"], &["\n", "\r", "\u{2028}", "\u{2029}", ""]);
    check("^[^]$", &["\n", "é"], &["", "ab"]);
    check("[]", &[], &["", "a"]);
    check(r"^[\b\-[]+$", &["\u{8}-["], &["b"]);
    check(r"^[^\0-\uD7FF\uE000-\u{10FFFF}]$", &[], &["\u{D7FF}", "\u{E000}"]);
}

#[test]
fn assertions() {
    check("^a$", &["a"], &["a\n", "\na"]);
    check("(?m:^a$)", &["b\ra\u{2028}b", "a"], &["ba", "a\u{85}"]);
    check("(?m:\r$^\n)", &["\r\n"], &[]);
    check(r"\ba\b", &["éaé", "a"], &["_a", "ab"]);
    check(r"\B", &["", "é", "ab"], &["aéa"]);
    check("$^", &[""], &["a"]);
}

#[test]
fn escapes() {
    check(r"^\cJ\cj\x41\u0042\u{1F600}\0\/$", &["\n\nAB😀\0/"], &[]);
    check(r"^[\uD83D\uDE00-\uD83D\uDE02]{2}$", &["😀😂"], &["😀"]);
    check(r"\uD83D", &[], &["😀"]);
    check(r"^\p{Lu}\P{L}\p{sc=Greek}\p{digit}\p{space}\p{Assigned}$", &["É1λ٣ a"], &["é1λ٣ a"]);
    check(r"^\p{scx=Hira}\p{Emoji}$", &["ー😀"], &["a😀"]);
}

#[test]
fn legacy_syntax_is_read_but_is_not_well_formed() {
    let readings = [
        (r"\_\&\-\ ", "_&- "),
        ("a{", "a{"),
        ("a{,}]}", "a{,}]}"),
        (r"[\w-.]{3}", "a-."),
        (r"\101\08\477\8", "A\08'78"),
        (r"(a)\2", "a\u{2}"),
        (r"\c1[\c1]", "\\c1\u{11}"),
        (r"\xZ\u12\k<a>", "xZu12k<a>"),
        (r"\p{Lettre}", "p{Lettre}"),
        (r"\p{sc=Hans}\P{scx=Jpan}", "p{sc=Hans}P{scx=Jpan}"),
        ("(?=b)*a", "a"),
    ];
    for (source, text) in readings {
        check(&format!("^{source}$"), &[text], &[""]);
        assert!(!is_well_formed(source), "{source}");
    }
}

#[test]
fn ignoring_case() {
    check("^(?i:ké[^s])x$", &["KÉtx", "\u{212A}étx"], &["kéſx", "kéSx", "kétX"]);
    check(r"^(?i:\W)$", &["-"], &["s", "ſ", "K"]);
    check(r"(?i:a\b)", &["aé"], &["aſ"]);
    check("^(?i:ß|i)$", &["ẞ", "I"], &["ss", "İ", "ı"]);
    check("^(?is:a(?-i:b).)$", &["Ab\n"], &["AB\n"]);
}

#[test]
fn flags_apply_to_the_whole_pattern() {
    let flags = Flags { ignore_case: true, multiline: true, dot_all: true, ..Flags::default() };
    let pattern = Pattern::new("^a.b$", flags).unwrap();
    assert_eq!(pattern.is_match("x\nA\nB\ny"), Ok(true));
    assert_eq!(pattern.to_string(), "/^a.b$/ims");
}

#[test]
fn lookaround() {
    check(r"^(?=.*\d)(?!tmp)\w+$", &["a1"], &["ab", "tmp1"]);
    check(r"(?<=^é+)b(?<!éb.)", &["ééb"], &["aéb", "b"]);
    check(r"^(?=(a+))a*b\1$", &["aabaa"], &["aaba"]);
    check(r"^(?!(a)b)a\1c$", &["ac"], &["aac"]);
    check(r"(?<=\1(a))b", &["aab"], &["ab"]);
}

#[test]
fn backreferences() {
    check(r"^(a)?\1b$", &["b", "aab"], &["ab"]);
    check(r"^\1(a\1)$", &["a"], &["aa"]);
    check(r"^(?:(a)|b)+\1$", &["ab", "baa"], &["aba"]);
    check(r"^(?:(a?))*\1$", &["aa", ""], &["a"]);
    check(r"^(?:(?<q>')|(?<q>`))a\k<\u0071>$", &["'a'", "`a`"], &["'a`", "`a"]);
    check(r"^(é)(?i:\1)$", &["éÉ"], &["ée"]);
}

#[test]
fn errors_name_the_cause_and_the_place() {
    let errors = [
        ("é(a", "`(` is never closed (at character 2)"),
        ("a)", "`)` closes no group (at character 2)"),
        ("a[b-", "`[` is never closed (at character 2)"),
        ("a**", "`*` has nothing to repeat (at character 3)"),
        ("^{2}", "`{` has nothing to repeat (at character 2)"),
        ("a{3,1}", "the counts in `{3,1}` are out of order (at character 2)"),
        ("[z-a]", "the range `z-a` is out of order (at character 2)"),
        ("a\\", "`\\` has nothing to escape (at character 2)"),
        ("(?<=a)+", "a lookbehind cannot be repeated (at character 7)"),
        ("(?<1>a)", "a group name must be an identifier followed by `>` (at character 4)"),
        ("(?:(?<a>)|b)(?<a>)", "an earlier group has the same name (at character 13)"),
        (r"(?<a>)\k<b>", "`\\k` refers to a name that no group has (at character 7)"),
        ("(?i-i:a)", "the flag `i` is repeated (at character 1)"),
    ];
    for (source, expected) in errors {
        assert_eq!(Pattern::new(source, Flags::default()).unwrap_err().to_string(), expected);
        assert!(!is_well_formed(source), "{source}");
    }
}

#[test]
fn oversized_patterns_are_refused() {
    for source in ["(".repeat(100_000), "a".repeat(2 << 20), r"\p{L}".repeat(10_000)] {
        let error = Pattern::new(&source, Flags::default()).unwrap_err().to_string();
        assert!(error.contains("the limit of"), "{error}");
    }
}

#[test]
fn the_deepest_pattern_runs_on_a_small_stack() {
    let source = format!("^{}c{}$", "(a|b".repeat(256), ")+".repeat(256));
    let run = move || {
        check(&source, &["a", "bba"], &["c"]);
        assert!(
            pattern(&source)
                .sample(&mut Rng::with_seed(0), 0..=50, &mut Work::new(1 << 25))
                .is_some()
        );
    };
    std::thread::Builder::new().stack_size(512 << 10).spawn(run).unwrap().join().unwrap();
}

#[test]
fn large_counts() {
    let (most, too_many) = ("é".repeat(65_535), "é".repeat(65_536));
    check("^.{1,65535}$", &[&most], &[&too_many, ""]);
    check(r"^\p{L}{1,1000}\p{Ll}$", &[&most[..2002]], &[&most[..2004]]);
    check("^(?:(?:a|bc){1,9999}-){1,9999}$", &["abc-a-"], &["abc"]);
    check("a{99999999999999999999999}|b{2,99999999999}", &["bb"], &["aab"]);
}

#[test]
fn slow_searches_run_out_of_work_and_leave_the_cache_usable() {
    let text = format!("{}!", "a".repeat(2000));
    for (source, matching) in [(r"^(a+)+\1$", "aa"), ("a.{1,2000}b", "aab")] {
        let (pattern, mut cache) = (pattern(source), Cache::default());
        assert_eq!(pattern.test(&text, &mut cache, &mut Work::new(100_000)), Err(OutOfWork.into()));
        assert_eq!(pattern.test(matching, &mut cache, &mut Work::new(100_000)), Ok(true));
    }
    let linear = pattern("^(a+)+$").test(&text, &mut Cache::default(), &mut Work::new(2000));
    assert_eq!(linear, Ok(false));
}

fn random_text(letters: &str, length: usize) -> String {
    let (mut rng, letters) = (Rng::with_seed(7), Vec::from_iter(letters.chars()));
    (0..length).filter_map(|_| rng.choice(&letters)).collect()
}

/// Whether the DFA can search all of `texts` within `steps`, starting with `cache`.
fn affords(pattern: &Pattern, cache: &mut Cache, texts: &[impl AsRef<str>], steps: u64) -> bool {
    assert!(matches!(pattern.engine(), Engine::Dfa(_)));
    let work = &mut Work::new(steps);
    texts.iter().all(|text| pattern.test(text.as_ref(), cache, work).is_ok())
}

#[test]
fn a_choice_wider_than_the_cache_runs() {
    let pattern = pattern(&format!("^a(?:{})b+c", "|".repeat(600_000)));
    assert_eq!(pattern.is_match("abc"), Ok(true));
    assert!(matches!(pattern.engine(), Engine::Dfa(_)));
}

#[test]
fn searches_stay_right_when_the_cache_is_cleared() {
    let (pattern, cache) = (pattern("^[ab]*a[ab]{40}$"), &mut Cache::default());
    for text in random_text("ab", 100_000).as_bytes().chunks(50) {
        let found = pattern.test(str::from_utf8(text).unwrap(), cache, &mut Work::new(100_000));
        assert_eq!(found, Ok(text[9] == b'a'));
    }
}

#[test]
fn what_a_transition_visits_and_drops_is_work() {
    let texts = [random_text("ab", 500)];
    let wide = "[xy]z|".repeat(2000);
    let tails = [
        format!(r"|\B(?:{wide}z)"),
        format!("|$(?:{wide}z)"),
        format!("|b(?:{})z", "|".repeat(2000)),
    ];
    let is_cheap = |tail: &str| {
        affords(&pattern(&format!("a[ab]{{20}}c{tail}")), &mut Cache::default(), &texts, 200_000)
    };
    assert!(is_cheap(""));
    assert!(!tails.iter().any(|tail| is_cheap(tail)));
}

#[test]
fn transitions_between_known_states_are_work() {
    let pattern = pattern(&format!("^[a-z](?:{}acegikmoqsuwy)", "[01]2|".repeat(2000)));
    let cache = &mut Cache::default();
    assert!(affords(&pattern, cache, &["a"], 100_000));
    assert!(affords(&pattern, cache, &["a"], 0));
    assert!(!affords(&pattern, cache, &["c"], 1000));
    assert!(!affords(&pattern, cache, &["a!"], 1000));
}

#[test]
fn many_small_assertions_are_cheap() {
    let pattern = pattern(r"^(?:\b\w+\b\s*){1,1000}$");
    assert!(affords(&pattern, &mut Cache::default(), &["word ".repeat(1000)], 1_000_000));
}

#[test]
fn classes_of_many_ranges_compile_in_linear_time() {
    let all: String = ('\u{10000}'..).take(20_000).collect();
    let class = format!("[{}]", String::from_iter(all.chars().step_by(2)));
    let merged = pattern(&format!("^(?:{class}{})+$|{all}", "|[ab]|[cd]".repeat(20_000)));
    assert_eq!(merged.is_match("\u{10002}"), Ok(true));
    let copied = pattern(&format!("^{class}{{2000}}$|{all}"));
    assert!(matches!(copied.engine(), Engine::Backtracker(_)));
}

#[test]
fn each_pattern_gets_the_cheapest_engine() {
    let simple =
        ["^x-", r"\.js$", "key", "^(on|off)$", ".+", "^.*$", r"^\d{4}-[a-z]+\.\w*$", "^a.+"];
    for source in simple {
        assert!(matches!(pattern(source).engine(), Engine::Shortcut(_)), "{source}");
        assert!(matches!(pattern(source).without_shortcuts().engine(), Engine::Dfa(_)), "{source}");
    }
    for source in [r"^\w+\d$", "^(ab)+$", r"^\p{L}{1,1000}\p{Ll}$"] {
        assert!(matches!(pattern(source).engine(), Engine::Dfa(_)), "{source}");
    }
}

#[test]
fn patterns_that_match_everything() {
    for source in ["", ".*", "^", "(.*)", "^.*", "a*$", r"^[\s\S]*$", "a|"] {
        assert!(pattern(source).matches_everything(), "{source}");
    }
    for source in ["^.*$", ".+", "^$", "^[^]+$", r"\b"] {
        assert!(!pattern(source).matches_everything(), "{source}");
    }
}

#[test]
fn escaped_text_matches_only_itself() {
    let text = r"^a.b*(c)[d]{1}|\e+?$/-é";
    assert!(is_well_formed(&escape(text)));
    check(&format!("^{}$", escape(text)), &[text], &[&text.replace('.', "x")]);
}

#[test]
fn samples_match_and_vary() {
    let cases = [
        (r"^[A-Z]{3}-\d+$", 8..=9),
        (r"^\p{Script=Han}+(\.[a-z]{2,5})*$", 0..=usize::MAX),
        ("^x-", 10..=10),
        (r"\.js$", 300..=400),
        (r"^(?=.*[A-Z])(?=.*\d)(?=.*[!#])\S{8,}$", 0..=20),
        (r"^(?!a)(\w+)=\1$", 5..=9),
        (r"(?<=\$)\d+(?=%)", 0..=20),
    ];
    let rng = &mut Rng::with_seed(1);
    for (source, length) in cases {
        let pattern = pattern(source);
        let samples: std::collections::BTreeSet<_> = (0..20)
            .map(|_| pattern.sample(rng, length.clone(), &mut Work::new(1 << 25)).expect(source))
            .collect();
        assert!(samples.len() > 10, "{source}: {samples:?}");
        for sample in samples {
            assert!(length.contains(&sample.chars().count()), "{source}: {sample}");
            assert_eq!(pattern.is_match(&sample), Ok(true), "{source}: {sample}");
        }
    }
    for impossible in ["^a{3}$", "[]", "a{999999999}"] {
        assert_eq!(pattern(impossible).sample(rng, 4..=usize::MAX, &mut Work::new(1 << 25)), None);
    }
}

fn random_pattern(rng: &mut Rng, depth: u32) -> String {
    const ATOMS: &[&str] = &[
        "a", "a", "b", "-", "é", "😀", ".", "[ab]", "[^a]", r"\w", r"\s", r"\p{L}", "[à-ü]", "[^]",
    ];
    const COUNTS: &[&str] =
        &["", "", "", "", "", "*", "+", "?", "{2}", "{0,2}", "{2,}", "*?", "{0}"];
    let term = |rng: &mut Rng| match rng.u8(..16) {
        0 => rng.choice(["^", "$", r"\b", r"\B"]).unwrap().to_owned(),
        1 => "|".to_owned(),
        2..=4 if depth > 0 => {
            let open = rng.choice(["(", "(?:", "(?i:"]).unwrap();
            format!("{open}{}){}", random_pattern(rng, depth - 1), rng.choice(COUNTS).unwrap())
        }
        _ => format!("{}{}", rng.choice(ATOMS).unwrap(), rng.choice(COUNTS).unwrap()),
    };
    (0..rng.u8(..5)).map(|_| term(rng)).collect()
}

#[test]
fn the_engines_agree() {
    let rng = &mut Rng::with_seed(262);
    let letters = ['a', 'a', 'a', 'b', 'A', '-', 'é', 'É', '😀', '\n'];
    for _ in 0..1500 {
        let (start, end) = (rng.choice(["^", "^", ""]).unwrap(), rng.choice(["$", ""]).unwrap());
        let engines = on_every_engine(pattern(&format!("{start}{}{end}", random_pattern(rng, 2))));
        for _ in 0..20 {
            let text: String = (0..rng.u8(..7)).filter_map(|_| rng.choice(letters)).collect();
            let verdicts = engines.each_ref().map(|pattern| pattern.is_match(&text));
            assert_eq!(verdicts, [verdicts[2]; 3], "{} on {text:?}", engines[0]);
        }
    }
}

#[test]
fn runs_agree_with_the_automaton_at_each_length() {
    let rng = &mut Rng::with_seed(1);
    for source in ["^[^-]+$", "^a{2,40}-?b*$", "^[a\\0é]*-", "^.{3}[ab]{0,60}$", "^a*b?[^ab]"] {
        let (quick, general) = (pattern(source), pattern(source).without_shortcuts());
        assert!(format!("{quick:#}").ends_with("by scan"), "{source}");
        for length in (0..140).cycle().take(2800) {
            let mut text = vec!['a'; length];
            text[rng.usize(..=length)..].fill('b');
            for _ in 0..rng.u8(..3) {
                let other = rng.choice(['-', '-', 'b', '\0', '\n', 'é']).unwrap();
                text.insert(rng.usize(..=text.len()), other);
            }
            let text = String::from_iter(text);
            assert_eq!(quick.is_match(&text), general.is_match(&text), "{source} on {text:?}");
        }
    }
}
