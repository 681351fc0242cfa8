//! Lines that build systems turn into errors and warnings.

use super::{View, summary};
use crate::base::text::inert;
use crate::finding::Finding;
use crate::policy::{Report, Verdict};

/// The gate fails, and no finding's line says so.
fn is_version_too_low(report: &Report) -> bool {
    report.verdict == Verdict::Fail && report.summary.failures == 0
}

fn lines(
    view: View,
    finding: impl Fn(&Finding) -> String,
    remark: impl Fn(&str) -> String,
    failure: impl Fn(&str) -> String,
) -> String {
    let report = view.report;
    let remarks =
        report.unverified.iter().map(|it| format!("Unverified: {}", summary::doubt(it))).chain(summary::hints(report));
    let verdict = format!("{}: {}", summary::title(report), summary::verdict(report));
    let last = if is_version_too_low(report) { failure(&verdict) } else { remark(&verdict) };
    view.findings()
        .into_iter()
        .map(finding)
        .chain(remarks.map(|it| remark(&it)))
        .chain([last])
        .map(|line| line + "\n")
        .collect()
}

/// MSBuild's canonical form, which Visual Studio and Azure Pipelines pick up.
pub fn msbuild(view: View) -> String {
    // Any line with one of these words before a colon counts as a diagnostic.
    let defused = |text: &str| {
        let text = inert(text);
        let mut rest: &str = &text;
        let mut safe = String::new();
        while let Some((before, after)) = rest.split_once(':') {
            let ends_in_category = before
                .rsplit(' ')
                .filter(|it| !it.is_empty())
                .take(2)
                .any(|word| ["error", "warning"].iter().any(|it| word.eq_ignore_ascii_case(it)));
            safe.extend([before, if ends_in_category { "\\u003A" } else { ":" }]);
            rest = after;
        }
        safe + rest
    };
    let remark = |text: &str| format!("dllcompat: {}", defused(text));
    let finding = |it: &Finding| {
        let origin = it
            .location
            .as_ref()
            .map_or_else(|| defused(&it.file_name()) + " ", |at| format!("{}({})", defused(&at.file), at.line));
        match summary::standing(it) {
            category @ ("error" | "warning") => {
                format!("{origin}: {category} {}: {}", it.rule(), defused(&summary::sentence(it)))
            }
            _ => remark(&format!("{} {}", it.rule(), summary::sentence(it))),
        }
    };
    lines(view, finding, remark, |text| format!("dllcompat : error version-too-low: {}", defused(text)))
}

/// GitHub Actions workflow commands.
pub fn github(view: View) -> String {
    let data = |text: &str| inert(text).replace('%', "%25");
    let property = |text: &str| data(text).replace(':', "%3A").replace(',', "%2C");
    let finding = |it: &Finding| {
        let command = Some(summary::standing(it)).filter(|it| matches!(*it, "error" | "warning")).unwrap_or("notice");
        let place =
            it.location.as_ref().map(|at| format!("file={},line={},", property(&at.file), at.line)).unwrap_or_default();
        format!("::{command} {place}title={}::{}", it.rule(), data(&summary::sentence(it)))
    };
    lines(
        view,
        finding,
        |text| format!("dllcompat: {}", inert(text)),
        |text| format!("::error title=version-too-low::{}", data(text)),
    )
}
