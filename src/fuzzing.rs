//! The entry points of the fuzz targets in `fuzz/`. Each takes any bytes, and must neither panic nor hang.

use std::sync::{Arc, LazyLock};

use crate::input::{self, AssemblyFile, Context, FeedOptions, Release};
use crate::job::{Deployment, Job, Old, Sides};
use crate::metadata::pdb::Pdb;
use crate::metadata::{Module, Reader, Source, attribute, il};
use crate::platform::Platform;
use crate::policy::Settings;
use crate::report::dump::{self, Format, Selection};
use crate::report::inspect::{Overview, Rows};
use crate::report::{self, View};
use crate::{api, metadata, syntax};

const SOUND: &[u8] = include_bytes!("../examples/acme/new/Acme.dll");

static MODULE: LazyLock<Option<Module>> = LazyLock::new(|| Module::read(Source::Memory(Arc::new(SOUND.to_vec()))).ok());

fn release(bytes: &[u8]) -> Option<Release> {
    Some(Release::loose("fuzz".into(), vec![AssemblyFile::embedded("fuzz.dll", bytes).ok()?]))
}

fn job() -> Job {
    // A package names its dependencies, and no feed may be asked for them.
    let feeds = FeedOptions { offline: true, ..FeedOptions::default() };
    Job::new(api::Store::new(Context { hermetic: true, feeds, ..Context::default() }), Settings::default(), &[])
}

/// Two images, cut at the second `MZ` header, through every job.
pub fn image(bytes: &[u8]) {
    let second = memchr::memmem::find_iter(bytes, b"MZ\x90\0").find(|&at| at > 0);
    let (first, rest) = second.map_or((bytes, SOUND), |at| bytes.split_at(at));
    let (Some(old), Some(new), job) = (release(first), release(rest), job()) else { return };
    let (before, after) = (std::slice::from_ref(&old), std::slice::from_ref(&new));
    let deployment = Deployment { callers: before, against: after, built_with: before, isolation: None };
    for report in [job.diff(Sides::between(&old, &new)), job.lint(&new), job.check(&deployment)].iter().flatten() {
        View::plain(report).render(report::Format::Html);
    }
    for format in [Format::Csharp, Format::Il] {
        let listed = job.list(after, &Selection { format, all: format == Format::Il, filters: Vec::new() });
        drop(listed.map(|(listings, _)| dump::render(&listings, format)));
    }
    drop(job.api_file(&new, &Selection { format: Format::Api, all: false, filters: Vec::new() }));
    let world = api::Store::default().world(&new.builds[0].files, Vec::new(), Platform::default());
    for assembly in world.subjects() {
        drop((Overview::of(assembly), Rows::of(&world, assembly, metadata::Table::CustomAttribute)));
    }
}

pub fn signature(bytes: &[u8]) {
    if let Some(Ok(sig)) = MODULE.as_ref().map(|module| module.signature_in(Reader::new(bytes, "signature", 0))) {
        syntax::il::signature(&sig, "", "");
        sig.types().for_each(|it| drop((api::docid::of_sig(it), syntax::Names::default().of(&it.stripped()))));
    }
}

/// A constructor's signature, as long as the first byte says, and then the blob.
pub fn attribute(bytes: &[u8]) {
    let Some((sig, blob)) = bytes.split_first().and_then(|(&length, rest)| rest.split_at_checked(length.into())) else {
        return;
    };
    if let Some(Ok(sig)) = MODULE.as_ref().map(|module| module.signature_in(Reader::new(sig, "signature", 0))) {
        let widths =
            |name: &metadata::TypeName| name.name.len().is_multiple_of(2).then_some(metadata::Primitive::Int16);
        let arguments =
            attribute::decode(Reader::new(blob, "attribute", 0), &sig.params, &metadata::AssemblyName::CORE, &widths);
        arguments.iter().flat_map(|it| &it.fixed).for_each(|it| drop(syntax::literal::plain(it)));
    }
}

pub fn il(bytes: &[u8]) {
    let Ok(code) = il::Code::read(Reader::new(bytes, "method body", 0)) else { return };
    let stepped: Result<Vec<_>, _> = code.operands().map(|operand| operand.map(|it| it.token)).collect();
    let decoded = code.decode().map(|body| body.instructions.iter().filter_map(|it| it.op.token()).collect());
    assert_eq!(stepped.ok(), decoded.ok());
}

pub fn pdb(bytes: &[u8]) {
    let Ok(pdb) = Pdb::read(bytes.to_vec()) else { return };
    drop((pdb.id(), pdb.repository_roots()));
    for method in 0..16 {
        pdb.move_next_of(method);
        pdb.document_of_type(method);
        pdb.sequence_points(method).iter().flatten().take(4).for_each(|point| drop(pdb.document_path(point.document)));
    }
}

/// A chunk of the built-in table.
pub fn table(bytes: &[u8]) {
    drop(AssemblyFile::built_in(bytes, Platform::default().profile_above()));
}

pub fn package(bytes: &[u8]) {
    drop(
        input::open_bytes("package", bytes.to_vec())
            .and_then(|release| job().diff(Sides { old: Old::Itself, new: &release, callers: &[] })),
    );
}

pub fn bundle(bytes: &[u8]) {
    drop(input::bundle::unpack(bytes, "bundle"));
}

pub fn feed(bytes: &[u8]) {
    input::fuzz_feed(bytes);
    input::VersionRange::parse(&String::from_utf8_lossy(bytes)).to_string();
}

/// A pattern on the first line, and a name after it.
pub fn pattern(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    let (pattern, name) = text.split_once('\n').unwrap_or((&text, ""));
    drop(crate::base::Pattern::new(pattern).map(|pattern| pattern.matches(name)));
}

pub fn project(bytes: &[u8]) {
    input::project::fuzz(bytes);
}

pub fn application(bytes: &[u8]) {
    input::application::fuzz(bytes);
    metadata::attribute::types_in(&String::from_utf8_lossy(bytes), &metadata::AssemblyName::CORE);
}
