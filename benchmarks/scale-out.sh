#!/usr/bin/env bash
# Runs the job on a standalone cluster on loopback, whose executors each have one processor (Linux):
#   scale-out.sh [--heap] EXECUTORS [SPARK-SUBMIT OPTIONS] -- JOB OPTIONS
# With --heap it also prints the largest live heap seen in each process. That forces a full
# collection every few seconds, so take times without it.
set -euo pipefail

FFCONV_HOME=$(CDPATH='' cd -- "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck source=scripts/environment.sh
. "$FFCONV_HOME/scripts/environment.sh"

sample_heap=false
if [ "${1:-}" = --heap ]; then sample_heap=true && shift; fi
[[ ${1:-} =~ ^[1-9][0-9]*$ ]] || fail "usage: scale-out.sh [--heap] EXECUTORS [OPTIONS] -- JOB OPTIONS" 2
executors=$1
shift

work=$(mktemp -d)
daemons=()
trap 'kill "${daemons[@]}" $(jobs -p) 2>/dev/null || true; wait; rm -rf "$work"' EXIT

# daemon PROCESSOR LOG CLASS ARGUMENTS...
daemon() {
  SPARK_HOME=$FFCONV_SPARK SPARK_SCALA_VERSION=2.13 SPARK_LOCAL_IP=127.0.0.1 \
    taskset -c "$1" "$JAVA" -Xmx256m -XX:TieredStopAtLevel=1 -Dspark.master.rest.enabled=false \
    -cp "$FFCONV_SPARK/jars/*" "org.apache.spark.deploy.$3" \
    --host 127.0.0.1 --port 0 --webui-port 0 "${@:4}" >"$work/$2.log" 2>&1 &
  daemons+=($!)
}

await() {
  until grep -qs "$2" "$work/$1.log"; do
    for pid in "${daemons[@]}"; do kill -0 "$pid" 2>/dev/null || fail "$(cat "$work"/*.log)"; done
    sleep 0.2
  done
}

daemon 0 master master.Master
await master 'elected leader'
master=$(grep -om 1 'spark://127.0.0.1:[0-9]*' "$work/master.log")
for ((i = 0; i < executors; i++)); do
  daemon "$i" "$i" worker.Worker --cores 1 --memory 8g --work-dir "$work/$i" "$master"
done
for ((i = 0; i < executors; i++)); do await "$i" 'Successfully registered'; done

start=$(date +%s%3N)
"$FFCONV_HOME/submit.sh" --master "$master" --executor-cores 1 --total-executor-cores "$executors" \
  --executor-memory 4g "$@" &
driver=$!

live_bytes() {
  { "${JAVA%java}jcmd" -J-XX:TieredStopAtLevel=1 "$2" GC.class_histogram 2>/dev/null || true; } |
    awk -v name="$1" '$1 == "Total" { print name, $3 }'
}

if $sample_heap; then
  while sleep 2 && kill -0 "$driver" 2>/dev/null; do
    live_bytes driver "$driver"
    for pid in $(pgrep -P "$(IFS=, && echo "${daemons[*]}")"); do live_bytes executor "$pid"; done
  done | awk '$2 > peak[$1] { peak[$1] = $2 } { n[$1]++ }
    END { for (p in peak) printf "%s: %.0f MB live at most, in %d samples\n", p, peak[p] / 1e6, n[p] }'
fi
wait "$driver"
$sample_heap || echo "submit.sh took $(($(date +%s%3N) - start)) ms"
