//! References to methods and fields, from instructions and from attributes.

use std::rc::Rc;

use foldhash::HashMap;
use smol_str::SmolStr;

use super::Linker;
use super::faults::Fault;
use super::place::Place;
use super::types::USES;
use crate::api::constraints::Scope;
use crate::api::{Item, Member, Reach, RefKind, Type, World, docid, is_framework};
use crate::finding::{BINARY, Finding, Rule, SOURCE, exception};
use crate::metadata::il::{CallKind, Op};
use crate::metadata::{Convention, MethodSig, Module, Result, Sig, Table, Token, col};
use crate::overload::{Argument, Call, Conversions, Family};
use crate::syntax::{Style, csharp, il};

/// A method or field as a token names it.
pub struct Reference {
    pub parent: Sig,
    pub name: SmolStr,
    /// As the member is declared.
    pub sig: MethodSig,
    pub method_args: Vec<Sig>,
    /// How many arguments a vararg call adds.
    pub extra_arguments: u32,
}

pub struct Binding<'w> {
    pub reference: Reference,
    pub member: Option<Member<'w>>,
    faults: Vec<Fault>,
    /// Whether another assembly has a part in it.
    is_foreign: bool,
}

#[derive(Default)]
pub struct Cache<'w> {
    bindings: HashMap<Token, Option<Rc<Binding<'w>>>>,
    operands: HashMap<Token, Option<Rc<Sig>>>,
}

impl Reference {
    /// `None` for a global function of another module, and for a vararg call within this one.
    pub fn read(module: &Module, token: Token) -> Result<Option<Self>> {
        let (token, method_args) = match token.table {
            Table::MethodSpec => (
                module.token(col::MethodSpec::Method, token.row)?,
                module.type_list(col::MethodSpec::Instantiation, token.row)?,
            ),
            _ => (token, Vec::new()),
        };
        let parent = module.parent_of(token)?;
        if matches!(parent.table, Table::ModuleRef | Table::MethodDef) {
            return Ok(None);
        }
        let (name, sig) = module.member(token)?;
        let extra_arguments = sig.extra_arguments;
        Ok(Some(Self {
            parent: module.type_of(parent)?,
            name,
            sig: MethodSig { extra_arguments: 0, ..sig },
            method_args,
            extra_arguments,
        }))
    }

    pub fn type_args(&self) -> &[Sig] {
        self.parent.named().map_or(&[], |(_, args)| args)
    }

    pub fn member_in<'w>(&self, world: &'w World) -> Option<Member<'w>> {
        Some(world.instance(&self.parent).ty?.as_instance().lookup(&self.name, &self.sig)?.member)
    }
}

pub fn is_member(token: Token) -> bool {
    matches!(token.table, Table::MemberRef | Table::MethodSpec | Table::MethodDef | Table::Field)
}

impl<'w> Linker<'w> {
    pub(super) fn binding(&mut self, token: Token) -> Option<Rc<Binding<'w>>> {
        if let Some(known) = self.members.bindings.get(&token) {
            return known.clone();
        }
        let binding =
            self.caller.or_report(Reference::read(self.module, token)).flatten().map(|it| Rc::new(self.bind(it)));
        self.members.bindings.entry(token).or_insert(binding).clone()
    }

    fn mentions_foreign(&self, sig: &Sig) -> bool {
        sig.any(&mut |part| matches!(part, Sig::Named(named) if self.is_foreign(&named.name)))
    }

    fn bind(&mut self, reference: Reference) -> Binding<'w> {
        let is_foreign = self.mentions_foreign(&reference.parent)
            || reference.method_args.iter().any(|it| self.mentions_foreign(it));
        let target = reference.parent.named().map(|(name, _)| self.target(name)).unwrap_or_default();
        let owner = target.ty.filter(|_| target.fault.is_none());
        let mut faults: Vec<_> =
            reference.sig.types().chain(&reference.method_args).flat_map(|sig| self.signature_faults(sig)).collect();
        let member = owner
            .and_then(|ty| ty.as_instance().lookup(&reference.name, &reference.sig))
            .map(|it| it.member)
            .filter(|it| !it.is_literal());
        if let Some(owner) = owner.filter(|ty| member.is_none() && faults.is_empty() && self.is_foreign(&ty.name)) {
            faults.extend(self.missing_member(owner, &reference).map(|it| self.faults.note(it)));
        }
        Binding {
            is_foreign: is_foreign || member.is_some_and(|it| self.is_foreign(&it.owner.name)),
            reference,
            member,
            faults,
        }
    }

    fn missing_member(&mut self, owner: Type<'w>, reference: &Reference) -> Option<Finding> {
        let Reference { name, sig, .. } = reference;
        let is_field = sig.convention == Convention::Field;
        let before = self.old.and_then(|old| reference.member_in(old));
        let target = docid::of_signature(&owner.name, name, sig, matches!(&**name, "op_Implicit" | "op_Explicit"));
        let namesake = owner.named(name).min_by_key(|it| it.params.len().abs_diff(sig.params.len()));
        let gap =
            owner.as_instance().lineage().find_map(|it| it.gap(self.world)).filter(|_| !is_field && name != ".ctor");
        // It may be in a base class that is not at hand, unless a namesake has taken its place or it never came from there.
        if let Some(missing) =
            gap.filter(|gap| namesake.is_none() && !(is_framework(gap) && before.is_some_and(|it| !it.is_override())))
        {
            self.faults.doubt(&missing, Some(target));
            return None;
        }
        let impacts = BINARY | SOURCE.when(!still_compiles(owner, reference));
        let mut finding = Finding::added(Rule::MemberMissing, impacts, owner);
        let asked = before
            .map_or_else(|| csharp::reference(owner, name, sig), |it| csharp::declaration(&it.item(), Style::Short));
        let found = namesake.map(|it| csharp::declaration(&it.item(), Style::Short));
        let reads_alike = namesake.filter(|it| it.sig.stripped() == sig.stripped() && !it.is_literal());
        finding = match reads_alike {
            Some(it) => finding.showing(
                Some(il::signature(sig, name, self.caller.name())),
                Some(il::signature(&it.sig, name, self.caller.name())),
            ),
            None => finding.showing(Some(asked), found),
        };
        finding.target = target;
        Some(finding.throws(USES, exception::missing(is_field)).says(if impacts == BINARY {
            "A rebuild mends it."
        } else {
            ""
        }))
    }

    pub(super) fn check_token(&mut self, token: Token, op: Option<&Op>, place: Place<'w>) {
        match token.table {
            // The caller's own definitions were right when it was compiled.
            Table::MethodDef | Table::Field | Table::TypeDef | Table::StandAloneSig => {}
            Table::MemberRef | Table::MethodSpec => {
                if let Some(binding) = self.binding(token).filter(|it| it.is_foreign) {
                    self.check_member(&binding, op, place);
                }
            }
            _ => {
                if !self.members.operands.contains_key(&token) {
                    let sig = self.caller.or_report(self.module.type_of(token)).filter(|it| self.mentions_foreign(it));
                    self.members.operands.insert(token, sig.map(Rc::new));
                }
                if let Some(sig) = self.members.operands.get(&token).cloned().flatten() {
                    self.check_operand(&sig, place);
                }
            }
        }
    }

    fn check_member(&mut self, binding: &Binding<'w>, op: Option<&Op>, place: Place<'w>) {
        let Binding { reference, member, faults, .. } = binding;
        self.check_operand(&reference.parent, place);
        faults.iter().for_each(|&fault| self.faults.hit(fault, place));
        reference.method_args.iter().for_each(|arg| self.check_loaded(arg, place));
        let Some(member) = *member else { return self.check_ref_structs(&reference.method_args, &[], place) };
        // An inherited method's constraints are in terms of its own type, whose arguments are not in the token.
        if reference.parent.named().is_some_and(|(name, _)| *name == member.owner.name)
            || member.owner.generics().is_empty()
        {
            self.check_constraints(
                &Item::Member(member),
                &member.generics,
                (reference.type_args(), &reference.method_args),
                place,
            );
        }
        if !self.is_foreign(&member.owner.name) {
            return;
        }
        let on_member = |rule, impacts| Finding::added(rule, impacts, Item::Member(member));
        let finding = match op {
            Some(_) if !self.may_use(member.access(), member.owner, place) => {
                on_member(Rule::ReferenceInaccessible, BINARY | SOURCE)
                    .throws(USES, exception::access(member.is_field()))
            }
            Some(Op::Field { is_static: true, .. }) if !member.is_static() => {
                on_member(Rule::MemberMissing, BINARY | SOURCE)
                    .says("The caller takes it for static.")
                    .throws(USES, exception::INVALID_PROGRAM)
            }
            Some(Op::Field { is_static: false, .. }) if member.is_static() => {
                on_member(Rule::MemberMissing, BINARY | SOURCE)
                    .says("The caller takes it for an instance field, and every instance silently shares one value.")
            }
            Some(Op::Call(CallKind::New, _)) if member.owner.is_abstract() => {
                Finding::added(Rule::TypeMismatched, BINARY | SOURCE, member.owner)
                    .says("The caller creates it.")
                    .throws(USES, exception::INVALID_OPERATION)
            }
            Some(Op::Call(CallKind::Direct, _)) if member.is_abstract() && !member.is_static() => {
                on_member(Rule::OverrideBroken, BINARY | SOURCE)
                    .says("The caller calls it as a base method.")
                    .throws(USES, "BadImageFormatException")
            }
            _ => return,
        };
        self.faults.add(finding, place);
    }

    pub(super) fn check_attribute(&mut self, row: u32, place: Place<'w>) {
        let constructor =
            self.module.token(col::CustomAttribute::Type, row).ok().filter(|it| it.table == Table::MemberRef);
        let Some(binding) = constructor.and_then(|token| self.binding(token)).filter(|it| it.is_foreign) else {
            return;
        };
        let target = binding.reference.parent.named().map(|(name, _)| self.target(name)).unwrap_or_default();
        target.fault.iter().chain(&binding.faults).for_each(|&fault| self.faults.hit(fault, place));
        let Some(constructor) = binding.member else { return };
        // A blob this short holds no argument.
        let blob = self.module.blob(col::CustomAttribute::Value, row).unwrap_or_default();
        if blob.len() <= 4 && self.old.is_none() {
            return;
        }
        let widths = |name: &crate::metadata::TypeName| self.old.unwrap_or(self.world).find(name)?.underlying_type();
        let Ok(arguments) = self.module.attribute_arguments(row, &widths) else { return };
        let lineage: Vec<_> = constructor.owner.as_instance().lineage().collect();
        let is_whole = lineage.iter().all(|it| it.gap(self.world).is_none() || it.sig.is("System", "Attribute"));
        for named in arguments.named.iter().filter(|_| is_whole) {
            let name = named.member_name();
            if !lineage.iter().filter_map(|it| it.ty).any(|ty| ty.all_named(&name).next().is_some()) {
                let mut finding = Finding::added(Rule::MemberMissing, BINARY | SOURCE, constructor.owner)
                    .showing(Some(named.name.clone()), None);
                finding.target =
                    format!("{}:{}.{}", if named.is_field { 'F' } else { 'P' }, constructor.owner.name, named.name);
                self.faults.add(finding.throws("Reads of these attributes", "CustomAttributeFormatException"), place);
            }
        }
        self.check_arguments(&binding, None, &arguments.fixed.into_iter().map(Some).collect::<Vec<_>>(), place);
    }
}

/// Whether the source that made this reference would find something else to bind to.
fn still_compiles(owner: Type, Reference { name, sig, .. }: &Reference) -> bool {
    let property = name.strip_prefix("get_").or(name.strip_prefix("set_"));
    let lineage = || owner.as_instance().lineage().filter_map(|it| it.ty);
    if sig.convention == Convention::Field {
        return lineage().any(|ty| ty.named(name).chain(ty.named(&format!("get_{name}"))).next().is_some());
    }
    if property.is_some_and(|property| lineage().any(|ty| ty.named(property).any(Member::is_field))) {
        return true;
    }
    let conversions = Conversions::new(Scope::new(owner.world, owner.generics(), &[]));
    let stand_ins = vec![Sig::OBJECT; sig.arity as usize];
    let sig = sig.stripped().substitute(&[], &stand_ins);
    let written = &sig.params[..sig
        .params
        .len()
        .saturating_sub(usize::from(["set_", "add_", "remove_"].iter().any(|it| name.starts_with(it))))];
    let family = Family::new(owner.as_instance(), name, Reach::Subclasses, std::iter::empty());
    [RefKind::Ref, RefKind::Out].into_iter().any(|kind| {
        let argument = |ty: &Sig| {
            if ty.is_by_ref() { Argument::Reference(kind, ty.referent().clone()) } else { Argument::Value(ty.clone()) }
        };
        let call = Call {
            receiver: owner.as_sig(),
            is_static: !sig.has_this || name == ".ctor",
            arguments: written.iter().map(argument).collect(),
        };
        let fits_result = |it: Member| {
            sig.returns == Sig::VOID
                || it.sig.arity > 0
                || conversions.is_implicit(it.sig.returns.referent(), sig.returns.referent())
        };
        family.resolve(&call, &conversions).target().is_some_and(|it| fits_result(it.member))
    })
}
