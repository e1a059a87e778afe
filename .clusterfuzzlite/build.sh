#!/usr/bin/env bash
# Builds the fuzz targets into $OUT with $CXX, $CXXFLAGS and $LIB_FUZZING_ENGINE. Run it in the project's root.
set -euo pipefail
# shellcheck source=tools/common.sh
source tools/common.sh
need_oracle_packages
need_build_packages nlohmann-json3-dev zip

build=${WORK:-$root/build-fuzz}/clusterfuzzlite

# The distribution's abseil is built against libstdc++, whatever library $CXXFLAGS names. The machine that runs the
# targets lacks the distribution's libraries, so they travel in $OUT/lib.
cmake -S . -B "$build" -G Ninja -DCMAKE_BUILD_TYPE=None -DPCAPMEND_FUZZ_ENGINE="$LIB_FUZZING_ENGINE" \
  -DCMAKE_CXX_FLAGS="$CXXFLAGS -stdlib=libstdc++ -D_GLIBCXX_ASSERTIONS" \
  -DCMAKE_EXE_LINKER_FLAGS="-Wl,--disable-new-dtags,-rpath,'\$ORIGIN/lib'"
cmake --build "$build" --target fuzzers

mkdir -p "$OUT/lib"
for program in "$build"/fuzz/*_fuzzer; do
  fuzzer=${program##*/}
  # Its inputs are recipes, not the captures that the mutator and the seeds are for.
  [[ $fuzzer != truth_fuzzer ]] || continue
  cp "$program" "$OUT"
  ldd "$program" | awk '$3 ~ /^\// && $1 !~ /^lib(c|m|dl|rt|pthread|resolv)\.so/ { print $3 }' |
    xargs cp -t "$OUT/lib"
  cat fuzz/mutator/*.dict >"$OUT/$fuzzer.dict"
  zip -qr "$OUT/${fuzzer}_seed_corpus.zip" corpus
  printf '[libfuzzer]\nmax_len = 16384\nentropic = 0\n' >"$OUT/$fuzzer.options"
done
