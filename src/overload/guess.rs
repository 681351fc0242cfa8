//! The third answer. Overload resolution needs a yes or a no for each conversion, so an unknown one is guessed.
//! A verdict is certain if it is the same however the guesses fall.

use std::cell::{Cell, OnceCell};

use super::Conversions;
use crate::api::Answer;
use crate::api::constraints::Scope;
use crate::metadata::AssemblyName;

/// Which conversions are taken to exist, of those that a definition which is not at hand may bring.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Assume {
    Nothing,
    /// Those to its base classes and interfaces.
    Inheritance,
    /// Its implicit operators too, and that it is a delegate or a collection of the right kind.
    Anything,
}

pub(super) struct Guesses {
    assume: Assume,
    /// The first assembly that would have told.
    missing: OnceCell<AssemblyName>,
    /// How often the guess was yes.
    pub assumed: Cell<usize>,
}

impl Guesses {
    pub fn new(assume: Assume) -> Self {
        Self { assume, missing: OnceCell::new(), assumed: Cell::new(0) }
    }

    pub fn missing(&self) -> Option<&AssemblyName> {
        self.missing.get()
    }

    /// `needed` is the least that must be assumed for an unknown answer to be yes.
    pub fn believes(&self, answer: Answer, needed: Assume) -> bool {
        let Answer::Unknown(Some(missing)) = answer else { return answer.is_yes() };
        self.missing.get_or_init(|| missing);
        let is_assumed = self.assume >= needed;
        self.assumed.set(self.assumed.get() + usize::from(is_assumed));
        is_assumed
    }
}

/// Unknown where the answer depends on a conversion that is.
pub fn decide(scope: Scope, ask: impl Fn(&Conversions) -> bool) -> Answer {
    let cautious = Conversions::new(scope);
    let answer = ask(&cautious);
    match cautious.missing_assembly() {
        Some(missing) if ask(&Conversions::assuming(scope, Assume::Anything)) != answer => {
            Answer::Unknown(Some(missing.clone()))
        }
        _ => answer.into(),
    }
}
