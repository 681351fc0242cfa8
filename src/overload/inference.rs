//! Infers a generic method's type arguments from a call's arguments.

use super::conversion::span_of;
use super::{Argument, Conversions};
use crate::api::constraints::array_interface_element;
use crate::metadata::Sig;

/// The types that each type parameter must accept, and whether one must be met exactly.
type Bounds = Vec<Vec<(Sig, bool)>>;

pub fn infer<'a>(
    arity: usize,
    pairs: impl Iterator<Item = (&'a Argument, &'a Sig)>,
    conversions: &Conversions,
) -> Option<Vec<Sig>> {
    let mut bounds: Bounds = vec![Vec::new(); arity];
    for (argument, param) in pairs {
        match argument {
            Argument::Value(ty) => collect(ty, param, false, conversions, &mut bounds),
            Argument::Reference(_, ty) => collect(ty, param, true, conversions, &mut bounds),
            Argument::Lambda { params, returns } => {
                let Some(invoke) = conversions.delegate(param) else {
                    collect(&argument.natural_type()?, param, false, conversions, &mut bounds);
                    continue;
                };
                params
                    .iter()
                    .zip(&invoke.params)
                    .for_each(|(ty, param)| collect(ty, param, true, conversions, &mut bounds));
                collect(returns, &invoke.returns, false, conversions, &mut bounds);
            }
            Argument::Null => {}
        }
    }
    let fix = |bounds: &Vec<(Sig, bool)>| {
        let meets_all = |it: &&Sig| {
            bounds.iter().all(|(bound, is_exact)| bound == *it || (!is_exact && conversions.is_implicit(bound, it)))
        };
        let is_type_argument =
            |it: &&Sig| !matches!(it, Sig::Pointer(_) | Sig::FunctionPointer(_)) && **it != Sig::VOID;
        bounds.iter().map(|(bound, _)| bound).filter(is_type_argument).find(meets_all).cloned()
    };
    bounds.iter().map(fix).collect()
}

fn collect(ty: &Sig, param: &Sig, is_exact: bool, conversions: &Conversions, bounds: &mut Bounds) {
    if !param.any(&mut |part| matches!(part, Sig::MethodParameter(_))) {
        return;
    }
    let wanted_element = array_interface_element(param).or(span_of(param).map(|(element, _)| element));
    match (ty, param) {
        (_, Sig::MethodParameter(index)) => {
            bounds.get_mut(*index as usize).into_iter().for_each(|it| it.push((ty.clone(), is_exact)))
        }
        (Sig::Vector(ty), Sig::Vector(param))
        | (Sig::Array(ty, _), Sig::Array(param, _))
        | (Sig::Pointer(ty), Sig::Pointer(param)) => {
            collect(ty, param, is_exact, conversions, bounds);
        }
        (Sig::Vector(element), _) if let Some(wanted) = wanted_element => {
            collect(element, wanted, is_exact, conversions, bounds)
        }
        _ if let Some(((element, _), (wanted, _))) = span_of(ty).zip(span_of(param)) => {
            collect(element, wanted, true, conversions, bounds)
        }
        (_, Sig::Named(wanted)) => {
            let has_name = |it: &Sig| it.named().is_some_and(|(name, _)| *name == wanted.name);
            let inherited = || {
                conversions
                    .scope
                    .world
                    .instance(ty)
                    .supertypes()
                    .into_iter()
                    .map(|it| it.sig)
                    .filter(has_name)
                    .collect()
            };
            let matching: Vec<Sig> = if has_name(ty) { vec![ty.clone()] } else { inherited() };
            if let [only] = &matching[..] {
                only.parts().zip(&wanted.args).for_each(|(ty, param)| collect(ty, param, true, conversions, bounds));
            }
        }
        _ => {}
    }
}
