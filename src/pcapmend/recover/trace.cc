#include "pcapmend/recover/trace.h"

namespace pcapmend {
namespace {

std::string Bits(int worth) { return (worth < 0 ? "" : "+") + std::to_string(worth / kBit) + " bits"; }

std::string StepInWords(const PathStep& step) {
  constexpr std::array<std::string_view, 3> kMoves = {"follows", "after a gap", "cuts the last short"};
  constexpr std::array<std::string_view, 4> kStrangerNames = {"", " unproven", " off-clock", " carried"};
  std::string line =
      Substitute("{}, {} bytes, {} [", {kMoves[static_cast<size_t>(step.move)], step.record.size(), Bits(step.worth)});
  for (const Value value : step.record.signs) {
    if (value != Value::kNone) line.append(line.ends_with('[') ? "" : " ").append(PriorOf(value).name);
  }
  line.append(kStrangerNames[static_cast<size_t>(step.record.stranger)]).append(step.is_odd ? "] odd" : "]");
  if (!step.rival_margin) return line;
  const std::string from = step.rival_from ? std::to_string(*step.rival_from) : "the start";
  return line + Substitute("; rival: from {}, {}", {from, Bits(-*step.rival_margin)});
}

}  // namespace

bool IsNearFault(const Path& path, size_t index) {
  if (index == 0 || index + 1 >= path.steps.size()) return true;
  const auto is_unusual = [](const PathStep& step) {
    return !step.follows() || step.is_odd || !step.record.is_sound();
  };
  return is_unusual(path.steps[index - 1]) || is_unusual(path.steps[index]) || is_unusual(path.steps[index + 1]);
}

std::string TraceLine(const Path& path, size_t index, uint64_t offset, const Explanation& explanation) {
  const bool is_step = index < path.steps.size() && path.StartOf(index) == offset;
  std::string line = Substitute("{}: {} ->", {offset, is_step ? StepInWords(path.steps[index]) : "no record"});
  if (explanation.diagnosis) line.append(" ").append(Describe(explanation.diagnosis->code).name) += ',';
  if (!explanation.take) return line + " dropped";
  if (!explanation.take->partial) return line + " whole";
  return line + (explanation.take->only_cut ? " cut" : " doubted");
}

std::string TraceLine(const Framing& framing, uint64_t offset) {
  return Substitute("{}: into another framing: {} {}, record headers of {} bytes",
                    {offset, Name(framing.layout.order), Name(framing.format), framing.header_bytes()});
}

}  // namespace pcapmend
