//! `fix`: a comparison, and the code that mends what it can.

use foldhash::HashSet;
use itertools::Itertools;

use super::diff::mix_up;
use super::packages::{DiffInputs, Pairs};
use super::{Job, Old, Sides};
use crate::base::{Error, Result};
use crate::diff;
use crate::input::Release;
use crate::mend::{Code, Patch};
use crate::policy::{Report, ReportSet};
use crate::report::compat;
use crate::report::mending::Mending;

impl Job {
    /// Of one pair of versions, or of each package.
    pub fn fix_inputs(&self, old: &str, new: &str, may_guess: bool) -> Result<Mending> {
        let inputs = DiffInputs { old: Some(old), new, callers: &[], allows_unpublished: false };
        let (pairs, removed) = match self.open_inputs(&inputs)? {
            Pairs::One(opened) => return opened.pair().and_then(|(old, new)| self.fix(old, new, may_guess)),
            Pairs::Several { pairs, removed } => (pairs, removed),
        };

        let mut all = Vec::new();
        for opened in pairs {
            let opened = opened?;
            let sides = opened.sides();
            // A package that is new, or had no assemblies, has no compiled callers.
            if let Old::Release(old) = sides.old
                && !old.is_empty()
            {
                all.push(self.fix(old, sides.new, may_guess)?);
            }
        }
        if all.is_empty() {
            return Err(Error::new(old, "it has no package with assemblies that the new version has"));
        }
        for old in removed {
            all.push(Mending { files: Vec::new(), mended: 0, guessed: 0, report: self.judge_removed(&old?)? });
        }
        Ok(together(all))
    }

    /// Input that cannot be read is an error, as code for half a library would look complete.
    pub fn fix(&self, old: &Release, new: &Release, may_guess: bool) -> Result<Mending> {
        let mut report = self.compare_patched(old, new, &[])?;
        let mut patches = patches_of(&report);
        let mut mended = 0;

        // A forwarder also mends each signature that names its type, and brings that type's own changes to light.
        if patches.iter().any(is_forwarder) {
            mended +=
                report.findings.iter().filter(|it| it.is_open() && it.facts.patches.iter().any(is_forwarder)).count();
            patches.retain(is_forwarder);
            report = self.compare_patched(old, new, &patches)?;
        } else {
            patches.clear();
        }
        let mut guessed = 0;
        if may_guess {
            guessed = self.add_guesses(&mut report, old, new)?;
            keep_usable_patches(&mut report, new);
        }
        patches.extend(patches_of(&report));
        mended += report.findings.iter().filter(|it| it.is_open() && it.is_mendable()).count();

        let files = compat::files(&patches, &report, &new.frameworks())?;
        Ok(Mending { files, mended, guessed: guessed.min(mended), report })
    }

    fn compare_patched(&self, old: &Release, new: &Release, patches: &[Patch]) -> Result<Report> {
        let options = diff::Options { patches: patches.to_vec(), ..self.options() };
        let mut outcome = self.compare_surface(old, Some(new), &[], &options)?;
        outcome.add_gaps(mix_up(old, new));
        let mut report = self.judge_diff(Sides::between(old, new), outcome)?;
        keep_usable_patches(&mut report, new);
        match report.damage.first() {
            Some(problem) => Err(problem.clone()),
            None => Ok(report),
        }
    }
}

/// A dependency is another project, and one in F# or Visual Basic cannot take a C# file.
fn keep_usable_patches(report: &mut Report, new: &Release) {
    let own: HashSet<_> = new.files().map(|file| file.name()).collect();
    for finding in &mut report.findings {
        finding.description.facts.patches.retain(|patch| own.contains(&patch.assembly));
    }
    let patched: Vec<_> = patches_of(report).into_iter().map(|patch| patch.assembly).unique().collect();
    for file in new.files().filter(|file| patched.contains(file.name())).unique_by(|file| file.name()) {
        let Some(language) = file.language_other_than_csharp() else { continue };
        report.notes.push(format!(
            "{} is written in {language}, and fix writes only C#: each fix: line shows what to write",
            file.name()
        ));
        for finding in &mut report.findings {
            finding.description.facts.patches.retain(|patch| patch.assembly != *file.name());
        }
    }
}

fn is_forwarder(patch: &Patch) -> bool {
    matches!(patch.code, Code::Forwarder { .. })
}

fn patches_of(report: &Report) -> Vec<Patch> {
    report.findings.iter().filter(|it| it.is_open()).flat_map(|it| it.facts.patches.clone()).collect()
}

fn together(mut all: Vec<Mending>) -> Mending {
    let files = all.iter().flat_map(|it| it.files.clone()).collect();
    let mended = all.iter().map(|it| it.mended).sum();
    let guessed = all.iter().map(|it| it.guessed).sum();

    // A break in a base class shows in its own package, which mends it, and in each that inherits it.
    let findings = all.iter().flat_map(|it| &it.report.findings);
    let elsewhere: HashSet<_> = findings.filter(|it| it.is_mendable()).map(|it| it.fingerprint.clone()).collect();
    for mending in &mut all {
        mending.report.findings.retain(|it| it.is_mendable() || !elsewhere.contains(&it.fingerprint));
    }
    let reports = all.into_iter().map(|it| it.report).collect();
    Mending { files, mended, guessed, report: ReportSet { reports, problems: Vec::new() }.into_report() }
}
