use std::fmt;

use enumset::EnumSetType;

/// What the runtime throws at a broken caller. Each is named as its class, without `Exception`.
#[derive(Debug, EnumSetType)]
pub enum Exception {
    TypeLoad,
    MissingMethod,
    MissingField,
    MethodAccess,
    FieldAccess,
    EntryPointNotFound,
    AmbiguousImplementation,
    InvalidCast,
    ArrayTypeMismatch,
    Verification,
    FileNotFound,
    FileLoad,
    DllNotFound,
    BadImageFormat,
    InvalidProgram,
    InvalidOperation,
    Argument,
    CustomAttributeFormat,
    SwitchExpression,
    PlatformNotSupported,
}

impl Exception {
    pub fn missing(is_field: bool) -> Self {
        if is_field { Self::MissingField } else { Self::MissingMethod }
    }

    pub fn inaccessible(is_field: bool) -> Self {
        if is_field { Self::FieldAccess } else { Self::MethodAccess }
    }
}

impl fmt::Display for Exception {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{self:?}Exception")
    }
}
