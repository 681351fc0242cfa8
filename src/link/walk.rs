//! Visits every place where a module mentions a type or member.

use std::sync::Arc;

use foldhash::HashSet;

use super::place::Place;
use crate::api::{Assembly, Member, Type, World};
use crate::metadata::attribute::types_in;
use crate::metadata::il::{Body, Op};
use crate::metadata::{Module, Sig, Table, Token, col};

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

    /// Which members it wants to see of the module in this file.
    fn members(&mut self, _file: &[u8]) -> Members {
        Members::All
    }
}

/// The members that are visited. Types always are.
pub enum Members {
    All,
    /// With the parameters, properties and events that stand for theirs.
    Only(HashSet<Token>),
}

pub fn walk<'w>(caller: &'w Assembly, module: &Arc<Module>, world: &'w World, visitor: &mut impl Visitor<'w>) {
    // A module that refers to nothing links whatever else changes.
    if module.row_count(Table::AssemblyRef) == 0 {
        return;
    }
    let Some(file) = caller.or_report(module.source.bytes()) else { return };
    let members = visitor.members(&file);
    let has_attribute_owners = [Table::Param, Table::Property, Table::Event].iter().any(|&it| members.has_row_of(it));
    let mut walk = Walk {
        caller,
        module,
        world,
        file: &file,
        visitor,
        members,
        has_attribute_owners,
        code_left: code_limit(&file),
    };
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
    members: Members,
    /// Whether a parameter, property or event is among them, whose type is not known.
    has_attribute_owners: bool,
    code_left: usize,
}

/// Methods may share a body, but not so often that a small file takes for ever.
pub fn code_limit(file: &[u8]) -> usize {
    4 * file.len()
}

/// What a body of this size takes of that limit.
pub fn charge(size: usize) -> usize {
    size.saturating_sub(64)
}

/// `[Converter(typeof(Money))]` names its type as text, with a comma before the assembly.
pub fn may_name_types(module: &Module, attribute: u32) -> bool {
    module.blob(col::CustomAttribute::Value, attribute).unwrap_or_default().contains(&b',')
}

pub fn attribute<'w>(module: &Module, world: &World, row: u32, place: Place<'w>, visitor: &mut impl Visitor<'w>) {
    visitor.visit(place, Use::Attribute(row));
    if may_name_types(module, row)
        && let Ok(arguments) = module.attribute_arguments(row, &|name| world.find(name)?.underlying_type())
    {
        for name in arguments.type_names().flat_map(|text| types_in(text, &module.identity.assembly_name())) {
            visitor.visit(place, Use::TypeOf(&Sig::of(name, false, Vec::new())));
        }
    }
}

impl Members {
    fn has_row_of(&self, table: Table) -> bool {
        match self {
            Self::All => true,
            Self::Only(tokens) => tokens.iter().any(|token| token.table == table),
        }
    }

    fn has(&self, token: Token) -> bool {
        match self {
            Self::All => true,
            Self::Only(tokens) => tokens.contains(&token),
        }
    }
}

/// The member itself, and the other rows that may carry its attributes.
fn rows_of(member: Member) -> impl Iterator<Item = Token> {
    let params = member.def.params.iter().filter_map(|it| it.token).chain(member.returned.map(|row| row.token));
    [member.token].into_iter().chain(member.accessor.map(|it| it.of)).chain(params)
}

impl<'w, V: Visitor<'w>> Walk<'_, V> {
    fn attributes(&mut self, owner: Token, place: Place<'w>) {
        if self.members.has(owner) {
            for row in self.module.attributes(owner) {
                attribute(self.module, self.world, row, place, self.visitor);
            }
        }
    }

    /// Asked before any of them is decoded.
    fn visits_members_of(&self, ty: Type) -> bool {
        let Members::Only(tokens) = &self.members else { return true };
        self.has_attribute_owners || ty.member_tokens().any(|token| tokens.contains(&token))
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
        if self.visits_members_of(ty) {
            for member in ty.all_members() {
                if rows_of(member).any(|token| self.members.has(token)) {
                    self.member(member, place.in_member(member));
                }
            }
        }
    }

    fn member(&mut self, member: Member<'w>, place: Place<'w>) {
        for sig in member.sig.types() {
            self.visitor.visit(place, Use::Signature(sig));
        }
        for constraint in member.generics.iter().flat_map(|parameter| &parameter.constraints) {
            self.visitor.visit(place, Use::Supertype(constraint));
        }
        for owner in rows_of(member) {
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
        self.code_left = self.code_left.saturating_sub(charge(body.size));
        if self.code_left == 0 {
            self.caller.report("its method bodies add up to more than the limit of four times its size");
        }
        let locals = body
            .locals
            .and_then(|token| self.caller.or_report(self.module.type_list(col::StandAloneSig::Signature, token.row)));
        locals.iter().flatten().for_each(|sig| self.visitor.visit(place, Use::Signature(sig)));
        for instruction in &body.instructions {
            if let Some(token) = instruction.op.token() {
                self.visitor.visit(place.at(instruction.offset), Use::Token(token, Some(&instruction.op)));
            }
        }
        for catch in &body.catches {
            self.visitor.visit(place.at(catch.offset), Use::Catch(catch.exception_type));
        }
        self.visitor.visit(place, Use::Body(body));
    }
}
