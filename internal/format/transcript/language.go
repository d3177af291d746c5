package transcript

import (
	"strings"

	"golang.org/x/text/language"
)

// languageNames are those that OpenAI's service and OHMS write in place of a code.
const languageNames = `english=en chinese=zh mandarin=zh german=de spanish=es russian=ru korean=ko french=fr japanese=ja portuguese=pt
	turkish=tr polish=pl catalan=ca dutch=nl arabic=ar swedish=sv italian=it indonesian=id hindi=hi finnish=fi vietnamese=vi hebrew=he
	ukrainian=uk greek=el malay=ms czech=cs romanian=ro danish=da hungarian=hu tamil=ta norwegian=no thai=th urdu=ur croatian=hr
	bulgarian=bg lithuanian=lt latvian=lv welsh=cy irish=ga slovak=sk persian=fa bengali=bn serbian=sr slovenian=sl estonian=et
	swahili=sw yiddish=yi tagalog=tl icelandic=is afrikaans=af`

// LanguageCode returns the ISO 639 code of a language's tag or English name, or "" if it is neither.
func LanguageCode(given string) string {
	given = strings.ToLower(strings.Trim(given, " <|>"))
	if given == "" {
		return ""
	}
	for pair := range strings.FieldsSeq(languageNames) {
		if name, code, _ := strings.Cut(pair, "="); given == name || given == code {
			return code
		}
	}
	tag, _, _ := strings.Cut(strings.ReplaceAll(given, "_", "-"), "-")
	if base, err := language.ParseBase(tag); err == nil && base.String() != "und" {
		return base.String()
	}
	return ""
}
