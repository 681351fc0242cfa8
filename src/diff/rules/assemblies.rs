//! Assemblies, their identities and forwarders, and the frameworks that a package serves.

use super::CALLERS;
use crate::api::{Assembly, Type, World, docid};
use crate::finding::{BINARY, Finding, HARMLESS, Impacts, Outcome, Rule, SOURCE, exception};
use crate::input::Framework;
use crate::input::pairing::Service;
use crate::metadata::{ImageKind, TypeName};

fn on(assembly: &Assembly, rule: Rule, impacts: Impacts) -> Finding {
    Finding::new(rule, impacts, assembly.name(), assembly.name().as_str())
}

pub fn added(new: &Assembly) -> Finding {
    on(new, Rule::AssemblyAdded, HARMLESS).showing(None, Some(new.identity().to_string())).says(Finding::ADDED)
}

/// Nobody can have been compiled against an assembly that offers nothing.
pub fn removed(old: &Assembly, world: &World) -> Option<Finding> {
    let has_types = world.types_of(old).any(Type::is_reachable);
    let finding =
        on(old, Rule::AssemblyRemoved, BINARY | SOURCE.when(has_types)).showing(Some(old.identity().to_string()), None);
    (has_types || !old.forwarders().is_empty()).then(|| finding.throws(CALLERS, exception::FILE_NOT_FOUND))
}

pub fn compare(old: &Assembly, new: &Assembly, outcome: &mut Outcome) {
    let (before, after) = (old.identity(), new.identity());
    let changed = |rule| on(old, rule, BINARY).showing(Some(before.to_string()), Some(after.to_string()));
    if !before.name.eq_ignore_ascii_case(&after.name) {
        outcome.add(changed(Rule::AssemblyRenamed).throws(CALLERS, exception::FILE_NOT_FOUND));
    }
    if !before.culture.eq_ignore_ascii_case(&after.culture) {
        outcome.add(changed(Rule::AssemblyCultureChanged).throws(CALLERS, exception::FILE_NOT_FOUND));
    }
    if before.key_token != after.key_token {
        let finding =
            changed(Rule::AssemblyKeyChanged).throws("On .NET Framework, compiled callers", "FileLoadException");
        outcome.add(finding.says(".NET Core and later ignore the key."));
    }
    if after.version < before.version {
        outcome.add(changed(Rule::AssemblyVersionLowered).throws(CALLERS, exception::FILE_NOT_FOUND));
    }
    outcome.extend(processor_required(old, new));
    outcome.extend(friends_removed(old, new));
    if new.is_experimental() && !old.is_experimental() {
        let finding = on(old, Rule::ExperimentalAdded, SOURCE).showing(None, Some("[assembly: Experimental]".into()));
        outcome.add(finding.says("Source that uses any type of the assembly no longer compiles until it opts in."));
    }
}

fn processor_required(old: &Assembly, new: &Assembly) -> Option<Finding> {
    let images = [old, new].map(|it| &it.file.manifest.image);
    let (before, after) = (images[0].processor(), images[1].processor()?);
    if images.iter().any(|image| image.kind() == ImageKind::ReadyToRun) || before.as_ref() == Some(&after) {
        return None;
    }
    let finding = on(old, Rule::AssemblyProcessorRequired, BINARY)
        .throws(&format!("Processes that are not {after}"), "BadImageFormatException");
    Some(finding.showing(before.or(Some("any processor".into())), Some(after)))
}

fn friends_removed(old: &Assembly, new: &Assembly) -> Vec<Finding> {
    let (before, after) = if old.with_internals { (old.friends(), new.friends()) } else { Default::default() };
    let removed = |friend: &String| {
        let finding = on(old, Rule::AssemblyFriendRemoved, BINARY | SOURCE).detail(friend);
        let finding = finding.showing(Some(format!("[assembly: InternalsVisibleTo(\"{friend}\")]")), None);
        finding.throws(&format!("Uses of internals in {friend}"), exception::access(false))
    };
    before.iter().filter(|friend| !after.iter().any(|it| it.eq_ignore_ascii_case(friend))).map(removed).collect()
}

pub fn forwarder_removed(old: &Assembly, name: &TypeName, target: Option<Type>) -> Finding {
    let attribute = format!("[assembly: TypeForwardedTo(typeof({name}))]");
    let mut finding = Finding::new(Rule::ForwarderRemoved, BINARY, old.name(), docid::of_type(name));
    finding.facts.type_name = Some(name.in_assembly(old.name()));
    finding.facts.attributes = target.map(|ty| crate::api::Item::Type(ty).attribute_types()).unwrap_or_default();
    finding.owner = Some(name.to_string());
    let finding =
        finding.throws(&format!("Callers that were compiled while {} held the type", old.name()), exception::TYPE_LOAD);
    finding.fixed_by(format!("keep the forwarder: {attribute}")).showing(Some(attribute), None)
}

pub fn service(package: &str, framework: &Framework, service: &Service) -> Finding {
    let name = framework.name();
    let removed = || Finding::new(Rule::FrameworkRemoved, BINARY, package, name).showing(Some(name.into()), None);
    let mut finding = match service {
        Service::Added => Finding::new(Rule::FrameworkAdded, HARMLESS, package, name)
            .showing(None, Some(name.into()))
            .says(Finding::ADDED),
        Service::Dropped => {
            removed().says(format!("No build serves {name} any more, so its consumers cannot restore the package."))
        }
        Service::Emptied => {
            removed().says(format!("{name} now gets no assembly.")).throws(CALLERS, exception::FILE_NOT_FOUND)
        }
        Service::NotLoadable(runtime) => {
            let mut finding =
                removed().says(format!("{name} has nothing left to load.")).throws(CALLERS, exception::FILE_NOT_FOUND);
            finding.runtimes.extend(runtime.clone());
            finding
        }
    };
    finding.frameworks.push(name.to_owned());
    finding
}
