CREATE TABLE recordings (
	id    INTEGER PRIMARY KEY,
	name  TEXT NOT NULL UNIQUE,
	shelf INTEGER NOT NULL,
	date  TEXT
);
CREATE INDEX recordings_by_date ON recordings (date);

CREATE TABLE metadata (
	recording INTEGER NOT NULL REFERENCES recordings,
	field     TEXT NOT NULL,
	value     TEXT NOT NULL,
	PRIMARY KEY (recording, field)
) WITHOUT ROWID;
CREATE INDEX metadata_by_value ON metadata (field, value COLLATE NOCASE);

CREATE TABLE utterances (
	id          INTEGER PRIMARY KEY,
	name        TEXT NOT NULL UNIQUE,
	recording   INTEGER NOT NULL REFERENCES recordings,
	place       INTEGER NOT NULL UNIQUE,
	origin      REAL NOT NULL,
	start       REAL,
	end         REAL,
	channel     TEXT NOT NULL,
	speaker     TEXT NOT NULL,
	fingerprint INTEGER NOT NULL,
	file        INTEGER NOT NULL,
	lattice     BLOB NOT NULL,
	text        TEXT NOT NULL,
	times       TEXT NOT NULL
);
CREATE INDEX utterances_in_order ON utterances (recording, start);

CREATE TABLE names (
	id       INTEGER PRIMARY KEY,
	key      TEXT NOT NULL,
	type     TEXT NOT NULL,
	text     TEXT NOT NULL,
	mentions INTEGER NOT NULL,
	UNIQUE (key, type, text)
);

CREATE TABLE mentions (
	utterance INTEGER NOT NULL REFERENCES utterances,
	first     INTEGER NOT NULL,
	last      INTEGER NOT NULL,
	name      INTEGER NOT NULL REFERENCES names,
	permille  INTEGER NOT NULL,
	PRIMARY KEY (utterance, first)
) WITHOUT ROWID;
CREATE INDEX mentions_by_name ON mentions (name);

CREATE VIRTUAL TABLE terms USING fts5 (
	words, content = '', detail = none, columnsize = 0, tokenize = "ascii tokenchars '''._:'"
);
INSERT INTO terms (terms, rank) VALUES ('automerge', 8), ('hashsize', 16777216);

CREATE TABLE sounds (
	utterance INTEGER PRIMARY KEY REFERENCES utterances,
	recording INTEGER NOT NULL,
	phones    BLOB NOT NULL
);

CREATE TABLE dictionary (
	fingerprint INTEGER NOT NULL,
	confusions  BLOB,
	source      BLOB NOT NULL,
	compiled    BLOB
);

CREATE TABLE seal (
	changes  INTEGER NOT NULL,
	checksum INTEGER NOT NULL
);
INSERT INTO seal VALUES (0, 0);

CREATE VIEW words AS
SELECT r.name AS recording, u.name AS utterance, w.key AS position, w.value AS word,
	u.origin + (u.times ->> (3 * w.key)) / 100.0 AS start,
	u.origin + ((u.times ->> (3 * w.key)) + (u.times ->> (3 * w.key + 1))) / 100.0 AS end,
	(u.times ->> (3 * w.key + 2)) / 100.0 AS confidence
FROM utterances u JOIN recordings r ON r.id = u.recording, json_each('[' || replace(json_quote(u.text), ' ', '","') || ']') w
WHERE u.text <> '';

CREATE VIEW entities AS
SELECT r.name AS recording, u.name AS utterance, n.type, n.text,
	u.origin + (u.times ->> (3 * m.first)) / 100.0 AS start,
	u.origin + ((u.times ->> (3 * m.last)) + (u.times ->> (3 * m.last + 1))) / 100.0 AS end,
	m.permille / 1000.0 AS confidence
FROM mentions m JOIN names n ON n.id = m.name JOIN utterances u ON u.id = m.utterance JOIN recordings r ON r.id = u.recording;
