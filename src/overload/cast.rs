//! Which user-defined operator converts a value (C# specification, 10.5.4 and 10.5.5).

use super::{Binding, Call, Candidate, Cast, Conversions};
use crate::metadata::Sig;

/// The call's one argument is the value, and its receiver the type that the value becomes.
pub fn resolve<'f, 'w>(operators: &'f [Candidate<'w>], call: &Call, conversions: &Conversions) -> Binding<'f, 'w> {
    let (Some(from), to) = (call.arguments.first().and_then(|value| value.ty()), &call.receiver) else {
        return Binding::Nothing;
    };
    let converts = |a: &Sig, b: &Sig| conversions.is_standard(a, b);
    let reaches = |a: &Sig, b: &Sig| converts(a, b) || (call.cast > Cast::None && converts(b, a));
    let mut applicable = Vec::new();
    for operator in operators.iter().filter(|it| Cast::of(&it.member.name) <= call.cast) {
        if matches!(&operator.params[..], [takes] if reaches(from, takes)) && reaches(&operator.returns, to) {
            applicable.push(operator);
        }
    }
    if applicable.is_empty() {
        return Binding::Nothing;
    }

    let source = closest(from, applicable.iter().map(|it| &it.params[0]).collect(), converts);
    let target = closest(to, applicable.iter().map(|it| &it.returns).collect(), |a, b| converts(b, a));
    let is = |ty: &Sig, chosen: Option<&Sig>| chosen.is_some_and(|chosen| conversions.is_identity(ty, chosen));
    let best: Vec<_> = applicable.iter().filter(|it| is(&it.params[0], source) && is(&it.returns, target)).collect();
    let checked = best.iter().find(|it| Cast::of(&it.member.name) == Cast::Checked);
    match (&best[..], checked) {
        ([chosen], _) | ([_, _], Some(chosen)) => Binding::To(chosen),
        _ => Binding::Ambiguous(applicable),
    }
}

/// The nearest of the types that `start` leads to, or with none, the nearest of those that lead to it.
fn closest<'s>(start: &Sig, types: Vec<&'s Sig>, leads_to: impl Fn(&Sig, &Sig) -> bool) -> Option<&'s Sig> {
    let ahead: Vec<_> = types.iter().copied().filter(|ty| leads_to(start, ty)).collect();
    if ahead.is_empty() {
        return types.iter().copied().find(|ty| types.iter().all(|other| leads_to(other, ty)));
    }
    ahead.iter().copied().find(|ty| ahead.iter().all(|other| leads_to(ty, other)))
}
