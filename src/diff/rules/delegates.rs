//! A delegate is its `Invoke` method.

use crate::finding::cause::TypeCause;
use crate::finding::{BINARY, Finding, MemberPair, SOURCE, TypePair};

pub fn invoke_methods(types: TypePair<'_>) -> Option<MemberPair<'_>> {
    Some(MemberPair { old: types.old.named("Invoke").next()?, new: types.new.named("Invoke").next()? })
}

/// `delegate void Handler(int code)` becomes `delegate void Handler(long code)`.
pub fn signature_changed<'w>(types: TypePair<'w>, invoke: MemberPair<'w>) -> Option<Finding<'w>> {
    if !types.new.world.binds(&invoke.old.sig, &invoke.new.sig).is_no() {
        return None;
    }
    Some(types.finding(TypeCause::DelegateSignatureChanged { invoke }, BINARY | SOURCE))
}
