//! Which way a change of nullable annotations goes, and whom it gives warnings.

use itertools::Itertools;

use crate::api::{Mark, Marks, Member, RefKind, Role};
use crate::finding::{Description, Triviality};
use crate::metadata::Sig;
use crate::syntax::{MAYBE_NULL, NOT_NULL, nullability};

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

pub(super) fn explain(old: Member, new: Member, text: &mut Description) {
    text.trivial(Triviality::OnlyWarnings);
    let (before, after) = (nullability(old), nullability(new));
    let mut sentences = Vec::new();
    let mut is_newly_annotated = false;
    for (slot, (before, after)) in before.iter().zip(&after).enumerate() {
        let (name, flow) = describe(new, slot);
        // The first annotation of a generic struct is of no value.
        let whole = usize::from(!new.sig.types().nth(slot).is_some_and(|ty| is_value_type(ty.referent())));
        let was = said(&before[..whole.min(before.len())], marks(old, slot), flow);
        let is = said(&after[..whole.min(after.len())], marks(new, slot), flow);
        is_newly_annotated |= before != after && before.iter().all(|it| *it == 0);
        let (callers, overrides) = ("Callers", "Overrides");
        let (change, warned) = match (flow, was, is) {
            (Flow::Out, Null::Never | Null::Unsaid, Null::Maybe) => {
                ("may now be null", Some((callers, "use it unchecked")))
            }
            (Flow::In, Null::Maybe | Null::Unsaid, Null::Never) => {
                ("must now not be null", Some((callers, "pass null")))
            }
            (Flow::Out, Null::Maybe, Null::Never) => {
                ("is now never null", Some((overrides, "may give null")).filter(|_| new.has_overriders()))
            }
            (Flow::In, Null::Never, Null::Maybe) => {
                ("may now be null", Some((overrides, "do not take null")).filter(|_| new.has_overriders()))
            }
            (_, Null::Never | Null::Maybe, Null::Unsaid) => ("is no longer annotated", None),
            _ if before
                .iter()
                .zip(after)
                .skip(whole)
                .any(|(a, b)| a != b && *b != 0 && (*a != 0 || *b == MAYBE_NULL)) =>
            {
                ("has other annotations inside its type", Some((callers, "spell the old type")))
            }
            _ => continue,
        };
        sentences.push((name, change, warned));
    }

    let by_change = sentences.iter().into_group_map_by(|(_, change, warned)| (*change, *warned));
    let mut message = Vec::new();
    for ((change, warned), slots) in by_change.into_iter().sorted_by_key(|(key, _)| *key) {
        let names = slots.iter().map(|(name, ..)| name).join(", ");
        let whom = warned.map_or("Nobody gets a warning for that.".into(), |(who, when)| {
            format!("{who} that {when} get a warning.")
        });
        message.push(format!(
            "{} {change}. {whom}",
            if slots.len() > 1 { format!("Each of these, {names},") } else { capitalised(&names) }
        ));
    }
    text.say(match (message.is_empty(), is_newly_annotated) {
        (false, _) => message.join(" "),
        (true, true) => "It is now annotated, in a way that gives no caller a warning.".into(),
        (true, false) => {
            "Its attributes say otherwise when a value is null, so callers' warnings may come or go.".into()
        }
    });
}

fn is_value_type(ty: &Sig) -> bool {
    matches!(ty, Sig::Named(named) if named.is_value)
}

fn capitalised(name: &str) -> String {
    name.replacen("the ", "The ", 1)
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
    slot.checked_sub(1).map_or(member.result_marks(), |it| member.params.get(it).map(|it| it.marks).unwrap_or_default())
}

fn said(annotations: &[i128], marks: Marks, flow: Flow) -> Null {
    let (maybe, never) =
        if flow == Flow::Out { (Mark::MaybeNull, Mark::NotNull) } else { (Mark::AllowNull, Mark::DisallowNull) };
    match annotations.first() {
        _ if marks.has(maybe) => Null::Maybe,
        _ if marks.has(never) => Null::Never,
        Some(&MAYBE_NULL) => Null::Maybe,
        Some(&NOT_NULL) => Null::Never,
        _ => Null::Unsaid,
    }
}
