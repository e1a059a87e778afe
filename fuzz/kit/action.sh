#!/usr/bin/env bash
# The one step of action.yml, which names its variables. PCAPMEND_BUILD_DIR may name a build that is there already.
set -euo pipefail
# shellcheck source=tools/common.sh
source "$(dirname "$0")/../../tools/common.sh"

mkdir -p "$RESULTS"
options=(--corpus "$root/corpus" --junit "$RESULTS/junit.xml" --write-baseline "$RESULTS/baseline.txt")
[[ -z ${FORMAT:-} ]] || options+=(--format "$FORMAT")
[[ -z ${TIME_TOLERANCE:-} ]] || options+=(--time-tolerance "$TIME_TOLERANCE")
options+=(--baseline "${BASELINE:-/dev/null}")

if [[ $MUTANTS != 0 ]]; then
  build=${PCAPMEND_BUILD_DIR:-$RUNNER_TEMP/pcapmend}
  if [[ ! -x $build/pcapmend-mutate ]]; then
    need_build_packages python3
    # In our own CI, warnings are errors. Another project's compiler may have new ones.
    CI=false configure_preset release -B "$build" -DCMAKE_BUILD_TYPE=None -DPCAPMEND_UNITY=ON
    quietly cmake --build "$build" --target pcapmend_mutate
  fi
  "$build/pcapmend-mutate" "$root/corpus/legal" -o "$RESULTS/mutants" --count "$MUTANTS" --seed "$SEED"
  options+=(--corpus "$RESULTS/mutants")
fi

"$root/fuzz/kit/pcapmend-conform" "${options[@]}" -- "$READER"
