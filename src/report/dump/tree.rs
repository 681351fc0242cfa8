//! Chooses and orders the declarations.

use foldhash::HashSet;
use rayon::prelude::*;
use serde::Serialize;

use super::Format;
use crate::api::{Assembly, Item, Kind, Mark, Reach, Type, World, docid};
use crate::base::text::Pattern;
use crate::syntax::{Names, Style, csharp, il, literal};

pub struct Selection {
    pub format: Format,
    /// Non-public declarations too.
    pub all: bool,
    pub filters: Vec<Pattern>,
}

/// One assembly of one build.
#[derive(Serialize)]
pub struct Listing {
    pub name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub framework: Option<String>,
    pub types: Vec<Node>,
    pub forwarders: Vec<Forwarder>,
}

#[derive(Serialize, PartialEq, Eq, PartialOrd, Ord)]
pub struct Forwarder {
    #[serde(rename = "type")]
    pub name: String,
    pub to: String,
    #[serde(skip)]
    pub declaration: String,
}

#[derive(Default, Serialize)]
pub struct Node {
    /// Empty for an extension block.
    pub id: String,
    pub kind: &'static str,
    pub declaration: String,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub parameters: Vec<Parameter>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub members: Vec<Node>,
    #[serde(skip)]
    pub namespace: String,
}

#[derive(Serialize)]
pub struct Parameter {
    name: String,
    #[serde(rename = "type")]
    ty: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    default: Option<String>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    params: bool,
}

const ORDER: [&str; 8] = ["constant", "field", "constructor", "property", "event", "method", "operator", "extension"];

impl Node {
    pub fn is_type(&self) -> bool {
        !ORDER.contains(&self.kind)
    }
}

fn kind(item: &Item) -> &'static str {
    match item {
        Item::Type(ty) => ty.kind().keyword(),
        Item::Property(property) if property.is_event() => "event",
        Item::Property(_) => "property",
        Item::Member(member) if member.constant.is_some() => "constant",
        Item::Member(member) if member.is_field() => "field",
        Item::Member(member) if member.is_constructor() => "constructor",
        Item::Member(member) if member.is_operator() => "operator",
        Item::Member(_) => "method",
    }
}

impl Selection {
    pub fn list(&self, world: &World, assembly: &Assembly, framework: Option<&str>) -> Listing {
        world.verify_bases(assembly);
        let outermost: Vec<_> = world.types_of(assembly).filter(|ty| ty.name.outer.is_none()).collect();
        let mut types: Vec<_> =
            outermost.into_par_iter().filter_map(|ty| self.type_node(ty, self.filters.is_empty())).collect();
        types.sort_by(|a, b| (&a.namespace, &a.id).cmp(&(&b.namespace, &b.id)));
        let is_wanted = |name: &&std::sync::Arc<crate::metadata::TypeName>| {
            self.filters.is_empty() || self.matches(&[name.to_string(), name.stem_and_arity().0.to_owned()])
        };
        let forwarded = assembly.forwarders().iter().filter(|name| name.outer.is_none()).filter(is_wanted);
        let forwarder = |name: &std::sync::Arc<crate::metadata::TypeName>| {
            let declaration = match self.format {
                Format::Il => format!(".class extern forwarder {}", il::type_name(name, "")),
                _ => format!("[assembly: TypeForwardedTo(typeof({}))] // to {}", Names::unbound(name), name.assembly),
            };
            Forwarder { name: name.to_string(), to: name.assembly.to_string(), declaration }
        };
        let mut forwarders: Vec<_> = forwarded.map(forwarder).collect();
        forwarders.sort();
        Listing { name: assembly.name().to_string(), framework: framework.map(str::to_owned), types, forwarders }
    }

    fn matches(&self, names: &[String]) -> bool {
        self.filters.iter().any(|filter| names.iter().any(|name| filter.matches(name)))
    }

    /// By its own name, after its type's, with the namespace, or by its documentation ID.
    fn selects(&self, item: &Item) -> bool {
        let (owner, name) = (item.owner(), item.name());
        let full = owner.name.to_string();
        let owners = [
            owner.name.stem_and_arity().0.to_owned(),
            full.rsplit_once('`').map_or(&*full, |(stem, _)| stem).to_owned(),
            full.clone(),
        ];
        let names = if matches!(item, Item::Type(_)) { owners } else { owners.map(|owner| format!("{owner}.{name}")) };
        self.matches(&names) || self.matches(&[name.to_owned(), docid::of(item)])
    }

    fn type_node(&self, ty: Type, is_inside_selected: bool) -> Option<Node> {
        let is_listed = if self.all {
            ty.token.row > 1 || ty.all_members().next().is_some()
        } else {
            ty.reach() > Reach::Nobody && !ty.is_generated()
        };
        let item = is_listed.then_some(Item::Type(ty))?;
        let is_selected = is_inside_selected || self.selects(&item);
        let is_wanted = |item: &Item| is_selected || self.selects(item);
        let as_source = self.format == Format::Csharp;

        let blocks = if as_source && !self.all { ty.extension_blocks() } else { Vec::new() };
        let stubs =
            blocks.iter().flat_map(|block| block.items.iter().flat_map(Item::members).map(move |stub| (block, *stub)));
        let implementations: HashSet<_> =
            stubs.filter_map(|(block, stub)| Some(block.implementation(stub)?.id())).collect();
        let is_written = |item: &Item| match item.members() {
            // An enum's storage has a documentation ID, and no declaration.
            [member] if member.is_field() && member.is_runtime_detail() => {
                matches!(self.format, Format::Docid | Format::Il)
            }
            [member] if as_source && !self.all => {
                let is_implied = member.is_record_detail()
                    && member.name != "Deconstruct"
                    && (member.marks.has(Mark::CompilerGenerated) || member.name.starts_with('<'));
                ty.kind() != Kind::Delegate && !is_implied && !implementations.contains(&member.id())
            }
            _ => true,
        };
        let mut members = self.nodes(ty.items(self.all).iter().filter(|item| is_written(item) && is_wanted(item)));
        if self.format == Format::Docid {
            // ApiCompat and compiled callers know a property by its accessors.
            let accessors =
                ty.items(self.all).into_iter().filter(|item| matches!(item, Item::Property(_)) && is_wanted(item));
            members
                .extend(accessors.flat_map(|item| {
                    item.members().iter().map(|it| self.node(&Item::Member(*it))).collect::<Vec<_>>()
                }));
        }
        let mut inner: Vec<_> = ty.nested_types().filter_map(|nested| self.type_node(nested, is_selected)).collect();
        for block in &blocks {
            let members = self.nodes(block.items.iter().filter(|item| is_wanted(item)));
            let declaration = csharp::extension_block(block, Style::Qualified);
            inner.extend((!members.is_empty()).then(|| Node {
                kind: "extension",
                declaration,
                members,
                ..Node::default()
            }));
        }
        inner.sort_by(|a, b| (&a.id, &a.declaration).cmp(&(&b.id, &b.declaration)));
        members.append(&mut inner);
        (is_selected || !members.is_empty()).then(|| Node {
            members,
            namespace: ty.name.namespace.to_string(),
            ..self.node(&item)
        })
    }

    /// By kind and name, and an enum's members by number.
    fn nodes<'a, 'w: 'a>(&self, items: impl Iterator<Item = &'a Item<'w>>) -> Vec<Node> {
        let number = |item: &Item| {
            item.members().first().filter(|it| it.owner.kind() == Kind::Enum)?.constant.as_ref()?.integer()
        };
        let mut nodes: Vec<_> = items
            .map(|item| (ORDER.iter().position(|it| *it == kind(item)), number(item), item.name(), self.node(item)))
            .collect();
        nodes.sort_by(|a, b| {
            (a.0, a.1, a.2, &a.3.id, &a.3.declaration).cmp(&(b.0, b.1, b.2, &b.3.id, &b.3.declaration))
        });
        nodes.into_iter().map(|(.., node)| node).collect()
    }

    fn node(&self, item: &Item) -> Node {
        let declaration = match self.format {
            Format::Csharp | Format::Json => csharp::declaration(item, Style::Qualified),
            Format::Il => il::declaration(item),
            Format::Docid => String::new(),
        };
        let method = item.members().first().filter(|_| self.format == Format::Json);
        let parameters = method.into_iter().flat_map(|&method| {
            let names = Names::in_member(method, Style::Qualified);
            method.parameters().take(method.written_parameters()).map(move |(it, sig)| Parameter {
                name: it.name.to_string(),
                ty: format!("{}{}", it.ref_kind(sig).prefix(), names.of(sig)),
                default: it.default.as_ref().map(|value| literal::typed(value, sig, method.owner.world, names)),
                params: it.is_params(),
            })
        });
        Node { id: docid::of(item), kind: kind(item), declaration, parameters: parameters.collect(), ..Node::default() }
    }
}
