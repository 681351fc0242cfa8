//! A type definition. Each part is decoded when it is first asked for.

use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use smol_str::SmolStr;

use super::ancestry::Ancestry;
use super::member_reader::{Group, MemberRow};
use super::members::{MemberList, Members};
use super::{Access, Assembly, ExplicitOverride, Mark, Marks, Member, Reach, World};
use crate::base::limits;
use crate::metadata::attribute::Arguments;
use crate::metadata::{Error, MethodSig, Module, Primitive, Result, Sig, Spelling, Table, Token, TypeName, col, flags};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Kind {
    #[default]
    Class,
    Struct,
    Interface,
    Enum,
    Delegate,
}

#[derive(Debug, Clone)]
pub struct GenericParameter {
    pub token: Token,
    pub name: SmolStr,
    pub flags: u32,
    pub constraints: Vec<Sig>,
    pub marks: Marks,
}

#[derive(Debug, Default)]
pub struct Header {
    pub kind: Kind,
    pub base: Option<Sig>,
    pub interfaces: Vec<Sig>,
    pub generics: Vec<GenericParameter>,
    pub marks: Marks,
}

#[derive(Debug)]
pub struct TypeDef {
    pub name: Arc<TypeName>,
    pub module: Arc<Module>,
    pub token: Token,
    pub flags: u32,
    header: OnceLock<Box<Header>>,
    members: [OnceLock<Box<MemberList>>; 4],
    nullable_context: OnceLock<Option<u8>>,
    pub(super) overrides: OnceLock<Vec<ExplicitOverride>>,
    pub(super) ancestry: OnceLock<Box<Ancestry>>,
}

/// A definition, with the assembly that holds it and the world in which its references resolve.
#[derive(Clone, Copy)]
pub struct Type<'w> {
    pub world: &'w World,
    pub assembly: &'w Assembly,
    pub(super) def: &'w TypeDef,
}

impl TypeDef {
    /// `None` for a row that edit-and-continue has deleted.
    pub(super) fn read(module: &Arc<Module>, row: u32, flags: u32) -> Result<Option<Self>> {
        let token = Table::TypeDef.row(row);
        let name = module.type_name(token)?.clone();
        if flags & flags::ty::SPECIAL_NAME != 0 && name.name.starts_with("_Deleted") {
            return Ok(None);
        }
        let (header, members, nullable_context, overrides, ancestry) = Default::default();
        Ok(Some(Self {
            name,
            module: module.clone(),
            token,
            flags,
            header,
            members,
            nullable_context,
            overrides,
            ancestry,
        }))
    }

    fn read_header(&self) -> Result<Header> {
        let module = &self.module;
        let extends = module.token(col::TypeDef::Extends, self.token.row)?;
        let base = if extends.is_nil() { None } else { Some(module.type_of(extends)?) };
        let kind = match &base {
            _ if self.flags & flags::ty::INTERFACE != 0 => Kind::Interface,
            Some(base) if base.is("System", "Enum") => Kind::Enum,
            Some(base) if base.is("System", "ValueType") && !self.name.is("System", "Enum") => Kind::Struct,
            Some(base) if base.is("System", "MulticastDelegate") => Kind::Delegate,
            _ => Kind::Class,
        };
        let interface = |row| module.type_of(module.token(col::InterfaceImpl::Interface, row)?);
        let interfaces = module.rows_of(col::InterfaceImpl::Class, self.token).map(interface).collect::<Result<_>>()?;
        let generics = GenericParameter::read_all(module, self.token)?;
        Ok(Header { kind, base, interfaces, generics, marks: Marks::read(module, self.token)? })
    }
}

impl Header {
    /// The base class, then the interfaces, as the definition lists them.
    pub fn supertypes(&self) -> impl Iterator<Item = &Sig> {
        self.base.iter().chain(&self.interfaces)
    }

    pub fn base_is_spelled_like(&self, other: &Self) -> bool {
        self.base.as_slice().is_spelled_like(other.base.as_slice())
    }

    pub fn supertypes_are_spelled_like(&self, other: &Self) -> bool {
        self.base_is_spelled_like(other) && self.interfaces.is_spelled_like(&other.interfaces)
    }
}

/// What `StructLayout` declares. Zero leaves the choice to the runtime.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct DeclaredLayout {
    pub kind: LayoutKind,
    pub pack: u32,
    pub size: u32,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum LayoutKind {
    #[default]
    Sequential,
    Explicit,
    CStruct,
    CUnion,
}

impl GenericParameter {
    pub(super) fn read_all(module: &Module, owner: Token) -> Result<Vec<Self>> {
        let mut rows: Vec<_> = module.rows_of(col::GenericParam::Owner, owner).collect();
        rows.sort_by_key(|&row| module.number(col::GenericParam::Number, row).ok());
        rows.into_iter().map(|row| Self::read(module, row)).collect()
    }

    fn read(module: &Module, row: u32) -> Result<Self> {
        let token = Table::GenericParam.row(row);
        let mut constraints = Vec::new();
        for row in module.rows_of(col::GenericParamConstraint::Owner, token) {
            if constraints.len() == limits::CONSTRAINTS {
                let what = "the number of constraints of a type parameter";
                return Err(Error::Limit { what, limit: limits::CONSTRAINTS });
            }
            constraints.push(module.type_of(module.token(col::GenericParamConstraint::Constraint, row)?)?);
        }
        Ok(Self {
            token,
            name: SmolStr::new(module.string(col::GenericParam::Name, row)?),
            flags: module.number(col::GenericParam::Flags, row)?,
            constraints,
            marks: Marks::read(module, token)?,
        })
    }

    pub fn has(&self, flag: u32) -> bool {
        self.flags & flag != 0
    }

    pub fn is_constrained(&self) -> bool {
        !self.constraints.is_empty() || self.has(flags::generic::CLASS | flags::generic::STRUCT | flags::generic::NEW)
    }

    pub fn is_unmanaged(&self) -> bool {
        self.marks.has(Mark::IsUnmanaged)
    }
}

impl Kind {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Class => "class",
            Self::Struct => "struct",
            Self::Interface => "interface",
            Self::Enum => "enum",
            Self::Delegate => "delegate",
        }
    }

    pub fn is_value(self) -> bool {
        matches!(self, Self::Struct | Self::Enum)
    }
}

/// A markup compiler names types and methods after its files, as in `Views:/Main.xaml`, and no caller uses those.
/// Any other odd name is API: F# can declare and call `km/h`.
pub fn is_named_after_markup(name: &str) -> bool {
    name.ends_with("xaml") && name.contains(":/")
}

/// Metadata cuts a name at its last dot, so the file's extension may be all of the type's own name.
fn is_type_of_markup(name: &TypeName) -> bool {
    name.name.ends_with("xaml") && is_named_after_markup(&name.to_string())
}

impl Deref for Type<'_> {
    type Target = TypeDef;

    fn deref(&self) -> &TypeDef {
        self.def
    }
}

impl PartialEq for Type<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.id() == other.id()
    }
}

impl<'w> Type<'w> {
    /// Tells definitions apart within one run.
    pub fn id(self) -> usize {
        std::ptr::from_ref(self.def).addr()
    }

    pub fn type_name(self) -> &'w Arc<TypeName> {
        &self.def.name
    }

    /// Whether it, a type around it or its assembly is marked `Experimental`.
    pub fn is_experimental(self) -> bool {
        self.outward().any(|ty| ty.has(Mark::Experimental)) || self.assembly.has(Mark::Experimental)
    }

    pub fn header(self) -> &'w Header {
        self.def.header.get_or_init(|| Box::new(self.tolerate(self.def.read_header(), true).unwrap_or_default()))
    }

    /// Damage counts only where it hides something from outsiders.
    pub(super) fn tolerate<T>(self, result: Result<T>, is_exposed: bool) -> Option<T> {
        if result.is_err() && is_exposed && self.is_exposed() { self.assembly.or_report(result) } else { result.ok() }
    }

    pub fn kind(self) -> Kind {
        self.header().kind
    }

    pub fn generics(self) -> &'w [GenericParameter] {
        &self.header().generics
    }

    /// Without those that a nested type repeats from the types around it.
    pub fn own_generics(self) -> &'w [GenericParameter] {
        let inherited = self.enclosing().map_or(0, |outer| outer.generics().len());
        self.generics().get(inherited..).unwrap_or_default()
    }

    pub fn has(self, mark: Mark) -> bool {
        self.header().marks.has(mark)
    }

    pub fn arguments(self, mark: Mark) -> Option<Arguments> {
        if self.has(mark) { self.arguments_on(self.token, mark).pop() } else { None }
    }

    /// The arguments of each use of a mark on something inside this type.
    pub fn arguments_on(self, owner: Token, mark: Mark) -> Vec<Arguments> {
        self.tolerate(mark.read(&self.module, owner), true).unwrap_or_default()
    }

    /// What its members' types say of null where they say nothing themselves.
    pub fn nullable_context(self) -> Option<i128> {
        let read = || self.outward().find_map(|ty| ty.arguments(Mark::NullableContext))?.integer(0)?.try_into().ok();
        self.def.nullable_context.get_or_init(read).map(i128::from)
    }

    pub fn access(self) -> Access {
        Access::of_type(self.flags)
    }

    pub fn is_interface(self) -> bool {
        self.flags & flags::ty::INTERFACE != 0
    }

    pub fn is_com_import(self) -> bool {
        self.flags & flags::ty::IMPORT != 0
    }

    /// An interface for COM, imported or generated.
    pub fn is_com_interface(self) -> bool {
        self.is_interface() && (self.is_com_import() || self.has(Mark::GeneratedComInterface))
    }

    /// Whether COM calls its methods by their places, and not by name.
    pub fn has_com_slots(self) -> bool {
        const INTERFACE_IS_IDISPATCH: i128 = 2;
        self.is_com_interface()
            && self.arguments(Mark::InterfaceType).and_then(|it| it.integer(0)) != Some(INTERFACE_IS_IDISPATCH)
    }

    pub fn is_abstract(self) -> bool {
        self.flags & flags::ty::ABSTRACT != 0
    }

    pub fn is_sealed(self) -> bool {
        self.flags & flags::ty::SEALED != 0
    }

    pub fn is_static(self) -> bool {
        self.is_abstract() && self.is_sealed()
    }

    /// Metadata has no flag for it, so this looks for the members that the compiler writes.
    pub fn is_record(self) -> bool {
        match self.kind() {
            Kind::Class => self.named("<Clone>$").next().is_some(),
            Kind::Struct if self.named("op_Equality").next().is_some() => {
                let mut printers = self.group(Group::HiddenMethods).named("PrintMembers");
                printers.any(|method| method.marks.has(Mark::CompilerGenerated))
            }
            _ => false,
        }
    }

    /// Whether it is a class that derives from the framework's `System.NAME`, as far as that is known.
    pub fn derives_from_system(self, name: &str) -> bool {
        self.as_instance().lineage().any(|level| level.sig.is("System", name))
    }

    /// Whether a compiler made it up under a name that no source can spell.
    pub fn is_generated(self) -> bool {
        self.name.outward().any(|name| name.name.starts_with('<'))
    }

    pub fn enclosing(self) -> Option<Self> {
        self.world.defined_in(self.assembly, self.name.outer.as_ref()?)
    }

    /// This type, then those around it.
    pub fn outward(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |ty| ty.enclosing())
    }

    pub fn reach(self) -> Reach {
        // No friend can name an attribute that the compiler has embedded.
        self.access().reach(self.assembly.with_internals && !self.has(Mark::Embedded))
    }

    /// Whether it and every type around it is public or protected.
    pub fn is_exposed(self) -> bool {
        self.outward().all(|ty| ty.reach() > Reach::Nobody)
    }

    /// Whether an outsider can name it: a protected type needs a subclass to do so.
    pub fn is_reachable(self) -> bool {
        !self.is_generated()
            && !self.name.outward().any(is_type_of_markup)
            && self.is_exposed()
            && self
                .outward()
                .all(|ty| ty.reach() == Reach::Everyone || ty.enclosing().is_some_and(Type::shares_protected))
    }

    /// The type over its own parameters.
    pub fn as_sig(self) -> Sig {
        let args = (0..self.generics().len() as u32).map(Sig::TypeParameter).collect();
        Sig::of(self.name.clone(), self.kind().is_value(), args)
    }

    pub(super) fn group(self, group: Group) -> Members<'w> {
        let list = self.def.members[group as usize].get_or_init(|| Box::new(MemberList::read(self, group)));
        Members { owner: self, list }
    }

    pub(super) fn in_group(self, group: Group) -> impl Iterator<Item = Member<'w>> + Clone {
        self.group(group).all()
    }

    /// The public and protected fields and methods, accessors included, in order of name.
    pub fn members(self) -> impl Iterator<Item = Member<'w>> + Clone {
        self.in_group(Group::Exposed)
    }

    /// The fields and methods of any access.
    pub fn all_members(self) -> impl Iterator<Item = Member<'w>> {
        Group::ALL.into_iter().flat_map(move |group| self.in_group(group))
    }

    /// The virtual methods, of any access.
    pub fn virtuals(self) -> impl Iterator<Item = Member<'w>> {
        self.group(Group::Exposed).whose_row(MemberRow::is_virtual).chain(self.in_group(Group::HiddenVirtuals))
    }

    /// Roslyn lets a sealed class have a `protected abstract event`. The runtime then refuses the class.
    pub fn misplaced_abstract_member(self) -> Option<Member<'w>> {
        if self.is_abstract() || !self.is_sealed() {
            return None;
        }
        let mut methods = self.member_rows().flatten().filter(|row| row.token.table == Table::MethodDef);
        if !methods.any(|row| row.flags & flags::method::ABSTRACT != 0) {
            return None;
        }
        self.virtuals().find(|member| member.is_abstract())
    }

    /// The instance fields, of any access, as they are declared.
    pub fn instance_fields(self) -> Vec<Member<'w>> {
        let mut fields = Vec::new();
        for group in [Group::Exposed, Group::HiddenFields] {
            // Most structs expose no field, and then their methods need not be listed.
            if self.has_instance_field_in(group) {
                fields.extend(self.group(group).whose_row(MemberRow::is_instance_field));
            }
        }
        fields.sort_by_key(|field| field.token);
        fields
    }

    fn has_instance_field_in(self, group: Group) -> bool {
        let mut fields = self.member_rows().flatten().take_while(|row| row.token.table == Table::Field);
        fields.any(|row| row.is_instance_field() && Group::of(row, self.assembly.with_internals) == group)
    }

    /// The public and protected members of one name.
    pub fn named(self, name: &str) -> impl Iterator<Item = Member<'w>> + Clone + use<'w> {
        self.group(Group::Exposed).named(name)
    }

    /// Whether there are too many of this name to try a lost one against each.
    pub fn has_too_many_overloads(self, name: &str) -> bool {
        self.group(Group::Exposed).count(name) > limits::OVERLOADS_OF_LOST
    }

    /// The members of one name, of any access.
    pub fn all_named(self, name: &str) -> impl Iterator<Item = Member<'w>> {
        Group::ALL.into_iter().flat_map(move |group| self.group(group).named(name))
    }

    /// The members of any access that are spelled with this name and signature, the public and protected ones first.
    pub fn spelled(self, name: &str, sig: &MethodSig) -> impl Iterator<Item = Member<'w>> {
        Group::ALL.into_iter().flat_map(move |group| self.group(group).spelled(name, sig))
    }

    /// What an enum's members are stored as.
    pub fn underlying_type(self) -> Option<Primitive> {
        if self.kind() != Kind::Enum {
            return None;
        }
        match self.instance_fields().first()?.sig.returns.unmodified() {
            Sig::Primitive(primitive) => Some(*primitive),
            _ => None,
        }
    }

    /// `None` where `StructLayout` says no more than the default.
    pub fn declared_layout(self) -> Option<DeclaredLayout> {
        let kind = match self.flags & flags::ty::LAYOUT {
            flags::ty::EXPLICIT => LayoutKind::Explicit,
            flags::ty::EXTENDED => match self.arguments(Mark::ExtendedLayout).and_then(|it| it.integer(0)) {
                Some(1) => LayoutKind::CUnion,
                _ => LayoutKind::CStruct,
            },
            _ => LayoutKind::Sequential,
        };
        let mut layout = DeclaredLayout { kind, pack: 0, size: 0 };
        if let Some(row) = self.module.rows_of(col::ClassLayout::Parent, self.token).next() {
            layout.pack = self.module.number(col::ClassLayout::PackingSize, row).unwrap_or(0);
            layout.size = self.module.number(col::ClassLayout::ClassSize, row).unwrap_or(0);
        }
        // The compiler gives an empty struct a size of one, which declares nothing.
        if kind != LayoutKind::Sequential || layout.pack > 0 || layout.size > 1 { Some(layout) } else { None }
    }
}
