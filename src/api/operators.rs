//! The operators and conversions of a world's subjects, by the types that they name.

use std::sync::Arc;

use foldhash::HashMap;
use smol_str::SmolStr;

use super::{Type, World, is_conversion_name};
use crate::metadata::{Sig, Token, TypeName, flags};

pub type OperatorsByType = HashMap<Arc<TypeName>, Vec<Operator>>;

#[derive(Clone)]
pub struct Operator {
    pub name: SmolStr,
    /// Its operands, and for a conversion its result too.
    pub types: Vec<Sig>,
}

impl World {
    /// Those that name this type of a subject, wherever they are declared. Those that name a type parameter are left out.
    pub fn operators_naming(&self, ty: &Sig) -> &[Operator] {
        let Some(name) = ty.without_nullable().type_name().filter(|name| self.names_subject(name)) else { return &[] };
        self.operators.get_or_init(|| self.index_operators()).get(name).map_or(&[], Vec::as_slice)
    }

    fn index_operators(&self) -> OperatorsByType {
        let mut index = OperatorsByType::default();
        for operator in self.exposed_types().flat_map(Type::closed_operators) {
            for name in operator.types.iter().filter_map(|ty| ty.without_nullable().type_name()) {
                index.entry(name.clone()).or_default().push(operator.clone());
            }
        }
        index
    }
}

impl Type<'_> {
    /// Told from its rows, which is far cheaper than decoding its members.
    pub fn has_implicit_operator(self) -> bool {
        self.operator_tokens().any(|token| self.module.member_name(token).is_ok_and(|name| name == "op_Implicit"))
    }

    fn operator_tokens(self) -> impl Iterator<Item = Token> {
        const STATIC_AND_SPECIAL: u32 = flags::member::STATIC | flags::method::SPECIAL_NAME;
        let special = self.member_rows().flatten().filter(|row| row.flags & STATIC_AND_SPECIAL == STATIC_AND_SPECIAL);
        special
            .map(|row| row.token)
            .filter(move |&it| self.module.member_name(it).is_ok_and(|name| name.starts_with("op_")))
    }

    fn closed_operators(self) -> Vec<Operator> {
        let mut operators = Vec::new();
        for (name, sig) in self.operator_tokens().filter_map(|token| self.module.member(token).ok()) {
            let result = if is_conversion_name(&name) { Some(&sig.returns) } else { None };
            let types: Vec<_> = sig.params.iter().chain(result).map(|ty| ty.referent().stripped()).collect();
            if !types.iter().any(|ty| ty.any(&mut Sig::is_generic_parameter)) {
                operators.push(Operator { name, types });
            }
        }
        operators
    }
}
