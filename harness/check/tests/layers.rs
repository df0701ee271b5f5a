//! The files of `check` and `external` import each other without a circle, and in the order of their `lib.rs`.

use std::collections::BTreeMap;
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
            let code = text.split("#[cfg(test)]").next().unwrap().to_owned();
            texts.insert(if matches!(stem, "mod" | "lib") { module.clone() } else { inner }, code);
        }
    }
}

/// The modules that the `use` statements of `module` name.
fn imports(module: &Module, texts: &BTreeMap<Module, String>) -> Vec<Module> {
    let statements = texts[module].split("use ").skip(1).filter_map(|rest| rest.split(';').next());
    let paths = statements.flat_map(|statement| {
        let (prefix, items) = statement.split_once('{').unwrap_or(("", statement));
        items.split([',', '}']).map(move |item| format!("{prefix}{}", item.trim()))
    });
    let resolve = |path: String| {
        let (start, rest) = path.split_once("::").filter(|_| !path.ends_with("::"))?;
        let mut target = match start {
            "crate" => Vec::new(),
            "super" => module[..module.len() - 1].to_vec(),
            "self" => module.clone(),
            _ => return None,
        };
        target.extend(rest.split("::").map(str::to_owned));
        while !texts.contains_key(&target) {
            target.pop();
        }
        Some(target)
    };
    paths.filter_map(resolve).filter(|target| target != module).collect()
}

#[test]
fn imports_go_one_way() {
    for source in ["src", "../../engines/external/src"] {
        let mut texts = BTreeMap::new();
        read_modules(&Path::new(env!("CARGO_MANIFEST_DIR")).join(source), &Vec::new(), &mut texts);
        let mut left: BTreeMap<_, _> = texts.keys().map(|module| (module, imports(module, &texts))).collect();
        assert!(left.values().flatten().count() > texts.len(), "{source}: too few imports were found");

        let root = &texts[&Vec::new()];
        let layer = |module: &Module| module.first().map(|top| root.find(&format!("mod {top};")).unwrap());
        for (module, target) in left.iter().flat_map(|(module, all)| all.iter().map(move |one| (module, one)))
        {
            assert!(
                layer(module) <= layer(target),
                "{source}: {module:?} uses {target:?}, which is above it"
            );
        }
        while let Some((&leaf, _)) =
            left.iter().find(|(_, all)| all.iter().all(|one| !left.contains_key(one)))
        {
            left.remove(leaf);
        }
        assert!(left.is_empty(), "{source}: these are in a circle, or above one: {:?}", left.keys());
    }
}
