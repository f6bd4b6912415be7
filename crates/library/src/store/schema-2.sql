-- A print's levels as text that sorts as they do, so that the index finds one among many of the same length.
ALTER TABLE recordings ADD COLUMN levels TEXT NOT NULL DEFAULT '';
UPDATE recordings SET levels = (
    SELECT group_concat(printf('%05d', value + 32768), '' ORDER BY key) FROM json_each(print, '$.levels')
) WHERE json_valid(print);
DROP INDEX recordings_by_duration;
CREATE INDEX recordings_by_print ON recordings (duration_ms, levels);

-- Serato's tags before and after a tagging. Copies of one recording mostly share theirs.
CREATE TABLE changes (id INTEGER PRIMARY KEY, recording INTEGER NOT NULL REFERENCES recordings, change TEXT NOT NULL);
CREATE INDEX changes_by_recording ON changes (recording);
INSERT INTO changes SELECT min(id), recording, change FROM taggings GROUP BY recording, change;

-- The files that were tagged so, each with the date that this gave it. A file keeps its date when it is moved.
CREATE TABLE tagged_files (
    id INTEGER PRIMARY KEY,
    change INTEGER NOT NULL REFERENCES changes,
    path BLOB NOT NULL,
    modified_ns INTEGER
);
CREATE INDEX tagged_files_by_change ON tagged_files (change);
CREATE INDEX tagged_files_by_path ON tagged_files (path);
INSERT INTO tagged_files SELECT taggings.id, changes.id, path, NULL FROM taggings JOIN changes USING (recording, change);
DROP TABLE taggings;

-- The collections and the copies of libraries that were written, which may be replaced while they are unchanged.
CREATE TABLE documents (
    path BLOB NOT NULL,
    digest INTEGER NOT NULL,
    is_copy INTEGER NOT NULL,
    PRIMARY KEY (path, digest)
) WITHOUT ROWID;

-- Tracks that were taken off the list keep their places until that can no longer be undone. Each removal has a number.
ALTER TABLE listed ADD COLUMN removal INTEGER;

-- A corrected recording is known by its fingerprint too, since a print is blind to the order of a track's parts and
-- changes with its gain. The version is 0 for one without a fingerprint, and NULL for one that was only tagged.
ALTER TABLE recordings ADD COLUMN fingerprint_version INTEGER;
ALTER TABLE recordings ADD COLUMN texture BLOB;
UPDATE recordings SET fingerprint_version = 0 WHERE id IN (SELECT recording FROM steps);
CREATE INDEX corrected_by_duration ON recordings (duration_ms) WHERE fingerprint_version IS NOT NULL;
