//! Base types and interfaces with their type arguments filled in, and member lookup as the runtime does it.

use std::borrow::Cow;

use foldhash::{HashSet, HashSetExt};
use smol_str::SmolStr;

use super::{Assembly, Member, Resolved, Type, World, is_framework};
use crate::base::limits;
use crate::metadata::{Convention, MethodSig, Sig, TypeName};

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

impl World {
    pub fn instance(&self, sig: &Sig) -> Instance<'_> {
        let sig = sig.unmodified();
        let ty = match sig {
            Sig::Primitive(primitive) => self.find_primitive(*primitive),
            _ => sig.named().and_then(|(name, _)| self.find(name)),
        };
        Instance { sig: sig.clone(), ty }
    }

    /// Reports base types that form a cycle within an assembly. No runtime loads such a type.
    pub fn verify_bases(&self, assembly: &Assembly) {
        let base = |ty: &Type| {
            self.defined_in(
                assembly,
                ty.header().base.as_ref()?.named().filter(|(name, _)| name.assembly == *assembly.name())?.0,
            )
        };
        let mut walk_of = foldhash::HashMap::default();
        for (walk, start) in self.types_of(assembly).filter(|ty| ty.is_exposed()).enumerate() {
            let mut ancestors = std::iter::successors(Some(start), base);
            let met_before = ancestors.find_map(|ty| walk_of.insert(ty.id(), walk).map(|earlier| (ty, earlier)));
            if let Some((ty, _)) = met_before.filter(|(_, earlier)| *earlier == walk) {
                assembly.report(format!("the base types of {} form a cycle", ty.name));
            }
        }
    }
}

impl<'w> Type<'w> {
    pub fn as_instance(self) -> Instance<'w> {
        Instance { sig: self.as_sig(), ty: Some(self) }
    }
}

impl<'w> Member<'w> {
    pub fn as_declared(self) -> Bound<'w> {
        Bound { member: self, sig: Cow::Borrowed(&self.def.sig) }
    }

    /// The inherited method whose slot it takes over, where that is at hand.
    pub fn overridden(self) -> Option<Bound<'w>> {
        let bases = self.owner.as_instance().lineage_with(&self.def.name).skip(1).take_while(|_| self.reuses_slot());
        bases.filter_map(|base| base.declared(&self.name, &self.sig)).find(|bound| bound.member.is_virtual())
    }
}

impl<'w> Instance<'w> {
    pub fn args(&self) -> &[Sig] {
        self.sig.named().map_or(&[], |(_, args)| args)
    }

    /// Whether the arguments are the type's own parameters, so that substituting them changes nothing.
    fn is_open(&self) -> bool {
        (0..).zip(self.args()).all(|(index, arg)| *arg == Sig::TypeParameter(index))
    }

    pub fn bind(&self, member: Member<'w>) -> Bound<'w> {
        if self.is_open() {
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
            ty.assembly.report(format!("the type arguments that {} inherits exceed the limit", ty.name));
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
                ty.assembly.report(format!("the base types of {} form a cycle", ty.name));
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
            let fresh: Vec<_> = current.listed_interfaces().filter(|it| seen.insert(it.sig.clone())).collect();
            size += fresh.iter().map(|it| it.sig.size()).sum::<usize>();
            if let Some(ty) =
                current.ty.filter(|_| seen.len() > limits::SUPERTYPES || size > 10 * limits::SIGNATURE_TYPES)
            {
                ty.assembly.report(format!("the interfaces of {} exceed the limit", ty.name));
                break;
            }
            all.extend(fresh);
            position += 1;
        }
        all
    }

    /// The assembly that would tell more of this type than is known.
    pub fn gap(&self, world: &World) -> Option<SmolStr> {
        let (name, _) = self.sig.named().filter(|_| self.ty.is_none_or(Type::is_sketch))?;
        match world.resolve(name) {
            Resolved::Absent(assembly) => Some(assembly),
            _ => None,
        }
    }

    /// The same, if what is not known of it could include `supertype`. No framework type inherits a library's.
    pub fn may_hide(&self, world: &World, supertype: &TypeName) -> Option<SmolStr> {
        self.gap(world).filter(|gap| {
            is_framework(&supertype.assembly) || !(is_framework(gap) || world.subject(&supertype.assembly).is_some())
        })
    }

    /// The member of any access that this very type declares with that signature.
    pub fn declared(&self, name: &str, sig: &MethodSig) -> Option<Bound<'w>> {
        let ty = self.ty?;
        let fits = |bound: &Bound| *bound.sig == *sig && ty.world.same_signature(sig, &bound.sig) != Ok(false);
        if self.is_open() {
            return ty.spelled(name, sig).map(Member::as_declared).find(fits);
        }
        ty.all_named(name).filter(|it| it.params.len() == sig.params.len()).map(|it| self.bind(it)).find(fits)
    }

    /// What a reference binds to. The runtime looks in base classes for methods, but not for constructors or fields.
    pub fn lookup(self, name: &str, sig: &MethodSig) -> Option<Bound<'w>> {
        if name == ".ctor" || sig.convention == Convention::Field {
            return self.declared(name, sig);
        }
        self.lineage_with(name).find_map(|level| level.declared(name, sig))
    }
}
