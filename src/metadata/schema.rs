//! Every table and column of ECMA-335 II.22 and of the portable PDB format, declared once.

/// What a column holds.
#[derive(Debug, Clone, Copy)]
pub enum Kind {
    U16,
    U32,
    Str,
    Guid,
    Blob,
    /// A row of one table.
    Row(Table),
    /// The first of a run of rows, which ends where the next row's run starts.
    List(Table),
    /// A row of one of several tables, told by the low bits (II.24.2.6). `None` is an unused tag.
    Coded(&'static [Option<Table>]),
}

pub trait Column: Copy {
    const TABLE: Table;
    fn index(self) -> usize;
}

macro_rules! tables {
    ($($id:literal $table:ident { $($column:ident: $kind:expr),* })*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Table { $($table = $id),* }

        impl Table {
            pub const ALL: &[Table] = &[$(Table::$table),*];

            pub fn from_id(id: u32) -> Option<Self> {
                match id { $($id => Some(Self::$table),)* _ => None }
            }

            pub fn name(self) -> &'static str {
                match self { $(Self::$table => stringify!($table)),* }
            }

            #[inline(always)]
            pub fn columns(self) -> &'static [(&'static str, Kind)] {
                use {Kind::*, Table::*};
                match self { $($table => const { &[$((stringify!($column), $kind)),*] }),* }
            }
        }

        /// One enum a table, which names its columns.
        #[allow(dead_code, clippy::enum_variant_names, reason = "the standard's columns, whether read by name or not")]
        pub mod col {
            $(
                #[derive(Debug, Clone, Copy)]
                pub enum $table { $($column),* }

                impl super::Column for $table {
                    const TABLE: super::Table = super::Table::$table;
                    fn index(self) -> usize { self as usize }
                }
            )*
        }
    };
}

macro_rules! coded {
    (@ _) => { None };
    (@ $table:ident) => { Some(Table::$table) };
    ($($name:ident = [$($table:tt)*];)*) => { $(const $name: Kind = Kind::Coded(&[$(coded!(@ $table)),*]);)* };
}

coded! {
    TYPE_DEF_OR_REF = [TypeDef TypeRef TypeSpec];
    HAS_CONSTANT = [Field Param Property];
    HAS_ATTRIBUTE = [MethodDef Field TypeRef TypeDef Param InterfaceImpl MemberRef Module DeclSecurity Property Event
        StandAloneSig ModuleRef TypeSpec Assembly AssemblyRef File ExportedType ManifestResource GenericParam
        GenericParamConstraint MethodSpec];
    HAS_MARSHAL = [Field Param];
    HAS_SECURITY = [TypeDef MethodDef Assembly];
    MEMBER_PARENT = [TypeDef TypeRef ModuleRef MethodDef TypeSpec];
    HAS_SEMANTICS = [Event Property];
    METHOD_DEF_OR_REF = [MethodDef MemberRef];
    MEMBER_FORWARDED = [Field MethodDef];
    IMPLEMENTATION = [File AssemblyRef ExportedType];
    ATTRIBUTE_TYPE = [_ _ MethodDef MemberRef _];
    RESOLUTION_SCOPE = [Module ModuleRef AssemblyRef TypeRef];
    TYPE_OR_METHOD = [TypeDef MethodDef];
    HAS_DEBUG_INFORMATION = [MethodDef Field TypeRef TypeDef Param InterfaceImpl MemberRef Module DeclSecurity Property
        Event StandAloneSig ModuleRef TypeSpec Assembly AssemblyRef File ExportedType ManifestResource GenericParam
        GenericParamConstraint MethodSpec Document LocalScope LocalVariable LocalConstant ImportScope];
}

tables! {
    0x00 Module { Generation: U16, Name: Str, Mvid: Guid, EncId: Guid, EncBaseId: Guid }
    0x01 TypeRef { ResolutionScope: RESOLUTION_SCOPE, Name: Str, Namespace: Str }
    0x02 TypeDef { Flags: U32, Name: Str, Namespace: Str, Extends: TYPE_DEF_OR_REF, FieldList: List(Field),
        MethodList: List(MethodDef) }
    0x03 FieldPtr { Field: Row(Field) }
    0x04 Field { Flags: U16, Name: Str, Signature: Blob }
    0x05 MethodPtr { Method: Row(MethodDef) }
    0x06 MethodDef { Rva: U32, ImplFlags: U16, Flags: U16, Name: Str, Signature: Blob, ParamList: List(Param) }
    0x07 ParamPtr { Param: Row(Param) }
    0x08 Param { Flags: U16, Sequence: U16, Name: Str }
    0x09 InterfaceImpl { Class: Row(TypeDef), Interface: TYPE_DEF_OR_REF }
    0x0A MemberRef { Class: MEMBER_PARENT, Name: Str, Signature: Blob }
    0x0B Constant { Type: U16, Parent: HAS_CONSTANT, Value: Blob }
    0x0C CustomAttribute { Parent: HAS_ATTRIBUTE, Type: ATTRIBUTE_TYPE, Value: Blob }
    0x0D FieldMarshal { Parent: HAS_MARSHAL, NativeType: Blob }
    0x0E DeclSecurity { Action: U16, Parent: HAS_SECURITY, PermissionSet: Blob }
    0x0F ClassLayout { PackingSize: U16, ClassSize: U32, Parent: Row(TypeDef) }
    0x10 FieldLayout { Offset: U32, Field: Row(Field) }
    0x11 StandAloneSig { Signature: Blob }
    0x12 EventMap { Parent: Row(TypeDef), EventList: List(Event) }
    0x13 EventPtr { Event: Row(Event) }
    0x14 Event { Flags: U16, Name: Str, EventType: TYPE_DEF_OR_REF }
    0x15 PropertyMap { Parent: Row(TypeDef), PropertyList: List(Property) }
    0x16 PropertyPtr { Property: Row(Property) }
    0x17 Property { Flags: U16, Name: Str, Type: Blob }
    0x18 MethodSemantics { Semantics: U16, Method: Row(MethodDef), Association: HAS_SEMANTICS }
    0x19 MethodImpl { Class: Row(TypeDef), MethodBody: METHOD_DEF_OR_REF, MethodDeclaration: METHOD_DEF_OR_REF }
    0x1A ModuleRef { Name: Str }
    0x1B TypeSpec { Signature: Blob }
    0x1C ImplMap { MappingFlags: U16, MemberForwarded: MEMBER_FORWARDED, ImportName: Str, ImportScope: Row(ModuleRef) }
    0x1D FieldRva { Rva: U32, Field: Row(Field) }
    0x1E EncLog { Token: U32, FuncCode: U32 }
    0x1F EncMap { Token: U32 }
    0x20 Assembly { HashAlgId: U32, MajorVersion: U16, MinorVersion: U16, BuildNumber: U16, RevisionNumber: U16,
        Flags: U32, PublicKey: Blob, Name: Str, Culture: Str }
    0x21 AssemblyProcessor { Processor: U32 }
    0x22 AssemblyOs { PlatformId: U32, MajorVersion: U32, MinorVersion: U32 }
    0x23 AssemblyRef { MajorVersion: U16, MinorVersion: U16, BuildNumber: U16, RevisionNumber: U16, Flags: U32,
        PublicKeyOrToken: Blob, Name: Str, Culture: Str, HashValue: Blob }
    0x24 AssemblyRefProcessor { Processor: U32, AssemblyRef: Row(AssemblyRef) }
    0x25 AssemblyRefOs { PlatformId: U32, MajorVersion: U32, MinorVersion: U32, AssemblyRef: Row(AssemblyRef) }
    0x26 File { Flags: U32, Name: Str, HashValue: Blob }
    0x27 ExportedType { Flags: U32, TypeDefId: U32, Name: Str, Namespace: Str, Implementation: IMPLEMENTATION }
    0x28 ManifestResource { Offset: U32, Flags: U32, Name: Str, Implementation: IMPLEMENTATION }
    0x29 NestedClass { NestedClass: Row(TypeDef), EnclosingClass: Row(TypeDef) }
    0x2A GenericParam { Number: U16, Flags: U16, Owner: TYPE_OR_METHOD, Name: Str }
    0x2B MethodSpec { Method: METHOD_DEF_OR_REF, Instantiation: Blob }
    0x2C GenericParamConstraint { Owner: Row(GenericParam), Constraint: TYPE_DEF_OR_REF }
    0x30 Document { Name: Blob, HashAlgorithm: Guid, Hash: Blob, Language: Guid }
    0x31 MethodDebugInformation { Document: Row(Document), SequencePoints: Blob }
    0x32 LocalScope { Method: Row(MethodDef), ImportScope: Row(ImportScope), VariableList: List(LocalVariable),
        ConstantList: List(LocalConstant), StartOffset: U32, Length: U32 }
    0x33 LocalVariable { Attributes: U16, Index: U16, Name: Str }
    0x34 LocalConstant { Name: Str, Signature: Blob }
    0x35 ImportScope { Parent: Row(ImportScope), Imports: Blob }
    0x36 StateMachineMethod { MoveNextMethod: Row(MethodDef), KickoffMethod: Row(MethodDef) }
    0x37 CustomDebugInformation { Parent: HAS_DEBUG_INFORMATION, Kind: Guid, Value: Blob }
}

impl Table {
    /// The table through which a `#-` stream may order this one's rows.
    pub(super) fn pointers(self) -> Option<Self> {
        match self {
            Self::Field => Some(Self::FieldPtr),
            Self::MethodDef => Some(Self::MethodPtr),
            Self::Param => Some(Self::ParamPtr),
            Self::Event => Some(Self::EventPtr),
            Self::Property => Some(Self::PropertyPtr),
            _ => None,
        }
    }

    pub fn row(self, row: u32) -> Token {
        Token { table: self, row }
    }
}

/// One row of one table. Rows count from 1, and 0 means none.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Token {
    pub table: Table,
    pub row: u32,
}

impl Token {
    /// As IL stores it: the table in the top byte.
    pub fn from_raw(raw: u32) -> Option<Self> {
        Some(Table::from_id(raw >> 24)?.row(raw & 0xFF_FFFF))
    }

    pub fn is_nil(self) -> bool {
        self.row == 0
    }

    #[cold]
    pub fn damaged(self, problem: &'static str) -> super::Error {
        super::Error::Row { table: self.table.name(), row: self.row, problem }
    }
}
