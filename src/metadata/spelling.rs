//! Compares signatures by how they are spelled, whichever assemblies their names lead to.

use std::hash::{Hash, Hasher};
use std::mem::discriminant;

use super::{MethodSig, Sig};

/// A type, a list of types or a member's signature.
pub trait Spelling {
    fn is_spelled_like(&self, other: &Self) -> bool;
    fn hash_spelling(&self, state: &mut impl Hasher);
    /// The outermost types in it.
    fn outer_types(&self) -> impl Iterator<Item = &Sig>;
}

/// Makes a signature a key of a map or a set.
#[derive(Debug, Clone)]
pub struct BySpelling<T>(pub T);

impl Spelling for Sig {
    fn is_spelled_like(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Primitive(a), Self::Primitive(b)) => a == b,
            (Self::Named(a), Self::Named(b)) => a.name == b.name && a.args.is_spelled_like(&b.args),
            (Self::Vector(a), Self::Vector(b))
            | (Self::Pointer(a), Self::Pointer(b))
            | (Self::ByRef(a), Self::ByRef(b)) => a.is_spelled_like(b),
            (Self::Array(a, a_shape), Self::Array(b, b_shape)) => a_shape == b_shape && a.is_spelled_like(b),
            (Self::FunctionPointer(a), Self::FunctionPointer(b)) => a.is_spelled_like(b),
            (Self::TypeParameter(a), Self::TypeParameter(b)) | (Self::MethodParameter(a), Self::MethodParameter(b)) => {
                a == b
            }
            (Self::Modified { required: a, .. }, Self::Modified { required: b, .. }) => {
                a == b && self.parts().zip(other.parts()).all(|(a, b)| a.is_spelled_like(b))
            }
            _ => false,
        }
    }

    fn hash_spelling(&self, state: &mut impl Hasher) {
        match self {
            Self::Primitive(primitive) => state.write_u8(*primitive as u8),
            Self::Named(named) => {
                named.name.hash(state);
                for argument in named.args.iter() {
                    argument.hash_spelling(state);
                }
            }
            Self::TypeParameter(index) | Self::MethodParameter(index) => (discriminant(self), index).hash(state),
            _ => {
                discriminant(self).hash(state);
                for part in self.parts() {
                    part.hash_spelling(state);
                }
            }
        }
    }

    fn outer_types(&self) -> impl Iterator<Item = &Sig> {
        std::iter::once(self)
    }
}

impl Spelling for [Sig] {
    fn is_spelled_like(&self, other: &Self) -> bool {
        self.len() == other.len() && self.iter().zip(other).all(|(a, b)| a.is_spelled_like(b))
    }

    fn hash_spelling(&self, state: &mut impl Hasher) {
        self.len().hash(state);
        for sig in self {
            sig.hash_spelling(state);
        }
    }

    fn outer_types(&self) -> impl Iterator<Item = &Sig> {
        self.iter()
    }
}

impl Spelling for Vec<Sig> {
    fn is_spelled_like(&self, other: &Self) -> bool {
        self.as_slice().is_spelled_like(other)
    }

    fn hash_spelling(&self, state: &mut impl Hasher) {
        self.as_slice().hash_spelling(state);
    }

    fn outer_types(&self) -> impl Iterator<Item = &Sig> {
        self.iter()
    }
}

impl Spelling for MethodSig {
    fn is_spelled_like(&self, other: &Self) -> bool {
        self.convention == other.convention
            && self.has_this == other.has_this
            && self.arity == other.arity
            && self.extra_arguments == other.extra_arguments
            && self.returns.is_spelled_like(&other.returns)
            && self.params.is_spelled_like(&other.params)
    }

    fn hash_spelling(&self, state: &mut impl Hasher) {
        self.arity.hash(state);
        self.returns.hash_spelling(state);
        self.params.hash_spelling(state);
    }

    fn outer_types(&self) -> impl Iterator<Item = &Sig> {
        self.types()
    }
}

impl<T: Spelling> Spelling for &T {
    fn is_spelled_like(&self, other: &Self) -> bool {
        T::is_spelled_like(self, other)
    }

    fn hash_spelling(&self, state: &mut impl Hasher) {
        T::hash_spelling(self, state);
    }

    fn outer_types(&self) -> impl Iterator<Item = &Sig> {
        T::outer_types(self)
    }
}

impl<T: Spelling> PartialEq for BySpelling<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0.is_spelled_like(&other.0)
    }
}

impl<T: Spelling> Eq for BySpelling<T> {}

impl<T: Spelling> Hash for BySpelling<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash_spelling(state);
    }
}
