use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{Arc, LazyLock};

use smol_str::SmolStr;

use super::Primitive;
use crate::base::SimpleName;

static HASHER: LazyLock<foldhash::fast::RandomState> = LazyLock::new(Default::default);

/// An assembly, as a reference to one of its types names it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct AssemblyName {
    pub name: SimpleName,
    /// Whether it, or the type, is the framework's. Those types move freely behind forwarders.
    pub is_framework: bool,
}

/// A type's name, and the assembly in which the module that mentions it looks for it.
///
/// Equality is by spelling and leaves the assembly out: only following forwarders can tell whether two homes are one.
#[derive(Debug)]
pub struct TypeName {
    pub assembly: AssemblyName,
    pub outer: Option<Arc<TypeName>>,
    pub namespace: SmolStr,
    pub name: SmolStr,
    pub primitive: Option<Primitive>,
    hash: u64,
}

impl AssemblyName {
    pub const CORE: Self = Self { name: SimpleName::of("System.Runtime"), is_framework: true };
}

impl fmt::Display for AssemblyName {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.name)
    }
}

impl Primitive {
    pub fn type_name(self) -> &'static Arc<TypeName> {
        static NAMES: LazyLock<Vec<Arc<TypeName>>> =
            LazyLock::new(|| Primitive::ALL.iter().map(|it| TypeName::core("System", it.name())).collect());
        &NAMES[self as usize]
    }
}

impl TypeName {
    pub fn new(assembly: AssemblyName, outer: Option<Arc<Self>>, namespace: &str, name: &str) -> Arc<Self> {
        let hash = Self::hash_of(outer.as_ref().map(|outer| outer.hash), namespace.as_bytes(), name.as_bytes());
        let primitive = if outer.is_none() && namespace == "System" { Primitive::named(name) } else { None };
        Arc::new(Self { assembly, outer, namespace: namespace.into(), name: name.into(), primitive, hash })
    }

    pub(super) fn hash_of(outer: Option<u64>, namespace: &[u8], name: &[u8]) -> u64 {
        let mut hasher = HASHER.build_hasher();
        hasher.write_u64(outer.unwrap_or(0));
        hasher.write(namespace);
        hasher.write(name);
        hasher.finish()
    }

    /// The same for all that are equal, within one run.
    pub fn hash_code(&self) -> u64 {
        self.hash
    }

    /// A type of the core library.
    pub fn core(namespace: &str, name: &str) -> Arc<Self> {
        Self::new(AssemblyName::CORE, None, namespace, name)
    }

    #[inline]
    pub fn is(&self, namespace: &str, name: &str) -> bool {
        self.name == name && self.namespace == namespace && self.outer.is_none()
    }

    pub fn is_in(&self, assembly: &SimpleName) -> bool {
        self.assembly.name == *assembly
    }

    /// Its name without its arity.
    pub fn stem(&self) -> &str {
        self.stem_and_arity().0
    }

    /// This type, then those around it.
    pub fn outward(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |name| name.outer.as_deref())
    }

    pub fn outermost(&self) -> &Self {
        self.outward().last().unwrap_or(self)
    }

    fn has_parts_of(&self, other: &Self) -> bool {
        self.name == other.name && self.namespace == other.namespace && self.outer == other.outer
    }

    /// ``List`1`` is `List` with one type parameter of its own.
    pub fn stem_and_arity(&self) -> (&str, usize) {
        let split = self.name.rsplit_once('`').and_then(|(stem, arity)| Some((stem, arity.parse().ok()?)));
        split.unwrap_or((&self.name, 0))
    }
}

impl PartialEq for TypeName {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.hash == other.hash && (std::ptr::eq(self, other) || self.has_parts_of(other))
    }
}

impl Eq for TypeName {}

impl Hash for TypeName {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.hash);
    }
}

/// As in a documentation ID: ``Acme.Catalog`1.Page``.
impl fmt::Display for TypeName {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let Some(outer) = &self.outer {
            write!(f, "{outer}.")?;
        }
        if !self.namespace.is_empty() {
            write!(f, "{}.", self.namespace)?;
        }
        f.write_str(&self.name)
    }
}
