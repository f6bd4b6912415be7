//! The flags for DJs: templates, the app's corrections, and Serato's tags.

use super::format::Format;
use crate::output::wrong_usage;
use anyhow::anyhow;
use rhythmoscope_formats::{FileError, say};
use rhythmoscope_library::{CrateRequest, Store, Template, TemplateFolder};
use std::path::PathBuf;
use std::sync::Arc;

#[derive(clap::Args)]
#[command(next_help_heading = "For DJs")]
pub struct DjArgs {
    /// Give each pad the same meaning in every track: mixing, drops, songs, one saved in the app, or a file
    #[arg(long, value_name = "NAME")]
    template: Option<PathBuf>,
    /// With --format serato, tag the files themselves and not copies; each is verified before it is replaced
    #[arg(long, conflicts_with = "output")]
    pub in_place: bool,
    /// Take back what --in-place added to these files
    #[arg(long, requires = "in_place", conflicts_with = "template")]
    pub undo: bool,
    /// The app's database of corrections, which also keeps a record of what was written [default: in the
    /// user's data folder]
    #[arg(long, value_name = "FILE")]
    database: Option<PathBuf>,
    /// Export what was heard, without the corrections made in the app
    #[arg(long)]
    pub no_corrections: bool,
}

impl DjArgs {
    /// The files that it reads.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.template.iter().chain(&self.database)
    }

    /// What these flags say of a crate.
    pub fn crate_request(&self) -> CrateRequest {
        let database =
            (!self.no_corrections).then(|| self.database.clone().unwrap_or_else(Store::usual_path));
        CrateRequest { database, template: self.template.clone(), ..CrateRequest::default() }
    }

    pub fn open(
        &self,
        format: Format,
        writes_a_file: bool,
        has_crate: bool,
    ) -> anyhow::Result<(Store, Option<Arc<Template>>)> {
        if self.in_place && format != Format::Serato {
            return Err(wrong_usage("--in-place is for --format serato"));
        } else if self.template.is_some() && !format.is_for_djs() && !has_crate {
            return Err(wrong_usage("--template sets the pads of rekordbox, traktor, serato and virtualdj"));
        }
        let store = self.store(format, writes_a_file)?;
        let template = self.template.as_ref().map(|name| TemplateFolder(&store).find(name)).transpose()?;
        // Without the record, a later run only asks for --force.
        template.iter().for_each(|template| _ = TemplateFolder(&store).remember(template));
        Ok((store, template.map(Arc::new)))
    }

    /// Only a record, of tags, of a library or of a template's names, is a reason to make a database.
    fn store(&self, format: Format, writes_a_file: bool) -> anyhow::Result<Store> {
        let path = self.database.clone().unwrap_or_else(Store::usual_path);
        let (exists, records) = (path.exists(), format == Format::Serato || self.template.is_some());
        if self.database.is_some() && !exists && (!records || self.undo) {
            return Err(FileError::new(&path, "no such database").into());
        } else if !(records || (writes_a_file && format.is_for_djs()) || (exists && format.is_export())) {
            return Ok(Store::unsaved(&path)?);
        }
        match Store::open(&path) {
            Ok(store) => Ok(store),
            Err(failure) if self.in_place => {
                Err(anyhow!("{failure}. A tagging could not be undone without it"))
            }
            Err(failure) if exists && !self.no_corrections => {
                Err(anyhow!("{failure}. --no-corrections exports without it"))
            }
            Err(failure) => {
                say(format_args!("warning: {failure}"));
                Ok(Store::unsaved(&path)?)
            }
        }
    }
}
