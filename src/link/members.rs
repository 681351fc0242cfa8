//! References to methods and fields, from instructions and from attributes.

use std::rc::Rc;

use super::faults::Fault;
use super::flow::{self, CallMade};
use super::linker::{Linker, MemberBinding, TypeBinding};
use super::place::Place;
use super::reference::Reference;
use super::stale;
use crate::api::Answer;
use crate::api::{Item, Mark, Member, Type, docid, is_conversion_name};
use crate::finding::cause::LinkFault;
use crate::finding::{BAKED, BINARY, Exception, SOURCE};
use crate::metadata::Spelling;
use crate::metadata::attribute::NamedArgument;
use crate::metadata::il::{Body, CallKind, Op};
use crate::metadata::{Primitive, Sig, Table, Token, TypeName, col};
use crate::overload::PlainUse;

/// The prolog, and a count of zero named arguments.
const BLOB_WITHOUT_ARGUMENTS: usize = 4;

impl<'w> Linker<'w> {
    /// `None` unless another assembly has a part in the reference.
    fn foreign_member(&mut self, token: Token) -> Option<Rc<MemberBinding<'w>>> {
        if let Some(known) = self.member_bindings.get(&token) {
            return known.clone();
        }
        let binding = self.references.get(token).map(|reference| self.bind_member(reference));
        let binding = binding.filter(|binding| binding.is_foreign).map(Rc::new);
        self.member_bindings.insert(token, binding.clone());
        binding
    }

    fn bind_parent(&mut self, reference: &Reference) -> TypeBinding<'w> {
        reference.parent.type_name().map(|name| self.bind_type(name)).unwrap_or_default()
    }

    fn bind_member(&mut self, reference: Rc<Reference>) -> MemberBinding<'w> {
        let parent = self.bind_parent(&reference);
        let owner = if parent.fault.is_none() { parent.ty } else { None };
        let mut faults = Vec::new();
        for sig in reference.sig.types() {
            self.collect_faults(sig, &mut faults);
        }

        let found = owner.and_then(|ty| ty.as_instance().lookup(&reference.name, &reference.sig));
        // A constant has no storage to link to.
        let member = found.map(|bound| bound.member).filter(|member| !member.is_literal());
        if let Some(owner) = owner
            && member.is_none()
            && faults.is_empty()
            && self.is_foreign(&owner.name)
        {
            faults.extend(self.missing_member(owner, &reference));
        }

        let is_foreign = self.mentions_foreign(&reference.parent)
            || reference.method_args.iter().any(|argument| self.mentions_foreign(argument))
            || member.is_some_and(|member| self.is_foreign(&member.owner.name));
        MemberBinding { reference, member, has_owner: owner.is_some(), faults, is_foreign }
    }

    fn missing_member(&mut self, owner: Type<'w>, reference: &Reference) -> Option<Fault> {
        let Reference { name, sig, .. } = reference;
        let before = self.built_with.and_then(|old| reference.member_in(old));

        // It may be in a base class that is not at hand, unless a member of its name has taken its place or it never came from there.
        let may_be_inherited = !sig.is_field() && name != ".ctor" && owner.named(name).next().is_none();
        if may_be_inherited
            && let Some(missing) = owner.missing_base_assembly()
            && !(missing.is_framework && before.is_some_and(|member| !member.is_override()))
        {
            let id = docid::of_signature(&owner.name, name, sig, is_conversion_name(name));
            self.faults.needs_assembly(&missing.name, id, "It is not in its type, and may be in a base class, but");
            return None;
        }

        let plain_use = PlainUse::new(owner, name, sig);
        let compiles = plain_use.compiles();
        if let Answer::Unknown(Some(missing)) = &compiles {
            let id = docid::of_signature(&owner.name, name, sig, is_conversion_name(name));
            self.faults.needs_assembly(&missing.name, id, "The caller's source may no longer compile, but");
        }
        let impacts = if compiles.is_no() { BINARY | SOURCE } else { BINARY };
        // An overload that has not changed is nobody's successor.
        let is_new = |it: &Member| {
            before.is_none_or(|old| old.owner.spelled(name, &it.sig).next().is_none() || it.sig.is_spelled_like(sig))
        };
        let nearest = owner.named(name).filter(is_new).min_by_key(|it| it.params.len().abs_diff(sig.params.len()));
        let same_name = plain_use.target().filter(|it| it.name == *name && is_new(it)).or(nearest);
        let fault = LinkFault::MemberMissing {
            owner,
            name: name.clone(),
            sig: sig.clone(),
            before,
            same_name,
            caller: self.caller,
        };
        Some(self.faults.note(fault, impacts))
    }

    pub(super) fn check_token(&mut self, token: Token, op: Option<&Op>, place: Place<'w>) {
        match token.table {
            // The caller's own definitions were right when it was compiled.
            Table::MethodDef | Table::Field | Table::TypeDef | Table::StandAloneSig => {}
            Table::MemberRef | Table::MethodSpec => {
                if let Some(binding) = self.foreign_member(token) {
                    self.check_member(&binding, op, place);
                }
            }
            _ => {
                if let Some(sig) = self.foreign_operand(token) {
                    self.check_operand(&sig, place);
                    if matches!(op, Some(Op::Box(_)))
                        && let Some(ty) = self.foreign_ref_struct(&sig)
                    {
                        self.faults.add(LinkFault::RefStructBoxed(ty), BINARY | SOURCE, place);
                    }
                }
            }
        }
    }

    fn foreign_operand(&mut self, token: Token) -> Option<Rc<Sig>> {
        if let Some(known) = self.operands.get(&token) {
            return known.clone();
        }
        let sig =
            self.caller.or_report(self.module.type_of(token)).filter(|sig| self.mentions_foreign(sig)).map(Rc::new);
        self.operands.insert(token, sig.clone());
        sig
    }

    fn hit_faults(&mut self, binding: &MemberBinding, place: Place<'w>) {
        // A signature that names a missing type matches no member.
        let thrown =
            if binding.has_owner { Exception::missing(binding.reference.sig.is_field()) } else { Exception::TypeLoad };
        for &fault in &binding.faults {
            self.faults.hit_throwing(fault, place, thrown);
        }
    }

    fn check_member(&mut self, binding: &MemberBinding<'w>, op: Option<&Op>, place: Place<'w>) {
        let Reference { parent, method_args, .. } = &*binding.reference;
        self.check_operand(parent, place);
        self.hit_faults(binding, place);
        for argument in method_args {
            self.check_signature(argument, place);
            self.check_loaded(argument, place);
        }
        let Some(member) = binding.member else { return self.check_ref_structs(method_args, &[], place) };

        // An inherited method's constraints are in terms of its own type, whose arguments are not in the token.
        if parent.type_name() == Some(&member.owner.name) || member.owner.generics().is_empty() {
            self.check_constraints(Item::Member(member), parent.type_args(), method_args, place);
        }
        if let Some(op) = op
            && self.is_foreign(&member.owner.name)
            && let Some(fault) = self.misuse(member, op, place)
        {
            self.faults.add(fault, BINARY | SOURCE, place);
        }
    }

    /// Why an instruction cannot do this with the member that it binds to.
    fn misuse(&mut self, member: Member<'w>, op: &Op, place: Place<'w>) -> Option<LinkFault<'w>> {
        // The JIT refuses this before it asks who may use the field.
        if matches!(op, Op::Field { is_static: true, .. }) && !member.is_static() {
            return Some(LinkFault::FieldStaticChanged(member));
        }
        if !self.may_use(member.access(), member.owner, place) {
            return Some(self.inaccessible(Item::Member(member)));
        }
        match op {
            Op::Field { is_static: false, .. } if member.is_static() => Some(LinkFault::FieldStaticChanged(member)),
            Op::Call(CallKind::New, _) if member.owner.is_abstract() => {
                Some(LinkFault::AbstractTypeCreated(member.owner))
            }
            Op::Call(CallKind::Direct, _) if member.is_abstract() && !member.is_static() => {
                Some(LinkFault::AbstractBaseCalled(member))
            }
            Op::Call(CallKind::Direct, _) if member.marks.has(Mark::UnmanagedCallersOnly) => {
                Some(LinkFault::UnmanagedCallersOnly(member))
            }
            _ => None,
        }
    }

    pub(super) fn check_attribute(&mut self, row: u32, place: Place<'w>) {
        let Ok(token @ Token { table: Table::MemberRef, .. }) = self.module.token(col::CustomAttribute::Type, row)
        else {
            return;
        };
        let Some(binding) = self.foreign_member(token) else { return };
        if binding.reference.parent.type_name().is_some_and(|name| is_only_for_compilers(name)) {
            return;
        }
        let parent = self.bind_parent(&binding.reference);
        if let Some(fault) = parent.fault {
            self.faults.hit(fault, place);
        }
        if let Some(ty) = parent.ty.filter(|ty| self.is_foreign(&ty.name))
            && !self.may_use(ty.access(), ty.enclosing().unwrap_or(ty), place)
        {
            self.faults.add(LinkFault::AttributeInaccessible(ty), BINARY | SOURCE, place);
        }
        self.hit_faults(&binding, place);

        let Some(constructor) = binding.member else { return };
        if self.module.blob(col::CustomAttribute::Value, row).unwrap_or_default().len() <= BLOB_WITHOUT_ARGUMENTS {
            return;
        }
        // An enum argument has the width that it had when the caller was built.
        let world = self.built_with.unwrap_or(self.world);
        let Ok(arguments) = self.module.attribute_arguments(row, &|name| world.find(name)?.underlying_type()) else {
            return;
        };
        for NamedArgument { name, is_field, .. } in
            arguments.named.iter().filter(|it| lacks_member(constructor.owner, it))
        {
            let fault = LinkFault::NamedArgumentMissing {
                attribute: constructor.owner,
                name: name.clone(),
                is_field: *is_field,
            };
            self.faults.add(fault, BINARY | SOURCE, place);
        }
        self.check_call(&CallMade::of_attribute(binding.reference.clone(), arguments.fixed), place);
    }

    /// Only what the caller was built with shows what its arguments meant.
    pub(super) fn check_calls(&mut self, body: &Body, place: Place<'w>) {
        if let Some(method) = place.member
            && self.built_with.is_some()
        {
            for call in flow::calls_made(body, method, &mut self.references) {
                self.check_call(&call, Place { offset: call.offset, ..place });
            }
        }
    }

    fn check_call(&mut self, call: &CallMade, place: Place<'w>) {
        let Some(old) = self.built_with else { return };
        for fault in stale::arguments(call, old, self.world) {
            self.faults.add(fault, BAKED, place);
        }
        for fault in stale::conversions(call, old, self.world, place) {
            self.faults.add(fault, BINARY | SOURCE, place);
        }
    }
}

/// `[NotNullWhen(true)]` need not load, as no program asks for it.
fn is_only_for_compilers(attribute: &TypeName) -> bool {
    attribute.namespace == "System.Diagnostics.CodeAnalysis"
        || (attribute.namespace == "System.Runtime.CompilerServices" && attribute.name.starts_with("Nullable"))
}

/// The runtime asks the nearest property of the name, even if that overrides the getter alone.
fn lacks_member(attribute: Type, argument: &NamedArgument) -> bool {
    let declares = |ty: Type, name: &str| ty.all_named(name).any(|member| may_take(member, argument));
    for level in attribute.as_instance().lineage() {
        // A base class that is not at hand may have it.
        let Some(ty) = level.ty else { return level.missing_assembly(attribute.world).is_none() };
        if declares(ty, &argument.member_name()) {
            return false;
        }
        if !argument.is_field && declares(ty, &format!("get_{}", argument.name)) {
            return true;
        }
    }
    true
}

/// The blob says which type the member had, and the runtime looks for one of that type.
fn may_take(member: Member, argument: &NamedArgument) -> bool {
    match (argument.primitive, member.sig.params.last().unwrap_or(&member.sig.returns).unmodified()) {
        (Some(written), Sig::Primitive(declared)) => written == *declared || *declared == Primitive::Object,
        _ => true,
    }
}
