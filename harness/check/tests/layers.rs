//! The modules of our crates import each other without a circle.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

type Module = Vec<String>;

fn read_modules(folder: &Path, module: &Module, texts: &mut BTreeMap<Module, String>) {
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let stem = path.file_stem().unwrap().to_str().unwrap();
        let inner = [module.clone(), vec![stem.to_owned()]].concat();
        if path.is_dir() {
            read_modules(&path, &inner, texts);
        } else if path.extension() == Some("rs".as_ref()) {
            let text = std::fs::read_to_string(&path).unwrap();
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap().to_owned();
            texts.insert(if matches!(stem, "mod" | "lib") { module.clone() } else { inner }, code);
        }
    }
}

/// The text of each module of the crate in `folder`, without its unit tests.
fn modules(folder: &str) -> BTreeMap<Module, String> {
    let (source, mut texts) = (format!("{}/../../{folder}/src", env!("CARGO_MANIFEST_DIR")), BTreeMap::new());
    read_modules(Path::new(&source), &Vec::new(), &mut texts);
    texts
}

/// The paths of a `use` statement: `a::{b, c::{d, e}}` has three.
fn flattened(statement: &str) -> Vec<String> {
    let (mut prefixes, mut paths) = (Vec::new(), Vec::new());
    for piece in statement.split_inclusive(['{', ',', '}', ';']) {
        let (name, mark) = piece.split_at(piece.len() - 1);
        if mark == "{" {
            prefixes.push(name.trim());
        } else if let Some(name) = name.split_whitespace().next() {
            paths.push(prefixes.concat() + name);
        }
        if mark == "}" {
            prefixes.pop();
        }
    }
    paths
}

/// What the `use` statements of `module` name within its crate, as paths from the root.
fn used_paths(module: &Module, texts: &BTreeMap<Module, String>) -> Vec<Module> {
    let text = &texts[module];
    let statements = text.match_indices("use ").filter_map(|(start, keyword)| {
        let before = text[..start].rsplit('\n').next()?.trim();
        let statement = text[start + keyword.len()..].split_inclusive(';').next();
        statement.filter(|_| before.is_empty() || before.starts_with("pub"))
    });
    let from_root = |path: String| {
        let mut target = module.clone();
        for (i, name) in path.split("::").enumerate() {
            match name {
                "crate" => target.clear(),
                "super" => _ = target.pop(),
                "self" => {}
                _ => target.push(name.to_owned()),
            }
            if i == 0 && !texts.contains_key(&target) {
                return None;
            }
        }
        Some(target)
    };
    statements.flat_map(flattened).filter_map(from_root).collect()
}

/// The module that defines what `path` names, however often that is exported again.
fn home(path: &Module, texts: &BTreeMap<Module, String>) -> Module {
    let length = (0..=path.len()).rfind(|length| texts.contains_key(&path[..*length])).unwrap();
    let module = path[..length].to_vec();
    let source = used_paths(&module, texts).into_iter().find(|used| used.last() == path.get(length));
    source.map_or(module, |source| home(&source, texts))
}

/// Each pair of a module and another that it imports from.
fn imports(texts: &BTreeMap<Module, String>) -> BTreeSet<(Module, Module)> {
    let of_module = |module: &Module| {
        let paths = used_paths(module, texts);
        Vec::from_iter(paths.iter().map(|path| (module.clone(), home(path, texts))))
    };
    let imports: BTreeSet<_> = texts.keys().flat_map(of_module).filter(|(from, to)| from != to).collect();
    assert!(imports.len() >= texts.len() / 2, "too few imports were found among {:?}", texts.keys());
    imports
}

/// The modules that lie on a circle of `edges`, or between two.
fn on_circles(mut edges: BTreeSet<(Module, Module)>) -> Vec<String> {
    loop {
        let (sources, targets): (BTreeSet<_>, BTreeSet<_>) = edges.iter().cloned().unzip();
        if sources == targets {
            return sources.iter().map(|module| module.join("::")).collect();
        }
        edges.retain(|(from, to)| targets.contains(from) && sources.contains(to));
    }
}

#[test]
fn imports_follow_the_order_of_lib_rs() {
    for folder in ["harness/check", "engines/external"] {
        let texts = modules(folder);
        let (imports, root) = (imports(&texts), &texts[&Vec::new()]);
        let layer = |module: &Module| module.first().map(|top| root.find(&format!("mod {top};")).unwrap());
        for (module, target) in &imports {
            assert!(
                layer(module) <= layer(target),
                "{folder}: {module:?} uses {target:?}, which is above it"
            );
        }
        assert_eq!(on_circles(imports), [""; 0], "{folder}");
    }
}

/// A folder counts as one module among its neighbours. Its files may extend the types of its `mod.rs`.
#[test]
fn neighbours_import_each_other_only_where_their_types_are_recursive() {
    let crates: [(&str, &[&str]); 8] = [
        ("harness/syntax", &["rule::aggregate", "rule::literal"]),
        ("harness/rewrite", &[]),
        ("harness/generate", &[]),
        ("harness/mutants", &[]),
        ("engines/api", &[]),
        ("engines/native", &[]),
        ("engines/reference", &["elements", "instances"]),
        ("engines/tabled", &[]),
    ];
    let neighbours = |(from, to): (Module, Module)| {
        let fork = from.iter().zip(&to).position(|(a, b)| a != b)?;
        Some((from[..=fork].to_vec(), to[..=fork].to_vec()))
    };
    for (folder, recursive) in crates {
        let edges = imports(&modules(folder)).into_iter().filter_map(neighbours).collect();
        assert_eq!(on_circles(edges), recursive, "{folder}");
    }
}
