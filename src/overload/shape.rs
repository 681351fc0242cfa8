//! The shapes of a call that two overloads may both take: how many arguments are positional, and which are named.

use smol_str::SmolStr;

use super::Candidate;
use super::example::Position;
use crate::base::limits;

#[derive(Clone, PartialEq, Eq)]
pub struct Shape {
    pub positional: usize,
    pub names: Vec<SmolStr>,
}

impl Shape {
    /// Where each argument goes in this candidate.
    pub fn positions(&self, candidate: &Candidate) -> Vec<Position> {
        let positional = (0..self.positional).map(|index| Position::among(index, self.positional, candidate));
        let named = self.names.iter().filter_map(|name| candidate.position_of(name));
        positional
            .chain(named.map(|position| Position { index: position - candidate.offset(), may_be_collection: true }))
            .collect()
    }
}

/// The most positional arguments that are worth trying on both.
pub fn most_positional(a: &Candidate, b: &Candidate) -> usize {
    (a.params.len().max(b.params.len()) + 1).min(*a.arities().end()).min(*b.arities().end())
}

/// The calls without named arguments, one for each number of arguments that both may take.
pub fn positional(a: &Candidate, b: &Candidate) -> Vec<Shape> {
    let fewest = *a.arities().start().max(b.arities().start());
    let counts = fewest..=most_positional(a, b).min(limits::CALL_ARGUMENTS);
    counts.map(|positional| Shape { positional, names: Vec::new() }).collect()
}

/// After some positional arguments: what either requires, alone, with each optional parameter of both, and with all.
pub fn named(a: &Candidate, b: &Candidate) -> Vec<Shape> {
    let mut shapes = Vec::new();
    // An operator's operands have no names.
    if a.member.is_operator() || a.params.len().max(b.params.len()) > limits::CALL_ARGUMENTS {
        return shapes;
    }
    for positional in 0..a.params.len().saturating_sub(a.offset()) {
        let [ours, theirs] = [a, b].map(|candidate| names_after(positional, candidate));
        let is_in = |names: &[(SmolStr, bool)], name: &SmolStr| names.iter().any(|(known, _)| known == name);
        let is_required =
            |name: &SmolStr| ours.iter().chain(&theirs).any(|(known, is_required)| known == name && *is_required);
        if ours.iter().chain(&theirs).any(|(name, required)| *required && !(is_in(&ours, name) && is_in(&theirs, name)))
        {
            continue;
        }

        let shared: Vec<_> = ours.iter().map(|(name, _)| name).filter(|name| is_in(&theirs, name)).collect();
        let with = |is_added: &dyn Fn(&SmolStr) -> bool| {
            let names = shared.iter().filter(|name| is_required(name) || is_added(name));
            Shape { positional, names: names.map(|&name| name.clone()).collect() }
        };
        let with_one = shared.iter().map(|&optional| with(&|name| name == optional));
        for shape in with_one.chain([with(&|_| false), with(&|_| true)]) {
            if !shape.names.is_empty() && !shapes.contains(&shape) {
                shapes.push(shape);
            }
        }
    }
    // A person names no more than is needed.
    shapes.sort_by_key(|shape| shape.names.len());
    shapes
}

/// Those that name a parameter which passes the test: after all that come before it, after as few as possible, and with
/// all that come after it.
pub fn naming(candidate: &Candidate, test: impl Fn(usize) -> bool) -> Vec<Shape> {
    let mut shapes = Vec::new();
    if candidate.member.is_operator() {
        return shapes;
    }
    let count = candidate.params.len().saturating_sub(candidate.offset());
    for index in (0..count).filter(|&index| test(index)).take(limits::CALL_ARGUMENTS) {
        let first_optional = (0..index).find(|at| candidate.is_optional(at + candidate.offset()));
        for (positional, names_all) in [(index, false), (first_optional.unwrap_or(index), false), (index, true)] {
            let left_over = (positional..).zip(names_after(positional, candidate));
            let named = left_over.filter(|(at, (_, is_required))| *at == index || *is_required || names_all);
            let shape = Shape { positional, names: named.map(|(_, (name, _))| name).collect() };
            if !shapes.contains(&shape) && !shape.names.iter().any(SmolStr::is_empty) {
                shapes.push(shape);
            }
        }
    }
    shapes
}

/// The names of the parameters that so many arguments leave over, and whether each is required.
fn names_after(positional: usize, candidate: &Candidate) -> Vec<(SmolStr, bool)> {
    let left_over = candidate.member.params.iter().take(candidate.params.len()).skip(candidate.offset() + positional);
    left_over.map(|parameter| (parameter.name.clone(), !parameter.is_omissible())).collect()
}
