//! A crate's top modules import in one direction. Its `lib.rs` lists them in groups, lowest first.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

fn source() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

/// Each top module with the number of its group.
fn layers() -> BTreeMap<String, usize> {
    let text = fs::read_to_string(source().join("lib.rs")).unwrap().replace('\r', "");
    let name = |line: &str| Some(line.strip_prefix("mod ")?.strip_suffix(';')?.to_string());
    let groups = text.split("\n\n").enumerate();
    groups
        .flat_map(|(k, group)| group.lines().filter_map(name).map(move |name| (name, k)))
        .collect()
}

/// The files of a module, each with how many `super`s lead from it to the crate's root.
fn files(path: &Path, depth: usize) -> Vec<(PathBuf, usize)> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| files(&entry.unwrap().path(), depth + 1)).collect(),
        Err(_) => vec![(path.with_extension("rs"), depth - usize::from(path.ends_with("mod.rs")))],
    }
}

/// What the code names at the crate's root, other than its own module and lower ones. A name that
/// the root only re-exports could be from anywhere, so it counts too.
fn upward(module: &str, text: &str, depth: usize) -> Vec<String> {
    let (layers, climb) = (layers(), "super::".repeat(depth));
    let mut found = Vec::new();
    for line in text.lines().filter(|line| !line.trim_start().starts_with("//")) {
        // An indented `super` may be that of an inner module.
        let roots = ["crate::"].into_iter().chain((!line.starts_with(' ')).then_some(&*climb));
        for rest in roots.flat_map(|root| line.split(root).skip(1)) {
            let name = rest.split(|c: char| !(c.is_alphanumeric() || c == '_')).next().unwrap();
            if name != module && layers.get(name).is_none_or(|&layer| layer >= layers[module]) {
                found.push(line.trim().to_string());
            }
        }
    }
    found
}

#[test]
fn no_module_reaches_upward() {
    assert!(layers().len() > 10);
    for module in layers().keys() {
        for (file, depth) in files(&source().join(module), 1) {
            let found = upward(module, &fs::read_to_string(&file).unwrap(), depth);
            assert!(found.is_empty(), "{} reaches upward: {found:?}", file.display());
        }
    }
}

#[test]
fn every_way_of_reaching_upward_is_seen() {
    let layers = layers();
    let by_layer = |entry: &(&String, &usize)| *entry.1;
    let (low, high) = (
        layers.iter().min_by_key(by_layer).unwrap().0,
        layers.iter().max_by_key(by_layer).unwrap().0,
    );
    let ways = [
        format!("use crate::{high}::Item;"),
        "crate::Reexported::new()".into(),
        format!("use super::super::{high};"),
        format!("use crate::{{{high}}};"),
    ];
    assert_eq!(upward(low, &ways.join("\n"), 2), ways);
    assert_eq!(upward(high, &format!("use crate::{low}::Item;\nuse super::Item;"), 2), [""; 0]);
}
