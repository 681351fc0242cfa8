//! Which one file the findings of an application follow from.

use std::sync::Arc;

use foldhash::HashMap;
use itertools::Itertools;

use crate::base::SimpleName;
use crate::base::text::some_of;
use crate::finding::{Culprit, Description, Outcome, Rule};
use crate::input::AssemblyFile;
use crate::input::application::Application;

/// A file that is not the one which was published is to blame for what it lacks, and for what it asks of the others.
pub fn blame_altered_files(outcome: &mut Outcome, application: &Application) {
    let Some(listing) = &application.listing else { return };
    let is_blamed_for_good = |finding: &Description| {
        let is_gone = finding.rule == Rule::AssemblyMissing && listing.assemblies.contains_key(&finding.assembly);
        is_gone || finding.is_doubted() || matches!(finding.rule, Rule::MemberAlwaysThrows | Rule::NativeFileMissing)
    };
    let open: Vec<_> = outcome.findings_mut().filter(|finding| !is_blamed_for_good(finding)).collect();
    if open.is_empty() {
        return;
    }
    let is_own =
        |file: &&Arc<AssemblyFile>| application.in_host.as_ref().is_none_or(|it| !it.displaced.contains(file.name()));
    let altered: HashMap<_, _> = application
        .own_files
        .iter()
        .filter(is_own)
        .filter_map(|file| Some((file.name(), (file, listing.altered(file)?))))
        .collect();
    for finding in open {
        let (library, caller) =
            (altered.get(&finding.assembly), finding.caller.as_ref().and_then(|it| altered.get(it)));
        // A higher version than was published mostly does no harm.
        let older = library.filter(|(_, version)| version.is < version.listed);
        let Some((file, version)) = older.or(caller).or(library) else { continue };
        let name = file.file_name();
        finding.culprit =
            Some(Culprit::file(name, format!("is {}, and {} says {}", version.is, listing.name, version.listed)));
        finding.fix =
            Some(format!("deploy the {name} that was published with the program, or publish it again").into());
        finding.facts.is_about_a_file = true;
    }
}

/// Of a caller and a library that do not fit, the one that has a part in more findings. Where the libraries are given,
/// those are what has changed.
pub fn blame_the_rest(outcome: &mut Outcome, files: &[Arc<AssemblyFile>], are_libraries_given: bool) {
    let open: Vec<_> = outcome.findings_mut().filter(|it| it.culprit.is_none() && it.packages.is_empty()).collect();
    let pairs: Vec<_> = open.iter().filter_map(|it| Some((it.caller.clone()?, it.assembly.clone()))).unique().collect();
    let callers_of = pairs.iter().map(|(caller, library)| (library, caller)).into_group_map();
    let libraries_of = pairs.iter().map(|(caller, library)| (caller, library)).into_group_map();
    let by_name: HashMap<_, _> =
        if open.is_empty() { HashMap::default() } else { files.iter().map(|file| (file.name(), file)).collect() };

    let mut known = HashMap::<(SimpleName, bool), Culprit>::default();
    for finding in open {
        let Some(caller) = &finding.caller else { continue };
        let (users, used) = (&callers_of[&finding.assembly], &libraries_of[caller]);
        // Nobody changes the framework.
        let blames_caller =
            !by_name.contains_key(&finding.assembly) || (!are_libraries_given && used.len() > users.len());
        let (name, others) = if blames_caller { (caller, used) } else { (&finding.assembly, users) };
        let culprit = known.entry((name.clone(), blames_caller)).or_insert_with(|| {
            let what = format!("does not fit {}", some_of(others));
            match by_name.get(name) {
                Some(file) => Culprit::file(file.file_name(), format!("{} {what}", file.identity().version)),
                None => Culprit::file(&format!("{name}.dll"), what),
            }
        });
        finding.culprit = Some(culprit.clone());
    }
}
