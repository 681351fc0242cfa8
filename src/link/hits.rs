//! Whether a finding of `diff` hits a caller. Each finding names the usages that it breaks, and this finds those.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::flow::{self, CallMade};
use super::libraries::{Libraries, LoadedCaller, for_each_caller};
use super::place::{Place, call_sites};
use super::reference::References;
use super::stale;
use super::walk::{Use, Visitor, walk};
use crate::api::{Member, Type, World};
use crate::finding::cause::LinkFault;
use crate::finding::{CallSite, Finding, Findings, Trace, Usage};
use crate::input::AssemblyFile;
use crate::metadata::il::Body;
use crate::metadata::{Sig, Table, Token, col};

fn broken_usages(finding: &Finding) -> Vec<Usage> {
    match finding.trace() {
        Trace::Usages(usages) | Trace::Incomplete(usages) => usages,
    }
}

/// Which caller it is shows in a call site, not in its code.
fn as_traced(usage: &Usage) -> Usage {
    if let Usage::Internals { of, .. } = usage { Usage::Assembly(of.clone()) } else { usage.clone() }
}

/// `old` is what the callers were built with.
pub fn add_call_sites(findings: &mut Findings, callers: &[Arc<AssemblyFile>], old: &Libraries, new: &Libraries) {
    let wanted: HashSet<_> = findings.list.iter().flat_map(broken_usages).map(|usage| as_traced(&usage)).collect();
    let (found, gaps) = for_each_caller(callers, new, Some(old), |caller| sites_in(caller, &wanted));
    findings.add_gaps(gaps);
    let mut sites = HashMap::<Usage, Vec<CallSite>>::default();
    for (usage, list) in found.into_iter().flatten() {
        sites.entry(usage).or_default().extend(list);
    }

    for finding in &mut findings.list {
        finding.call_sites.clear();
        for usage in broken_usages(finding) {
            let is_hit =
                |site: &&CallSite| !matches!(&usage, Usage::Internals { friend, .. } if *friend != *site.assembly);
            finding.call_sites.extend(sites.get(&as_traced(&usage)).into_iter().flatten().filter(is_hit).cloned());
        }
        finding.call_sites.sort();
        finding.call_sites.dedup();
    }
}

fn sites_in(caller: LoadedCaller, wanted: &HashSet<Usage>) -> Vec<(Usage, Vec<CallSite>)> {
    let old = caller.built_with.unwrap_or(caller.world);
    let Some(assembly) = old.subject(caller.assembly.name()) else { return Vec::new() };
    let follows_values = wanted.iter().any(|usage| matches!(usage, Usage::StaleValue(_)));
    let mut places = HashMap::default();
    for module in assembly.file.modules() {
        let references = References::new(assembly, module);
        let by_token = HashMap::default();
        let mut tracer =
            Tracer { old, new: caller.world, wanted, follows_values, references, by_token, places: &mut places };
        walk(assembly, module, old, &mut tracer);
    }
    places.into_iter().map(|(usage, places)| (usage, call_sites(places, assembly))).collect()
}

/// Finds the wanted usages in one module, as it was built.
struct Tracer<'a, 'w> {
    old: &'w World,
    new: &'w World,
    wanted: &'a HashSet<Usage>,
    follows_values: bool,
    references: References<'w>,
    by_token: HashMap<Token, Vec<Usage>>,
    places: &'a mut HashMap<Usage, Vec<Place<'w>>>,
}

impl<'w> Visitor<'w> for Tracer<'_, 'w> {
    fn visit(&mut self, place: Place<'w>, used: Use) {
        let usages = match used {
            Use::Definition => place.ty.map(of_definition).unwrap_or_default(),
            Use::Supertype(sig) | Use::Signature(sig) | Use::TypeOf(sig) => self.of_type(sig),
            Use::Attribute(row) => self.of_attribute(row),
            Use::Catch(token) => self.of_catch(token),
            Use::Token(token, _) => self.of_token(token),
            Use::Body(body) => return self.follow_values(body, place),
        };
        self.record(usages, place);
    }
}

impl<'w> Tracer<'_, 'w> {
    fn record(&mut self, usages: Vec<Usage>, place: Place<'w>) {
        for usage in usages.into_iter().filter(|usage| self.wanted.contains(usage)) {
            self.places.entry(usage).or_default().push(place);
        }
    }

    fn follow_values(&mut self, body: &Body, place: Place<'w>) {
        if let Some(method) = place.member
            && self.follows_values
        {
            for call in flow::calls_made(body, method, &mut self.references) {
                self.record(self.of_arguments(&call), Place { offset: call.offset, ..place });
            }
        }
    }

    fn of_arguments(&self, call: &CallMade) -> Vec<Usage> {
        let mut usages = Vec::new();
        for fault in stale::arguments(call, self.old, self.new) {
            match fault {
                LinkFault::DefaultStale(stale) => usages.push(Usage::stale_value_of(stale.old)),
                LinkFault::EnumNumberStale(pair) => usages.push(Usage::stale_value_of(pair.old)),
                _ => {}
            }
        }
        usages
    }

    fn of_type(&self, sig: &Sig) -> Vec<Usage> {
        let mut usages = Vec::new();
        sig.for_each_name(&mut |name| {
            if !name.is_in(self.references.caller.name()) {
                usages.push(Usage::Assembly(name.assembly.name.clone()));
                usages
                    .extend(std::iter::successors(Some(name), |inner| inner.outer.as_ref()).cloned().map(Usage::Type));
            }
        });
        usages
    }

    fn of_catch(&mut self, token: Token) -> Vec<Usage> {
        let mut usages = self.of_token(token);
        if let Ok(caught) = self.references.module.type_of(token) {
            usages.extend(caught.type_name().cloned().map(Usage::Catches));
        }
        usages
    }

    fn of_attribute(&mut self, row: u32) -> Vec<Usage> {
        let (module, old) = (self.references.module, self.old);
        let Ok(token) = module.token(col::CustomAttribute::Type, row) else { return Vec::new() };
        let mut usages = self.of_token(token);
        if let Some(constructor) = self.references.get(token)
            && let Some(attribute) = old.instance(&constructor.parent).ty.filter(|ty| ty.assembly.is_subject())
            && let Ok(arguments) = module.attribute_arguments(row, &|name| old.find(name)?.underlying_type())
        {
            for name in arguments.named.iter().map(|argument| argument.member_name()) {
                usages.extend(attribute.known_lineage().flat_map(|ty| ty.named(&name)).flat_map(of_member));
            }
            usages.extend(self.of_arguments(&CallMade::of_attribute(constructor, arguments.fixed)));
        }
        usages
    }

    fn of_token(&mut self, token: Token) -> Vec<Usage> {
        if matches!(token.table, Table::MethodDef | Table::Field | Table::TypeDef | Table::StandAloneSig) {
            return Vec::new();
        }
        if let Some(known) = self.by_token.get(&token) {
            return known.clone();
        }

        let mut usages = Vec::new();
        if !matches!(token.table, Table::MemberRef | Table::MethodSpec) {
            usages.extend(self.references.module.type_of(token).iter().flat_map(|sig| self.of_type(sig)));
        } else if let Some(reference) = self.references.get(token) {
            let types = reference.sig.types().chain(&reference.method_args).chain([&reference.parent]);
            usages.extend(types.flat_map(|sig| self.of_type(sig)));
            usages.extend(reference.member_in(self.old).into_iter().flat_map(of_member));
        }
        usages.retain(|usage| self.wanted.contains(usage));
        self.by_token.insert(token, usages.clone());
        usages
    }
}

fn of_member(member: Member) -> [Usage; 2] {
    [Usage::of_member(member), Usage::of_overload(member)]
}

/// What a caller's type derives from, and overrides or implements.
fn of_definition(ty: Type) -> Vec<Usage> {
    let mut usages = Vec::new();
    for supertype in ty.as_instance().supertypes() {
        let Some(definition) = supertype.ty.filter(|it| !std::ptr::eq(it.assembly, ty.assembly)) else { continue };
        usages.push(Usage::deriving(definition));
        for own in ty.virtuals().filter(|method| method.is_override() || definition.is_interface()) {
            usages.push(Usage::overriding(definition, own));
            usages.extend(supertype.declared(&own.name, &own.sig).into_iter().flat_map(|base| of_member(base.member)));
        }
        // A static method implements an interface's without being virtual.
        let statics = ty.members().filter(|method| method.is_static() && definition.is_interface());
        usages.extend(statics.map(|own| Usage::overriding(definition, own)));
    }
    usages
}
