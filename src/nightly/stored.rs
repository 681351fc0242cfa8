//! A history file, format version 1.

use foldhash::HashMap;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::night::{Dated, Dates, Night, Record, Status, Totals};
use super::sequels::FindingId;
use crate::finding::Key;
use crate::policy::{Entry, Report};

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
    fixed: Vec<StoredFinding>,
}

#[derive(Serialize, Deserialize)]
struct StoredFinding {
    #[serde(flatten)]
    dated: Dated<Entry>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    keys: Vec<Key>,
}

/// The JSON report, with a date in each finding.
#[derive(Serialize, Deserialize)]
struct StoredReport {
    findings: Vec<StoredFinding>,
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
        report = Some(StoredReport { findings: with_dates(record, record.findings()), rest });
    }
    Ok(StoredRecord {
        name: record.name.clone(),
        entry: record.entry.clone(),
        status: record.status,
        error: record.error.clone(),
        checked: record.checked,
        too_low_since: record.too_low_since,
        report,
        fixed: with_dates(record, record.fixed.iter()),
    })
}

fn with_dates<'f>(record: &Record, findings: impl Iterator<Item = &'f Entry>) -> Vec<StoredFinding> {
    let store = |finding: &Entry| StoredFinding {
        dated: Dated { finding: finding.clone(), dates: record.dates_of(finding) },
        keys: finding.keys.clone(),
    };
    findings.map(store).collect()
}

fn restore(stored: StoredRecord) -> serde_json::Result<Record> {
    let StoredRecord { name, entry, status, error, checked, mut too_low_since, report, fixed } = stored;
    let mut dates = HashMap::default();
    let report = report.map(|report| restore_report(report, &mut dates)).transpose()?;
    if report.as_ref().is_some_and(Report::is_version_too_low) {
        too_low_since.get_or_insert(checked);
    }
    let fixed = restore_findings(fixed, &mut dates);
    Ok(Record { name, entry, status, error, checked, report, fixed, dates, too_low_since })
}

fn restore_findings(stored: Vec<StoredFinding>, dates: &mut HashMap<FindingId, Dates>) -> Vec<Entry> {
    let mut findings = Vec::new();
    for StoredFinding { mut dated, keys } in stored {
        dated.finding.keys = keys;
        dates.insert(FindingId::of(&dated.finding), completed(&dated));
        findings.push(dated.finding);
    }
    findings
}

/// `failing_since` is optional, and then a failure has failed since it was first seen.
fn completed(Dated { finding, dates }: &Dated<Entry>) -> Dates {
    if finding.fails() { Dates { failing_since: dates.failing_since.or(dates.first_seen), ..*dates } } else { *dates }
}

fn restore_report(
    StoredReport { findings, mut rest }: StoredReport,
    dates: &mut HashMap<FindingId, Dates>,
) -> serde_json::Result<Report> {
    rest.insert("findings".into(), json!([]));
    let mut report: Report = serde_json::from_value(rest.into())?;
    report.findings = restore_findings(findings, dates);
    Ok(report)
}
