//! Runs the examples of the README and the manual, and checks what they refer to.

use std::fs;
use std::path::PathBuf;

use crate::support::{Folder, Run, repository, sorted_entries};

fn pages() -> Vec<(PathBuf, String)> {
    let manual =
        sorted_entries(&repository("docs")).into_iter().filter(|it| it.extension().is_some_and(|it| it == "md"));
    let paths = ["README.md", "CONTRIBUTING.md", "testdata/README.md"].map(repository).into_iter().chain(manual);
    paths.map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
}

/// The example, and the builds and packages of the walk-throughs.
fn workplace() -> Folder {
    let (folder, fixtures) = (Folder::new(), Folder::with_group("fixtures"));
    folder.copy(&repository("examples"), "examples");
    for (from, to) in
        [("1.4.0/old", "published"), ("1.4.0/new", "candidate"), ("1.5.0/old", "mended"), ("1.5.0/new", "bumped")]
    {
        folder.copy(&fixtures.path(&format!("release-{from}")), to);
    }
    for (from, to) in [("old", "feed"), ("new", "artifacts")] {
        folder.copy(&repository(&format!("testdata/samples/packages/folders-of-packages/{from}")), to);
    }
    folder.copy(&repository("testdata/samples/apps/older-file-copied-over/app"), "publish");
    folder
}

/// What a terminal shows for the commands of one `console` block.
fn replay(block: &str, folder: &Folder) -> String {
    let (mut shown, mut status) = (String::new(), 0);
    for line in block.lines().filter_map(|line| line.strip_prefix("$ ")) {
        shown += &format!("$ {line}\n");
        let pieces = line.split('"').enumerate();
        let words: Vec<_> = pieces
            .flat_map(|(position, it)| if position % 2 == 1 { vec![it] } else { it.split_whitespace().collect() })
            .collect();
        match words[..] {
            ["echo", "$?"] => shown += &format!("{status}\n"),
            ["cat", name] => shown += &folder.read(name),
            ["dllcompat", ref arguments @ ..] | ["cargo", "run", "--", ref arguments @ ..] => {
                let run = Run::of(&mut folder.command(arguments));
                shown += &(run.stderr + &run.stdout);
                status = run.status;
            }
            _ => panic!("cannot run {line}"),
        }
    }
    shown
}

/// With `UPDATE_DOCS=1`, the pages take the present output.
#[test]
fn the_examples_print_what_the_pages_show() {
    let mut blocks = 0;
    for (path, page) in pages() {
        let (folder, mut pieces) = (workplace(), page.split("```console\n"));
        let start = pieces.next().unwrap().to_owned();
        let current = pieces.fold(start, |current, piece| {
            let (block, rest) = piece.split_once("```\n").unwrap();
            blocks += 1;
            format!("{current}```console\n{}```\n{rest}", replay(block, &folder))
        });
        if std::env::var_os("UPDATE_DOCS").is_some() {
            fs::write(&path, &current).unwrap();
        } else {
            // Windows shows paths with its own separator.
            let [page, current] = [page, current].map(|text| text.replace(std::path::MAIN_SEPARATOR, "/"));
            assert!(
                current == page,
                "{}:\n{}",
                path.display(),
                similar::TextDiff::from_lines(&page, &current).unified_diff()
            );
        }
    }
    assert!(blocks >= 8);
}

#[test]
fn the_rule_reference_is_current() {
    let reference = fs::read_to_string(repository("docs/rules.md")).unwrap();
    assert!(
        Folder::new().run("rules --format markdown").stdout == reference,
        "run: dllcompat rules --format markdown > docs/rules.md"
    );
    Folder::new().run("explain cp0009").exits(0).prints("type-sealed (diff)");
    Folder::new().run("explain type-seald").refuses("did you mean `type-sealed`");
}

#[test]
fn links_lead_to_files() {
    for (path, page) in pages() {
        let targets = page.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|it| !it.is_empty() && !it.starts_with("https://")) {
            assert!(path.parent().unwrap().join(target).exists(), "{}: {target}", path.display());
        }
    }
}

#[test]
fn every_command_has_an_example_a_completion_and_a_manual_section() {
    let folder = Folder::new();
    let (help, manual) = (folder.run("--help").stdout, folder.run("man").exits(0).stdout);
    let commands = help
        .split("Commands:\n")
        .nth(1)
        .unwrap()
        .lines()
        .take_while(|it| !it.is_empty())
        .filter_map(|it| it.split_whitespace().next());
    let page = fs::read_to_string(repository("docs/commands.md")).unwrap();
    for command in commands.filter(|it| *it != "help") {
        folder.run(&format!("{command} --help")).exits(0).prints(&format!("\n  dllcompat {command}"));
        ["bash", "zsh", "fish", "powershell"]
            .iter()
            .for_each(|shell| _ = folder.run(&format!("completions {shell}")).prints(command));
        assert!(
            manual.contains(&format!(".SH {}", command.to_uppercase())) && page.contains(&format!("`{command}")),
            "{command}"
        );
    }
}
