//! Pairs each lost member with the new one that most likely replaces it.

use std::collections::VecDeque;

use foldhash::{HashMap, HashSet};
use smol_str::SmolStr;

use super::members::Lost;
use crate::api::Member;

/// How many candidates are looked at for one member, which keeps a huge family of overloads linear.
const WINDOW: usize = 48;

type Likeness = fn(Member, Member) -> bool;

/// From the surest to the loosest. Each is tried on all members before the next.
const OF_ONE_NAME: [Likeness; 5] = [
    |old, new| is_same_kind(old, new) && (has_same_parameters(old, new) || adds_optional_parameters(old, new)),
    |old, new| is_same_kind(old, new) && parameter_names(old).eq(parameter_names(new)),
    |old, new| {
        is_same_kind(old, new)
            && !old.is_operator()
            && parameter_names(old).any(|name| parameter_names(new).any(|it| it == name))
    },
    |old, new| {
        is_same_kind(old, new)
            && !old.is_operator()
            && (old.params.len() == new.params.len() || !old.is_constructor() || old.params.is_empty())
    },
    |old, new| old.accessor.is_some() != new.accessor.is_some() || old.is_field() != new.is_field(),
];

/// Takes the successors out of `added`.
pub fn pair_up<'w>(missing: Vec<Member<'w>>, added: &mut Vec<Member<'w>>) -> Vec<Lost<'w>> {
    let mut lost: Vec<_> = missing.into_iter().map(|old| Lost { old, successor: None }).collect();
    if lost.is_empty() || added.is_empty() {
        return lost;
    }
    let source_name = |member: Member| SmolStr::new(member.item().name());
    let mut taken = HashSet::default();
    match_by(&mut lost, added, &mut taken, source_name, &OF_ONE_NAME);
    match_by(&mut lost, added, &mut taken, |member| member.sig.clone(), &[is_renamed]);

    // A field that became a property takes all of its accessors, and a property that became a field gives all of its own.
    let changed_kind =
        |it: &Lost<'w>| it.successor.filter(|new| !is_same_kind(it.old, *new)).map(|new| (source_name(it.old), new));
    let other_kinds: HashMap<_, _> = lost.iter().filter_map(changed_kind).collect();
    if !other_kinds.is_empty() {
        for it in lost.iter_mut().filter(|it| it.successor.is_none() && it.old.accessor.is_some()) {
            it.successor = other_kinds.get(&source_name(it.old)).copied();
        }
        taken.extend(
            other_kinds.values().flat_map(|new| new.item().members().iter().map(|it| it.id()).collect::<Vec<_>>()),
        );
    }
    added.retain(|new| !taken.contains(&new.id()));
    lost
}

fn match_by<'w, K: std::hash::Hash + Eq>(
    lost: &mut [Lost<'w>],
    added: &[Member<'w>],
    taken: &mut HashSet<usize>,
    key: impl Fn(Member) -> K,
    tests: &[Likeness],
) {
    let mut candidates = HashMap::<K, VecDeque<Member>>::default();
    for &new in added.iter().filter(|new| !taken.contains(&new.id())) {
        candidates.entry(key(new)).or_default().push_back(new);
    }
    let mut open: Vec<_> = lost.iter_mut().filter(|it| it.successor.is_none()).map(|it| (key(it.old), it)).collect();
    for test in tests {
        open.retain_mut(|(key, it)| {
            let Some(queue) = candidates.get_mut(key) else { return false };
            it.successor = queue
                .iter()
                .take(WINDOW)
                .position(|&new| test(it.old, new))
                .and_then(|position| queue.remove(position));
            taken.extend(it.successor.map(Member::id));
            it.successor.is_none()
        });
    }
}

pub fn is_same_kind(old: Member, new: Member) -> bool {
    old.is_field() == new.is_field() && old.role() == new.role()
}

fn parameter_names(member: Member<'_>) -> impl Iterator<Item = &SmolStr> {
    member.def.params.iter().take(member.written_parameters()).map(|it| &it.name)
}

/// Whether the written parameters of `old` are the first of `new`, as C# sees their types.
fn is_prefix(old: Member, new: Member) -> bool {
    let types = old.sig.params.iter().take(old.written_parameters()).zip(&new.sig.params);
    old.sig.arity == new.sig.arity && types.into_iter().all(|(old, new)| old.stripped() == new.stripped())
}

pub fn has_same_parameters(old: Member, new: Member) -> bool {
    old.written_parameters() == new.written_parameters() && is_prefix(old, new)
}

pub fn adds_optional_parameters(old: Member, new: Member) -> bool {
    let more = new.params.get(old.written_parameters()..new.written_parameters()).unwrap_or_default();
    let keeps_places = || !more.iter().any(|added| parameter_names(old).any(|name| *name == added.name));
    !more.is_empty()
        && more.iter().all(|it| it.default.is_some() || it.is_params())
        && is_prefix(old, new)
        && keeps_places()
}

/// One signature under another name is a rename only if something else speaks for it.
fn is_renamed(old: Member, new: Member) -> bool {
    const ALIKE: f64 = 0.88;
    let name = |member: Member| member.item().name().to_lowercase();
    let has_same_names = old.written_parameters() > 0 && parameter_names(old).eq(parameter_names(new));
    let is_alone = || old.owner.members().filter(|it| it.sig == old.sig).take(2).count() == 1;
    is_same_kind(old, new)
        && old.constant == new.constant
        && (old.is_static(), old.is_operator(), old.is_conversion())
            == (new.is_static(), new.is_operator(), new.is_conversion())
        && !old.is_constructor()
        && !new.is_constructor()
        && !new.is_override()
        && (old.is_conversion()
            || old.constant.is_some()
            || strsim::jaro_winkler(&name(old), &name(new)) > ALIKE
            || (has_same_names && is_alone()))
}
