use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::Fix;
use super::{Origin, Rule};
use crate::base::text;

impl Origin {
    pub fn command(self) -> &'static str {
        match self {
            Self::Diff => "diff",
            Self::Check => "check",
            Self::Lint => "lint",
        }
    }
}

impl Rule {
    pub fn id(self) -> &'static str {
        self.entry().id
    }

    pub fn origin(self) -> Origin {
        self.entry().origin
    }

    /// The ids under which ApiCompat reports the same change.
    pub fn apicompat(self) -> &'static [&'static str] {
        self.entry().apicompat
    }

    /// The rules for one of ApiCompat's ids, or `None` if it has no such id.
    pub fn with_apicompat_id(id: &str) -> Option<Vec<Self>> {
        let id = id.to_ascii_uppercase();
        let of_assemblies = (1..=21).chain(1001..=1003).map(|number| format!("CP{number:04}"));
        let of_packages = (1..=9).map(|number| format!("PKV{number:03}"));
        if !of_assemblies.chain(of_packages).any(|known| known == id) {
            return None;
        }
        Some(Self::ALL.iter().copied().filter(|rule| rule.apicompat().contains(&id.as_str())).collect())
    }

    pub fn summary(self) -> &'static str {
        self.entry().summary
    }

    pub fn explanation(self) -> &'static str {
        self.entry().explanation
    }

    pub fn fix(self) -> &'static str {
        self.entry().fix
    }

    /// The same, but nobody is told to make obsolete what already was.
    pub(super) fn fix_for(self, was_obsolete: bool) -> Fix {
        use Rule::*;
        let (text, waits_for_major_release) = match self {
            TypeRemoved | TypeMoved | TypeAccessReduced | MemberRemoved | MemberRenamed | MemberAccessReduced
            | AccessorRemoved | ConstantRemoved
                if was_obsolete =>
            {
                ("keep it until a major release, as older callers need it although it was obsolete", true)
            }
            ObsoleteErrorAdded if was_obsolete => ("leave it a warning until a major release", true),
            _ => (self.fix(), self == CaseAdded),
        };
        let mut fix = Fix::from(text.to_owned());
        fix.waits_for_major_release = waits_for_major_release;
        fix
    }

    /// The old and the new C#, a caller, and what the real compiler and runtime did with them.
    pub fn example(self) -> Option<&'static str> {
        for section in include_str!("examples.txt").split("\n#### ").skip(1) {
            let (heading, code) = section.split_once('\n')?;
            if heading.split(' ').next() == Some(self.id()) {
                return Some(code.trim_end());
            }
        }
        None
    }

    pub fn is_addition(self) -> bool {
        matches!(
            self,
            Self::AssemblyAdded | Self::FrameworkAdded | Self::TypeAdded | Self::SupertypeAdded | Self::MemberAdded
        )
    }

    /// Whether a reference to its target no longer binds at all.
    pub fn is_loss(self) -> bool {
        use Rule::*;
        matches!(
            self,
            TypeRemoved
                | TypeMoved
                | TypeAccessReduced
                | MemberRemoved
                | MemberRenamed
                | MemberAccessReduced
                | MemberKindChanged
                | MemberTypeChanged
                | OptionalParameterAdded
                | ParametersChanged
        )
    }

    /// Whether it only changes what a compiler warns of.
    pub fn is_annotation(self) -> bool {
        matches!(self, Self::NullabilityChanged | Self::ObsoleteChanged | Self::PlatformsChanged)
    }

    pub fn is_off_by_default(self) -> bool {
        matches!(self, Self::ParamsOverloadShadowed | Self::ValueBakedIntoCallers)
    }
}

impl std::str::FromStr for Rule {
    type Err = String;

    fn from_str(id: &str) -> Result<Self, String> {
        let rules = Self::ALL.iter().copied();
        rules.clone().find(|rule| rule.id() == id).ok_or_else(|| text::unknown("rule", id, rules.map(Self::id)))
    }
}

impl Serialize for Rule {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.id())
    }
}

impl<'de> Deserialize<'de> for Rule {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(de::Error::custom)
    }
}
