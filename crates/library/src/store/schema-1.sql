-- A recording is known by its sound, so that all below follows a file that is moved or retagged.
CREATE TABLE recordings (id INTEGER PRIMARY KEY, duration_ms INTEGER NOT NULL, print TEXT NOT NULL);
CREATE INDEX recordings_by_duration ON recordings (duration_ms);

-- Each row is all of a recording's corrections after one step. The last that is not undone holds.
CREATE TABLE steps (
    id INTEGER PRIMARY KEY,
    recording INTEGER NOT NULL REFERENCES recordings,
    corrections TEXT NOT NULL,
    is_undone INTEGER NOT NULL DEFAULT 0
);
CREATE INDEX steps_by_recording ON steps (recording);

-- Serato's tags before and after each tagging in place.
CREATE TABLE taggings (
    id INTEGER PRIMARY KEY,
    recording INTEGER NOT NULL REFERENCES recordings,
    path BLOB NOT NULL,
    change TEXT NOT NULL
);
CREATE INDEX taggings_by_recording ON taggings (recording);

-- The tagged copies that were written, which a later export may replace while they are unchanged.
CREATE TABLE copies (source BLOB NOT NULL, digest INTEGER NOT NULL, PRIMARY KEY (source, digest)) WITHOUT ROWID;

-- The names that were given to cues, by which an earlier export is known as ours.
CREATE TABLE cue_names (name TEXT PRIMARY KEY) WITHOUT ROWID;

-- What the Library page lists: `kind` is 'track' or 'library'.
CREATE TABLE listed (kind TEXT NOT NULL, path BLOB NOT NULL, UNIQUE (kind, path));

CREATE TABLE choices (name TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
