//! Looks files up, and reads and parses each of them once.

use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;

use super::Script;
use super::colours::Colours;
use crate::lang::Differences;
use crate::source::limits::MAX_FILES;
use crate::source::{
    Diagnostic, Dialect, Entry, FileIdentity, FileSystem, SourceFile, Sources, Span, decode,
};
use crate::stdlib::bundled;
use crate::syntax::{self, Content, Input, Role, Symbols, quote};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SourceId(u32);

entity_impl!(SourceId);

impl SourceId {
    pub const MAIN: SourceId = SourceId(0);
}

/// A script that has been decoded.
#[derive(Debug)]
pub struct SourceText {
    pub source: Arc<SourceFile>,
    lossy: bool,
    colours: Colours,
    path: Option<PathBuf>,
    /// The name under which it was asked for.
    given_name: String,
}

impl SourceText {
    /// `named_at` is the pragmat that asks for the file, if one does.
    pub fn new(
        script: Script,
        named_at: Span,
        sources: &mut Sources,
    ) -> Result<Self, Box<Diagnostic>> {
        let Script { name, path, bytes } = script;
        let refuse = |reason: &str| Diagnostic::error(named_at, format!("`{name}` {reason}"));
        let colours = Colours::in_bytes(&bytes);
        let decoded = decode(bytes);
        if let Some(reason) = decoded.refusal {
            return Err(Box::new(refuse(&reason)));
        }
        match sources.add(name.clone(), decoded.text) {
            Some(source) => {
                Ok(Self { source, lossy: decoded.lossy, colours, path, given_name: name })
            }
            None => Err(Box::new(refuse("does not fit: all texts together may have 4 GiB"))),
        }
    }

    /// A script with another text in the same place.
    pub fn script_with(&self, text: String) -> Script {
        Script { name: self.given_name.clone(), path: self.path.clone(), bytes: text.into() }
    }

    pub fn parse(&self, dialect: Dialect, bare_root: bool, symbols: &mut Symbols) -> syntax::File {
        let input =
            Input { file: &self.source, name: &self.given_name, lossy: self.lossy, bare_root };
        let mut syntax = syntax::parse(input, Differences::of(dialect), symbols);
        self.colours.refuse(&self.source, &mut syntax);
        syntax
    }
}

pub struct File {
    pub source: Arc<SourceFile>,
    pub syntax: Rc<syntax::File>,
    pub is_bundled: bool,
    pub has_root: bool,
    /// With links resolved; none for a text that is no file.
    folder: Option<Rc<Path>>,
}

impl File {
    fn new(source: Arc<SourceFile>, syntax: Rc<syntax::File>) -> Self {
        let has_root = syntax.statements.iter().any(|statement| {
            matches!(&statement.content, Content::Declarations(list)
                if matches!(list[0].role, Role::Root(_)))
        });
        Self { source, syntax, is_bundled: false, has_root, folder: None }
    }
}

#[derive(PartialEq, Eq, Hash)]
enum Identity {
    Stored(FileIdentity),
    Bundled(String),
}

/// A plain file, by a path without symbolic links.
struct RealFile {
    path: PathBuf,
    identity: Identity,
}

type Request = (Option<Rc<Path>>, Rc<str>, bool);
type Found = Result<SourceId, Box<Diagnostic>>;

pub struct Files<'a> {
    pub sources: &'a mut Sources,
    system: &'a dyn FileSystem,
    files: PrimaryMap<SourceId, File>,
    search: &'a [PathBuf],
    /// Resolved only when the first file is asked for, which most scripts never do.
    main_path: Option<&'a Path>,
    by_identity: FxHashMap<Identity, SourceId>,
    /// By the folder of the file that asks, the name that it asks for, and whether as a module.
    by_name: FxHashMap<Request, Found>,
}

impl std::ops::Index<SourceId> for Files<'_> {
    type Output = File;

    fn index(&self, id: SourceId) -> &File {
        &self.files[id]
    }
}

impl<'a> Files<'a> {
    pub fn new(
        main: &'a SourceText,
        syntax: Rc<syntax::File>,
        search: &'a [PathBuf],
        system: &'a dyn FileSystem,
        sources: &'a mut Sources,
    ) -> Self {
        let files = PrimaryMap::from_iter([File::new(main.source.clone(), syntax)]);
        let (by_identity, by_name) = Default::default();
        Self {
            sources,
            system,
            files,
            search,
            main_path: main.path.as_deref(),
            by_identity,
            by_name,
        }
    }

    /// The file that a pragmat of `from` names at `span`.
    pub fn find(
        &mut self,
        name: Rc<str>,
        as_module: bool,
        from: SourceId,
        span: Span,
        symbols: &mut Symbols,
    ) -> Found {
        if let Some(real) = self.main_path.take().and_then(|path| self.real_file(path, false)) {
            self.files[SourceId::MAIN].folder = real.path.parent().map(Rc::from);
            self.by_identity.insert(real.identity, SourceId::MAIN);
        }
        let key = (self[from].folder.clone(), name, as_module);
        if let Some(found) = self.by_name.get(&key) {
            return found.clone();
        }
        let found = self.search(&key.1, as_module, from, span, symbols);
        self.by_name.insert(key, found.clone());
        found
    }

    fn search(
        &mut self,
        name: &str,
        as_module: bool,
        from: SourceId,
        span: Span,
        symbols: &mut Symbols,
    ) -> Found {
        let own = |id: SourceId| self[id].folder.as_deref().unwrap_or(Path::new("."));
        let mut folders: Vec<PathBuf> = Vec::new();
        let search = self.search.iter().map(PathBuf::as_path);
        for folder in [own(from), own(SourceId::MAIN)].into_iter().chain(search) {
            if !folders.iter().any(|known| known == folder) {
                folders.push(folder.to_owned());
            }
        }
        let spellings = [name.to_owned(), format!("{name}.ale")];
        let candidates =
            || folders.iter().flat_map(|at| spellings.iter().map(|name| at.join(name)));
        let resolved = [from, SourceId::MAIN].map(|file| self[file].folder.as_deref());
        let resolve = |path: PathBuf| {
            self.real_file(&path, !name.contains('/') && resolved.contains(&path.parent()))
        };
        // A script called `sort.ale`, or the program `sort` beside it, must not hide that module.
        let is_meant =
            |real: &RealFile| !as_module || bundled(name).is_none() || self.may_be_module(real);
        if let Some(real) = candidates().filter_map(resolve).find(is_meant) {
            return self.open(real, name, span, symbols);
        }
        let stem = name.strip_suffix(".ale").unwrap_or(name);
        if let Some(text) = bundled(stem) {
            let identity = Identity::Bundled(stem.to_owned());
            let script = || Ok(Script::from_bytes(format!("<{stem}>"), text));
            return self.add(identity, script, name, span, symbols);
        }
        let places: Vec<_> =
            folders.iter().map(|at| format!("`{}`", self.system.shown(at))).collect();
        let mut error = Diagnostic::error(span, format!("cannot find the file {}", quote(name)))
            .note(format!(
                "it was looked for, also with `.ale`, in {} and among the bundled modules",
                places.join(", ")
            ));
        for folder in candidates().filter(|path| self.system.entry(path) == Entry::Folder) {
            error = error.note(format!("`{}` is a folder", self.system.shown(&folder)));
        }
        Err(Box::new(error.hint("add the folder that holds it with `-I` or `ALEPH_PATH`")))
    }

    /// Goes by the look of the text, so that a module with errors still counts.
    fn may_be_module(&self, real: &RealFile) -> bool {
        let Ok(bytes) = self.system.read(&real.path) else { return true };
        let decoded = decode(bytes);
        let text: String = decoded.text.split_whitespace().collect();
        decoded.refusal.is_none() && ["module=", "include="].iter().any(|key| text.contains(key))
    }

    fn open(
        &mut self,
        real: RealFile,
        given_name: &str,
        span: Span,
        symbols: &mut Symbols,
    ) -> Found {
        let (system, name) = (self.system, self.system.shown(&real.path));
        let read = || {
            let bytes = system.read(&real.path);
            let bytes = bytes.map_err(|reason| format!("cannot read `{name}`: {reason}"))?;
            Ok(Script { name, path: Some(real.path), bytes })
        };
        self.add(real.identity, read, given_name, span, symbols)
    }

    fn add(
        &mut self,
        identity: Identity,
        read: impl FnOnce() -> Result<Script, String>,
        given_name: &str,
        span: Span,
        symbols: &mut Symbols,
    ) -> Found {
        if let Some(&known) = self.by_identity.get(&identity) {
            return Ok(known);
        } else if self.files.len() == MAX_FILES {
            let message = format!("the program has more files than the limit of {MAX_FILES}");
            return Err(Box::new(Diagnostic::error(span, message)));
        }
        let script = read().map_err(|message| Diagnostic::error(span, message))?;
        let text = SourceText::new(script, span, self.sources)?;
        let text = SourceText { given_name: given_name.to_owned(), ..text };
        let syntax = Rc::new(text.parse(Dialect::Modular, false, symbols));
        let id = self.files.push(File {
            is_bundled: matches!(identity, Identity::Bundled(_)),
            folder: text.path.as_deref().and_then(Path::parent).map(Rc::from),
            ..File::new(text.source, syntax)
        });
        self.by_identity.insert(identity, id);
        Ok(id)
    }

    /// Resolving links costs a system call for each part of a path, which a plain file in a folder
    /// that is already resolved does not need.
    fn real_file(&self, path: &Path, is_folder_resolved: bool) -> Option<RealFile> {
        let Entry::File { identity, is_link, .. } = self.system.entry(path) else { return None };
        let is_real = is_folder_resolved && !is_link;
        let path = if is_real { path.to_owned() } else { self.system.real_path(path)? };
        Some(RealFile { path, identity: Identity::Stored(identity) })
    }
}
