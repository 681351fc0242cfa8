//! Bounds on untrusted input, far above anything real. `docs/limits.md` lists them.

pub const MIB: u64 = 1 << 20;

/// An archive or a bundle.
pub const FILE_BYTES: u64 = 2048 * MIB;
/// One assembly's metadata, one archive entry or one PDB.
pub const ENTRY_BYTES: u64 = 256 * MIB;
/// Everything unpacked from one archive or bundle.
pub const UNPACKED_BYTES: u64 = 768 * MIB;
/// How far an entry of more than one MiB may expand. Assemblies reach about five.
pub const COMPRESSION_RATIO: u64 = 100;
pub const ARCHIVE_ENTRIES: usize = 65_535;
/// A JSON, TOML, XML or dump file.
pub const TEXT_BYTES: u64 = 256 * MIB;
/// A configuration, suppression or feed document.
pub const DOCUMENT_BYTES: u64 = 16 * MIB;
/// A `project.assets.json`. One with a thousand packages has about five.
pub const ASSETS_BYTES: u64 = 64 * MIB;
pub const XML_DEPTH: usize = 64;

pub const NAME_BYTES: usize = 4096;
/// Types within a signature, values within an attribute, types within types, forwarders in a chain.
pub const NESTING: usize = 64;
/// Types in one signature, or in the arguments of one inherited type.
pub const SIGNATURE_TYPES: usize = 20_000;
/// What a module may decode beyond its own size, through blobs that many rows share.
pub const SHARED_DECODING: usize = 4 << 20;
/// A type, or a byte of a value, is one unit of that. A parameter takes far more memory.
pub const UNITS_PER_PARAMETER: usize = 12;
pub const SUPERTYPES: usize = 20_000;
/// Of one type parameter.
pub const CONSTRAINTS: usize = 256;
/// The further questions that one about a type may lead to, through constraints, variance and fields.
pub const QUESTIONS: usize = 1000;
pub const QUESTION_DEPTH: usize = 8;
/// Pairs of overloads that are tried against each other for one method name.
pub const OVERLOAD_PAIRS: usize = 40_000;
/// The overloads of a lost method among which its calls are followed, and a shim is tried.
pub const OVERLOADS_OF_LOST: usize = 200;
/// The new members that are tried as the successor of one lost member.
pub const SUCCESSORS_TRIED: usize = 48;
/// The subtypes of a type that are tried as an argument or a receiver.
pub const SUBTYPES_TRIED: usize = 1000;
/// The methods that are tried with a type which converts to more than it did.
pub const TAKERS_TRIED: usize = 5000;
/// The names that are looked up on a result whose type has narrowed.
pub const RESULT_MEMBERS_TRIED: usize = 200;
/// Of a method whose calls are tried.
pub const PARAMETERS_TRIED: usize = 96;
/// Lost overloads of one name whose shims are tried against each other.
pub const SHIMS_TRIED_TOGETHER: usize = 16;
/// In a call that is made up to tell overloads apart.
pub const CALL_ARGUMENTS: usize = 24;
/// Structs within structs, whose layout is worked out.
pub const LAYOUT_DEPTH: usize = 4;
/// Entries of the evaluation stack that are followed across a branch.
pub const STACK_DEPTH: usize = 64;
/// The pages of one package's versions, in a feed.
#[cfg(feature = "http")]
pub const FEED_PAGES: usize = 1000;
/// Folders below a folder of callers, in which plug-ins are looked for.
pub const PLUGIN_DEPTH: usize = 4;
/// The versions of one package that `--suggest` downloads and tries, in each direction.
pub const VERSIONS_TRIED: usize = 64;
/// Distinct pairs of an id and a range, in one graph.
pub const DEPENDENCIES_RESOLVED: usize = 512;
/// The same for `--suggest`, which downloads only what it changes.
pub const DEPENDENCIES_PLANNED: usize = 50_000;
/// For one group of packages that depend on each other: with raised versions, and again with lowered ones.
pub const PLANS_TRIED: usize = 3000;
/// Of a private struct, in an API file.
pub const FIELDS_SPELLED: usize = 16;
pub const DOWNLOADS_AT_ONCE: usize = 4;
pub const RESOLVER_ROUNDS: usize = 32;
