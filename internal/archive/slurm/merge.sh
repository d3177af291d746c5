#!/bin/sh
# Merges the shards that ran to their end. Status 1 means that some input failed and the rest is in the shard.
folder=$1 shards=$2 lattent=$3 archive=$4
cd "$folder" || exit
ended='' failed='' shard=0
while [ $((shard += 1)) -le "$shards" ]; do
  code=''
  [ -f "$shard.status" ] && read -r code < "$shard.status"
  [ "$code" = 0 ] || failed="$failed $shard"
  case $code in 0 | 1) [ "$code" = 0 ] || [ -f "$shard.db" ] && ended="$ended $shard.db" ;; esac
done
code=1
if [ -n "$ended" ]; then
  "$lattent" merge --db "$archive" $ended
  code=$?
fi
status=merge-$SLURM_JOB_ID.status
echo "$code" > "$status.new" && mv "$status.new" "$status" || exit
if [ -n "$failed" ]; then
  echo "failed shards:$failed" >&2
  exit 1
fi
exit "$code"
