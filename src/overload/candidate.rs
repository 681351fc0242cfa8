use std::ops::RangeInclusive;

use super::conversion::element_of;
use super::{Call, Name};
use crate::api::{Bound, Member, Reach, RefKind, Role};
use crate::metadata::{Sig, Spelling};

/// A member as overload resolution sees it. A field, property or event is one without parameters.
#[derive(Clone)]
pub struct Candidate<'w> {
    /// The most derived declaration, which supplies names and defaults.
    pub member: Member<'w>,
    /// The first declaration, which supplies `params` and the priority.
    pub origin: Member<'w>,
    /// Without modifiers or `ref`. An extension called on an instance has its receiver here too.
    pub params: Vec<Sig>,
    pub kinds: Vec<RefKind>,
    /// Its result, or the type of its value.
    pub returns: Sig,
    /// That of the caller who sees it.
    pub reach: Reach,
    pub level: Level,
    pub priority: i128,
    pub(super) has_defaults: bool,
}

/// Where the receiver has a method from. Any applicable method of a nearer level wins.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// So many types up from the receiver.
    Declared(usize),
    /// It overrides a method of a class that is not at hand.
    UnknownBase,
    /// An extension method that is called on an instance.
    Extension,
    /// An operator of the language itself.
    Predefined,
}

impl<'w> Candidate<'w> {
    /// As callers of its own type see it, or for an extension method callers of its receiver.
    pub fn of(method: Member<'w>) -> Self {
        Self::new(&method.as_declared(), if method.is_extension() { Level::Extension } else { Level::Declared(0) })
    }

    /// As a member of its own type, even if it is an extension method.
    pub fn declared(member: Member<'w>) -> Self {
        Self::new(&member.as_declared(), Level::Declared(0))
    }

    /// An old method that is declared again, with every argument required.
    pub fn of_shim(old: Member<'w>) -> Self {
        Self { priority: 0, has_defaults: false, ..Self::declared(old) }
    }

    pub(super) fn new(bound: &Bound<'w>, level: Level) -> Self {
        let member = bound.member;
        let written = member.params.iter().zip(&bound.sig.params).take(member.written_parameters());
        let (params, kinds) = written.map(|(it, sig)| (sig.referent().stripped(), it.ref_kind(sig))).unzip();
        let value = bound.sig.params.get(member.written_parameters()).unwrap_or(&bound.sig.returns);
        let (returns, reach, priority) = (value.referent().stripped(), member.reach(), member.priority());
        Self { member, origin: member, params, kinds, returns, reach, level, priority, has_defaults: true }
    }

    /// Whether it is this member, or the property that has it.
    pub fn stands_for(&self, member: Member) -> bool {
        self.member.is_declared_with(member)
    }

    /// An override inherits the accessors that it does not declare.
    pub fn accessor(&self, role: Role) -> Option<Member<'w>> {
        self.member.accessor?;
        let declared = [self.member, self.origin].into_iter().flat_map(|lead| lead.item().members().to_vec());
        declared.filter(|it| it.reach() >= self.reach).find(|it| it.role() == Some(role))
    }

    /// As against a field, property, indexer or event.
    pub fn is_called(&self) -> bool {
        !matches!(Name::of(self.member), Name::Variable(_) | Name::Indexer)
    }

    pub fn can_be_read(&self) -> bool {
        self.member.accessor.is_none() || self.accessor(Role::Get).is_some()
    }

    pub fn can_be_written(&self) -> bool {
        self.gives_reference(RefKind::Ref) || self.accessor(Role::Set).is_some_and(|setter| !setter.is_init())
    }

    /// Whether a `ref` or a `ref readonly` variable can point at it.
    pub fn gives_reference(&self, kind: RefKind) -> bool {
        let member = self.member;
        let given = if member.is_readonly_field() {
            RefKind::RefReadonly
        } else if member.is_field() && !member.is_literal() {
            RefKind::Ref
        } else {
            member.return_kind()
        };
        given == kind || given == RefKind::Ref
    }

    pub fn is_extension(&self) -> bool {
        self.level == Level::Extension
    }

    pub fn is_predefined(&self) -> bool {
        self.level == Level::Predefined
    }

    /// How many of its parameters come before the written arguments.
    pub fn offset(&self) -> usize {
        usize::from(self.is_extension())
    }

    /// Whether it is called on a type, not on an instance.
    pub fn is_static(&self) -> bool {
        (self.member.is_static() && !self.is_extension()) || self.member.is_constructor()
    }

    /// The element type of its `params` parameter.
    pub fn expansion(&self) -> Option<&Sig> {
        let last = self.params.len().checked_sub(1)?;
        if !self.origin.params.get(last)?.is_params() {
            return None;
        }
        element_of(&self.params[last])
    }

    pub fn is_optional(&self, position: usize) -> bool {
        self.has_defaults && self.member.params.get(position).is_some_and(|parameter| parameter.default.is_some())
    }

    /// Of a parameter that a call can name, which an extension's receiver is not.
    pub fn position_of(&self, name: &str) -> Option<usize> {
        (self.offset()..self.params.len()).find(|&position| self.member.params[position].name == name)
    }

    /// The parameter that each argument goes to, with an extension's receiver first. The elements of `params` count on
    /// past its end. `None` if a name is unknown, or is that of a parameter which has an argument already.
    pub fn positions_in(&self, call: &Call) -> Option<Vec<usize>> {
        let positional = self.offset() + call.positional_count();
        let mut positions: Vec<_> = (0..positional).collect();
        for name in &call.names {
            positions.push(self.position_of(name).filter(|&position| position >= positional)?);
        }
        Some(positions)
    }

    /// How many written arguments it takes.
    pub fn arities(&self) -> RangeInclusive<usize> {
        let is_expandable = self.expansion().is_some();
        let fixed = self.params.len() - usize::from(is_expandable);
        let required = (0..fixed).rfind(|&position| !self.is_optional(position)).map_or(0, |last| last + 1);
        let most = if is_expandable { usize::MAX } else { fixed };
        required.saturating_sub(self.offset())..=most.saturating_sub(self.offset())
    }

    /// Whether source spells the same parameters for both, which may be of two versions.
    pub fn has_shape_of(&self, other: &Self) -> bool {
        let is_other_conversion = self.member.is_conversion()
            && (self.member.name != other.member.name || !self.returns.is_spelled_like(&other.returns));
        !is_other_conversion
            && self.params.is_spelled_like(&other.params)
            && self.member.sig.arity == other.member.sig.arity
            && self.is_static() == other.is_static()
            && self.is_extension() == other.is_extension()
            && self.kinds.iter().zip(&other.kinds).all(|(a, b)| (*a == RefKind::Value) == (*b == RefKind::Value))
    }

    /// How the argument at `position` is passed. An element of `params` is passed by value.
    pub fn kind_at(&self, position: usize) -> RefKind {
        self.kinds.get(position).copied().unwrap_or(RefKind::Value)
    }
}
