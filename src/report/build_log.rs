//! Lines that build systems turn into errors and warnings.

use super::{View, summary};
use crate::base::text::inert;
use crate::policy::{Entry, Standing, Verdict};

/// How one build system wants its lines.
pub trait Dialect {
    fn finding(&self, finding: &Entry) -> String;
    /// A line that is no diagnostic.
    fn remark(&self, text: &str) -> String;
    /// An error that belongs to no finding.
    fn failure(&self, code: &str, text: &str) -> String;
}

pub fn render(view: View, dialect: &impl Dialect) -> String {
    let report = view.report;
    let mut lines: Vec<_> = view.findings().into_iter().map(|finding| dialect.finding(finding)).collect();
    lines
        .extend(report.unverified.iter().map(|it| dialect.remark(&format!("Unverified: {}", summary::unverified(it)))));
    lines.extend(summary::hints(report).iter().map(|hint| dialect.remark(hint)));

    let verdict = format!("{}: {}", summary::title(report), summary::verdict(report));
    if report.verdict == Verdict::Fail && report.summary.failures == 0 {
        lines.push(dialect.failure("version-too-low", &verdict));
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

    fn failure(&self, code: &str, text: &str) -> String {
        format!("dllcompat : error {code}: {}", defused(text))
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

    fn failure(&self, code: &str, text: &str) -> String {
        format!("::error title={code}::{}", Self::data(text))
    }
}
