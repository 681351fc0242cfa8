//! Whether the source behind a compiled reference still compiles. IL does not show how it was written, so the plainest form counts.

use super::form::allows_with;
use super::{Argument, Call, Candidate, Cast, Conversions, Family, Form, Name, decide};
use crate::api::constraints::Scope;
use crate::api::{Answer, Member, Reach, RefKind, Type};
use crate::metadata::{MethodSig, Sig};

/// A reference to a member that `owner` no longer has.
pub struct PlainUse<'w> {
    owner: Type<'w>,
    family: Family<'w>,
    call: Call,
    /// It stands for one of these.
    forms: Vec<Form<'w>>,
}

impl<'w> PlainUse<'w> {
    pub fn new(owner: Type<'w>, metadata_name: &str, sig: &MethodSig) -> Self {
        let name = Name::of_reference(owner, metadata_name, sig);
        let (mut written, result) = (&sig.params[..], sig.returns.referent().stripped());
        let is_accessor = matches!(name, Name::Variable(_) | Name::Indexer);
        let forms = match written.split_last() {
            _ if sig.is_field() => vec![Form::Read(result.clone()), Form::Write(Argument::Value(result.clone()))],
            Some((value, indices)) if is_accessor && result.is_void() => {
                written = indices;
                let value = Argument::Value(value.stripped());
                vec![Form::Write(value.clone()), Form::Initialize(value.clone()), Form::Subscribe(value)]
            }
            _ if result.is_void() || name == Name::Conversion => vec![Form::Alone],
            _ => vec![Form::Read(result.clone())],
        };

        let receiver = if name == Name::Conversion { result } else { owner.as_sig() };
        let mut call = Call::new(receiver, !sig.has_this || name == Name::Constructor, Vec::new());
        call.arguments = written.iter().map(|ty| Argument::Value(ty.referent().stripped())).collect();
        call.cast = Cast::of(metadata_name);
        let family = Family::for_call(&call, &name, Reach::Subclasses, owner.as_instance(), owner.world);
        // A field's signature does not tell whether it is static.
        if sig.is_field() {
            call.is_static = family.candidates.first().is_some_and(Candidate::is_static);
        }
        for (position, ty) in written.iter().enumerate().filter(|(_, ty)| ty.is_by_ref()) {
            // Nor does a method's tell `ref` from `out`.
            let is_out = family.candidates.iter().any(|candidate| candidate.kind_at(position) == RefKind::Out);
            let kind = if is_out { RefKind::Out } else { RefKind::Ref };
            call.arguments[position] = Argument::Reference(kind, ty.referent().stripped());
        }
        // Source leaves out the type arguments that can be inferred.
        if !(0..sig.arity).all(|position| is_inferable(position, written)) {
            call.type_arguments = (0..sig.arity).map(Sig::MethodParameter).collect();
        }
        Self { owner, family, call, forms }
    }

    /// Unknown where that depends on an assembly that is missing.
    pub fn compiles(&self) -> Answer {
        decide(Scope::in_type(self.owner), |conversions| {
            let Some(target) = self.family.resolve(&self.call, conversions).target() else { return false };
            let result = target.result_of(&self.call, conversions).unwrap_or_else(|| target.returns.clone());
            self.forms
                .iter()
                .any(|form| allows_with(form, &result, target, conversions) && !loses_nullable(form, &result))
        })
    }

    /// What a rebuild would bind it to.
    pub fn target(&self) -> Option<Member<'w>> {
        Some(self.family.resolve(&self.call, &Conversions::new(Scope::in_type(self.owner))).target()?.member)
    }
}

/// Whoever gets a `T?` asks it for its value.
fn loses_nullable(form: &Form, result: &Sig) -> bool {
    matches!(form, Form::Read(expected) if expected.nullable_of().is_some() && result.nullable_of().is_none())
}

fn is_inferable(position: u32, params: &[Sig]) -> bool {
    params.iter().any(|param| param.any(&mut |part| matches!(part, Sig::MethodParameter(at) if *at == position)))
}
