# bash completion for pcapmend
# shellcheck shell=bash

_pcapmend_words() {
  mapfile -t COMPREPLY < <(compgen -W "$1" -- "$2")
}

_pcapmend() {
  local word=${COMP_WORDS[COMP_CWORD]} flag=${COMP_WORDS[COMP_CWORD - 1]}
  local common='--help --force --jobs --like --linktype --to --partial --keep-oversize --scrub --max-bytes
    --max-packets --max-ratio --allow-linktype --sandbox --json --quiet --report --max-places --color
    --strict --checksums --carve --min-packets --expect-bytes --join --exclude --hash --gate --no-scrub --trace'
  COMPREPLY=()

  if ((COMP_CWORD == 1)); then
    _pcapmend_words 'check repair explain --help --version' "$word"
    compopt -o default 2>/dev/null
    return
  fi

  # bash splits --flag=value into three words.
  if [[ $word == = ]]; then
    word=
  elif [[ $flag == = ]]; then
    flag=${COMP_WORDS[COMP_CWORD - 2]}
  fi

  case $flag:${COMP_WORDS[1]}:$word in
    --to:*) _pcapmend_words 'pcap pcapng' "$word" ;;
    --partial:*) _pcapmend_words 'trim keep drop' "$word" ;;
    --sandbox:*) _pcapmend_words 'auto require off' "$word" ;;
    --color:*) _pcapmend_words 'auto always never' "$word" ;;
    --linktype:* | --allow-linktype:*)
      _pcapmend_words 'ETHERNET RAW NULL LINUX_SLL LINUX_SLL2 IEEE802_11 IEEE802_11_RADIOTAP' "${word^^}"
      ;;
    --exclude:* | --max-*:* | --min-packets:* | --expect-bytes:* | --jobs:* | -j:*) ;;
    *:check:-*) _pcapmend_words "$common" "$word" ;;
    *:repair:-*) _pcapmend_words "$common --output --annotate --no-report" "$word" ;;
    *:explain:-*) _pcapmend_words '--help --color' "$word" ;;
    *:explain:*)
      _pcapmend_words "$("$1" explain 2>/dev/null | awk '$2 ~ /^(error|warning|note)$/ { print $1 }')
        valid truncated damaged empty refused verdicts linktypes" "$word"
      ;;
    *) compopt -o default 2>/dev/null ;;
  esac
}

complete -F _pcapmend pcapmend
