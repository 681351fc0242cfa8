//! Changes to a type that both versions have.

use itertools::Itertools;
use smol_str::SmolStr;

use super::annotation::Annotation;
use super::com::ComChange;
use super::explain::Explain;
use super::pattern::Pattern;
use super::witness::Witness;
use crate::api::{GenericParameter, Instance, Mark, Member, Obligation, Type, docid};
use crate::finding::key::{DeclaredFields, Parts};
use crate::finding::subject::Subject;
use crate::finding::{Description, MemberPair, Rule, Trace, Usage};
use crate::mend::Shim;
use crate::metadata::Primitive;

pub struct TypeChange<'w> {
    pub old: Type<'w>,
    pub new: Type<'w>,
    pub cause: TypeCause<'w>,
}

pub enum TypeCause<'w> {
    AccessReduced,
    KindChanged,
    Sealed,
    MadeAbstract,
    AbstractMemberInSealed(Member<'w>),
    MadeStatic {
        had_instances: bool,
    },
    MadeRecord {
        had_subclasses: bool,
        gains_equality: bool,
    },
    RecordMadeClass {
        generated: Vec<Member<'w>>,
        loses_equality: bool,
    },
    RecordParametersChanged {
        constructor: MemberPair<'w>,
        deconstruct: Member<'w>,
        /// For both, or none.
        shims: Vec<Shim<'w>>,
        witnesses: Vec<Witness<'w>>,
    },
    DelegateSignatureChanged {
        invoke: MemberPair<'w>,
    },

    MadeClosed,
    CasesAdded(Vec<Type<'w>>),
    FSharpCasesAdded(Vec<&'w str>),
    Com(ComChange<'w>),

    SupertypeAdded,
    /// It converts to more types, or more to it, and so these calls change.
    ConvertsFurther(Vec<Witness<'w>>),
    RequiredInherited(Member<'w>),
    EqualityInherited(Member<'w>),
    /// An interface inherits `added` beside `was`, and neither hides the other.
    InheritedTwice {
        was: Member<'w>,
        added: Member<'w>,
    },
    BaseTypeRemoved(Instance<'w>),
    InterfaceRemoved(Instance<'w>),
    ReimplementationRemoved {
        interface: Instance<'w>,
        method: Member<'w>,
    },
    /// Calls of `method` through the interface used to reach `before`.
    DispatchChanged {
        method: Member<'w>,
        before: Member<'w>,
    },
    /// Calls of `method` through the interface now reach the overrides of `now`.
    DispatchReachesOverrides {
        method: Member<'w>,
        now: Member<'w>,
    },
    /// The rival of a generic interface may be another instance of itself.
    DefaultOverrideAdded {
        method: SmolStr,
        rival: Type<'w>,
    },
    AbstractMembersInherited(Vec<Obligation<'w>>),

    ConstraintTightened(&'w GenericParameter),
    UnmanagedRequired(&'w GenericParameter),
    VarianceRemoved(&'w GenericParameter),

    /// In order of their old numbers.
    EnumValuesChanged(Vec<MemberPair<'w>>),
    EnumUnderlyingTypeChanged {
        is_resized: bool,
    },
    InlineArrayLengthChanged {
        before: i128,
        after: i128,
    },
    MadeRefStruct,
    RefRemoved,
    MadeManaged {
        field: Member<'w>,
    },
    FieldAdded {
        field: Member<'w>,
    },
    LayoutChanged(LayoutChange),

    PatternChanged(Pattern),
    Annotated(Annotation),
    FeatureRequired(String),
    MadeObsoleteError,
    MadeExperimental(Mark),
    AttributeUsageNarrowed {
        loses_targets: bool,
    },
    CompilerAttributeRemoved(Mark),
}

pub enum LayoutChange {
    FieldMoved {
        field: SmolStr,
        before: u64,
        after: u64,
    },
    Resized {
        before: u64,
        after: u64,
    },
    /// The offsets cannot be worked out, and the declarations differ.
    Redeclared,
}

impl Explain for TypeChange<'_> {
    fn rule(&self) -> Rule {
        match &self.cause {
            TypeCause::MadeClosed => Rule::ClassMadeClosed,
            TypeCause::CasesAdded(_) | TypeCause::FSharpCasesAdded(_) => Rule::CaseAdded,
            TypeCause::Com(_) => Rule::ComInterfaceChanged,
            TypeCause::ConvertsFurther(_) => Rule::ConversionChangesCalls,
            TypeCause::RequiredInherited(_) => Rule::RequiredMemberAdded,
            TypeCause::EqualityInherited(_) => Rule::OperatorTakesOver,
            TypeCause::InheritedTwice { .. } => Rule::InheritedMemberAmbiguous,
            TypeCause::PatternChanged(_) => Rule::SyntaxBindsDifferently,
            TypeCause::Annotated(annotation) => annotation.rule(),
            TypeCause::FeatureRequired(_) => Rule::CompilerFeatureRequired,
            TypeCause::AccessReduced => Rule::TypeAccessReduced,
            TypeCause::KindChanged => Rule::TypeKindChanged,
            TypeCause::Sealed => Rule::TypeSealed,
            TypeCause::MadeAbstract => Rule::TypeMadeAbstract,
            TypeCause::AbstractMemberInSealed(_) => Rule::AbstractMemberAdded,
            TypeCause::MadeStatic { .. } => Rule::TypeMadeStatic,
            TypeCause::MadeRecord { .. } => Rule::ClassMadeRecord,
            TypeCause::RecordMadeClass { .. } => Rule::RecordMadeClass,
            TypeCause::RecordParametersChanged { .. } => Rule::RecordParametersChanged,
            TypeCause::DelegateSignatureChanged { .. } => Rule::DelegateSignatureChanged,
            TypeCause::SupertypeAdded => Rule::SupertypeAdded,
            TypeCause::BaseTypeRemoved(_) => Rule::BaseTypeRemoved,
            TypeCause::InterfaceRemoved(_) => Rule::InterfaceRemoved,
            TypeCause::ReimplementationRemoved { .. } => Rule::InterfaceReimplementationRemoved,
            TypeCause::DispatchChanged { .. } | TypeCause::DispatchReachesOverrides { .. } => {
                Rule::InterfaceDispatchChanged
            }
            TypeCause::DefaultOverrideAdded { .. } => Rule::DefaultOverrideAdded,
            TypeCause::AbstractMembersInherited(_) => Rule::AbstractMemberInherited,
            TypeCause::ConstraintTightened(_) | TypeCause::UnmanagedRequired(_) => Rule::ConstraintTightened,
            TypeCause::VarianceRemoved(_) => Rule::VarianceRemoved,
            TypeCause::EnumValuesChanged(_) => Rule::EnumValuesChanged,
            TypeCause::EnumUnderlyingTypeChanged { .. } => Rule::EnumUnderlyingTypeChanged,
            TypeCause::InlineArrayLengthChanged { .. } => Rule::InlineArrayLengthChanged,
            TypeCause::MadeRefStruct => Rule::StructMadeRef,
            TypeCause::RefRemoved => Rule::StructRefRemoved,
            TypeCause::MadeManaged { .. } => Rule::StructMadeManaged,
            TypeCause::FieldAdded { .. } => Rule::StructFieldAdded,
            TypeCause::LayoutChanged(_) => Rule::StructLayoutChanged,
            TypeCause::MadeObsoleteError => Rule::ObsoleteErrorAdded,
            TypeCause::MadeExperimental(_) => Rule::ExperimentalAdded,
            TypeCause::AttributeUsageNarrowed { .. } => Rule::AttributeUsageNarrowed,
            TypeCause::CompilerAttributeRemoved(_) => Rule::CompilerAttributeRemoved,
        }
    }

    fn subject(&self) -> Subject<'_> {
        match &self.cause {
            TypeCause::RecordParametersChanged { constructor, .. } => {
                Subject::changed(constructor.old, constructor.new).filed_under(self.old)
            }
            TypeCause::EnumValuesChanged(members) if let [only] = members[..] => Subject::changed(only.old, only.new),
            _ => Subject::changed(self.old, self.new),
        }
    }

    fn explain(&self, text: &mut Description) {
        self.explain_cause(text);
    }

    fn trace(&self) -> Trace {
        let any_use = Usage::of_type(self.old);
        match &self.cause {
            TypeCause::SupertypeAdded | TypeCause::Annotated(_) => Trace::NOBODY,
            TypeCause::DefaultOverrideAdded { .. }
            | TypeCause::MadeClosed
            | TypeCause::Sealed
            | TypeCause::AbstractMembersInherited(_) => Usage::deriving(self.old).into(),
            TypeCause::RecordParametersChanged { constructor, deconstruct, .. } => {
                Trace::Usages(vec![Usage::of_member(constructor.old), Usage::of_member(*deconstruct)])
            }
            // An exception escapes a handler that names only its former base class.
            TypeCause::BaseTypeRemoved(base) => {
                Trace::Usages(base.sig.type_name().cloned().map(Usage::Catches).into_iter().chain([any_use]).collect())
            }
            // So is every struct that holds one.
            TypeCause::MadeManaged { .. } => Trace::Usages(holders(self.old).into_iter().map(Usage::of_type).collect()),
            // `(int)Level.High` is only a number in the caller.
            TypeCause::EnumValuesChanged(members) => {
                Trace::Incomplete(members.iter().map(|pair| Usage::stale_value_of(pair.old)).chain([any_use]).collect())
            }
            TypeCause::AccessReduced
            | TypeCause::CasesAdded(_)
            | TypeCause::FSharpCasesAdded(_)
            | TypeCause::Com(_)
            | TypeCause::DispatchReachesOverrides { .. }
            | TypeCause::ConvertsFurther(_)
            | TypeCause::RequiredInherited(_)
            | TypeCause::EqualityInherited(_)
            | TypeCause::InheritedTwice { .. }
            | TypeCause::PatternChanged(_)
            | TypeCause::FeatureRequired(_)
            | TypeCause::KindChanged
            | TypeCause::MadeAbstract
            | TypeCause::AbstractMemberInSealed(_)
            | TypeCause::MadeStatic { .. }
            | TypeCause::MadeRecord { .. }
            | TypeCause::RecordMadeClass { .. }
            | TypeCause::DelegateSignatureChanged { .. }
            | TypeCause::InterfaceRemoved(_)
            | TypeCause::ReimplementationRemoved { .. }
            | TypeCause::DispatchChanged { .. }
            | TypeCause::ConstraintTightened(_)
            | TypeCause::UnmanagedRequired(_)
            | TypeCause::VarianceRemoved(_)
            | TypeCause::EnumUnderlyingTypeChanged { .. }
            | TypeCause::InlineArrayLengthChanged { .. }
            | TypeCause::MadeRefStruct
            | TypeCause::RefRemoved
            | TypeCause::FieldAdded { .. }
            | TypeCause::LayoutChanged(_)
            | TypeCause::MadeObsoleteError
            | TypeCause::MadeExperimental(_)
            | TypeCause::AttributeUsageNarrowed { .. }
            | TypeCause::CompilerAttributeRemoved(_) => any_use.into(),
        }
    }

    fn identify(&self, key: Parts) -> Parts {
        let new = self.new;
        match &self.cause {
            TypeCause::Sealed
            | TypeCause::MadeAbstract
            | TypeCause::MadeStatic { .. }
            | TypeCause::MadeRecord { .. }
            | TypeCause::RecordMadeClass { .. }
            | TypeCause::MadeClosed
            | TypeCause::MadeRefStruct
            | TypeCause::RefRemoved
            | TypeCause::MadeManaged { .. }
            | TypeCause::FieldAdded { .. }
            | TypeCause::MadeObsoleteError
            | TypeCause::MadeExperimental(_) => key,
            TypeCause::AbstractMemberInSealed(member) => key.about(member.name.as_str()),
            TypeCause::AccessReduced => key.value(new.reach() as u8),
            TypeCause::KindChanged => key.value(new.kind().keyword()),
            TypeCause::RecordParametersChanged { constructor: pair, .. }
            | TypeCause::DelegateSignatureChanged { invoke: pair } => key.value(pair.old).value(pair.new),
            TypeCause::CasesAdded(cases) => key.values(cases.iter().map(|case| docid::of_type(&case.name)).sorted()),
            TypeCause::FSharpCasesAdded(cases) => key.values(cases.iter().copied().sorted()),
            TypeCause::Com(change) => change.identify(key),

            TypeCause::SupertypeAdded | TypeCause::ConvertsFurther(_) => {
                key.value(supertypes(new)).values(conversions(new))
            }
            TypeCause::RequiredInherited(member) | TypeCause::EqualityInherited(member) => key.about(member),
            // Which members the framework shows depends on what is installed.
            TypeCause::InheritedTwice { .. } => key.value(supertypes(new)),
            TypeCause::BaseTypeRemoved(supertype)
            | TypeCause::InterfaceRemoved(supertype)
            | TypeCause::ReimplementationRemoved { interface: supertype, .. } => key.about(&supertype.sig),
            TypeCause::DispatchChanged { method, .. } | TypeCause::DispatchReachesOverrides { method, .. } => {
                key.about(method)
            }
            TypeCause::DefaultOverrideAdded { method, rival } => key.about(method.as_str()).value(rival),
            // What the types of other assemblies bring is known only where those are at hand, so they count by name.
            TypeCause::AbstractMembersInherited(owed) => {
                let members = owed.iter().map(|obligation| obligation.bound.member);
                let own = members.filter(|member| member.owner.assembly.is_subject());
                key.value(supertypes(new)).values(own.map(docid::of_member).sorted())
            }

            TypeCause::ConstraintTightened(parameter)
            | TypeCause::UnmanagedRequired(parameter)
            | TypeCause::VarianceRemoved(parameter) => key.about(parameter.name.as_str()).value(new.generics()),

            TypeCause::EnumValuesChanged(members) => {
                key.values(members.iter().map(|pair| (pair.old, (pair.old.number(), pair.new.number()))))
            }
            TypeCause::EnumUnderlyingTypeChanged { .. } => key.value(new.underlying_type().map(Primitive::name)),
            TypeCause::InlineArrayLengthChanged { before, after } => key.value(before).value(after),
            TypeCause::LayoutChanged(_) => key.value(DeclaredFields(new)),

            TypeCause::PatternChanged(pattern) => pattern.identify(key),
            TypeCause::Annotated(annotation) => annotation.identify(key),
            TypeCause::FeatureRequired(feature) => key.about(feature),
            TypeCause::AttributeUsageNarrowed { loses_targets } => {
                key.about(loses_targets).value(new.arguments(Mark::AttributeUsage).and_then(|it| it.integer(0)))
            }
            TypeCause::CompilerAttributeRemoved(mark) => key.about(mark.name()),
        }
    }
}

/// Those that its definition lists, in any order.
fn supertypes(ty: Type) -> Vec<String> {
    ty.header().supertypes().map(docid::of_sig).sorted().collect()
}

fn conversions(ty: Type) -> impl Iterator<Item = String> {
    ty.named("op_Implicit").map(docid::of_member).sorted()
}

/// The struct, and the structs of its assembly that have it in a field, however deep.
fn holders(ty: Type<'_>) -> Vec<Type<'_>> {
    let mut others: Vec<_> = ty.world.types_of(ty.assembly).filter(|it| it.kind().is_value() && *it != ty).collect();
    let (mut holders, mut position) = (vec![ty], 0);
    while let Some(&held) = holders.get(position) {
        let holds = |outer: &mut Type| {
            outer.instance_fields().iter().any(|it| it.sig.returns.mentions(|name| *name == *held.name))
        };
        holders.extend(others.extract_if(.., holds));
        position += 1;
    }
    holders
}
