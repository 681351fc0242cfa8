//! What C# records beside a signature: nullability, `dynamic` and tuple names. Each list runs through the type in pre-order.

use std::collections::VecDeque;

use super::Names;
use crate::api::{Mark, MarkedRow, Member, Parameter, Type, Use};
use crate::metadata::{Sig, Value};

pub const NOT_NULL: i128 = 1;
pub const MAYBE_NULL: i128 = 2;

#[derive(Default)]
pub struct Annotations {
    nullability: VecDeque<Value>,
    /// What holds where the list gives out.
    usual_nullability: i128,
    dynamic: VecDeque<Value>,
    tuple_names: VecDeque<Value>,
    /// What has been said of each part so far.
    said: Vec<i128>,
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
            said: Vec::new(),
        }
    }

    /// The result is slot 0, and the parameters follow.
    fn of_slot(member: Member, slot: usize) -> Self {
        let row = if slot == 0 { member.result_row() } else { member.params.get(slot - 1).and_then(Parameter::row) };
        Self::of(member.owner, Some(member), row)
    }

    /// The compiler has several ways to say one thing, and this gives each the same list.
    fn read_through(mut self, sig: &Sig) -> Vec<i128> {
        Names::default().annotated(sig, &mut self);
        self.said
    }

    fn next_nullability(&mut self) -> i128 {
        let next = self.nullability.pop_front().and_then(|it| it.integer()).unwrap_or(self.usual_nullability);
        self.said.push(next);
        next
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

/// Whether the author has said that it does: with `?`, or with a default of null.
pub fn is_declared_nullable(method: Member, position: usize) -> bool {
    let Some((parameter, ty)) = method.parameters().nth(position) else { return false };
    ty.referent().nullable_of().is_some()
        || parameter.default.as_deref() == Some(&Value::Null)
        || Annotations::of(method.owner, Some(method), parameter.row()).next_may_be_null()
}

/// Whether the member was compiled with nullable annotations on.
pub fn is_annotated(member: Member) -> bool {
    let mut rows = member.params.iter().filter_map(Parameter::row).chain(member.returned);
    nullable_context(member.owner, Some(member)).is_some_and(|context| context != 0)
        || rows.any(|row| row.marks.has(Mark::Nullable))
}

/// For two members of one signature.
pub fn has_same_nullability(old: Member, new: Member) -> bool {
    if old.has_nullable_attributes_of(new) {
        return true;
    }
    let has_references = |sig: &Sig| sig.any(&mut |part| !matches!(part, Sig::Primitive(it) if !it.is_reference()));
    let mut slots = old.sig.types().enumerate().filter(|(_, sig)| has_references(sig));
    slots.all(|(slot, sig)| {
        let [before, after] = [old, new].map(|member| Annotations::of_slot(member, slot));
        let is_said_alike =
            before.nullability == after.nullability && before.usual_nullability == after.usual_nullability;
        is_said_alike || before.read_through(sig) == after.read_through(sig)
    })
}

/// What it says of each part of its result, and of each parameter.
pub fn nullability(member: Member) -> Vec<Vec<i128>> {
    member.sig.types().enumerate().map(|(slot, sig)| Annotations::of_slot(member, slot).read_through(sig)).collect()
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
    of_method.map_or_else(|| ty.nullable_context(), |context| context.integer(0))
}

/// Which of `[NotNull]` and its like stand on the member, on its result and on each parameter.
pub fn null_states(member: Member<'_>) -> impl Iterator<Item = bool> {
    let rows = [member.returned].into_iter().chain(member.def.params.iter().map(|parameter| parameter.row()));
    let marks = rows.map(|row| row.map(|MarkedRow { marks, .. }| marks).unwrap_or_default());
    std::iter::once(member.marks)
        .chain(marks)
        .flat_map(|marks| Mark::all_that_are(Use::NullState).map(move |mark| marks.has(mark)))
}
