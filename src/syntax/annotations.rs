//! What C# records beside a signature: nullability, `dynamic` and tuple names. Each list runs through the type in pre-order.

use std::collections::VecDeque;

use crate::api::{Mark, Marks, Member, Type};
use crate::metadata::{Token, Value};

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
    pub fn of(ty: Type, method: Option<Member>, row: Option<(Token, Marks)>) -> Self {
        let argument = |mark| {
            let (token, _) = row.filter(|(_, marks)| marks.has(mark))?;
            // The attribute has no argument where the whole type is dynamic.
            Some(ty.arguments_on(token, mark).pop()?.fixed.pop().unwrap_or(Value::Bool(true)))
        };
        let list = |value| match value {
            Some(Value::Array(items)) => items.into(),
            single => VecDeque::from_iter(single),
        };
        let context = || {
            let of_method = method.and_then(|method| method.arguments(Mark::NullableContext));
            of_method.or_else(|| ty.outward().find_map(|ty| ty.arguments(Mark::NullableContext)))?.integer(0)
        };
        let nullability = argument(Mark::Nullable);
        Self {
            usual_nullability: nullability.as_ref().and_then(Value::integer).or_else(context).unwrap_or(0),
            nullability: list(nullability),
            dynamic: list(argument(Mark::Dynamic)),
            tuple_names: list(argument(Mark::TupleElementNames)),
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
    let row = method.params.get(position).and_then(|it| Some((it.token?, it.marks)));
    Annotations::of(method.owner, Some(method), row).next_is_not_null()
}
