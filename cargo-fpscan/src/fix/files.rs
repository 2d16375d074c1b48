//! The files that repairs change. They are written all together, or not at all.

use std::collections::BTreeSet;
use std::fs::{self, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use fpscan_lint::{FileId, Sources};
use tempfile::NamedTempFile;

use super::history;
use crate::args::Args;

pub struct Files<'a> {
    sources: &'a Sources,
    all: Vec<File<'a>>,
}

struct File<'a> {
    id: FileId,
    /// As the user knows it.
    path: &'a Path,
    /// A link stays a link: it is the file behind it that changes.
    target: PathBuf,
    /// What it held when it was analysed, and what it holds now.
    old: Vec<u8>,
    now: Vec<u8>,
}

impl<'a> Files<'a> {
    /// Fails if any file may not be changed. Of two names for one file, the first is taken.
    pub fn open(sources: &'a Sources, ids: BTreeSet<FileId>, args: &Args) -> Result<Self> {
        let mut all = Vec::<File>::new();
        for id in ids {
            let path = sources.path(id);
            let open = || -> Result<File> {
                let target = fs::canonicalize(path)?;
                history::check(&target, args)?;
                ensure!(
                    !fs::metadata(&target)?.permissions().readonly(),
                    "it is read-only"
                );
                let old = encode(sources, id, sources.text(id))?;
                Ok(File {
                    id,
                    path,
                    target,
                    now: old.clone(),
                    old,
                })
            };
            let file = open().with_context(|| format!("cannot fix `{}`", path.display()))?;
            if all.iter().all(|it| it.target != file.target) {
                all.push(file);
            }
        }
        Ok(Self { sources, all })
    }

    pub fn has(&self, id: FileId) -> bool {
        self.all.iter().any(|it| it.id == id)
    }

    /// Gives each file a text. All are drafted before the first is replaced, so a full disk changes none.
    pub fn write(&mut self, text: impl Fn(FileId) -> Option<String>) -> Result<()> {
        let mut drafts = Vec::new();
        for file in &mut self.all {
            let context = || format!("cannot fix `{}`", file.path.display());
            let text = text(file.id).context(crate::BUG).with_context(context)?;
            let bytes = encode(self.sources, file.id, &text).with_context(context)?;
            if bytes != file.now {
                drafts.push((file.draft(&bytes)?, bytes, file));
            }
        }
        drafts
            .into_iter()
            .try_for_each(|(draft, bytes, file)| file.replace(draft, bytes))
    }

    /// Puts every file back. One that cannot be does not keep the others from it.
    pub fn restore(&mut self) -> Result<()> {
        let changed = self.all.iter_mut().filter(|it| it.now != it.old);
        let each = changed.map(|it| {
            it.draft(&it.old)
                .and_then(|draft| it.replace(draft, it.old.clone()))
        });
        Vec::from_iter(each).into_iter().collect()
    }
}

fn encode(sources: &Sources, file: FileId, text: &str) -> Result<Vec<u8>> {
    sources
        .encode(file, text)
        .context("its encoding cannot hold the repair")
}

impl File<'_> {
    /// A new file beside this one, which is removed when it is dropped.
    fn draft(&self, bytes: &[u8]) -> Result<NamedTempFile> {
        let draft = || -> io::Result<_> {
            let mut new = NamedTempFile::new_in(self.target.parent().unwrap_or(&self.target))?;
            new.as_file_mut().write_all(bytes)?;
            new.as_file().sync_all()?;
            Ok(new)
        };
        // The error's own text would name the draft, which the user never sees.
        let draft = draft().map_err(|it| io::Error::from(it.kind()));
        draft.with_context(|| format!("cannot write `{}`", self.path.display()))
    }

    /// Renames a draft over it, so that a reader or a crash sees the old text or the new. Where that would
    /// lose its owner or its other names, it is written in place.
    fn replace(&mut self, draft: NamedTempFile, bytes: Vec<u8>) -> Result<()> {
        let replace = || -> Result<()> {
            ensure!(
                fs::read(&self.target)? == self.now,
                "it changed while it was being checked; run the command again"
            );
            let old = fs::metadata(&self.target)?;
            if !can_stand_in(draft.as_file(), &old) {
                drop(draft);
                return Ok(fs::write(&self.target, &bytes)?);
            }
            draft.as_file().set_permissions(old.permissions())?;
            draft.persist(&self.target)?;
            Ok(())
        };
        replace().with_context(|| format!("cannot fix `{}`", self.path.display()))?;
        self.now = bytes;
        Ok(())
    }
}

/// Gives a draft the owner of a file, and says whether it can then take that file's place.
#[cfg(unix)]
fn can_stand_in(draft: &fs::File, old: &Metadata) -> bool {
    use std::os::unix::fs::{MetadataExt, fchown};
    let is_owner = draft
        .metadata()
        .is_ok_and(|it| (it.uid(), it.gid()) == (old.uid(), old.gid()));
    old.nlink() == 1 && (is_owner || fchown(draft, Some(old.uid()), Some(old.gid())).is_ok())
}

#[cfg(not(unix))]
fn can_stand_in(_: &fs::File, _: &Metadata) -> bool {
    true
}
