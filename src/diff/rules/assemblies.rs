//! Assemblies, their identities, the types that come and go in them, and the frameworks that a package serves.

use super::{annotations, attributes};
use crate::api::{Assembly, Mark, Use};
use crate::diff::comparison::Comparison;
use crate::diff::types::AssemblyPair;
use crate::finding::cause::{AssemblyCause, AssemblyChange, FrameworkChange, TypeMatch};
use crate::finding::{BINARY, Finding, HARMLESS, Impacts, SOURCE};
use crate::input::pairing::{Support, SupportChange};
use crate::metadata::{ImageKind, Signing, Table};
use crate::syntax::Names;

pub fn added(new: &Assembly) -> Finding<'_> {
    Finding::new(AssemblyChange { old: None, new: Some(new), cause: AssemblyCause::Added }, HARMLESS)
}

/// Nobody can have been compiled against an assembly that offers nothing.
pub fn removed<'w>(comparison: &Comparison<'w>, old: &'w Assembly) -> Option<Finding<'w>> {
    let types: Vec<_> = comparison.old.exposed_in(old).filter(|ty| ty.is_reachable()).collect();
    let has_types = !types.is_empty();
    if !has_types && old.forwarders().is_empty() {
        return None;
    }
    let change = |cause| AssemblyChange { old: Some(old), new: None, cause };
    let world = comparison.new;
    if !world.framework_supplies(old.identity()) {
        return Some(Finding::new(change(AssemblyCause::Removed), BINARY).also_if(has_types, SOURCE));
    }

    // System.IO.Pipelines.dll is no longer shipped, as .NET has it from version 9 on.
    let forwarded = old.forwarders().iter().map(|name| name.outermost());
    let mut offered = types.iter().map(|ty| &*ty.name).chain(forwarded);
    Some(match offered.find(|name| !world.framework_has(name)) {
        None => Finding::new(change(AssemblyCause::LeftToFramework(world.platform)), HARMLESS),
        Some(lacking) => {
            let cause =
                AssemblyCause::LeftToFrameworkWithout { platform: world.platform, lacking: lacking.to_string() };
            Finding::new(change(cause), BINARY).also_if(has_types, SOURCE)
        }
    })
}

pub fn compare(pair: AssemblyPair<'_>) -> Vec<Finding<'_>> {
    let mut findings: Vec<_> = identity_changes(pair).into_iter().map(|cause| changed(pair, cause, BINARY)).collect();
    findings.extend(signature_removed(pair));
    findings.extend(processor_required(pair));
    findings.extend(internals_visible_to_removed(pair));
    findings.extend(made_experimental(pair));
    findings.extend(feature_required(pair));
    findings.extend(annotations::of_assembly(pair));
    findings
}

fn changed(pair: AssemblyPair<'_>, cause: AssemblyCause, impacts: Impacts) -> Finding<'_> {
    Finding::new(AssemblyChange { old: Some(pair.old), new: Some(pair.new), cause }, impacts)
}

/// Compiled callers ask for `Acme, Version=1.4.0.0, Culture=neutral, PublicKeyToken=null`.
fn identity_changes(pair: AssemblyPair) -> Vec<AssemblyCause> {
    let (before, after) = (pair.old.identity(), pair.new.identity());
    let mut causes = Vec::new();
    if before.name != after.name {
        causes.push(AssemblyCause::Renamed);
    }
    if !before.culture.eq_ignore_ascii_case(&after.culture) {
        causes.push(AssemblyCause::CultureChanged);
    }
    if before.key_token != after.key_token {
        causes.push(AssemblyCause::KeyChanged);
    }
    if after.version < before.version {
        causes.push(AssemblyCause::VersionLowered);
    }
    causes
}

/// `<DelaySign>` or `<PublicSign>` is new. No runtime loads a reference assembly.
fn signature_removed(pair: AssemblyPair<'_>) -> Option<Finding<'_>> {
    if pair.new.file.is_reference_assembly() {
        return None;
    }
    let after = pair.new.file.manifest.signing()?;
    if after == Signing::Full || pair.old.file.manifest.signing()? <= after {
        return None;
    }
    let impacts = if after == Signing::Delayed { BINARY } else { HARMLESS };
    Some(changed(pair, AssemblyCause::SignatureRemoved(after), impacts))
}

/// `<PlatformTarget>x64</PlatformTarget>` is new. A ReadyToRun image is always published for its platform.
fn processor_required(pair: AssemblyPair<'_>) -> Option<Finding<'_>> {
    let (old, new) = (&pair.old.file.manifest.image, &pair.new.file.manifest.image);
    if old.kind() == ImageKind::ReadyToRun || new.kind() == ImageKind::ReadyToRun || old.processor() == new.processor()
    {
        return None;
    }
    Some(changed(pair, AssemblyCause::ProcessorRequired { before: old.processor(), after: new.processor()? }, BINARY))
}

/// `[assembly: InternalsVisibleTo("Acme.Extras")]` is gone.
fn internals_visible_to_removed(pair: AssemblyPair<'_>) -> Vec<Finding<'_>> {
    if !pair.old.with_internals {
        return Vec::new();
    }
    let remaining = pair.new.internals_visible_to();
    let mut findings = Vec::new();
    for assembly in pair.old.internals_visible_to() {
        if !remaining.contains(&assembly) {
            findings.push(changed(pair, AssemblyCause::InternalsVisibleToRemoved { assembly }, BINARY | SOURCE));
        }
    }
    findings
}

/// `[assembly: Experimental("ACME1")]` is new.
fn made_experimental(pair: AssemblyPair<'_>) -> Option<Finding<'_>> {
    let mark = Mark::all_that_are(Use::OptIn).find(|&mark| pair.new.has(mark) && !pair.old.has(mark))?;
    Some(changed(pair, AssemblyCause::MadeExperimental(mark), SOURCE))
}

/// `[module: CompilerFeatureRequired("...")]` is new.
fn feature_required(pair: AssemblyPair<'_>) -> Option<Finding<'_>> {
    let [before, after] = [pair.old, pair.new].map(|assembly| {
        let on = |table: Table| Mark::CompilerFeatureRequired.read(&assembly.file.manifest, table.row(1));
        [Table::Assembly, Table::Module].into_iter().flat_map(on).flatten().collect::<Vec<_>>()
    });
    Some(changed(pair, AssemblyCause::FeatureRequired(attributes::feature_required(&before, &after)?), SOURCE))
}

pub fn unmatched_type(unmatched: TypeMatch<'_>) -> Finding<'_> {
    let impacts = match unmatched {
        TypeMatch::Added(_) => HARMLESS,
        TypeMatch::ForwarderRemoved { .. } => BINARY,
        // Source names neither the assembly, nor whether `Acme.Parts` is a namespace or a class.
        TypeMatch::Moved { old, successor, .. } if Names::full_name(old) == Names::full_name(successor) => BINARY,
        TypeMatch::Moved { .. } | TypeMatch::Removed(_) => BINARY | SOURCE,
    };
    Finding::new(unmatched, impacts)
}

/// `<TargetFrameworks>` has gained or lost one.
pub fn support_changed<'w>(package: &'w str, SupportChange { framework, support }: &'w SupportChange) -> Finding<'w> {
    Finding::new(FrameworkChange { package, framework, support }, HARMLESS).also_if(*support != Support::Added, BINARY)
}
