//! Keeps `docs/architecture.md` true.

use std::fs;

use crate::support::{files_below, repository};

#[test]
fn a_layer_imports_only_those_before_it() {
    let root = fs::read_to_string(repository("src/lib.rs")).unwrap();
    let layers: Vec<_> = root.lines().filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';')).collect();
    let page = fs::read_to_string(repository("docs/architecture.md")).unwrap();
    let documented: Vec<_> = page.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next()).collect();
    assert_eq!(documented, layers);

    for (position, layer) in layers.iter().enumerate() {
        let folder = repository(&format!("src/{layer}"));
        let files = if folder.is_dir() { files_below(&folder) } else { vec![folder.with_extension("rs")] };
        for file in files.iter().filter(|it| it.extension().is_some_and(|it| it == "rs")) {
            let source = fs::read_to_string(file).unwrap();
            let later = layers[position + 1..].iter().find(|later| source.contains(&format!("crate::{later}")));
            assert_eq!(later, None, "{}", file.display());
        }
    }
}
