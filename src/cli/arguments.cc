#include "cli/arguments.h"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>
#include <cstdio>
#include <functional>
#include <string_view>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "cli/help.h"
#include "cli/values.h"
#include "pcapmend/bundle/sha256.h"
#include "pcapmend/format/linktype.h"
#include "pcapmend/io/file.h"
#include "pcapmend/io/process.h"
#include "pcapmend/report/escape.h"
#include "pcapmend/report/explain.h"
#include "pcapmend/report/formatted.h"

namespace pcapmend::cli {
namespace {

// Each thread may hold 32 MiB and a decompressor's window, and keeps several files open.
constexpr uint64_t kMaxJobs = 256;

void PrintTrace(std::string_view line) {
  std::fprintf(stderr, "trace: %.*s\n", static_cast<int>(line.size()), line.data());
}

std::string Quoted(std::string_view word) { return "'" + Printable(word) + "'"; }

std::string Hint(std::string_view word, const std::vector<std::string>& known, const std::string& otherwise) {
  const std::optional<std::string> nearest = Nearest(word, known);
  return nearest ? "; did you mean '" + *nearest + "'?" : "; " + otherwise;
}

absl::Status ReadTopic(const std::vector<std::string>& words, Arguments& arguments) {
  if (words.size() > 1) return UsageError("explain takes one code or verdict; without any it lists the codes");
  if (words.empty()) return {};
  arguments.topic = words.front();
  const std::vector<std::string> topics = Topics();
  if (std::find(topics.begin(), topics.end(), arguments.topic) != topics.end()) return {};
  return UsageError("unknown code " + Quoted(arguments.topic) +
                    Hint(arguments.topic, topics, "'pcapmend explain' lists them all"));
}

// The flags of one command, and where their values go. A flag that is given twice takes its last value.
class CommandParser {
 public:
  CommandParser(const CommandHelp& help, Arguments& arguments) : help_(help), arguments_(arguments) {
    arguments_.command = help.command;
    arguments_.invocation.repair = help.command == Command::kRepair;
    app_.allow_extras();
    app_.allow_windows_style_options(false);  // /a is a path there too
    app_.option_defaults()->multi_option_policy(CLI::MultiOptionPolicy::TakeLast);
    app_.set_help_flag("-h,--help", "Show this help");
    if (help.command != Command::kExplain) {
      AddRunFlags();
      AddReadingFlags();
      AddChangingFlags();
      AddLimitFlags();
    }
    AddReportFlags();
  }

  absl::Status Parse(const std::vector<std::string>& words) {
    const auto dashes = std::find(words.begin(), words.end(), "--");
    try {
      app_.parse(std::vector<std::string>(std::make_reverse_iterator(dashes), words.rend()));
    } catch (const CLI::CallForHelp&) {
      arguments_.command = Command::kPrint;
      arguments_.text = Help();
      return {};
    } catch (const CLI::ParseError& error) {
      return UsageError(Printable(error.what()) + "; " + SeeHelp());
    }
    // Paths are no option of CLI11's, which would read a name in brackets as a list.
    std::vector<std::string> operands = app_.remaining();
    for (const std::string& word : operands) {
      if (word.size() > 1 && word.starts_with('-')) return UnknownFlag(word.substr(0, word.find('=')));
    }
    if (dashes != words.end()) operands.insert(operands.end(), dashes + 1, words.end());
    if (help_.command == Command::kExplain) return ReadTopic(operands, arguments_);
    for (const std::string& operand : operands) {
      for (std::string& path : ExpandWildcards(operand)) arguments_.request.paths.push_back(std::move(path));
    }
    return CheckCombinations();
  }

 private:
  using Taker = std::function<bool(const std::string&)>;

  void AddRunFlags() {
    if (arguments_.invocation.repair) {
      Path("-o,--output", "OUT", "This file or folder; - is standard output", arguments_.request.output);
      Flag("--strict", "Refuse an input with an error or a warning", arguments_.settings.strict);
    } else {
      Flag("--strict", "Exit 1 for a warning too", arguments_.invocation.strict);
    }
    // Flags take effect in the order in which they are added here, so any other overrules this one.
    Action("--gate", "The safe settings for an untrusted input", [this] {
      ApplyGate(arguments_.settings);
      arguments_.sandbox = SandboxMode::kRequire;
    });
    Flag("-f,--force", "Replace existing files, but never an input", arguments_.force);
    Value("-j,--jobs", "N", "Files at once (default: one for each processor)",
          absl::StrCat("a number from 1 to ", kMaxJobs), [this](const std::string& text) {
            arguments_.jobs = ParseCount(text).value_or(0);
            return arguments_.jobs >= 1 && arguments_.jobs <= kMaxJobs;
          });
  }

  void AddReadingFlags() {
    Group("Reading");
    Path("--like", "SIBLING", "Take a lost header from this valid capture", arguments_.like);
    Value("--linktype", "NAME|NUMBER", "Use this link type, whatever the file says",
          "a link type such as ETHERNET or 113 (see 'pcapmend explain linktypes')",
          [this](const std::string& text) { return (arguments_.settings.linktype = ParseLinktype(text)).has_value(); });
    Flag("--checksums", "Find damage inside packets by their checksums", arguments_.settings.checksums);
    Action("--trace", "Print each decision of recovery on standard error",
           [this] { arguments_.settings.trace = PrintTrace; });
    Flag("--carve", "Take captures out of an archive or disk image", arguments_.settings.carve);
    Flag("--join", "Read pieces or a ring of files as one capture", arguments_.request.join);
    Value("--exclude", "GLOB", "Leave out files whose names match", "a pattern such as '*.txt'",
          [this](const std::string& text) {
            arguments_.request.exclude.push_back(text);
            return IsOperand(text);
          })
        ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
  }

  void AddChangingFlags() {
    Settings& settings = arguments_.settings;
    Group(arguments_.invocation.repair ? "Changes" : "Changes to report as a repair would make them");
    Choice("--to", "Convert; pcap gives a file for each link type", settings.to,
           {{"pcap", Format::kPcap}, {"pcapng", Format::kPcapng}});
    Choice("--partial", "Packets that damage touched (default: trim)", settings.partial,
           {{"trim", Partial::kTrim}, {"keep", Partial::kKeep}, {"drop", Partial::kDrop}});
    Flag("--keep-oversize", "Keep records that are too large for libpcap", settings.keep_oversize);
    Flag("--scrub", "Remove secrets and metadata, and keep packets", settings.scrub);
    Action("--no-scrub", "Keep them after all, as with --gate", [&settings] { settings.scrub = false; });
    if (!arguments_.invocation.repair) return;
    Flag("--annotate", "Write pcapng with findings as packet comments", settings.annotate);
  }

  void AddLimitFlags() {
    Settings& settings = arguments_.settings;
    Group("Limits and policy");
    Value("--max-bytes", "SIZE", "Refuse more bytes, once decompressed: 64M, 2G", "a size such as 4096, 64M or 2G",
          [&settings](const std::string& text) { return Store(ParseSize(text), settings.max_bytes); });
    Count("--max-packets", "Refuse more packets", settings.max_packets);
    Count("--min-packets", "Refuse fewer packets", settings.min_packets);
    Value("--expect-bytes", "SIZE", "Refuse an input of any other size", "a size such as 4096, 64M or 2G",
          [&settings](const std::string& text) { return (settings.expect_bytes = ParseSize(text)).has_value(); });
    Value("--max-ratio", "N", "Refuse what inflates more (default: 500 times)", "a number above 0",
          [&settings](const std::string& text) {
            return Store(ParseCount(text), settings.max_ratio) && settings.max_ratio > 0;
          });
    Value("--allow-linktype", "LIST", "Refuse other link types, as in ETHERNET,RAW",
          "link types between commas, such as ETHERNET,RAW,113",
          [&settings](const std::string& text) { return AppendLinktypes(text, settings.allowed_linktypes); })
        ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
    Choice("--sandbox", "Give up network, programs and other files", arguments_.sandbox,
           {{"auto", SandboxMode::kAuto}, {"require", SandboxMode::kRequire}, {"off", SandboxMode::kOff}});
  }

  void AddReportFlags() {
    if (help_.command != Command::kExplain) {
      Group("Reports");
      Flag("--json", "Print JSON instead of text, one line a file", arguments_.json);
      Flag("-q,--quiet", "Print no text report and no progress", arguments_.quiet);
      Path("--report", "PATH", "Save the report too: .json, .html or text", arguments_.report);
      if (arguments_.invocation.repair) Flag("--no-report", "Write no OUT.report.json", arguments_.no_report);
      Flag("--hash", "Record the command, and each file's SHA-256", arguments_.hash);
      Value("--max-places", "N", "Places to list for each code (default: 10 in text)", "a whole number",
            [this](const std::string& text) {
              arguments_.invocation.max_places = arguments_.settings.max_places = ParseCount(text);
              return arguments_.settings.max_places.has_value();
            });
    }
    Choice("--color", "auto: on a terminal, unless NO_COLOR is set", arguments_.color,
           {{"auto", ColorMode::kAuto}, {"always", ColorMode::kAlways}, {"never", ColorMode::kNever}});
  }

  // False where the value was forgotten, and this is the next flag.
  static bool IsOperand(const std::string& text) { return !text.empty() && !text.starts_with("--"); }

  static bool Store(std::optional<uint64_t> value, uint64_t& target) {
    target = value.value_or(target);
    return value.has_value();
  }

  void Group(const std::string& title) { app_.option_defaults()->group(title); }

  void Flag(const std::string& name, const std::string& help, bool& target) {
    Action(name, help, [&target] { target = true; });
  }

  void Action(const std::string& name, const std::string& help, const std::function<void()>& act) {
    app_.add_flag_callback(name, act, help)->disable_flag_override();
  }

  // `take` stores a value, or answers false to one that is not what is `expected`.
  CLI::Option* Value(const std::string& names, const std::string& type, const std::string& help,
                     const std::string& expected, const Taker& take) {
    const auto take_all = [=](const CLI::results_t& values) {
      for (const std::string& value : values) {
        if (take(value)) continue;
        throw CLI::ValidationError(Formatted("%s takes %s, not '%s'", names.substr(names.find("--")), expected, value));
      }
      return true;
    };
    return app_.add_option(names, CLI::callback_t(take_all), help)->type_name(type);
  }

  void Path(const std::string& names, const std::string& type, const std::string& help, std::string& target) {
    Value(names, type, help, "a path", [&target](const std::string& text) {
      target = text;
      return IsOperand(text);
    });
  }

  void Count(const std::string& name, const std::string& help, uint64_t& target) {
    Value(name, "N", help, "a whole number",
          [&target](const std::string& text) { return Store(ParseCount(text), target); });
  }

  template <typename Target>
  void Choice(const std::string& name, const std::string& help, Target& target,
              const std::vector<std::pair<std::string, Target>>& choices) {
    const std::string type = absl::StrJoin(choices, "|", [](std::string* out, const auto& c) { *out += c.first; });
    Value(name, type, help, type, [&target, choices](const std::string& text) {
      const auto found = std::find_if(choices.begin(), choices.end(), [&](const auto& c) { return c.first == text; });
      if (found != choices.end()) target = found->second;
      return found != choices.end();
    });
  }

  std::string Help() const {
    constexpr size_t kFlagColumns = 30;
    CLI::Formatter formatter;
    formatter.column_width(kFlagColumns);
    const std::string flags = formatter.make_groups(&app_, CLI::AppFormatMode::Normal);
    return std::string(help_.usage) + absl::StrReplaceAll(flags, {{"\n\n\n", "\n\n"}}) + "\n" +
           std::string(help_.examples);
  }

  std::string SeeHelp() const { return "see 'pcapmend " + std::string(help_.name) + " --help'"; }

  absl::Status UnknownFlag(const std::string& flag) const {
    std::vector<std::string> known;
    for (const CLI::Option* option : app_.get_options()) known.push_back(option->get_name());
    for (const CommandHelp& other : kCommands) {
      Arguments unused;
      if (CommandParser(other, unused).app_.get_option_no_throw(flag) == nullptr) continue;
      return UsageError(Quoted(flag) + " is a flag of " + std::string(other.name) + ", not of " +
                        std::string(help_.name) + "; " + SeeHelp());
    }
    return UsageError("unknown flag " + Quoted(flag) + Hint(flag, known, SeeHelp()));
  }

  absl::Status CheckCombinations() {
    const Settings& settings = arguments_.settings;
    if (arguments_.request.paths.empty()) {
      return UsageError("no input; name a file or a folder, or - for standard input (" + SeeHelp() + ")");
    }
    if (settings.annotate && settings.to == Format::kPcap) {
      return UsageError("--annotate writes comments, which only pcapng can hold; leave out --to pcap");
    }
    if (arguments_.no_report && !arguments_.report.empty()) {
      return UsageError("--report and --no-report contradict each other; give one of them");
    }
    if (arguments_.hash && !Sha256::IsAvailable()) {
      return UsageError("--hash needs Nettle, and this build has none; use sha256sum");
    }
    if (arguments_.like == kStandardStream) return UsageError("--like cannot read standard input; name a file");
    arguments_.request.carve = settings.carve;
    arguments_.request.format = settings.annotate ? Format::kPcapng : settings.to;
    // A suggested command must read and change the input as this one did.
    if (settings.gate) Repeat({"--gate"});
    if (settings.gate && !settings.scrub) Repeat({"--no-scrub"});
    for (const char* name : {"--like", "--linktype", "--max-ratio", "--partial", "--to"}) {
      const CLI::results_t& values = app_.get_option(name)->results();
      if (!values.empty()) Repeat({name, values.back()});
    }
    if (settings.keep_oversize) Repeat({"--keep-oversize"});
    if (settings.checksums) Repeat({"--checksums"});
    if (arguments_.hash) Repeat({"--hash"});
    if (settings.carve) Repeat({"--carve"});
    if (arguments_.request.join) Repeat({"--join"});
    for (const std::string& glob : arguments_.request.exclude) Repeat({"--exclude", glob});
    if (settings.scrub && !settings.gate) Repeat({"--scrub"});
    return {};
  }

  void Repeat(std::initializer_list<std::string> words) {
    arguments_.invocation.options.insert(arguments_.invocation.options.end(), words);
  }

  const CommandHelp& help_;
  Arguments& arguments_;
  CLI::App app_;
};

absl::Status UnknownCommand(const std::string& word) {
  std::vector<std::string> known = {"--help", "--version"};
  for (const CommandHelp& help : kCommands) known.emplace_back(help.name);
  if (word.starts_with('-') && !Nearest(word, known)) {
    return UsageError("the command comes before " + Quoted(word) + ": check, repair or explain; see 'pcapmend --help'");
  }
  return UsageError(Quoted(word) + " is neither a command nor a file" +
                    Hint(word, known, "the commands are check, repair and explain"));
}

bool IsCommand(const std::string& word) {
  return std::any_of(kCommands.begin(), kCommands.end(), [&](const CommandHelp& help) { return help.name == word; });
}

// `pcapmend FILE` and `pcapmend --json FILE` stand for check. `words` starts with the program's name.
bool ImpliesCheck(const std::vector<std::string>& words) {
  const auto is_input = [](const std::string& word) {
    return word == kStandardStream || Inspect(ExpandWildcards(word).front()).has_value();
  };
  if (std::any_of(words.begin() + 1, words.end(), IsCommand)) return false;
  return is_input(words[1]) || (words[1].starts_with('-') && is_input(words.back()));
}

}  // namespace

absl::StatusOr<Arguments> ParseArguments(std::vector<std::string> words) {
  if (words.size() < 2) return UsageError("a command is missing: check, repair or explain; see 'pcapmend --help'");
  if (words[1] == "help" && words.size() > 2) words = {words[0], words[2], "--help"};
  std::string name = words[1];
  if (name == "--help" || name == "-h" || name == "help") return Arguments{.text = std::string(kOverview)};
  if (name == "--version" || name == "-V") return Arguments{.text = "pcapmend " PCAPMEND_VERSION "\n"};
  if (ImpliesCheck(words)) {
    name = "check";
    words.insert(words.begin() + 1, name);
  }
  for (const CommandHelp& help : kCommands) {
    if (help.name != name) continue;
    Arguments arguments{.invocation = {.program = words[0]}};
    words.erase(words.begin(), words.begin() + 2);
    if (absl::Status parsed = CommandParser(help, arguments).Parse(words); !parsed.ok()) return parsed;
    return arguments;
  }
  return UnknownCommand(name);
}

}  // namespace pcapmend::cli
