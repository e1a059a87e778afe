# Shared by the scripts in tools/ and .ci/. Source it from bash.
# shellcheck shell=bash

root=$(cd -P "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# Installs those of the named Debian packages that are missing, and says so first. Where there is no apt it lists
# them and goes on, since the same software may be there under other names. Prints on standard error only.
need_packages() {
  if ! command -v dpkg-query >/dev/null || ! command -v apt-get >/dev/null; then
    echo "This is not Debian, so nothing is installed. Needed, by their Debian names: $*" >&2
    return
  fi
  local package missing=() sudo=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status} ' "$package" 2>/dev/null) =~ (^| )installed ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  echo "Installing missing Debian packages: ${missing[*]}" >&2
  ((EUID == 0)) || sudo=(sudo)
  # Scripts that run side by side take turns, since apt does not wait for itself.
  local in_turn=(flock "$root/tools/common.sh" "${sudo[@]}")
  # One unreachable source fails the update, and need not fail the install.
  "${in_turn[@]}" apt-get update -qq </dev/null >&2 || true
  if ! "${in_turn[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "${missing[@]}" \
    </dev/null >&2; then
    echo "That failed. Run this as root, then try again: apt-get install ${missing[*]}" >&2
    return 1
  fi
}

# What the program and the libraries are built from.
need_build_packages() {
  need_packages cmake g++ ninja-build pkg-config libabsl-dev libbz2-dev libcli11-dev libisal-dev liblz4-dev \
    liblzma-dev libseccomp-dev libzstd-dev nettle-dev nlohmann-json3-dev zlib1g-dev "$@"
}

# The other readers that the tests and the fuzz targets link.
need_oracle_packages() {
  need_packages libglib2.0-dev libpcap-dev libwiretap-dev libwsutil-dev
}

# Prints the address of the Debian archive that this system uses, and the name of its release.
debian_archive() {
  # shellcheck disable=SC2016  # apt expands these.
  apt-get indextargets --format '$(REPO_URI) $(RELEASE)' 'Label: Debian' 'Component: main' | sed -n 1p | grep . && return
  echo "apt knows no Debian archive. This needs Debian, after: apt-get update" >&2
  return 1
}

# Unpacks Debian's source packages of the libraries into build-sources, for cmake/from_source. They come from the
# archive that this system already uses, and apt checks their signatures. The system's own lists are left alone.
need_sources() {
  local folder=$root/build-sources package archive
  local packages=(abseil bzip2 cli11 libzstd lz4 nettle xz-utils zlib)
  (cd "$folder" && ls -d "${packages[@]}") &>/dev/null && return
  need_packages dpkg-dev
  archive=$(debian_archive) || return
  echo "Downloading source packages into $folder" >&2
  rm -rf "$folder" "$folder.partial"
  mkdir -p "$folder.partial/apt/lists/partial"
  (
    cd "$folder.partial" || exit
    echo "deb-src [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $archive main" >apt/sources.list
    local apt=(apt-get -o "Dir::Etc::SourceList=$PWD/apt/sources.list" -o Dir::Etc::SourceParts=-
      -o "Dir::State::Lists=$PWD/apt/lists" -o "Dir::Cache=$PWD/apt")
    quietly "${apt[@]}" update || exit
    for package in "${packages[@]}"; do
      quietly "${apt[@]}" source "$package" || exit
      mv "$package"-*/ "$package" || exit
    done
    # Debian adds this for processors that are not built for here, and WebAssembly's linker stops at it.
    sed -i '/"-latomic"/d' abseil/absl/copts/AbseilConfigureCopts.cmake
    rm -r apt ./*_*
  ) && mv "$folder.partial" "$folder"
}

# Installs web/package.json's tools into web/node_modules.
need_node_modules() {
  # A Node.js from elsewhere brings its own npm, which Debian's would conflict with.
  command -v npm >/dev/null || need_packages nodejs npm
  [[ $root/web/node_modules/.package-lock.json -nt $root/web/package-lock.json ]] ||
    quietly npm ci --prefix "$root/web" --ignore-scripts --no-audit --no-fund
}

# Builds the command and names it in PCAPMEND, unless the caller's environment names one.
need_command() {
  [[ -n ${PCAPMEND:-} ]] || "$root/tools/run" --version >/dev/null
  export PCAPMEND=${PCAPMEND:-$root/build/pcapmend}
}

# Prints the comment at the head of the calling script, and exits as for a wrong command line.
usage() {
  sed -n '2,/^[^#]/s/^# //p' "$0" >&2
  exit 64
}

# Runs a command, and shows its output, on standard error, only if it fails.
quietly() {
  local output status=0
  output=$("$@" 2>&1 </dev/null) || status=$?
  ((status == 0)) || echo "$output" >&2
  return "$status"
}

# Configures a preset of CMakePresets.json; further arguments go to cmake. A new folder gets Ninja and ccache.
configure_preset() {
  command -v ninja >/dev/null && export CMAKE_GENERATOR=${CMAKE_GENERATOR:-Ninja}
  # CI compiles each file once, so there a cache would only cost time.
  if [[ ${CI:-} != true ]] && command -v ccache >/dev/null; then
    export CMAKE_CXX_COMPILER_LAUNCHER=${CMAKE_CXX_COMPILER_LAUNCHER:-ccache}
  fi
  quietly cmake -S "$root" --preset "$@"
}

# Builds and tests with one job for each processor, unless the caller's environment says otherwise.
export CMAKE_BUILD_PARALLEL_LEVEL=${CMAKE_BUILD_PARALLEL_LEVEL:-$(getconf _NPROCESSORS_ONLN)}
export CTEST_PARALLEL_LEVEL=${CTEST_PARALLEL_LEVEL:-$CMAKE_BUILD_PARALLEL_LEVEL}
