//! A report as an HTML page. All text from records, schemas and file names goes through [`text`].

use std::cmp::Reverse;
use std::fmt::{self, Display, Formatter, Write};

use foldhash::HashMap;
use tapeline_ir::wording::Escaped;

use super::group::{Cause, Group, Place};
use super::histogram::Histogram;
use super::{MOST_GROUPS, Report};
use crate::ingest::Summary;

const HEAD: &str = concat!(
    r#"<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Validation report</title>
<style>
"#,
    include_str!("page.css"),
    "</style>\n</head>\n"
);

/// The width of a chart in its own units. Its height is 100.
const CHART_WIDTH: f64 = 1000.0;

pub(super) struct Page<'r>(pub(super) &'r Report);

/// The groups of one field, and the sum of their counts.
struct Field<'r> {
    name: &'r str,
    count: u64,
    groups: Vec<(&'r Cause, &'r Group)>,
}

impl Display for Page<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "{HEAD}<body>\n<main>")?;
        self.write_heading(f)?;
        self.write_notes(f)?;
        self.write_totals(f)?;
        if self.0.counts.rejected() > 0 {
            self.write_positions(f)?;
            self.write_fields(f)?;
        }
        f.write_str("</main>\n</body>\n</html>")
    }
}

impl Page<'_> {
    fn records(&self) -> u64 {
        self.0.counts.records()
    }

    fn write_heading(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str("<header><p>Validation report")?;
        match (self.0.files, &*self.0.file) {
            (0, _) | (1, "" | "-") => {}
            (1, file) => write!(f, " for <code>{}</code>", text(file))?,
            (files, _) => write!(f, " for {}", counted(files, "file"))?,
        }
        let records = counted(self.records(), "record");
        match self.0.counts.rejected() {
            0 => write!(f, "</p><h1>{records}, none rejected")?,
            rejected => write!(f, "</p><h1>{} of {records} rejected", number(rejected))?,
        }
        writeln!(f, "</h1></header>")
    }

    /// Says what was left out.
    fn write_notes(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Report { is_incomplete, omitted, truncated, .. } = *self.0;
        let mut note = |words: fmt::Arguments<'_>| writeln!(f, r#"<p class="note">{words}</p>"#);
        if is_incomplete {
            note(format_args!("This report is incomplete: some of the input was not checked."))?;
        }
        if omitted > 0 {
            let (most, errors) = (number(MOST_GROUPS as u64), counted(omitted, "error"));
            note(format_args!(
                "Only the first {most} pairs of a field and a rule are listed, which leaves out {errors}."
            ))?;
        }
        if truncated > 0 {
            let records = counted(truncated, "rejected record");
            note(format_args!("{records} may have more errors than are counted here."))?;
        }
        Ok(())
    }

    fn write_totals(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Summary { valid, invalid, malformed, over_limit, .. } = self.0.counts;
        let totals = [
            ("valid", "Valid", valid),
            ("invalid", "Invalid", invalid),
            ("malformed", "Malformed", malformed),
            ("limit", "Over a limit", over_limit),
        ];
        f.write_str(r#"<section class="card"><div class="shares">"#)?;
        for (class, _, count) in totals.into_iter().filter(|total| total.2 > 0) {
            let width = percent(count, self.records());
            write!(f, r#"<div class="{class}" style="width:{width:.2}%"></div>"#)?;
        }
        writeln!(f, r#"</div><dl class="totals">"#)?;
        for (class, label, count) in totals {
            let (share, count) = (share(count, self.records()), number(count));
            write!(f, r#"<div class="{class}"><dt>{label}</dt>"#)?;
            writeln!(f, "<dd>{count} <small>{share}</small></dd></div>")?;
        }
        writeln!(f, "</dl></section>")
    }

    fn write_positions(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let rejects = self.0.rejects.over(self.records());
        let (width, peak) = (counted(rejects.width(), "record"), counted(rejects.peak(), "reject"));
        writeln!(f, "<h2>Where the rejects lie</h2>")?;
        writeln!(f, r#"<p class="hint">A bar is for {width}, and the tallest has {peak}.</p>"#)?;
        f.write_str(r#"<section class="card stream">"#)?;
        write_chart(f, "Rejects along the stream", |f| {
            rejects.bins().try_for_each(|(start, count)| {
                let last = number(self.records().min(start + rejects.width()));
                let (bar, first) = (self.bar(&rejects, start, count), number(start + 1));
                let title = format_args!("Records {first} to {last}: {} rejected", number(count));
                write!(f, r#"<path d="{bar}"><title>{title}</title></path>"#)
            })
        })?;
        let last = number(self.records());
        writeln!(f, r#"<p class="axis"><span>record 1</span><span>{last}</span></p></section>"#)
    }

    /// The path of one bar of a chart. Even the lowest can be seen.
    fn bar(&self, histogram: &Histogram, start: u64, count: u64) -> impl Display {
        let scale = CHART_WIDTH / self.records() as f64;
        let records = histogram.width().min(self.records() - start);
        let width = (records as f64 * scale * 0.85).max(3.0);
        let left = (start as f64 * scale).min(CHART_WIDTH - width);
        let height = percent(count, histogram.peak()).max(5.0);
        fmt::from_fn(move |f| write!(f, "M{left:.1} 100v-{height:.0}h{width:.1}V100z"))
    }

    fn write_fields(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let fields = self.fields();
        let Some(most) = fields.first().map(|field| field.count) else { return Ok(()) };
        writeln!(f, "<h2>Errors by field</h2>")?;
        f.write_str(r#"<p class="hint">A record can have several errors. "#)?;
        f.write_str("The strip under each rule shows where in the stream it fails. ")?;
        writeln!(f, "<code>*</code> is any index, or any key that the schema does not name.</p>")?;
        for Field { name, count, groups } in fields {
            f.write_str(r#"<section class="card field"><h3>"#)?;
            match name {
                "" => f.write_str("<span>The whole record</span>")?,
                name => write!(f, "<code>{}</code>", text(name))?,
            }
            writeln!(f, "<b>{}</b></h3>", number(count))?;
            let width = percent(count, most);
            writeln!(f, r#"<div class="bar"><div style="width:{width:.2}%"></div></div>"#)?;
            groups.into_iter().try_for_each(|(cause, group)| self.write_group(f, cause, group))?;
            writeln!(f, "</section>")?;
        }
        Ok(())
    }

    /// The most frequent first.
    fn fields(&self) -> Vec<Field<'_>> {
        let (mut fields, mut indexes) = (Vec::new(), HashMap::default());
        for (cause, group) in self.0.sorted_groups() {
            let index = *indexes.entry(&cause.field).or_insert_with(|| {
                fields.push(Field { name: &cause.field, count: 0, groups: Vec::new() });
                fields.len() - 1
            });
            fields[index].count += group.count;
            fields[index].groups.push((cause, group));
        }
        fields.sort_by_key(|field| Reverse(field.count));
        fields
    }

    fn write_group(&self, f: &mut Formatter<'_>, cause: &Cause, group: &Group) -> fmt::Result {
        write!(f, r#"<div class="rule"><div><h4>{}</h4>"#, text(&cause.keyword))?;
        let histogram = group.histogram.over(self.records());
        write_chart(f, "These errors along the stream", |f| {
            f.write_str(r#"<path d=""#)?;
            (histogram.bins())
                .try_for_each(|(start, count)| self.bar(&histogram, start, count).fmt(f))?;
            f.write_str(r#""/>"#)
        })?;
        f.write_str("</div><ul>")?;
        let mut others = group.count;
        for (message, count) in group.messages() {
            write!(f, "<li><span>{}</span><b>{}</b></li>", text(message), number(count))?;
            others -= count;
        }
        if others > 0 {
            write!(f, "<li><i>with other messages</i><b>{}</b></li>", number(others))?;
        }
        f.write_str(r#"<li class="places"><span>First at "#)?;
        for (index, place) in group.first.iter().enumerate() {
            f.write_str(if index == 0 { "" } else { ", " })?;
            let is_new_file = index == 0 || group.first[index - 1].file != place.file;
            write_place(f, place, is_new_file && self.0.files > 1)?;
        }
        writeln!(f, "</span></li></ul></div>")
    }
}

fn write_place(f: &mut Formatter<'_>, place: &Place, names_file: bool) -> fmt::Result {
    if names_file {
        write!(f, "<code>{}</code> ", text(&place.file))?;
    }
    match place.line {
        Some(line) => write!(f, "line&nbsp;{line}"),
        None => write!(f, "byte&nbsp;{}", place.offset.unwrap_or(0)),
    }
}

fn write_chart(
    f: &mut Formatter<'_>,
    label: &str,
    write_bars: impl FnOnce(&mut Formatter<'_>) -> fmt::Result,
) -> fmt::Result {
    write!(f, r#"<svg viewBox="0 0 {CHART_WIDTH} 100" preserveAspectRatio="none" "#)?;
    write!(f, r#"role="img" aria-label="{label}">"#)?;
    write_bars(f)?;
    f.write_str("</svg>")
}

/// `raw` with its markup, and its control and invisible characters, escaped.
fn text(raw: &str) -> impl Display {
    fmt::from_fn(move |f| {
        Escaped(raw).to_string().chars().try_for_each(|character| match character {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '"' => f.write_str("&quot;"),
            '\'' => f.write_str("&#39;"),
            other => f.write_char(other),
        })
    })
}

/// `count` with commas between its thousands.
fn number(count: u64) -> String {
    match count {
        ..1000 => count.to_string(),
        _ => format!("{},{:03}", number(count / 1000), count % 1000),
    }
}

fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", number(count), if count == 1 { "" } else { "s" })
}

fn percent(part: u64, whole: u64) -> f64 {
    100.0 * part as f64 / whole.max(1) as f64
}

/// A percentage that is never rounded to none or all.
fn share(part: u64, whole: u64) -> String {
    match percent(part, whole) {
        _ if part == 0 => String::new(),
        _ if part == whole => "100%".into(),
        ..0.1 => "&lt;0.1%".into(),
        share if share > 99.9 => "&gt;99.9%".into(),
        share => format!("{share:.1}%"),
    }
}
