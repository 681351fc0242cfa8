//! ApiCompat's suppression files. Names in brackets are those of its classes that define the behaviour.

use crate::libraries::{FULL, LESS, LOST, built, case};
use crate::support::{Folder, Run, text, windows_1252};

const FILES: &str = "<Left>old/Lib.dll</Left><Right>new/Lib.dll</Right>";
const BASELINE: &str = "<IsBaselineSuppression>true</IsBaselineSuppression>";
const IN_PACKAGES: &str = "<Left>lib/net8.0/Lib.dll</Left><Right>lib/net8.0/Lib.dll</Right>";
const ASSEMBLIES: &str = "old/Lib.dll new/Lib.dll";
const PACKAGES: &str = "old.nupkg new.nupkg";

fn entry(id: &str, target: &str, more: &str) -> String {
    format!("<Suppression><DiagnosticId>{id}</DiagnosticId><Target>{target}</Target>{more}</Suppression>")
}

fn between_packages(id: &str, target: &str) -> String {
    entry(id, target, &format!("{IN_PACKAGES}{BASELINE}"))
}

fn diff(folder: &Folder, arguments: &str, entries: &str) -> Run {
    folder.write("s.xml", format!("<Suppressions>{entries}</Suppressions>"));
    folder.json(&format!("diff {arguments} --suppression-file s.xml"))
}

fn identity(name: &str, version: &str) -> String {
    format!("{name}, Version={version}, Culture=neutral, PublicKeyToken=null")
}

fn accepted(run: &Run) -> Vec<String> {
    run.findings().iter().filter(|it| it["accepted"].is_object()).map(|it| text(&it["target"]).to_owned()).collect()
}

/// [AssemblyIdentityMustMatch]
#[test]
fn an_assembly_is_named_in_full() {
    let folder = Folder::new();
    folder.pair_of("assemblies/version-lowered");
    for (name, version, status) in [("Lib", "3.0.0.0", 0), ("Lib", "3.1.0.0", 1), ("Other", "3.0.0.0", 1)] {
        diff(&folder, PACKAGES, &between_packages("CP0003", &identity(name, version))).exits(status);
    }

    folder.pair_of("assemblies/assembly-removed");
    folder.write("old/Lib.Extras.dll", built("assemblies/assembly-removed/old/Lib.Extras.dll"));
    for (name, status) in [("Lib.Extras", 0), ("Lib", 1)] {
        let entries = entry("CP0001", "T:Lib.Legend", "") + &entry("CP0004", &identity(name, "0.0.0.0"), "");
        diff(&folder, "old new", &entries).exits(status);
    }
}

/// [CannotAddOrRemoveVirtualKeyword]
#[test]
fn an_entry_covers_the_changes_of_its_id() {
    for (name, id, target, status) in [
        ("interfaces/default-made-sealed", "CP0018", "M:Lib.ITheme.Accent", 0),
        ("virtuals/virtual-to-abstract", "CP0012", "M:Lib.Exporter.Extension", 0),
        ("virtuals/hiding-to-override", "CP0012", "M:Lib.Premium.Discount", 0),
        ("methods/removed", "CP0002", LOST, 0),
        ("methods/removed", "CP0012", LOST, 1),
        ("methods/removed", "CP0018", LOST, 1),
    ] {
        diff(Folder::new().pair_of(name), ASSEMBLIES, &entry(id, target, FILES)).exits(status);
    }
}

/// [MembersMustExist]
#[test]
fn in_strict_mode_an_addition_has_the_id_of_a_removal() {
    for (name, id, target, status) in [
        ("methods/removed", "CP0002", LOST, 0),
        ("methods/removed", "CP0002", "M:Lib.Cart.Empty", 1),
        ("types/removed", "CP0001", "T:Lib.Ledger", 0),
    ] {
        let ([with, without], folder) = (case(name), Folder::new());
        folder.packages(&[("net8.0", &without)], &[("net8.0", &with)]);
        diff(&folder, &format!("{PACKAGES} --strict"), &between_packages(id, target)).exits(status);
    }
}

/// [Suppression.Equals]
#[test]
fn an_entry_holds_in_its_own_kind_of_comparison() {
    let folder = Folder::new();
    folder.packages(&[("net8.0", &FULL)], &[("netstandard2.0", &FULL), ("net8.0", &LESS)]);
    let not_baseline = format!("{IN_PACKAGES}{}", BASELINE.replace("true", "false"));
    for (arguments, more, status) in [
        (PACKAGES, BASELINE, 0),
        (PACKAGES, "", 1),
        (PACKAGES, &not_baseline, 1),
        ("new.nupkg", "", 0),
        ("new.nupkg", BASELINE, 1),
    ] {
        diff(&folder, arguments, &entry("CP0002", LOST, more)).exits(status);
    }
}

#[test]
fn a_dropped_framework_needs_no_baseline_mark() {
    let folder = Folder::new();
    folder.packages(&[("net462", &FULL), ("net8.0", &FULL)], &[("net8.0", &FULL)]);
    diff(&folder, PACKAGES, "").exits(1);
    diff(&folder, PACKAGES, &entry("PKV006", ".NETFramework,Version=v4.6.2", "")).exits(0);
}

/// [SuppressionEngine]
#[test]
fn an_entry_needs_a_target_or_a_pair() {
    let (folder, id) = (Folder::with_break(), "<DiagnosticId>CP0002</DiagnosticId>");
    for (inside, status) in
        [(&*format!("{id}<Target>{LOST}</Target>"), 0), (FILES, 0), (&format!("{id}{FILES}"), 0), (id, 1)]
    {
        diff(&folder, ASSEMBLIES, &format!("<Suppression>{inside}</Suppression>")).exits(status);
    }
}

#[test]
fn a_comment_is_no_part_of_a_target() {
    let folder = Folder::with_sample("suppressions/removed-members");
    for target in ["<!-- Unused. -->M:Acme.Cart.Clear", "M:Acme.Cart.Clear<!-- M:Acme.Cart.Add(System.String) -->"] {
        assert_eq!(accepted(&diff(&folder, "old new", &entry("CP0002", target, "")).exits(1)), ["M:Acme.Cart.Clear"]);
    }
}

#[test]
fn a_file_is_read_in_the_encoding_that_it_declares() {
    let folder = Folder::with_break();
    let run = |xml: &str| folder.write("s.xml", windows_1252(xml)).run("diff old new --suppression-file s.xml");
    run(&format!("<!-- Größe --><Suppressions>{}</Suppressions>", entry("CP0002", LOST, ""))).exits(0);
    run("<!-- Größe --><Suppressions><Suppression>").refuses("s.xml");
}

#[test]
fn allow_takes_an_id_of_apicompat() {
    let folder = Folder::with_break();
    folder.run("diff old new --allow CP0002").exits(0).omits("Clear");
    folder.pair_of("types/removed").run("diff old new --allow CP0002").exits(1);
    folder.run("diff old new --allow CP9999").exits(2).prints("CP9999");
}
