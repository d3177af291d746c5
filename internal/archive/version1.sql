-- Views that hide the tables of version 1, so that it is read in place as migrate.sql would leave it.
CREATE TEMP TABLE sources (id, path, name, key, content, prefix, suffix);
CREATE TEMP VIEW utterances AS SELECT *, NULL AS source, '' AS marks, '' AS language, false AS recognised, '' AS spellings FROM main.utterances;
CREATE TEMP VIEW mentions AS SELECT *, NULL AS text, NULL AS tagged, NULL AS wikidata FROM main.mentions;
CREATE TEMP VIEW recordings AS SELECT *, (SELECT fingerprint FROM dictionary) AS dictionary, '' AS language, true AS reconciled FROM main.recordings;
CREATE TEMP TABLE joins (place, next, bigram, level);
CREATE TEMP TABLE stems (language, stem, key);
CREATE TEMP TABLE doubtful (utterance, first, last, type, text, permille);
CREATE TEMP TABLE phone_index (block, trigram, list);
CREATE TEMP TABLE corrections (id, made, kind, recording, utterance, position, channel, at, heard, spelling, of_type, wanted, type, wikidata, removes, undone);
CREATE TEMP TABLE corrected (utterance, correction, places);
CREATE TEMP TABLE originals (utterance, speaker, lattice, text, times, marks, mentions);
