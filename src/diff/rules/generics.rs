//! Constraints and variance.

use crate::api::constraints::{Scope, may_override};
use crate::api::{Answer, GenericParameter, Item, World};
use crate::finding::cause::{MemberCause, TypeCause};
use crate::finding::{BINARY, Findings, MemberPair, SOURCE, TypePair};
use crate::metadata::Sig;
use crate::metadata::flags::generic::{CONTRAVARIANT, COVARIANT};

/// One type parameter in both versions.
struct ParameterPair<'w> {
    old: &'w GenericParameter,
    new: &'w GenericParameter,
    /// How signatures name it.
    sig: Sig,
    /// The new world, with the old constraints. There the parameter stands for every argument that callers could pass.
    as_before: Scope<'w>,
}

pub fn of_type<'w>(types @ TypePair { old, new }: TypePair<'w>, findings: &mut Findings<'w>) {
    // A nested type repeats the parameters of the type around it.
    let repeated = old.enclosing().map_or(0, |outer| outer.generics().len());
    let as_before = Scope::new(new.world, old.generics(), &[]);
    for (position, (before, after)) in (0..).zip(old.generics().iter().zip(new.generics())).skip(repeated) {
        let parameter = ParameterPair { old: before, new: after, sig: Sig::TypeParameter(position), as_before };
        if parameter.is_unchanged(new.world) {
            continue;
        }
        if parameter.is_tightened() {
            findings.add(types.finding(TypeCause::ConstraintTightened(before), BINARY | SOURCE));
        } else {
            if parameter.requires_unmanaged() {
                findings.add(types.finding(TypeCause::UnmanagedRequired(before), SOURCE));
            }
            parameter.note_undecided(old.into(), findings);
        }
        if parameter.loses_variance() {
            findings.add(types.finding(TypeCause::VarianceRemoved(before), BINARY | SOURCE));
        }
    }
}

pub fn of_method<'w>(pair @ MemberPair { old, new }: MemberPair<'w>, findings: &mut Findings<'w>) {
    // An override copies its constraints, and an inherited method's are in terms of another type.
    if (old.is_override() && new.is_override())
        || (old.owner.name != new.owner.name && new.generics.iter().any(names_type_parameter))
    {
        return;
    }
    let as_before = Scope::new(new.owner.world, old.owner.generics(), &old.def.generics);
    for (position, (before, after)) in (0..).zip(old.def.generics.iter().zip(&new.def.generics)) {
        let parameter = ParameterPair { old: before, new: after, sig: Sig::MethodParameter(position), as_before };
        if parameter.is_unchanged(new.owner.world) {
            continue;
        }
        // An override keeps its copy of `where T : class`, which the method may have dropped.
        let breaks_overrides = old.has_overriders() && !may_override(before, after, &[]);
        if parameter.is_tightened() {
            let cause = MemberCause::ConstraintTightened { parameter: before, breaks_overrides };
            findings.add(pair.finding(cause, BINARY | SOURCE));
            continue;
        }
        if parameter.requires_unmanaged() {
            findings.add(pair.finding(MemberCause::UnmanagedRequired(before), SOURCE));
        }
        if breaks_overrides {
            findings.add(pair.finding(MemberCause::ConstraintLoosened(before), BINARY | SOURCE).for_inheritors());
        } else if old.owner.is_interface() && old.has_overriders() && parameter.lists_other_types(new.owner.world) {
            findings.add(pair.finding(MemberCause::ConstraintRestated(before), SOURCE).for_inheritors());
        }
        parameter.note_undecided(old.item(), findings);
    }
}

fn names_type_parameter(parameter: &GenericParameter) -> bool {
    parameter.constraints.iter().any(|constraint| constraint.any(&mut |part| matches!(part, Sig::TypeParameter(_))))
}

/// `object` and `ValueType` are not written in source, and do not count.
fn lists_all_of(parameter: &GenericParameter, other: &GenericParameter, world: &World) -> bool {
    for wanted in other.constraints.iter().map(Sig::unmodified) {
        let is_written = !wanted.is_object() && !wanted.is("System", "ValueType");
        if is_written && !parameter.constraints.iter().any(|it| world.same_type(it.unmodified(), wanted)) {
            return false;
        }
    }
    true
}

impl<'w> ParameterPair<'w> {
    fn is_unchanged(&self, world: &World) -> bool {
        self.old.flags == self.new.flags
            && self.old.is_unmanaged() == self.new.is_unmanaged()
            && world.same_type(&self.old.constraints, &self.new.constraints)
    }

    /// `Box<T>` gains `where T : class`, so `Box<int>` no longer loads.
    fn is_tightened(&self) -> bool {
        self.as_before.unmet(self.new, &self.sig, &[], &[]).is_some()
    }

    /// `where T : struct` becomes `where T : unmanaged`, which only the compiler checks.
    fn requires_unmanaged(&self) -> bool {
        self.new.is_unmanaged() && !self.old.is_unmanaged()
    }

    /// `where T : Stream` becomes `where T : Stream, IDisposable`, or the reverse. An implementation must repeat the list.
    fn lists_other_types(&self, world: &World) -> bool {
        !lists_all_of(self.old, self.new, world) || !lists_all_of(self.new, self.old, world)
    }

    /// `IReader<out T>` becomes `IReader<T>`.
    fn loses_variance(&self) -> bool {
        self.old.flags & !self.new.flags & (COVARIANT | CONTRAVARIANT) != 0
    }

    /// `where T : Stream` becomes `where T : IDisposable`, and `Stream` is not at hand.
    fn note_undecided(&self, owner: Item<'w>, findings: &mut Findings<'w>) {
        let (scope, name) = (self.as_before, &self.old.name);
        for constraint in &self.new.constraints {
            if let Answer::Unknown(Some(missing)) = scope.is_subtype(&self.sig, constraint.unmodified()) {
                let what = format!("The new constraints on {name} may follow from the old ones, but");
                return findings.add_unverified(owner, &missing, what);
            }
        }
    }
}
