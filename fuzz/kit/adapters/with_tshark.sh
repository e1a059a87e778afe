#!/usr/bin/env bash
# pcapmend-conform './with_tshark.sh {}'
# Wireshark lists custom blocks as frames too; only packets have an encapsulation. It leaves out a time that the file
# does not have, and the digest of no bytes.
set -o pipefail
tshark -n -r "$1" -o frame.generate_md5_hash:TRUE -Y frame.encap_type -T fields \
  -e frame.time_epoch -e frame.cap_len -e frame.len -e frame.md5_hash | sed 's/^\t/-\t/; s/\t$/\t-/'
