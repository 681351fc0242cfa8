//! Files that are built to hurt. Each must end in a message, and none in a pass.

use crate::image::{
    ASSEMBLY_REF, Cell, Image, METHOD, PUBLIC, PUBLIC_METHOD, TAKES_INT, TYPE_DEF, TYPE_REF, TYPE_SPEC, Token, class,
    compressed, type_index,
};
use crate::support::{Folder, package, zip};

fn client() -> Image {
    let mut image = Image::new("Lib");
    image.define("Client", PUBLIC, image.object);
    image
}

/// Both a dump and a comparison with a sound assembly name the damage.
#[track_caller]
fn assert_reported(image: &Image, cause: &str) {
    let folder = Folder::new();
    folder.write("bad.dll", image.bytes()).write("good.dll", client().bytes());
    folder.run("dump bad.dll").exits(2).prints("bad.dll: ").prints(cause);
    folder.run("diff good.dll bad.dll").exits(2).prints(cause);
}

fn returning(signature: &[u8]) -> Vec<u8> {
    [&[0x20, 0], signature].concat()
}

#[test]
fn base_types_in_a_cycle() {
    let mut image = client();
    image.define("A", PUBLIC, (TYPE_DEF, 4));
    image.define("B", PUBLIC, (TYPE_DEF, 3));
    assert_reported(&image, "form a cycle");
}

#[test]
fn types_nested_in_a_cycle() {
    let mut image = client();
    let [a, b] = ["A", "B"].map(|name| image.define(name, 0x2, image.object));
    image.add(0x29, [Cell::Row(a), Cell::Row(b)]);
    image.add(0x29, [Cell::Row(b), Cell::Row(a)]);
    assert_reported(&image, "nest in a cycle");
}

#[test]
fn a_type_specification_that_holds_itself() {
    let mut image = client();
    let signature = image.blob(&[&[0x1D], &class((TYPE_SPEC, 1))[..]].concat());
    image.add(TYPE_SPEC, [signature]);
    image.method("Get", PUBLIC_METHOD, &returning(&class((TYPE_SPEC, 1))), &[]);
    assert_reported(&image, "nesting of a signature exceeds the limit");
}

/// `generic<a, b>`.
fn pair(generic: Token, a: &[u8], b: &[u8]) -> Vec<u8> {
    [&[0x15], &class(generic)[..], &[2], a, b].concat()
}

#[test]
fn a_signature_that_doubles_at_each_step() {
    let mut image = client();
    let mut inner = vec![0x08];
    for _ in 0..28 {
        let signature = image.blob(&pair((TYPE_REF, 1), &inner, &inner));
        inner = class(image.add(TYPE_SPEC, [signature]));
    }
    image.method("Get", PUBLIC_METHOD, &returning(&inner), &[]);
    assert_reported(&image, "number of types in a signature exceeds the limit");
}

#[test]
fn type_arguments_that_double_with_each_base_class() {
    let build = |has_method| {
        let mut image = client();
        let mut base = image.object;
        for number in 0..60 {
            let ty = image.define(&format!("C{number}`1"), PUBLIC, base);
            let name = image.string("T");
            image.add(0x2A, [Cell::U16(0), Cell::U16(0), Cell::Coded(&[TYPE_DEF, METHOD], ty), name]);
            let signature =
                image.blob(&[&[0x15], &class(ty)[..], &[1], &pair((TYPE_DEF, 2), &[0x13, 0], &[0x13, 0])].concat());
            base = image.add(TYPE_SPEC, [signature]);
        }
        if has_method {
            image.method("Gone", PUBLIC_METHOD, TAKES_INT, &[]);
        }
        image.bytes()
    };
    Folder::new()
        .write("old.dll", build(true))
        .write("new.dll", build(false))
        .run("diff old.dll new.dll")
        .exits(2)
        .prints("exceed the limit");
}

#[test]
fn interfaces_that_inherit_ever_larger_instances_of_themselves() {
    let build = |has_base| {
        let mut image = client();
        let ty = image.define("I`1", PUBLIC | 0xA0, (TYPE_DEF, 0));
        let name = image.string("T");
        image.add(0x2A, [Cell::U16(0), Cell::U16(0), Cell::Coded(&[TYPE_DEF, METHOD], ty), name]);
        for wrapper in [0x1D, 0x0F].into_iter().filter(|_| has_base) {
            let signature = image.blob(&[&[0x15], &class(ty)[..], &[1, wrapper, 0x13, 0]].concat());
            let base = image.add(TYPE_SPEC, [signature]);
            image.add(0x09, [Cell::Row(ty), type_index(base)]);
        }
        image.bytes()
    };
    Folder::new()
        .write("old.dll", build(false))
        .write("new.dll", build(true))
        .run("diff old.dll new.dll")
        .exits(2)
        .prints("exceed the limit");
}

/// A generic class with these flags on its parameter, which is also constrained to itself so many times.
fn constrained_to_itself(flags: u16, times: usize) -> Image {
    let mut image = client();
    let ty = image.define("Box`1", PUBLIC, image.object);
    let (name, signature) = (image.string("T"), image.blob(&[0x13, 0]));
    let parameter = image.add(0x2A, [Cell::U16(0), Cell::U16(flags), Cell::Coded(&[TYPE_DEF, METHOD], ty), name]);
    let itself = image.add(TYPE_SPEC, [signature]);
    for _ in 0..times {
        image.add(0x2C, [Cell::Row(parameter), type_index(itself)]);
    }
    image
}

#[test]
fn constraints_that_branch_in_a_cycle() {
    const CLASS: u16 = 0x4;
    const NEW: u16 = 0x10;
    Folder::new()
        .write("old.dll", constrained_to_itself(0, 200).bytes())
        .write("new.dll", constrained_to_itself(CLASS | NEW, 200).bytes())
        .run("diff old.dll new.dll")
        .exits(1)
        .prints("constraint-tightened");
    assert_reported(&constrained_to_itself(0, 1000), "constraints of a type parameter exceeds the limit");
}

#[test]
fn many_rows_that_share_one_huge_signature() {
    for parameters in [100, 19_000] {
        let mut image = client();
        let signature = [&[0x20], &compressed(parameters)[..], &vec![0x08; parameters as usize + 1]].concat();
        image.method("First", PUBLIC_METHOD, &signature, &[]);
        let methods = image.tables.get_mut(&METHOD).unwrap();
        methods.extend(vec![methods[0].clone(); 50_000]);
        let folder = Folder::new();
        folder.write("bad.dll", image.bytes()).write("good.dll", client().bytes());
        folder.run("diff bad.dll good.dll --format table").exits(2).prints("exceeds the limit");
        // What was decoded before the refusal shows how much memory it took.
        let decoded = folder.run("dump bad.dll --format docid").exits(2).stdout.matches("System.Int32").count();
        assert!((1..1_000_000).contains(&decoded), "{decoded}");
    }
}

#[test]
fn forwarders_in_a_cycle() {
    let forwarding = |from, to| {
        let mut image = Image::new(from);
        let (target, name, namespace) = (image.reference(to), image.string("Client"), image.string("Lib"));
        image.add(
            0x27,
            [Cell::U32(0x20_0000), Cell::U32(0), name, namespace, Cell::Coded(&[0x26, ASSEMBLY_REF, 0x27], target)],
        );
        image.bytes()
    };
    let folder = Folder::new();
    folder
        .write("old/Lib.dll", client().bytes())
        .write("new/Lib.dll", forwarding("Lib", "Core"))
        .write("new/Core.dll", forwarding("Core", "Lib"));
    folder.run("diff old new").exits(2).prints("forwarders of Lib.Client form a cycle");
}

#[test]
fn a_row_count_that_the_file_does_not_back() {
    let mut file = client().bytes();
    let first_count = 0x248 + 128 + 24;
    file[first_count..first_count + 3].fill(0xFF);
    Folder::new().write("bad.dll", file).run("dump bad.dll").refuses("damaged table stream");
}

#[test]
fn damage_counts_only_where_it_hides_surface() {
    let with_damage = |access| {
        let mut image = client();
        image.method("Broken", access, &[0x20, 1, 0x01, 0x99], &[]);
        image
    };
    assert_reported(&with_damage(PUBLIC_METHOD), "damaged signature blob at offset");
    Folder::new()
        .write("old.dll", client().bytes())
        .write("new.dll", with_damage(0x1).bytes())
        .run("diff old.dll new.dll")
        .exits(0);
}

#[test]
fn archive_bombs_and_deep_documents() {
    let folder = Folder::with_example();
    folder
        .write("bomb.nupkg", package("Acme", "1.0.0", &[("lib/net8.0/Acme.dll", &vec![0; 4 << 20])]))
        .run("dump bomb.nupkg")
        .refuses("expands more than the limit");
    folder
        .write("deep.nupkg", zip(&[("a.nuspec", "<a>".repeat(100_000).as_bytes())]))
        .run("dump deep.nupkg")
        .refuses("nests deeper than the limit");
    let entities = r#"<!DOCTYPE a [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]><Suppressions>&b;</Suppressions>"#;
    folder.write("entities.xml", entities).run("diff old new --suppression-file entities.xml").refuses("not valid XML");
    folder
        .write("deep.toml", format!("strict = {}", "[".repeat(100_000)))
        .run("diff old new --config deep.toml")
        .refuses("deep.toml:1:");
}
