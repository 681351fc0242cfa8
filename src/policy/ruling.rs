//! What the settings make of one occurrence of a finding.

use jiff::civil::Date;

use super::bump::Bump;
use super::entry::{Accepted, Decision, Level};
use super::exclusion::names_type;
use super::levels::RuleLevel;
use super::settings::Settings;
use crate::finding::{BAKED, BINARY, Description, Doubt, Occurrence, Origin, Triviality};

pub struct Ruling {
    pub level: Level,
    pub remark: Option<Remark>,
    pub accepted: Option<Accepted>,
    /// The version that it needs, whatever `fail-on` says.
    pub bump: Bump,
}

/// Why a break does not fail the gate.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Excuse {
    NotUsed,
    RuleWarns,
    Doubt(Doubt),
    Experimental,
    NotForInheritance,
    VersionAllows,
}

/// Why a finding has another level than the reader may expect.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Remark {
    Excused(Excuse),
    Trivial(Triviality),
    AcceptanceExpired(Date),
    AcceptedWithOtherValues,
    OnlyMajorVersionAllows,
}

/// One occurrence, and the policy that it is held against.
#[derive(Clone, Copy)]
pub struct Question<'q> {
    pub finding: &'q Description,
    pub occurrence: &'q Occurrence,
    pub settings: &'q Settings,
    /// Only findings that hit a given caller fail the gate.
    pub only_used: bool,
}

impl Question<'_> {
    pub fn ruling(self, accepted: Option<Accepted>) -> Ruling {
        let (level, remark) = self.level();
        Ruling { level, remark, bump: self.bump(accepted.is_some()), accepted }
    }

    fn level(self) -> (Level, Option<Remark>) {
        let (settings, rule) = (self.settings, self.finding.rule);
        let is_strict = settings.is_strict() && rule.origin() != Origin::Lint;
        let has_failing_impact = !self.occurrence.impacts.is_disjoint(settings.failing_impacts());
        let mut remark = None;
        if is_strict || settings.denies(rule) || has_failing_impact {
            let Some(excuse) = self.excuse(settings.is_strict()) else { return (Level::Error, None) };
            remark = Some(Remark::Excused(excuse));
        }

        if settings.rules.contains_key(&rule) {
            (Level::Warning, remark)
        } else if rule.is_addition() {
            (Level::Note, remark)
        } else if let Some(triviality) = self.occurrence.triviality {
            (Level::Note, Some(Remark::Trivial(triviality)))
        } else {
            (Level::Warning, remark)
        }
    }

    fn excuse(self, is_strict: bool) -> Option<Excuse> {
        let Self { finding, occurrence, settings, only_used } = self;
        let stated = settings.rules.get(&finding.rule);
        if only_used && finding.call_sites.is_empty() {
            Some(Excuse::NotUsed)
        } else if is_strict {
            None
        } else if stated == Some(&RuleLevel::Warn) {
            Some(Excuse::RuleWarns)
        } else if occurrence.doubt.is_some() && stated != Some(&RuleLevel::Deny) {
            occurrence.doubt.map(Excuse::Doubt)
        } else if occurrence.was_experimental && settings.fail_on_experimental != Some(true) {
            Some(Excuse::Experimental)
        } else if occurrence.inheritors_only && names_type(&settings.not_for_inheritance, finding) {
            Some(Excuse::NotForInheritance)
        } else {
            None
        }
    }

    /// `strict` and `deny` say what a team counts as a change, so they hold here even where `fail-on` lifts them.
    fn bump(self, is_accepted: bool) -> Bump {
        let (rule, impacts) = (self.finding.rule, self.occurrence.impacts);
        let is_strict = self.settings.strict == Some(true);
        let is_forbidden = is_strict || self.settings.rules.get(&rule) == Some(&RuleLevel::Deny);
        let counts = !is_accepted && self.excuse(is_strict).is_none();
        let is_break = !impacts.is_disjoint(BINARY | BAKED) || (is_forbidden && !impacts.is_empty());
        if is_break && counts {
            Bump::Major
        } else if rule.is_annotation() && !(is_forbidden && counts) {
            Bump::Patch
        } else {
            Bump::Minor
        }
    }
}

impl Ruling {
    pub fn fails(&self) -> bool {
        self.level == Level::Error && self.accepted.is_none()
    }
}

/// The worst occurrence decides, so one build's excuse or acceptance never covers another's break.
pub fn decision(occurrences: &[Occurrence], rulings: &[Ruling]) -> Decision {
    let Some(worst) = rulings.iter().min_by_key(|ruling| (ruling.level, ruling.accepted.is_some())) else {
        return Decision { level: Level::Note, accepted: None, remark: None, failing: Vec::new() };
    };
    let failing = occurrences.iter().zip(rulings).filter(|(_, ruling)| ruling.fails());
    Decision {
        level: worst.level,
        accepted: if worst.level == Level::Note { None } else { worst.accepted.clone() },
        remark: worst.remark.map(Remark::sentence),
        failing: failing.map(|(occurrence, _)| occurrence.clone()).collect(),
    }
}

impl Excuse {
    fn reason(self) -> &'static str {
        match self {
            Self::NotUsed => "none of the given callers is known to use it",
            Self::RuleWarns => "the rule is set to warn",
            Self::Doubt(doubt) => doubt.reason(),
            Self::Experimental => "it was experimental",
            Self::NotForInheritance => "the type is not for inheritance",
            Self::VersionAllows => "the new version allows it",
        }
    }
}

impl Remark {
    fn sentence(self) -> String {
        match self {
            Self::Excused(excuse) => format!("Only a warning: {}.", excuse.reason()),
            Self::Trivial(triviality) => format!("Only a note: {}.", triviality.reason()),
            Self::AcceptanceExpired(last_day) => format!("Its acceptance expired after {last_day}."),
            Self::AcceptedWithOtherValues => "Its acceptance is for another change of this declaration.".into(),
            Self::OnlyMajorVersionAllows => "The gate fails on its impact, which only a major version allows.".into(),
        }
    }
}
