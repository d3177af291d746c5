#!/bin/sh
# Indexes one shard. Names arrive as arguments, so none of them is ever read as shell or as an option of sbatch.
folder=$1 shard=$(($2 + SLURM_ARRAY_TASK_ID)) shards=$3 lattent=$4
shift 4
status=$folder/$shard.status
rm -f "$status"
"$lattent" index --db "$folder/$shard.db" --shard "$shard/$shards" --jobs "${SLURM_CPUS_ON_NODE:-1}" "$@"
code=$?
echo "$code" > "$status.new" && mv "$status.new" "$status" && exit "$code"
