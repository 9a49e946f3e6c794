//! Draws rates as an SVG bar chart, with a panel for each group of datasets.

use std::fmt::{self, Display, Formatter};

// The background is transparent, so each colour has to stand out from both white and black.
const TEXT: &str = "#737b86";
const ACCENT: &str = "#2b7bdd";
const PEER: &str = "#8b949e";

const WIDTH: usize = 720;
const LINE_HEIGHT: usize = 28;
const BAR_HEIGHT: usize = 18;
const BAR_START: f64 = 290.0;
const LONGEST_BAR: f64 = 320.0;
const GAP: f64 = 10.0;

/// Panels with one scale, so that their bars can be compared. It displays as an SVG document.
pub struct Chart {
    pub panels: Vec<Panel>,
    /// What was measured, and on what.
    pub caption: String,
}

pub struct Panel {
    pub title: String,
    pub bars: Vec<Bar>,
}

pub struct Bar {
    pub label: String,
    pub megabytes_per_second: f64,
    pub highlighted: bool,
}

impl Display for Chart {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let bars = self.panels.iter().flat_map(|panel| &panel.bars);
        let fastest = bars.clone().map(|bar| bar.megabytes_per_second).fold(0.0, f64::max);
        let height = (self.panels.len() + bars.count() + 1) * LINE_HEIGHT + LINE_HEIGHT / 2;
        writeln!(
            out,
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" font-family="Helvetica, Arial, sans-serif" font-size="14" fill="{TEXT}">"#
        )?;
        let mut baseline = LINE_HEIGHT;
        for panel in &self.panels {
            let title = escaped(&panel.title);
            writeln!(out, r#"<text y="{baseline}" font-weight="bold">{title}</text>"#)?;
            baseline += LINE_HEIGHT;
            for bar in &panel.bars {
                bar.draw(out, baseline, fastest)?;
                baseline += LINE_HEIGHT;
            }
        }
        writeln!(out, r#"<text y="{baseline}" font-size="12">{}</text>"#, escaped(&self.caption))?;
        writeln!(out, "</svg>")
    }
}

impl Bar {
    fn draw(&self, out: &mut Formatter<'_>, baseline: usize, fastest: f64) -> fmt::Result {
        let (label, rate) = (escaped(&self.label), self.megabytes_per_second);
        let (text, fill, weight) =
            if self.highlighted { (ACCENT, ACCENT, "bold") } else { (TEXT, PEER, "normal") };
        let length = LONGEST_BAR * rate / fastest;
        let (before, after) = (BAR_START - GAP, BAR_START + length + GAP);
        // The middle of a line of text is about 5 pixels above its baseline.
        let top = baseline - 5 - BAR_HEIGHT / 2;
        writeln!(
            out,
            r#"<g fill="{text}" font-weight="{weight}">
  <text x="{before}" y="{baseline}" text-anchor="end">{label}</text>
  <rect x="{BAR_START}" y="{top}" width="{length:.1}" height="{BAR_HEIGHT}" rx="2" fill="{fill}"/>
  <text x="{after:.1}" y="{baseline}">{rate:.0} MB/s</text>
</g>"#
        )
    }
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn panel(title: &str, megabytes_per_second: f64) -> Panel {
        let bar = Bar { label: "a validator".into(), megabytes_per_second, highlighted: false };
        Panel { title: title.into(), bars: vec![bar] }
    }

    #[test]
    fn panels_share_one_scale() {
        let panels = vec![panel("slow", 250.0), panel("fast", 1000.0)];
        let svg = Chart { panels, caption: String::new() }.to_string();
        let bars = svg.lines().filter(|line| line.contains("<rect"));
        let widths: Vec<_> = bars.filter_map(|bar| bar.split('"').nth(5)).collect();
        assert_eq!(widths, ["80.0", "320.0"]);
    }

    #[test]
    fn text_is_escaped() {
        let svg = Chart { panels: vec![panel("<a>", 1.0)], caption: "b & c".into() }.to_string();
        assert!(svg.contains(">&lt;a&gt;<") && svg.contains(">b &amp; c<"), "{svg}");
    }
}
