CREATE TABLE recordings (
	id         INTEGER PRIMARY KEY,
	name       TEXT NOT NULL UNIQUE,
	shelf      INTEGER NOT NULL,
	date       TEXT,
	dictionary INTEGER,
	language   TEXT NOT NULL DEFAULT '',
	settled    INTEGER NOT NULL DEFAULT false,
	reconciled INTEGER NOT NULL DEFAULT true
);
CREATE INDEX recordings_unsettled ON recordings (id) WHERE NOT settled;
CREATE INDEX recordings_by_date ON recordings (date);

CREATE TABLE metadata (
	recording INTEGER NOT NULL REFERENCES recordings,
	field     TEXT NOT NULL,
	value     TEXT NOT NULL,
	PRIMARY KEY (recording, field)
) WITHOUT ROWID;
CREATE INDEX metadata_by_value ON metadata (field, value COLLATE NOCASE);

CREATE TABLE sources (
	id      INTEGER PRIMARY KEY,
	path    TEXT NOT NULL,
	name    TEXT NOT NULL,
	key     INTEGER NOT NULL,
	content INTEGER NOT NULL,
	prefix  TEXT NOT NULL,
	suffix  TEXT NOT NULL
);
CREATE INDEX sources_by_key ON sources (key);
CREATE INDEX sources_by_content ON sources (content);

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
	times       TEXT NOT NULL,
	source      INTEGER REFERENCES sources,
	marks       TEXT NOT NULL DEFAULT '',
	language    TEXT NOT NULL DEFAULT '',
	recognised  INTEGER NOT NULL DEFAULT false,
	spellings   TEXT NOT NULL DEFAULT ''
);
CREATE INDEX utterances_in_order ON utterances (recording, start);
CREATE INDEX utterances_by_speaker ON utterances (speaker COLLATE NOCASE, recording) WHERE speaker <> '';
CREATE INDEX utterances_by_source ON utterances (source);
CREATE INDEX utterances_by_fingerprint ON utterances (fingerprint);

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
	text      TEXT,
	tagged    TEXT,
	wikidata  TEXT,
	PRIMARY KEY (utterance, first)
) WITHOUT ROWID;
CREATE INDEX mentions_by_name ON mentions (name, text);

CREATE VIRTUAL TABLE terms USING fts5 (
	words, content = '', detail = none, columnsize = 0, tokenize = "ascii tokenchars '''._:'"
);
INSERT INTO terms (terms, rank) VALUES ('automerge', 8), ('hashsize', 16777216);

CREATE TABLE doubtful (
	utterance INTEGER NOT NULL REFERENCES utterances,
	first     INTEGER NOT NULL,
	last      INTEGER NOT NULL,
	type      TEXT NOT NULL,
	text      TEXT NOT NULL,
	permille  INTEGER NOT NULL,
	PRIMARY KEY (utterance, first)
) WITHOUT ROWID;

CREATE TABLE joins (
	place  INTEGER PRIMARY KEY,
	next   INTEGER NOT NULL,
	bigram TEXT NOT NULL,
	level  INTEGER NOT NULL
);
CREATE INDEX joins_by_bigram ON joins (bigram, level);

CREATE TABLE stems (
	language TEXT NOT NULL,
	stem     TEXT NOT NULL,
	key      TEXT NOT NULL,
	PRIMARY KEY (language, stem, key)
) WITHOUT ROWID;

CREATE TABLE sounds (
	utterance INTEGER PRIMARY KEY REFERENCES utterances,
	recording INTEGER NOT NULL,
	phones    BLOB NOT NULL
);

CREATE TABLE phone_index (
	block   INTEGER NOT NULL,
	trigram INTEGER NOT NULL,
	list    BLOB NOT NULL
);
CREATE UNIQUE INDEX phone_index_in_order ON phone_index (block, trigram);

CREATE TABLE corrections (
	id        INTEGER PRIMARY KEY AUTOINCREMENT,
	made      TEXT NOT NULL,
	kind      TEXT NOT NULL,
	recording TEXT NOT NULL,
	utterance TEXT NOT NULL,
	position  INTEGER NOT NULL,
	channel   TEXT NOT NULL,
	at        REAL,
	heard     TEXT NOT NULL,
	spelling  TEXT NOT NULL,
	of_type   TEXT NOT NULL,
	wanted    TEXT NOT NULL,
	type      TEXT NOT NULL,
	wikidata  TEXT NOT NULL,
	removes   INTEGER NOT NULL,
	undone    INTEGER NOT NULL DEFAULT false
);
CREATE INDEX corrections_by_recording ON corrections (recording);

CREATE TABLE corrected (
	utterance  INTEGER NOT NULL REFERENCES utterances,
	correction INTEGER NOT NULL REFERENCES corrections,
	places     INTEGER NOT NULL,
	PRIMARY KEY (utterance, correction)
) WITHOUT ROWID;
CREATE INDEX corrected_by_correction ON corrected (correction);

CREATE TABLE originals (
	utterance INTEGER PRIMARY KEY REFERENCES utterances,
	speaker   TEXT NOT NULL,
	lattice   BLOB NOT NULL,
	text      TEXT NOT NULL,
	times     TEXT NOT NULL,
	marks     TEXT NOT NULL,
	mentions  TEXT NOT NULL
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
