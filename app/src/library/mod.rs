//! A DJ's tracks: their analyses, the user's corrections, and exports. The command line shares all but the page.

mod cache;
mod crew;
mod deck;
mod export;
mod page;
mod protection;
mod shelf;
mod store;
mod tagger;
mod templates;
mod untag;
mod usual_places;

pub use cache::{Analysis, Cache};
pub use page::LibraryPage;
pub use protection::{Protection, WriteError};
pub use shelf::Shelf;
pub use store::Store;
pub use tagger::{Tagged, Tagger};
pub use templates::Templates;
