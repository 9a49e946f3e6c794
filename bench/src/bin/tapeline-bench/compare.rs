//! The comparison table: every contender on every dataset, their ratios, and the chart.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use tapeline_bench::Dataset;

use crate::chart::{Bar, Chart, Panel};
use crate::contender::Contender::{self, *};
use crate::data::{Group, Selection};
use crate::report::{self, Target, geometric_mean, megabytes_per_second};
use crate::table::{self, Time};
use crate::timing::Effort;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    selection: Selection,
    /// Only these contenders
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    columns: Vec<Contender>,
    /// Also draw the mean rates from bytes as an SVG, with a panel for each group
    #[arg(long, value_name = "FILE")]
    chart: Option<PathBuf>,
    /// Also write the times as tab-separated values, which `diff` compares
    #[arg(long, value_name = "FILE")]
    table: Option<PathBuf>,
    #[command(flatten)]
    effort: Effort,
}

/// One contender's time over another's.
#[derive(Clone, Copy)]
struct Ratio {
    heading: &'static str,
    meaning: &'static str,
    times: [Contender; 2],
    /// What the geometric mean over a group must reach.
    targets: &'static [(Group, Target)],
}

const AGAINST_JSONTEXT: Ratio = Ratio {
    heading: "/jsontext",
    meaning: "bytes to verdict, speed against JsonText",
    times: [Jsontext, Tapeline],
    targets: &[(Group::Streams, Target::AtLeast(5.0)), (Group::Corpus, Target::AtLeast(3.5))],
};

const COMPILE_TIME: Ratio = Ratio {
    heading: "compile/js",
    meaning: "compile time against jsonschema",
    times: [Compile, JsCompile],
    targets: &[(Group::Corpus, COMPILE_CEILING)],
};

const RATIOS: [Ratio; 7] = [
    AGAINST_JSONTEXT,
    Ratio {
        heading: "/simd",
        meaning: "bytes to verdict, speed against simd-json's parse alone",
        times: [Simd, Tapeline],
        targets: &[(Group::Streams, Target::AtLeast(2.5)), (Group::Corpus, Target::AtLeast(1.0))],
    },
    Ratio {
        heading: "tape/jstxt",
        meaning: "through simd-json's tape, speed against JsonText",
        times: [Jsontext, Tape],
        targets: &[(Group::Corpus, Target::AtLeast(1.5))],
    },
    Ratio {
        heading: "vm/value",
        meaning: "the VM on ready tapes, speed against jsonschema on ready values",
        times: [Value, Vm],
        targets: &[(Group::Corpus, Target::AtLeast(2.0))],
    },
    Ratio {
        heading: "our/value",
        meaning: "on ready values, speed against jsonschema",
        times: [Value, OurValue],
        targets: &[],
    },
    COMPILE_TIME,
    Ratio {
        heading: "explain/js",
        meaning: "time to compile and explain one record, against jsonschema",
        times: [Explain, JsExplain],
        targets: &[],
    },
];

/// What the speed against `JsonText` must reach on each dataset.
const FLOOR: Target = Target::AtLeast(1.5);
/// What it must reach on each real stream.
const STREAM_FLOOR: Target = Target::AtLeast(4.0);
/// What the compile time must stay under, for the corpus and for each big schema.
const COMPILE_CEILING: Target = Target::AtMost(2.0);

/// The contenders in the chart, with their labels.
const CHARTED: [(Contender, &str); 5] = [
    (Tapeline, "Tapeline"),
    (Jsontext, "jsonschema, on its JsonText"),
    (Serde, "serde_json + jsonschema"),
    (Boon, "serde_json + boon"),
    (Simd, "simd-json, parsing only"),
];

#[derive(Clone, Copy)]
enum Column {
    Measured(Contender),
    Derived(Ratio),
}

impl Column {
    fn heading(self) -> String {
        match self {
            Self::Measured(contender) => contender.name(),
            Self::Derived(ratio) => ratio.heading.to_owned(),
        }
    }

    fn cell(self, figure: Option<f64>) -> String {
        let places = match self {
            Self::Measured(contender) if !contender.compiles() => 0,
            Self::Measured(_) => 3,
            Self::Derived(_) => 2,
        };
        figure.map_or("-".to_owned(), |figure| format!("{figure:.places$}"))
    }
}

struct Row<'a> {
    group: Group,
    dataset: &'a Dataset,
    seconds: Vec<(Contender, f64)>,
}

impl Row<'_> {
    fn seconds(&self, wanted: Contender) -> Option<f64> {
        self.seconds.iter().find(|(contender, _)| *contender == wanted).map(|&(_, seconds)| seconds)
    }

    fn ratio(&self, Ratio { times: [over, under], .. }: Ratio) -> Option<f64> {
        Some(self.seconds(over)? / self.seconds(under)?)
    }

    fn times(&self) -> impl Iterator<Item = Time> {
        self.seconds.iter().map(|&(contender, seconds)| Time {
            group: self.group.name().to_owned(),
            dataset: self.dataset.name.clone(),
            column: contender.name(),
            seconds,
        })
    }

    fn figure(&self, column: Column) -> Option<f64> {
        match column {
            Column::Measured(contender) if contender.compiles() => {
                Some(self.seconds(contender)? * 1e3)
            }
            Column::Measured(contender) => {
                Some(megabytes_per_second(self.dataset.bytes(), self.seconds(contender)?))
            }
            Column::Derived(ratio) => self.ratio(ratio),
        }
    }
}

pub fn run(args: &Args) -> Result<()> {
    let datasets = args.selection.load()?;
    let contenders =
        if args.columns.is_empty() { Contender::value_variants() } else { &args.columns };
    let ratios =
        RATIOS.into_iter().filter(|ratio| ratio.times.iter().all(|c| contenders.contains(c)));
    let columns: Vec<_> = contenders
        .iter()
        .copied()
        .map(Column::Measured)
        .chain(ratios.map(Column::Derived))
        .collect();

    println!("Rates in MB/s, compile times in ms, then ratios. --help explains the columns.");
    let mut rows = Vec::new();
    for group in Group::ALL {
        let members = datasets.iter().filter(|(of, _)| *of == group).map(|(_, dataset)| dataset);
        rows.extend(print_group(group, members.collect(), contenders, &columns, &args.effort)?);
    }
    println!();
    print_targets(&rows);
    if let Some(path) = &args.table {
        table::write(path, rows.iter().flat_map(Row::times))?;
    }
    args.chart.as_deref().map_or(Ok(()), |path| write_chart(path, &rows))
}

/// Measures the datasets of a group, and prints each row as it is done.
fn print_group<'a>(
    group: Group,
    datasets: Vec<&'a Dataset>,
    contenders: &[Contender],
    columns: &[Column],
    effort: &Effort,
) -> Result<Vec<Row<'a>>> {
    let mut rows = Vec::new();
    if datasets.is_empty() {
        return Ok(rows);
    }
    println!();
    report::row(group.name(), columns.iter().map(|column| column.heading()));
    for dataset in datasets {
        let row = Row { group, dataset, seconds: measure(dataset, contenders, effort)? };
        let cells = columns.iter().map(|&column| column.cell(row.figure(column)));
        report::row(&format!("  {}", dataset.name), cells);
        rows.push(row);
    }
    let mean = |column| geometric_mean(rows.iter().filter_map(|row| row.figure(column)));
    let means = columns.iter().map(|&column| column.cell(mean(column)));
    report::row(&format!("  geometric mean of {}", rows.len()), means);
    Ok(rows)
}

fn measure(
    dataset: &Dataset,
    contenders: &[Contender],
    effort: &Effort,
) -> Result<Vec<(Contender, f64)>> {
    let records = dataset.verdicts().len();
    let mut storage = vec![Vec::new(); contenders.len()];
    let (mut entered, mut passes) = (Vec::new(), Vec::new());
    for (&contender, storage) in contenders.iter().zip(&mut storage) {
        if !contender.applies_to(dataset)? {
            continue;
        }
        match contender.prepare(dataset, storage) {
            Ok(pass) => {
                entered.push(contender);
                passes.push(pass);
            }
            // No target rests on boon, so the run can do without it.
            Err(error) if contender == Boon => eprintln!("boon skips {}: {error}", dataset.name),
            Err(error) => {
                return Err(error.context(format!("{} on {}", contender.name(), dataset.name)));
            }
        }
    }
    Ok(entered.into_iter().zip(effort.race(&mut passes, records)).collect())
}

fn print_targets<'a>(rows: &[Row<'a>]) {
    let figures = |ratio: Ratio| rows.iter().filter_map(move |row| Some((row, row.ratio(ratio)?)));
    let in_group = |ratio, group| figures(ratio).filter(move |(row, _)| row.group == group);
    for ratio in RATIOS {
        for &(group, target) in ratio.targets {
            if let Some(mean) = geometric_mean(in_group(ratio, group).map(|(_, figure)| figure)) {
                target.report(&format!("{}, {} mean", ratio.meaning, group.name()), mean);
            }
        }
    }
    let named = |(row, figure): (&Row<'a>, f64)| (row.dataset.name.as_str(), figure);
    let streams = in_group(AGAINST_JSONTEXT, Group::Streams).map(named);
    STREAM_FLOOR.report_worst(&format!("{}, streams", AGAINST_JSONTEXT.meaning), streams);
    FLOOR.report_worst(AGAINST_JSONTEXT.meaning, figures(AGAINST_JSONTEXT).map(named));
    let big_schemas = in_group(COMPILE_TIME, Group::BigSchemas).map(named);
    COMPILE_CEILING.report_worst(&format!("{}, big schemas", COMPILE_TIME.meaning), big_schemas);
}

fn write_chart(path: &Path, rows: &[Row<'_>]) -> Result<()> {
    let groups = rows.chunk_by(|a, b| a.group == b.group);
    let panels: Vec<_> = groups.map(panel).filter(|panel| !panel.bars.is_empty()).collect();
    ensure!(!panels.is_empty(), "nothing to chart: no contender in the run started from bytes");
    let caption = format!("From bytes to verdict, geometric mean. One core of {}.", processor());
    fs::write(path, Chart { panels, caption }.to_string())
        .with_context(|| format!("cannot write {}", path.display()))
}

/// The mean rates over the rows of one group.
fn panel(rows: &[Row<'_>]) -> Panel {
    let bar = |&(contender, label): &(Contender, &str)| {
        let rates = rows.iter().filter_map(|row| row.figure(Column::Measured(contender)));
        let label = match rates.clone().count() {
            count if count < rows.len() => format!("{label} ({count} of {})", rows.len()),
            _ => label.to_owned(),
        };
        let megabytes_per_second = geometric_mean(rates)?;
        Some(Bar { label, megabytes_per_second, highlighted: contender == Tapeline })
    };
    let title = format!("{} {}", rows.len(), rows[0].group.description());
    Panel { title, bars: CHARTED.iter().filter_map(bar).collect() }
}

/// The CPU's model where Linux tells it, and else its architecture.
fn processor() -> String {
    let info = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = info.lines().find_map(|line| line.strip_prefix("model name")?.split_once(':'));
    model.map_or(std::env::consts::ARCH, |(_, name)| name.trim()).to_owned()
}
