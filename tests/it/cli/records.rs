//! Inputs, and the `--valid` and `--rejects` outputs.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;
use std::sync::mpsc;
use std::time::Duration;

use super::{BAD, Folder, GOOD, gzip, zstd};

/// The two outputs for `arguments`.
#[track_caller]
fn sorted(folder: &Folder, arguments: &str) -> [String; 2] {
    folder.validate(&format!("--valid ok --rejects no {arguments}")).exits(1);
    [folder.read("ok"), folder.read("no")]
}

#[test]
fn records_keep_their_bytes_and_order_on_any_number_of_threads() {
    let line = |n: usize| match n % 997 {
        0 => format!("{{\"n\": \"{n}\"}}\n"),
        1 => format!("{{\"n\": {n}\n"),
        _ => format!(" {{ \"n\" : {n}.0, \"pad\": \"é\\u00e9{:60}\" }} \n", ""),
    };
    let lines = |keep: fn(&usize) -> bool| (0..30_000).filter(keep).map(line).collect::<String>();
    let folder = Folder::new().with("a.jsonl", lines(|_| true));
    let expected = [lines(|n| n % 997 > 1), lines(|n| n % 997 <= 1)];
    for jobs in [1, 3] {
        assert!(sorted(&folder, &format!("--jobs {jobs} a.jsonl")) == expected, "{jobs} jobs");
    }
}

#[test]
fn line_ends_are_kept_and_a_missing_one_is_added() {
    let folder = Folder::new()
        .with("a.jsonl", "\u{feff}{\"n\":1}\r\n\r\n{}\r\n{\"n\":2}")
        .with("b.jsonl", "{\"n\":3}\n[");
    assert_eq!(
        sorted(&folder, "a.jsonl b.jsonl"),
        ["{\"n\":1}\r\n{\"n\":2}\n{\"n\":3}\n", "{}\r\n[\n"]
    );
}

#[test]
fn crlf_is_kept_in_a_sequence() {
    let folder = Folder::new().with("a.json", "{\"n\":1}\r\n{}\r\n{\"n\":\r\n{\"n\":2}\r\n");
    for source in ["a.json", "< a.json"] {
        assert_eq!(sorted(&folder, source), ["{\"n\":1}\r\n{\"n\":2}\r\n", "{}\r\n{\"n\":\r\n"]);
    }
}

#[test]
fn a_fault_of_the_whole_file_is_told_once() {
    for (record, cause) in [(&b"\"caf\xE9\"\n"[..], "code page"), (b"{\n \"n\": 1\n}\n", "pretty")]
    {
        let folder = Folder::new().with("a.jsonl", record.repeat(4));
        let outcome = folder.validate("a.jsonl a.jsonl").exits(1).says("8 malformed");
        assert_eq!(outcome.prints("only counted").stdout.matches(cause).count(), 2);
        assert_eq!(folder.validate("-o jsonl a.jsonl").json_lines().len(), 4);
    }
}

#[test]
fn elements_of_an_array_become_a_sequence() {
    let folder = Folder::new().with("a.json", "[{\"n\": 1}, 7,\n {\n\"n\": 2}]");
    assert_eq!(sorted(&folder, "--input array a.json"), ["{\"n\": 1}\n{\n\"n\": 2}\n", "7\n"]);
    folder.validate("ok").exits(0).says("2 records: 2 valid");
    folder.validate("a.json").exits(1).prints("--input array");
}

#[test]
#[cfg(feature = "yaml")]
fn yaml_documents_stay_apart() {
    let folder = Folder::new()
        .with("a.yaml", "n: 1 # one\n---\nn: x\n---\nn: 2")
        .with("b.yml", "# no marker\nn: 3\n")
        .with("c.YAML", "%YAML 1.2\n---\nn: 4\n");
    let valid = "n: 1 # one\n---\nn: 2\n---\n# no marker\nn: 3\n...\n%YAML 1.2\n---\nn: 4\n";
    assert_eq!(sorted(&folder, "a.yaml b.yml c.YAML"), [valid, "---\nn: x\n"]);
    folder.validate("--input yaml ok").exits(0).says("4 records: 4 valid");
}

#[test]
#[cfg(feature = "yaml")]
fn yaml_outputs_read_back_as_the_same_records() {
    for (first, second, between) in [
        ("n: 1", "\u{FEFF}n: 2", "\n...\n"),
        ("n: 1", "\u{FEFF}# a\nn: 2", "\n...\n"),
        ("n: 1", "\u{FEFF}%YAML 1.2\n---\nn: 2", "\n...\n"),
        ("n: 1", "\u{FEFF}---\nn: 2", "\n"),
        ("n: 1", "# a\r%YAML 1.2\r---\rn: 2", "\n...\n"),
        ("n: 1\r...", "n: 2", "\n"),
        ("n: 1\na: |\n  b", "  # c\n---\nn: 2", "\n...\n"),
    ] {
        let folder =
            Folder::new().with("a.yaml", first).with("b.yaml", format!("n: x\n...\n{second}"));
        let expected = format!("{first}{between}{second}\n");
        assert_eq!(sorted(&folder, "a.yaml b.yaml")[0], expected);
        folder.validate("--input yaml ok").exits(0).says("2 records: 2 valid");
    }
    let folder = Folder::new().with("a.yaml", "%A").with("b.yaml", "---\nn: x");
    assert_eq!(sorted(&folder, "a.yaml b.yaml")[1], "%A\n...\n---\nn: x\n");
}

#[test]
fn an_oversized_record_reaches_the_rejects_whole() {
    let large = format!("{{\"n\":1,\"pad\":\"{}\"}}\n", "x".repeat(3 << 20));
    let folder = Folder::new().with("a.jsonl", [GOOD, &large, GOOD].concat());
    assert!(sorted(&folder, "--max-record-bytes 1kB a.jsonl") == [GOOD.repeat(2), large.clone()]);
    assert!(sorted(&folder, "--max-record-bytes 1kB --fail-fast a.jsonl") == [GOOD.into(), large]);
}

#[test]
fn fail_fast_stops_at_the_first_reject() {
    let folder = Folder::new().with("a.jsonl", [GOOD, BAD, GOOD, BAD].concat());
    assert_eq!(sorted(&folder, "--fail-fast a.jsonl a.jsonl"), [GOOD, BAD]);
    folder.validate("--fail-fast a.jsonl").says("2 records: 1 valid, 1 invalid; stopped");
}

#[test]
fn old_content_of_an_output_is_replaced() {
    let folder = Folder::new().with("a.jsonl", BAD).with("ok", "old").with("no", BAD.repeat(9));
    assert_eq!(sorted(&folder, "a.jsonl"), ["", BAD]);
}

#[test]
fn records_on_standard_output_move_the_report_aside() {
    let folder = Folder::new().with("a.jsonl", [GOOD, BAD].concat());
    for name in ["-", "/dev/stdout"] {
        let outcome = folder.validate(&format!("--valid {name} a.jsonl")).exits(1);
        assert_eq!(outcome.says("a.jsonl:2:6: error").stdout, GOOD);
    }
    folder.validate("--valid - --rejects /dev/stdout a.jsonl").exits(2).says("cannot both");
}

#[test]
fn archives_are_known_by_their_bytes_and_may_have_several_members() {
    for pack in [gzip, zstd] {
        let folder =
            Folder::new().with("data", [pack(GOOD), pack(BAD), pack(""), pack(GOOD)].concat());
        for source in ["data", "< data"] {
            assert_eq!(sorted(&folder, source), [&GOOD.repeat(2), BAD]);
        }
    }
    Folder::new().with("plain.jsonl.gz", GOOD).validate("plain.jsonl.gz").exits(0);
    Folder::new().with("a.xz", b"\xfd7zXZ\0\0").validate("a.xz").exits(2).says("packed with xz");
    let workbook = Folder::new().with("a", b"PK\x03\x04\x14\0[Content_Types].xml");
    workbook.validate("a").exits(2).says("Excel workbook");
}

#[test]
fn zeros_may_end_a_gzip_file() {
    for zeros in [1, 512, 200_000] {
        let padded = [gzip(GOOD), gzip(GOOD), vec![0; zeros]].concat();
        let folder = Folder::new().with("more", [&padded[..], &gzip(BAD)].concat());
        folder.validate("more").exits(2).says("more follows the zeros");
        folder.with("a", padded).validate("a").exits(0).says("2 records: 2 valid");
    }
}

#[test]
fn zstd_may_start_with_any_skippable_frame() {
    for first in 0x50..=0x5f {
        let packed = [&[first, 0x2a, 0x4d, 0x18, 1, 0, 0, 0, 7][..], &zstd(GOOD)].concat();
        Folder::new().with("a", packed).validate("a").exits(0).says("1 record: 1 valid");
    }
}

#[test]
fn bzip2_is_named_at_any_level() {
    for start in [&b"BZh11AY&SY"[..], b"BZh51AY&SY", b"BZh91AY&SY", b"BZh9\x17rE8P\x90"] {
        Folder::new().with("a", start).validate("a").exits(2).says("packed with bzip2");
    }
    Folder::new().with("a", "BZh01AY&SY").validate("a").exits(1).says("1 malformed");
}

#[test]
fn the_name_or_the_flag_picks_the_framing() {
    let text = ["{\"n\":\n", GOOD].concat();
    let folder = Folder::new().with("A.NDJSON.gz", gzip(&text)).with("a.txt", text);
    folder.validate("A.NDJSON.gz").exits(1).says("2 records: 1 valid, 1 malformed");
    folder.validate("--input jsonl a.txt").exits(1).says("2 records: 1 valid, 1 malformed");
    folder.write("two.json", GOOD.repeat(2));
    folder.validate("two.json").exits(0).says("2 records: 2 valid");
    folder.validate("--input json two.json").exits(1).says("1 malformed");
}

#[test]
fn an_input_without_records_says_so() {
    let folder = Folder::new().with("a.jsonl", "").with("a.json", "").with("b.json", "[]");
    folder.validate("a.jsonl").exits(0).says("a.jsonl: warning: no records: the file is empty");
    folder.validate("a.json").exits(1).says("1 malformed");
    folder.validate("--input array b.json").exits(0).says("the array is empty");
}

#[test]
fn a_slow_pipe_gets_each_answer_before_it_sends_more() {
    for pack in [|text: &str| text.as_bytes().to_vec(), gzip, zstd] {
        for jobs in [1, 2] {
            let folder = Folder::new();
            let mut shell =
                folder.shell(&format!("tapeline validate -s s.json -q -o jsonl -j {jobs}"));
            let mut child = shell.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
            let (mut input, output) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
            let (sender, answers) = mpsc::channel();
            std::thread::spawn(move || {
                BufReader::new(output).lines().try_for_each(|line| sender.send(line.unwrap()))
            });
            for number in 1..=3 {
                input.write_all(&pack("7\n")).unwrap();
                let answer = answers.recv_timeout(Duration::from_secs(60)).expect("an answer");
                assert!(answer.contains(&format!("\"record\":{number},")), "{answer}");
            }
            drop(input);
            assert_eq!(child.wait().unwrap().code(), Some(1));
        }
    }
}
