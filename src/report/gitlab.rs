//! GitLab's code quality report, which a merge request shows.

use serde_json::{Value, json};
use sha1::{Digest, Sha1};

use super::{View, json::pretty, summary};
use crate::base::text::inert;
use crate::policy::{Config, Entry, Standing};

/// Each entry needs a file, even one about the whole run.
const WHOLE_RUN: &str = Config::FILE_NAME;

pub fn render(view: View) -> String {
    let report = view.report;
    let mut entries: Vec<_> = view.findings().into_iter().map(of_finding).collect();
    entries.extend(report.problems.iter().map(|problem| of_run("blocker", "no-verdict", problem)));
    entries.extend(report.caveats.iter().map(|caveat| of_run("minor", &caveat.code, &caveat.message)));
    let severity = if report.fails_as_undecided() { "critical" } else { "minor" };
    entries.extend(report.undecided().map(|it| of_run(severity, "unverified", &summary::unverified(it))));
    if report.is_version_too_low() && report.summary.failures == 0 {
        entries.push(of_run("critical", "version-too-low", &summary::verdict(report)));
    }
    pretty(&json!(entries))
}

fn of_finding(finding: &Entry) -> Value {
    let severity = match finding.standing() {
        Standing::Error => "critical",
        Standing::Warning => "minor",
        Standing::Accepted | Standing::Note => "info",
    };
    let location = summary::location_or_assembly(finding);
    json!({
        "check_name": finding.rule(),
        "description": inert(&summary::sentence(finding)),
        "fingerprint": finding.fingerprint,
        "severity": severity,
        "location": { "path": location.file, "lines": { "begin": location.line.max(1) } },
    })
}

/// GitLab shows one entry for each fingerprint.
fn of_run(severity: &str, code: &str, text: &str) -> Value {
    let fingerprint: String = Sha1::digest(text).iter().map(|byte| format!("{byte:02x}")).collect();
    json!({
        "check_name": code,
        "description": inert(text),
        "fingerprint": fingerprint,
        "severity": severity,
        "location": { "path": WHOLE_RUN, "lines": { "begin": 1 } },
    })
}
