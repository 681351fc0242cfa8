//! The types that stand beside each other in a caller's expressions.

use itertools::Itertools;

use super::predefined::nullable;
use super::probe::Prober;
use super::{Argument, Call};
use crate::api::{Operator, Type};
use crate::base::limits;
use crate::metadata::{BySpelling, Primitive, Sig};

const BUILT_IN: [Sig; 3] = [Sig::Primitive(Primitive::Int32), Sig::Primitive(Primitive::Double), Sig::STRING];

/// `a + b`, or `-a`, for each choice of operands.
pub fn expressions(receiver: &Sig, operands: Vec<Vec<Sig>>) -> impl Iterator<Item = Call> {
    let choices = operands.into_iter().multi_cartesian_product();
    choices.map(|types| Call::new(receiver.clone(), true, types.into_iter().map(Argument::Value).collect()))
}

impl Prober<'_, '_> {
    /// These types, their subtypes with operators, whatever shares an operator `name` or a conversion with those, and some built-in types.
    pub fn operands_around(&self, types: &[Sig], name: &str) -> Vec<Sig> {
        let mut operands: Vec<_> = types.iter().flat_map(|ty| self.with_operator_subtypes(ty)).collect();
        let operators = self.operators_around(types).filter(|it| it.name == name || it.name == "op_Implicit");
        operands.extend(operators.flat_map(|operator| operator.types.clone()).chain(BUILT_IN));
        operands.retain(|ty| self.existed(ty));

        let structs = operands.iter().filter(|ty| self.is_library_struct(ty));
        let lifted: Vec<_> = structs.map(nullable).collect();
        operands.into_iter().chain(lifted).unique_by(|ty| BySpelling(ty.clone())).collect()
    }

    /// The type, and those of the library's that inherit from it and that an operator or a conversion names.
    pub fn with_operator_subtypes(&self, ty: &Sig) -> Vec<Sig> {
        let subtypes = self.unsealed_library_type(ty).into_iter().flat_map(|own| own.with_subtypes().skip(1));
        let closed = subtypes.take(limits::SUBTYPES_TRIED).filter(|it| it.generics().is_empty()).map(Type::as_sig);
        let named = closed.filter(|it| !self.old_world.operators_naming(it).is_empty());
        std::iter::once(ty.clone()).chain(named).filter(|it| self.existed(it)).collect()
    }

    /// The old operators and conversions that name one of these types, a base class or a subtype.
    pub fn operators_around(&self, types: &[Sig]) -> impl Iterator<Item = &Operator> {
        let mut related = Vec::new();
        for ty in types.iter().map(Sig::without_nullable) {
            related.extend(self.with_operator_subtypes(ty));
            related.extend(self.old_world.instance(ty).lineage().skip(1).map(|base| base.sig));
        }
        related.into_iter().flat_map(|ty| self.old_world.operators_naming(&ty))
    }

    fn is_library_struct(&self, ty: &Sig) -> bool {
        let scope = self.conversions.scope;
        matches!(ty, Sig::Named(named) if named.is_value && scope.world.names_subject(&named.name))
            && ty.nullable_of().is_none()
            && !scope.is_ref_struct(ty)
    }
}
