//! SARIF 2.1.0, for code scanning.

use std::collections::BTreeSet;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use super::{View, json::pretty, summary};
use crate::base::text::inert;
use crate::finding::{Location, Rule};
use crate::policy::Entry;

const NOT_IN_A_PATH: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

pub fn render(view: View) -> String {
    let (report, findings) = (view.report, view.findings());
    let rules: Vec<_> = findings.iter().map(|it| it.rule).collect::<BTreeSet<_>>().into_iter().collect();
    let notification = |level, text: &str| json!({ "level": level, "message": message(text) });
    let problems = report.problems.iter().map(|it| notification("error", it));
    let caveats = report.caveats.iter().map(|it| notification("warning", &it.message));
    let notifications: Vec<_> = problems
        .chain(caveats)
        .chain(report.unverified.iter().map(|it| {
            notification(summary::level_of_unverified(report, it).unwrap_or("note"), &summary::unverified(it))
        }))
        .collect();
    pretty(&json!({
        "$schema": "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": {
                "name": "dllcompat",
                "semanticVersion": env!("CARGO_PKG_VERSION"),
                "rules": rules.iter().map(|&rule| descriptor(rule)).collect::<Vec<_>>(),
            } },
            "invocations": [{ "executionSuccessful": report.problems.is_empty(), "toolExecutionNotifications": notifications }],
            "results": findings.iter().map(|it| result(it, &rules)).collect::<Vec<_>>(),
            "properties": { "verdict": report.verdict, "summary": summary::verdict(report) },
        }],
    }))
}

/// In a message, brackets make a link and braces a placeholder (SARIF 3.11.5 and 3.11.6).
fn message(text: &str) -> Value {
    json!({ "text": inert(text).replace("](", "]\\(").replace('{', "{{").replace('}', "}}") })
}

fn descriptor(rule: Rule) -> Value {
    json!({
        "id": rule.id(),
        "shortDescription": { "text": rule.summary() },
        "fullDescription": { "text": rule.explanation() },
        "help": { "text": format!("{} {} Fix: {}.", rule.summary(), rule.explanation(), rule.fix()) },
    })
}

fn physical(location: &Location) -> Value {
    let path = utf8_percent_encode(&location.file, NOT_IN_A_PATH).to_string();
    let uri = match location.file.as_bytes() {
        [b'/', ..] => format!("file://{path}"),
        [drive, b':', b'/', ..] if drive.is_ascii_alphabetic() => format!("file:///{}", path.replacen("%3A", ":", 1)),
        _ => path,
    };
    json!({ "artifactLocation": { "uri": uri }, "region": { "startLine": location.line.max(1) } })
}

fn result(finding: &Entry, rules: &[Rule]) -> Value {
    let location = summary::location_or_assembly(finding);
    let mut result = json!({
        "ruleId": finding.rule(),
        "ruleIndex": rules.binary_search(&finding.rule).unwrap_or(0),
        "level": finding.decision.level,
        "message": message(&summary::sentence(finding)),
        "locations": [{ "physicalLocation": physical(&location), "logicalLocations": [{ "fullyQualifiedName": finding.target }] }],
        // GitHub matches alerts by the second key alone. A fingerprint has no line in it, so an alert survives a move.
        "partialFingerprints": { "dllcompat/v1": finding.fingerprint, "primaryLocationLineHash": finding.fingerprint },
        "properties": { "impacts": finding.impacts, "assembly": finding.assembly, "old": finding.old, "new": finding.new },
    });
    if let Some(accepted) = &finding.decision.accepted {
        // GitHub ignores `suppressions`, and would raise an alert.
        result["level"] = json!("note");
        result["suppressions"] =
            json!([{ "kind": "external", "status": "accepted", "justification": accepted.reason }]);
    }
    result
}
