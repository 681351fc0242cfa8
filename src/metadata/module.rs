use std::borrow::Cow;
use std::ops::Deref;
use std::sync::atomic::{AtomicU8, AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use super::{
    AssemblyName, Error, Identity, Image, Metadata, Reader, Result, Source, Table, Token, TypeName, col, flags,
    headers, rows,
};
use crate::base::limits;
use crate::platform::is_framework_type;
use crate::platform::table::Profiles;

type Names = Vec<OnceLock<Arc<TypeName>>>;

/// One managed file: its headers and metadata, with each type name decoded once.
#[derive(Debug)]
pub struct Module {
    pub source: Source,
    pub image: Image,
    /// A module without a manifest is named after its file, until it joins an assembly.
    pub identity: Identity,
    metadata: Metadata,
    definitions: Names,
    references: Names,
    exports: Names,
    /// By row of the AssemblyRef table. Row 0 is the module's own assembly. Each has its key token.
    assemblies: Vec<OnceLock<(AssemblyName, Option<String>)>>,
    method_owners: OnceLock<Vec<u32>>,
    field_owners: OnceLock<Vec<u32>>,
    method_marks: OnceLock<Vec<AtomicU8>>,
    member_ref_marks: OnceLock<Vec<AtomicU8>>,
    decoded: AtomicUsize,
}

/// What the three tables of type names have in common.
struct NameCells {
    /// The enclosing type, or else the assembly.
    scope: Token,
    namespace: u32,
    name: u32,
}

impl Deref for Module {
    type Target = Metadata;

    fn deref(&self) -> &Metadata {
        &self.metadata
    }
}

impl Module {
    pub fn read(source: Source) -> Result<Self> {
        let (image, bytes) = headers::read(&source)?;
        Self::new(source, image, bytes)
    }

    /// A chunk of the built-in table, as one profile has it. It has no file and no code.
    pub fn built_in(chunk: &[u8], profile: Profiles) -> Result<Self> {
        Self::new(Source::Memory(Arc::default()), Image::default(), rows::metadata(chunk, profile)?)
    }

    fn new(source: Source, image: Image, bytes: Vec<u8>) -> Result<Self> {
        let metadata = Metadata::read(bytes)?;
        let identity = match metadata.row_count(Table::Assembly) {
            0 => Identity { name: metadata.string(col::Module::Name, 1)?.into(), ..Identity::default() },
            _ => Identity::of_assembly(&metadata)?,
        };
        let names = |table| (0..=metadata.row_count(table)).map(|_| OnceLock::new()).collect();
        Ok(Self {
            definitions: names(Table::TypeDef),
            references: names(Table::TypeRef),
            exports: names(Table::ExportedType),
            assemblies: (0..=metadata.row_count(Table::AssemblyRef)).map(|_| OnceLock::new()).collect(),
            method_owners: OnceLock::new(),
            field_owners: OnceLock::new(),
            method_marks: OnceLock::new(),
            member_ref_marks: OnceLock::new(),
            decoded: AtomicUsize::new(0),
            source,
            image,
            identity,
            metadata,
        })
    }

    pub fn has_manifest(&self) -> bool {
        self.row_count(Table::Assembly) > 0
    }

    /// The file names of the assembly's other modules.
    pub fn other_modules(&self) -> Result<Vec<String>> {
        let mut names = Vec::new();
        for row in self.rows(Table::File) {
            if self.number(col::File::Flags, row)? & flags::file::NO_METADATA == 0 {
                names.push(self.string(col::File::Name, row)?.into_owned());
            }
        }
        Ok(names)
    }

    /// Counts large decodings, so that many rows cannot share one huge blob at no cost in file size.
    pub(super) fn charge(&self, units: usize) -> Result<()> {
        const FREE: usize = 256;
        if units > FREE {
            self.decoded.fetch_add(units - FREE, Ordering::Relaxed);
        }
        let limit = limits::SHARED_DECODING + 4 * self.heaps.bytes.len();
        if self.decoded.load(Ordering::Relaxed) > limit {
            return Err(Error::Limit { what: "the decoded size of the signatures and values", limit });
        }
        Ok(())
    }

    /// The name of a type definition, type reference or exported type.
    #[inline]
    pub fn type_name(&self, token: Token) -> Result<&Arc<TypeName>> {
        match self.slot_of(token)?.get() {
            Some(name) => Ok(name),
            None => self.name_within(token, 0),
        }
    }

    /// Each row of the TypeDef table with the `hash_code` of its name, which is far cheaper than the name.
    pub fn hashes_of_definitions(&self) -> impl Iterator<Item = (u32, Result<u64>)> {
        let mut top_level = vec![None; self.row_count(Table::TypeDef) as usize + 1];
        self.rows(Table::TypeDef).map(move |row| (row, self.hash_of_definition(row, &mut top_level)))
    }

    /// `top_level` keeps, by row, the hashes of the types that are not nested. Compilers put those first.
    fn hash_of_definition(&self, row: u32, top_level: &mut [Option<u64>]) -> Result<u64> {
        let token = Table::TypeDef.row(row);
        let NameCells { scope, namespace, name } = self.name_cells(token)?;
        let (namespace, name) = (self.heaps.string_bytes(namespace)?, self.heaps.string_bytes(name)?);
        let outer = top_level.get(scope.row as usize).copied().flatten();
        // Decoding replaces what is not UTF-8, and finds what is nested too deep.
        if !namespace.is_ascii() || !name.is_ascii() || (outer.is_none() && !scope.is_nil()) {
            return Ok(self.type_name(token)?.hash_code());
        }
        let hash = TypeName::hash_of(outer, namespace, name);
        if scope.is_nil() {
            top_level[row as usize] = Some(hash);
        }
        Ok(hash)
    }

    #[inline]
    fn slot_of(&self, token: Token) -> Result<&OnceLock<Arc<TypeName>>> {
        let names = match token.table {
            Table::TypeDef => &self.definitions,
            Table::TypeRef => &self.references,
            Table::ExportedType => &self.exports,
            _ => return Err(token.damaged("a type is expected")),
        };
        names.get(token.row as usize).ok_or_else(|| token.damaged("there is no type"))
    }

    fn name_within(&self, token: Token, depth: usize) -> Result<&Arc<TypeName>> {
        let slot = self.slot_of(token)?;
        if let Some(name) = slot.get() {
            return Ok(name);
        }
        if depth > limits::NESTING {
            return Err(too_deep(token));
        }

        let NameCells { scope, namespace, name } = self.name_cells(token)?;
        let mut outer = None;
        if !scope.is_nil() && scope.table == token.table {
            outer = Some(self.name_within(scope, depth + 1)?.clone());
        }
        let (namespace, name) = (self.heaps.string(namespace)?, self.heaps.string(name)?);
        let assembly = match &outer {
            Some(outer) if outer.outward().count() > limits::NESTING => return Err(too_deep(token)),
            Some(outer) => outer.assembly.clone(),
            None if scope.table == Table::AssemblyRef => self.home(scope.row, &namespace, &name)?,
            None => self.home(0, &namespace, &name)?,
        };
        let name = TypeName::new(assembly, outer, &namespace, &name);
        Ok(slot.get_or_init(|| name))
    }

    /// The assembly in which a type of this name is looked for.
    fn home(&self, row: u32, namespace: &str, name: &str) -> Result<AssemblyName> {
        let (assembly, key_token) = self.assembly(row)?;
        let is_brought_by_package = || key_token.as_ref().is_some_and(|key| is_framework_type(namespace, name, key));
        Ok(AssemblyName { name: assembly.name.clone(), is_framework: assembly.is_framework || is_brought_by_package() })
    }

    pub(super) fn assembly(&self, row: u32) -> Result<&(AssemblyName, Option<String>)> {
        let absent = || Table::AssemblyRef.row(row).damaged("something points past the end, to a value");
        let slot = self.assemblies.get(row as usize).ok_or_else(absent)?;
        if let Some(known) = slot.get() {
            return Ok(known);
        }
        let identity = if row == 0 { self.identity.clone() } else { Identity::of_reference(self, row)? };
        Ok(slot.get_or_init(|| (identity.assembly_name(), identity.key_token)))
    }

    fn name_cells(&self, Token { table, row }: Token) -> Result<NameCells> {
        Ok(match table {
            Table::TypeDef => NameCells {
                scope: self.enclosing_type(row)?,
                namespace: self.number(col::TypeDef::Namespace, row)?,
                name: self.number(col::TypeDef::Name, row)?,
            },
            Table::TypeRef => NameCells {
                scope: self.token(col::TypeRef::ResolutionScope, row)?,
                namespace: self.number(col::TypeRef::Namespace, row)?,
                name: self.number(col::TypeRef::Name, row)?,
            },
            _ => NameCells {
                scope: self.token(col::ExportedType::Implementation, row)?,
                namespace: self.number(col::ExportedType::Namespace, row)?,
                name: self.number(col::ExportedType::Name, row)?,
            },
        })
    }

    /// Nil for a top-level type.
    pub fn enclosing_type(&self, row: u32) -> Result<Token> {
        match self.rows_of(col::NestedClass::NestedClass, Table::TypeDef.row(row)).next() {
            Some(nesting) => self.token(col::NestedClass::EnclosingClass, nesting),
            None => Ok(Table::TypeDef.row(0)),
        }
    }

    /// The type that a method or field definition belongs to, or that a member reference names.
    pub fn parent_of(&self, member: Token) -> Result<Token> {
        let (owners, list) = match member.table {
            Table::MemberRef => return self.token(col::MemberRef::Class, member.row),
            Table::Field => (&self.field_owners, col::TypeDef::FieldList),
            Table::MethodDef => (&self.method_owners, col::TypeDef::MethodList),
            _ => return Err(member.damaged("a member is expected")),
        };
        let owners = owners.get_or_init(|| {
            let mut owners = vec![0; self.row_count(member.table) as usize + 1];
            for ty in self.rows(Table::TypeDef) {
                for row in self.list(list, ty).unwrap_or_default() {
                    if let Some(owner) = owners.get_mut(row as usize) {
                        *owner = ty;
                    }
                }
            }
            owners
        });
        let owner = owners.get(member.row as usize).filter(|&&owner| owner != 0);
        owner.map(|&owner| Table::TypeDef.row(owner)).ok_or_else(|| member.damaged("no type owns the member"))
    }

    /// Where `marks` keeps what it knows of an attribute's constructor. It starts as zero.
    pub(super) fn mark_slot(&self, constructor: Token) -> Option<&AtomicU8> {
        let slots = if constructor.table == Table::MethodDef { &self.method_marks } else { &self.member_ref_marks };
        let empty = || (0..self.row_count(constructor.table) + 1).map(|_| AtomicU8::new(0)).collect();
        slots.get_or_init(empty).get(constructor.row as usize)
    }

    pub fn member_name(&self, member: Token) -> Result<Cow<'_, str>> {
        match member.table {
            Table::MemberRef => self.string(col::MemberRef::Name, member.row),
            Table::MethodDef => self.string(col::MethodDef::Name, member.row),
            Table::Field => self.string(col::Field::Name, member.row),
            _ => Err(member.damaged("a member is expected")),
        }
    }

    /// The member's signature, not yet decoded.
    pub fn member_blob(&self, member: Token) -> Result<Reader<'_>> {
        let (row, what) = (member.row, "signature blob");
        match member.table {
            Table::MemberRef => self.blob_reader(col::MemberRef::Signature, row, what),
            Table::MethodDef => self.blob_reader(col::MethodDef::Signature, row, what),
            Table::Field => self.blob_reader(col::Field::Signature, row, what),
            _ => Err(member.damaged("a member is expected")),
        }
    }
}

fn too_deep(token: Token) -> Error {
    token.damaged("types nest in a cycle, or deeper than the limit of 64,")
}
