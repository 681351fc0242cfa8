//! What needs a person's eye: the old name comes back, obsolete, and calls a member that only looks like its successor.

use itertools::Itertools;

use super::Patch;
use super::code::{HIDDEN, accessor_bodies, handed_on, is_unsafe, member_patch};
use super::shim::can_be_declared;
use crate::api::{Item, Kind, Member, Reach, Type};
use crate::base::text::inert;
use crate::metadata::Spelling;
use crate::syntax::{Names, Style, csharp, literal};

/// `[Obsolete("Use SendAsync.")] Task Send(string text) => SendAsync(text);`
pub struct Guess<'w> {
    old: Member<'w>,
    /// The new version of the type that declared it.
    ty: Type<'w>,
    new: Member<'w>,
}

impl<'w> Guess<'w> {
    pub fn renamed(old: Member<'w>, ty: Type<'w>, new: Member<'w>) -> Option<Self> {
        let (before, after) = (old.item(), new.item());
        let mut accessors = before.members().iter();
        let is_alike = |was: &Member| {
            after.members().iter().any(|it| {
                it.role() == was.role() && it.sig.is_spelled_like(&was.sig) && it.ref_kinds().eq(was.ref_kinds())
            })
        };
        let is_plain = old.is_ordinary_method() || (old.accessor.is_some() && old.written_parameters() == 0);
        let is_taken = ty.all_items().iter().any(|it| {
            it.name() == before.name() && !matches!(it, Item::Member(other) if other.is_ordinary_method() && old.is_ordinary_method() && other.params.len() != old.params.len())
        });
        // Compiled overrides would be left behind, whatever calls what.
        let can_come_back =
            is_plain && !is_taken && !old.has_overriders() && !old.is_override() && can_be_declared(old, ty);
        let has_safe_types = !old.sig.types().any(|sig| sig.any(&mut |part| is_unsafe(part)));
        if can_come_back && has_safe_types && matches!(ty.kind(), Kind::Class | Kind::Struct) && accessors.all(is_alike)
        {
            Some(Self { old, ty, new })
        } else {
            None
        }
    }

    /// A static member that exactly one other type of the assembly has gained.
    pub fn moved(old: Member<'w>, ty: Type<'w>) -> Option<Self> {
        if !old.is_static() || !ty.generics().is_empty() {
            return None;
        }
        let others = ty.world.exposed_in(ty.assembly).filter(|it| it.is_reachable() && it.generics().is_empty());
        let found = others
            .flat_map(|other| other.named(&old.name))
            .filter(|it| it.reach() == Reach::Everyone && it.sig.is_spelled_like(&old.sig));
        let was_there = |new: &Member| {
            old.owner.world.find(&new.owner.name).is_some_and(|was| was.spelled(&new.name, &new.sig).next().is_some())
        };
        Self::renamed(old, ty, found.filter(|new| !was_there(new)).exactly_one().ok()?)
    }

    /// `None` if C# cannot write one of its names.
    pub fn patch(&self) -> Option<Patch> {
        let new = self.new.item();
        let successor = if self.new.owner == self.ty {
            new.name().to_owned()
        } else {
            format!("{}.{}", self.new.owner.name.stem(), new.name())
        };
        let lines = vec![
            format!("// A guess: check that {} does what {} did.", inert(&successor), inert(self.old.item().name())),
            HIDDEN.to_owned(),
            format!("[global::System.Obsolete({})]", literal::text(&format!("Use {successor}."))),
            self.declaration(),
        ];
        member_patch(self.old, self.ty, lines, None)
    }

    /// It keeps its defaults, so that source which uses the old name compiles again.
    fn declaration(&self) -> String {
        let (item, names) = (self.old.item(), Names::in_shim(self.old, self.ty, Style::Source).with_defaults());
        let old = if let Item::Property(property) = &item { property.lead } else { self.old };
        let start = format!("{} {}", old.access().keyword(), if old.is_static() { "static " } else { "" });
        let receiver = if old.is_static() { names.of(&self.new.owner.as_sig()) } else { "this".into() };
        let (name, called) =
            (names.identifier(item.name()), format!("{receiver}.{}", names.identifier(self.new.item().name())));
        if let Item::Property(property) = &item {
            let kind = if property.is_event() { "event " } else { "" };
            return format!(
                "{start}{kind}{} {name} {{ {} }}",
                csharp::property_type(property, names),
                accessor_bodies(property, &called)
            );
        }

        let mut parameters = csharp::parameters(old, names);
        // Two extension methods of one name would make each call ambiguous.
        if old.is_extension() && old.name == self.new.name {
            parameters = parameters.replacen("this ", "", 1);
        }
        let (generics, constraints) =
            (names.type_parameters(&old.generics), csharp::constraints(old.owner, Some(old), &old.generics, names));
        let (returns, by_ref) =
            (csharp::return_type(old, names), if old.sig.returns.is_by_ref() { "ref " } else { "" });
        format!(
            "{start}{returns} {name}{generics}({parameters}){constraints} => {by_ref}{called}{generics}({});",
            handed_on(old, names)
        )
    }
}
