//! What is known while one module of one caller is linked. `types`, `members` and `definitions` do the linking.

use std::rc::Rc;
use std::sync::Arc;

use foldhash::HashMap;

use super::faults::{DryRun, Fault, Faults};
use super::libraries::LoadedCaller;
use super::place::Place;
use super::reference::{Reference, References};
use crate::api::{Access, Assembly, Item, Member, Reach, Type, World};
use crate::base::SimpleName;
use crate::finding::cause::LinkFault;
use crate::input::application::Application;
use crate::metadata::flags::generic::ALLOWS_REF_STRUCT;
use crate::metadata::{Module, Sig, Table, Token, TypeName, col};

pub struct Linker<'w> {
    pub caller: &'w Assembly,
    pub module: &'w Module,
    pub world: &'w World,
    pub built_with: Option<&'w World>,
    pub application: &'w Application,
    pub faults: Faults<'w>,
    pub references: References<'w>,
    /// By the address of the name. The name is kept, so that its address is not used again.
    pub type_bindings: HashMap<usize, (Arc<TypeName>, TypeBinding<'w>)>,
    pub member_bindings: HashMap<Token, Option<Rc<MemberBinding<'w>>>>,
    /// The types that instructions name, where another assembly has a part in them.
    pub operands: HashMap<Token, Option<Rc<Sig>>>,
    pub refusals: HashMap<SimpleName, Option<Fault>>,
    /// The tokens of the methods that exist, and always throw.
    pub throwing: HashMap<Token, Fault>,
    /// By id, whether a type has a library's type among its supertypes.
    pub library_subtypes: HashMap<usize, bool>,
    /// Whether one of its own type parameters `allows ref struct`, and so does not fit every other.
    pub allows_ref_structs: bool,
    privileges: HashMap<SimpleName, Privileges>,
}

/// What a type's name leads to.
#[derive(Clone, Copy, Default)]
pub struct TypeBinding<'w> {
    /// Absent where it is missing, or in an assembly that was not supplied.
    pub ty: Option<Type<'w>>,
    /// With a fault here, its members are not looked at.
    pub fault: Option<Fault>,
    pub refusal: Option<Fault>,
    pub became_ref_struct: bool,
}

/// What a reference to a method or field leads to.
pub struct MemberBinding<'w> {
    pub reference: Rc<Reference>,
    pub member: Option<Member<'w>>,
    /// Whether its type was found, so that the runtime goes on to compare signatures.
    pub has_owner: bool,
    pub faults: Vec<Fault>,
    /// Whether another assembly has a part in it.
    pub is_foreign: bool,
}

/// What the caller may do in one library.
#[derive(Clone, Copy)]
struct Privileges {
    /// By the library's `InternalsVisibleTo`.
    sees_internals: bool,
    /// By the caller's `IgnoresAccessChecksTo`, or as unsafe code on Mono.
    skips_checks: bool,
}

impl<'w> Linker<'w> {
    pub fn new(caller: LoadedCaller<'w>, module: &'w Module, application: &'w Application) -> Self {
        Self {
            caller: caller.assembly,
            module,
            world: caller.world,
            built_with: caller.built_with,
            application,
            faults: Faults::new(caller.assembly),
            references: References::new(caller.assembly, module),
            type_bindings: HashMap::default(),
            member_bindings: HashMap::default(),
            operands: HashMap::default(),
            refusals: HashMap::default(),
            throwing: HashMap::default(),
            library_subtypes: HashMap::default(),
            allows_ref_structs: module.rows(Table::GenericParam).any(|row| {
                module.number(col::GenericParam::Flags, row).is_ok_and(|flags| flags & ALLOWS_REF_STRUCT != 0)
            }),
            privileges: HashMap::default(),
        }
    }

    /// Whether a check that is made from no particular place would find anything.
    pub fn may_fail(&mut self, check: impl FnOnce(&mut Self)) -> bool {
        self.faults.dry_run = Some(DryRun::Clean);
        check(self);
        self.faults.dry_run.take() == Some(DryRun::Hit)
    }

    pub fn is_foreign(&self, name: &TypeName) -> bool {
        !name.is_in(self.caller.name())
    }

    pub fn mentions_foreign(&self, sig: &Sig) -> bool {
        sig.mentions(|name| self.is_foreign(name))
    }

    /// Whether code at `place` may use something of `owner`, in another assembly, that has this access.
    pub fn may_use(&mut self, access: Access, owner: Type<'w>, place: Place<'w>) -> bool {
        if access == Access::Public || self.skips_access_checks(owner.assembly) {
            return true;
        }
        match self.reach(access, owner.assembly) {
            Reach::Everyone => true,
            Reach::Subclasses => place.ty.into_iter().flat_map(Type::outward).any(|ty| may_derive_from(ty, owner)),
            Reach::Nobody => false,
        }
    }

    /// How far this access of a library's declaration reaches in the caller.
    pub fn reach(&mut self, access: Access, library: &Assembly) -> Reach {
        access.reach(self.privileges(library).sees_internals)
    }

    pub fn skips_access_checks(&mut self, library: &Assembly) -> bool {
        self.privileges(library).skips_checks
    }

    fn is_unsafe(&self) -> bool {
        self.caller.attribute_types().iter().any(|name| name.is("System.Security", "UnverifiableCodeAttribute"))
    }

    pub fn inaccessible(&self, item: Item<'w>) -> LinkFault<'w> {
        if self.application.may_be_mono() && self.is_unsafe() {
            LinkFault::InaccessibleUnlessOnMono(item)
        } else {
            LinkFault::Inaccessible(item)
        }
    }

    fn privileges(&mut self, library: &Assembly) -> Privileges {
        let (caller, is_unchecked) = (self.caller, self.application.is_mono() && self.is_unsafe());
        *self.privileges.entry(library.name().clone()).or_insert_with(|| Privileges {
            sees_internals: library.internals_visible_to().contains(caller.name()),
            skips_checks: is_unchecked || caller.ignores_access_checks_to().contains(library.name()),
        })
    }
}

/// An unknown base class may lead to the owner.
fn may_derive_from(ty: Type, owner: Type) -> bool {
    if ty.known_lineage().any(|base| base == owner) {
        return true;
    }
    ty.as_instance().supertypes().iter().any(|it| it.ty == Some(owner) || it.may_hide(ty.world, &owner.name).is_some())
}
