//! Lines that build systems turn into errors and warnings.

use super::{View, summary};
use crate::base::text::inert;
use crate::policy::{Entry, Standing, Verdict};

/// How one build system wants its lines.
pub trait Dialect {
    fn finding(&self, finding: &Entry) -> String;
    /// A line that is no diagnostic.
    fn remark(&self, text: &str) -> String;
    /// A diagnostic that belongs to no finding. The category is `error` or `warning`.
    fn diagnostic(&self, category: &str, code: &str, text: &str) -> String;
}

pub fn render(view: View, dialect: &impl Dialect) -> String {
    let report = view.report;
    let mut lines: Vec<_> = view.findings().into_iter().map(|finding| dialect.finding(finding)).collect();
    for unverified in &report.unverified {
        let text = summary::unverified(unverified);
        lines.push(match summary::level_of_unverified(report, unverified) {
            Some(category) => dialect.diagnostic(category, "unverified", &text),
            None => dialect.remark(&format!("Unverified: {text}")),
        });
    }
    for row in summary::package_rows(report) {
        let cells = summary::PACKAGE_COLUMNS.iter().zip(row).map(|(name, cell)| format!("{name} {cell}"));
        lines.push(dialect.remark(&cells.collect::<Vec<_>>().join(", ")));
    }
    lines.extend(summary::hints(report).iter().map(|hint| dialect.remark(hint)));
    lines.extend(summary::how_to_accept(report).map(|hint| dialect.remark(hint)));
    lines.extend(report.caveats.iter().map(|caveat| dialect.diagnostic("warning", &caveat.code, &caveat.message)));

    let verdict = format!("{}: {}", summary::title(report), summary::verdict(report));
    if report.verdict == Verdict::Incomplete {
        lines.push(dialect.diagnostic("error", "no-verdict", &verdict));
    } else if report.is_version_too_low() && report.summary.failures == 0 {
        lines.push(dialect.diagnostic("error", "version-too-low", &verdict));
    } else {
        lines.push(dialect.remark(&verdict));
    }
    lines.join("\n") + "\n"
}

/// MSBuild's canonical form, which Visual Studio picks up.
pub struct Msbuild;

impl Dialect for Msbuild {
    fn finding(&self, finding: &Entry) -> String {
        let (rule, sentence) = (finding.rule(), summary::sentence(finding));
        if matches!(finding.standing(), Standing::Accepted | Standing::Note) {
            return self.remark(&format!("{rule} {sentence}"));
        }
        let origin = match &finding.location {
            Some(at) => format!("{}({})", defused(&at.file), at.line),
            None => defused(&finding.file_name()) + " ",
        };
        format!("{origin}: {} {rule}: {}", finding.standing().name(), defused(&sentence))
    }

    fn remark(&self, text: &str) -> String {
        format!("dllcompat: {}", defused(text))
    }

    fn diagnostic(&self, category: &str, code: &str, text: &str) -> String {
        format!("dllcompat : {category} {code}: {}", defused(text))
    }
}

/// To MSBuild, any line with `error` or `warning` just before a colon is a diagnostic.
fn defused(text: &str) -> String {
    let text = inert(text);
    let mut rest: &str = &text;
    let mut safe = String::new();
    while let Some((before, after)) = rest.split_once(':') {
        let mut last_words = before.rsplit(' ').filter(|word| !word.is_empty()).take(2);
        let ends_in_category =
            last_words.any(|word| word.eq_ignore_ascii_case("error") || word.eq_ignore_ascii_case("warning"));
        safe.extend([before, if ends_in_category { "\\u003A" } else { ":" }]);
        rest = after;
    }
    safe + rest
}

/// GitHub Actions workflow commands.
pub struct Github;

impl Github {
    fn data(text: &str) -> String {
        inert(text).replace('%', "%25")
    }

    fn property(text: &str) -> String {
        Self::data(text).replace(':', "%3A").replace(',', "%2C")
    }
}

impl Dialect for Github {
    fn finding(&self, finding: &Entry) -> String {
        let command = match finding.standing() {
            Standing::Error => "error",
            Standing::Warning => "warning",
            Standing::Accepted | Standing::Note => "notice",
        };
        let place = match &finding.location {
            Some(at) => format!("file={},line={},", Self::property(&at.file), at.line),
            None => String::new(),
        };
        format!("::{command} {place}title={}::{}", finding.rule(), Self::data(&summary::sentence(finding)))
    }

    fn remark(&self, text: &str) -> String {
        format!("dllcompat: {}", inert(text))
    }

    fn diagnostic(&self, category: &str, code: &str, text: &str) -> String {
        format!("::{category} title={code}::{}", Self::data(text))
    }
}

/// Azure Pipelines' logging commands. It does not read MSBuild's form from a script.
pub struct Azure;

impl Azure {
    fn data(text: &str) -> String {
        inert(text).replace('%', "%AZP25")
    }

    fn property(text: &str) -> String {
        Self::data(text).replace(';', "%3B").replace(']', "%5D")
    }
}

impl Dialect for Azure {
    fn finding(&self, finding: &Entry) -> String {
        let (rule, sentence) = (finding.rule(), summary::sentence(finding));
        if matches!(finding.standing(), Standing::Accepted | Standing::Note) {
            return self.remark(&format!("{rule} {sentence}"));
        }
        let place = match &finding.location {
            Some(at) => format!("sourcepath={};linenumber={};", Self::property(&at.file), at.line),
            None => String::new(),
        };
        format!("##vso[task.logissue type={};{place}code={rule};]{}", finding.standing().name(), Self::data(&sentence))
    }

    fn remark(&self, text: &str) -> String {
        format!("dllcompat: {}", inert(text))
    }

    fn diagnostic(&self, category: &str, code: &str, text: &str) -> String {
        format!("##vso[task.logissue type={category};code={code};]{}", Self::data(text))
    }
}
