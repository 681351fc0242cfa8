//! Changes to a member that compiled callers still bind to.

use std::collections::BTreeSet;

use super::ExtensionCalls;
use super::annotation::Annotation;
use super::explain::Explain;
use super::pattern::Pattern;
use super::witness::{self, Witness};
use crate::api::extension::Block;
use crate::api::{GenericParameter, Member, Parameter, RefKind};
use crate::api::{Mark, MarkedRow};
use crate::finding::key::ParameterNames;
use crate::finding::key::Parts;
use crate::finding::subject::{Subject, declared};
use crate::finding::{Description, Rule, StaleDefault, Trace, Usage};
use crate::syntax::{annotation_list, null_states, nullability};

pub struct MemberChange<'w> {
    pub old: Member<'w>,
    pub new: Member<'w>,
    pub cause: MemberCause<'w>,
    /// `new` is an added override, whose declaration callers now see in place of the inherited `old`.
    pub is_new_override: bool,
}

pub enum MemberCause<'w> {
    AccessReduced,

    ConstantValueChanged,
    NoLongerConstant,
    MadeConstant,
    FieldStaticChanged,
    FixedBufferRetyped,
    MadeReadonly,
    MadeWritable {
        mutator: Member<'w>,
    },
    SetterReadonlyRemoved,

    MadeAbstract,
    HidingRemoved {
        breaks_overrides: bool,
        breaks_calls: bool,
    },
    SlotChanged,
    MadeSealed,
    MadeNonVirtual,
    StaticMadeNonVirtual,
    StaticMadeVirtual,
    /// It was virtual only to implement an interface.
    NoLongerImplements,
    VirtualAccessWidened,

    ConstraintTightened {
        parameter: &'w GenericParameter,
        breaks_overrides: bool,
    },
    UnmanagedRequired(&'w GenericParameter),
    ConstraintLoosened(&'w GenericParameter),
    /// The same type arguments meet them.
    ConstraintRestated(&'w GenericParameter),

    /// With the positions at which the name differs.
    ParametersRenamed {
        renamed: Vec<usize>,
        witnesses: Vec<Witness<'w>>,
    },
    ParametersReordered {
        renamed: Vec<usize>,
        first_moved: usize,
        witnesses: Vec<Witness<'w>>,
    },
    DefaultsChanged(Vec<StaleDefault<'w>>),
    PassingChanged {
        parameter: &'w Parameter,
        before: RefKind,
        witnesses: Vec<Witness<'w>>,
    },
    ScopedRemoved(&'w Parameter),
    ScopedAdded,
    /// To this parameter, or else to the member.
    UnscopedRefAdded(Option<&'w Parameter>),
    IndexerChanged(Vec<Witness<'w>>),
    ThisAdded(Vec<Witness<'w>>),
    TakesOtherCalls(Vec<Witness<'w>>),
    ThisRemoved(ExtensionCalls<'w>),
    ExtensionBlockChanged {
        before: Block<'w>,
        after: Option<Block<'w>>,
    },
    TupleNameLost,
    TupleNamesDifferInOverrides,
    DynamicRemoved,

    PatternChanged(Pattern),
    Annotated(Annotation),
    FeatureRequired(String),
    MadeObsoleteError,
    MadeExperimental(Mark),
    UnmanagedCallersChanged,
    MadeRequired,
    SetsRequiredMembersRemoved,
    SetsRequiredMembersAdded,
    ConditionalChanged {
        before: BTreeSet<String>,
        after: BTreeSet<String>,
    },
}

impl<'w> MemberCause<'w> {
    pub fn witnesses(&self) -> &[Witness<'w>] {
        match self {
            Self::ParametersRenamed { witnesses, .. }
            | Self::ParametersReordered { witnesses, .. }
            | Self::PassingChanged { witnesses, .. }
            | Self::IndexerChanged(witnesses)
            | Self::ThisAdded(witnesses)
            | Self::TakesOtherCalls(witnesses) => witnesses,
            _ => &[],
        }
    }
}

impl Explain for MemberChange<'_> {
    fn rule(&self) -> Rule {
        match &self.cause {
            MemberCause::AccessReduced => Rule::MemberAccessReduced,
            MemberCause::ConstantValueChanged => Rule::ConstantValueChanged,
            MemberCause::NoLongerConstant => Rule::ConstantRedeclared,
            MemberCause::MadeConstant => Rule::FieldMadeConstant,
            MemberCause::FieldStaticChanged => Rule::MemberStaticChanged,
            MemberCause::FixedBufferRetyped => Rule::MemberTypeChanged,
            MemberCause::MadeReadonly => Rule::FieldMadeReadonly,
            MemberCause::MadeWritable { .. } => Rule::FieldMadeWritable,
            MemberCause::SetterReadonlyRemoved => Rule::SetterReadonlyRemoved,
            MemberCause::MadeAbstract => Rule::AbstractMemberAdded,
            MemberCause::HidingRemoved { .. } => Rule::HidingMemberRemoved,
            MemberCause::SlotChanged => Rule::OverrideSlotChanged,
            MemberCause::MadeSealed
            | MemberCause::MadeNonVirtual
            | MemberCause::StaticMadeNonVirtual
            | MemberCause::NoLongerImplements => Rule::VirtualRemoved,
            MemberCause::VirtualAccessWidened => Rule::VirtualAccessWidened,
            MemberCause::ConstraintTightened { .. } | MemberCause::UnmanagedRequired(_) => Rule::ConstraintTightened,
            MemberCause::ConstraintLoosened(_) => Rule::ConstraintLoosened,
            MemberCause::StaticMadeVirtual => Rule::StaticMadeVirtual,
            MemberCause::ConstraintRestated(_) => Rule::ConstraintRestated,
            MemberCause::ParametersRenamed { .. } => Rule::ParameterRenamed,
            MemberCause::ParametersReordered { .. } => Rule::ParametersReordered,
            MemberCause::DefaultsChanged(_) => Rule::DefaultValueChanged,
            MemberCause::PassingChanged { .. } => Rule::ParameterPassingChanged,
            MemberCause::ScopedRemoved(_) | MemberCause::ScopedAdded => Rule::ParameterScopeChanged,
            MemberCause::UnscopedRefAdded(_) => Rule::UnscopedRefAdded,
            MemberCause::IndexerChanged(_) => Rule::DefaultMemberChanged,
            MemberCause::ThisAdded(_) => Rule::ThisAdded,
            MemberCause::TakesOtherCalls(witnesses) => witness::rule(witnesses, Some(self.old), self.new),
            MemberCause::ThisRemoved(_) | MemberCause::ExtensionBlockChanged { .. } => Rule::ThisRemoved,
            MemberCause::TupleNameLost | MemberCause::TupleNamesDifferInOverrides => Rule::TupleNamesChanged,
            MemberCause::DynamicRemoved => Rule::DynamicRemoved,
            MemberCause::PatternChanged(_) => Rule::SyntaxBindsDifferently,
            MemberCause::Annotated(annotation) => annotation.rule(),
            MemberCause::FeatureRequired(_) => Rule::CompilerFeatureRequired,
            MemberCause::MadeObsoleteError => Rule::ObsoleteErrorAdded,
            MemberCause::MadeExperimental(_) => Rule::ExperimentalAdded,
            MemberCause::UnmanagedCallersChanged => Rule::UnmanagedCallersChanged,
            MemberCause::MadeRequired => Rule::RequiredMemberAdded,
            MemberCause::SetsRequiredMembersRemoved | MemberCause::SetsRequiredMembersAdded => {
                Rule::SetsRequiredMembersChanged
            }
            MemberCause::ConditionalChanged { .. } => Rule::ConditionalChanged,
        }
    }

    fn subject(&self) -> Subject<'_> {
        match self.cause {
            MemberCause::HidingRemoved { .. } => Subject::removed(self.old),
            _ if self.is_new_override => Subject::changed(self.old, self.new).filed_under(self.new),
            _ => Subject::changed(self.old, self.new),
        }
    }

    fn explain(&self, text: &mut Description) {
        self.explain_cause(text);
        if self.is_new_override {
            text.say("The new override takes the place of the inherited declaration.");
        }
        if matches!(self.cause, MemberCause::MadeAbstract) {
            text.facts.apicompat.id = Some("CP0012");
        } else if self.rule() == Rule::VirtualRemoved && self.new.owner.is_interface() {
            text.facts.apicompat.id = Some("CP0018");
        }
        if text.facts.apicompat.targets.is_empty() {
            text.apicompat_names(self.old);
        }
    }

    fn trace(&self) -> Trace {
        let old = self.old;
        match self.cause {
            MemberCause::ConstantValueChanged => Trace::Incomplete(Vec::new()),
            MemberCause::ConditionalChanged { .. } => Trace::Incomplete(vec![Usage::of_member(old)]),
            MemberCause::AccessReduced => Usage::of_member(old).into(),
            // Nothing follows an empty `params` array to its call.
            MemberCause::DefaultsChanged(_) if old.params.iter().any(Parameter::is_params) => {
                Usage::of_member(old).into()
            }
            // A call names the method's first declaration, so any object of this type may be its receiver.
            MemberCause::SlotChanged => Usage::of_type(old.owner).into(),
            MemberCause::DefaultsChanged(_) => Usage::stale_value_of(old).into(),
            MemberCause::TakesOtherCalls(_)
                if matches!(self.rule(), Rule::OverloadTakesCalls | Rule::OverloadMakesCallsAmbiguous) =>
            {
                Usage::of_overload(old).into()
            }
            MemberCause::MadeAbstract | MemberCause::NoLongerImplements => Usage::deriving(old.owner).into(),
            MemberCause::MadeSealed
            | MemberCause::MadeNonVirtual
            | MemberCause::VirtualAccessWidened
            | MemberCause::ConstraintRestated(_)
            | MemberCause::ConstraintLoosened(_) => Usage::overriding(old.owner, old).into(),
            MemberCause::Annotated(_) => Trace::NOBODY,
            MemberCause::NoLongerConstant
            | MemberCause::PatternChanged(_)
            | MemberCause::FeatureRequired(_)
            | MemberCause::MadeConstant
            | MemberCause::FieldStaticChanged
            | MemberCause::FixedBufferRetyped
            | MemberCause::MadeReadonly
            | MemberCause::MadeWritable { .. }
            | MemberCause::SetterReadonlyRemoved
            | MemberCause::HidingRemoved { .. }
            | MemberCause::StaticMadeVirtual
            | MemberCause::StaticMadeNonVirtual
            | MemberCause::ConstraintTightened { .. }
            | MemberCause::UnmanagedRequired(_)
            | MemberCause::ParametersRenamed { .. }
            | MemberCause::ParametersReordered { .. }
            | MemberCause::PassingChanged { .. }
            | MemberCause::ScopedRemoved(_)
            | MemberCause::ScopedAdded
            | MemberCause::UnscopedRefAdded(_)
            | MemberCause::IndexerChanged(_)
            | MemberCause::ThisAdded(_)
            | MemberCause::TakesOtherCalls(_)
            | MemberCause::ThisRemoved(_)
            | MemberCause::ExtensionBlockChanged { .. }
            | MemberCause::TupleNameLost
            | MemberCause::TupleNamesDifferInOverrides
            | MemberCause::DynamicRemoved
            | MemberCause::MadeObsoleteError
            | MemberCause::MadeExperimental(_)
            | MemberCause::UnmanagedCallersChanged
            | MemberCause::MadeRequired
            | MemberCause::SetsRequiredMembersRemoved
            | MemberCause::SetsRequiredMembersAdded => Trace::uses_of(&declared(old)),
        }
    }

    fn identify(&self, key: Parts) -> Parts {
        let (old, new) = (self.old, self.new);
        let key = key.about(old.name.as_str());
        match &self.cause {
            MemberCause::MadeConstant
            | MemberCause::MadeReadonly
            | MemberCause::MadeWritable { .. }
            | MemberCause::SetterReadonlyRemoved
            | MemberCause::MadeAbstract
            | MemberCause::HidingRemoved { .. }
            | MemberCause::UnscopedRefAdded(_)
            | MemberCause::IndexerChanged(_)
            | MemberCause::ThisAdded(_)
            | MemberCause::ThisRemoved(_)
            | MemberCause::DynamicRemoved
            | MemberCause::MadeObsoleteError
            | MemberCause::MadeExperimental(_)
            | MemberCause::MadeRequired => key,
            MemberCause::AccessReduced | MemberCause::VirtualAccessWidened => key.value(new.reach() as u8),

            MemberCause::ConstantValueChanged => key.value(old.constant.as_deref()).value(new.constant.as_deref()),
            MemberCause::NoLongerConstant | MemberCause::FieldStaticChanged => key.value(new),
            MemberCause::FixedBufferRetyped => key.value(new.fixed_buffer().map(|it| (it.element, it.length))),

            MemberCause::SlotChanged => key.value(new.is_override()),
            MemberCause::UnmanagedCallersChanged => key.value(new.marks.has(Mark::UnmanagedCallersOnly)),
            MemberCause::MadeSealed
            | MemberCause::MadeNonVirtual
            | MemberCause::StaticMadeVirtual
            | MemberCause::StaticMadeNonVirtual
            | MemberCause::NoLongerImplements => key.value(new.is_virtual()),

            MemberCause::ConstraintTightened { parameter, .. }
            | MemberCause::UnmanagedRequired(parameter)
            | MemberCause::ConstraintRestated(parameter)
            | MemberCause::ConstraintLoosened(parameter) => key.about(parameter.name.as_str()).value(&new.generics),

            MemberCause::ParametersRenamed { .. } | MemberCause::ParametersReordered { .. } => {
                key.value(ParameterNames(old)).value(ParameterNames(new))
            }
            MemberCause::DefaultsChanged(stale) => key.value(stale),
            MemberCause::PassingChanged { parameter, .. } => {
                key.about(parameter.name.as_str()).values(new.ref_kinds().map(|kind| kind as u8))
            }
            MemberCause::ScopedRemoved(_) | MemberCause::ScopedAdded => {
                key.values(new.params.iter().map(|parameter| parameter.marks.has(Mark::ScopedRef)))
            }
            MemberCause::TakesOtherCalls(witnesses) => witness::identify(witnesses, new, key),
            MemberCause::ExtensionBlockChanged { after, .. } => {
                key.value(after.as_ref().map(|block| &block.receiver.def.sig))
            }
            MemberCause::TupleNameLost | MemberCause::TupleNamesDifferInOverrides => {
                key.values(rows(new).map(|row| annotation_list(new.owner, row, Mark::TupleElementNames)))
            }

            MemberCause::PatternChanged(pattern) => pattern.identify(key),
            MemberCause::Annotated(Annotation::Nullability) => key.value(nullability(new)).values(null_states(new)),
            MemberCause::Annotated(annotation) => annotation.identify(key),
            MemberCause::FeatureRequired(feature) => key.about(feature),
            MemberCause::SetsRequiredMembersRemoved => key.value(false),
            MemberCause::SetsRequiredMembersAdded => key.value(true),
            MemberCause::ConditionalChanged { before, after } => key.values(before).values(after),
        }
    }
}

/// Those of its result and of each parameter.
fn rows(member: Member<'_>) -> impl Iterator<Item = Option<MarkedRow>> {
    std::iter::once(member.result_row()).chain(member.def.params.iter().map(Parameter::row))
}
