package asrjson

import (
	"github.com/lattent/lattent/internal/format/transcript"
)

var aapb = &layout{
	Producer: transcript.Producer{Title: "The American Archive of Public Broadcasting", Keeps: "Times of parts, speakers, language"},
	keys:     "id language parts speakers",
	matches: func(o object) bool {
		return first(o.get("parts")).Get("start_time").Exists() || o.has("parts") && o.has("language")
	},
	read: func(d *document, o object) {
		d.newTurn = true
		d.setLanguage(o.get("language").Str)
		d.readNames(o.get("speakers"))
		numbered := len(d.names) == 0 && areNumbered(o.get("parts"))
		for part := range d.each(o.get("parts")) {
			s, _ := d.segment(part)
			if numbered {
				s.Speaker = ""
			}
			d.add(&s)
		}
	},
}

// areNumbered is true where speaker_id only counts the parts, as it does in files made from MMIF.
func areNumbered(parts value) bool {
	ids := parts.Get("#.speaker_id").Array()
	for i := range ids {
		if ids[i].Int() != ids[0].Int()+int64(i) {
			return false
		}
	}
	return len(ids) > 2
}
