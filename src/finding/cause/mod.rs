//! Why a finding was made. Each file has the causes of one kind of subject, and derives everything else from them.

mod added_member;
mod annotation;
mod assembly;
mod com;
mod explain;
mod extension_calls;
mod hazard;
mod link;
mod loading;
mod lost_member;
mod lost_type;
mod member;
mod member_words;
mod nullability;
mod packaging;
mod pattern;
mod ty;
mod type_words;
mod witness;

pub use added_member::{AddedCause, AddedMember, Overrides};
pub use annotation::Annotation;
pub use assembly::{AssemblyCause, AssemblyChange, FrameworkChange};
pub use com::ComChange;
pub use extension_calls::ExtensionCalls;
pub use hazard::{Hazard, HazardCause};
pub use link::{BadOverride, LinkFault};
pub use loading::LoadFault;
pub use lost_member::{Fallback, Loss, LostMember};
pub use lost_type::TypeMatch;
pub use member::{MemberCause, MemberChange};
pub use packaging::{LostAnalyzer, LostNativeAsset, LostPackage, Mispacked, MispackedCause};
pub use pattern::Pattern;
pub use ty::{LayoutChange, TypeCause, TypeChange};
pub use witness::{ChangedUse, Rebinding, Witness};

use explain::Explain;

macro_rules! causes {
    ($($kind:ident,)*) => {
        pub enum Cause<'w> { $($kind($kind<'w>),)* }

        impl Cause<'_> {
            pub(super) fn explained(&self) -> &dyn Explain {
                match self { $(Self::$kind(cause) => cause,)* }
            }
        }

        $(impl<'w> From<$kind<'w>> for Cause<'w> {
            fn from(cause: $kind<'w>) -> Self {
                Self::$kind(cause)
            }
        })*
    };
}

causes! {
    FrameworkChange,
    Mispacked,
    LostNativeAsset,
    LostAnalyzer,
    LostPackage,
    AssemblyChange,
    TypeMatch,
    TypeChange,
    AddedMember,
    LostMember,
    MemberChange,
    LoadFault,
    LinkFault,
    Hazard,
}
