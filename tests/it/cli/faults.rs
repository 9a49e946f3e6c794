//! Files that cannot be read or written, or must not be.

use super::{BAD, Folder, GOOD, SCHEMA, gzip, zstd};

#[test]
fn an_output_that_is_in_use_is_refused_before_anything_is_written() {
    let root = r#"{"$ref": "parts/n.json"}"#;
    let folder = Folder::empty()
        .with("s.json", root)
        .with("parts/n.json", SCHEMA)
        .with("extra.json", "{}")
        .with("a.jsonl", BAD)
        .with("old", "kept");
    folder
        .run("ln -s a.jsonl soft && ln a.jsonl hard && ln -s new dangling && ln -s . here")
        .exits(0);
    for arguments in [
        "--valid a.jsonl a.jsonl",
        "--valid new --rejects ./parts/../a.jsonl a.jsonl",
        "--valid old --rejects soft a.jsonl",
        "--valid hard soft",
        "--valid a.jsonl < a.jsonl",
        "--valid s.json a.jsonl",
        "--valid parts/n.json a.jsonl",
        "--resource extra.json --valid extra.json a.jsonl",
        "--valid old --rejects here/old a.jsonl",
        "--valid new --rejects here/new a.jsonl",
        "--valid dangling --rejects new a.jsonl",
        "--valid new a.jsonl new",
        "a.jsonl >> a.jsonl",
        "--rejects - a.jsonl >> hard",
    ] {
        folder.validate(arguments).exits(2).says("is the same file as");
        let contents = ["s.json", "parts/n.json", "extra.json", "a.jsonl", "old"]
            .map(|name| folder.read(name));
        assert_eq!(contents, [root, SCHEMA, "{}", BAD, "kept"], "{arguments}");
        assert!(!folder.path("new").exists(), "{arguments}");
    }
    folder.validate("--valid /dev/null --rejects /dev/null a.jsonl > /dev/null").exits(1);
}

#[test]
fn a_run_that_cannot_start_empties_no_output() {
    let folder = Folder::new().with("a.jsonl", GOOD).with("old", "kept");
    folder.validate("--valid old typo.jsonl").exits(2).says("cannot read typo.jsonl");
    folder.validate("--valid old --rejects no/such a.jsonl").exits(2).says("cannot write no/such");
    folder
        .run("tapeline validate --schema typo.json --valid old a.jsonl")
        .exits(2)
        .says("typo.json");
    assert_eq!(folder.read("old"), "kept");
}

#[test]
fn an_unreadable_input_fails_the_run_but_the_others_are_checked() {
    let folder = Folder::new().with("a.jsonl", BAD).with("b.json", "BZh91AY&SY");
    let outcome = folder.validate("missing b.json a.jsonl").exits(2).prints("a.jsonl:1:6");
    outcome.says("cannot read missing: No such file").says("cannot read b.json");
    folder.validate("--quiet missing").exits(2).says("cannot read missing");
    folder.validate("- - < a.jsonl").exits(2).says("only once");
}

#[test]
fn an_archive_cut_off_at_any_offset_fails() {
    for (packed, signature) in [(gzip(&GOOD.repeat(9)), 2), (zstd(&GOOD.repeat(9)), 4)] {
        for length in signature..packed.len() {
            let folder = Folder::new().with("a.jsonl", &packed[..length]);
            folder.validate("a.jsonl").exits(2).says("cannot read a.jsonl").says("data is cut off");
        }
    }
}

#[test]
fn packed_outputs_are_whole_however_the_run_ends() {
    let folder = Folder::new().with("a.jsonl", [GOOD, BAD, GOOD].concat());
    folder.write("cut.jsonl", &gzip(GOOD)[..5]);
    for (arguments, code, valid, rejects) in [
        ("a.jsonl", 1, GOOD.repeat(2), BAD),
        ("a.jsonl --fail-fast", 1, GOOD.into(), BAD),
        ("a.jsonl cut.jsonl", 2, GOOD.repeat(2), BAD),
        ("cut.jsonl", 2, String::new(), ""),
        #[cfg(target_os = "linux")]
        ("a.jsonl --fail-fast > /dev/full", 2, GOOD.into(), BAD),
    ] {
        folder.validate(&format!("--valid v.GZ --rejects r.zst {arguments}")).exits(code);
        let open = |name| std::fs::File::open(folder.path(name)).unwrap();
        let unpacked = std::io::read_to_string(flate2::read::GzDecoder::new(open("v.GZ")));
        assert_eq!(unpacked.unwrap(), valid, "{arguments}");
        assert_eq!(zstd::decode_all(open("r.zst")).unwrap(), rejects.as_bytes(), "{arguments}");
    }
    for name in ["out.gz", "out.zst"] {
        with_room(&folder, 0, &format!("a.jsonl --valid {name}")).exits(2).says("File too large");
    }
}

#[test]
fn an_archive_with_a_wrong_checksum_fails() {
    let mut packed = gzip(GOOD);
    let checksum = packed.len() - 8;
    packed[checksum] ^= 1;
    Folder::new().with("a.gz", packed).validate("a.gz").exits(2).says("cannot be unpacked");
}

#[test]
fn text_after_an_archive_is_not_passed_over() {
    for packed in [gzip(GOOD), zstd(GOOD)] {
        let folder = Folder::new().with("a", [&packed, GOOD.repeat(3).as_bytes()].concat());
        folder.validate("--valid ok a").exits(2).says("cannot be unpacked");
    }
}

#[test]
fn a_zstd_frame_cannot_claim_any_memory() {
    let window_of_2_gib = b"\x28\xb5\x2f\xfd\x00\xa8\x09\x00\x001";
    let folder = Folder::new().with("a", window_of_2_gib);
    folder.validate("a").exits(2).says("window limit of 128 MiB");
}

/// Validates with files limited to `blocks` of 512 bytes, as if the disk filled up there.
fn with_room(folder: &Folder, blocks: usize, arguments: &str) -> super::Outcome {
    folder
        .run(&format!("trap '' XFSZ; ulimit -f {blocks}; tapeline validate -s s.json {arguments}"))
}

#[test]
fn a_write_that_fails_at_any_byte_is_reported() {
    let records = GOOD.repeat(3);
    let folder = Folder::new().with("a.jsonl", &records);
    for room in 0..=records.len() {
        folder.write("out", " ".repeat(512 - room));
        let outcome = with_room(&folder, 1, "--valid - a.jsonl >> out");
        if room < records.len() {
            outcome.exits(2).says("cannot write standard output: File too large");
        } else {
            outcome.exits(0);
        }
        assert_eq!(folder.read("out").trim_start(), &records[..room]);
    }
}

#[test]
fn every_output_reports_a_full_disk_early_or_late() {
    let pair = format!("{{\"n\":1}}{0:1000}\n{{}}{0:1000}\n", "");
    let folder = Folder::new().with("a.jsonl", pair.repeat(300));
    for arguments in ["--valid out", "--rejects out", "> out", "-o jsonl > out", "-o basic > out"] {
        with_room(&folder, 1 << 20, &format!("a.jsonl {arguments}")).exits(1);
        let last = (folder.read("out").len() - 1) / 512;
        for blocks in [0, 1, last / 2, last] {
            with_room(&folder, blocks, &format!("a.jsonl {arguments}"))
                .exits(2)
                .says("File too large");
        }
    }
    for command in ["disasm -s s.json", "annotate -s s.json a.jsonl", "completions bash"] {
        let script = format!("trap '' XFSZ; ulimit -f 0; tapeline {command} > out");
        folder.run(&script).exits(2).says("cannot write standard output");
    }
}

/// More of each kind than a pipe holds.
fn plenty() -> Folder {
    let pad = |record: &str| format!("{}{:200}\n", record.trim_end(), "");
    Folder::new().with("a.jsonl", [pad(GOOD), pad(BAD)].concat().repeat(3000))
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = plenty();
    for (arguments, code) in [("", 1), ("-o jsonl", 1), ("-q --valid -", 2)] {
        let outcome = folder.validate_into_closed_pipe(&format!("{arguments} a.jsonl"));
        assert_eq!(outcome.exits(code).stderr, "");
    }
}

#[test]
fn a_closed_pipe_ends_an_endless_run() {
    for jobs in [1, 2] {
        let script = format!("yes '{{}}' | tapeline validate -s s.json -j {jobs} | head -n 1");
        Folder::new().run(&script).prints("<stdin>:1:1: error");
    }
}

#[test]
fn a_closed_pipe_costs_the_record_files_nothing() {
    let folder = plenty();
    folder.validate_into_closed_pipe("--valid ok a.jsonl").exits(1).says("6,000 records");
    assert_eq!(folder.read("ok").lines().count(), 3000);
    folder.validate_into_closed_pipe("-q --valid - --rejects no a.jsonl").exits(2);
    assert_eq!(folder.read("no").lines().count(), 3000);
}

#[test]
fn a_named_pipe_that_closes_is_an_error() {
    let script = "mkfifo pipe; head -c 1 pipe > /dev/null & tapeline validate -q -s s.json --valid pipe a.jsonl";
    plenty().run(script).exits(2).says("cannot write pipe: Broken pipe");
}
