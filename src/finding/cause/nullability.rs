//! Which way a change of nullable annotations goes, and whom it gives warnings.

use std::collections::BTreeMap;

use crate::api::{Mark, Marks, Member, RefKind, Role};
use crate::finding::{Description, Triviality};
use crate::metadata::Sig;
use crate::syntax::{MAYBE_NULL, NOT_NULL, nullability};

const UNSAID: i128 = 0;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Flow {
    /// From the member to its caller.
    Out,
    In,
}

/// What is said of one result or parameter as a whole.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Null {
    Unsaid,
    Never,
    Maybe,
}

/// How one result or parameter has changed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Change {
    MayGiveNull,
    RefusesNull,
    NeverGivesNull,
    TakesNull,
    Inside,
    NoLongerAnnotated,
}

pub(super) fn explain(old: Member, new: Member, text: &mut Description) {
    text.trivial(Triviality::OnlyWarnings);
    let (before, after) = (nullability(old), nullability(new));
    let mut names = BTreeMap::<Change, Vec<String>>::new();
    for (slot, (before, after)) in before.iter().zip(&after).enumerate() {
        if let Some(change) = change_of(slot, (old, before), (new, after)) {
            names.entry(change).or_default().push(describe(new, slot).0);
        }
    }

    for (change, names) in &names {
        let subject = match &names[..] {
            [only] => only.replacen("the ", "The ", 1),
            several => format!("Each of these, {},", several.join(", ")),
        };
        text.say(format!("{subject} {}. {}", change.words(), change.whom_it_warns(new)));
    }
    if !names.is_empty() {
        return;
    }
    if before != after && before.iter().flatten().all(|it| *it == UNSAID) {
        text.say("It is now annotated, in a way that gives no caller a warning.");
    } else {
        text.say("Its attributes say otherwise when a value is null, so callers' warnings may come or go.");
    }
}

/// Each version comes with what it says of each part of the slot's type.
fn change_of(slot: usize, (old, before): (Member, &[i128]), (new, after): (Member, &[i128])) -> Option<Change> {
    let (_, flow) = describe(new, slot);
    // The first annotation of a generic struct says nothing of the struct itself.
    let is_struct = new.sig.types().nth(slot).is_some_and(|ty| is_value_type(ty.referent()));
    let outermost = |all: &[i128]| if is_struct { None } else { all.first().copied() };
    let was = said(outermost(before), marks(old, slot), flow);
    let is = said(outermost(after), marks(new, slot), flow);
    let matters = |(a, b): (&i128, &i128)| a != b && *b != UNSAID && (*a != UNSAID || *b == MAYBE_NULL);
    match (flow, was, is) {
        (Flow::Out, Null::Never | Null::Unsaid, Null::Maybe) => Some(Change::MayGiveNull),
        (Flow::In, Null::Maybe | Null::Unsaid, Null::Never) => Some(Change::RefusesNull),
        (Flow::Out, Null::Maybe, Null::Never) => Some(Change::NeverGivesNull),
        (Flow::In, Null::Never, Null::Maybe) => Some(Change::TakesNull),
        (_, Null::Never | Null::Maybe, Null::Unsaid) => Some(Change::NoLongerAnnotated),
        _ if before.iter().zip(after).skip(1).any(matters) => Some(Change::Inside),
        _ => None,
    }
}

impl Change {
    fn words(self) -> &'static str {
        match self {
            Self::MayGiveNull | Self::TakesNull => "may now be null",
            Self::RefusesNull => "must now not be null",
            Self::NeverGivesNull => "is now never null",
            Self::Inside => "has other annotations inside its type",
            Self::NoLongerAnnotated => "is no longer annotated",
        }
    }

    fn whom_it_warns(self, member: Member) -> &'static str {
        match self {
            Self::MayGiveNull => "Callers that use it unchecked get a warning.",
            Self::RefusesNull => "Callers that pass null get a warning.",
            Self::Inside => "Callers that spell the old type get a warning.",
            Self::NeverGivesNull if member.has_overriders() => "Overrides that may give null get a warning.",
            Self::TakesNull if member.has_overriders() => "Overrides that do not take null get a warning.",
            Self::NeverGivesNull | Self::TakesNull | Self::NoLongerAnnotated => "Nobody gets a warning for that.",
        }
    }
}

fn is_value_type(ty: &Sig) -> bool {
    matches!(ty, Sig::Named(named) if named.is_value)
}

/// The result is slot 0, and the parameters follow.
fn describe(member: Member, slot: usize) -> (String, Flow) {
    match slot.checked_sub(1).and_then(|position| member.parameters().nth(position)) {
        None if member.is_ordinary_method() || member.is_operator() => ("the result".into(), Flow::Out),
        None => ("the value".into(), Flow::Out),
        Some(_) if member.role().is_some_and(|it| it != Role::Get) && slot == member.params.len() => {
            ("the value that is set".into(), Flow::In)
        }
        Some((parameter, ty)) => (
            format!("the parameter {}", parameter.name),
            if parameter.ref_kind(ty) == RefKind::Out { Flow::Out } else { Flow::In },
        ),
    }
}

fn marks(member: Member, slot: usize) -> Marks {
    if slot == 0 { member.result_marks() } else { member.params.get(slot - 1).map(|it| it.marks).unwrap_or_default() }
}

fn said(annotation: Option<i128>, marks: Marks, flow: Flow) -> Null {
    let (maybe, never) =
        if flow == Flow::Out { (Mark::MaybeNull, Mark::NotNull) } else { (Mark::AllowNull, Mark::DisallowNull) };
    match annotation {
        _ if marks.has(maybe) => Null::Maybe,
        _ if marks.has(never) => Null::Never,
        Some(MAYBE_NULL) => Null::Maybe,
        Some(NOT_NULL) => Null::Never,
        _ => Null::Unsaid,
    }
}
