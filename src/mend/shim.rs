//! Whether a lost overload can come back as a member that only calls a new one, and with which arguments.

use itertools::Itertools;

use crate::api::constraints::Scope;
use crate::api::{GenericParameter, Item, Kind, Mark, Member, Parameter, Reach, RefKind, Resolved, Type};
use crate::base::limits;
use crate::metadata::flags::generic::{ALLOWS_REF_STRUCT, CLASS, NEW, STRUCT};
use crate::metadata::{BySpelling, MethodSig, Primitive, Sig, Spelling, Value};
use crate::overload::probe::Prober;
use crate::overload::{
    Argument, Binding, Call, Candidate, Conversions, Family, Name, Span, Unknowns, adds_optional_parameters,
    is_type_argument, only_forwards, widens,
};

/// `Send(string text) => Send(text, false);`
#[derive(Clone)]
pub struct Shim<'w> {
    /// What it declares again.
    pub old: Member<'w>,
    /// What it calls, in the type that it goes into.
    pub new: Member<'w>,
    /// Where `new` is generic and `old` is not.
    pub(super) type_arguments: Vec<Sig>,
    /// That of `new`, with those filled in.
    pub(super) sig: MethodSig,
    /// One for each written parameter of `new`.
    pub(super) arguments: Vec<Passed>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Passed {
    /// The shim's own parameter at this position.
    Parameter(usize),
    /// What a call that omits the argument passes.
    Default,
    /// `out T _`.
    Discard,
}

/// Why there is no shim.
#[derive(Clone)]
pub enum Obstacle {
    /// No new member is sure to do what the old one did.
    NoSuccessor,
    /// Others have overridden or implemented it, and their code must still be reached.
    Overridable,
    /// C# cannot tell it from a member that the type has now.
    Clash,
    /// The shim's own call would be compiled out.
    Conditional,
    /// It would stop this call from compiling.
    Ambiguous(Call),
    /// The type has more overloads than a shim is tried against.
    TooManyOverloads,
}

impl<'w> Shim<'w> {
    /// In `ty`, the new version of the type that declared `old`.
    pub fn find(old: Member<'w>, ty: Type<'w>, successor: Option<Member<'w>>) -> Result<Self, Obstacle> {
        if !old.is_resolved_by_arguments() || old.is_operator() || old.sig.is_vararg() || ty.kind() == Kind::Delegate {
            return Err(Obstacle::NoSuccessor);
        }
        if old.has_overriders() || (ty.is_interface() && old.is_virtual()) {
            return Err(Obstacle::Overridable);
        }
        if ty.has_too_many_overloads(&old.name) || old.owner.has_too_many_overloads(&old.name) {
            return Err(Obstacle::TooManyOverloads);
        }
        if ty.all_named(&old.name).any(|other| clashes(old, other)) {
            return Err(Obstacle::Clash);
        }
        if old.owner.name != ty.name || !can_be_declared(old, ty) {
            return Err(Obstacle::NoSuccessor);
        }

        let conversions = Conversions::new(Scope::in_type(ty));
        let shim = best(old, ty, successor).ok_or(Obstacle::NoSuccessor)?;
        if shim.new.marks.has(Mark::Conditional) || old.marks.has(Mark::Conditional) {
            return Err(Obstacle::Conditional);
        }
        let without = Family::new(ty.as_instance(), &Name::of(old), Reach::Subclasses);
        let mut with = without.clone();
        with.candidates.extend(other_shims(old, ty).into_iter().map(Candidate::of_shim));
        with.candidates.push(Candidate::of_shim(old));
        if !shim.reaches_successor(&with) {
            return Err(Obstacle::NoSuccessor);
        }
        match shim.ambiguous_call(&without, &with, &conversions) {
            Some(call) => Err(Obstacle::Ambiguous(call)),
            None => Ok(shim),
        }
    }

    fn new(old: Member<'w>, new: Member<'w>) -> Option<Self> {
        let type_arguments = if old.generics.is_empty() { type_arguments_for(old, new)? } else { Vec::new() };
        let sig = new.sig.substitute(&[], &type_arguments);
        if !has_same_shape(old, new, &sig) || !has_accessors_of(old, new) {
            return None;
        }
        let has_same_generics = old.generics.len() == new.generics.len()
            && old.generics.iter().zip(&new.generics).all(|(before, now)| asks_no_more(before, now));
        if type_arguments.is_empty() && !has_same_generics {
            return None;
        }
        // With `Send(string text)` at the start of the new list, the names do not matter.
        let is_by_position = starts_with_parameters_of(old, new, &sig);
        let own = &old.params[..old.written_parameters()];
        let mut arguments = Vec::new();
        for position in 0..new.written_parameters() {
            let name = &new.params[position].name;
            let source = if is_by_position { Some(position) } else { own.iter().position(|it| it.name == *name) };
            arguments.push(match source {
                Some(source) if source < own.len() => handed_on(old, source, new, position, &sig.params[position])?,
                _ => filled_in(old, new, position)?,
            });
        }
        let drops_none = (0..own.len()).all(|source| arguments.contains(&Passed::Parameter(source)));
        if drops_none { Some(Self { old, new, type_arguments, sig, arguments }) } else { None }
    }

    /// Every argument has its parameter's type, so only a priority or a twin can take the call away.
    fn reaches_successor(&self, family: &Family) -> bool {
        let mut arguments = Vec::new();
        for ((parameter, ty), passed) in self.new.params.iter().zip(&self.sig.params).zip(&self.arguments) {
            let (kind, ty) = (parameter.ref_kind(ty), ty.referent().stripped());
            let is_value = kind == RefKind::Value || *passed == Passed::Default;
            arguments.push(if is_value { Argument::Value(ty) } else { Argument::Reference(kind, ty) });
        }
        let is_static = self.new.is_static() || self.new.is_constructor();
        let mut call = Call::new(self.new.owner.as_sig(), is_static, arguments);
        call.type_arguments = (0..self.old.generics.len() as u32).map(Sig::MethodParameter).collect();
        call.type_arguments.extend_from_slice(&self.type_arguments);
        let conversions = Conversions::new(Scope::in_member(self.new));
        family.resolve(&call, &conversions).target().is_some_and(|target| target.stands_for(self.new))
    }

    /// A call that compiles against the new version, and would not with the shim in it.
    fn ambiguous_call(&self, without: &Family<'w>, with: &Family<'w>, conversions: &Conversions<'w>) -> Option<Call> {
        let own = with.candidates.last()?;
        let before = Family::new(self.old.owner.as_instance(), &Name::of(self.old), Reach::Subclasses);
        let prober = Prober { old_world: self.old.owner.world, conversions };
        let receiver = self.new.owner.as_sig();
        let calls = without.candidates.iter().flat_map(|rival| prober.shared_calls(own, rival, &receiver));
        calls.unique_by(|call| BySpelling(call.clone())).find(|call| {
            let compiles = |family: &Family| family.resolve(call, conversions).target().is_some();
            let binding = with.resolve(call, conversions);
            if !matches!(binding, Binding::Ambiguous(_)) || !binding.involves(self.old) {
                return false;
            }
            let Some(target) = without.resolve(call, conversions).target() else { return false };
            // Nobody has written `Write(null)` or `Write(new())` if that was ambiguous in the old version too.
            call.arguments.iter().all(|it| it.outer_types().next().is_some())
                || compiles(&before)
                || self.skips_new_parameter(call, target.member)
        })
    }

    /// `Step(1, null, rule)`, where `null` is the only way past a new parameter in the middle.
    fn skips_new_parameter(&self, call: &Call, target: Member) -> bool {
        let is_new =
            |parameter: &Parameter| !self.old.owner.named(&self.old.name).any(|old| old.has_parameter(&parameter.name));
        target.params.iter().take(call.arguments.len().saturating_sub(1)).any(is_new)
    }

    /// `Log(string text)` becomes `Log(string text, [CallerLineNumber] int line = 0)`.
    pub fn loses_caller_information(&self) -> bool {
        const MARKS: [Mark; 4] =
            [Mark::CallerLineNumber, Mark::CallerFilePath, Mark::CallerMemberName, Mark::CallerArgumentExpression];
        let mut parameters = self.new.params.iter().zip(&self.arguments);
        parameters.any(|(it, passed)| *passed == Passed::Default && MARKS.iter().any(|&mark| it.marks.has(mark)))
    }
}

/// The other lost overloads that may come back too. In a large family, each is tried alone.
fn other_shims<'w>(old: Member<'w>, ty: Type<'w>) -> Vec<Member<'w>> {
    let is_lost = |other: &Member| *other != old && ty.spelled(&other.name, &other.sig).next().is_none();
    let mut lost: Vec<_> = old.owner.named(&old.name).filter(is_lost).take(limits::SHIMS_TRIED_TOGETHER).collect();
    if lost.len() == limits::SHIMS_TRIED_TOGETHER {
        return Vec::new();
    }
    lost.retain(|&other| !ty.all_named(&old.name).any(|it| clashes(other, it)) && best(other, ty, None).is_some());
    lost
}

/// The successor, if it will do. Several old overloads may have become one, so else the only new overload that will.
fn best<'w>(old: Member<'w>, ty: Type<'w>, successor: Option<Member<'w>>) -> Option<Shim<'w>> {
    if let Some(successor) = successor
        && successor.owner == ty
        && let Some(shim) = Shim::new(old, successor)
    {
        return Some(shim);
    }
    let (kept, added): (Vec<_>, Vec<_>) =
        ty.named(&old.name).partition(|new| old.owner.spelled(&new.name, &new.sig).next().is_some());
    let mut shims: Vec<_> = added.into_iter().filter_map(|new| Shim::new(old, new)).collect();
    // `Scan(string)` is gone, and only called `Scan(string, bool = false)` with its default.
    if shims.is_empty() {
        let did_forward =
            |new: &Member| old.owner.spelled(&new.name, &new.sig).any(|was| only_forwards(old, was, *new));
        shims.extend(kept.into_iter().filter(did_forward).filter_map(|new| Shim::new(old, new)));
    }
    shims.into_iter().exactly_one().ok()
}

/// `int` for `T`, where `Square(int)` has become `Square<T>(T)`. Empty if `new` is not generic.
fn type_arguments_for(old: Member, new: Member) -> Option<Vec<Sig>> {
    let mut solution = vec![None; new.generics.len()];
    for (open, known) in new.sig.types().zip(old.sig.types()) {
        Unknowns::OfMethod.solve(open, known, &mut solution);
    }
    let arguments: Vec<_> = solution.into_iter().collect::<Option<_>>()?;
    let scope = Scope::in_type(new.owner);
    let is_admitted =
        |(parameter, argument)| is_type_argument(argument) && scope.admits(parameter, argument, &arguments).is_yes();
    if new.generics.iter().zip(&arguments).all(is_admitted) { Some(arguments) } else { None }
}

/// With an old name at another place, the parameters have changed places.
fn starts_with_parameters_of(old: Member, new: Member, sig: &MethodSig) -> bool {
    let own = &old.params[..old.written_parameters()];
    let has_moved = |(position, it): (usize, &Parameter)| {
        own.iter().position(|known| known.name == it.name).is_some_and(|at| at != position)
    };
    let has_same_types =
        sig.params.get(..own.len()).is_some_and(|start| start.is_spelled_like(&old.sig.params[..own.len()]));
    adds_optional_parameters(old, new) || (has_same_types && !new.params.iter().enumerate().any(has_moved))
}

/// C# overloads differ in their parameter types, where `ref`, `out` and `in` count as one.
fn clashes(old: Member, other: Member) -> bool {
    let count = old.written_parameters();
    let mut types = old.sig.params.iter().zip(&other.sig.params).take(count);
    other.sig.arity == old.sig.arity
        && other.written_parameters() == count
        && types.all(|(a, b)| a.stripped().is_spelled_like(&b.stripped()))
}

/// Whether C# gives the declaration, in the new version, the very signature that callers hold.
pub(super) fn can_be_declared(old: Member, ty: Type) -> bool {
    // A virtual method's `in` has a modifier, and so has much of what other languages write.
    let has_modifier = old.sig.params.iter().any(|sig| sig.modifiers().next().is_some());
    let is_lost = |sig: &Sig| match sig {
        Sig::Named(named) if ty.world.is_unsupplied_framework(&named.name.assembly) => false,
        Sig::Named(named) => match ty.world.resolve(&named.name) {
            Resolved::Found(now) => !now.is_exposed() || now.kind().is_value() != named.is_value,
            Resolved::Missing(_) => true,
            Resolved::Absent(assembly) => {
                !assembly.is_framework
                    && !ty.assembly.file.refers_to(&assembly.name)
                    && !ty.world.names_subject(&named.name)
            }
        },
        _ => false,
    };
    !has_modifier && !old.sig.types().any(|sig| sig.any(&mut |part| is_lost(part)))
}

fn has_same_shape(old: Member, new: Member, sig: &MethodSig) -> bool {
    old.name == new.name
        && old.role() == new.role()
        && old.is_static() == new.is_static()
        && !new.is_field()
        && !new.sig.is_vararg()
        && old.return_kind() == new.return_kind()
        && !new.owner.world.binds(&old.sig.returns, &sig.returns).is_no()
}

/// Whether every type argument that met the old constraints meets the new.
fn asks_no_more(old: &GenericParameter, new: &GenericParameter) -> bool {
    new.flags & (CLASS | STRUCT | NEW) & !old.flags == 0
        && (new.has(ALLOWS_REF_STRUCT) || !old.has(ALLOWS_REF_STRUCT))
        && (old.is_unmanaged() || !new.is_unmanaged())
        && new
            .constraints
            .iter()
            .all(|now| old.constraints.iter().any(|was| was.stripped().is_spelled_like(&now.stripped())))
}

/// An indexer comes back whole, so the new one must have each accessor.
fn has_accessors_of(old: Member, new: Member) -> bool {
    let (Item::Property(before), Item::Property(now)) = (old.item(), new.item()) else { return old.accessor.is_none() };
    let is_kept =
        |was: &Member| now.accessors.iter().any(|it| it.role() == was.role() && it.is_init() == was.is_init());
    before.is_indexer()
        && now.is_indexer()
        && before.sig.returns.is_spelled_like(&now.sig.returns)
        && before.accessors.iter().all(is_kept)
}

/// The shim's parameter at `source`, if the parameter of `new` at `position` takes it as it is.
fn handed_on(old: Member, source: usize, new: Member, position: usize, to: &Sig) -> Option<Passed> {
    let ((was, from), is) = (old.parameters().nth(source)?, new.params.get(position)?);
    let kinds = (was.ref_kind(from), is.ref_kind(to));
    let (from, to) = (from.referent().stripped(), to.referent().stripped());
    let is_same = !new.owner.world.binds(&from, &to).is_no();
    let fits = match kinds {
        (RefKind::Value, RefKind::Value) => is_same || keeps_its_value(&from, &to, old, new),
        (RefKind::Value, RefKind::In) => is_same && !may_return_reference(new),
        (RefKind::In, RefKind::Value) => is_same,
        (before, now) => is_same && before == now,
    };
    if fits { Some(Passed::Parameter(source)) } else { None }
}

/// `int` to `long` or `int?`, `List<T>` to `IEnumerable<T>`, `string` to a span. Not `long` to `double`, which rounds,
/// nor `char` to `int`, nor a conversion that the library defines.
fn keeps_its_value(from: &Sig, to: &Sig, old: Member, new: Member) -> bool {
    // The shim has the old constraints, in the new world.
    let conversions = Conversions::new(Scope::new(new.owner.world, new.owner.generics(), &old.def.generics));
    if conversions.fits_receiver(from, to) {
        return true;
    }
    if from.nullable_of().is_some() && to.nullable_of().is_none() {
        return false;
    }
    let (from, to) = (from.without_nullable(), to.without_nullable());
    let Sig::Primitive(number) = from else { return conversions.is_identity(from, to) };
    let size = number.size().unwrap_or(8);
    let rounds = (to.is_primitive(Primitive::Single) && size > 2) || (to.is_primitive(Primitive::Double) && size > 4);
    conversions.is_identity(from, to) || (widens(from, to) && !rounds && *number != Primitive::Char)
}

fn filled_in(old: Member, new: Member, position: usize) -> Option<Passed> {
    let (parameter, ty) = new.parameters().nth(position)?;
    // One more result beside those that it had is one that old callers did without.
    if parameter.ref_kind(ty) == RefKind::Out && old.ref_kinds().contains(&RefKind::Out) {
        return Some(Passed::Discard);
    }
    if ty.is_by_ref() && may_return_reference(new) {
        return None;
    }
    match parameter.default.as_deref() {
        Some(Value::ComWrapper(_)) => None,
        Some(_) => Some(Passed::Default),
        None if parameter.is_params() && (matches!(ty, Sig::Vector(_)) || Span::of(ty).is_some()) => {
            Some(Passed::Default)
        }
        None if ty.is("System.Threading", "CancellationToken") => Some(Passed::Default),
        None => None,
    }
}

/// Then the compiler refuses a reference to one of the shim's locals.
fn may_return_reference(method: Member) -> bool {
    method.sig.returns.is_by_ref() || Scope::in_member(method).is_ref_struct(&method.sig.returns)
}
