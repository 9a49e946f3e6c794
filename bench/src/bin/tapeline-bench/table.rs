//! The times of a run as tab-separated values, and the comparison of two such tables.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::contender::Contender;
use crate::report::{self, Target, geometric_mean};

const HEADER: &str = "group\tdataset\tcolumn\tseconds";

/// What a change must keep of the speed from bytes to verdict, on each dataset.
const SPEED: Target = Target::AtLeast(0.95);
/// What a change may cost a schema that is used for one record.
const ONE_RECORD: Target = Target::AtMost(1.15);

#[derive(clap::Args)]
pub struct Args {
    /// What --table wrote before a change
    old: PathBuf,
    /// What it wrote after
    new: PathBuf,
}

/// The fastest pass of one contender on one dataset.
#[derive(Debug, PartialEq)]
pub struct Time {
    pub group: String,
    pub dataset: String,
    pub column: String,
    pub seconds: f64,
}

impl Time {
    fn parse(line: &str) -> Option<Self> {
        let [group, dataset, column, seconds] = *line.split('\t').collect::<Vec<_>>() else {
            return None;
        };
        let seconds = seconds.parse().ok()?;
        Some(Self { group: group.into(), dataset: dataset.into(), column: column.into(), seconds })
    }

    fn key(&self) -> [&str; 3] {
        [&self.group, &self.dataset, &self.column]
    }
}

pub fn write(path: &Path, times: impl Iterator<Item = Time>) -> Result<()> {
    let lines = times.map(|time| format!("{}\t{:.9}\n", time.key().join("\t"), time.seconds));
    fs::write(path, format!("{HEADER}\n{}", lines.collect::<String>()))
        .with_context(|| format!("cannot write {}", path.display()))
}

fn read(path: &Path) -> Result<Vec<Time>> {
    let table = fs::read_to_string(path).map_err(Into::into).and_then(|text| parse(&text));
    table.with_context(|| format!("cannot read {}", path.display()))
}

/// `text` may be several tables end to end. Of repeated measurements the fastest counts.
fn parse(text: &str) -> Result<Vec<Time>> {
    let mut times = Vec::<Time>::new();
    for (line, number) in text.lines().zip(1..).filter(|&(line, _)| line != HEADER) {
        let time = Time::parse(line).with_context(|| format!("line {number} is not {HEADER:?}"))?;
        match times.iter_mut().find(|known| known.key() == time.key()) {
            Some(known) => known.seconds = known.seconds.min(time.seconds),
            None => times.push(time),
        }
    }
    Ok(times)
}

pub fn run(args: &Args) -> Result<()> {
    let (old, new) = (read(&args.old)?, read(&args.new)?);
    let before = |time: &Time| old.iter().find(|old| old.key() == time.key());
    let gains: Vec<_> =
        new.iter().filter_map(|time| Some((time, before(time)?.seconds / time.seconds))).collect();
    ensure!(!gains.is_empty(), "the tables have no measurement in common");

    println!("The new speed over the old.");
    gains.chunk_by(|(a, _), (b, _)| a.group == b.group).for_each(print_group);
    println!();
    let of = |contender: Contender| {
        let gains = gains.iter().filter(move |(time, _)| time.column == contender.name());
        gains.map(|(time, gain)| (time.dataset.as_str(), *gain))
    };
    SPEED.report_worst("bytes to verdict, speed against the old", of(Contender::Tapeline));
    let costs = of(Contender::OneRecord).map(|(name, gain)| (name, gain.recip()));
    ONE_RECORD.report_worst("time to compile and check one record, against the old", costs);
    Ok(())
}

fn print_group(gains: &[(&Time, f64)]) {
    let mut columns = Vec::new();
    for (time, _) in gains {
        if !columns.contains(&&time.column) {
            columns.push(&time.column);
        }
    }
    let print_means = |name: &str, gains: &[(&Time, f64)]| {
        let cells = columns.iter().map(|&column| {
            let gains = gains.iter().filter(|(time, _)| time.column == *column);
            geometric_mean(gains.map(|&(_, gain)| gain)).map_or("-".into(), |it| format!("{it:.2}"))
        });
        report::row(&format!("  {name}"), cells);
    };
    println!();
    report::row(&gains[0].0.group, &columns);
    for row in gains.chunk_by(|(a, _), (b, _)| a.dataset == b.dataset) {
        print_means(&row[0].0.dataset, row);
    }
    print_means("geometric mean", gains);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn joined_tables_keep_the_fastest_time() {
        let text = format!("{HEADER}\ng\td\tc\t2\ng\te\tc\t3\n{HEADER}\ng\td\tc\t1\ng\te\tc\t4\n");
        let seconds: Vec<_> = parse(&text).unwrap().iter().map(|time| time.seconds).collect();
        assert_eq!(seconds, [1.0, 3.0]);
    }

    #[test]
    fn a_bad_line_is_named() {
        let error = parse(&format!("{HEADER}\ng\td\tc\tfast\n")).unwrap_err();
        assert!(error.to_string().starts_with("line 2 "), "{error}");
    }
}
