//! Writes pairs of synthetic assemblies for `scripts/benchmark`: each shape at a small size, and ten times larger.

#[path = "../tests/cli/image.rs"]
#[allow(dead_code, reason = "the tests use the rest")]
mod image;

use std::path::Path;
use std::{env, fs, io};

use image::{ASSEMBLY_REF, Cell, Image, PUBLIC, PUBLIC_METHOD, TAKES_INT, TYPE_REF, class};

const PRIVATE_METHOD: u16 = 0x1;
const ABSTRACT: u32 = 0x80;
const VIRTUAL_METHOD: u16 = PUBLIC_METHOD | 0x140;
const TAKES_LONG: &[u8] = &[0x20, 1, 0x01, 0x0A];

/// Builds the old version, or with `true` the new one, at some scale.
type Shape = fn(&mut Image, u32, bool);

/// At scale 1, as many types and methods as .NET 8's core library has, half of them public and a tenth changed.
fn core_library(image: &mut Image, scale: u32, is_new: bool) {
    for number in 0..2_700 * scale {
        let ty = image.define(&format!("Type{number}"), if number % 2 == 0 { PUBLIC } else { 0 }, image.object);
        let signature = [&[0x20, 2, 0x0E, 0x08][..], &class(ty)].concat();
        for position in 0..14 {
            let name = if is_new && position == 0 { "Added".to_owned() } else { format!("Method{position}") };
            image.method(
                &name,
                if position < 12 { PUBLIC_METHOD } else { PRIVATE_METHOD },
                &signature,
                &["count", "other"],
            );
        }
    }
}

fn members_in_one_type(image: &mut Image, scale: u32, is_new: bool) {
    image.define("Large", PUBLIC, image.object);
    for number in (0..10_000 * scale).filter(|number| !is_new || number % 100 != 0) {
        image.method(&format!("Method{number}"), PUBLIC_METHOD, TAKES_INT, &["value"]);
    }
}

/// The new version has them in the other order, with a tenth replaced.
fn overloads_of_one_name(image: &mut Image, scale: u32, is_new: bool) {
    let count = 500 * scale;
    let types: Vec<_> =
        (0..2 * count).map(|number| image.define(&format!("Argument{number}"), PUBLIC, image.object)).collect();
    image.define("Visitor", PUBLIC, image.object);
    for number in 0..count {
        let index = if is_new { count - 1 - number + if number % 10 == 0 { count } else { 0 } } else { number };
        image.method(
            "Visit",
            PUBLIC_METHOD,
            &[&[0x20, 1, 0x01][..], &class(types[index as usize])].concat(),
            &["node"],
        );
    }
}

/// Each class loses a virtual method and gains another.
fn deep_inheritance(image: &mut Image, scale: u32, is_new: bool) {
    let mut base = image.object;
    for number in 0..100 * scale {
        base = image.define(&format!("Level{number}"), PUBLIC | ABSTRACT, base);
        image.method(".ctor", PUBLIC_METHOD | 0x1800, &[0x20, 0, 0x01], &[]);
        (0..8).for_each(|position| {
            _ = image.method(&format!("Kept{number}x{position}"), VIRTUAL_METHOD, TAKES_INT, &["value"])
        });
        let (name, signature) = if is_new { ("Arrived", TAKES_LONG) } else { ("Gone", TAKES_INT) };
        image.method(&format!("{name}{number}"), VIRTUAL_METHOD, signature, &["value"]);
    }
}

/// For `check`: a chain of classes with one override each, below a class of the library.
fn long_chain(image: &mut Image, scale: u32, is_caller: bool) {
    if !is_caller {
        image.define("Root", PUBLIC, image.object);
        image.method("Run", VIRTUAL_METHOD, TAKES_INT, &["value"]);
        return;
    }
    let (library, name, namespace) = (image.reference("Lib"), image.string("Root"), image.string("Lib"));
    let mut base = image.add(TYPE_REF, [Cell::Coded(&[0x00, 0x1A, ASSEMBLY_REF, TYPE_REF], library), name, namespace]);
    for number in 0..1_000 * scale {
        base = image.define(&format!("Level{number}"), PUBLIC, base);
        image.method("Run", PUBLIC_METHOD | 0x40, TAKES_INT, &["value"]);
    }
}

fn every_member_changed(image: &mut Image, scale: u32, is_new: bool) {
    for number in 0..250 * scale {
        image.define(&format!("Type{number}"), PUBLIC, image.object);
        for position in 0..20 {
            image.method(
                &format!("Method{position}"),
                PUBLIC_METHOD,
                if is_new { TAKES_LONG } else { TAKES_INT },
                &["value"],
            );
        }
    }
}

fn main() -> io::Result<()> {
    let folder =
        env::args().nth(1).filter(|it| it != "--bench").ok_or(io::Error::other("name a folder to write to"))?;
    let shapes: [(&str, Shape); 5] = [
        ("core-library", core_library),
        ("members-in-one-type", members_in_one_type),
        ("overloads-of-one-name", overloads_of_one_name),
        ("deep-inheritance", deep_inheritance),
        ("every-member-changed", every_member_changed),
    ];
    fs::create_dir_all(&folder)?;
    for (name, shape) in shapes {
        for (scale, side) in [(1, "old"), (1, "new"), (10, "old"), (10, "new")] {
            let mut image = Image::new("Lib");
            shape(&mut image, scale, side == "new");
            fs::write(Path::new(&folder).join(format!("{name}-{scale}-{side}.dll")), image.bytes())?;
        }
    }
    for (scale, name) in [(1, "Lib"), (1, "App"), (10, "Lib"), (10, "App")] {
        let mut image = Image::new(name);
        long_chain(&mut image, scale, name == "App");
        fs::write(Path::new(&folder).join(format!("long-chain-{scale}-{name}.dll")), image.bytes())?;
    }
    Ok(())
}
