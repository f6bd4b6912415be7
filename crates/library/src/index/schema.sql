-- Few pages for each fingerprint, and so few reads.
PRAGMA page_size = 16384;
BEGIN IMMEDIATE;

-- One random number, which tells a reader that the catalogue was made again and its ids mean other tracks.
CREATE TABLE IF NOT EXISTS origin AS SELECT random() AS token;

-- `path` is without links. `glance` and `ends` are the file's stamp, and `digest` is that of its fingerprint.
-- An id is never used twice, so the postings of a row that has gone do no harm.
CREATE TABLE IF NOT EXISTS tracks (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    path BLOB NOT NULL UNIQUE,
    glance INTEGER NOT NULL,
    ends INTEGER NOT NULL,
    digest INTEGER NOT NULL
);

-- Apart, so that `tracks` can be read whole at each start.
CREATE TABLE IF NOT EXISTS fingerprints (
    track INTEGER PRIMARY KEY REFERENCES tracks ON DELETE CASCADE,
    landmarks BLOB NOT NULL,
    texture BLOB NOT NULL
);

-- Each has the postings of the tracks after those of the one before it. Its name is its `number`.
CREATE TABLE IF NOT EXISTS posting_files (
    last_track INTEGER PRIMARY KEY,
    number INTEGER NOT NULL,
    postings INTEGER NOT NULL,
    bucket_bits INTEGER NOT NULL,
    checksum INTEGER NOT NULL
);
