//! The API file: the builds of a release as one text, in which a line names its builds unless all have it.

use std::collections::{BTreeMap, BTreeSet};

use super::tree::{Listing, Node, Position};
use crate::base::text::{inert, join};

/// The first line, before the version of the format.
const TITLE: &str = "// dllcompat API file, format ";
const FORMAT_VERSION: &str = "1";

/// Each by its position in the list of names.
type Builds = BTreeSet<usize>;

/// One build of the release.
pub struct Part {
    /// `net8.0`, or `runtimes/win/lib/net8.0`. Loose assemblies have none.
    pub build: Option<String>,
    pub listings: Vec<Listing>,
}

/// One declaration, in each form that some build gives it.
#[derive(Default)]
struct Merged<'n> {
    kind: &'static str,
    builds: Builds,
    forms: BTreeMap<&'n str, Builds>,
    inner: BTreeMap<(&'n Position, &'n str), Merged<'n>>,
}

#[derive(Default)]
struct MergedAssembly<'n> {
    builds: Builds,
    facts: BTreeMap<&'n str, Builds>,
    namespaces: BTreeMap<&'n str, Merged<'n>>,
}

/// `None` for another kind of file. An error for a format that this program does not know.
pub fn recognise(text: &str) -> Option<Result<(), String>> {
    let version = text.trim_start().lines().next()?.strip_prefix(TITLE)?.trim();
    if version == FORMAT_VERSION {
        Some(Ok(()))
    } else {
        Some(Err(format!("format {version} of the API file is unknown; this dllcompat reads format {FORMAT_VERSION}")))
    }
}

/// `assets` are the files of the package that are no libraries.
pub fn render(parts: &[Part], assets: &BTreeSet<String>) -> String {
    let mut assemblies = BTreeMap::<&str, MergedAssembly>::new();
    for (build, part) in parts.iter().enumerate() {
        for listing in &part.listings {
            assemblies.entry(&listing.name).or_default().add(listing, build);
        }
    }

    let names: Vec<_> = parts.iter().map(|part| part.build.as_deref().unwrap_or_default()).collect();
    let mut printer = Printer { text: format!("{TITLE}{FORMAT_VERSION}\n"), names: &names };
    let all: Builds = (0..parts.len()).collect();
    if parts.iter().any(|part| part.build.is_some()) {
        printer.line(0, &format!("// builds: {}", names.join(", ")), &all, &all);
    }
    for asset in assets {
        printer.line(0, &format!("// {asset}"), &all, &all);
    }
    for (name, assembly) in &assemblies {
        printer.assembly(name, assembly, &all);
    }
    printer.text
}

impl<'n> MergedAssembly<'n> {
    fn add(&mut self, listing: &'n Listing, build: usize) {
        self.builds.insert(build);
        for fact in listing.facts.iter().chain(listing.forwarders.iter().map(|it| &it.declaration)) {
            self.facts.entry(fact).or_default().insert(build);
        }
        for ty in &listing.types {
            self.namespaces.entry(&ty.namespace).or_default().add_inner(ty, build);
        }
    }
}

impl<'n> Merged<'n> {
    fn add_inner(&mut self, node: &'n Node, build: usize) {
        let key = if node.id.is_empty() { &node.declaration } else { &node.id };
        let merged = self.inner.entry((&node.position, key)).or_default();
        merged.kind = node.kind;
        merged.builds.insert(build);
        merged.forms.entry(&node.declaration).or_default().insert(build);
        for member in &node.members {
            merged.add_inner(member, build);
        }
    }

    fn has_braces(&self) -> bool {
        !self.inner.is_empty() || matches!(self.kind, "class" | "struct" | "interface" | "enum")
    }
}

struct Printer<'p> {
    text: String,
    names: &'p [&'p str],
}

impl Printer<'_> {
    /// `around` are the builds of the block that the line stands in.
    fn line(&mut self, depth: usize, text: &str, builds: &Builds, around: &Builds) {
        self.text.extend(std::iter::repeat_n("    ", depth).chain([&*inert(text)]));
        if builds != around {
            self.text += &format!(" // only {}", inert(&join(builds.iter().map(|&it| self.names[it]), ", ")));
        }
        self.text.push('\n');
    }

    fn plain(&mut self, depth: usize, text: &str) {
        self.line(depth, text, &Builds::new(), &Builds::new());
    }

    fn assembly(&mut self, name: &str, assembly: &MergedAssembly, all: &Builds) {
        self.text.push('\n');
        self.line(0, &format!("// assembly {name}"), &assembly.builds, all);
        for (fact, builds) in &assembly.facts {
            self.line(0, fact, builds, &assembly.builds);
        }
        for (namespace, types) in &assembly.namespaces {
            self.text.push('\n');
            if namespace.is_empty() {
                self.inner(0, types, &assembly.builds);
            } else {
                self.plain(0, &format!("namespace {namespace}"));
                self.block(0, types, &assembly.builds);
            }
        }
    }

    /// Also where it is empty, so that a first member is one new line.
    fn block(&mut self, depth: usize, outer: &Merged, builds: &Builds) {
        self.plain(depth, "{");
        self.inner(depth + 1, outer, builds);
        self.plain(depth, "}");
    }

    fn inner(&mut self, depth: usize, outer: &Merged, around: &Builds) {
        for (position, merged) in outer.inner.values().enumerate() {
            if merged.has_braces() && position > 0 {
                self.text.push('\n');
            }
            let end = match merged.kind {
                _ if merged.has_braces() => "",
                "property" | "comment" => "",
                _ if outer.kind == "enum" => ",",
                _ => ";",
            };
            for (form, builds) in &merged.forms {
                self.line(depth, &format!("{form}{end}"), builds, around);
            }
            if merged.has_braces() {
                self.block(depth, merged, &merged.builds);
            }
        }
    }
}
