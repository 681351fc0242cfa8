use crate::metadata::AssemblyName;

/// The answer to a question about types, not all of whose definitions may be at hand.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Answer {
    Yes,
    No,
    /// With the assembly that would tell, where one is to blame.
    Unknown(Option<AssemblyName>),
}

impl Answer {
    pub fn is_yes(&self) -> bool {
        *self == Self::Yes
    }

    pub fn is_no(&self) -> bool {
        *self == Self::No
    }

    pub fn negated(self) -> Self {
        match self {
            Self::Yes => Self::No,
            Self::No => Self::Yes,
            unknown => unknown,
        }
    }

    /// Yes if one is, and unknown if none is and one might be.
    pub fn any(answers: impl IntoIterator<Item = Self>) -> Self {
        let mut verdict = Self::No;
        for answer in answers {
            match answer {
                Self::Yes => return answer,
                Self::No => {}
                Self::Unknown(_) => verdict = answer,
            }
        }
        verdict
    }

    pub fn all(answers: impl IntoIterator<Item = Self>) -> Self {
        Self::any(answers.into_iter().map(Self::negated)).negated()
    }
}

impl From<bool> for Answer {
    fn from(is_so: bool) -> Self {
        if is_so { Self::Yes } else { Self::No }
    }
}
