#!/usr/bin/env bash
# Builds the fuzz targets into $OUT with $CXX, $CXXFLAGS and $LIB_FUZZING_ENGINE. Run it in the project's root.
set -euo pipefail
# shellcheck source=tools/common.sh
source tools/common.sh
need_build_packages libpcap-dev zip

build=${WORK:-$root/build-fuzz}/clusterfuzzlite

# The distribution's abseil is built against libstdc++, whatever library $CXXFLAGS names. The machine that runs the
# targets lacks the distribution's libraries, so they travel in $OUT/lib.
cmake -S . -B "$build" -G Ninja -DCMAKE_BUILD_TYPE=None -DPCAPMEND_CHECKS=ON -DPCAPMEND_UNITY=ON \
  -DPCAPMEND_FUZZ_ENGINE="$LIB_FUZZING_ENGINE" -DCMAKE_CXX_FLAGS="$CXXFLAGS -stdlib=libstdc++ -D_GLIBCXX_ASSERTIONS" \
  -DCMAKE_EXE_LINKER_FLAGS="-Wl,--disable-new-dtags,-rpath,'\$ORIGIN/lib'"
cmake --build "$build" --target capture_fuzzer plain_fuzzer fuzz_replay

mkdir -p "$OUT/lib"
ldd "$build/fuzz/plain_fuzzer" | awk '$3 ~ /^\// && $1 !~ /^lib(c|m|dl|rt|pthread|resolv)\.so/ { print $3 }' |
  xargs cp -t "$OUT/lib"

# LeakSanitizer needs ptrace, which a container may forbid.
export ASAN_OPTIONS=detect_leaks=0
"$build/fuzz/fuzz_replay" --seeds "$build/seeds"
"$build/fuzz/fuzz_replay" --list | while read -r target max_bytes input; do
  # Recovery is held to a rate on its recipes, and here the first wrong one would count as a crash.
  [[ $target != truth ]] || continue
  # ClusterFuzzLite names a stored corpus after the program alone, so each job's programs need names of their own.
  fuzzer=$OUT/${target}_${SANITIZER}_fuzzer
  if [[ $input == captures ]]; then
    cp "$build/fuzz/capture_fuzzer" "$fuzzer"
    zip -qr "${fuzzer}_seed_corpus.zip" corpus
  else
    cp "$build/fuzz/plain_fuzzer" "$fuzzer"
    zip -qrj "${fuzzer}_seed_corpus.zip" "$build/seeds/$target"
  fi
  cat fuzz/mutator/*.dict >"$fuzzer.dict"
  printf '[libfuzzer]\nmax_len = %s\nentropic = 0\n' "$max_bytes" >"$fuzzer.options"
done
