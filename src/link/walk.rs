//! Visits every place where a module mentions a type or member.

use std::sync::Arc;

use super::place::Place;
use crate::api::{Assembly, Member, Type, World};
use crate::metadata::il::{Body, Op};
use crate::metadata::{Module, Sig, Table, Token, TypeName, attribute, col};

pub enum Use<'a> {
    /// The type of the place is defined here.
    Definition,
    Supertype(&'a Sig),
    /// The type of a field, parameter, result or local.
    Signature(&'a Sig),
    /// `typeof` in an attribute, which does not say whether it is a class or a struct.
    TypeOf(&'a Sig),
    /// A row of the CustomAttribute table.
    Attribute(u32),
    /// A type or member, with the instruction that names it if one does.
    Token(Token, Option<&'a Op>),
    /// The type that a handler catches.
    Catch(Token),
    Body(&'a Body),
}

pub trait Visitor<'w> {
    fn visit(&mut self, place: Place<'w>, used: Use);
}

pub fn walk<'w>(caller: &'w Assembly, module: &Arc<Module>, world: &'w World, visitor: &mut impl Visitor<'w>) {
    // A module that refers to nothing links whatever else changes.
    if module.row_count(Table::AssemblyRef) == 0 {
        return;
    }
    let Some(file) = caller.or_report(module.source.bytes()) else { return };
    let mut walk = Walk { caller, module, world, file: &file, visitor, code_left: 4 * file.len() };
    for table in [Table::Assembly, Table::Module] {
        walk.attributes(table.row(1), Place::default());
    }
    for ty in world.types_of(caller).filter(|ty| Arc::ptr_eq(&ty.module, module)) {
        walk.ty(ty);
    }
}

struct Walk<'a, V> {
    caller: &'a Assembly,
    module: &'a Module,
    world: &'a World,
    file: &'a [u8],
    visitor: &'a mut V,
    /// Methods may share a body, but not so often that a small file takes for ever.
    code_left: usize,
}

impl<'w, V: Visitor<'w>> Walk<'_, V> {
    fn attributes(&mut self, owner: Token, place: Place<'w>) {
        for row in self.module.attributes(owner) {
            self.visitor.visit(place, Use::Attribute(row));
            for name in self.types_in_arguments(row) {
                self.visitor.visit(place, Use::TypeOf(&Sig::of(name, false, Vec::new())));
            }
        }
    }

    /// `[Converter(typeof(Money))]` names its type as text, with a comma before the assembly.
    fn types_in_arguments(&self, row: u32) -> Vec<Arc<TypeName>> {
        if !self.module.blob(col::CustomAttribute::Value, row).unwrap_or_default().contains(&b',') {
            return Vec::new();
        }
        let Ok(arguments) = self.module.attribute_arguments(row, &|name| self.world.find(name)?.underlying_type())
        else {
            return Vec::new();
        };
        arguments
            .type_names()
            .flat_map(|text| attribute::types_in(text, &self.module.identity.assembly_name()))
            .collect()
    }

    fn ty(&mut self, ty: Type<'w>) {
        let place = Place { ty: Some(ty), ..Place::default() };
        let constraints = ty.generics().iter().flat_map(|it| &it.constraints);
        for supertype in ty.header().supertypes().chain(constraints) {
            self.visitor.visit(place, Use::Supertype(supertype));
        }
        self.visitor.visit(place, Use::Definition);
        self.attributes(ty.token, place);
        for row in self.module.rows_of(col::MethodImpl::Class, ty.token) {
            if let Some(declaration) = self.caller.or_report(self.module.token(col::MethodImpl::MethodDeclaration, row))
            {
                self.visitor.visit(place, Use::Token(declaration, None));
            }
        }
        ty.all_members().for_each(|member| self.member(member, place.in_member(member)));
    }

    fn member(&mut self, member: Member<'w>, place: Place<'w>) {
        for sig in member.sig.types() {
            self.visitor.visit(place, Use::Signature(sig));
        }
        for constraint in member.generics.iter().flat_map(|parameter| &parameter.constraints) {
            self.visitor.visit(place, Use::Supertype(constraint));
        }
        let params = member.params.iter().filter_map(|it| it.token).chain(member.returned.map(|row| row.token));
        for owner in [member.token].into_iter().chain(member.accessor.map(|it| it.of)).chain(params) {
            self.attributes(owner, place);
        }
        if !member.is_field()
            && self.code_left > 0
            && let Some(Some(body)) = self.caller.or_report(self.module.body(self.file, member.token.row))
        {
            self.body(&body, place);
        }
    }

    fn body(&mut self, body: &Body, place: Place<'w>) {
        self.code_left = self.code_left.saturating_sub(body.size.saturating_sub(64));
        if self.code_left == 0 {
            self.caller.report("its method bodies add up to more than the limit of four times its size");
        }
        let locals = body
            .locals
            .and_then(|token| self.caller.or_report(self.module.type_list(col::StandAloneSig::Signature, token.row)));
        locals.iter().flatten().for_each(|sig| self.visitor.visit(place, Use::Signature(sig)));
        for instruction in &body.instructions {
            if let Some(token) = instruction.token() {
                self.visitor.visit(place.at(instruction.offset), Use::Token(token, Some(&instruction.op)));
            }
        }
        for catch in &body.catches {
            self.visitor.visit(place.at(catch.offset), Use::Catch(catch.exception_type));
        }
        self.visitor.visit(place, Use::Body(body));
    }
}
