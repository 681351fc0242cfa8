//! The file itself: its identity, headers, streams and tables.

use serde::Serialize;
use serde_json::{Map, Value, json};

use super::table;
use crate::api::{Assembly, World};
use crate::base::text::{hex, inert, join};
use crate::metadata::schema::Kind;
use crate::metadata::{Identity, ImageKind, Module, Result, Table, Token, col};
use crate::syntax::{il, literal};

#[derive(Serialize)]
pub struct Overview {
    file: String,
    identity: String,
    name: String,
    version: String,
    public_key_token: Option<String>,
    target_framework: Option<String>,
    file_version: Option<String>,
    informational_version: Option<String>,
    format: &'static str,
    machine: String,
    processor: String,
    flags: Vec<&'static str>,
    kind: &'static str,
    metadata_version: String,
    mvid: String,
    modules: Vec<String>,
    streams: Vec<Sized>,
    tables: Vec<Sized>,
    references: Vec<String>,
    forwarders: Vec<String>,
    friends: Vec<String>,
}

/// A stream with its bytes, or a table with its rows.
#[derive(Serialize)]
struct Sized {
    name: String,
    size: usize,
}

fn guid(bytes: [u8; 16]) -> String {
    let reversed = |range: std::ops::Range<usize>| hex(&bytes[range].iter().rev().copied().collect::<Vec<_>>());
    [reversed(0..4), reversed(4..6), reversed(6..8), hex(&bytes[8..10]), hex(&bytes[10..])].join("-")
}

impl Overview {
    pub fn of(assembly: &Assembly) -> Result<Self> {
        let (file, module) = (&assembly.file, &*assembly.file.manifest);
        let (identity, image) = (&module.identity, &module.image);
        let attribute = |name| file.attribute_texts(name).next();
        let kind = match image.kind() {
            _ if file.is_reference_assembly() => "reference",
            ImageKind::IlOnly => "IL only",
            ImageKind::ReadyToRun => "ReadyToRun",
            ImageKind::Mixed => "mixed",
        };
        let tables =
            Table::ALL.iter().map(|&table| Sized { name: table.name().into(), size: module.row_count(table) as usize });
        let references =
            module.rows(Table::AssemblyRef).map(|row| Ok(Identity::of_reference(module, row)?.to_string()));
        let mut forwarders: Vec<_> =
            assembly.forwarders().iter().map(|name| format!("{name} -> {}", name.assembly)).collect();
        forwarders.sort();
        Ok(Self {
            file: file.entry.clone(),
            identity: if module.has_manifest() {
                identity.to_string()
            } else {
                format!("{} (a module with no manifest)", identity.name)
            },
            name: identity.name.to_string(),
            version: identity.version.to_string(),
            public_key_token: identity.key_token.clone(),
            target_framework: attribute("TargetFrameworkAttribute"),
            file_version: attribute("AssemblyFileVersionAttribute"),
            informational_version: attribute("AssemblyInformationalVersionAttribute"),
            format: image.format,
            machine: format!("{:#06X}", image.machine),
            processor: image.processor().unwrap_or("any".into()),
            flags: image.flag_names(),
            kind,
            metadata_version: module.heaps.runtime_version.clone(),
            mvid: guid(module.heaps.guid(module.number(col::Module::Mvid, 1)?)?),
            modules: module.other_modules()?,
            streams: module
                .heaps
                .streams
                .iter()
                .map(|(name, range)| Sized { name: name.clone(), size: range.len() })
                .collect(),
            tables: tables.filter(|it| it.size > 0).collect(),
            references: references.collect::<Result<_>>()?,
            forwarders,
            friends: assembly.internals_visible_to().iter().map(ToString::to_string).collect(),
        })
    }

    pub fn as_text(&self) -> String {
        let pairs = [
            ("file", Some(self.file.clone())),
            ("identity", Some(self.identity.clone())),
            ("target framework", self.target_framework.clone()),
            ("file version", self.file_version.clone()),
            ("informational version", self.informational_version.clone()),
            ("kind", Some(self.kind.into())),
            ("image", Some(format!("{}, machine {}, processor {}", self.format, self.machine, self.processor))),
            ("flags", Some(self.flags.join(", "))),
            ("metadata version", Some(self.metadata_version.clone())),
            ("MVID", Some(self.mvid.clone())),
        ];
        let rows: Vec<_> = pairs.into_iter().filter_map(|(name, value)| Some(vec![name.to_owned(), value?])).collect();
        let sizes = |header, items: &[Sized]| {
            table::render(
                header,
                &items.iter().map(|it| vec![it.name.clone(), it.size.to_string()]).collect::<Vec<_>>(),
            )
        };
        let lists = [
            ("modules", &self.modules),
            ("references", &self.references),
            ("forwarders", &self.forwarders),
            ("friends", &self.friends),
        ];
        let lists = lists.into_iter().filter(|(_, items)| !items.is_empty()).map(|(title, items)| {
            format!("{title}\n{}", join(items.iter().map(|it| format!("  {}\n", inert(it))), ""))
        });
        join(
            [
                table::render(&[], &rows),
                sizes(&["stream", "bytes"], &self.streams),
                sizes(&["table", "rows"], &self.tables),
            ]
            .into_iter()
            .chain(lists),
            "\n",
        )
    }
}

/// One table's rows, decoded.
pub struct Rows {
    file: String,
    table: Table,
    header: Vec<&'static str>,
    cells: Vec<Vec<String>>,
}

impl Rows {
    pub fn of(world: &World, assembly: &Assembly, table: Table) -> Self {
        let module = &*assembly.file.manifest;
        let row = |row| {
            let cell =
                |column| cell(world, module, table.row(row), column).unwrap_or_else(|damage| format!("<{damage}>"));
            [row.to_string()].into_iter().chain((0..table.columns().len()).map(cell)).collect()
        };
        let header = ["Row"].into_iter().chain(table.columns().iter().map(|(name, _)| *name)).collect();
        Self { file: assembly.file.entry.clone(), table, header, cells: module.rows(table).map(row).collect() }
    }

    pub fn as_text(&self) -> String {
        format!("{} of {}\n{}", self.table.name(), inert(&self.file), table::render(&self.header, &self.cells))
    }

    pub fn as_json(&self) -> Value {
        let row = |cells: &Vec<String>| {
            self.header.iter().zip(cells).map(|(name, cell)| ((*name).to_owned(), json!(cell))).collect::<Map<_, _>>()
        };
        json!({ "file": self.file, "table": self.table.name(), "rows": self.cells.iter().map(row).collect::<Vec<_>>() })
    }
}

fn cell(world: &World, module: &Module, owner: Token, column: usize) -> Result<String> {
    let ((name, kind), value) = (owner.table.columns()[column], module.cell(owner, column)?);
    Ok(match kind {
        Kind::U16 | Kind::U32 if name.ends_with("Flags") || matches!(name, "Rva" | "Token" | "Semantics" | "Type") => {
            format!("{value:#x}")
        }
        Kind::U16 | Kind::U32 | Kind::List(_) => value.to_string(),
        Kind::Str => module.heaps.string(value)?.into_owned(),
        Kind::Guid => guid(module.heaps.guid(value)?),
        Kind::Blob => blob(world, module, owner, module.heaps.blob(value)?)?,
        Kind::Row(_) | Kind::Coded(_) => match module.token_at(owner, column)? {
            token if token.is_nil() => String::new(),
            token => format!(
                "{} {}{}",
                token.table.name(),
                token.row,
                label(module, token).map(|it| format!(" {it}")).unwrap_or_default()
            ),
        },
    })
}

/// The name of what a token points to, if it has one.
fn label(module: &Module, token: Token) -> Option<String> {
    if let Ok(name) = module.type_name(token) {
        return Some(name.to_string());
    }
    let column = token.table.columns().iter().position(|(name, kind)| *name == "Name" && matches!(kind, Kind::Str))?;
    Some(module.heaps.string(module.cell(token, column).ok()?).ok()?.into_owned())
}

fn blob(world: &World, module: &Module, owner: Token, bytes: &[u8]) -> Result<String> {
    const LOCALS: u8 = 0x7;
    const MOST_BYTES: usize = 256;
    let (row, home) = (owner.row, module.identity.name.as_str());
    let types = |list: Vec<_>| join(list.iter().map(|it| il::ty(it, home)), ", ");
    Ok(match owner.table {
        Table::Field | Table::MethodDef | Table::MemberRef => il::signature(&module.member(owner)?.1, "", home),
        Table::Property => il::signature(&module.signature(col::Property::Type, row)?, "", home),
        Table::TypeSpec => il::ty(&module.type_of(owner)?, home),
        Table::MethodSpec => types(module.type_list(col::MethodSpec::Instantiation, row)?),
        Table::StandAloneSig if bytes.first() == Some(&LOCALS) => {
            types(module.type_list(col::StandAloneSig::Signature, row)?)
        }
        Table::StandAloneSig => il::signature(&module.signature(col::StandAloneSig::Signature, row)?, "", home),
        Table::Constant => {
            module.constant(module.token(col::Constant::Parent, row)?)?.as_ref().map(literal::plain).unwrap_or_default()
        }
        Table::CustomAttribute => {
            let arguments = module.attribute_arguments(row, &|name| world.find(name)?.underlying_type())?;
            let named = arguments.named.iter().map(|it| format!("{} = {}", it.name, literal::plain(&it.value)));
            format!(
                "{}({})",
                module.attribute_type(row)?,
                join(arguments.fixed.iter().map(literal::plain).chain(named), ", ")
            )
        }
        _ => bytes.get(..MOST_BYTES).map_or_else(|| hex(bytes), |start| hex(start) + "..."),
    })
}
