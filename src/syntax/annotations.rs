//! What C# records beside a signature: nullability, `dynamic` and tuple names. Each list runs through the type in pre-order.

use std::collections::VecDeque;

use crate::api::{Mark, MarkedRow, Member, Parameter, Type};
use crate::metadata::Value;

const NOT_NULL: i128 = 1;
const MAYBE_NULL: i128 = 2;

#[derive(Default)]
pub struct Annotations {
    nullability: VecDeque<Value>,
    /// What holds where the list gives out.
    usual_nullability: i128,
    dynamic: VecDeque<Value>,
    tuple_names: VecDeque<Value>,
}

impl Annotations {
    /// Those of a row inside `ty`, or inside its `method`.
    pub fn of(ty: Type, method: Option<Member>, row: Option<MarkedRow>) -> Self {
        let nullability = argument(ty, row, Mark::Nullable);
        let usual_nullability = nullability.as_ref().and_then(Value::integer).or_else(|| nullable_context(ty, method));
        Self {
            usual_nullability: usual_nullability.unwrap_or(0),
            nullability: as_list(nullability).into(),
            dynamic: annotation_list(ty, row, Mark::Dynamic).into(),
            tuple_names: annotation_list(ty, row, Mark::TupleElementNames).into(),
        }
    }

    fn next_nullability(&mut self) -> i128 {
        self.nullability.pop_front().and_then(|it| it.integer()).unwrap_or(self.usual_nullability)
    }

    pub fn next_may_be_null(&mut self) -> bool {
        self.next_nullability() == MAYBE_NULL
    }

    pub fn next_is_not_null(&mut self) -> bool {
        self.next_nullability() == NOT_NULL
    }

    pub fn next_is_dynamic(&mut self) -> bool {
        self.dynamic.pop_front() == Some(Value::Bool(true))
    }

    pub fn next_tuple_names(&mut self, count: usize) -> Vec<Option<String>> {
        (0..count).map(|_| self.tuple_names.pop_front()?.text()).collect()
    }
}

/// Whether the author has said that this parameter does not take null.
pub fn is_declared_non_null(method: Member, position: usize) -> bool {
    let row = method.params.get(position).and_then(Parameter::row);
    Annotations::of(method.owner, Some(method), row).next_is_not_null()
}

fn argument(ty: Type, row: Option<MarkedRow>, mark: Mark) -> Option<Value> {
    let row = row.filter(|row| row.marks.has(mark))?;
    // The attribute has no argument where the whole type is dynamic.
    Some(ty.arguments_on(row.token, mark).pop()?.fixed.pop().unwrap_or(Value::Bool(true)))
}

fn as_list(argument: Option<Value>) -> Vec<Value> {
    match argument {
        Some(Value::Array(items)) => items,
        single => Vec::from_iter(single),
    }
}

/// What one of these attributes says of each part of the type in a row of `ty`. Empty if the row lacks it.
pub fn annotation_list(ty: Type, row: Option<MarkedRow>, mark: Mark) -> Vec<Value> {
    as_list(argument(ty, row, mark))
}

fn nullable_context(ty: Type, method: Option<Member>) -> Option<i128> {
    let of_method = method.and_then(|method| method.arguments(Mark::NullableContext));
    of_method.or_else(|| ty.outward().find_map(|ty| ty.arguments(Mark::NullableContext)))?.integer(0)
}
