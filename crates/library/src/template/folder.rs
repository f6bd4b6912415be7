//! Cue templates by name: the shipped ones, and the user's files beside the database.

use crate::{Store, Template};
use rhythmoscope_formats::{FileError, InFile};
use std::collections::HashSet;
use std::path::{Path, PathBuf};

/// The templates that go with a database.
pub struct TemplateFolder<'a>(pub &'a Store);

impl TemplateFolder<'_> {
    /// The [choice](Store::choice) that holds the name of the app's template.
    pub const CHOICE: &'static str = "template";

    /// The one that is chosen in the app, unless it cannot be read.
    pub(crate) fn chosen(&self) -> Option<Template> {
        self.named(&self.0.choice::<Option<String>>(Self::CHOICE).ok()???).ok()
    }

    fn folder(&self) -> PathBuf {
        self.0.path().with_file_name("templates")
    }

    /// Where one of the user's lies, or would.
    pub fn file_of(&self, name: &str) -> PathBuf {
        self.folder().join(format!("{name}.json"))
    }

    /// The shipped ones first.
    pub fn names(&self) -> Vec<String> {
        let files = self.folder().read_dir().into_iter().flatten().flatten();
        let mut own: Vec<String> = files
            .filter_map(|file| Some(file.file_name().to_str()?.strip_suffix(".json")?.to_owned()))
            .collect();
        own.retain(|name| !name.starts_with('.') && shipped(name).is_none());
        own.sort();
        Template::shipped().map(|(name, _)| name.to_owned()).chain(own).collect()
    }

    /// A file, or else the template of that name.
    pub fn find(&self, name: &Path) -> Result<Template, FileError> {
        if name.exists() && !name.is_dir() {
            Template::read(name)
        } else {
            self.named(&name.to_string_lossy())
        }
    }

    /// A shipped one, or else the user's.
    pub fn named(&self, name: &str) -> Result<Template, FileError> {
        match shipped(name) {
            Some(template) => Ok(template),
            None if self.file_of(name).is_file() => Template::read(&self.file_of(name)),
            None => Err(FileError::new(
                name.as_ref(),
                format!("no such file, and none of the templates {}", self.names().join(", ")),
            )),
        }
    }

    /// Why nothing can be saved under a name, if so.
    pub fn fault_in(name: &str) -> Option<&'static str> {
        if name.is_empty()
            || name.starts_with('.')
            || name.contains(|it: char| it.is_control() || r#"/\:*?"<>|"#.contains(it))
        {
            Some("A template's name is that of its file, so it needs letters and no / \\ : * ? \" < > |")
        } else {
            shipped(name).map(|_| "The shipped templates stay as they are, so choose another name")
        }
    }

    /// Replaces any of that name.
    pub fn save(&self, name: &str, template: &Template) -> Result<(), FileError> {
        std::fs::create_dir_all(self.folder()).in_file(&self.folder())?;
        self.remember(template)?;
        template.write(&self.file_of(name))
    }

    /// So that an export with its names is known as ours, even after it has changed.
    pub fn remember(&self, template: &Template) -> Result<(), FileError> {
        self.0.remember_cue_names(template.used_pads().map(|(_, pad)| &*pad.name))
    }

    /// The names that our cues can have had in an earlier export, besides those of sections.
    pub(crate) fn cue_names(&self, in_use: Option<&Template>) -> Result<HashSet<String>, FileError> {
        let mut names = self.0.cue_names()?;
        for template in Template::shipped().map(|(_, template)| template).chain(in_use.cloned()) {
            names.extend(template.used_pads().map(|(_, pad)| pad.name.clone()));
        }
        Ok(names)
    }
}

fn shipped(name: &str) -> Option<Template> {
    Template::shipped().find(|(own, _)| own.eq_ignore_ascii_case(name)).map(|(_, template)| template)
}
