//! Finds the places in compiled callers that each finding of `diff` hits.

use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::members::{Reference, is_member};
use super::place::Place;
use super::walk::{Use, Visitor, walk};
use super::{Libraries, check, faults, for_each_caller};
use crate::api::{Assembly, Item, Member, Type, World, docid};
use crate::finding::{BINARY, CallSite, Finding, Outcome, Rule};
use crate::input::AssemblyFile;
use crate::input::redirects::Redirects;
use crate::metadata::{Module, Sig, Table, Token, col};

/// A way in which a caller depends on a library, with a documentation ID or an assembly's name.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Tie {
    Uses(String),
    /// Calls any overload.
    UsesName(String),
    Inherits(String),
    Catches(String),
    Overrides(String),
    PassesStale(String),
}

fn without_signature(id: &str) -> String {
    id.split('(').next().and_then(|it| it.split("``").next()).unwrap_or(id).to_owned()
}

/// The ties through which a finding reaches a caller.
fn ties(finding: &Finding) -> Vec<Tie> {
    let target = || finding.target.clone();
    let owner = || finding.facts.type_name.as_ref().map_or_else(target, |name| docid::of_type(name));
    let parts = || finding.facts.parts.iter().map(|part| part.split('$').next().unwrap_or(part).to_owned());
    match finding.rule {
        _ if finding.is_addition() => Vec::new(),
        Rule::DefaultValueChanged => vec![Tie::PassesStale(target())],
        Rule::EnumValuesChanged => parts().map(Tie::PassesStale).chain([Tie::Uses(owner())]).collect(),
        Rule::AbstractMemberAdded | Rule::AbstractMemberInherited | Rule::TypeSealed => vec![Tie::Inherits(owner())],
        Rule::VirtualRemoved if finding.impacts == BINARY => vec![Tie::Inherits(owner())],
        // An exception escapes a handler that names only its former base class.
        Rule::BaseTypeRemoved => vec![Tie::Uses(target()), Tie::Catches(finding.facts.detail.clone())],
        Rule::FrameworkRemoved => vec![Tie::Uses(finding.assembly.clone())],
        Rule::OverloadTakesCalls | Rule::OverloadMakesCallsAmbiguous => {
            vec![Tie::UsesName(without_signature(&finding.target))]
        }
        Rule::SealedOverrideAdded
        | Rule::CovariantReturnIntroduced
        | Rule::VirtualRemoved
        | Rule::VirtualAccessWidened
        | Rule::ConstraintLoosened => {
            vec![Tie::Overrides(format!(
                "{}.{}",
                owner(),
                without_signature(&finding.target).rsplit('.').next().unwrap_or_default()
            ))]
        }
        _ if finding.old.is_none() => vec![Tie::Uses(owner())],
        Rule::AccessorRemoved | Rule::MemberAccessReduced | Rule::RecordParametersChanged => {
            parts().map(Tie::Uses).collect()
        }
        _ => vec![Tie::Uses(target())],
    }
}

/// `old` is what the callers were built with.
pub fn add_call_sites(outcome: &mut Outcome, callers: &[Arc<AssemblyFile>], old: &Libraries, new: &Libraries) {
    let wanted: HashSet<_> = outcome.findings.iter().flat_map(ties).collect();
    let (found, damage) = for_each_caller(callers, old, None, |caller, world, _| sites_in(caller, world, &wanted));
    let mut sites = HashMap::<Tie, Vec<CallSite>>::default();
    let has_stale =
        outcome.findings.iter().any(|it| matches!(it.rule, Rule::DefaultValueChanged | Rule::EnumValuesChanged));
    let linked = if has_stale { check(callers, new, Some(old), &Redirects::default()).findings } else { Vec::new() };
    let stale = linked
        .into_iter()
        .filter(|it| it.rule == Rule::ValueStale)
        .map(|it| (Tie::PassesStale(it.target), it.call_sites));
    for (tie, list) in found.into_iter().flatten().chain(stale) {
        sites.entry(tie).or_default().extend(list);
    }
    for finding in &mut outcome.findings {
        let mut hits: Vec<_> = ties(finding).iter().filter_map(|tie| sites.get(tie)).flatten().cloned().collect();
        hits.append(&mut finding.call_sites);
        hits.sort();
        hits.dedup();
        finding.call_sites = hits;
        // A constant, or a call that was left out, leaves no trace.
        finding.facts.is_traceless = !finding.impacts.intersects(BINARY)
            && matches!(finding.rule, Rule::ConstantValueChanged | Rule::ConditionalChanged);
    }
    outcome.problems.extend(damage.problems);
}

fn sites_in(caller: &Assembly, world: &World, wanted: &HashSet<Tie>) -> Vec<(Tie, Vec<CallSite>)> {
    let mut places = BTreeMap::new();
    for module in caller.file.modules() {
        walk(
            caller,
            module,
            world,
            &mut Tracer { module, world, wanted, by_token: HashMap::default(), places: &mut places },
        );
    }
    places.into_iter().map(|(tie, places)| (tie, faults::call_sites(places, caller))).collect()
}

struct Tracer<'a, 'w> {
    module: &'a Module,
    world: &'w World,
    wanted: &'a HashSet<Tie>,
    by_token: HashMap<Token, Vec<Tie>>,
    places: &'a mut BTreeMap<Tie, Vec<Place<'w>>>,
}

impl<'w> Visitor<'w> for Tracer<'_, 'w> {
    fn visit(&mut self, place: Place<'w>, used: Use) {
        let ties = match used {
            Use::Definition => place.ty.map(inheritance).unwrap_or_default(),
            Use::Supertype(sig) | Use::Signature(sig) => self.of_type(sig),
            Use::Attribute(row) => self.of_attribute(row).unwrap_or_default(),
            Use::Catch(token) => {
                let caught = self.module.type_of(token).map(|it| Tie::Catches(docid::of_sig(&it)));
                self.of_token(token).into_iter().chain(caught).collect()
            }
            Use::Token(token, _) => self.of_token(token),
            Use::Body(_) => Vec::new(),
        };
        for tie in ties.into_iter().filter(|tie| self.wanted.contains(tie)) {
            self.places.entry(tie).or_default().push(place);
        }
    }
}

impl Tracer<'_, '_> {
    fn of_type(&self, sig: &Sig) -> Vec<Tie> {
        let mut ties = Vec::new();
        sig.any(&mut |part| {
            if let Sig::Named(named) = part
                && named.name.assembly != self.module.identity.name
            {
                ties.extend(
                    named.name.outward().map(docid::of_type).chain([named.name.assembly.to_string()]).map(Tie::Uses),
                );
            }
            false
        });
        ties
    }

    fn of_attribute(&mut self, row: u32) -> Option<Vec<Tie>> {
        let mut ties = self.of_token(self.module.token(col::CustomAttribute::Type, row).ok()?);
        let ty =
            self.world.find(&*self.module.attribute_type(row).ok()?).filter(|ty| self.world.is_subject(ty.assembly));
        let arguments = ty
            .and_then(|_| self.module.attribute_arguments(row, &|name| self.world.find(name)?.underlying_type()).ok());
        for named in arguments.iter().flat_map(|it| &it.named) {
            let lineage = ty.into_iter().flat_map(|ty| ty.as_instance().lineage()).filter_map(|it| it.ty);
            ties.extend(lineage.flat_map(|ty| ty.named(&named.member_name())).flat_map(of_member));
        }
        Some(ties)
    }

    fn of_token(&mut self, token: Token) -> Vec<Tie> {
        if matches!(token.table, Table::MethodDef | Table::Field | Table::TypeDef | Table::StandAloneSig) {
            return Vec::new();
        }
        if !self.by_token.contains_key(&token) {
            let mut ties = Vec::new();
            if !is_member(token) {
                ties.extend(self.module.type_of(token).iter().flat_map(|sig| self.of_type(sig)));
            } else if let Ok(Some(reference)) = Reference::read(self.module, token) {
                ties.extend(
                    reference
                        .sig
                        .types()
                        .chain(&reference.method_args)
                        .chain([&reference.parent])
                        .flat_map(|sig| self.of_type(sig)),
                );
                ties.extend(reference.member_in(self.world).into_iter().flat_map(of_member));
            }
            ties.retain(|tie| self.wanted.contains(tie));
            self.by_token.insert(token, ties);
        }
        self.by_token.get(&token).cloned().unwrap_or_default()
    }
}

fn of_member(member: Member) -> [Tie; 3] {
    let id = docid::of(&member.item());
    [Tie::UsesName(without_signature(&id)), Tie::Uses(id), Tie::Uses(docid::of_member(member))]
}

fn inheritance(ty: Type) -> Vec<Tie> {
    let mut ties = Vec::new();
    let name = |member: Member| Item::name(&member.item()).rsplit('.').next().unwrap_or_default().to_owned();
    for supertype in ty
        .as_instance()
        .supertypes()
        .iter()
        .filter(|it| it.ty.is_some_and(|it| !std::ptr::eq(it.assembly, ty.assembly)))
    {
        let Some(definition) = supertype.ty else { continue };
        let id = docid::of_type(&definition.name);
        for own in ty.virtuals().filter(|it| it.is_override() || definition.is_interface()) {
            ties.push(Tie::Overrides(format!("{id}.{}", name(own))));
            ties.extend(supertype.declared(&own.name, &own.sig).into_iter().flat_map(|it| of_member(it.member)));
        }
        ties.push(Tie::Inherits(id));
    }
    ties
}
