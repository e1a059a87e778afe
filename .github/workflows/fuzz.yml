name: ClusterFuzzLite

# A run can store each corpus once, so pruning has a run of its own.
on:
  schedule:
    - cron: '17 2 * * *'
    - cron: '17 14 * * 0'
  workflow_dispatch:

permissions:
  actions: read  # for the corpora of earlier runs
  contents: read

env:
  PRUNE: ${{ github.event.schedule == '17 14 * * 0' }}

jobs:
  fuzz:
    runs-on: ubuntu-latest
    timeout-minutes: 180
    strategy:
      fail-fast: false
      matrix:
        # .clusterfuzzlite/build.sh puts this into the programs' names, which name the corpora.
        sanitizer: [address, undefined]
    steps:
      # Both actions choose their image by .clusterfuzzlite/project.yaml, before they clone anything.
      - uses: actions/checkout@v4
      - uses: google/clusterfuzzlite/actions/build_fuzzers@v1
        with:
          github-token: ${{ secrets.GITHUB_TOKEN }}  # to clone a private repository
          language: c++
          sanitizer: ${{ matrix.sanitizer }}
      - uses: google/clusterfuzzlite/actions/run_fuzzers@v1
        with:
          github-token: ${{ secrets.GITHUB_TOKEN }}
          mode: ${{ env.PRUNE == 'true' && 'prune' || 'batch' }}
          fuzz-seconds: ${{ env.PRUNE == 'true' && 600 || 7200 }}
          parallel-fuzzing: true
          sanitizer: ${{ matrix.sanitizer }}
