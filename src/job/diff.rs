//! `diff`: two versions, or the builds of one, and the callers that each finding hits.

use std::slice;

use super::callers::unrelated;
use super::{Job, Old, Sides};
use crate::api::{Item, docid};
use crate::base::{Error, Result};
use crate::diff::{self, ReleaseComparison};
use crate::finding::{Findings, Outcome};
use crate::gap::{Gap, Gaps};
use crate::input::Release;
use crate::link;
use crate::policy::{Declarations, Lapse, Report, keep_acceptances_of};
use crate::syntax::{Style, csharp};

impl Job {
    pub fn diff(&self, sides: Sides) -> Result<Report> {
        self.judge_diff(sides, self.compare_for_release(sides, &self.options())?)
    }

    /// The changes, and whether the new package keeps its promises.
    pub(super) fn compare_for_release(&self, sides: Sides, options: &diff::Options) -> Result<Outcome> {
        let link_package = || match sides.old {
            Old::Release(old) => self.broken_promises(sides.new, Some(old)),
            Old::Unpublished(_) if !self.checks_itself() => Ok(Outcome::default()),
            Old::Unpublished(_) | Old::Itself => self.broken_promises(sides.new, None),
        };
        let (changes, promises) = rayon::join(|| self.compare(sides, options), link_package);
        let mut outcome = changes?;
        outcome.append(promises?);
        Ok(outcome)
    }

    pub(super) fn options(&self) -> diff::Options {
        diff::Options {
            frameworks: self.frameworks.clone(),
            with_internals: self.with_internals(),
            shortcuts: self.shortcuts,
            patches: Vec::new(),
            kept: None,
            ends_process: false,
        }
    }

    fn checks_itself(&self) -> bool {
        self.policy.settings.self_check == Some(true)
    }

    pub(super) fn compare(&self, Sides { old, new, callers }: Sides, options: &diff::Options) -> Result<Outcome> {
        let mut outcome = Outcome::default();
        if let Old::Release(old) = old {
            let (changes, mix_up) =
                rayon::join(|| self.compare_all(old, Some(new), callers, options), || mix_up(old, new));
            outcome = changes?;
            outcome.add_gaps(mix_up);
        }
        if matches!(old, Old::Itself) || self.checks_itself() {
            outcome.append(self.compare_all(new, None, callers, &self.options())?);
        }
        Ok(outcome)
    }

    /// With the internals that the callers may see, and use.
    fn compare_all(
        &self,
        old: &Release,
        new: Option<&Release>,
        callers: &[Release],
        options: &diff::Options,
    ) -> Result<Outcome> {
        let mut outcome = self.compare_surface(old, new, callers, options)?;
        if !options.with_internals && !callers.is_empty() && sees_internals(callers, old) {
            let options = diff::Options { with_internals: true, ..options.clone() };
            let mut of_internals = self.compare_surface(old, new, callers, &options)?;
            of_internals.retain(|finding| !finding.call_sites.is_empty());
            outcome.append(of_internals);
        }
        Ok(outcome)
    }

    /// With no `new`, the builds of `old` are checked against each other.
    pub(super) fn compare_surface(
        &self,
        old: &Release,
        new: Option<&Release>,
        callers: &[Release],
        options: &diff::Options,
    ) -> Result<Outcome> {
        let comparison = ReleaseComparison::new(old, new, &self.store, options)?;
        comparison.run(|findings| self.add_call_sites(findings, callers, old, new.unwrap_or(old)))
    }

    fn add_call_sites(&self, findings: &mut Findings, callers: &[Release], old: &Release, new: &Release) -> Result<()> {
        if callers.is_empty() {
            return Ok(());
        }
        let mut callers = self.callers(callers)?;
        callers.files = callers.without_copies_of(slice::from_ref(old));
        let old = self.libraries(slice::from_ref(old), &callers)?;
        let new = self.libraries(slice::from_ref(new), &callers)?;

        link::add_call_sites(findings, &callers.files, &old, &new);
        if let Some(unrelated) = unrelated(&callers.files, &old) {
            if self.policy.only_used && unrelated.is_certain {
                return Err(Error::new("--only-used", unrelated.cause));
            }
            findings.add_gaps([Gap::CallersUnrelated]);
        }
        if let [first, _, ..] = &self.frameworks[..] {
            findings.add_gaps([Gap::CallersOnOneFramework(first.name().to_owned())]);
        }
        Ok(())
    }

    pub(super) fn judge_diff(&self, sides: Sides, outcome: Outcome) -> Result<Report> {
        let mut report = self.policy.judge(sides.scope(), outcome)?;

        // An acceptance does not say whether it is for the check of the package against itself.
        let has_unused = report.acceptances.iter().any(|reminder| reminder.state == Lapse::Unused);
        if has_unused
            && !self.checks_itself()
            && let Ok(of_itself) = self.compare_all(sides.new, None, &[], &self.options())
        {
            let mut gaps = Gaps::default();
            keep_acceptances_of(&of_itself.into_findings(&mut gaps), &self.policy.settings, &mut report);
            if gaps.damage().next().is_some() {
                report.acceptances.retain(|reminder| reminder.state != Lapse::Unused);
            }
        }
        if let Old::Release(old) = sides.old {
            self.mark_spent_acceptances(old, &mut report);
        }
        Ok(report)
    }

    /// An unused acceptance is spent if the baseline has its change already.
    fn mark_spent_acceptances(&self, old: &Release, report: &mut Report) {
        if report.acceptances.iter().all(|reminder| reminder.state != Lapse::Unused) {
            return;
        }
        let declarations = self.declarations(old);
        for reminder in report.acceptances.iter_mut().filter(|reminder| reminder.state == Lapse::Unused) {
            let entry = self.policy.settings.accept.iter().find(|entry| entry.span().start == reminder.offset);
            reminder.spent = entry.is_some_and(|entry| entry.get_ref().is_released_in(&declarations));
        }
    }

    /// All that outsiders can use, in every build.
    pub fn declarations(&self, release: &Release) -> Declarations {
        let mut declarations = Declarations::default();
        for (_, world) in &self.surfaces(release).unwrap_or_default() {
            for ty in world.exposed_types().filter(|ty| ty.is_reachable()) {
                for item in std::iter::once(Item::Type(ty)).chain(ty.items()) {
                    declarations.add(docid::of(&item), csharp::declaration(&item, Style::Short));
                }
            }
        }
        declarations
    }
}

/// Whether the library's `InternalsVisibleTo` names one of the callers.
fn sees_internals(callers: &[Release], library: &Release) -> bool {
    let mut names = library.files().flat_map(|file| file.assemblies_named_by("InternalsVisibleToAttribute"));
    let callers = callers.iter().flat_map(Release::files);
    names.any(|name| callers.clone().any(|caller| *caller.name() == name))
}

/// Arguments that are valid, and most likely not what was meant.
pub(super) fn mix_up(old: &Release, new: &Release) -> Option<Gap> {
    if old.path.is_some() && old.path == new.path {
        return Some(Gap::SameInput);
    }
    let (before, after) = (old.version()?, new.version()?);
    if before > after { Some(Gap::OldAboveNew { old: before.to_string(), new: after.to_string() }) } else { None }
}

#[cfg(test)]
mod tests {
    use std::fs::File;

    use super::*;
    use crate::api::Store;
    use crate::base::file;
    use crate::diff::Shortcuts;
    use crate::input::{Context, open_path};
    use crate::policy::Settings;

    fn report(shortcuts: Shortcuts, old: &Release, new: &Release) -> serde_json::Value {
        let job = Job::new(Store::new(Context { hermetic: true, ..Context::default() }), Settings::default(), &[]);
        serde_json::json!(Job { shortcuts, ..job }.diff(Sides::between(old, new)).unwrap())
    }

    /// With the shortcuts off, every rule also sees every member that has not changed.
    #[test]
    fn no_finding_depends_on_a_shortcut() {
        let mut cases = 0;
        for group in file::list("testdata/cases".as_ref()).unwrap() {
            let folder = tempfile::tempdir().unwrap();
            let zip = File::open(format!("testdata/built/{}.zip", file::name(&group))).unwrap();
            zip::ZipArchive::new(zip).unwrap().extract(&folder).unwrap();

            for case in file::list(folder.path()).unwrap() {
                let [old, new] = ["old", "new"].map(|side| open_path(&case.join(side)).unwrap());
                for (old, new) in [(&old, &new), (&new, &old), (&new, &new)] {
                    assert_eq!(report(Shortcuts::Off, old, new), report(Shortcuts::On, old, new), "{}", case.display());
                }
                cases += 1;
            }
        }
        assert!(cases > 700);
    }
}
