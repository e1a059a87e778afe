name: pcapmend conformance
description: Runs a pcap or pcapng reader over pcapmend's corpus and mutants of it. Needs a Debian or Ubuntu runner.

inputs:
  command:
    description: The reader, with {} where the file's path goes. `pcapmend-conform --help` says what it prints
    required: true
  mutants:
    description: How many mutants to try beside the corpus; may be 0
    default: '1000'
  seed:
    description: The number that chooses the mutants
    default: '1'
  format:
    description: pcap or pcapng, for a reader of only one of them
  time-tolerance:
    description: By how many seconds a packet's time may be off
  baseline:
    description: A file of known faults, which do not fail the step
  results:
    description: The folder that gets the mutants, junit.xml, and baseline.txt with this run's faults
    default: pcapmend-results

runs:
  using: composite
  steps:
    - shell: bash
      run: '"$GITHUB_ACTION_PATH/action.sh"'
      env:
        READER: ${{ inputs.command }}
        MUTANTS: ${{ inputs.mutants }}
        SEED: ${{ inputs.seed }}
        FORMAT: ${{ inputs.format }}
        TIME_TOLERANCE: ${{ inputs.time-tolerance }}
        BASELINE: ${{ inputs.baseline }}
        RESULTS: ${{ inputs.results }}
