//! Finds the type arguments under which one signature reads like another.

use crate::api::Type;
use crate::api::constraints::Scope;
use crate::metadata::{Sig, Spelling};

/// Whose type parameters are the unknowns.
#[derive(Clone, Copy)]
pub enum Unknowns {
    OfType,
    OfMethod,
}

impl Unknowns {
    pub fn position(self, sig: &Sig) -> Option<usize> {
        match (self, sig) {
            (Self::OfType, Sig::TypeParameter(index)) | (Self::OfMethod, Sig::MethodParameter(index)) => {
                Some(*index as usize)
            }
            _ => None,
        }
    }

    pub fn occur_in(self, sig: &Sig) -> bool {
        sig.any(&mut |part| self.position(part).is_some())
    }

    /// Sets the unknowns in `pattern` so that it reads like `concrete`, as far as the two have one shape.
    pub fn solve(self, pattern: &Sig, concrete: &Sig, solution: &mut [Option<Sig>]) {
        if let Some(unknown) = self.position(pattern).and_then(|position| solution.get_mut(position)) {
            if unknown.is_none() && !self.occur_in(concrete) {
                *unknown = Some(concrete.clone());
            }
        } else if pattern.parts().count() == concrete.parts().count() {
            for (pattern, concrete) in pattern.parts().zip(concrete.parts()) {
                self.solve(pattern, concrete, solution);
            }
        }
    }
}

/// The instance of `owner` in which two different lists of parameter types are one, if its constraints admit one.
pub fn unifying_instance(owner: Type, a: &[Sig], b: &[Sig]) -> Option<Sig> {
    if a.is_spelled_like(b) {
        return None;
    }
    let args = solve_both_ways(owner.generics().len(), a, b);
    let scope = Scope::in_type(owner);
    for (parameter, argument) in owner.generics().iter().zip(&args) {
        if !is_type_argument(argument) || scope.unmet(parameter, argument, &args, &[]).is_some() {
            return None;
        }
    }
    let [a, b] = [a, b].map(|params| params.iter().map(|param| param.substitute(&args, &[])).collect::<Vec<_>>());
    if owner.world.same_type(&a, &b) { Some(owner.as_sig().substitute(&args, &[])) } else { None }
}

fn solve_both_ways(arity: usize, a: &[Sig], b: &[Sig]) -> Vec<Sig> {
    let unknowns = Unknowns::OfType;
    let mut solution = vec![None; arity];
    for (a, b) in a.iter().zip(b) {
        unknowns.solve(a, b, &mut solution);
        unknowns.solve(b, a, &mut solution);
        // Two parameters of the type may also be given one argument.
        if let (Some(first), Some(second)) = (unknowns.position(a), unknowns.position(b))
            && first != second
            && let Some(unknown @ None) = solution.get_mut(first)
        {
            *unknown = Some(b.clone());
        }
    }
    let args: Vec<_> = (0..).zip(solution).map(|(index, arg)| arg.unwrap_or(Sig::TypeParameter(index))).collect();
    args.iter().map(|arg| arg.substitute(&args, &[])).collect()
}

/// Whether a class's type parameter can stand for it.
pub fn is_type_argument(sig: &Sig) -> bool {
    !sig.any(&mut |part| matches!(part, Sig::ByRef(_) | Sig::Pointer(_) | Sig::MethodParameter(_)))
}
