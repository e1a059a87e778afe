// The parts of --help that do not describe a flag.
#pragma once

#include <array>
#include <string_view>

#include "cli/arguments.h"

namespace pcapmend::cli {

inline constexpr std::string_view kOverview = R"(pcapmend checks pcap and pcapng files, and repairs them.

Usage:
  pcapmend check [options] FILE...           List what is wrong with captures
  pcapmend repair [options] FILE [-o OUT]    Write a valid copy, and a report
  pcapmend explain [CODE|VERDICT|linktypes]  Say what a word in a report means
  pcapmend FILE...                           The same as check
  pcapmend COMMAND --help                    List a command's options
  pcapmend --version

Examples:
  pcapmend check trace.pcap
  pcapmend repair trace.pcap                 # writes trace.repaired.pcap
  pcapmend repair captures -o mended         # a whole folder
  pcapmend repair --join ring -o all.pcap    # a ring buffer, or split pieces
  pcapmend explain truncated-tail

Exit status:
   0  valid, or repaired           3  refused: over a limit, or against policy
   1  truncated or damaged        64  wrong command line
   2  empty, or not a capture     74  input or output failed
)";

struct CommandHelp {
  Command command;
  std::string_view name;
  std::string_view usage;
  std::string_view examples;
};

inline constexpr std::array<CommandHelp, 3> kCommands = {{
    {Command::kCheck, "check", R"(Usage: pcapmend check [options] FILE...

Lists what is wrong with each capture, and changes nothing. FILE may be
compressed, a folder, or - for standard input.
)",
     R"(Examples:
  pcapmend check trace.pcap
  pcapmend check --report trace.html trace.pcap
  pcapmend check --json captures > verdicts.jsonl
  pcapmend check --strict --quiet --max-bytes 64M - < trace.pcap

Exits 0 if valid, 1 if truncated or damaged, 2 if empty or not a capture, and
3 if refused. With several files the highest status wins.
)"},
    {Command::kRepair, "repair", R"(Usage: pcapmend repair [options] FILE [-o OUT]
       pcapmend repair [options] FILE|FOLDER... -o FOLDER
       pcapmend repair [options] --join FILE|FOLDER... -o OUT|FOLDER/

Writes a valid copy with every packet that survives, and OUT.report.json beside
it. The input is only read. OUT is NAME.repaired.EXT by default, and compressed
if it ends in .gz or .zst. FILE may be compressed, or - for standard input.
)",
     R"(Examples:
  pcapmend repair trace.pcap
  pcapmend repair --annotate trace.pcap -o commented.pcapng
  pcapmend repair --scrub --max-bytes 64M trace.pcap -o shared.pcap.zst
  pcapmend repair captures -o mended
  pcapmend repair --carve --join --hash case.zip -o found/ --report note.html
  cat trace.pcap | pcapmend repair - -o - | tshark -r -

Exits 0 with an output, 2 if the input is empty or not a capture, and 3 if it
is refused. The report's verdict tells whether anything was wrong.
)"},
    {Command::kExplain, "explain", R"(Usage: pcapmend explain [CODE|VERDICT|verdicts|linktypes]

Says what a code means, what causes it and what a repair does about it. Without
a word it lists the codes. It also explains the verdicts, and lists the names of
the link types.
)",
     R"(Examples:
  pcapmend explain
  pcapmend explain caplen-over-snaplen
  pcapmend explain linktypes
)"},
}};

}  // namespace pcapmend::cli
