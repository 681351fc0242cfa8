//! The attributes that compilers act on. They know them by name, wherever they are defined, and so do we.

use std::ops::BitOr;

use enumset::{EnumSet, EnumSetType, enum_set};

use crate::metadata::attribute::Arguments;
use crate::metadata::{Module, Primitive, Result, Token, TypeName};

macro_rules! marks {
    ($($namespace:literal: $($mark:ident)*;)*) => {
        #[derive(Debug, EnumSetType)]
        pub enum Mark { $($($mark,)*)* }

        impl Mark {
            pub(super) fn of(name: &TypeName) -> Option<Self> {
                match name.name.strip_suffix("Attribute")? {
                    $($(stringify!($mark) if name.namespace == $namespace => Some(Self::$mark),)*)*
                    _ => None,
                }
            }

            pub fn namespace(self) -> &'static str {
                match self { $($(Self::$mark => $namespace,)*)* }
            }

            pub fn name(self) -> &'static str {
                match self { $($(Self::$mark => stringify!($mark),)*)* }
            }
        }
    };
}

marks! {
    "Microsoft.CodeAnalysis": Embedded;
    "Microsoft.FSharp.Core": CompilationMapping;
    "System": AttributeUsage Flags Obsolete ParamArray;
    "System.ComponentModel": EditorBrowsable;
    "System.Diagnostics": Conditional;
    "System.Diagnostics.CodeAnalysis": AllowNull DisallowNull Experimental MaybeNull MaybeNullWhen NotNull
        NotNullIfNotNull NotNullWhen SetsRequiredMembers UnscopedRef;
    "System.Reflection": DefaultMember;
    "System.Runtime.InteropServices": CoClass ExtendedLayout Guid InterfaceType TypeIdentifier UnmanagedCallersOnly;
    "System.Runtime.InteropServices.Marshalling": GeneratedComInterface;
    "System.Runtime.Versioning": ObsoletedOSPlatform RequiresPreviewFeatures SupportedOSPlatform UnsupportedOSPlatform;
    "System.Runtime.CompilerServices": AsyncMethodBuilder CallerArgumentExpression CallerFilePath CallerLineNumber
        CallerMemberName CollectionBuilder CompilerFeatureRequired CompilerGenerated DateTimeConstant DecimalConstant
        Dynamic Extension ExtensionMarker FixedBuffer IDispatchConstant IUnknownConstant
        InlineArray InterpolatedStringHandler InterpolatedStringHandlerArgument IsByRefLike IsClosedType IsReadOnly
        IsUnmanaged Nullable NullableContext OverloadResolutionPriority ParamCollection PreserveBaseOverrides
        RequiredMember RequiresLocation ScopedRef TupleElementNames Union;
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

    /// Whether two declarations that both carry these marks can still differ to a caller.
    pub fn have_arguments_that_matter(self) -> bool {
        use Mark::*;
        let with_arguments = enum_set!(
            CallerArgumentExpression
                | CompilerFeatureRequired
                | Conditional
                | Dynamic
                | FixedBuffer
                | InterpolatedStringHandlerArgument
                | Obsolete
                | OverloadResolutionPriority
                | TupleElementNames
        );
        !self.0.is_disjoint(with_arguments)
    }
}

impl BitOr for Marks {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Mark {
    /// Source that uses what has one of these does not compile until its project opts in.
    pub const OPT_INS: [Self; 2] = [Self::Experimental, Self::RequiresPreviewFeatures];

    /// The marks on `owner`, each with its row of the CustomAttribute table.
    pub(super) fn uses(module: &Module, owner: Token) -> impl Iterator<Item = Result<(Self, u32)>> {
        let mark = |row| module.attribute_type(row).map(|name| Some((Self::of(&name)?, row))).transpose();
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
