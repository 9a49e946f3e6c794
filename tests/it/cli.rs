//! The `tapeline` command, run as a user runs it.

#![cfg(all(feature = "cli", unix))]

#[cfg(all(feature = "cbor", feature = "msgpack"))]
mod binary;
mod cases;
mod ci;
mod compat;
mod docs;
mod faults;
mod flags;
mod infer;
mod operations;
mod records;
mod report_file;
mod reports;
mod repository;
mod terminal;
#[cfg(feature = "yaml")]
mod yaml;

use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

/// Objects with an integer `n`.
const SCHEMA: &str = r#"{
  "type": "object",
  "required": ["n"],
  "properties": {"n": {"type": "integer"}}
}"#;
const GOOD: &str = "{\"n\":1}\n";
const BAD: &str = "{\"n\":\"x\"}\n";

/// A scratch folder to run commands in.
struct Folder(TempDir);

#[derive(Debug)]
struct Outcome {
    code: i32,
    stdout: String,
    stderr: String,
}

impl Folder {
    fn empty() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// With [`SCHEMA`] as `s.json`.
    fn new() -> Self {
        Self::empty().with("s.json", SCHEMA)
    }

    fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        self.write(name, content);
        self
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// A shell for `script`, with the built `tapeline` first on its path.
    fn shell(&self, script: &str) -> Command {
        let built = Path::new(env!("CARGO_BIN_EXE_tapeline")).parent().unwrap();
        let mut shell = Command::new("sh");
        shell.args(["-c", script]).current_dir(self.0.path()).stdin(Stdio::null());
        shell.env("PATH", format!("{}:{}", built.display(), std::env::var("PATH").unwrap()));
        shell.env_remove("CLICOLOR_FORCE").env_remove("NO_COLOR").env_remove("COLUMNS");
        shell
    }

    fn run(&self, script: &str) -> Outcome {
        let output = self.shell(script).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).expect("the output is UTF-8");
        Outcome {
            code: output.status.code().expect("no signal ends the command"),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }

    /// Validates against `s.json`.
    fn validate(&self, arguments: &str) -> Outcome {
        self.run(&format!("tapeline validate --schema s.json {arguments}"))
    }

    /// Validates against `s.json`, and closes standard output after its first byte.
    fn validate_into_closed_pipe(&self, arguments: &str) -> Outcome {
        let mut shell = self.shell(&format!("exec tapeline validate --schema s.json {arguments}"));
        let mut child = shell.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
        let output = child.wait_with_output().unwrap();
        let stderr = String::from_utf8(output.stderr).unwrap();
        Outcome { code: output.status.code().unwrap(), stdout: String::new(), stderr }
    }
}

impl Outcome {
    #[track_caller]
    fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "{self:#?}");
        self
    }

    /// Standard output has `text` in it.
    #[track_caller]
    fn prints(self, text: &str) -> Self {
        assert!(self.stdout.contains(text), "no {text:?} in:\n{}", self.stdout);
        self
    }

    /// Standard error has `text` in it.
    #[track_caller]
    fn says(self, text: &str) -> Self {
        assert!(self.stderr.contains(text), "no {text:?} in:\n{}", self.stderr);
        self
    }

    fn json_lines(&self) -> Vec<Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

fn gzip(text: &str) -> Vec<u8> {
    let mut packed = Vec::new();
    let mut encoder = flate2::read::GzEncoder::new(text.as_bytes(), flate2::Compression::fast());
    encoder.read_to_end(&mut packed).unwrap();
    packed
}

fn zstd(text: &str) -> Vec<u8> {
    zstd::encode_all(text.as_bytes(), 1).unwrap()
}
