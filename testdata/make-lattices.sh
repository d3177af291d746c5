#!/bin/sh
# Remakes lattices/ and recogniser.txt from reference.conll and voices.tsv.
# Needs Debian's flite, pocketsphinx and pocketsphinx-en-us.
set -eu

cd "$(dirname "$0")"
model=/usr/share/pocketsphinx/model/en-us
tmp=$(mktemp -d)
trap 'rm -rf "$tmp"' EXIT

# sentence prints the reference words of the given id on one line.
sentence() {
	awk -v id="$1" '
		/^# id = / { wanted = ($4 == id); next }
		wanted && NF { printf "%s%s", sep, $1; sep = " " }
	' reference.conll
}

mkdir -p lattices
while read -r id voice speed; do
	stretch=$(awk -v speed="$speed" 'BEGIN { printf "%.3f", 1 / speed }')
	flite -voice "$voice" --setf duration_stretch="$stretch" \
		-t "$(sentence "$id")" -o "$tmp/$id.wav"

	# One run a sentence, so that no lattice depends on the ones before it.
	echo "$id" >"$tmp/ctl"
	pocketsphinx_batch -hmm "$model/en-us" -lm "$model/en-us.lm.bin" \
		-dict "$model/cmudict-en-us.dict" \
		-adcin yes -adchdr 44 -cepdir "$tmp" -cepext .wav -ctl "$tmp/ctl" \
		-outlatdir lattices -outlatfmt htk -outlatext .slf -outlatbeam 1e-4 \
		-hyp "$tmp/hyp" 2>"$tmp/log" || { cat "$tmp/log" >&2; exit 1; }

	# PocketSphinx writes "words (id score)".
	echo "$id $(sed 's/ *([^(]*)$//' "$tmp/hyp")" >>"$tmp/recogniser.txt"
done <voices.tsv
mv "$tmp/recogniser.txt" recogniser.txt
