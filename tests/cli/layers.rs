//! Keeps `docs/architecture.md` true.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{files_below, repository};

/// `a::{b, c::{d, e}}` as `a::b`, `a::c::d` and `a::c::e`.
fn expand(tree: &str) -> Vec<String> {
    let Some(close) = tree.find('}') else { return vec![tree.trim().to_owned()] };
    let open = tree[..close].rfind('{').unwrap();
    let branches = tree[open + 1..close].split(',').map(str::trim).filter(|it| !it.is_empty());
    let start = tree[..open].rfind(['{', ',']).map_or(0, |at| at + 1);
    let flat: Vec<_> = branches.map(|branch| format!("{}{branch}", tree[start..open].trim())).collect();
    if start == 0 { flat } else { expand(&format!("{}{}{}", &tree[..start], flat.join(","), &tree[close + 1..])) }
}

/// Every path in a `use` or in code, outside comments and unit tests.
fn paths_in(source: &str) -> Vec<String> {
    let lines = source.split("#[cfg(test)]\nmod tests").next().unwrap().lines();
    let code = lines.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n");
    let keywords = code.match_indices("use ").filter(|&(at, _)| !code[..at].ends_with(char::is_alphanumeric));
    let uses = keywords.filter_map(|(at, _)| code[at + 4..].split_once(';')).map(|(tree, _)| tree);
    let trees = uses.filter(|tree| tree.chars().all(|c| c.is_alphanumeric() || "_:{},* \n".contains(c)));
    let written_out = code
        .split(|c: char| !c.is_alphanumeric() && !"_:".contains(c))
        .filter(|it| it.contains("::") && !it.ends_with(':'));
    trees.flat_map(expand).chain(written_out.map(str::to_owned)).collect()
}

fn sources(layer: &str) -> Vec<PathBuf> {
    let folder = repository(&format!("src/{layer}"));
    let files = if folder.is_dir() { files_below(&folder) } else { vec![folder.with_extension("rs")] };
    files.into_iter().filter(|it| it.extension().is_some_and(|it| it == "rs")).collect()
}

/// `diff`, `rules`, `enums` for `src/diff/rules/enums.rs`.
fn module_of(file: &Path) -> Vec<String> {
    let relative = file.strip_prefix(repository("src")).unwrap().with_extension("");
    relative.iter().map(|part| part.to_str().unwrap().to_owned()).filter(|part| part != "mod").collect()
}

/// The paths of this crate that a file names, from the crate's root.
fn imports(file: &Path) -> Vec<Vec<String>> {
    let absolute = |path: String| {
        let mut parts = path.split("::").map(str::to_owned).peekable();
        let mut whole = module_of(file);
        if parts.next_if(|it| it == "crate").is_some() {
            whole.clear();
        }
        while parts.next_if(|it| it == "super").is_some() {
            whole.pop();
        }
        whole.extend(parts);
        whole
    };
    let paths = paths_in(&fs::read_to_string(file).unwrap());
    paths.into_iter().filter(|it| it.starts_with("crate::") || it.starts_with("super::")).map(absolute).collect()
}

#[test]
fn imports_are_read_in_every_form() {
    let paths =
        paths_in("use crate::{cli, diff::{self, Options}};\n// crate::nightly\nfn f() { super::job::today(); }");
    for path in ["crate::cli", "crate::diff::Options", "super::job::today"] {
        assert!(paths.contains(&path.to_owned()), "{path} in {paths:?}");
    }
    assert!(!paths.contains(&"crate::nightly".to_owned()));
}

#[test]
fn a_layer_imports_only_those_before_it() {
    let root = fs::read_to_string(repository("src/lib.rs")).unwrap();
    let layers: Vec<_> = root.lines().filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';')).collect();
    let page = fs::read_to_string(repository("docs/architecture.md")).unwrap();
    let documented: Vec<_> = page.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next()).collect();
    assert_eq!(documented, layers);

    for (position, layer) in layers.iter().enumerate() {
        for file in sources(layer) {
            for path in imports(&file) {
                assert!(!layers[position + 1..].contains(&&*path[0]), "{} uses {}", file.display(), path.join("::"));
            }
        }
    }
}

/// The module that defines what a path names, through the `pub use` lines of each folder's root.
fn home(path: &[String], modules: &BTreeSet<Vec<String>>) -> Option<Vec<String>> {
    let length = (1..=path.len()).rev().find(|&length| modules.contains(&path[..length]))?;
    let (module, rest) = path.split_at(length);
    let root = fs::read_to_string(repository(&format!("src/{}/mod.rs", module.join("/")))).unwrap_or_default();
    let mut exports = root.split("pub use ").skip(1).flat_map(|it| expand(it.split(';').next().unwrap()));
    let Some(export) = exports.find(|it| it.rsplit([':', ' ']).next() == rest.first().map(String::as_str)) else {
        return Some(module.to_vec());
    };
    let inner = export.split(" as ").next()?.split("::").map(str::to_owned);
    home(&module.iter().cloned().chain(inner).chain(rest[1..].iter().cloned()).collect::<Vec<_>>(), modules)
}

/// `api` is left out: a world has types, a type has members, and each leads back.
#[test]
fn no_files_import_each_other_in_a_circle() {
    for layer in ["gap", "metadata", "input", "diff", "link", "lint", "policy", "job", "nightly"] {
        let files = sources(layer);
        let modules: BTreeSet<_> = files.iter().map(|file| module_of(file)).collect();
        let mut graph = BTreeMap::new();
        for file in &files {
            let own = module_of(file);
            let mut used: BTreeSet<_> = imports(file).iter().filter_map(|it| home(it, &modules)).collect();
            // A folder's root uses the files in it.
            used.extend(modules.iter().filter(|it| it.starts_with(&own)).cloned());
            used.remove(&own);
            graph.insert(own, used);
        }
        while let Some(leaf) = graph.iter().find(|(_, used)| used.iter().all(|it| !graph.contains_key(it))) {
            graph.remove(&leaf.0.clone());
        }
        assert!(graph.is_empty(), "a circle among {:?}", graph.keys());
    }
}
