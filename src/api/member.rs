//! Fields and methods, as the runtime binds them. A property or event is its accessors.

use std::ops::Deref;

use smol_str::SmolStr;

use super::{Access, GenericParameter, Mark, MarkedRow, Marks, Reach, Type};
use crate::metadata::attribute::Arguments;
use crate::metadata::{MethodSig, Sig, Spelling, Table, Token, Value, col, flags};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Get,
    Set,
    Add,
    Remove,
    Raise,
}

#[derive(Debug, Clone, Copy)]
pub struct Accessor {
    pub role: Role,
    /// The property or event.
    pub of: Token,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum RefKind {
    Value,
    Ref,
    Out,
    In,
    RefReadonly,
}

#[derive(Debug, Clone, Default)]
pub struct Parameter {
    pub token: Option<Token>,
    pub name: SmolStr,
    pub flags: u32,
    pub marks: Marks,
    /// What a caller that omits the argument passes, if it may.
    pub default: Option<Box<Value>>,
}

#[derive(Debug)]
pub struct MemberDef {
    pub token: Token,
    pub name: SmolStr,
    pub flags: u32,
    pub sig: MethodSig,
    pub params: Vec<Parameter>,
    /// The row that describes the return value, if there is one.
    pub returned: Option<MarkedRow>,
    pub generics: Vec<GenericParameter>,
    /// With those of its property or event.
    pub marks: Marks,
    pub constant: Option<Box<Value>>,
    pub accessor: Option<Accessor>,
}

pub struct FixedBuffer {
    pub element: Sig,
    pub length: i128,
}

/// Whether an operator of this name is a conversion, whose return type tells it from its overloads.
pub fn is_conversion_name(name: &str) -> bool {
    matches!(name, "op_Implicit" | "op_Explicit" | "op_CheckedExplicit")
}

#[derive(Clone, Copy)]
pub struct Member<'w> {
    pub owner: Type<'w>,
    pub def: &'w MemberDef,
}

impl Parameter {
    pub fn is_params(&self) -> bool {
        self.marks.has(Mark::ParamArray) || self.marks.has(Mark::ParamCollection)
    }

    /// Whether a call may leave it out.
    pub fn is_omissible(&self) -> bool {
        self.default.is_some() || self.is_params()
    }

    pub fn row(&self) -> Option<MarkedRow> {
        Some(MarkedRow { token: self.token?, marks: self.marks })
    }

    /// `ty` is its type in the signature, which tells only whether it is passed by reference.
    pub fn ref_kind(&self, ty: &Sig) -> RefKind {
        if !ty.is_by_ref() {
            RefKind::Value
        } else if self.flags & (flags::param::OUT | flags::param::IN) == flags::param::OUT {
            RefKind::Out
        } else if self.marks.has(Mark::RequiresLocation) {
            RefKind::RefReadonly
        } else if self.marks.has(Mark::IsReadOnly) || ty.has_modifier("InAttribute") {
            RefKind::In
        } else {
            RefKind::Ref
        }
    }
}

impl RefKind {
    /// `in` or `ref readonly`.
    pub fn is_read_only(self) -> bool {
        matches!(self, Self::In | Self::RefReadonly)
    }

    /// With a space after it, if there is one.
    pub fn prefix(self) -> &'static str {
        match self {
            Self::Value => "",
            Self::Ref => "ref ",
            Self::Out => "out ",
            Self::In => "in ",
            Self::RefReadonly => "ref readonly ",
        }
    }

    /// The same before an argument.
    pub fn argument_prefix(self) -> &'static str {
        if self == Self::RefReadonly { Self::In.prefix() } else { self.prefix() }
    }

    /// Whether an argument written for `old` still compiles, a warning aside.
    pub fn accepts(self, old: Self) -> bool {
        self == old || (self.is_read_only() && old != Self::Out)
    }
}

impl Deref for Member<'_> {
    type Target = MemberDef;

    fn deref(&self) -> &MemberDef {
        self.def
    }
}

impl PartialEq for Member<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.def, other.def)
    }
}

impl<'w> Member<'w> {
    /// Tells definitions apart within one run.
    pub fn id(self) -> usize {
        std::ptr::from_ref(self.def).addr()
    }

    /// Whether the two are one, or accessors of one property or event.
    pub fn is_declared_with(self, other: Self) -> bool {
        match (self.accessor, other.accessor) {
            (Some(ours), Some(theirs)) => self.owner == other.owner && ours.of == theirs.of,
            _ => self == other,
        }
    }

    pub fn is_field(self) -> bool {
        self.token.table == Table::Field
    }

    fn field_has(self, flag: u32) -> bool {
        self.is_field() && self.flags & flag != 0
    }

    fn method_has(self, flag: u32) -> bool {
        !self.is_field() && self.flags & flag != 0
    }

    pub fn access(self) -> Access {
        Access::of_member(self.flags)
    }

    /// Only a subclass can call the constructor of an abstract class.
    pub fn reach(self) -> Reach {
        let most = if self.is_constructor() && self.owner.is_abstract() { Reach::Subclasses } else { Reach::Everyone };
        self.access().reach(self.owner.assembly.with_internals).min(most)
    }

    /// Whether an outsider can use it: a protected member needs a subclass to do so.
    pub fn is_reachable(self) -> bool {
        match self.reach() {
            Reach::Everyone => true,
            Reach::Subclasses if self.is_constructor() => !self.owner.is_sealed(),
            Reach::Subclasses => self.owner.shares_protected(),
            Reach::Nobody => false,
        }
    }

    pub fn is_static(self) -> bool {
        self.flags & flags::member::STATIC != 0
    }

    pub fn is_virtual(self) -> bool {
        self.method_has(flags::method::VIRTUAL)
    }

    pub fn is_abstract(self) -> bool {
        self.method_has(flags::method::ABSTRACT)
    }

    pub fn is_final(self) -> bool {
        self.method_has(flags::method::FINAL)
    }

    /// Virtual and not final.
    pub fn is_overridable(self) -> bool {
        self.is_virtual() && !self.is_final()
    }

    /// Whether code in another assembly can have overridden or implemented it.
    pub fn has_overriders(self) -> bool {
        self.is_overridable() && self.owner.is_inheritable()
    }

    /// Whether it takes over the slot of an inherited method, by name and signature.
    pub fn reuses_slot(self) -> bool {
        self.is_virtual()
            && !self.is_static()
            && !self.method_has(flags::method::NEW_SLOT)
            && !self.owner.is_interface()
    }

    /// An override with a covariant return opens a slot of its own.
    pub fn is_override(self) -> bool {
        self.reuses_slot() || self.marks.has(Mark::PreserveBaseOverrides)
    }

    pub fn is_constructor(self) -> bool {
        self.name == ".ctor"
    }

    pub fn is_operator(self) -> bool {
        self.method_has(flags::method::SPECIAL_NAME) && self.name.starts_with("op_")
    }

    pub fn is_conversion(self) -> bool {
        self.is_operator() && is_conversion_name(&self.name)
    }

    /// A method that source calls by its name.
    pub fn is_ordinary_method(self) -> bool {
        !self.is_field() && self.accessor.is_none() && !self.is_operator() && !self.is_constructor()
    }

    /// A method, constructor, indexer or operator, among whose overloads the arguments choose.
    pub fn is_resolved_by_arguments(self) -> bool {
        !self.is_field() && !self.is_conversion() && (self.accessor.is_none() || self.written_parameters() > 0)
    }

    /// The same, or a conversion, among whose overloads the two types choose.
    pub fn is_overloadable(self) -> bool {
        self.is_resolved_by_arguments() || self.is_conversion()
    }

    pub fn is_extension(self) -> bool {
        self.marks.has(Mark::Extension) && self.is_static() && !self.params.is_empty()
    }

    /// A field that has no storage.
    pub fn is_literal(self) -> bool {
        self.field_has(flags::field::LITERAL)
    }

    /// Whether every compiler copies its value into the caller. C# loads a Visual Basic `Date` constant from its field.
    pub fn is_always_copied(self) -> bool {
        self.constant.is_some() && !self.marks.has(Mark::DateTimeConstant)
    }

    pub fn is_readonly_field(self) -> bool {
        self.field_has(flags::field::INIT_ONLY)
    }

    /// A static constructor or an enum's storage, which only the runtime uses.
    pub fn is_runtime_detail(self) -> bool {
        self.field_has(flags::field::RUNTIME_SPECIAL_NAME)
            || (self.method_has(flags::method::RUNTIME_SPECIAL_NAME) && !self.is_constructor())
    }

    /// Whether the compiler wrote it for a record.
    pub fn is_record_detail(self) -> bool {
        let is_copy_constructor =
            || self.is_constructor() && self.sig.params[..].is_spelled_like(&[self.owner.as_sig()]);
        let names = ["<Clone>$", "get_EqualityContract", "PrintMembers", "op_Equality", "op_Inequality"];
        // Compilers before C# 11 do not mark these.
        let is_marked = self.marks.has(Mark::CompilerGenerated) && self.accessor.is_none();
        (is_marked || names.contains(&&*self.name) || is_copy_constructor()) && self.owner.is_record()
    }

    /// Which accessor it is, if any.
    pub fn role(self) -> Option<Role> {
        self.accessor.map(|accessor| accessor.role)
    }

    pub fn is_init(self) -> bool {
        self.sig.returns.has_modifier("IsExternalInit")
    }

    /// The row whose attributes describe a method's result or a field's type.
    pub fn result_row(self) -> Option<MarkedRow> {
        if self.is_field() { Some(MarkedRow { token: self.token, marks: self.marks }) } else { self.returned }
    }

    pub fn result_marks(self) -> Marks {
        self.result_row().map(|row| row.marks).unwrap_or_default()
    }

    /// By value, by `ref` or by `ref readonly`.
    pub fn return_kind(self) -> RefKind {
        if !self.sig.returns.is_by_ref() {
            RefKind::Value
        } else if self.result_marks().has(Mark::IsReadOnly) || self.sig.returns.has_modifier("InAttribute") {
            RefKind::RefReadonly
        } else {
            RefKind::Ref
        }
    }

    pub fn ref_kinds(self) -> impl Iterator<Item = RefKind> {
        self.parameters().map(|(parameter, ty)| parameter.ref_kind(ty))
    }

    pub fn has_parameter(self, name: &str) -> bool {
        self.params.iter().any(|parameter| parameter.name == name)
    }

    /// Its `OverloadResolutionPriority`.
    pub fn priority(self) -> i128 {
        self.arguments(Mark::OverloadResolutionPriority).and_then(|it| it.integer(0)).unwrap_or(0)
    }

    /// The value of an enum member or an integer constant.
    pub fn number(self) -> Option<i128> {
        self.constant.as_ref()?.integer()
    }

    /// Each parameter with its type.
    pub fn parameters(self) -> impl ExactSizeIterator<Item = (&'w Parameter, &'w Sig)> + Clone {
        self.def.params.iter().zip(&self.def.sig.params)
    }

    /// How many of the parameters a caller writes as arguments: not the value of a setter or event accessor.
    pub fn written_parameters(self) -> usize {
        match self.role() {
            None | Some(Role::Get) => self.params.len(),
            Some(_) => self.params.len().saturating_sub(1),
        }
    }

    /// Of each use of the mark, on the member and on the property or event that it belongs to.
    pub fn all_arguments(self, mark: Mark) -> Vec<Arguments> {
        if !self.marks.has(mark) {
            return Vec::new();
        }
        let mut uses = self.owner.arguments_on(self.token, mark);
        if let Some(accessor) = self.accessor {
            uses.extend(self.owner.arguments_on(accessor.of, mark));
        }
        uses
    }

    pub fn arguments(self, mark: Mark) -> Option<Arguments> {
        self.all_arguments(mark).into_iter().next()
    }

    pub fn field_offset(self) -> Option<u32> {
        let module = &self.owner.module;
        module.number(col::FieldLayout::Offset, module.rows_of(col::FieldLayout::Field, self.token).next()?).ok()
    }

    pub fn fixed_buffer(self) -> Option<FixedBuffer> {
        let length = self.arguments(Mark::FixedBuffer)?.integer(1)?;
        let holder = self.owner.world.instance(&self.sig.returns).ty?;
        Some(FixedBuffer { element: holder.instance_fields().first()?.sig.returns.clone(), length })
    }
}
