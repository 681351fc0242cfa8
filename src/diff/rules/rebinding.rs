//! Binds one call in both versions, and tells what has become of it and whether that matters.

use super::triviality::{self, Takeover};
use crate::api::{Member, Reach, Type};
use crate::diff::comparison::Comparison;
use crate::diff::successors::Lost;
use crate::finding::cause::{ChangedUse, Rebinding, Witness};
use crate::finding::{MemberPair, StaleDefault, Triviality};
use crate::metadata::Spelling;
use crate::overload::{Binder, Binding, Call, Candidate, Conversions, Family, Form, Use};

pub struct Versions<T> {
    pub old: T,
    pub new: T,
}

/// What is to blame if a call fares otherwise.
#[derive(Clone, Copy)]
pub enum Change<'w> {
    Added(Member<'w>),
    /// It has its signature, and takes other calls than it did.
    Kept(MemberPair<'w>),
    Lost(Lost<'w>),
    /// It is as it was, and more types convert to one of its parameters.
    TakesMoreTypes(Member<'w>),
}

/// The witnesses of one finding: the best for each impact.
#[derive(Default)]
pub struct Witnesses<'w>(pub Vec<Witness<'w>>);

#[derive(Clone, Copy)]
pub struct Rebinder<'a, 'w> {
    pub comparison: &'a Comparison<'w>,
    /// The type whose type parameters a call may name.
    pub scope: Type<'w>,
    /// Whether a call stands in a subclass.
    pub reach: Reach,
    pub change: Change<'w>,
    pub families: &'a Versions<Family<'w>>,
    pub conversions: &'a Versions<Conversions<'w>>,
}

/// A call that compiled, with what it bound to.
struct Bound<'a, 'w> {
    rebinder: Rebinder<'a, 'w>,
    usage: Use<'w>,
    old_target: &'a Candidate<'w>,
}

impl<'w> Change<'w> {
    pub fn old(self) -> Option<Member<'w>> {
        match self {
            Self::Added(_) | Self::TakesMoreTypes(_) => None,
            Self::Kept(MemberPair { old, .. }) | Self::Lost(Lost { old, .. }) => Some(old),
        }
    }

    #[expect(clippy::new_ret_no_self, clippy::wrong_self_convention, reason = "it is the new version")]
    pub fn new(self) -> Option<Member<'w>> {
        match self {
            Self::Added(new) | Self::TakesMoreTypes(new) | Self::Kept(MemberPair { new, .. }) => Some(new),
            Self::Lost(lost) => lost.successor,
        }
    }

    /// The one whose callers are asked.
    pub fn member(self) -> Member<'w> {
        match self {
            Self::Added(member)
            | Self::TakesMoreTypes(member)
            | Self::Kept(MemberPair { new: member, .. })
            | Self::Lost(Lost { old: member, .. }) => member,
        }
    }

    pub fn reach(self) -> Reach {
        self.old().map_or(Reach::Everyone, Member::reach).min(self.member().reach()).max(Reach::Subclasses)
    }
}

impl<'w> Witnesses<'w> {
    pub fn add(&mut self, witness: Witness<'w>) {
        match self.0.iter_mut().find(|known| known.impact() == witness.impact()) {
            Some(known) if known.weight() < witness.weight() => *known = witness,
            Some(_) => {}
            None => self.0.push(witness),
        }
    }

    /// Whether no further call could say more.
    pub fn are_complete(&self) -> bool {
        self.0.iter().filter(|witness| witness.weight() == Witness::HIGHEST_WEIGHT).count() > 1
    }
}

impl<'a, 'w> Rebinder<'a, 'w> {
    fn bind(self, call: &Call) -> Option<Bound<'a, 'w>> {
        let old_target = self.families.old.resolve(call, &self.conversions.old).target()?;
        let form = Form::plain(old_target);
        let usage = Use { member: old_target.member, scope: self.scope, reach: self.reach, call: call.clone(), form };
        Some(Bound { rebinder: self, usage, old_target })
    }

    pub fn plain_use(self, call: Call) -> Option<Use<'w>> {
        Some(self.bind(&call)?.usage)
    }

    pub fn witnesses(self, call: &Call) -> Vec<Witness<'w>> {
        let Some(bound) = self.bind(call) else { return Vec::new() };
        let binding = self.families.new.resolve(call, &self.conversions.new);
        if self.change.old().is_some_and(|old| bound.old_target.stands_for(old)) {
            bound.of_changed_member(&binding)
        } else if bound.old_target.is_predefined() {
            bound.of_predefined(&binding)
        } else {
            bound.of_other_overload(&binding).unwrap_or_default()
        }
    }

    /// Whether a member of the new version was there before, beside the changed one.
    pub fn is_other_old_overload(self, target: &Candidate) -> bool {
        let before = self.families.old.counterpart(target);
        target.is_predefined()
            || before.is_some_and(|before| !self.change.old().is_some_and(|old| before.stands_for(old)))
    }

    fn binders(self) -> Versions<Binder<'a, 'w>> {
        let (comparison, conversions) = (self.comparison, self.conversions);
        Versions {
            old: Binder { conversions: &conversions.old, extensions: comparison.old_extensions() },
            new: Binder { conversions: &conversions.new, extensions: comparison.new_extensions() },
        }
    }
}

impl<'w> Bound<'_, 'w> {
    /// The change is to blame if it now competes with the call's own method.
    fn of_other_overload(&self, binding: &Binding<'_, 'w>) -> Option<Vec<Witness<'w>>> {
        let Rebinder { change, families, conversions, .. } = self.rebinder;
        let (call, was, new) = (&self.usage.call, self.old_target.member, change.new()?);
        // Nobody calls `object.Equals(a, b)` through another type.
        if (call.is_static && was.owner.name.is("System", "Object")) || was.is_obsolete_as_error() {
            return None;
        }
        if matches!(change, Change::Added(_)) && binding.target().is_none() && self.is_obstructed_by(new) {
            return Some(vec![self.witness(Rebinding::HiddenBy(new), None)]);
        }
        // The calls of a lost method are reported with it.
        let loser = families.new.counterpart(self.old_target)?;
        if loser.stands_for(new) {
            // With a second `ISource<T>`, its type argument cannot be inferred.
            let fails = matches!((change, binding), (Change::TakesMoreTypes(_), Binding::Nothing));
            return if fails { Some(vec![self.witness(Rebinding::Fails, None)]) } else { None };
        }
        let still_fits = was.is_conversion() || loser.accepts(call, &conversions.new);
        // An extension may take what is kept from the inherited method.
        let is_obstructed = !binding.involves(loser.member) && self.is_obstructed_by(new);
        if matches!(change, Change::Lost(_)) || !(binding.involves(new) || is_obstructed) || !still_fits {
            return None;
        }
        Some(match binding.target() {
            Some(winner) => self.binds_to(winner, loser),
            None => vec![self.witness(Rebinding::AmbiguousWith(new), None)],
        })
    }

    /// `static int Days(long distance)` is new in a class that inherits `int Days(int distance)`.
    fn is_obstructed_by(&self, new: Member) -> bool {
        let Some(new) = self.rebinder.families.new.candidate(new) else { return false };
        let was = self.old_target;
        // With the same parameters, the new member would pass for the counterpart of the one that it hides.
        let hidden = if new.params.is_spelled_like(&was.params) {
            was
        } else {
            self.rebinder.families.new.counterpart(was).unwrap_or(was)
        };
        !was.is_extension()
            && new.level < hidden.level
            && new.obstructs(&self.usage.call, &self.rebinder.conversions.new)
    }

    /// A delegate chooses its overload by other rules than a call.
    fn finds_other_method(&self, usage: &Use<'w>) -> bool {
        if !matches!(usage.form, Form::MethodGroup(_)) {
            return false;
        }
        let binder = self.rebinder.binders().new;
        self.rebinder.families.new.candidates.iter().any(|it| binder.allows(usage, it))
    }

    /// `a + b` went through a conversion to `double`, and a new operator or conversion now has a say.
    fn of_predefined(&self, binding: &Binding<'_, 'w>) -> Vec<Witness<'w>> {
        let is_to_blame = match self.rebinder.change {
            Change::Added(new) => binding.involves(new),
            Change::TakesMoreTypes(_) => true,
            Change::Kept(_) | Change::Lost(_) => false,
        };
        match binding.target() {
            _ if !is_to_blame => Vec::new(),
            Some(target) if target.is_predefined() && target.has_shape_of(self.old_target) => Vec::new(),
            Some(target) => self.binds_to(target, self.old_target),
            None => vec![self.witness(Rebinding::Fails, None)],
        }
    }

    fn of_changed_member(&self, binding: &Binding<'_, 'w>) -> Vec<Witness<'w>> {
        let Rebinder { change, families, .. } = self.rebinder;
        let successor = change.new().and_then(|new| families.new.candidate(new));
        let is_successor = |it: &Candidate| successor.is_some_and(|successor| successor.member == it.member);
        let Some(target) = binding.target() else {
            let rival = binding.candidates().iter().find(|it| !is_successor(it) && !it.is_predefined());
            return vec![self.witness(rival.map_or(Rebinding::Fails, |it| Rebinding::AmbiguousWith(it.member)), None)];
        };

        let mut witnesses = Vec::new();
        if !is_successor(target) && !self.may_stand_in(target) {
            witnesses = self.binds_to(target, successor.unwrap_or(self.old_target));
        } else {
            let shifted = self.shifted(target).and_then(|now| self.silent_change(now, None, target));
            witnesses.extend(shifted.map(|it| Witness::Use(Box::new(it))));
            witnesses.extend(self.refused(self.uses_of_result(target), target));
            if !is_successor(target) && matches!(change, Change::Kept(_)) {
                witnesses.extend(default_moved(self.old_target, target, &self.usage.call));
            }
        }
        if self.usage.call.is_plain_call_of(self.old_target) {
            witnesses.extend(self.refused(Form::of_member(self.old_target), target));
        }
        witnesses
    }

    /// Whether a new overload is meant to take the call, as the longer one is where a parameter is added the safe way.
    fn may_stand_in(&self, target: &Candidate) -> bool {
        if self.rebinder.is_other_old_overload(target) {
            return false;
        }
        match self.rebinder.change {
            Change::Lost(lost) => lost.successor.is_none_or(|successor| successor.owner == target.member.owner),
            Change::Kept(pair) if !self.usage.call.names.iter().all(|name| pair.new.has_parameter(name)) => {
                self.usage.call.names.iter().all(|name| self.has_same_type(name, target))
            }
            // A new overload is blamed for the calls that it takes in its own class, and this one had none there.
            Change::Kept(pair) if pair.has_moved_up() && target.member.owner == pair.new.owner => false,
            _ => self.takes_call_alike(target),
        }
    }

    /// It takes the arguments as the same types, or it has taken over the defaults. The elements of `params` make another call.
    fn takes_call_alike(&self, target: &Candidate) -> bool {
        let (call, conversions) = (&self.usage.call, self.rebinder.conversions);
        let fits = self.old_target.fit(call, &conversions.old).zip(target.fit(call, &conversions.new));
        let Some((before, after)) = fits.filter(|(before, after)| !before.is_expanded && !after.is_expanded) else {
            return false;
        };
        if before.targets[self.old_target.offset()..].is_spelled_like(&after.targets[target.offset()..]) {
            return true;
        }
        let mut parameters = self.old_target.member.params.iter().enumerate();
        parameters.any(|(position, it)| !before.positions.contains(&position) && target.member.has_parameter(&it.name))
    }

    fn has_same_type(&self, parameter: &str, target: &Candidate) -> bool {
        let [before, after] =
            [self.old_target, target].map(|it| it.position_of(parameter).map(|at| it.params[at].clone()));
        before.zip(after).is_some_and(|(before, after)| self.rebinder.conversions.new.is_identity(&before, &after))
    }

    /// `Log(string text, int level = 0)` becomes `Log(string text, int code = 0, int level = 0)`, so `Log("x", 2)` sets `code`.
    /// Under one signature, a position is the parameter that it was, and it is a name that can move.
    fn shifted(&self, target: &Candidate<'w>) -> Option<Rebinding<'w>> {
        let (old, new, call) = (self.old_target.member, target.member, &self.usage.call);
        let has_same_signature = self.old_target.has_shape_of(target);
        // An extension's receiver is no written argument.
        let written = |it: &Candidate| Some(it.positions_in(call)?.split_off(it.offset()));
        for (from, to) in written(self.old_target)?.into_iter().zip(written(target)?) {
            let (was, is) = (&old.def.params.get(from)?.name, &new.def.params.get(to)?.name);
            if has_same_signature && from != to {
                return Some(Rebinding::Shifts { name: was, to: &old.def.params.get(to)?.name, target: new });
            }
            if !has_same_signature && was != is && (new.has_parameter(was) || old.has_parameter(is)) {
                return Some(Rebinding::Shifts { name: was, to: is, target: new });
            }
        }
        None
    }

    /// Nothing where the two must do the same, or nobody writes the call.
    fn binds_to(&self, winner: &Candidate<'w>, loser: &Candidate<'w>) -> Vec<Witness<'w>> {
        let takeover = Takeover {
            comparison: self.rebinder.comparison,
            call: &self.usage.call,
            old_target: self.old_target,
            loser,
            winner,
        };
        if takeover.is_of_no_account() {
            return Vec::new();
        }
        let refused = self.refused(self.uses_of_result(winner), winner);
        let triviality = if refused.is_none() { takeover.triviality() } else { None };
        let Some(mut rebinds) = self.silent_change(Rebinding::BindsTo(winner.member), triviality, winner) else {
            return Vec::from_iter(refused);
        };
        rebinds.is_under_one_identity = takeover.is_under_one_identity(rebinds.triviality);
        std::iter::once(Witness::Use(Box::new(rebinds))).chain(refused).collect()
    }

    /// In a form that still compiles: `_ = table[key];` where `int x = table[key];` does not. `None` if there is none.
    fn silent_change(
        &self,
        now: Rebinding<'w>,
        triviality: Option<Triviality>,
        target: &Candidate<'w>,
    ) -> Option<ChangedUse<'w>> {
        let mut changed = self.changed_use(now, triviality);
        if !self.rebinder.binders().new.allows(&changed.usage, target) {
            if !self.old_target.can_be_read() || !target.can_be_read() {
                return None;
            }
            changed.usage.form = Form::Alone;
        }
        Some(changed)
    }

    fn uses_of_result(&self, target: &Candidate<'w>) -> Vec<Form<'w>> {
        let (call, conversions) = (&self.usage.call, self.rebinder.conversions);
        match (self.old_target.result_of(call, &conversions.old), target.result_of(call, &conversions.new)) {
            (Some(before), Some(after)) if !self.usage.member.is_conversion() => {
                self.rebinder.binders().old.uses_of_result(&self.usage, &before, &after)
            }
            _ => Vec::new(),
        }
    }

    /// The first of these that the old target allowed, and `target` does not.
    fn refused(&self, forms: Vec<Form<'w>>, target: &Candidate<'w>) -> Option<Witness<'w>> {
        let binders = self.rebinder.binders();
        let mut uses = forms.into_iter().map(|form| Use { form, ..self.usage.clone() });
        let usage = uses.find(|it| {
            !binders.new.allows(it, target) && binders.old.allows(it, self.old_target) && !self.finds_other_method(it)
        })?;
        Some(Witness::Use(Box::new(ChangedUse {
            usage,
            ..self.changed_use(Rebinding::RefusedBy(target.member), None)
        })))
    }

    fn witness(&self, now: Rebinding<'w>, triviality: Option<Triviality>) -> Witness<'w> {
        Witness::Use(Box::new(self.changed_use(now, triviality)))
    }

    fn changed_use(&self, now: Rebinding<'w>, triviality: Option<Triviality>) -> ChangedUse<'w> {
        let call = &self.usage.call;
        let of_newcomer = match self.rebinder.change {
            Change::Added(new) => triviality::of_newcomer(call, new, &self.rebinder.families.new),
            _ => None,
        };
        let triviality = triviality::of_call(call, self.old_target).or(triviality).or(of_newcomer);
        ChangedUse { usage: self.usage.clone(), now, triviality, is_under_one_identity: false }
    }
}

/// `Send(int retries = 5)` gives its default to a new `Send(int retries = 6, bool urgent = false)`.
/// That is the safe way to add a parameter, if the values stay.
fn default_moved<'w>(old_target: &Candidate<'w>, new_target: &Candidate<'w>, call: &Call) -> Option<Witness<'w>> {
    let (old, new) = (old_target.member, new_target.member);
    let given = old_target.positions_in(call)?;
    for (position, omitted) in old.params.iter().enumerate().filter(|(position, _)| !given.contains(position)) {
        if let Some(new_position) = new.params.iter().position(|parameter| parameter.name == omitted.name)
            && let Some(stale) = StaleDefault::between(old, position, new, new_position)
        {
            return Some(Witness::DefaultMoved(stale));
        }
    }
    None
}
