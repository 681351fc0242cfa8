//! A history file, format version 1.

use foldhash::HashMap;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::night::{Dated, Dates, Night, Record, Status, Totals};
use super::sequels::FindingId;
use crate::finding::{Description, Fix, Key, Message, OtherBuild};
use crate::input::Framework;
use crate::policy::{Entry, Report};
use crate::report::html::Fate;

pub const FORMAT_VERSION: u64 = 1;

#[derive(Serialize, Deserialize)]
struct StoredNight {
    format_version: u64,
    date: Date,
    totals: Totals,
    targets: Vec<StoredRecord>,
}

#[derive(Serialize, Deserialize)]
struct StoredRecord {
    name: String,
    entry: String,
    status: Status,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    error: Option<String>,
    checked: Date,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    too_low_since: Option<Date>,
    report: Option<StoredReport>,
    /// All that are gone.
    fixed: Vec<StoredFinding>,
}

#[derive(Serialize, Deserialize)]
struct StoredFinding {
    #[serde(flatten)]
    dated: Dated<Entry>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    keys: Vec<Key>,
    /// Of one that is gone. Where it is left out, that is `fixed`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    fate: Option<Fate>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    parts: Option<Parts>,
}

/// What a page groups findings by, and the JSON report does not have.
#[derive(Serialize, Deserialize)]
struct Parts {
    sentences: Vec<String>,
    advice: Option<String>,
    code: Option<String>,
    other_build: Option<StoredBuild>,
}

#[derive(Serialize, Deserialize)]
struct StoredBuild {
    consumers: Vec<String>,
    before: String,
    after: String,
}

impl Parts {
    fn of(finding: &Entry) -> Self {
        let name = |framework: &Framework| framework.name().to_owned();
        let build = |it: &OtherBuild| StoredBuild {
            consumers: it.consumers.iter().map(name).collect(),
            before: name(&it.before),
            after: name(&it.after),
        };
        Self {
            sentences: finding.message.sentences().map(str::to_owned).collect(),
            advice: finding.fix.as_ref().map(|fix| fix.advice().to_owned()),
            code: finding.fix.as_ref().and_then(Fix::code).map(str::to_owned),
            other_build: finding.facts.other_build.as_ref().map(build),
        }
    }

    fn restore(self, finding: &mut Description) {
        finding.message = Message::default();
        for sentence in &self.sentences {
            finding.message.add(sentence);
        }
        if let (Some(advice), Some(code)) = (&self.advice, &self.code) {
            finding.fix = Some(Fix::with_code(advice, code));
        }
        finding.facts.other_build = self.other_build.map(|it| OtherBuild {
            consumers: it.consumers.iter().map(|name| Framework::parse(name)).collect(),
            before: Framework::parse(&it.before),
            after: Framework::parse(&it.after),
        });
    }
}

impl StoredFinding {
    fn of(record: &Record, finding: &Entry, fate: Option<Fate>) -> Self {
        let dated = Dated { finding: finding.clone(), dates: record.dates_of(finding) };
        Self { dated, keys: finding.keys.clone(), fate, parts: Some(Parts::of(finding)) }
    }

    fn restore(self, dates: &mut HashMap<FindingId, Dates>) -> Entry {
        let Self { mut dated, keys, parts, .. } = self;
        dated.finding.keys = keys;
        if let Some(parts) = parts {
            parts.restore(&mut dated.finding.description);
        }
        dates.insert(FindingId::of(&dated.finding), completed(&dated));
        dated.finding
    }
}

/// The JSON report, with a date in each finding.
#[derive(Serialize, Deserialize)]
struct StoredReport {
    findings: Vec<StoredFinding>,
    #[serde(default)]
    version_allows_failures: bool,
    #[serde(flatten)]
    rest: serde_json::Map<String, Value>,
}

pub fn write(night: &Night) -> serde_json::Result<Vec<u8>> {
    let targets = night.targets.iter().map(store).collect::<Result<_, _>>()?;
    serde_json::to_vec(&StoredNight { format_version: FORMAT_VERSION, date: night.date, totals: night.totals, targets })
}

pub fn read(text: &str) -> serde_json::Result<Night> {
    let StoredNight { date, totals, targets, .. } = serde_json::from_str(text)?;
    Ok(Night { date, totals, targets: targets.into_iter().map(restore).collect::<Result<_, _>>()? })
}

/// Additions are only counted, as they are most of a report and have no state.
fn store(record: &Record) -> serde_json::Result<StoredRecord> {
    let mut report = None;
    if let Some(whole) = &record.report {
        let mut rest: serde_json::Map<_, _> = serde_json::from_value(json!(whole.without_findings()))?;
        rest.remove("findings");
        let findings = record.findings().map(|it| StoredFinding::of(record, it, None)).collect();
        report = Some(StoredReport { findings, version_allows_failures: whole.version_allows_failures, rest });
    }
    Ok(StoredRecord {
        name: record.name.clone(),
        entry: record.entry.clone(),
        status: record.status,
        error: record.error.clone(),
        checked: record.checked,
        too_low_since: record.too_low_since,
        report,
        fixed: record.gone.iter().map(|(fate, it)| StoredFinding::of(record, it, Some(*fate))).collect(),
    })
}

fn restore(stored: StoredRecord) -> serde_json::Result<Record> {
    let StoredRecord { name, entry, status, error, checked, mut too_low_since, report, fixed } = stored;
    let mut dates = HashMap::default();
    let report = report.map(|report| restore_report(report, &mut dates)).transpose()?;
    if report.as_ref().is_some_and(Report::is_version_too_low) {
        too_low_since.get_or_insert(checked);
    }
    let gone = fixed.into_iter().map(|it| (it.fate.unwrap_or(Fate::Fixed), it.restore(&mut dates))).collect();
    Ok(Record { name, entry, status, error, checked, report, gone, dates, too_low_since })
}

/// The later dates are optional, and then a finding has been as it is since it was first seen.
fn completed(Dated { finding, dates }: &Dated<Entry>) -> Dates {
    let since = |date: Option<Date>, holds: bool| if holds { date.or(dates.first_seen) } else { date };
    Dates {
        failing_since: since(dates.failing_since, finding.fails()),
        accepted_since: since(dates.accepted_since, finding.is_accepted()),
        ..*dates
    }
}

fn restore_report(
    StoredReport { findings, version_allows_failures, mut rest }: StoredReport,
    dates: &mut HashMap<FindingId, Dates>,
) -> serde_json::Result<Report> {
    rest.insert("findings".into(), json!([]));
    let mut report: Report = serde_json::from_value(rest.into())?;
    report.findings = findings.into_iter().map(|it| it.restore(dates)).collect();
    report.version_allows_failures = version_allows_failures;
    Ok(report)
}
