//! The trend, as inline SVG that stretches to any width while its text keeps its size.

use maud::{Markup, html};

use super::history::Point;
use crate::base::text::join;

type Series = (&'static str, &'static str, fn(&Point) -> usize);

const SERIES: [Series; 3] = [
    ("error", "failures", |it| it.totals.failures),
    ("warning", "warnings", |it| it.totals.warnings),
    ("accepted", "accepted", |it| it.totals.accepted),
];
/// With more nights than this, only the last has a dot.
const MOST_DOTS: usize = 45;
/// In percent of the height. The dates go below.
const PLOT_HEIGHT: f64 = 84.0;

pub fn render(points: &[Point]) -> Markup {
    let Some((first, last)) = points.first().zip(points.last()) else { return html! {} };
    let highest = points.iter().flat_map(|it| SERIES.map(|(.., value)| value(it))).max().unwrap_or(0).max(1);
    let days = |point: &Point| f64::from((point.date - first.date).get_days());
    let x = |point: &Point| if points.len() == 1 { 50.0 } else { 1.0 + 98.0 * days(point) / days(last).max(1.0) };
    let y = |value: usize| PLOT_HEIGHT * (1.0 - value as f64 / highest as f64);
    let percent = |value: f64| format!("{value:.2}%");
    html! {
        figure {
            figcaption { @for (class, name, value) in SERIES { b.tag.(class) { (value(last)) " " (name) } " " } }
            svg role="img" aria-label="Failures, warnings and accepted findings of each run" {
                @for value in [0, highest] {
                    line x1="0" x2="100%" y1=(percent(y(value))) y2=(percent(y(value))) {}
                    text x="0" y=(percent(y(value))) dy="-6" { (value) }
                }
                @if points.len() > 1 { text x="0" y="100%" { (first.date) } }
                text x=(percent(x(last) + 1.0)) y="100%" text-anchor=(if points.len() == 1 { "middle" } else { "end" }) { (last.date) }
                @for (class, name, value) in SERIES.iter().rev() {
                    g class=(class) {
                        svg viewBox="0 0 100 100" preserveAspectRatio="none" {
                            polyline points=(join(points.iter().map(|it| format!("{:.2},{:.2}", x(it), y(value(it)))), " ")) {}
                        }
                        @for point in points.iter().rev().take(if points.len() > MOST_DOTS { 1 } else { MOST_DOTS }) {
                            circle cx=(percent(x(point))) cy=(percent(y(value(point)))) r="3.5" { title { (point.date) ": " (value(point)) " " (name) } }
                        }
                    }
                }
            }
        }
    }
}
