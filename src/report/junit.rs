//! JUnit XML: a finding is a test case, which fails if it fails the gate.

use maud::{Markup, html};

use super::{View, summary};
use crate::base::text::inert;
use crate::policy::{Entry, Report, Verdict};

/// A view that could be made, and the errors that kept it from being whole.
pub struct Suite<'r> {
    pub name: String,
    /// Tells its tests from those of another suite with the same assemblies.
    pub class_prefix: String,
    pub view: Option<View<'r>>,
    pub errors: Vec<String>,
}

pub fn render(view: View) -> String {
    document(&[Suite {
        name: summary::title(view.report),
        class_prefix: String::new(),
        view: Some(view),
        errors: view.report.problems.clone(),
    }])
}

pub fn document(suites: &[Suite]) -> String {
    let body = html! { testsuites name="dllcompat" { "\n" @for it in suites { (suite(it)) "\n" } } };
    format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{}\n", body.into_string())
}

fn suite(Suite { name, class_prefix, view, errors }: &Suite) -> Markup {
    let (name, findings) = (inert(name), view.map(View::findings).unwrap_or_default());
    let failures = findings.iter().filter(|it| it.fails()).count();
    // The verdict is a case of its own where no other would show it.
    let report = view.map(|it| it.report);
    let fails_as_whole = report.is_some_and(|it| it.verdict == Verdict::Fail) && failures == 0;
    let mut caveats = report.map(summary::caveats).unwrap_or_default();
    let undecided: Vec<_> = report.into_iter().flat_map(Report::undecided).map(summary::unverified).collect();
    caveats.extend(undecided.iter().map(|text| format!("Unverified: {text}")));
    let is_open = !fails_as_whole && (report.is_some_and(Report::lacks_baseline) || !undecided.is_empty());
    let skipped = findings.iter().filter(|it| it.is_accepted()).count() + usize::from(is_open);
    let has_verdict_case = fails_as_whole || !caveats.is_empty() || (findings.is_empty() && errors.is_empty());
    let tests = findings.len() + errors.len() + usize::from(has_verdict_case);
    html! {
        testsuite name=(name) tests=(tests) failures=(failures + usize::from(fails_as_whole)) errors=(errors.len()) skipped=(skipped) {
            "\n"
            @if has_verdict_case {
                testcase classname=(name) name="compatibility" {
                    @if let (true, Some(report)) = (fails_as_whole, report) { failure message=(inert(&summary::verdict(report))) {} }
                    @else if is_open { skipped message=(inert(&caveats.join(" "))) {} }
                    @else if !caveats.is_empty() { system-out { (inert(&caveats.join(" "))) } }
                } "\n"
            }
            @for error in errors { testcase classname=(name) name={ "input " (inert(error)) } { error message=(inert(error)) {} } "\n" }
            @for finding in findings {
                @let text = summary::sentence(finding);
                testcase classname={ (inert(class_prefix)) (inert(&finding.assembly)) } name=(inert(&test_name(finding))) {
                    @if finding.fails() {
                        failure type=(finding.label()) message=(inert(&finding.message)) { (inert(&text)) }
                    } @else if let Some(accepted) = &finding.decision.accepted {
                        skipped message=(inert(&accepted.reason)) {}
                    } @else {
                        system-out { (inert(&text)) }
                    }
                } "\n"
            }
        }
    }
}

/// Test reports keep one test of each name, and follow it from run to run. Only the fingerprint is both unique and stable.
fn test_name(finding: &Entry) -> String {
    let caller = finding.caller.as_ref().map(|caller| format!(" in {caller}")).unwrap_or_default();
    format!("{} {}{caller} [{}]", finding.rule(), finding.target, finding.fingerprint)
}
