//! What source names, as against what metadata does: a property for its accessors, and no name for an indexer.

use smol_str::SmolStr;

use crate::api::{Instance, Item, Member, Type, is_conversion_name};
use crate::metadata::MethodSig;

const ACCESSOR_PREFIXES: [&str; 4] = ["get_", "set_", "add_", "remove_"];

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Name {
    Method(SmolStr),
    Constructor,
    /// A field, a property or an event.
    Variable(SmolStr),
    Indexer,
    Operator(SmolStr),
    Conversion,
}

impl Name {
    pub fn of(member: Member) -> Self {
        match member.item() {
            Item::Property(property) if property.sig.params.is_empty() => Self::Variable(property.name),
            Item::Property(property) if property.is_indexer() => Self::Indexer,
            _ if member.is_field() => Self::Variable(member.name.clone()),
            _ if member.is_constructor() => Self::Constructor,
            _ if member.is_conversion() => Self::Conversion,
            _ if member.is_operator() => Self::Operator(member.name.clone()),
            // C# also calls the accessors of any other property with parameters by their names.
            _ => Self::Method(member.name.clone()),
        }
    }

    /// For a compiled reference, which has only its name and signature to tell.
    pub fn of_reference(owner: Type, name: &str, sig: &MethodSig) -> Self {
        let property = ACCESSOR_PREFIXES.iter().find_map(|prefix| name.strip_prefix(prefix));
        let has_indices = sig.params.len() > usize::from(!name.starts_with("get_"));
        match property {
            Some(property) if !has_indices => Self::Variable(property.into()),
            Some(_) if owner.known_lineage().any(|ty| ty.indexer_name().is_some()) => Self::Indexer,
            _ if sig.is_field() => Self::Variable(name.into()),
            _ if name == ".ctor" => Self::Constructor,
            _ if is_conversion_name(name) => Self::Conversion,
            _ if name.starts_with("op_") => Self::Operator(name.into()),
            _ => Self::Method(name.into()),
        }
    }

    /// The receiver and the supertypes that it may have the name from, nearest first.
    pub(super) fn levels<'w>(&self, receiver: Instance<'w>) -> Vec<Instance<'w>> {
        match self {
            Self::Constructor => vec![receiver],
            _ if receiver.is_interface() => receiver.supertypes(),
            Self::Indexer => receiver.lineage().collect(),
            _ => receiver.lineage_while(|above| self.in_metadata().iter().any(|name| above.declares(name))).collect(),
        }
    }

    /// Those that `ty` itself declares. A property is its most accessible accessor.
    pub fn members_in<'w>(&self, ty: Type<'w>) -> Vec<Member<'w>> {
        let names = match self {
            Self::Indexer => ty.indexer_name().map(|name| with_accessors(&name)).unwrap_or_default(),
            _ => self.in_metadata(),
        };
        let same_name = names.iter().flat_map(|name| ty.named(name));
        same_name.filter(|member| self.is_that_of(*member)).collect()
    }

    fn is_that_of(&self, member: Member) -> bool {
        match (self, member.item()) {
            (Self::Method(_), Item::Property(property)) => !property.sig.params.is_empty() && !property.is_indexer(),
            (_, Item::Property(property)) => property.lead == member && Self::of(member) == *self,
            (Self::Variable(name), _) => member.is_field() && member.name == *name,
            (Self::Indexer, _) => false,
            _ => !member.is_field(),
        }
    }

    fn in_metadata(&self) -> Vec<SmolStr> {
        match self {
            Self::Method(name) | Self::Operator(name) => vec![name.clone()],
            Self::Constructor => vec![".ctor".into()],
            Self::Variable(name) => with_accessors(name),
            Self::Indexer => with_accessors("Item"),
            Self::Conversion => vec!["op_Implicit".into(), "op_Explicit".into(), "op_CheckedExplicit".into()],
        }
    }
}

fn with_accessors(name: &str) -> Vec<SmolStr> {
    let accessors = ACCESSOR_PREFIXES.iter().map(|prefix| SmolStr::from_iter([*prefix, name]));
    accessors.chain([name.into()]).collect()
}
