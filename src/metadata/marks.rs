//! The attributes that compilers act on. They know them by name, wherever they are defined, and so do we.

use std::ops::BitOr;
use std::sync::atomic::Ordering;

use enumset::{EnumSet, EnumSetType, enum_set};

use super::attribute::Arguments;
use super::{Module, Primitive, Result, Token, TypeName, col};

const SYSTEM: &str = "System";
const CODE_ANALYSIS: &str = "System.Diagnostics.CodeAnalysis";
const COMPILER: &str = "System.Runtime.CompilerServices";
const INTEROP: &str = "System.Runtime.InteropServices";
const VERSIONING: &str = "System.Runtime.Versioning";

/// What is done with a mark. One with no use is read where it is needed, or is spelled as a keyword.
#[derive(Debug, EnumSetType)]
pub enum Use {
    /// Every declaration shows it.
    Shown,
    /// Only the API file does.
    InApiFile,
    /// A shim repeats it, as the compiler would treat its callers otherwise, or refuse its body.
    Carried,
    /// Two declarations that both have it can still differ to a caller, by its arguments.
    Compared,
    NullState,
    Platform,
    /// Source that uses the declaration does not compile until its project opts in.
    OptIn,
    /// An analyzer warns the callers that are trimmed, compiled ahead of time or published as one file.
    Requirement,
}

macro_rules! marks {
    ($($mark:ident in $namespace:tt $(: $($use:ident)*)?;)*) => {
        #[derive(Debug, EnumSetType)]
        pub enum Mark { $($mark,)* }

        impl Mark {
            const ALL: &[Self] = &[$(Self::$mark,)*];

            pub fn of(name: &TypeName) -> Option<Self> {
                match name.name.strip_suffix("Attribute")? {
                    $(stringify!($mark) if name.namespace == $namespace => Some(Self::$mark),)*
                    _ => None,
                }
            }

            pub fn namespace(self) -> &'static str {
                match self { $(Self::$mark => $namespace,)* }
            }

            pub fn name(self) -> &'static str {
                match self { $(Self::$mark => stringify!($mark),)* }
            }

            pub fn is(self, wanted: Use) -> bool {
                match self { $(Self::$mark => enum_set!($($(Use::$use)|*)?).contains(wanted),)* }
            }
        }
    };
}

// In the order in which they are printed.
marks! {
    AllowNull in CODE_ANALYSIS: InApiFile Carried NullState;
    AsyncMethodBuilder in COMPILER: Shown;
    AttributeUsage in SYSTEM: Shown;
    CallerArgumentExpression in COMPILER: Shown Compared;
    CallerFilePath in COMPILER: Shown;
    CallerLineNumber in COMPILER: Shown;
    CallerMemberName in COMPILER: Shown;
    CoClass in INTEROP: InApiFile;
    CollectionBuilder in COMPILER: Shown;
    CompilationMapping in "Microsoft.FSharp.Core";
    CompilerFeatureRequired in COMPILER: InApiFile Compared;
    CompilerGenerated in COMPILER;
    Conditional in "System.Diagnostics": Shown Compared;
    ConstantExpected in CODE_ANALYSIS: InApiFile;
    DateTimeConstant in COMPILER;
    DecimalConstant in COMPILER;
    DefaultMember in "System.Reflection";
    DisallowNull in CODE_ANALYSIS: InApiFile Carried NullState;
    DoesNotReturn in CODE_ANALYSIS: InApiFile;
    DoesNotReturnIf in CODE_ANALYSIS: InApiFile;
    Dynamic in COMPILER: Compared;
    DynamicallyAccessedMembers in CODE_ANALYSIS: InApiFile;
    EditorBrowsable in "System.ComponentModel": InApiFile;
    Embedded in "Microsoft.CodeAnalysis";
    Experimental in CODE_ANALYSIS: Shown Carried OptIn;
    ExtendedLayout in INTEROP;
    Extension in COMPILER;
    ExtensionMarker in COMPILER;
    FixedBuffer in COMPILER: Compared;
    Flags in SYSTEM: Shown;
    GeneratedComInterface in "System.Runtime.InteropServices.Marshalling": InApiFile;
    Guid in INTEROP: InApiFile;
    IDispatchConstant in COMPILER;
    IUnknownConstant in COMPILER;
    InlineArray in COMPILER: Shown;
    InterfaceType in INTEROP: InApiFile;
    InterpolatedStringHandler in COMPILER: Shown;
    InterpolatedStringHandlerArgument in COMPILER: InApiFile Carried Compared;
    IsByRefLike in COMPILER;
    IsClosedType in COMPILER;
    IsReadOnly in COMPILER;
    IsUnmanaged in COMPILER;
    MaybeNull in CODE_ANALYSIS: InApiFile Carried NullState;
    MaybeNullWhen in CODE_ANALYSIS: InApiFile Carried NullState;
    MemberNotNull in CODE_ANALYSIS: InApiFile;
    MemberNotNullWhen in CODE_ANALYSIS: InApiFile;
    NotNull in CODE_ANALYSIS: InApiFile Carried NullState;
    NotNullIfNotNull in CODE_ANALYSIS: InApiFile Carried NullState;
    NotNullWhen in CODE_ANALYSIS: InApiFile Carried NullState;
    Nullable in COMPILER;
    NullableContext in COMPILER;
    Obsolete in SYSTEM: Shown Carried Compared;
    ObsoletedOSPlatform in VERSIONING: InApiFile Carried Platform;
    OverloadResolutionPriority in COMPILER: Shown Compared;
    ParamArray in SYSTEM;
    ParamCollection in COMPILER;
    PreserveBaseOverrides in COMPILER;
    RequiredMember in COMPILER;
    RequiresAssemblyFiles in CODE_ANALYSIS: InApiFile Requirement;
    RequiresDynamicCode in CODE_ANALYSIS: InApiFile Requirement;
    RequiresLocation in COMPILER;
    RequiresPreviewFeatures in VERSIONING: InApiFile OptIn;
    RequiresUnreferencedCode in CODE_ANALYSIS: InApiFile Requirement;
    ScopedRef in COMPILER;
    SetsRequiredMembers in CODE_ANALYSIS: Shown Carried;
    StringSyntax in CODE_ANALYSIS: InApiFile;
    SupportedOSPlatform in VERSIONING: InApiFile Carried Platform Compared;
    SupportedOSPlatformGuard in VERSIONING: InApiFile;
    TupleElementNames in COMPILER: Compared;
    TypeIdentifier in INTEROP: InApiFile;
    Union in COMPILER: Shown;
    UnmanagedCallersOnly in INTEROP: InApiFile;
    UnscopedRef in CODE_ANALYSIS: Shown Carried;
    UnsupportedOSPlatform in VERSIONING: InApiFile Carried Platform Compared;
    UnsupportedOSPlatformGuard in VERSIONING: InApiFile;
}

/// Which marks a declaration carries. Their arguments are decoded on request.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Marks(EnumSet<Mark>);

/// A row of a table, with the marks on it.
#[derive(Debug, Clone, Copy)]
pub struct MarkedRow {
    pub token: Token,
    pub marks: Marks,
}

impl Marks {
    /// Those among the attributes on a type, member or parameter.
    pub fn read(module: &Module, owner: Token) -> Result<Self> {
        let mut marks = EnumSet::new();
        for used in Mark::uses(module, owner) {
            let (mark, _row) = used?;
            marks.insert(mark);
        }
        Ok(Self(marks))
    }

    pub fn has(self, mark: Mark) -> bool {
        self.0.contains(mark)
    }

    pub fn without(self, mark: Mark) -> Self {
        Self(self.0 - mark)
    }

    pub fn that_are(self, wanted: Use) -> impl Iterator<Item = Mark> {
        self.0.iter().filter(move |mark| mark.is(wanted))
    }

    pub fn has_any(self, wanted: Use) -> bool {
        self.that_are(wanted).next().is_some()
    }
}

impl FromIterator<Mark> for Marks {
    fn from_iter<I: IntoIterator<Item = Mark>>(marks: I) -> Self {
        Self(marks.into_iter().collect())
    }
}

impl BitOr for Marks {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Mark {
    pub fn all_that_are(wanted: Use) -> impl Iterator<Item = Self> {
        Marks(EnumSet::all()).that_are(wanted)
    }

    /// The marks on `owner`, each with its row of the CustomAttribute table.
    pub fn uses(module: &Module, owner: Token) -> impl Iterator<Item = Result<(Self, u32)>> {
        let mark = |row| module.mark_of(row).map(|mark| Some((mark?, row))).transpose();
        module.attributes(owner).filter_map(mark)
    }

    /// The arguments of each use of this attribute on `owner`.
    pub fn read(self, module: &Module, owner: Token) -> Result<Vec<Arguments>> {
        // Every enum that a mark takes is an `int`.
        let widths = |_: &TypeName| Some(Primitive::Int32);
        let uses = Self::uses(module, owner).flatten().filter(|&(mark, _)| mark == self);
        uses.map(|(_, row)| module.attribute_arguments(row, &widths)).collect()
    }
}

/// What a constructor's slot holds: these two, or a place in `Mark::ALL` counted from 1.
const NOT_LOOKED_AT: u8 = 0;
const NO_MARK: u8 = u8::MAX;

impl Module {
    /// Of a row of the CustomAttribute table. Thousands of those share a few constructors, so each is looked at once.
    fn mark_of(&self, row: u32) -> Result<Option<Mark>> {
        let slot = self.mark_slot(self.token(col::CustomAttribute::Type, row)?);
        let known = slot.map_or(NOT_LOOKED_AT, |slot| slot.load(Ordering::Relaxed));
        if known != NOT_LOOKED_AT {
            return Ok(Mark::ALL.get(usize::from(known - 1)).copied());
        }

        let mark = Mark::of(&*self.attribute_type(row)?);
        if let Some(slot) = slot {
            slot.store(mark.map_or(NO_MARK, |mark| mark as u8 + 1), Ordering::Relaxed);
        }
        Ok(mark)
    }
}
