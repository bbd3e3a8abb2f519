#!/usr/bin/env bash
# Reruns the paper's ablations on one layer of a model. See docs/ablations.md.
set -euo pipefail

if [ $# -ne 4 ]; then
  cat >&2 <<'USAGE'
usage: ablations.sh MODEL TRAINING_IMAGES TEST_IMAGES OUT_DIR

The images carry their labels: class folders, a tar of them, or CIFAR's binary format. Needs jq, and
gnuplot for the plot. Finished runs in OUT_DIR are kept, so run it again to carry on. Settings:
  LAYER=2  RANKS='20 10 40'  SEEDS=1  RECIPE='--epochs 4 --flip'
  MATCH='--packing paper --images 1'   the compile options under which pruning gets equal cost
USAGE
  exit 2
fi
model=$1 training=$2 test=$3 out=$4
ffconv=$(CDPATH='' cd -- "$(dirname -- "${BASH_SOURCE[0]}")/.." && pwd)/ffconv
layer=${LAYER:-2}
read -r -a ranks <<<"${RANKS:-20 10 40}"
read -r -a seeds <<<"${SEEDS:-1}"
read -r -a recipe <<<"${RECIPE:---epochs 4 --flip}"
read -r -a match <<<"${MATCH:---packing paper --images 1}"
bulk_images=10000
command -v jq >/dev/null || { echo "ablations.sh: jq is needed" >&2; exit 1; }

mkdir -p -- "$out"
settings="$model $training $test $layer ${recipe[*]} ${match[*]}"
if [ -e "$out/settings" ] && [ "$(<"$out/settings")" != "$settings" ]; then
  echo "ablations.sh: $out holds runs with other settings" >&2
  exit 2
fi
printf '%s\n' "$settings" >"$out/settings"

# cost MODEL OPTION...: the planner's estimate of CPU seconds for each image of a full batch.
cost() {
  "$ffconv" compile "$@" --out "$out/plan" >/dev/null &&
    "$ffconv" inspect "$out/plan/server.plan" --json | jq '.secondsPerBatch / .imagesPerBatch'
}

# pruned_cost FILTERS: only the shape matters, so one step on a few images does.
pruned_cost() {
  "$ffconv" prune "$model" --layer "$layer" --keep "$1" --input "$training" --limit 64 --epochs 1 \
    --out "$out/probe.onnx" --overwrite >/dev/null && cost "$out/probe.onnx" "${match[@]}"
}

# equal_filters RANK COST: the pruned width of that cost, by a line through two widths, rounded up.
equal_filters() {
  local narrow wide
  narrow=$(pruned_cost "$1") && wide=$(pruned_cost $((2 * $1))) &&
    jq -n "$1 * (1 + ($2 - $narrow) / ($wide - $narrow)) | ceil"
}

accuracy() {
  sed -n "s/^$1 accuracy: \([0-9.]*\)%.*/\1/p" "$2"
}

# run METHOD RANK SIZE SEED ARGUMENT...: trains, and leaves a row of the table in NAME.row.
run() {
  local name=$out/$1-$2-$4 row=$1,$2,$3,$4 restart=--overwrite seed=$4 matched bulk
  shift 4
  [ ! -e "$name.row" ] || return 0
  [ ! -e "$name.onnx.checkpoint" ] || restart=--resume
  echo "== $name" >&2
  "$ffconv" "$@" --layer "$layer" --input "$training" --test-input "$test" --seed "$seed" \
    "${recipe[@]}" --out "$name.onnx" "$restart" >"$name.log"
  matched=$(cost "$name.onnx" "${match[@]}")
  bulk=$(cost "$name.onnx" --images $bulk_images)
  echo "$row,$(accuracy validation "$name.log"),$(accuracy test "$name.log"),$matched,$bulk" >"$name.row"
}

for seed in "${seeds[@]}"; do
  for rank in "${ranks[@]}"; do
    run svd "$rank" "$rank" "$seed" train --from "$model" --rank "$rank"
    run random "$rank" "$rank" "$seed" train --from "$model" --rank "$rank" --init random
    if [ ! -s "$out/filters-$rank" ]; then
      equal_filters "$rank" "$(cut -d, -f7 "$out/svd-$rank-$seed.row")" >"$out/filters-$rank"
    fi
    filters=$(<"$out/filters-$rank")
    run l1 "$rank" "$filters" "$seed" prune "$model" --keep "$filters" --method l1
    run hrank "$rank" "$filters" "$seed" prune "$model" --keep "$filters" --method hrank
    run regularized "$rank" "$rank" "$seed" train --from "$model" --rank "$rank" --regularize
  done
done

cd -- "$out"
{
  echo method,rank,size,seed,validation,test,matched_seconds_per_image,bulk_seconds_per_image
  LC_ALL=C sort -t, -k2,2n -k1,1r -k4,4n ./*.row
} | tee results.csv

command -v gnuplot >/dev/null || { echo "ablations.sh: no plot, as gnuplot is missing" >&2; exit 0; }
gnuplot <<'PLOT'
set terminal svg size 900,380 background 'white' font 'sans-serif,13'
set output 'results.svg'
set datafile separator ','
set multiplot layout 1,2
set grid
set offsets graph 0.05, graph 0.05, graph 0.05, graph 0.05
set key bottom right
set ylabel 'test accuracy (%)'
methods = 'svd regularized random l1 hrank'
rows(method) = "< grep '^" . method . ",' results.csv"
set xlabel 'estimated CPU seconds an image, as matched'
plot for [m in methods] rows(m) using 7:6 smooth unique with linespoints title m
set xlabel 'estimated CPU milliseconds an image, in bulk'
unset key
plot for [m in methods] rows(m) using ($8 * 1000):6 smooth unique with linespoints
unset multiplot
PLOT
