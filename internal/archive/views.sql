CREATE VIEW words AS
SELECT r.name AS recording, u.name AS utterance, w.key AS position, w.value AS word,
	u.origin + (u.times ->> (3 * w.key)) / 100.0 AS start,
	u.origin + ((u.times ->> (3 * w.key)) + (u.times ->> (3 * w.key + 1))) / 100.0 AS end,
	(u.times ->> (3 * w.key + 2)) / 100.0 AS confidence,
	coalesce(unicode(substr(u.marks, w.key + 1, 1)) & 1 > 0, false) AS joined,
	coalesce(unicode(substr(u.marks, w.key + 1, 1)) & 2 > 0, false) AS time_estimated,
	coalesce(unicode(substr(u.marks, w.key + 1, 1)) & 4 > 0, false) AS confidence_estimated,
	coalesce(unicode(substr(u.marks, w.key + 1, 1)) & 8 > 0, false) AS non_speech,
	coalesce(unicode(substr(u.marks, w.key + 1, 1)) & 16 > 0, false) AS loop
FROM utterances u JOIN recordings r ON r.id = u.recording, json_each('[' || replace(json_quote(u.text), ' ', '","') || ']') w
WHERE u.text <> '';

CREATE VIEW entities AS
SELECT r.name AS recording, u.name AS utterance, n.type, coalesce(m.text, n.text) AS text,
	u.origin + (u.times ->> (3 * m.first)) / 100.0 AS start,
	u.origin + ((u.times ->> (3 * m.last)) + (u.times ->> (3 * m.last + 1))) / 100.0 AS end,
	m.permille / 1000.0 AS confidence, n.text AS name, m.wikidata
FROM mentions m JOIN names n ON n.id = m.name JOIN utterances u ON u.id = m.utterance JOIN recordings r ON r.id = u.recording;
