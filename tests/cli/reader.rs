//! `dump` and `inspect`, and table layouts that compilers rarely write.

use crate::image::{Cell, FIELD, Image, METHOD, PARAM, PUBLIC, PUBLIC_METHOD, TAKES_INT};
use crate::support::{Folder, bytes, text, utf16};

fn dump(image: &Image, options: &str) -> String {
    Folder::new().write("Lib.dll", image.bytes()).run(&format!("dump Lib.dll {options}")).exits(0).stdout
}

#[test]
fn every_form_of_declaration_is_spelled() {
    let folder = Folder::with_case("fixtures/syntax");
    for (format, file) in [("csharp", "syntax.cs.txt"), ("il", "syntax.il.txt"), ("docid", "syntax.ids.txt")] {
        folder.write(file, bytes(&format!("testdata/expected/{file}")));
        folder.run(&format!("dump new --format {format} --check {file}")).exits(0);
    }
}

#[test]
fn a_committed_dump_is_checked_in_any_encoding() {
    let folder = Folder::with_example();
    folder.write("api.txt", utf16(&folder.run("dump old").stdout));
    assert_eq!(folder.run("dump old --check api.txt").exits(0).stdout, "");
    folder
        .run("dump new --check api.txt")
        .exits(1)
        .prints("-        public void Connect(int retries = 5);\n")
        .prints("+        public void Close();\n");
    folder.run("dump new --check absent.txt").refuses("absent.txt: no such file");
}

#[test]
fn the_dump_does_not_depend_on_table_order() {
    let folder = Folder::new();
    folder.copy(&crate::support::repository("testdata/samples/assemblies/debug-to-release"), "");
    assert_ne!(folder.run("inspect old --table MethodDef").stdout, folder.run("inspect new --table MethodDef").stdout);
    assert_eq!(folder.run("dump old").stdout, folder.run("dump new").stdout);
}

#[test]
fn filters_and_all_choose_what_is_dumped() {
    let folder = Folder::with_case("fixtures/syntax");
    folder.run("dump new --filter Kitchen.Fi*").prints(" Find(").omits("Trace").omits("Animal");
    folder.run("dump new --filter Lib.Animal").prints(" Age ").omits("Kitchen");
    folder.run("dump new").omits("hidden");
    folder.run("dump new --all").prints("private int hidden;");
    let types = folder.json("dump new --filter Defaults").json()["assemblies"][0]["types"].clone();
    assert_eq!(types[0]["members"][0]["parameters"][0]["default"], "Access.Read | Access.Delete");
}

#[test]
fn inspect_shows_the_file() {
    let folder = Folder::with_case("fixtures/friends");
    let facts = folder.json("inspect old/Lib.dll").exits(0).json()["assemblies"][0].clone();
    assert_eq!(
        (text(&facts["kind"]), text(&facts["processor"]), text(&facts["friends"][1])),
        ("IL only", "any", "Lib.Tests")
    );
    folder
        .run("inspect old/Lib.dll --table customattribute")
        .prints("InternalsVisibleToAttribute(\"App\")")
        .prints("DebuggableAttribute(2)");
    let without_enum = Folder::with_case("fixtures/unknown-conversions");
    without_enum.remove("old/Dep.dll").run("inspect old/Lib.dll --table customattribute").prints("undecoded: 01");
    folder.run("inspect old/Lib.dll --table MethodDefs").exits(2).prints("did you mean `MethodDef`");
    folder
        .write("r2r.dll", bytes("testdata/samples/assemblies/ready-to-run/osx-arm64/Acme.dll"))
        .run("inspect r2r.dll")
        .prints("ReadyToRun")
        .prints("osx-arm64");
}

#[test]
fn tables_at_the_edge_of_narrow_indexes_are_read() {
    for count in [65_534, 65_535, 65_536] {
        let mut image = Image::new("Lib");
        image.define("Large", PUBLIC, image.object);
        (0..count).for_each(|number| _ = image.method(&format!("M{number}"), PUBLIC_METHOD, TAKES_INT, &["value"]));
        // Its lists start past the end, which with 65,535 rows no longer fits two bytes.
        image.define("Empty", PUBLIC, image.object);
        let text = dump(&image, "");
        assert_eq!(text.matches("(int value);").count(), count);
        assert!(text.contains("class Empty { }"));
    }
}

#[test]
fn heaps_may_exceed_16_megabytes() {
    let mut image = Image::new("Lib");
    image.strings.resize(17 << 20, 0);
    image.blobs.resize(17 << 20, 0);
    image.define("Far", PUBLIC, image.object);
    image.method("Away", PUBLIC_METHOD, TAKES_INT, &["value"]);
    assert!(dump(&image, "").contains("public void Away(int value);"));
}

#[test]
fn an_edited_image_is_read_through_its_pointer_tables() {
    let mut image = Image::new("Lib");
    image.table_stream = "#-";
    image.define("First", PUBLIC, image.object);
    image.method("OfSecond", PUBLIC_METHOD, TAKES_INT, &["a"]);
    image.define("Second", PUBLIC, image.object);
    image.method("OfFirst", PUBLIC_METHOD, TAKES_INT, &["b"]);
    image.method("_Deleted", PUBLIC_METHOD | 0x1800, TAKES_INT, &[]);
    [2, 1, 3].into_iter().for_each(|row| _ = image.add(0x05, [Cell::Row((METHOD, row))]));
    image.add(0x1E, [Cell::U32(0x0600_0001), Cell::U32(0)]);
    assert_eq!(
        dump(&image, "--format docid"),
        "T:Lib.First\nM:Lib.First.OfFirst(System.Int32)\nT:Lib.Second\nM:Lib.Second.OfSecond(System.Int32)\n"
    );
}

#[test]
fn tables_need_not_be_sorted() {
    let mut image = Image::new("Lib");
    image.define("Client", PUBLIC, image.object);
    image.method("Connect", PUBLIC_METHOD, &[0x20, 3, 0x01, 0x08, 0x08, 0x08], &["a", "b", "c"]);
    for row in [3, 1, 2] {
        image.tables.get_mut(&PARAM).unwrap()[row as usize - 1][0] = Cell::U16(0x1010);
        let value = image.blob(&(row * 10u32).to_le_bytes());
        image.add(0x0B, [Cell::U16(0x08), Cell::Coded(&[FIELD, PARAM, 0x17], (PARAM, row)), value]);
    }
    assert!(dump(&image, "").contains("Connect(int a = 10, int b = 20, int c = 30)"));
}

#[test]
fn directories_off_the_way_to_the_metadata_may_be_damaged() {
    let (folder, mut file) = (Folder::with_example(), bytes("examples/acme/new/Acme.dll"));
    let directories = 0x80 + 24 + 96;
    file[directories..directories + 14 * 8].fill(0xEE);
    folder.write("new/Acme.dll", file).run("diff old new").exits(1).prints("optional-parameter-added");
}

#[test]
fn a_very_deep_lineage_is_searched_to_its_root() {
    const ABSTRACT_CLASS: u32 = PUBLIC | 0x80;
    const ABSTRACT_METHOD: u16 = PUBLIC_METHOD | 0x540;
    let build = |is_new: bool| {
        let mut image = Image::new("Lib");
        let mut base = image.define("Root", ABSTRACT_CLASS, image.object);
        if is_new {
            image.method("Moved", PUBLIC_METHOD, TAKES_INT, &["value"]);
            image.method("Owed", ABSTRACT_METHOD, TAKES_INT, &["value"]);
        }
        for number in 0..40 {
            base = image.define(&format!("Level{number}"), ABSTRACT_CLASS, base);
        }
        image.method(".ctor", PUBLIC_METHOD | 0x1800, &[0x20, 0, 0x01], &[]);
        for name in ["Moved", "Gone"].into_iter().filter(|_| !is_new) {
            image.method(name, PUBLIC_METHOD, TAKES_INT, &["value"]);
        }
        image.bytes()
    };
    let folder = Folder::new();
    let report = folder.write("old.dll", build(false)).write("new.dll", build(true)).json("diff old.dll new.dll");
    assert_eq!(report.failures(), ["M:Lib.Level39.Gone(System.Int32)", "M:Lib.Root.Owed(System.Int32)"]);
}
