//! The `tapeline` command on a large file, against the library on records in memory.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use tapeline_bench::{Dataset, Workload};

use crate::report::{self, Target, megabytes_per_second};
use crate::timing::{checked, is_valid};
use crate::{data, sibling};

/// The file repeats one block of records this many times.
const BLOCKS: usize = 100;

const ONE_THREAD: Target = Target::AtLeast(0.85);
/// The same for a real stream, whose verdicts leave less time for reading.
const ONE_THREAD_ON_STREAM: Target = Target::AtLeast(0.75);
const TWO_THREADS: Target = Target::AtLeast(1.7);
const PEAK_MIB: Target = Target::AtMost(64.0);
/// How far apart two peaks may be and still count as the same.
const SAME_PEAK: Target = Target::AtMost(1.1);

#[derive(clap::Args)]
pub struct Args {
    /// Repeat the valid records of the stream in this folder [default: generate events]
    #[arg(long, value_name = "DIR")]
    stream: Option<PathBuf>,
    /// The size of the file; about twice this is written under TMPDIR, and removed again
    #[arg(long, value_name = "N", default_value_t = 2000, value_parser = clap::value_parser!(u32).range(1..))]
    megabytes: u32,
    /// How many times each case runs
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
    /// The command to measure [default: build it]
    #[arg(long, value_name = "FILE")]
    cli: Option<PathBuf>,
}

#[derive(Clone, Copy)]
enum Input {
    Lines,
    Tenth,
    Array,
}

impl Input {
    const ALL: [Self; 3] = [Self::Lines, Self::Tenth, Self::Array];

    fn name(self) -> &'static str {
        match self {
            Self::Lines => "lines",
            Self::Tenth => "tenth",
            Self::Array => "array",
        }
    }

    fn blocks(self) -> usize {
        if matches!(self, Self::Tenth) { BLOCKS / 10 } else { BLOCKS }
    }

    fn framing(self) -> &'static str {
        if matches!(self, Self::Array) { "array" } else { "jsonl" }
    }

    fn write(self, block: &Dataset, folder: &Path) -> Result<()> {
        let [open, between, close] =
            if matches!(self, Self::Array) { ["[", ",", "]\n"] } else { ["", "\n", "\n"] };
        let mut file = BufWriter::with_capacity(1 << 20, File::create(folder.join(self.name()))?);
        for (index, record) in (0..self.blocks()).flat_map(|_| block.records()).enumerate() {
            file.write_all(if index == 0 { open } else { between }.as_bytes())?;
            file.write_all(record)?;
        }
        file.write_all(close.as_bytes())?;
        // Otherwise the kernel would write it back while the command is timed.
        Ok(file.into_inner()?.sync_all()?)
    }
}

/// The best rate and the highest peak of the command on one input.
struct Case {
    input: Input,
    jobs: u32,
    rate: f64,
    peak_mib: f64,
}

impl Case {
    /// Runs the command under GNU time. A direct child's peak would include this program's own.
    fn run(&mut self, cli: &Path, folder: &Path, block: &Dataset) -> Result<()> {
        let mut command = Command::new("time");
        command.current_dir(folder).args(["--format=%M", "--output=peak"]).arg(cli);
        command.args(["validate", "--schema", "schema.json", "--assert-formats"]);
        command.args(["--input", self.input.framing(), "--jobs", &self.jobs.to_string()]);
        let start = Instant::now();
        sibling::output(command.arg(self.input.name()))?;
        let seconds = start.elapsed().as_secs_f64();
        let kib: f64 = fs::read_to_string(folder.join("peak"))?.trim().parse()?;
        self.rate =
            self.rate.max(megabytes_per_second(block.bytes() * self.input.blocks(), seconds));
        self.peak_mib = self.peak_mib.max(kib / 1024.0);
        Ok(())
    }

    fn name(&self) -> String {
        format!("{}, --jobs {}", self.input.name(), self.jobs)
    }
}

pub fn run(args: &Args) -> Result<()> {
    let cli = match &args.cli {
        Some(path) => std::path::absolute(path)?,
        None => sibling::build("tapeline")?,
    };
    let bytes = args.megabytes as usize * 1_000_000 / BLOCKS;
    let (block, one_thread) = match &args.stream {
        Some(folder) => (repeat_valid(folder, bytes)?, ONE_THREAD_ON_STREAM),
        None => (Workload::Events.generate(bytes), ONE_THREAD),
    };
    let folder = tempfile::tempdir()?;
    fs::write(folder.path().join("schema.json"), &block.schema)?;
    for input in Input::ALL {
        input.write(&block, folder.path()).context("cannot write the input; set TMPDIR")?;
    }

    let mut library = checked(is_valid(&block, &block.compile()?), block.verdicts())?;
    let mut verdicts = block.verdicts().to_vec();
    let mut library_rate = 0.0;
    let mut cases =
        Input::ALL.map(|input| [1, 2].map(|jobs| Case { input, jobs, rate: 0.0, peak_mib: 0.0 }));
    for _ in 0..args.rounds {
        // As many bytes as the command reads, on the same clock, so that both meet as much noise.
        let start = Instant::now();
        for _ in 0..BLOCKS {
            library(&mut verdicts);
        }
        let seconds = start.elapsed().as_secs_f64();
        library_rate = megabytes_per_second(block.bytes() * BLOCKS, seconds).max(library_rate);
        for case in cases.as_flattened_mut() {
            case.run(&cli, folder.path(), &block)?;
        }
    }
    print(library_rate, &cases, one_thread);
    Ok(())
}

/// At least `bytes` of the valid records in `folder`. The command would explain the others, which
/// `is_valid` does not.
fn repeat_valid(folder: &Path, bytes: usize) -> Result<Dataset> {
    let stream = data::stream(&folder.display().to_string(), folder)?;
    ensure!(stream.verdicts().contains(&true), "{} has no valid record", stream.name);
    let mut block = stream.without_records(&stream.name);
    while block.bytes() < bytes {
        for (record, _) in stream.records().zip(stream.verdicts()).filter(|&(_, &valid)| valid) {
            block.push(str::from_utf8(record)?, true);
        }
    }
    Ok(block)
}

fn print(library_rate: f64, cases: &[[Case; 2]; 3], one_thread: Target) {
    report::row("input", ["MB/s", "peak MiB"]);
    report::row("  library, in memory", [format!("{library_rate:.0}")]);
    for case in cases.as_flattened() {
        let cells = [format!("{:.0}", case.rate), format!("{:.1}", case.peak_mib)];
        report::row(&format!("  {}", case.name()), cells);
    }
    println!();
    let [lines, tenth, array] = cases;
    one_thread.report("rate on one thread against the library's", lines[0].rate / library_rate);
    TWO_THREADS.report("rate on two threads against one", lines[1].rate / lines[0].rate);
    let peak = |cases: &[Case]| cases.iter().map(|case| case.peak_mib).fold(0.0, f64::max);
    PEAK_MIB.report("peak resident MiB", peak(cases.as_flattened()));
    SAME_PEAK.report("peak memory against that for a tenth of the file", peak(lines) / peak(tenth));
    SAME_PEAK.report("peak memory as one array against JSON Lines", peak(array) / peak(lines));
}
