//! What holds for every input. The generators are seeded.

use std::collections::BTreeSet;
use std::io::Read;
use std::process::Stdio;
use std::time::{Duration, Instant};

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;
use rayon::prelude::*;

use crate::support::{Folder, Run, bytes, repository, sorted_entries, text};

/// Only a hang reaches it.
const PATIENCE: Duration = Duration::from_secs(60);
const COMMANDS: [&str; 7] = [
    "dump bad --all",
    "inspect bad",
    "lint bad",
    "diff good bad --format html",
    "diff bad good --callers bad",
    "check bad --against good --built-with good",
    "check good --against bad",
];

fn originals() -> Vec<Vec<u8>> {
    let samples = [
        "assemblies/fsharp/old/Acme.dll",
        "assemblies/hand-written-il/old/Acme.dll",
        "symbols/embedded/old/Acme.dll",
        "containers/webcil/old/Acme.wasm",
        "containers/single-file-compressed/old/Acme",
        "packages/init-polyfill/Acme.Core.1.0.0.nupkg",
    ];
    let fixtures = Folder::with_group("fixtures");
    let built = ["syntax/new/Lib.dll", "stale-values/App.dll"].map(|name| fixtures.bytes(name));
    samples.map(|name| bytes(&format!("testdata/samples/{name}"))).into_iter().chain(built).collect()
}

fn assert_ends_cleanly(folder: &Folder, line: &str) {
    let mut child = folder.command(line.split(' ')).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let start = Instant::now();
    while child.try_wait().unwrap().is_none() && start.elapsed() < PATIENCE {
        std::thread::sleep(Duration::from_millis(1));
    }
    child.kill().unwrap();
    let mut errors = String::new();
    child.stderr.take().unwrap().read_to_string(&mut errors).unwrap();
    let status = child.wait().unwrap().code();
    assert!(
        matches!(status, Some(0..=2)) && (status == Some(2)) == errors.contains("error: "),
        "{line}: {status:?}: {errors}"
    );
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 120, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn no_damage_makes_a_command_panic_or_hang(
        original in proptest::sample::select(originals()),
        changes in proptest::collection::vec((any::<Index>(), any::<u8>()), 1..12),
        cut in proptest::option::weighted(0.15, any::<Index>()),
    ) {
        let mut damaged = original.clone();
        // Most of an image is padding and code, so the changes start at the metadata where there is some.
        let start = memchr::memmem::find(&original, b"BSJB").unwrap_or(0);
        changes.iter().for_each(|(at, byte)| damaged[start + at.index((original.len() - start).min(6000))] = *byte);
        damaged.truncate(cut.map_or(usize::MAX, |at| at.index(original.len())));
        let folder = Folder::new();
        folder.write("good", original).write("bad", damaged);
        COMMANDS.iter().for_each(|line| assert_ends_cleanly(&folder, line));
    }
}

fn for_each_case(test: impl Fn(&Folder, &str) + Sync) {
    sorted_entries(&repository("testdata/cases")).par_iter().for_each(|group| {
        let folder = Folder::with_group(group.file_name().unwrap().to_str().unwrap());
        sorted_entries(&folder.path(""))
            .iter()
            .for_each(|case| test(&folder, case.file_name().unwrap().to_str().unwrap()));
    });
}

#[test]
fn what_is_removed_one_way_is_new_the_other() {
    let removals = std::sync::atomic::AtomicUsize::new(0);
    for_each_case(|folder, case| {
        let targets = |from, to, is_wanted: &dyn Fn(&serde_json::Value) -> bool| -> BTreeSet<String> {
            let findings = folder.json(&format!("diff {case}/{from} {case}/{to}")).findings();
            findings.iter().filter(|it| is_wanted(it)).map(|it| text(&it["target"]).to_owned()).collect()
        };
        let is_removal = |it: &serde_json::Value| {
            ["assembly-removed", "type-removed", "member-removed"].contains(&text(&it["rule"]))
        };
        let removed = targets("old", "new", &is_removal);
        // An override is no addition, as callers had the method already.
        let overrides = targets("old", "new", &|it| is_removal(it) && text(&it["old"]).contains(" override "));
        if !removed.is_empty() {
            let added = targets("new", "old", &|it| it["old"].is_null());
            assert_eq!(
                removed.iter().filter(|it| !added.contains(*it) && !overrides.contains(*it)).collect::<Vec<_>>(),
                Vec::<&String>::new(),
                "{case}"
            );
            removals.fetch_add(removed.len(), std::sync::atomic::Ordering::Relaxed);
        }
    });
    assert!(removals.into_inner() > 20);
}

#[test]
fn output_is_the_same_with_any_number_of_threads_and_in_any_place() {
    let places = [(); 2].map(|()| Folder::new());
    for (number, sample) in ["debug-to-release", "fsharp", "retargeted"].iter().enumerate() {
        places
            .iter()
            .for_each(|it| it.copy(&repository(&format!("testdata/samples/assemblies/{sample}")), &number.to_string()));
    }
    for line in [
        "diff 0/old 1/new",
        "diff 1/new 2/net462",
        "dump 1/new",
        "lint 1/new --warn value-baked-into-callers",
        "check 0/old 1/old",
    ] {
        let run = |place: &Folder, threads| {
            Run::of(place.command(line.split(' ')).args(["--format", "json"]).env("RAYON_NUM_THREADS", threads)).stdout
        };
        let alone = run(&places[0], "1");
        assert!(alone.len() > 500, "{line}");
        assert_eq!([run(&places[1], "2"), run(&places[1], "8")], [alone.clone(), alone], "{line}");
    }
}
