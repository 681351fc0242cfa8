//! Chooses and orders the declarations.

use std::sync::Arc;

use foldhash::HashSet;
use rayon::prelude::*;
use serde::Serialize;
use smol_str::SmolStr;

use super::unseen;
use crate::api::{Assembly, Block, Item, Kind, Mark, Member, Reach, Type, World, docid};
use crate::base::Pattern;
use crate::metadata::TypeName;
use crate::syntax::{Names, Style, csharp, il, literal};

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// C# declarations
    Csharp,
    /// One file to commit, for all frameworks, with all that callers depend on
    Api,
    /// IL signatures
    Il,
    /// Documentation IDs
    Docid,
    /// A tree of types and members
    Json,
}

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
    /// For the API file, the lines about the assembly itself.
    #[serde(skip)]
    pub facts: Vec<String>,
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
    #[serde(skip)]
    pub position: Position,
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

const ORDER: [&str; 9] =
    ["comment", "constant", "field", "constructor", "property", "event", "method", "operator", "extension"];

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
    /// The selected types of one assembly, in order of namespace and ID.
    pub fn list(&self, world: &World, assembly: &Assembly, framework: Option<&str>) -> Listing {
        world.verify_bases(assembly);
        let outermost: Vec<_> = world.types_of(assembly).filter(|ty| ty.name.outer.is_none()).collect();
        let mut types: Vec<_> =
            outermost.into_par_iter().filter_map(|ty| self.type_node(ty, self.filters.is_empty())).collect();
        types.sort_by(|a, b| (&a.namespace, &a.id).cmp(&(&b.namespace, &b.id)));

        let forwarded = assembly.forwarders().iter().filter(|name| name.outer.is_none());
        let mut forwarders: Vec<_> = forwarded.filter_map(|name| self.forwarder(name)).collect();
        forwarders.sort();
        let facts = if self.format == Format::Api { unseen::of_assembly(assembly, world) } else { Vec::new() };
        Listing { name: assembly.name().to_string(), framework: framework.map(str::to_owned), types, forwarders, facts }
    }

    fn forwarder(&self, name: &Arc<TypeName>) -> Option<Forwarder> {
        if !self.filters.is_empty() && !self.matches(&[name.to_string(), name.stem().to_owned()]) {
            return None;
        }
        let declaration = match self.format {
            Format::Il => format!(".class extern forwarder {}", il::type_name(name, "")),
            _ => format!("[assembly: TypeForwardedTo(typeof({}))] // to {}", Names::unbound(name), name.assembly),
        };
        Some(Forwarder { name: name.to_string(), to: name.assembly.to_string(), declaration })
    }

    fn matches(&self, names: &[String]) -> bool {
        self.filters.iter().any(|filter| names.iter().any(|name| filter.matches(name)))
    }

    /// By its own name, after its type's, with the namespace, or by its documentation ID.
    fn selects(&self, item: &Item) -> bool {
        let (owner, name) = (item.owner(), item.name());
        let full = owner.name.to_string();
        let owners = [
            owner.name.stem().to_owned(),
            full.rsplit_once('`').map_or(&*full, |(stem, _)| stem).to_owned(),
            full.clone(),
        ];
        let names = if matches!(item, Item::Type(_)) { owners } else { owners.map(|owner| format!("{owner}.{name}")) };
        self.matches(&names) || self.matches(&[name.to_owned(), docid::of(item)])
    }

    fn type_node(&self, ty: Type, is_inside_selected: bool) -> Option<Node> {
        if !self.lists(ty) {
            return None;
        }
        let is_selected = is_inside_selected || self.selects(&Item::Type(ty));
        let blocks = if self.is_as_written() { ty.extension_blocks() } else { Vec::new() };
        let mut members = self.member_nodes(ty, &blocks, is_selected);

        let mut inner: Vec<_> = ty.nested_types().filter_map(|nested| self.type_node(nested, is_selected)).collect();
        for block in &blocks {
            let members = self.nodes(block.items.iter().filter(|item| is_selected || self.selects(item)));
            if !members.is_empty() {
                let declaration = csharp::extension_block(block, self.style());
                let position = Position::among("extension");
                inner.push(Node { kind: "extension", declaration, members, position, ..Node::default() });
            }
        }
        inner.sort_by(|a, b| (&a.id, &a.declaration).cmp(&(&b.id, &b.declaration)));
        members.append(&mut inner);
        if self.format == Format::Api && is_selected {
            members.extend(unseen_nodes(ty));
        }

        if !is_selected && members.is_empty() {
            return None;
        }
        Some(Node { members, namespace: ty.name.namespace.to_string(), ..self.node(&Item::Type(ty)) })
    }

    fn lists(&self, ty: Type) -> bool {
        // The first type is `<Module>`, which is mostly empty.
        if self.all {
            ty.token.row > 1 || ty.all_members().next().is_some()
        } else {
            ty.reach() > Reach::Nobody && !ty.is_generated()
        }
    }

    /// Whether what the compiler adds to the source is left out.
    fn is_as_written(&self) -> bool {
        matches!(self.format, Format::Csharp | Format::Api) && !self.all
    }

    fn style(&self) -> Style {
        if self.format == Format::Api { Style::Api } else { Style::Qualified }
    }

    fn member_nodes(&self, ty: Type, blocks: &[Block], is_selected: bool) -> Vec<Node> {
        let mut items = if self.all { ty.all_items() } else { ty.items() };
        items.retain(|item| is_selected || self.selects(item));

        let in_blocks: HashSet<_> = blocks.iter().flat_map(Block::implementations).map(|it| it.id()).collect();
        let mut nodes = self.nodes(items.iter().filter(|item| match item.members() {
            [member] => self.shows(*member) && !in_blocks.contains(&member.id()),
            _ => true,
        }));

        // ApiCompat and compiled callers know a property by its accessors.
        if self.format == Format::Docid {
            let accessors = items.iter().filter(|item| matches!(item, Item::Property(_))).flat_map(Item::members);
            nodes.extend(accessors.map(|&accessor| self.node(&Item::Member(accessor))));
        }
        nodes
    }

    fn shows(&self, member: Member) -> bool {
        // An enum's storage has a documentation ID, and no declaration.
        if member.is_field() && member.is_runtime_detail() {
            return matches!(self.format, Format::Docid | Format::Il);
        }
        if !self.is_as_written() {
            return true;
        }
        let is_generated = member.marks.has(Mark::CompilerGenerated) || member.name.starts_with('<');
        let is_implied = member.is_record_detail() && member.name != "Deconstruct" && is_generated;
        member.owner.kind() != Kind::Delegate && !is_implied
    }

    /// By kind and name, and an enum's members by number.
    fn nodes<'a, 'w: 'a>(&self, items: impl Iterator<Item = &'a Item<'w>>) -> Vec<Node> {
        let mut nodes: Vec<_> = items.map(|item| self.node(item)).collect();
        nodes.sort_by(|a, b| (&a.position, &a.id, &a.declaration).cmp(&(&b.position, &b.id, &b.declaration)));
        nodes
    }

    fn node(&self, item: &Item) -> Node {
        let declaration = match self.format {
            Format::Csharp | Format::Json | Format::Api => csharp::declaration(item, self.style()),
            Format::Il => il::declaration(item),
            Format::Docid => String::new(),
        };
        let parameters = match item.members().first() {
            Some(&method) if self.format == Format::Json => parameters(method),
            _ => Vec::new(),
        };
        let position = if self.format == Format::Api { Position::in_api_file(item) } else { Position::of(item) };
        Node { id: docid::of(item), kind: kind(item), declaration, parameters, position, ..Node::default() }
    }
}

/// Where a declaration stands among its neighbours.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    kind: usize,
    /// An enum member's value, or the place of what callers know by its place.
    number: Option<i128>,
    name: SmolStr,
}

impl Position {
    /// Types come last.
    fn among(kind: &str) -> Self {
        Self { kind: ORDER.iter().position(|it| *it == kind).unwrap_or(ORDER.len()), ..Self::default() }
    }

    fn of(item: &Item) -> Self {
        let is_in_enum = item.owner().kind() == Kind::Enum;
        let number = if is_in_enum { item.members().first().and_then(|member| member.number()) } else { None };
        Self { number, name: item.name().into(), ..Self::among(kind(item)) }
    }

    fn in_api_file(item: &Item) -> Self {
        let Some(&member) = item.members().first().filter(|it| !it.is_static()) else { return Self::of(item) };
        if member.owner.has_com_slots() {
            Self::as_declared("method", member)
        } else if member.is_field() && unseen::has_fixed_layout(member.owner) {
            Self::as_declared("field", member)
        } else {
            Self::of(item)
        }
    }

    fn as_declared(kind: &str, member: Member) -> Self {
        Self { number: Some(member.owner.place_of(member).into()), ..Self::among(kind) }
    }
}

fn unseen_nodes(ty: Type) -> Vec<Node> {
    let mut nodes = Vec::new();
    for (kind, declaration) in unseen::of_type(ty) {
        // After the public members of its kind.
        let position = Position { number: Some(i128::MAX), ..Position::among(kind) };
        nodes.push(Node { kind, declaration, position, ..Node::default() });
    }
    if unseen::has_fixed_layout(ty) {
        for field in ty.instance_fields().into_iter().filter(|field| field.reach() == Reach::Nobody) {
            let (declaration, position) = (unseen::placeholder(field), Position::as_declared("field", field));
            nodes.push(Node { kind: "field", declaration, position, ..Node::default() });
        }
    }
    nodes
}

fn parameters(method: Member) -> Vec<Parameter> {
    let names = Names::in_member(method, Style::Qualified);
    let written = method.parameters().take(method.written_parameters());
    written
        .map(|(parameter, sig)| Parameter {
            name: parameter.name.to_string(),
            ty: format!("{}{}", parameter.ref_kind(sig).prefix(), names.of(sig)),
            default: parameter.default.as_ref().map(|value| literal::typed(value, sig, method.owner.world, names)),
            params: parameter.is_params(),
        })
        .collect()
}
