//! Whether an assembly with a public key has the signature that goes with it (ECMA-335 II.25.3.3.4).

use super::Module;

const STRONG_NAME_SIGNED: u32 = 0x8;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Signing {
    /// It has room for a signature, and says that it has none.
    Delayed,
    /// It says that it is signed, and the signature is empty.
    Public,
    /// The signature is there. It is not verified.
    Full,
}

impl Module {
    /// `None` without a key.
    pub fn signing(&self) -> Option<Signing> {
        self.identity.key_token.as_ref()?;
        if self.image.runtime.flags & STRONG_NAME_SIGNED == 0 {
            return Some(Signing::Delayed);
        }
        let directory = self.image.runtime.strong_name_signature;
        let offset = self.image.locate(directory.virtual_address, "signature address").ok()?;
        let signature = self.source.open().ok()?.read(offset, directory.size.into(), "signature").ok()?;
        Some(if signature.iter().all(|&byte| byte == 0) { Signing::Public } else { Signing::Full })
    }
}
