//! What source does with a member once a call or a name has found it, and whether another member allows the same.

use itertools::Itertools;

use super::example::{Destination, other_arguments};
use super::{Argument, Call, Candidate, Conversions, Extensions, Family, Name, probe};
use crate::api::{Instance, Member, Reach, RefKind, Role, Type};
use crate::base::limits;
use crate::metadata::{Sig, TypeName};

/// One piece of a caller's source.
#[derive(Clone)]
pub struct Use<'w> {
    /// What it was written for.
    pub member: Member<'w>,
    /// The type whose type parameters it may name, beside the member's own.
    pub scope: Type<'w>,
    /// Whether it stands in a subclass.
    pub reach: Reach,
    pub call: Call,
    pub form: Form<'w>,
}

#[derive(Clone)]
pub enum Form<'w> {
    /// `Send("x");`
    Alone,
    /// `int x = Count;`
    Read(Sig),
    /// `ref int x = ref Count;`
    Reference(RefKind, Sig),
    /// `Count = 1;`
    Write(Argument),
    /// `new Basket { Count = 1 }`
    Initialize(Argument),
    /// `Changed += handler;`
    Subscribe(Argument),
    /// `int x = Find().Value;`, with a use of the result.
    Then(Box<Use<'w>>),
    /// `Send("x");` in a file that imports no extension methods.
    WithoutImports,
    /// `Send("x");` under `using static`.
    UsingStatic,
    /// `Make<Basket>()`, where the type parameter has `new()`.
    NewConstraint,
    /// An override, or an explicit implementation.
    Override,
    /// A subclass that lists an interface of its own, and leaves it to this property.
    Implements,
    /// `Func<string, int> f = Send;`, with the delegate's result.
    MethodGroup(Sig),
    /// `var x = Count; x = 1L;`
    Reassigned(Sig),
}

/// Binds source against one version of a library.
#[derive(Clone, Copy)]
pub struct Binder<'b, 'w> {
    pub conversions: &'b Conversions<'w>,
    pub extensions: &'b Extensions<'w>,
}

impl Form<'_> {
    /// Whether most callers write something else.
    pub fn is_rare(&self) -> bool {
        matches!(
            self,
            Self::NewConstraint | Self::Override | Self::Implements | Self::MethodGroup(_) | Self::Reassigned(_)
        )
    }

    /// Whether it is one of `of_member`.
    pub fn is_about_the_member(&self) -> bool {
        self.is_rare() || matches!(self, Self::WithoutImports | Self::UsingStatic)
    }

    /// The least that source does with a member.
    pub fn plain(target: &Candidate) -> Self {
        let result = target.returns.clone();
        if target.is_called() {
            Self::Alone
        } else if target.can_be_read() {
            Self::Read(result)
        } else if target.accessor(Role::Add).is_some() {
            Self::Subscribe(Argument::Value(result))
        } else if target.can_be_written() {
            Self::Write(Argument::Value(result))
        } else {
            Self::Initialize(Argument::Value(result))
        }
    }

    /// What is done with the member itself, whatever the call.
    pub fn of_member(target: &Candidate) -> Vec<Self> {
        let (member, result) = (target.member, &target.returns);
        let mut forms = Vec::new();
        if member.is_ordinary_method() {
            forms.push(if target.is_static() { Self::UsingStatic } else { Self::WithoutImports });
        }
        if member.is_constructor() {
            forms.push(Self::NewConstraint);
        }
        // An explicit implementation must list every accessor.
        let lacks_accessor = member.owner.is_interface() && member.has_internal_accessor();
        if member.item().members().iter().any(|part| part.has_overriders()) && !lacks_accessor {
            forms.push(Self::Override);
        }
        if is_inherited_property(target) {
            forms.push(Self::Implements);
        }
        if member.is_ordinary_method() {
            forms.push(Self::MethodGroup(result.clone()));
        }
        if !result.is_void() && !member.is_conversion() {
            forms.push(Self::Reassigned(result.clone()));
        }
        forms
    }
}

impl<'w> Binder<'_, 'w> {
    /// What may be done with a result of this type. Of its members, those that a result of the type `now` may answer otherwise.
    pub fn uses_of_result(self, usage: &Use<'w>, result: &Sig, now: &Sig) -> Vec<Form<'w>> {
        if result.is_void() {
            return Vec::new();
        }
        let has_changed = !self.conversions.is_identity(result, now);
        let mut forms = vec![Form::Read(result.clone())];
        if !usage.member.is_ordinary_method() || usage.member.sig.returns.is_by_ref() {
            let mut values = vec![Argument::Value(result.clone())];
            if has_changed {
                let destination = Destination { ty: result.clone(), kind: RefKind::Value };
                values.extend(other_arguments(&destination, self.conversions));
            }
            forms.extend(values.into_iter().flat_map(|it| [Form::Write, Form::Subscribe].map(|form| form(it.clone()))));
            forms.push(Form::Initialize(Argument::Value(result.clone())));
            forms.extend([RefKind::Ref, RefKind::RefReadonly].map(|kind| Form::Reference(kind, result.clone())));
        }
        if has_changed && self.conversions.is_implicit(now, result) {
            forms.extend(
                self.uses_of_members(usage.scope, result, now).into_iter().map(|next| Form::Then(Box::new(next))),
            );
        }
        forms
    }

    /// `IList<T>` has `IsReadOnly`, which `List<T>` hides, and LINQ's `Reverse`, which `List<T>` has its own of.
    fn uses_of_members(self, scope: Type<'w>, result: &Sig, now: &Sig) -> Vec<Use<'w>> {
        let supertypes: Vec<_> = [now, result].into_iter().flat_map(|ty| self.holder(ty).supertypes()).collect();
        if supertypes.iter().any(|supertype| supertype.ty.is_none()) {
            return Vec::new();
        }
        // Every type has the members of `object`.
        let types = supertypes.iter().filter(|it| !it.sig.is_object()).filter_map(|it| it.ty);
        let members = types.flat_map(Type::members).filter(|it| !it.is_override());
        let names = members.filter(|it| !it.is_static() && !it.is_constructor() && !it.is_operator()).map(Name::of);
        let mut uses = Vec::new();
        for name in names.unique().take(limits::RESULT_MEMBERS_TRIED) {
            let overloads = self.family(result, &name).narrowed_to(result, self.conversions).candidates;
            for overload in overloads.into_iter().filter(|it| it.can_be_read() && !it.member.is_obsolete()) {
                let call = probe::on(result, &overload, self.conversions);
                let gives = overload.result_of(&call, self.conversions).filter(|ty| !ty.is_void());
                let form = gives.map_or(Form::Alone, Form::Read);
                uses.push(Use { member: overload.member, scope, reach: Reach::Everyone, call, form });
            }
        }
        uses
    }

    /// The type whose members a value has: `Array` for an array, and its constraint for a type parameter.
    fn holder(self, ty: &Sig) -> Instance<'w> {
        let scope = self.conversions.scope;
        match (ty, scope.parameter(ty)) {
            (Sig::Vector(_) | Sig::Array(..), _) => {
                scope.world.instance(&Sig::of(TypeName::core("System", "Array"), false, Vec::new()))
            }
            (_, Some(parameter)) => scope.world.instance(parameter.constraints.first().unwrap_or(&Sig::OBJECT)),
            _ => scope.world.instance(ty),
        }
    }

    fn family(self, receiver: &Sig, name: &Name) -> Family<'w> {
        let world = self.conversions.scope.world;
        let family = Family::new(self.holder(receiver), name, Reach::Everyone);
        let Name::Method(name) = name else { return family };
        family.with_extensions(self.extensions.of_framework(name, world.platform).into_iter())
    }

    /// Whether the use compiles, given that its call binds to `target`.
    pub fn allows(self, usage: &Use, target: &Candidate) -> bool {
        let Form::Then(next) = &usage.form else { return allows(&usage.form, usage, target, self.conversions) };
        if !target.can_be_read() {
            return false;
        }
        let Some(result) = target.result_of(&usage.call, self.conversions) else { return false };
        let family = self.family(&result, &Name::of(next.member));
        let next = Use { call: Call { receiver: result, ..next.call.clone() }, ..(**next).clone() };
        family.resolve(&next.call, self.conversions).target().is_some_and(|target| self.allows(&next, target))
    }
}

fn is_inherited_property(target: &Candidate) -> bool {
    let (member, owner) = (target.member, target.member.owner);
    let is_public_getter = member.role() == Some(Role::Get) && member.reach() == Reach::Everyone && !member.is_static();
    is_public_getter && target.params.is_empty() && !owner.is_interface() && owner.can_be_base()
}

fn allows(form: &Form, usage: &Use, target: &Candidate, conversions: &Conversions) -> bool {
    let member = target.member;
    match form {
        Form::Alone => true,
        Form::WithoutImports => !target.is_extension(),
        Form::UsingStatic => !member.is_extension(),
        Form::NewConstraint => member.params.is_empty() && member.reach() == Reach::Everyone,
        Form::Override => takes_override(usage.member, target, conversions),
        // Any other type would fail this, so it is held only against `ref` and a field.
        Form::Implements => !member.is_field() && member.return_kind() == usage.member.return_kind(),
        Form::MethodGroup(result) => fits_delegate(&usage.call, result, target, conversions),
        _ => target.result_of(&usage.call, conversions).is_some_and(|it| allows_with(form, &it, target, conversions)),
    }
}

/// For what depends on the type of the member's result or value.
pub(super) fn allows_with(form: &Form, result: &Sig, target: &Candidate, conversions: &Conversions) -> bool {
    let takes = |value: &Argument| conversions.accepts(value, result) && conversions.can_complete(value, result);
    let is_read = target.can_be_read() && !result.is_void();
    match form {
        Form::Read(ty) => is_read && conversions.is_implicit(result, ty),
        // Any narrower type would fail this, so it is held only against those that change the value itself.
        Form::Reassigned(ty) => is_read && conversions.believes(conversions.scope.is_variant(result, ty)),
        Form::Reference(kind, ty) => target.gives_reference(*kind) && conversions.is_identity(result, ty),
        Form::Write(value) => target.can_be_written() && takes(value),
        Form::Initialize(value) => {
            (target.can_be_written() || target.accessor(Role::Set).is_some()) && !target.is_static() && takes(value)
        }
        Form::Subscribe(value) => {
            let is_combined = is_read && target.can_be_written() && conversions.delegate(result).is_some();
            (target.accessor(Role::Add).is_some() || is_combined) && takes(value)
        }
        _ => true,
    }
}

/// An override repeats every type and keyword, and an explicit implementation names the interface that declares the member.
fn takes_override(old: Member, target: &Candidate, conversions: &Conversions) -> bool {
    let (written, new) = (Candidate::of(old), target.member);
    let is_same_place = !old.owner.is_interface() || old.owner.name == new.owner.name;
    let has_counterpart = |part: &Member| {
        let counterpart = part.role().map_or(Some(new), |role| target.accessor(role));
        counterpart
            .is_some_and(|it| it.is_overridable() && it.is_init() == part.is_init() && it.reach() == part.reach())
    };
    is_same_place
        && written.has_shape_of(target)
        && written.kinds.iter().zip(&target.kinds).all(|(a, b)| a.argument_prefix() == b.argument_prefix())
        && old.return_kind() == new.return_kind()
        && conversions.is_identity(&written.returns, &target.returns)
        && old.item().members().iter().filter(|part| part.is_overridable()).all(has_counterpart)
}

/// No optional parameter could ever be added if that counted here, so it does not.
fn fits_delegate(call: &Call, result: &Sig, target: &Candidate, conversions: &Conversions) -> bool {
    let Some(fit) = target.fit(call, conversions) else { return false };
    let keeps_reference = |from: &Sig, to: &Sig| conversions.believes(conversions.scope.is_variant(from, to));
    let mut parameters = call.arguments.iter().zip(fit.targets.iter().skip(target.offset()));
    let lists_elements = fit.is_expanded && fit.targets.len() >= target.params.len();
    !lists_elements
        && parameters.all(|(argument, ty)| argument.ty().is_some_and(|given| keeps_reference(given, ty)))
        && keeps_reference(&fit.result(), result)
}
