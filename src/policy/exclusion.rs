//! The `[exclude]` table: the parts of a library that no report covers.

use crate::base::Pattern;
use crate::finding::Description;
use crate::metadata::TypeName;

#[derive(Debug, Clone, Default, serde::Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Exclusions {
    namespaces: Vec<Pattern>,
    types: Vec<Pattern>,
    assemblies: Vec<Pattern>,
    attributes: Vec<Pattern>,
}

impl Exclusions {
    pub fn add(&mut self, other: &Self) {
        self.namespaces.extend_from_slice(&other.namespaces);
        self.types.extend_from_slice(&other.types);
        self.assemblies.extend_from_slice(&other.assemblies);
        self.attributes.extend_from_slice(&other.attributes);
    }

    /// Drops the occurrences that are left out, and tells whether any stays.
    pub fn narrow(&self, finding: &mut Description) -> bool {
        finding.occurrences.retain(|occurrence| !occurrence.attributes.iter().any(|name| self.cover_attribute(name)));
        !finding.occurrences.is_empty() && !self.cover(finding)
    }

    fn cover(&self, finding: &Description) -> bool {
        self.cover_assembly(&finding.assembly)
            || finding.facts.type_name.as_ref().is_some_and(|name| self.cover_namespace(&name.outermost().namespace))
            || names_type(&self.types, finding)
    }

    pub fn cover_assembly(&self, name: &str) -> bool {
        any_matches(&self.assemblies, name)
    }

    /// A namespace takes those inside it along.
    fn cover_namespace(&self, namespace: &str) -> bool {
        if any_matches(&self.namespaces, namespace) {
            return true;
        }
        namespace.rmatch_indices('.').any(|(dot, _)| any_matches(&self.namespaces, &namespace[..dot]))
    }

    /// With or without its namespace, and with or without `Attribute`.
    fn cover_attribute(&self, name: &TypeName) -> bool {
        if self.attributes.is_empty() {
            return false;
        }
        [name.to_string(), name.name.to_string()].iter().any(|name| {
            any_matches(&self.attributes, name) || any_matches(&self.attributes, name.trim_end_matches("Attribute"))
        })
    }
}

fn any_matches(patterns: &[Pattern], name: &str) -> bool {
    patterns.iter().any(|pattern| pattern.matches(name))
}

/// Whether a pattern matches the finding's type or one around it, with or without its arity.
pub fn names_type(patterns: &[Pattern], finding: &Description) -> bool {
    let Some(type_name) = &finding.facts.type_name else { return false };
    if patterns.is_empty() {
        return false;
    }
    type_name.outward().map(ToString::to_string).any(|name| {
        any_matches(patterns, &name) || name.rsplit_once('`').is_some_and(|(stem, _)| any_matches(patterns, stem))
    })
}

/// For `--filter`. A member is `Acme.Client.Send`, `Client.Send` or `Send`, and likewise its type.
pub fn is_selected(filters: &[Pattern], finding: &Description) -> bool {
    let id = finding.target.split_once(':').map_or(finding.target.as_str(), |(_, id)| id);
    let member = id.split(['(', '~']).next().unwrap_or(id).split("``").next().unwrap_or(id);
    let paths = [member].into_iter().chain(finding.owner.as_deref());
    let mut tails = paths.flat_map(|path| path.match_indices('.').map(|(dot, _)| &path[dot + 1..]).chain([path]));
    tails.any(|name| any_matches(filters, name))
        || finding.caller.iter().chain([&finding.assembly]).any(|name| any_matches(filters, name))
}
