PRAGMA application_id = 1382578548;
PRAGMA user_version = 1;
CREATE TABLE recordings (id INTEGER PRIMARY KEY, duration_ms INTEGER NOT NULL, print TEXT NOT NULL);
CREATE INDEX recordings_by_duration ON recordings (duration_ms);
CREATE TABLE steps (
    id INTEGER PRIMARY KEY,
    recording INTEGER NOT NULL REFERENCES recordings,
    corrections TEXT NOT NULL,
    is_undone INTEGER NOT NULL DEFAULT 0
);
CREATE INDEX steps_by_recording ON steps (recording);
CREATE TABLE taggings (
    id INTEGER PRIMARY KEY,
    recording INTEGER NOT NULL REFERENCES recordings,
    path BLOB NOT NULL,
    change TEXT NOT NULL
);
CREATE INDEX taggings_by_recording ON taggings (recording);
CREATE TABLE copies (source BLOB NOT NULL, digest INTEGER NOT NULL, PRIMARY KEY (source, digest)) WITHOUT ROWID;
CREATE TABLE cue_names (name TEXT PRIMARY KEY) WITHOUT ROWID;
CREATE TABLE listed (kind TEXT NOT NULL, path BLOB NOT NULL, UNIQUE (kind, path));
CREATE TABLE choices (name TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
INSERT INTO recordings VALUES (1, 1000, '{"duration_ms":1000,"levels":[4843,-12000,-12000,-12000,-12000,-12000,-12000,-12000,-12000,-12000,-12000,-12000,-12000,-12000,-12000,-12000,-12000,-12000,-12000,-12000,-12000,-12000,-12000,-12000,-12000,-12000,-12000,-12000,-12000,-12000,-12000,-12000]}');
INSERT INTO steps VALUES (1, 1, '{"grid":[{"time_s":0.1,"bpm":174.0,"beats_per_bar":4,"beat_eighths":2}],"placed":[{"time_s":0.5,"loop_s":0.25,"name":"Zoë''s","color":[230,40,40],"pad":2}],"removed":[{"time_s":0.1,"loop_s":null,"name":"Drop A","color":[230,40,40],"pad":2}]}', 0);
INSERT INTO steps VALUES (2, 1, '{"grid":null,"placed":[],"removed":[]}', 1);
