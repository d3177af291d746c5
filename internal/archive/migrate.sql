-- From version 1 to version 2. It only adds, so that version1.sql can stand in for it.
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

ALTER TABLE utterances ADD COLUMN source INTEGER REFERENCES sources;
CREATE INDEX utterances_by_source ON utterances (source);
CREATE INDEX utterances_by_fingerprint ON utterances (fingerprint);

ALTER TABLE recordings ADD COLUMN dictionary INTEGER;
UPDATE recordings SET dictionary = (SELECT fingerprint FROM dictionary);

ALTER TABLE utterances ADD COLUMN marks TEXT NOT NULL DEFAULT '';
ALTER TABLE utterances ADD COLUMN language TEXT NOT NULL DEFAULT '';
ALTER TABLE recordings ADD COLUMN language TEXT NOT NULL DEFAULT '';
ALTER TABLE recordings ADD COLUMN settled INTEGER NOT NULL DEFAULT false;
CREATE INDEX recordings_unsettled ON recordings (id) WHERE NOT settled;

ALTER TABLE recordings ADD COLUMN reconciled INTEGER NOT NULL DEFAULT true;
ALTER TABLE utterances ADD COLUMN recognised INTEGER NOT NULL DEFAULT false;
ALTER TABLE mentions ADD COLUMN text TEXT;
ALTER TABLE mentions ADD COLUMN tagged TEXT;
ALTER TABLE mentions ADD COLUMN wikidata TEXT;
DROP INDEX mentions_by_name;
CREATE INDEX mentions_by_name ON mentions (name, text);

ALTER TABLE utterances ADD COLUMN spellings TEXT NOT NULL DEFAULT '';
CREATE INDEX utterances_by_speaker ON utterances (speaker COLLATE NOCASE, recording) WHERE speaker <> '';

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

-- views.sql makes these again, with more columns.
DROP VIEW words;
DROP VIEW entities;
