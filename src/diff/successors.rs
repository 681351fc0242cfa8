//! Pairs each lost member with the new one that most likely replaces it.

use std::collections::VecDeque;
use std::hash::Hash;

use foldhash::{HashMap, HashSet};
use smol_str::SmolStr;

use crate::api::constraints::Scope;
use crate::api::{Member, Type, docid};
use crate::base::limits;
use crate::metadata::{BySpelling, Spelling};
use crate::overload::{Conversions, adds_optional_parameters, has_same_parameters, is_same_kind};

#[derive(Clone, Copy)]
pub struct Lost<'w> {
    pub old: Member<'w>,
    pub successor: Option<Member<'w>>,
}

type Test = fn(Member, Member) -> bool;

/// From the surest to the loosest. Each is tried on all members before the next.
const OF_ONE_NAME: [Test; 5] =
    [keeps_parameter_types, keeps_parameter_names, shares_a_parameter_name, is_related_overload, is_of_another_kind];

struct Pairing<'a, 'w> {
    lost: Vec<Lost<'w>>,
    added: &'a [Member<'w>],
    /// The ids of the added members that have become successors.
    taken: HashSet<usize>,
}

/// Takes the successors out of `added`.
pub fn pair_up<'w>(missing: Vec<Member<'w>>, added: &mut Vec<Member<'w>>) -> Vec<Lost<'w>> {
    let lost: Vec<_> = missing.into_iter().map(|old| Lost { old, successor: None }).collect();
    if lost.is_empty() || added.is_empty() {
        return lost;
    }
    let mut pairing = Pairing { lost, added, taken: HashSet::default() };
    pairing.match_by(source_name, &OF_ONE_NAME);
    pairing.match_by(|member| BySpelling(&member.def.sig), &[is_renamed]);
    pairing.join_accessors();

    let Pairing { lost, taken, .. } = pairing;
    added.retain(|new| !taken.contains(&new.id()));
    lost
}

impl<'w> Pairing<'_, 'w> {
    /// Among the members that share a key.
    fn match_by<K: Hash + Eq>(&mut self, key: impl Fn(Member<'w>) -> K, tests: &[Test]) {
        let mut candidates = HashMap::<K, VecDeque<Member>>::default();
        for &new in self.added.iter().filter(|new| !self.taken.contains(&new.id())) {
            candidates.entry(key(new)).or_default().push_back(new);
        }
        let mut families = HashMap::<K, Vec<&mut Lost>>::default();
        for lost in self.lost.iter_mut().filter(|lost| lost.successor.is_none()) {
            families.entry(key(lost.old)).or_default().push(lost);
        }

        for (key, mut open) in families {
            let Some(queue) = candidates.get_mut(&key) else { continue };
            for &test in tests {
                for some in open.chunks_mut(limits::SUCCESSORS_TRIED) {
                    pair_closest(some, queue, test);
                }
                self.taken.extend(open.iter().filter_map(|lost| lost.successor.map(Member::id)));
                open.retain(|lost| lost.successor.is_none());
            }
            if let Some(untried) = queue.get(limits::SUCCESSORS_TRIED)
                && !open.is_empty()
            {
                note_untried(untried.owner);
            }
        }
    }

    /// A field that became a property takes all of its accessors, and a property that became a field gives all of its own.
    fn join_accessors(&mut self) {
        let mut of_another_kind = HashMap::default();
        for lost in &self.lost {
            if let Some(new) = lost.successor.filter(|new| !is_same_kind(lost.old, *new)) {
                of_another_kind.insert(source_name(lost.old), new);
                self.taken.extend(new.item().members().iter().map(|accessor| accessor.id()));
            }
        }
        if of_another_kind.is_empty() {
            return;
        }
        for lost in self.lost.iter_mut().filter(|it| it.successor.is_none() && it.old.accessor.is_some()) {
            lost.successor = of_another_kind.get(&source_name(lost.old)).copied();
        }
    }
}

/// Of all the pairs that pass the test, those that differ least go together first.
fn pair_closest<'w>(open: &mut [&mut Lost<'w>], queue: &mut VecDeque<Member<'w>>, test: Test) {
    let mut tried: Vec<_> = queue.drain(..queue.len().min(limits::SUCCESSORS_TRIED)).map(Some).collect();
    let mut pairs = Vec::new();
    for (at, lost) in open.iter().enumerate() {
        for (position, &new) in tried.iter().flatten().enumerate().filter(|(_, new)| test(lost.old, **new)) {
            pairs.push((distance(lost.old, new), at, position));
        }
    }
    pairs.sort_unstable();
    for (_, at, position) in pairs {
        if open[at].successor.is_none() {
            open[at].successor = tried[position].take();
        }
    }
    for untaken in tried.into_iter().flatten().rev() {
        queue.push_front(untaken);
    }
}

/// How many names and types of parameters either has that the other lacks.
fn distance(old: Member, new: Member) -> usize {
    let lacking = |ours: Member, theirs: Member| {
        let names = ours.params.iter().filter(|it| !theirs.has_parameter(&it.name));
        let types =
            ours.sig.params.iter().filter(|it| !theirs.sig.params.iter().any(|other| other.is_spelled_like(it)));
        names.count() + types.count()
    };
    if old.params.len().max(new.params.len()) > limits::CALL_ARGUMENTS {
        return old.params.len().abs_diff(new.params.len());
    }
    lacking(old, new) + lacking(new, old) + usize::from(!old.sig.returns.is_spelled_like(&new.sig.returns))
}

fn note_untried(ty: Type) {
    let limit = limits::SUCCESSORS_TRIED;
    let message = format!("A removed member may have a successor: only {limit} new members were tried for each.");
    ty.world.note_skipped(ty.assembly.name(), docid::of_type(&ty.name), message);
}

fn source_name(member: Member) -> SmolStr {
    SmolStr::new(member.item().name())
}

fn parameter_names(member: Member<'_>) -> impl Iterator<Item = &SmolStr> {
    member.def.params.iter().take(member.written_parameters()).map(|parameter| &parameter.name)
}

fn keeps_parameter_types(old: Member, new: Member) -> bool {
    is_same_kind(old, new) && (has_same_parameters(old, new) || adds_optional_parameters(old, new))
}

fn keeps_parameter_names(old: Member, new: Member) -> bool {
    is_same_kind(old, new) && parameter_names(old).eq(parameter_names(new))
}

/// Every operator's operands have the same few names.
fn shares_a_parameter_name(old: Member, new: Member) -> bool {
    is_same_kind(old, new)
        && !old.is_operator()
        && parameter_names(old).any(|name| parameter_names(new).any(|it| it == name))
}

/// The name alone pairs two methods only where it has no other overload. All constructors share one, so it says little.
fn is_related_overload(old: Member, new: Member) -> bool {
    let is_unlike_constructor = old.is_constructor() && !old.params.is_empty() && old.params.len() != new.params.len();
    if !is_same_kind(old, new) || old.is_operator() || is_unlike_constructor {
        return false;
    }
    let is_alone = |member: Member| member.owner.named(&member.name).nth(1).is_none();
    (is_alone(old) && is_alone(new)) || has_related_parameter(old, new)
}

fn has_related_parameter(old: Member, new: Member) -> bool {
    let conversions = Conversions::new(Scope::in_member(new));
    let mut types = old.sig.params.iter().zip(&new.sig.params).map(|(a, b)| (a.referent(), b.referent()));
    types.any(|(a, b)| {
        conversions.is_implicit(a, b)
            || conversions.is_implicit(b, a)
            || a.type_name().is_some_and(|name| Some(name) == b.type_name())
    })
}

fn is_of_another_kind(old: Member, new: Member) -> bool {
    old.accessor.is_some() != new.accessor.is_some() || old.is_field() != new.is_field()
}

/// One signature under another name is a rename only if something else speaks for it.
fn is_renamed(old: Member, new: Member) -> bool {
    const ALIKE: f64 = 0.88;
    let is_comparable = is_same_kind(old, new)
        && old.constant == new.constant
        && old.is_static() == new.is_static()
        && old.is_operator() == new.is_operator()
        && old.is_conversion() == new.is_conversion();
    if !is_comparable || old.is_constructor() || new.is_constructor() || new.is_override() {
        return false;
    }
    if old.is_conversion() || old.constant.is_some() {
        return true;
    }
    if strsim::jaro_winkler(&source_name(old).to_lowercase(), &source_name(new).to_lowercase()) > ALIKE {
        return true;
    }
    old.written_parameters() > 0 && keeps_parameter_names(old, new) && has_unique_signature(old)
}

fn has_unique_signature(member: Member) -> bool {
    member.owner.members().filter(|other| BySpelling(&other.sig) == BySpelling(&member.sig)).nth(1).is_none()
}
