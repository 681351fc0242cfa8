//! Packages whose API is right, and whose files the runtime will not find or load.

use itertools::Itertools;

use crate::base::PackageId;
use crate::finding::cause::{LostAnalyzer, LostNativeAsset, LostPackage, Mispacked, MispackedCause};
use crate::finding::{BINARY, Finding, Findings, HARMLESS, Outcome, SOURCE};
use crate::gap::{About, Gap};
use crate::input::native_library_name;
use crate::input::{Analyzer, AssemblyFile, Build, NativeAsset, Release, Role};

/// With a baseline, what was already wrong in it is no change.
pub fn of_build<'w>(build: &'w Build, baseline: Option<&Release>) -> Vec<Finding<'w>> {
    if build.role == Role::Reference {
        return Vec::new();
    }
    let old_build = baseline.and_then(|old| old.runtime_assets(build.framework.as_ref()?, build.runtime()));
    let mut findings = Vec::new();
    for file in &build.files {
        let before = old_build.and_then(|old_build| {
            let old = old_build.files.iter().find(|old| old.identity().name == file.identity().name)?;
            Some(faults(old, old_build))
        });
        for cause in faults(file, build) {
            let is_news = match &before {
                Some(before) => !before.contains(&cause),
                // Most hosts ignore the case, so a package that has always been so may work for all its users.
                None => cause != MispackedCause::NamedInOtherCase,
            };
            if is_news {
                findings.push(Finding::new(Mispacked { file, build, cause }, BINARY));
            }
        }
    }
    findings
}

fn faults(file: &AssemblyFile, build: &Build) -> Vec<MispackedCause> {
    let mut faults = Vec::new();
    // `obj/Release/net8.0/ref/Acme.dll` is packed as `lib/net8.0/Acme.dll`.
    if file.is_reference_assembly() {
        faults.push(MispackedCause::ReferenceAssembly);
    }
    // `bin/Release/net8.0/Acme.dll` is packed as `lib/netstandard2.0/Acme.dll`.
    if let (Some(declared), Some(folder)) = (file.declared_framework(), &build.framework)
        && declared.is_too_new_for(folder)
    {
        faults.push(MispackedCause::BuiltFor(declared));
    }
    // `Acme.dll` is packed as `Acme.Core.dll`, or as `acme.dll`.
    let (stem, name) = (file.file_stem(), &file.identity().name);
    if *name != stem {
        faults.push(MispackedCause::Misnamed);
    } else if stem != name.as_str() {
        faults.push(MispackedCause::NamedInOtherCase);
    }
    faults
}

/// `runtimes/linux-x64/native/libacme.so` is gone, and `[DllImport("acme")]` is not.
pub fn native_assets<'w>(old: &'w Release, new: &'w Release, findings: &mut Findings<'w>) {
    for asset in old.native_assets.iter().filter(|asset| !new.has_native_asset(&asset.runtime, &asset.name)) {
        let Some(importer) = new.files().find(|file| imports(file, asset)) else { continue };
        match new_dependency(old, new) {
            None => findings.add(Finding::new(LostNativeAsset { asset, importer }, BINARY)),
            Some(id) => {
                let about = About { assembly: importer.name().clone(), target: asset.entry.clone() };
                findings.add_gaps([Gap::NativeAssetMayHaveMoved { about, dependency: id.clone() }]);
            }
        }
    }
}

/// `analyzers/dotnet/cs/Acme.Generator.dll` is gone. Its folder may change, and so may its name if another takes its place.
pub fn analyzers<'w>(package: &'w str, old: &'w Release, new: &'w Release, findings: &mut Findings<'w>) {
    let is_in = |release: &Release, analyzer: &Analyzer| {
        release
            .analyzers
            .iter()
            .any(|it| it.name.eq_ignore_ascii_case(&analyzer.name) && it.serves_projects_of(analyzer))
    };
    let fresh: Vec<_> =
        new.analyzers.iter().filter(|it| old.analyzers.iter().all(|known| known.name != it.name)).collect();
    let lost = old.analyzers.iter().filter(|analyzer| !is_in(new, analyzer));
    for analyzer in lost.unique_by(|analyzer| &analyzer.name) {
        let generates_source = analyzer.generates_source();
        let does_its_work =
            |it: &Analyzer| if generates_source { it.generates_source() } else { it.reports_diagnostics() };
        // One that does neither is a library of the others.
        if !does_its_work(analyzer) || fresh.iter().any(|it| it.serves_projects_of(analyzer) && does_its_work(it)) {
            continue;
        }
        match new_dependency(old, new) {
            None => findings.add(
                Finding::new(LostAnalyzer { package, analyzer, generates_source }, HARMLESS)
                    .also_if(generates_source, SOURCE),
            ),
            Some(id) => {
                let about = About { assembly: package.into(), target: analyzer.entry.clone() };
                findings.add_gaps([Gap::AnalyzerMayHaveMoved { about, dependency: id.clone() }]);
            }
        }
    }
}

/// `old/` has `Acme.Extras.1.4.0.nupkg`, and `new/` has no version of it.
pub fn package_removed(old: &Release) -> Outcome {
    let id = old.name().unwrap_or_default();
    Findings::of(vec![Finding::new(LostPackage { id: &id }, BINARY)]).describe([])
}

fn imports(file: &AssemblyFile, asset: &NativeAsset) -> bool {
    native_library_name(&asset.name).is_some_and(|library| file.native_imports().any(|import| import == library))
}

fn new_dependency<'r>(old: &Release, new: &'r Release) -> Option<&'r PackageId> {
    let (before, after) = (old.package.as_ref()?, new.package.as_ref()?);
    after.dependency_ids().find(|id| !before.dependency_ids().any(|known| known == *id))
}
