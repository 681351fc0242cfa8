//! The extension methods that compete for a call: the library's own, and those that every project imports.

use std::borrow::Cow;

use foldhash::{HashMap, HashSet};
use smol_str::SmolStr;

use crate::api::{Item, Mark, Member, Type, World};
use crate::metadata::{Sig, TypeName};
use crate::platform::Platform;

pub struct Extensions<'w> {
    world: &'w World,
    /// The extension classes of the world's subjects, by the names of their members. Few need to be decoded.
    own: HashMap<Cow<'w, str>, Vec<Type<'w>>>,
    own_classes: HashSet<&'w TypeName>,
    properties: HashMap<SmolStr, Vec<ExtensionProperty<'w>>>,
}

/// A property of an extension block.
pub struct ExtensionProperty<'w> {
    /// As the block declares it.
    pub item: Item<'w>,
    pub extended: &'w Sig,
    /// The static methods that callers link to.
    pub implementations: Vec<Member<'w>>,
}

impl<'w> ExtensionProperty<'w> {
    /// The static class around its block.
    pub fn class(&self) -> Type<'w> {
        self.item.owner().enclosing().unwrap_or(self.item.owner())
    }

    pub fn is_static(&self) -> bool {
        self.item.members().iter().any(|accessor| accessor.is_static())
    }

    pub fn value(&self) -> &Sig {
        if let Item::Property(property) = &self.item { &property.sig.returns } else { &Sig::OBJECT }
    }

    fn all_in(class: Type<'w>) -> Vec<Self> {
        let mut properties = Vec::new();
        for block in class.extension_blocks() {
            let Some(extended) = block.extended() else { continue };
            for item in block.items.iter().filter(|item| matches!(item, Item::Property(_))) {
                let implementations = item.members().iter().filter_map(|stub| block.implementation(*stub)).collect();
                properties.push(Self { item: item.clone(), extended, implementations });
            }
        }
        properties
    }
}

impl<'w> Extensions<'w> {
    pub fn of(world: &'w World) -> Self {
        let (mut own, mut own_classes) = (HashMap::<_, Vec<Type>>::default(), HashSet::default());
        let mut properties = HashMap::<_, Vec<_>>::default();
        for ty in world.exposed_types().filter(|ty| ty.is_static() && ty.has(Mark::Extension)) {
            own_classes.insert(&**ty.type_name());
            for property in ExtensionProperty::all_in(ty) {
                properties.entry(SmolStr::new(property.item.name())).or_default().push(property);
            }
            for name in ty.member_names() {
                let classes = own.entry(name).or_default();
                if classes.last() != Some(&ty) {
                    classes.push(ty);
                }
            }
        }
        Self { world, own, own_classes, properties }
    }

    /// The extension properties of this name.
    pub fn properties(&self, name: &str) -> impl Iterator<Item = &ExtensionProperty<'w>> {
        self.properties.get(name).into_iter().flatten()
    }

    /// The extension methods of this name that the subjects declare.
    pub fn own(&self, name: &str) -> impl Iterator<Item = Member<'w>> + Clone {
        self.own.get(name).into_iter().flatten().flat_map(|class| class.named(name)).filter(|it| it.is_extension())
    }

    /// Those that compete with `method` in a caller's file. That imports the namespace of a receiver, whatever else it does.
    /// A member competes with any extension, wherever that is declared.
    pub fn rivals_of(&self, method: Member<'w>) -> impl Iterator<Item = Member<'w>> {
        let is_always_seen = !method.is_extension() || is_beside_its_receiver(method);
        let own = self.own(&method.def.name);
        let own = own.filter(move |rival| is_always_seen || rival.owner.name.namespace == method.owner.name.namespace);
        let mut of_framework = self.of_framework(&method.name, self.world.platform);
        // A class that the framework itself gains had no twin in its older version.
        if method.owner.assembly.identity().assembly_name().is_framework {
            of_framework.retain(|rival| rival.owner.name != method.owner.name);
        }
        own.chain(of_framework)
    }

    /// Those that `ImplicitUsings` brings into every project on this platform.
    pub fn of_framework(&self, name: &str, platform: Platform) -> Vec<Member<'w>> {
        let mut methods = self.world.framework_extensions(name, platform);
        // Where the framework itself is compared, its classes are the subjects' own.
        methods.retain(|method| !self.own_classes.contains(&*method.owner.name));
        methods
    }

    /// Those that one `using` directive brings in together with `ty`.
    pub fn beside(&self, ty: Type<'w>, name: &str) -> impl Iterator<Item = Member<'w>> + Clone {
        self.own(name).filter(move |method| method.owner.name.namespace == ty.name.outermost().namespace)
    }
}

fn is_beside_its_receiver(extension: Member) -> bool {
    let receiver = extension.def.sig.params.first().and_then(|receiver| receiver.referent().type_name());
    receiver.is_some_and(|name| name.outermost().namespace == extension.owner.name.namespace)
}
