//! One sighting of a finding: in one pair of builds, and in one accessor. Policy judges each by itself.

use std::sync::Arc;

use super::Impacts;
use super::key::Key;
use crate::input::Framework;
use crate::metadata::TypeName;

#[derive(Debug, Clone)]
pub struct Occurrence {
    pub key: Key,
    /// Those of the consumers that meet it. Empty where the inputs are no packages.
    pub frameworks: Vec<Framework>,
    pub impacts: Impacts,
    pub inheritors_only: bool,
    /// On the declaration, on the types around it and on its assembly.
    pub attributes: Vec<Arc<TypeName>>,
    pub was_experimental: bool,
    pub doubt: Option<Doubt>,
    pub triviality: Option<Triviality>,
    /// The new release does not work in itself, which no version number makes up for.
    pub is_fault_of_new_release: bool,
}

/// Why a finding may not hold, which makes it a warning.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Doubt {
    MonoSkipsAccessChecks,
    HostMayRedirect,
    ProgramMayResolve,
    HostMayShare,
    MayNeverRun,
}

/// Why no maintainer would act on a finding, which makes it a note.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Triviality {
    OnlyWarnings,
    WarnedBefore,
    InFramework,
    NoNameMoved,
    ShorterOverloadKept,
    OnlyForwards,
    HasPriority,
    CompilerGenerated,
    Redeclared,
    NullAlone,
    StandsInForExtension,
    SpanTwin,
    NullForSpan,
    DisposedForInterface,
}

impl Doubt {
    pub fn reason(self) -> &'static str {
        match self {
            Self::MonoSkipsAccessChecks => {
                "Mono does not check access from unsafe code; pass --mono if that is the host"
            }
            Self::ProgramMayResolve => "the program's handler may supply it",
            Self::HostMayShare => "the host may give plug-ins its own copy; pass --plugins shared if it does",
            Self::MayNeverRun => "the call may never run; with --framework, it fails the gate",
            Self::HostMayRedirect => "no program is in sight, and its configuration may redirect it",
        }
    }
}

impl Triviality {
    pub fn reason(self) -> &'static str {
        match self {
            Self::OnlyWarnings => "it changes no more than a compiler's warnings",
            Self::WarnedBefore => "those callers already got a warning here, for trimming",
            Self::InFramework => "the framework has the assembly, with all its types",
            Self::NoNameMoved => "no name has changed places",
            Self::ShorterOverloadKept => "the shorter overload is kept for compiled callers",
            Self::OnlyForwards => "one overload only passes the call on to the other, with the same values",
            Self::HasPriority => "the overload has a higher priority, so this is meant",
            Self::CompilerGenerated => "the compiler wrote the overload",
            Self::Redeclared => "the interface only declares the same method again",
            Self::StandsInForExtension => "a type's own method is meant to take the calls of the framework's extension",
            Self::SpanTwin => "the overload only takes the same elements as a span",
            Self::NullForSpan => "it takes a literal null, which a span accepts only as an array",
            Self::DisposedForInterface => "Dispose only comes with IEnumerator<T>, and is not public",
            Self::NullAlone => "it takes a literal null, for a parameter that was not marked nullable",
        }
    }
}
