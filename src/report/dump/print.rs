use std::collections::BTreeSet;

use super::tree::{Format, Listing, Node};
use crate::base::text::{inert, join};
use crate::report::json;
use crate::syntax::il;

pub fn render(listings: &[Listing], format: Format) -> String {
    #[derive(serde::Serialize)]
    struct Dump<'a> {
        assemblies: &'a [Listing],
    }
    match format {
        Format::Json => json::versioned(&Dump { assemblies: listings }),
        Format::Docid => {
            let mut ids = BTreeSet::new();
            for node in listings.iter().flat_map(|it| &it.types) {
                collect_ids(node, &mut ids);
            }
            ids.into_iter().map(|(name, kind)| format!("{kind}{}\n", inert(name))).collect()
        }
        Format::Csharp | Format::Il | Format::Api => {
            join(listings.iter().map(|it| Printer { text: String::new(), format }.assembly(it)), "\n")
        }
    }
}

/// Each without its prefix first, so that members sort under their type.
fn collect_ids<'a>(node: &'a Node, ids: &mut BTreeSet<(&'a str, &'a str)>) {
    ids.extend(node.id.split_at_checked(2).map(|(kind, name)| (name, kind)));
    for member in &node.members {
        collect_ids(member, ids);
    }
}

struct Printer {
    text: String,
    format: Format,
}

impl Printer {
    fn line(&mut self, depth: usize, text: &str, end: &str) {
        self.text.extend(std::iter::repeat_n("    ", depth).chain([&*inert(text), end, "\n"]));
    }

    /// No version is printed, so that a committed dump changes only with the API.
    fn assembly(mut self, listing: &Listing) -> String {
        let framework = listing.framework.as_ref().map(|it| format!(" ({it})")).unwrap_or_default();
        self.line(0, &format!("// {}{framework}", listing.name), "");
        for forwarder in &listing.forwarders {
            self.line(0, &forwarder.declaration, "");
        }
        for types in listing.types.chunk_by(|a, b| a.namespace == b.namespace) {
            let namespace = &types[0].namespace;
            self.text.push('\n');
            if self.format == Format::Csharp && !namespace.is_empty() {
                self.block(0, &format!("namespace {namespace}"), types, ";");
            } else {
                self.nodes(0, types, ";");
            }
        }
        self.text
    }

    fn block(&mut self, depth: usize, head: &str, members: &[Node], end: &str) {
        self.line(depth, head, "");
        self.line(depth, "{", "");
        self.nodes(depth + 1, members, end);
        self.line(depth, "}", "");
    }

    /// `end` closes a declaration that has no braces.
    fn nodes(&mut self, depth: usize, nodes: &[Node], end: &str) {
        for (position, node) in nodes.iter().enumerate() {
            let has_body = node.is_type() || !node.members.is_empty();
            if has_body && position > 0 {
                self.text.push('\n');
            }
            match self.format {
                _ if !node.members.is_empty() => {
                    self.block(depth, &node.declaration, &node.members, if node.kind == "enum" { "," } else { ";" })
                }
                Format::Csharp if node.kind == "property" => self.line(depth, &node.declaration, ""),
                Format::Csharp if !has_body || node.kind == "delegate" => self.line(depth, &node.declaration, end),
                _ if has_body => self.line(depth, &node.declaration, " { }"),
                _ => node.declaration.split(il::SEPARATOR).for_each(|accessor| self.line(depth, accessor, "")),
            }
        }
    }
}
