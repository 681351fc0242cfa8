//! Calls that bind to another method, or to none, once they are rebuilt. No such call, no finding.

use std::collections::BTreeMap;
use std::rc::Rc;

use foldhash::{HashMap, HashSet};

use super::parameters::stale_default;
use crate::api::constraints::Scope;
use crate::api::{Mark, Member, Reach, Resolved, Type, World};
use crate::base::limits;
use crate::diff::Comparison;
use crate::diff::members::{Matching, MemberPair};
use crate::diff::types::TypePair;
use crate::finding::{BAKED, Finding, HARMLESS, Impacts, Outcome, REBIND, Rule, SOURCE, Unverified};
use crate::metadata::Sig;
use crate::overload::{Argument, Binding, Call, Candidate, Conversions, Extensions, Family, probe};
use crate::syntax::{Names, Style, csharp, is_declared_non_null};

/// A method that is new, or that takes other calls than it did.
#[derive(Clone, Copy)]
struct Change<'w> {
    old: Option<Member<'w>>,
    new: Member<'w>,
}

/// The overloads of one name in both versions, as one receiver offers them.
struct Trial<'w> {
    old: Family<'w>,
    new: Family<'w>,
}

/// What is shared by the trials of one name.
struct Bench<'c, 'w> {
    comparison: &'c Comparison<'w>,
    owner: Type<'w>,
    name: &'w str,
    before: Conversions<'w>,
    after: Conversions<'w>,
    /// By receiver, by whether extensions take part, and by who calls.
    trials: HashMap<(Sig, bool, Reach), Rc<Trial<'w>>>,
    budget: usize,
}

/// A call whose meaning changes.
struct Evidence {
    impacts: Impacts,
    sentence: String,
}

fn takes_other_calls(&MemberPair { old, new }: &MemberPair) -> bool {
    let forms = |it: Member| it.def.params.iter().map(|it| (it.default.is_some(), it.is_params())).collect::<Vec<_>>();
    let differ = old
        .params
        .iter()
        .zip(&new.params)
        .any(|(a, b)| a.marks != b.marks || a.default.is_some() != b.default.is_some());
    let priority =
        |it: Member| it.arguments(Mark::OverloadResolutionPriority).and_then(|it| it.integer(0)).unwrap_or(0);
    (differ && forms(old) != forms(new))
        || priority(old) != priority(new)
        || (new.is_extension() && !old.is_extension())
}

pub fn compare<'w>(comparison: &Comparison<'w>, types: TypePair<'w>, matching: &Matching<'w>, outcome: &mut Outcome) {
    let added = matching.added.iter().filter(|it| !it.is_override()).map(|&new| Change { old: None, new });
    let altered =
        matching.kept.iter().filter(|it| takes_other_calls(it)).map(|it| Change { old: Some(it.old), new: it.new });
    let arrived =
        new_bases(types).into_iter().flat_map(Type::members).filter(|it| !it.is_override() && it.is_ordinary_method());
    examine(comparison, types.new, added.chain(altered).chain(arrived.map(|new| Change { old: None, new })), outcome);
}

/// The library's classes that have joined the type's lineage.
fn new_bases(TypePair { old, new }: TypePair<'_>) -> Vec<Type<'_>> {
    if old.header().base == new.header().base {
        return Vec::new();
    }
    let before: HashSet<_> = old.as_instance().lineage().filter_map(|it| it.ty.map(Type::type_name)).collect();
    let bases = new.as_instance().lineage().skip(1).filter_map(|it| it.ty);
    bases.take_while(|ty| !before.contains(ty.type_name()) && ty.world.is_subject(ty.assembly)).collect()
}

/// The extension methods of a new class compete with those that were there.
pub fn new_extensions<'w>(comparison: &Comparison<'w>, ty: Type<'w>, outcome: &mut Outcome) {
    if ty.has(Mark::Extension) {
        examine(
            comparison,
            ty,
            ty.members().filter(|it| it.is_extension()).map(|new| Change { old: None, new }),
            outcome,
        );
    }
}

fn examine<'w>(
    comparison: &Comparison<'w>,
    owner: Type<'w>,
    changes: impl Iterator<Item = Change<'w>>,
    outcome: &mut Outcome,
) {
    let mut by_name = BTreeMap::<&str, Vec<Change>>::new();
    for change in changes.filter(|it| it.new.is_resolved_by_arguments() && it.new.is_reachable()) {
        by_name.entry(&change.new.def.name).or_default().push(change);
    }
    for (name, changes) in by_name {
        let mut bench = Bench::new(comparison, owner, name);
        for change in changes {
            let evidence = bench.try_change(change);
            if bench.budget == 0 {
                let message = format!(
                    "Not every overload of {name} was tried for calls that rebind: there are more than the limit allows."
                );
                outcome.unverified.insert(Unverified::new(&owner.into(), None, message));
                break;
            }
            outcome.extend(report(change, evidence));
        }
    }
}

fn report(Change { old, new }: Change, evidence: Vec<Evidence>) -> Option<Finding> {
    let impacts = evidence.iter().fold(HARMLESS, |all, it| all | it.impacts);
    let lost = |test: fn(&crate::api::Parameter) -> bool| {
        old.is_some_and(|old| old.params.iter().zip(&new.params).any(|(a, b)| test(a) && !test(b)))
    };
    let rule = match () {
        () if impacts.is_empty() => return None,
        () if impacts.intersects(BAKED) => Rule::DefaultValueChanged,
        () if lost(|it| it.default.is_some()) => Rule::DefaultRemoved,
        () if lost(|it| it.is_params()) => Rule::ParamsRemoved,
        () if impacts.intersects(REBIND) => Rule::OverloadTakesCalls,
        () => Rule::OverloadMakesCallsAmbiguous,
    };
    let finding =
        old.map_or_else(|| Finding::added(rule, impacts, new), |old| Finding::changed(rule, impacts, old, new));
    Some(
        evidence
            .iter()
            .fold(finding, |finding, it| finding.says(&it.sentence))
            .only_inheritors(new.reach() == Reach::Subclasses),
    )
}

/// Where a lost method's calls go once they are rebuilt, if that is an overload that already existed.
pub fn fallback<'w>(comparison: &Comparison<'w>, types: TypePair<'w>, old: Member<'w>) -> Option<String> {
    // A family this large is not tried once for each of its members.
    const LARGEST: usize = 200;
    if !old.is_resolved_by_arguments()
        || types.old.named(&old.name).nth(LARGEST).is_some()
        || types.new.named(&old.name).nth(LARGEST).is_some()
    {
        return None;
    }
    let mut bench = Bench::new(comparison, types.new, &old.def.name);
    let itself = Candidate::new(&old.as_declared(), if old.is_extension() { None } else { Some(0) });
    let call = probe::exact(&itself, &types.old.as_sig(), itself.params.len() - itself.offset());
    let trial = bench.trial(&call.receiver, old);
    let target = trial.new.resolve(&call, &bench.after).target()?;
    trial.old.counterpart(target).filter(|it| it.member != old)?;
    Some(format!(
        "Once rebuilt, {} silently binds to {}.",
        call.show(old, Names::in_member(old, Style::Short)),
        describe(target, &itself)
    ))
}

/// With its type's name, where that is not the other's.
fn describe(candidate: &Candidate, other: &Candidate) -> String {
    let (owner, brief) = (candidate.member.owner, csharp::brief(candidate.member));
    if owner.name == other.member.owner.name { brief } else { format!("{}.{brief}", owner.name.stem_and_arity().0) }
}

impl<'c, 'w> Bench<'c, 'w> {
    fn new(comparison: &'c Comparison<'w>, owner: Type<'w>, name: &'w str) -> Self {
        let conversions = |world| Conversions::new(Scope::new(world, owner.generics(), &[]));
        let (before, after) = (conversions(comparison.old), conversions(comparison.new));
        Self { comparison, owner, name, before, after, trials: Default::default(), budget: limits::OVERLOAD_PAIRS }
    }

    fn trial(&mut self, receiver: &Sig, focus: Member<'w>) -> Rc<Trial<'w>> {
        let (comparison, name, reach) = (self.comparison, self.name, focus.reach().max(Reach::Subclasses));
        let has_extensions = focus.is_ordinary_method() && (focus.is_extension() || !focus.is_static());
        let family = |world: &'w World, extensions: Option<&Extensions<'w>>| {
            let methods: Vec<_> = match extensions {
                Some(all) if focus.is_extension() => all.beside(focus.owner, name).collect(),
                Some(all) => all.named(name).collect(),
                None => Vec::new(),
            };
            Family::new(world.instance(receiver), name, reach, methods.into_iter())
        };
        let build = || {
            let extensions = has_extensions.then(|| comparison.extensions());
            let old = family(comparison.old, extensions.map(|it| &it.0));
            // Where no call compiled, none can change.
            let new = if old.candidates.is_empty() {
                Family::default()
            } else {
                family(comparison.new, extensions.map(|it| &it.1))
            };
            Rc::new(Trial { old, new })
        };
        self.trials.entry((receiver.clone(), has_extensions, reach)).or_insert_with(build).clone()
    }

    fn try_change(&mut self, change: Change<'w>) -> Vec<Evidence> {
        let mut evidence = Vec::from_iter(skipped_by_name(change));
        let mut tried = HashSet::default();
        for receiver in self.receivers(change.new) {
            let trial = self.trial(&receiver, change.new);
            let Some(focus) = trial.new.candidate(change.new) else { continue };
            let former = change.old.and_then(|old| trial.old.candidate(old));
            let rivals = trial
                .old
                .candidates
                .iter()
                .flat_map(|old| [Some((old, focus)), former.map(|former| (former, old))])
                .flatten();
            for (old, rival) in rivals {
                self.budget = self.budget.saturating_sub(1);
                let calls = probe::shared(old, rival, &receiver, &self.after, &|sig| self.existed(sig));
                for call in calls.into_iter().filter(|call| tried.insert(call.clone())) {
                    let trial = self.trial(&call.receiver, change.new);
                    self.budget = self.budget.saturating_sub(trial.new.candidates.len() / 16);
                    let found = self.try_call(&trial, &call, change);
                    evidence.extend(found.filter(|it| !evidence.iter().any(|known| known.impacts == it.impacts)));
                }
                if self.budget == 0 || evidence.len() > 1 {
                    return evidence;
                }
            }
        }
        evidence
    }

    /// The type itself, some subtypes, and the instantiations in which a type parameter is the same as a rival's parameter type.
    fn receivers(&self, new: Member<'w>) -> Vec<Sig> {
        let own = self.owner.as_sig();
        if new.is_extension() {
            return Vec::from_iter(new.sig.params.first().map(|it| it.referent().clone()));
        }
        let mut receivers = vec![own.clone()];
        if new.is_ordinary_method() && !new.is_static() {
            // A subtype inherits the method, beside its own extensions or those of its other interfaces.
            let extended = self.comparison.extensions().0.named(self.name).filter_map(|it| it.def.sig.params.first());
            let extended = extended
                .filter_map(|it| self.comparison.new.instance(it.referent()).ty)
                .filter(|ty| ty.as_instance().supertypes().iter().any(|it| it.ty == Some(self.owner)));
            let heirs = self
                .owner
                .is_interface()
                .then(|| self.owner.with_subtypes().skip(1).take(limits::NESTING))
                .into_iter()
                .flatten();
            let subtypes = extended
                .chain(heirs.filter(|ty| ty.is_interface()))
                .filter(|ty| ty.generics().is_empty())
                .map(Type::as_sig);
            for subtype in subtypes.filter(|it| self.existed(it)) {
                receivers.extend(Some(subtype).filter(|it| !receivers.contains(it)));
            }
        }
        let rivals = self.owner.named(self.name).filter(|_| !self.owner.generics().is_empty()).take(limits::NESTING);
        for rival in rivals.filter(|it| *it != new && it.params.len() == new.params.len()) {
            let instantiation =
                probe::unifier(self.owner, &rival.sig.params, &new.sig.params).map(|args| own.substitute(&args, &[]));
            receivers.extend(instantiation.filter(|it| !receivers.contains(it) && self.existed(it)));
        }
        receivers
    }

    /// Whether a caller of the old version could have had a value of this type.
    fn existed(&self, sig: &Sig) -> bool {
        let world = self.comparison.old;
        let is_new = |name: &crate::metadata::TypeName| match world.resolve(name) {
            Resolved::Found(ty) => !ty.is_exposed(),
            Resolved::Missing(_) => true,
            Resolved::Absent(assembly) => self.comparison.new.subject(&assembly).is_some(),
        };
        !sig.any(&mut |part| matches!(part, Sig::Named(named) if is_new(&named.name)))
    }

    fn try_call(&self, trial: &Trial<'w>, call: &Call, change: Change<'w>) -> Option<Evidence> {
        // An expression finds an operator through the type of an operand.
        if change.new.is_operator() && !call.arguments.iter().any(|it| it.ty() == Some(&call.receiver)) {
            return None;
        }
        let was = trial.old.resolve(call, &self.before).target()?;
        // The calls of a lost method are reported with it.
        let same = trial.new.counterpart(was)?;
        // Nobody passes null where the author now rules it out, or calls `object.Equals` through another type.
        let is_misuse = |(position, it)| {
            matches!(it, &Argument::Null) && is_declared_non_null(same.member, position + same.offset())
        };
        if call.arguments.iter().enumerate().any(is_misuse)
            || was.member.owner.name.is("System", "Object") && call.is_static
        {
            return None;
        }
        let now = trial.new.resolve(call, &self.after);
        let is_own_call = same.member == change.new;
        if now.target().is_some_and(|it| it.member == same.member)
            || !(is_own_call || (now.involves(change.new) && same.accepts(call, &self.after)))
        {
            return None;
        }
        let shown = call.show(was.member, Names::in_type(self.owner, Style::Short));
        let (impacts, sentence) = match now {
            Binding::Nothing => (SOURCE, format!("{shown} no longer compiles.")),
            Binding::Ambiguous(rivals) => {
                let rival = rivals
                    .iter()
                    .find(|it| it.member == change.new && !is_own_call)
                    .or(rivals.iter().find(|it| it.member != same.member))?;
                (
                    SOURCE,
                    format!(
                        "{shown} bound to {} and is now ambiguous with {}.",
                        describe(was, rival),
                        describe(rival, was)
                    ),
                )
            }
            Binding::To(is) if is_own_call && trial.old.counterpart(is).is_none() => return handed_over(was, is, call),
            Binding::To(is) if agree_by_contract(was, is) => return None,
            Binding::To(is) => {
                (REBIND, format!("{shown} bound to {} and now binds to {}.", describe(was, is), describe(is, was)))
            }
        };
        Some(Evidence { impacts, sentence })
    }
}

/// An optional parameter before a required one can be left out only with named arguments, which no made-up call has.
fn skipped_by_name(Change { old, new }: Change) -> Option<Evidence> {
    let old = old.filter(|it| !it.is_operator())?;
    let required =
        old.params.iter().take(old.written_parameters()).rposition(|it| it.default.is_none() && !it.is_params())?;
    let (lost, _) = old
        .params
        .iter()
        .zip(&new.params)
        .take(required)
        .find(|(was, is)| was.default.is_some() && is.default.is_none())?;
    Some(Evidence { impacts: SOURCE, sentence: format!("Calls that leave out {} no longer compile.", lost.name) })
}

/// A method gave up its defaults to a new overload, which is the safe way to add a parameter if the values stay.
fn handed_over(was: &Candidate, is: &Candidate, call: &Call) -> Option<Evidence> {
    let omitted = was.member.params.iter().enumerate().skip(was.offset() + call.arguments.len());
    let namesake = |name| is.member.params.iter().position(|it| it.name == name);
    let (passed, now) = omitted
        .filter_map(|(from, it)| stale_default(was.member, from, is.member, namesake(it.name.clone())?))
        .next()?;
    let sentence =
        format!("Compiled callers keep passing {passed}. Rebuilt ones call {}, where it is {now}.", describe(is, was));
    Some(Evidence { impacts: BAKED, sentence })
}

/// The framework requires the typed `Equals` and `CompareTo` to give what those on `object` give.
fn agree_by_contract(was: &Candidate, is: &Candidate) -> bool {
    matches!(&*is.member.name, "Equals" | "CompareTo")
        && was.params == [Sig::OBJECT]
        && is.params == [is.member.owner.as_sig()]
}
