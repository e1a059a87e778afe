#compdef pcapmend

local program=$words[1] curcontext=$curcontext state line
local -a linktypes=(ETHERNET RAW NULL LINUX_SLL LINUX_SLL2 IEEE802_11 IEEE802_11_RADIOTAP)

local -a everywhere=(
  '(- *)'{-h,--help}'[show the help]'
  '--color=[use colour]:when:(auto always never)'
)

local -a common=(
  $everywhere
  '(-f --force)'{-f,--force}'[replace existing files, but never an input]'
  '(-j --jobs)'{-j+,--jobs=}'[work on this many files at once]:count:'
  '--like=[take a lost header from this valid capture]:sibling:_files'
  "--linktype=[use this link type, whatever the file says]:link type:($linktypes)"
  '--trace[print each decision of recovery on standard error]'
  '--checksums[find damage inside packets by their checksums]'
  '--carve[take captures out of an archive or disk image]'
  '--join[read pieces or a ring of files as one capture]'
  '*--exclude=[leave out files whose names match]:pattern:'
  '--to=[convert]:format:(pcap pcapng)'
  '--partial=[packets that damage cut or touched]:fate:(trim keep drop)'
  '--keep-oversize[keep records too large for libpcap]'
  '--scrub[remove secrets and metadata]'
  '--no-scrub[keep secrets and metadata after all]'
  '--gate[the safe settings for an untrusted input]'
  '--max-bytes=[refuse more bytes after decompression]:size:'
  '--max-packets=[refuse more packets]:count:'
  '--min-packets=[refuse fewer packets]:count:'
  '--expect-bytes=[refuse an input of any other size]:size:'
  '--max-ratio=[refuse data that inflates more]:ratio:'
  "*--allow-linktype=[refuse other link types]:link types:_sequence compadd - $linktypes"
  '--sandbox=[give up network, programs and other files]:mode:(auto require off)'
  '--json[print JSON instead of text]'
  '(-q --quiet)'{-q,--quiet}'[print no text report and no progress]'
  '--report=[also write the report there]:report:_files'
  '--hash[record the command, and the SHA-256 of each file]'
  '--max-places=[list up to this many places for each code]:count:'
  '*:capture:_files'
)

_arguments -C '(- *)--help[show the help]' '(- *)--version[show the version]' '1: :->command' '*:: :->flags' && return

case $state:$words[1] in
  command:*)
    _values command 'check[list what is wrong with captures]' 'repair[write a valid copy, and a report]' \
      'explain[say what a code means]'
    ;;
  flags:check)
    _arguments -s -S $common '--strict[exit 1 for a warning too]'
    ;;
  flags:repair)
    _arguments -s -S $common '(-o --output)'{-o+,--output=}'[write to this file or folder]:output:_files' \
      '--strict[refuse an input with an error or a warning]' \
      '--annotate[write pcapng with findings as packet comments]' '--no-report[write no report beside the output]'
    ;;
  flags:explain)
    local -a codes=($(${~${(Q)program}} explain 2>/dev/null | awk '$2 ~ /^(error|warning|note)$/ { print $1 }'))
    _arguments $everywhere "1:code:($codes valid truncated damaged empty refused verdicts linktypes)"
    ;;
esac
