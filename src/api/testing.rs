//! For table tests: types as C# spells them, and the built fixtures of `testdata`.

use std::fs::File;
use std::io::Read;
use std::sync::Arc;

use super::constraints::Scope;
use super::{Store, Type, World};
use crate::input::AssemblyFile;
use crate::metadata::{AssemblyName, Primitive, Sig, TypeName};
use crate::platform::Platform;

/// The library of `testdata/fixtures/tables.cs`, with the built-in framework types.
pub fn world() -> World {
    let mut zip = zip::ZipArchive::new(File::open("testdata/built/fixtures.zip").unwrap()).unwrap();
    let mut bytes = Vec::new();
    zip.by_name("tables/new/Lib.dll").unwrap().read_to_end(&mut bytes).unwrap();
    Store::default().world(&[AssemblyFile::embedded("Lib.dll", &bytes).unwrap()], Vec::new(), Platform::default())
}

pub fn definition<'w>(world: &'w World, text: &str) -> Type<'w> {
    world.find(ty(text).type_name().unwrap()).unwrap()
}

pub fn scope(world: &World) -> Scope<'_> {
    Scope::in_type(definition(world, "Animal"))
}

/// `int?`, `Dog[]` or `List<string>`, with one type argument at most. `Absent` is in an assembly that is not at hand.
pub fn ty(text: &str) -> Sig {
    if let Some(element) = text.strip_suffix("[]") {
        return Sig::Vector(Arc::new(ty(element)));
    }
    if let Some(inner) = text.strip_suffix('?') {
        return named("Nullable`1", vec![ty(inner)]);
    }
    match text.strip_suffix('>').and_then(|rest| rest.split_once('<')) {
        Some((stem, argument)) => named(&format!("{stem}`1"), vec![ty(argument)]),
        None => named(text, Vec::new()),
    }
}

fn named(name: &str, args: Vec<Sig>) -> Sig {
    let primitive = match name {
        "int" => Primitive::Int32,
        "uint" => Primitive::UInt32,
        "long" => Primitive::Int64,
        "byte" => Primitive::Byte,
        "double" => Primitive::Double,
        "string" => Primitive::String,
        "object" => Primitive::Object,
        "Nullable`1" | "Span`1" | "ReadOnlySpan`1" => return Sig::of(TypeName::core("System", name), true, args),
        "Action`1" | "Func`1" => return Sig::of(TypeName::core("System", name), false, args),
        "List`1" | "IList`1" | "IEnumerable`1" => {
            return Sig::of(TypeName::core("System.Collections.Generic", name), false, args);
        }
        "Absent" => return Sig::of(in_assembly("Elsewhere", name), false, args),
        _ => return Sig::of(in_assembly("Lib", name), matches!(name, "Meters" | "Label"), args),
    };
    Sig::Primitive(primitive)
}

pub fn in_assembly(assembly: &str, name: &str) -> Arc<TypeName> {
    TypeName::new(AssemblyName { name: assembly.into(), is_framework: false }, None, "Lib", name)
}
