//! Base types and interfaces with their type arguments filled in.

use std::borrow::Cow;
use std::sync::{Arc, PoisonError, RwLock};

use foldhash::{HashMap, HashSet, HashSetExt};

use super::{Assembly, Member, Resolved, Type, World};
use crate::base::limits;
use crate::metadata::{AssemblyName, BySpelling, MethodSig, Sig, TypeName};

/// A type with its arguments, and its definition if that is at hand.
#[derive(Clone)]
pub struct Instance<'w> {
    pub sig: Sig,
    pub ty: Option<Type<'w>>,
}

/// A member as seen through an instance of its type, or of one that inherits it.
#[derive(Clone)]
pub struct Bound<'w> {
    pub member: Member<'w>,
    pub sig: Cow<'w, MethodSig>,
}

/// By the id of a type, all its supertypes. `None` where some are not at hand, or there are very many.
pub type KnownSupertypes = RwLock<HashMap<usize, Option<Arc<[Sig]>>>>;

const MOST_KEPT: usize = 64;

impl World {
    /// The type with its definition, where that is at hand.
    pub fn instance(&self, sig: &Sig) -> Instance<'_> {
        let sig = sig.unmodified();
        Instance { sig: sig.clone(), ty: sig.type_name().and_then(|name| self.find(name)) }
    }

    /// Reports base types that form a cycle within an assembly, which no runtime loads, or a chain that is too long.
    pub fn verify_bases(&self, assembly: &Assembly) {
        // `None` while the type is on the chain that is being followed.
        let mut depths = foldhash::HashMap::default();
        for start in self.exposed_in(assembly) {
            let (mut chain, mut depth) = (Vec::new(), 0);
            for ty in std::iter::successors(Some(start), |ty| ty.base_in_same_assembly()) {
                match depths.get(&ty.id()) {
                    Some(Some(known)) => depth = *known,
                    Some(None) => assembly.report(cycle(ty)),
                    None => {
                        depths.insert(ty.id(), None);
                        chain.push(ty);
                        continue;
                    }
                }
                break;
            }
            for ty in chain.into_iter().rev() {
                depth += 1;
                depths.insert(ty.id(), Some(depth));
            }
            if depth > limits::SUPERTYPES {
                return assembly.report(too_deep());
            }
        }
    }
}

fn cycle(ty: Type) -> String {
    format!("the base types of {} form a cycle", ty.name)
}

fn too_deep() -> String {
    format!("a chain of base classes exceeds the limit of {}", limits::SUPERTYPES)
}

impl<'w> Type<'w> {
    /// Whether it derives from this definition or implements it, with any type arguments.
    pub fn inherits(self, supertype: Self) -> bool {
        self.as_instance().supertypes().iter().any(|it| it.ty == Some(supertype))
    }

    /// Overloads ask for those of `int`, with its 30 interfaces, all the time.
    fn known_supertypes(self) -> Option<Arc<[Sig]>> {
        let known = &self.world.supertypes;
        if let Some(kept) = known.read().unwrap_or_else(PoisonError::into_inner).get(&self.id()) {
            return kept.clone();
        }
        let all = self.as_instance().supertypes();
        let is_kept = all.len() <= MOST_KEPT && all.iter().all(|it| it.ty.is_some());
        let kept = if is_kept { Some(all.into_iter().map(|it| it.sig).collect()) } else { None };
        known.write().unwrap_or_else(PoisonError::into_inner).entry(self.id()).or_insert(kept).clone()
    }

    /// `List<T>` for the definition of `List`: the type over its own parameters.
    pub fn as_instance(self) -> Instance<'w> {
        Instance { sig: self.as_sig(), ty: Some(self) }
    }

    /// This type and those of its base classes whose definitions are at hand.
    pub fn known_lineage(self) -> impl Iterator<Item = Self> {
        self.as_instance().lineage().filter_map(|level| level.ty)
    }

    /// The assembly that would tell more of its base classes than is known.
    pub fn missing_base_assembly(self) -> Option<AssemblyName> {
        let mut lineage = self.as_instance().lineage_while(|above| above.lacks_definition);
        lineage.find_map(|level| level.missing_assembly(self.world))
    }

    fn base_in_same_assembly(self) -> Option<Self> {
        let name = self.header().base.as_ref()?.type_name()?;
        if name.is_in(self.assembly.name()) { self.world.defined_in(self.assembly, name) } else { None }
    }
}

impl<'w> Member<'w> {
    /// Its base class may be of a later framework, or a later package, than the one at hand.
    pub fn overrides_unseen_framework_method(self) -> bool {
        let may_have_more = |base: Type| {
            base.assembly.is_default_reference()
                && !base.name.is("System", "Object")
                && !base.name.is("System", "ValueType")
        };
        self.is_override()
            && self.overridden().is_none()
            && (self.owner.known_lineage().any(may_have_more)
                || self.owner.missing_base_assembly().is_some_and(|assembly| assembly.is_framework))
    }

    pub fn as_declared(self) -> Bound<'w> {
        Bound { member: self, sig: Cow::Borrowed(&self.def.sig) }
    }
}

impl<'w> Instance<'w> {
    pub fn args(&self) -> &[Sig] {
        self.sig.type_args()
    }

    /// Whether the arguments are the type's own parameters, so that substituting them changes nothing.
    pub(super) fn is_unbound(&self) -> bool {
        (0..).zip(self.args()).all(|(index, arg)| matches!(arg, Sig::TypeParameter(own) if *own == index))
    }

    /// With this instance's type arguments in the member's signature.
    pub fn bind(&self, member: Member<'w>) -> Bound<'w> {
        if self.is_unbound() {
            member.as_declared()
        } else {
            Bound { member, sig: Cow::Owned(member.sig.substitute(self.args(), &[])) }
        }
    }

    /// A supertype that the definition names, with this instance's arguments.
    fn inherit(&self, ty: Type<'w>, supertype: &Sig) -> Option<Self> {
        // Each generation may double its arguments, so the result is measured before it is built.
        let largest = self.args().iter().map(Sig::size).max().unwrap_or(1);
        let deepest = self.args().iter().map(Sig::depth).max().unwrap_or(0);
        if largest.saturating_mul(supertype.size()) > limits::SIGNATURE_TYPES || deepest > limits::NESTING {
            ty.assembly.report(format!(
                "the type arguments that {} inherits exceed the limit of {} types, {} deep",
                ty.name,
                limits::SIGNATURE_TYPES,
                limits::NESTING
            ));
            return None;
        }
        Some(ty.world.instance(&supertype.substitute(self.args(), &[])))
    }

    pub fn base(&self) -> Option<Self> {
        self.inherit(self.ty?, self.ty?.header().base.as_ref()?)
    }

    pub fn listed_interfaces(&self) -> impl Iterator<Item = Self> {
        self.ty.into_iter().flat_map(move |ty| ty.header().interfaces.iter().filter_map(move |it| self.inherit(ty, it)))
    }

    /// This type, then its base classes. Only the last can lack a definition.
    pub fn lineage(self) -> impl Iterator<Item = Self> + use<'w> {
        // Brent's method: a cycle comes back to the type remembered at the last power of two.
        let (mut steps, mut remembered) = (0usize, None);
        let mut current: Option<Self> = None;
        let mut first = Some(self);
        std::iter::from_fn(move || {
            current = first.take().or_else(|| current.as_ref()?.base());
            let next = current.clone()?;
            steps += 1;
            if let Some(ty) = next.ty.filter(|&ty| Some(ty) == remembered || steps > limits::SUPERTYPES) {
                ty.assembly.report(if Some(ty) == remembered { cycle(ty) } else { too_deep() });
                current = None;
                return None;
            }
            if steps.is_power_of_two() {
                remembered = next.ty;
            }
            Some(next)
        })
    }

    /// This type, its base classes, and then every interface that they bring.
    pub fn supertypes(self) -> Vec<Self> {
        let mut all: Vec<_> = self.lineage().collect();
        let mut seen = HashSet::new();
        let (mut position, mut size) = (0, 0);
        while let Some(current) = all.get(position) {
            let interfaces = current.listed_interfaces();
            let fresh: Vec<_> =
                interfaces.filter(|it| seen.insert((BySpelling(it.sig.clone()), it.ty.map(Type::id)))).collect();
            size += fresh.iter().map(|it| it.sig.size()).sum::<usize>();
            if let Some(ty) = current.ty
                && (seen.len() > limits::SUPERTYPES || size > 10 * limits::SIGNATURE_TYPES)
            {
                ty.assembly.report(format!("the interfaces of {} exceed the limit of {}", ty.name, limits::SUPERTYPES));
                break;
            }
            all.extend(fresh);
            position += 1;
        }
        all
    }

    /// Its supertypes of this name, itself among them, and those that are not at hand and so may lead to one.
    pub fn supertypes_toward(self, name: &TypeName) -> Vec<Self> {
        let is_named = |sig: &Sig| sig.type_name().is_some_and(|own| **own == *name);
        match self.ty.and_then(|ty| Some((ty, ty.known_supertypes()?))) {
            Some((ty, all)) => all.iter().filter(|it| is_named(it)).filter_map(|it| self.inherit(ty, it)).collect(),
            None => self.supertypes().into_iter().filter(|it| it.ty.is_none() || is_named(&it.sig)).collect(),
        }
    }

    /// The base class and the interfaces that the definition lists.
    pub fn direct_supertypes(&self) -> Vec<Self> {
        self.base().into_iter().chain(self.listed_interfaces()).collect()
    }

    pub fn is_interface(&self) -> bool {
        self.ty.is_some_and(Type::is_interface)
    }

    /// Whether it is this very type, derives from it or implements it. Variance does not count.
    pub fn has_supertype(&self, world: &World, supertype: &Sig) -> bool {
        self.clone().supertypes().iter().any(|it| world.same_type(&it.sig, supertype))
    }

    /// The assembly that would tell more of this type than is known.
    pub fn missing_assembly(&self, world: &World) -> Option<AssemblyName> {
        if self.ty.is_some() {
            return None;
        }
        match world.resolve(self.sig.type_name()?) {
            Resolved::Absent(assembly) => Some(assembly),
            Resolved::Found(_) | Resolved::Missing(_) => None,
        }
    }

    /// The same, if what is not known of it could include `supertype`.
    pub fn may_hide(&self, world: &World, supertype: &TypeName) -> Option<AssemblyName> {
        let missing = self.missing_assembly(world)?;
        // No framework type inherits a library's, and no dependency inherits the types that depend on it.
        let is_ruled_out = !supertype.assembly.is_framework
            && (missing.is_framework || world.depends_on(&supertype.assembly.name, &missing.name));
        if is_ruled_out { None } else { Some(missing) }
    }
}
