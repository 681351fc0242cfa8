//! The methods of one name that a receiver offers, and which of them a call binds to.

use std::borrow::Cow;

use foldhash::HashMap;
use itertools::{Itertools, izip};

use super::betterness::{Fit, is_better};
use super::candidate::Level;
use super::inference::{infer, infer_each};
use super::{Argument, Call, Candidate, Conversions, Name, cast, predefined};
use crate::api::{Instance, Member, Reach, Type, World};
use crate::metadata::{BySpelling, Primitive, Sig, Spelling};

#[derive(Clone)]
pub struct Family<'w> {
    name: Name,
    pub candidates: Vec<Candidate<'w>>,
    /// The operators that the language adds.
    lifted: Vec<Candidate<'w>>,
    predefined: Vec<Candidate<'w>>,
}

pub enum Binding<'f, 'w> {
    To(&'f Candidate<'w>),
    /// No candidate is better than any of these.
    Ambiguous(Vec<&'f Candidate<'w>>),
    Nothing,
}

impl<'f, 'w> Binding<'f, 'w> {
    /// `None` where the call is ambiguous, or nothing fits.
    pub fn target(&self) -> Option<&'f Candidate<'w>> {
        match self {
            Self::To(candidate) => Some(candidate),
            _ => None,
        }
    }

    /// The target, or all that tie.
    pub fn candidates(&self) -> &[&'f Candidate<'w>] {
        match self {
            Self::To(candidate) => std::slice::from_ref(candidate),
            Self::Ambiguous(candidates) => candidates,
            Self::Nothing => &[],
        }
    }

    /// Whether the call binds to this member, or is ambiguous with it.
    pub fn involves(&self, member: Member) -> bool {
        self.candidates().iter().any(|it| it.stands_for(member))
    }
}

impl<'w> Family<'w> {
    /// As seen by a caller with this `reach`: anyone, or a subclass.
    pub fn new(receiver: Instance<'w>, name: &Name, reach: Reach) -> Self {
        let mut candidates: Vec<Candidate> = Vec::new();
        // An override counts as the method that it overrides, so it waits here, by position, until that is met.
        let mut overrides = HashMap::default();
        for (depth, instance) in name.levels(receiver).iter().enumerate() {
            let declared = instance.ty.into_iter().flat_map(|ty| name.members_in(ty));
            for method in declared.filter(|it| it.reach() >= reach && !it.sig.is_vararg()) {
                let level = if method.is_override() { Level::UnknownBase } else { Level::Declared(depth) };
                let candidate = Candidate { reach, ..Candidate::new(&instance.bind(method), level) };
                if !method.is_virtual() {
                    candidates.push(candidate);
                    continue;
                }
                let key = (BySpelling(candidate.params.clone()), method.sig.arity);
                let position = overrides.remove(&key).unwrap_or(candidates.len());
                match candidates.get_mut(position) {
                    Some(overrider) => {
                        *overrider =
                            Candidate { member: overrider.member, returns: overrider.returns.clone(), ..candidate }
                    }
                    None => candidates.push(candidate),
                }
                if method.is_override() {
                    overrides.insert(key, position);
                }
            }
        }
        Self::of(name, candidates)
    }

    /// An expression finds an operator or a conversion through the types that it works on, and anything else in its receiver.
    pub fn for_call(call: &Call, name: &Name, reach: Reach, receiver: Instance<'w>, world: &'w World) -> Self {
        if !call.is_static || !matches!(name, Name::Operator(_) | Name::Conversion) {
            return Self::new(receiver, name, reach);
        }
        let mut family = Self::of(name, []);
        for ty in call.operand_types(name) {
            // A type parameter has the operators of the interface that it is constrained to.
            let is_receiver =
                ty.is_spelled_like(&receiver.sig) || (ty.is_generic_parameter() && receiver.is_interface());
            let operand = if is_receiver { receiver.clone() } else { world.instance(ty) };
            // Those of the built-in types are the language's own.
            if operand.ty.is_none_or(|ty| ty.name.primitive.is_none() || ty.assembly.is_subject()) {
                family.candidates.extend(Self::new(operand, name, reach).candidates);
            }
        }
        family.candidates = family.candidates.into_iter().unique_by(|it| it.member.id()).collect();
        if let Name::Operator(name) = name {
            family.lifted = predefined::lifted(&family.candidates, call, world);
            family.predefined = predefined::operators(name, call, world);
            family.predefined.extend(predefined::lifted(&family.predefined, call, world));
        }
        family
    }

    pub fn of(name: &Name, candidates: impl IntoIterator<Item = Candidate<'w>>) -> Self {
        Self {
            name: name.clone(),
            candidates: candidates.into_iter().collect(),
            lifted: Vec::new(),
            predefined: Vec::new(),
        }
    }

    pub fn with_extensions(mut self, extensions: impl Iterator<Item = Member<'w>>) -> Self {
        self.candidates.extend(extensions.map(Candidate::of));
        self
    }

    /// Leaves out the extensions that no call on this receiver can reach.
    pub fn narrowed_to(mut self, receiver: &Sig, conversions: &Conversions) -> Self {
        self.candidates.retain(|candidate| !candidate.is_extension() || candidate.may_extend(receiver, conversions));
        self
    }

    /// Whether no call can bind to it.
    pub fn is_empty(&self) -> bool {
        self.candidates.is_empty() && self.predefined.is_empty()
    }

    pub fn candidate(&self, member: Member) -> Option<&Candidate<'w>> {
        self.candidates.iter().find(|it| it.stands_for(member))
    }

    /// The candidate here that stands for one of another version.
    pub fn counterpart(&self, other: &Candidate) -> Option<&Candidate<'w>> {
        let alike = self.candidates.iter().filter(|it| it.has_shape_of(other));
        let in_same_type = alike.clone().find(|it| it.origin.owner.name == other.origin.owner.name);
        in_same_type.or_else(|| alike.clone().find(|it| !it.is_extension()))
    }

    /// Extension methods and predefined operators are tried only if no member is applicable.
    pub fn resolve<'f>(&'f self, call: &Call, conversions: &Conversions) -> Binding<'f, 'w> {
        if self.name == Name::Conversion {
            return cast::resolve(&self.candidates, call, conversions);
        }
        self.resolve_among(self.candidates.iter(), call, conversions)
    }

    /// Whether `other` keeps the call from `rival`. That is far cheaper to tell than what the call binds to.
    pub fn rules_out(
        &self,
        rival: &Candidate<'w>,
        other: &Candidate<'w>,
        call: &Call,
        conversions: &Conversions,
    ) -> bool {
        // Among operators, the language adds candidates of its own.
        if rival.member.is_operator() {
            return false;
        }
        let binding = self.resolve_among([rival, other].into_iter(), call, conversions);
        binding.target().is_some_and(|target| !std::ptr::eq(target, rival))
    }

    fn resolve_among<'f>(
        &'f self,
        candidates: impl Iterator<Item = &'f Candidate<'w>> + Clone,
        call: &Call,
        conversions: &Conversions,
    ) -> Binding<'f, 'w> {
        let as_written = Resolution { call, arguments: &call.arguments, conversions };
        let binding = as_written.among(candidates.clone().filter(|it| !it.is_extension()).chain(&self.lifted));
        if !matches!(binding, Binding::Nothing) {
            return binding;
        }
        if call.is_static {
            return as_written.among(self.predefined.iter());
        }
        let arguments = call.with_receiver();
        let extensions = candidates.filter(|it| it.is_extension());
        Resolution { call, arguments: &arguments, conversions }.among(extensions)
    }
}

impl<'w> Candidate<'w> {
    pub fn accepts(&self, call: &Call, conversions: &Conversions) -> bool {
        self.fit(call, conversions).is_some()
    }

    /// Whether it would take the call, but that one of the two is static and the other is not.
    pub fn obstructs(&self, call: &Call, conversions: &Conversions) -> bool {
        !self.is_extension() && self.accepts(&Call { is_static: !call.is_static, ..call.clone() }, conversions)
    }

    pub(super) fn may_extend(&self, receiver: &Sig, conversions: &Conversions) -> bool {
        let Some(first) = self.params.first() else { return false };
        let inferred = infer_each(self.member.generics.len(), &Argument::Value(receiver.clone()), first, conversions);
        let arguments: Vec<_> =
            inferred.into_iter().map(|it| it.unwrap_or(Sig::Primitive(Primitive::Object))).collect();
        conversions.fits_receiver(receiver, &first.substitute(&[], &arguments))
    }

    /// The type that a call of it has, if the call fits.
    pub fn result_of(&self, call: &Call, conversions: &Conversions) -> Option<Sig> {
        Some(self.fit(call, conversions)?.result())
    }

    /// The form in which it takes the call, if it is applicable.
    pub fn fit(&self, call: &Call, conversions: &Conversions) -> Option<Fit<'_, 'w>> {
        if self.is_static() != call.is_static {
            return None;
        }
        if self.is_extension() {
            return Resolution { call, arguments: &call.with_receiver(), conversions }.fit(self);
        }
        Resolution { call, arguments: &call.arguments, conversions }.fit(self)
    }
}

impl Call {
    /// With the type that a conversion leads to.
    fn operand_types(&self, name: &Name) -> impl Iterator<Item = &Sig> {
        let result = if *name == Name::Conversion { Some(&self.receiver) } else { None };
        self.arguments.iter().filter_map(Argument::ty).chain(result).map(Sig::without_nullable)
    }

    /// As an extension method gets them.
    fn with_receiver(&self) -> Vec<Argument> {
        [&[Argument::Value(self.receiver.clone())], &self.arguments[..]].concat()
    }
}

struct Resolution<'r, 'c> {
    call: &'r Call,
    /// For extension methods, with the receiver first.
    arguments: &'r [Argument],
    conversions: &'r Conversions<'c>,
}

impl Resolution<'_, '_> {
    fn among<'f, 'w>(&self, candidates: impl Iterator<Item = &'f Candidate<'w>>) -> Binding<'f, 'w> {
        let mut fits: Vec<_> = candidates.filter_map(|candidate| self.fit(candidate)).collect();
        self.remove_hidden(&mut fits);
        // A property is found by its name alone.
        if fits.len() > 1 && matches!(Name::of(fits[0].candidate.member), Name::Variable(_)) {
            return Binding::Ambiguous(fits.iter().map(|fit| fit.candidate).collect());
        }
        // Only now, so `static void Run(long)` hides an inherited `void Run(int)` from a call that it cannot take.
        fits.retain(|fit| fit.candidate.is_static() == self.call.is_static);
        remove_lower_priorities(&mut fits);

        let beats = |a: &Fit, b: &Fit| is_better(a, b, self.arguments, self.conversions);
        let Some(leader) = fits.iter().reduce(|leader, next| if beats(next, leader) { next } else { leader }) else {
            return Binding::Nothing;
        };
        let unbeaten: Vec<_> = fits.iter().filter(|fit| !beats(leader, fit)).map(|fit| fit.candidate).collect();
        if unbeaten.len() > 1 {
            return Binding::Ambiguous(unbeaten);
        }
        let mut passed = self.arguments.iter().zip(&leader.targets);
        let is_complete = passed.all(|(argument, target)| self.conversions.can_complete(argument, target));
        if is_complete { Binding::To(leader.candidate) } else { Binding::Nothing }
    }

    /// Any applicable method of a derived type hides those of its bases.
    fn remove_hidden(&self, fits: &mut Vec<Fit>) {
        let owners = fits.iter().map(|fit| fit.candidate.origin.owner);
        // These may come from types that are not related.
        let are_operators = fits.iter().any(|fit| fit.candidate.member.is_operator());
        let owners: Vec<_> = owners.filter(|owner| owner.is_interface() || are_operators).dedup().collect();
        if owners.is_empty() {
            let nearest = fits.iter().map(|fit| fit.candidate.level).min();
            fits.retain(|fit| Some(fit.candidate.level) == nearest);
            return;
        }
        fits.retain(|fit| {
            let owner = fit.candidate.origin.owner;
            let derived: Vec<_> = owners.iter().copied().filter(|it| *it != owner && it.inherits(owner)).collect();
            derived.is_empty() || (are_operators && self.has_operand_between(owner, &derived))
        });
    }

    /// Each operand looks for operators on its own: in `shape * circle`, those of `Circle` hide none from `shape`.
    fn has_operand_between(&self, base: Type, derived: &[Type]) -> bool {
        let operands = self.arguments.iter().filter_map(Argument::ty);
        let mut types = operands.filter_map(|ty| self.conversions.scope.world.instance(ty).ty);
        types.any(|ty| ty.inherits(base) && !derived.iter().any(|it| ty.inherits(*it)))
    }

    fn fit<'f, 'w>(&self, candidate: &'f Candidate<'w>) -> Option<Fit<'f, 'w>> {
        let count = self.call.arguments.len();
        let may_fit = !self.call.names.is_empty() || candidate.arities().contains(&count);
        let lacks_index = count == 0 && Name::of(candidate.member) == Name::Indexer;
        if !may_fit || lacks_index {
            return None;
        }
        let positions = candidate.positions_in(self.call)?;
        let fit = self.normal_form(candidate, &positions).or_else(|| self.expanded_form(candidate, &positions))?;
        Some(Fit { positions, ..fit })
    }

    fn normal_form<'f, 'w>(&self, candidate: &'f Candidate<'w>, positions: &[usize]) -> Option<Fit<'f, 'w>> {
        let params = &candidate.params;
        if !are_supplied(candidate, params.len(), positions) || positions.iter().any(|&it| it >= params.len()) {
            return None;
        }
        self.fit_to(candidate, positions, positions.iter().map(|&position| &params[position]))
    }

    /// With `params` replaced by as many elements as the call needs.
    fn expanded_form<'f, 'w>(&self, candidate: &'f Candidate<'w>, positions: &[usize]) -> Option<Fit<'f, 'w>> {
        let element = candidate.expansion()?;
        let fixed = &candidate.params[..candidate.params.len() - 1];
        if !are_supplied(candidate, fixed.len(), positions) {
            return None;
        }
        let declared = positions.iter().map(|&position| fixed.get(position).unwrap_or(element));
        Some(Fit { is_expanded: true, ..self.fit_to(candidate, positions, declared)? })
    }

    /// `declared` is the type of each argument's parameter. The caller fills in the positions.
    fn fit_to<'f, 'w>(
        &self,
        candidate: &'f Candidate<'w>,
        positions: &[usize],
        declared: impl Iterator<Item = &'f Sig> + Clone,
    ) -> Option<Fit<'f, 'w>> {
        let type_arguments = self.type_arguments(candidate, declared.clone())?;
        let mut targets = Vec::new();
        for (argument, &position, ty) in izip!(self.arguments, positions, declared.clone()) {
            let target = if type_arguments.is_empty() {
                Cow::Borrowed(ty)
            } else {
                Cow::Owned(ty.substitute(&[], &type_arguments))
            };
            if !self.passes(argument, candidate, position, &target) {
                return None;
            }
            targets.push(target);
        }

        let needs_natural_type = self
            .arguments
            .iter()
            .zip(declared)
            .any(|(argument, ty)| matches!(argument, Argument::Lambda { .. }) && !self.conversions.is_delegate(ty));
        let targets = targets.into_iter().map(Cow::into_owned).collect();
        Some(Fit { candidate, positions: Vec::new(), targets, type_arguments, is_expanded: false, needs_natural_type })
    }

    /// Those written or inferred, if they meet the constraints.
    fn type_arguments<'s>(&self, candidate: &Candidate, targets: impl Iterator<Item = &'s Sig>) -> Option<Vec<Sig>> {
        let (generics, written) = (&candidate.member.def.generics, &self.call.type_arguments);
        let arguments = if written.is_empty() && !generics.is_empty() {
            infer(generics.len(), self.arguments, targets, self.conversions)?
        } else {
            written.clone()
        };
        if arguments.len() != generics.len() {
            return None;
        }
        for (parameter, argument) in generics.iter().zip(&arguments) {
            // A compiled reference does not show the constraints of the method that it names.
            let is_any =
                matches!(argument, Sig::MethodParameter(_)) && self.conversions.scope.parameter(argument).is_none();
            if !is_any && !self.conversions.believes(self.conversions.scope.admits(parameter, argument, &arguments)) {
                return None;
            }
        }
        Some(arguments)
    }

    fn passes(&self, argument: &Argument, candidate: &Candidate, position: usize, target: &Sig) -> bool {
        match argument {
            Argument::Value(receiver) if position < candidate.offset() => {
                self.conversions.fits_receiver(receiver, target)
            }
            _ => self.conversions.passes(argument, candidate.kind_at(position), target),
        }
    }
}

/// Whether each of the first `count` parameters has an argument or a default.
fn are_supplied(candidate: &Candidate, count: usize, positions: &[usize]) -> bool {
    let positional = (0..).zip(positions).take_while(|(index, position)| index == *position).count();
    (positional..count).all(|position| positions[positional..].contains(&position) || candidate.is_optional(position))
}

/// `OverloadResolutionPriority` ranks the methods of one type.
fn remove_lower_priorities(fits: &mut Vec<Fit>) {
    if fits.iter().all(|fit| fit.candidate.priority == 0) {
        return;
    }
    let highest =
        fits.iter().map(|fit| (fit.candidate.origin.owner.id(), fit.candidate.priority)).into_grouping_map().max();
    fits.retain(|fit| highest.get(&fit.candidate.origin.owner.id()) == Some(&fit.candidate.priority));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::api::docid;
    use crate::api::testing::{definition, scope, ty, world};
    use crate::overload::Argument;

    /// The same calls stand in the fixture's caller, where the compiler has bound them.
    #[test]
    fn a_call_binds_as_in_csharp() {
        let world = world();
        let (owner, conversions) = (definition(&world, "Calls"), Conversions::new(scope(&world)));
        for (name, arguments, expected) in [
            ("Number", "int", Some("Number(System.Int64)")),
            ("Number", "double", Some("Number(System.Double)")),
            ("Number", "string", None),
            ("Pet", "Puppy", Some("Pet(Lib.Dog)")),
            ("Pet", "string", Some("Pet(System.Object)")),
            ("Generic", "int", Some("Generic(System.Int32)")),
            ("Generic", "byte", Some("Generic``1(``0)")),
            ("Many", "int", Some("Many(System.Int32)")),
            ("Many", "int int", Some("Many(System.Int32,System.Int32)")),
            ("Many", "int int int", Some("Many(System.Int32[])")),
            ("Crossed", "int long", Some("Crossed(System.Int32,System.Int64)")),
            ("Crossed", "int int", None),
        ] {
            let call =
                Call::new(owner.as_sig(), true, arguments.split(' ').map(|it| Argument::Value(ty(it))).collect());
            let family = Family::new(owner.as_instance(), &Name::Method(name.into()), Reach::Subclasses);
            let bound = family.resolve(&call, &conversions).target().map(|it| docid::of_member(it.member));
            assert_eq!(bound, expected.map(|it| format!("M:Lib.Calls.{it}")), "{name}({arguments})");
        }
    }
}
