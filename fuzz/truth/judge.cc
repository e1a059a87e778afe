#include "fuzz/truth/judge.h"

#include <algorithm>
#include <deque>
#include <map>
#include <set>
#include <tuple>

#include "fuzz/run.h"

namespace pcapmend::fuzz::truth {
namespace {

// A repair raises an original length that is under the captured one.
size_t OriginalLengthOf(const Packet& packet) { return std::max<size_t>(packet.original_length, packet.data.size()); }

size_t Hash(Bytes bytes) { return std::hash<std::string_view>()(AsText(bytes)); }

// All that is compared of a packet. What cannot be known is left out.
using Key = std::tuple<size_t, size_t, std::optional<uint64_t>, std::optional<uint16_t>>;

Key KeyOf(const Packet& packet, bool with_time, bool with_linktype) {
  Key key = {Hash(packet.data), OriginalLengthOf(packet), {}, {}};
  if (with_time) std::get<2>(key) = packet.nanos;
  if (with_linktype) std::get<3>(key) = packet.linktype;
  return key;
}

Key KeyOf(const Expected& expected) { return KeyOf(*expected.packet, expected.knows_time, expected.knows_linktype); }

void Note(std::vector<Failure>& failures, std::string_view kind, std::string_view side, size_t index) {
  const auto is_kind = [&](const Failure& failure) { return failure.kind == kind; };
  if (std::none_of(failures.begin(), failures.end(), is_kind)) {
    failures.push_back({kind, 0, std::string(side) + std::to_string(index + 1)});
  }
  ++std::find_if(failures.begin(), failures.end(), is_kind)->count;
}

// Pairs the packets of an output with real ones. Of equal packets, those that are owed most come first.
class Matching {
 public:
  Matching(const Expectation& expectation, const std::vector<Packet>& output)
      : expectation_(expectation), found_(expectation.packets.size()) {
    for (const Duty duty : {Duty::kCertify, Duty::kKeep, Duty::kNone}) {
      for (size_t index = 0; index < expectation.packets.size(); ++index) {
        const Expected& expected = expectation.packets[index];
        if (expected.duty == duty) waiting_[KeyOf(expected)].push_back(index);
        linktypes_.insert(expected.packet->linktype);
      }
    }
    for (size_t index = 0; index < output.size(); ++index) {
      if (!Match(output[index])) strangers_.push_back(index);
    }
  }

  bool found(size_t real_index) const { return found_[real_index]; }
  const std::vector<size_t>& strangers() const { return strangers_; }

 private:
  bool Match(const Packet& packet) {
    // A link type that cannot be known is USER0, or one that the capture has elsewhere. It is never a new guess.
    const bool is_modest = expectation_.any_linktype || linktypes_.contains(packet.linktype);
    for (const bool with_time : {true, false}) {
      if (Take(KeyOf(packet, with_time, true))) return true;
      if (is_modest && Take(KeyOf(packet, with_time, false))) return true;
    }
    return false;
  }

  bool Take(const Key& key) {
    const auto equals = waiting_.find(key);
    if (equals == waiting_.end() || equals->second.empty()) return false;
    found_[equals->second.front()] = true;
    equals->second.pop_front();
    return true;
  }

  const Expectation& expectation_;
  std::map<Key, std::deque<size_t>> waiting_;
  std::set<uint16_t> linktypes_ = {kLinkUser0};
  std::vector<bool> found_;
  std::vector<size_t> strangers_;
};

// Tells how a packet differs from the real one that it is most like.
class Likenesses {
 public:
  explicit Likenesses(const Expectation& expectation) {
    for (const Expected& expected : expectation.packets) {
      const Packet& real = *expected.packet;
      linktypes_.emplace(KeyOf(real, expected.knows_time, false), real.linktype);
      contents_.insert(KeyOf(real, false, false));
      headers_.insert(HeaderOf(real, expected.knows_time));
    }
  }

  std::string_view WhatIsWrong(const Packet& packet) const {
    for (const bool with_time : {true, false}) {
      const auto real = linktypes_.find(KeyOf(packet, with_time, false));
      if (real != linktypes_.end()) return real->second == packet.linktype ? "repeated" : "wrong-linktype";
    }
    if (contents_.contains(KeyOf(packet, false, false))) return "wrong-time";
    if (headers_.contains(HeaderOf(packet, true)) || headers_.contains(HeaderOf(packet, false))) return "wrong-bytes";
    return "junk";
  }

 private:
  static Key HeaderOf(const Packet& packet, bool with_time) {
    Key key = KeyOf(packet, with_time, false);
    std::get<0>(key) = 0;
    return key;
  }

  std::map<Key, uint16_t> linktypes_;
  std::set<Key> contents_;
  std::set<Key> headers_;
};

// Looks for packets inside the carriers. They come in the order of the input, so each search starts at the last find.
class CarrierSearch {
 public:
  explicit CarrierSearch(const std::vector<Bytes>& carriers) : carriers_(carriers) {}

  bool Finds(Bytes packet) {
    if (carriers_.empty()) return false;
    // The carrier of the last find is searched twice: from that find on, and at last from its start.
    for (size_t step = 0; step <= carriers_.size(); ++step) {
      const size_t index = (index_ + step) % carriers_.size();
      const size_t at = AsText(carriers_[index]).find(AsText(packet), step == 0 ? offset_ : 0);
      if (at == std::string_view::npos) continue;
      index_ = index;
      offset_ = at;
      return true;
    }
    return false;
  }

 private:
  const std::vector<Bytes>& carriers_;
  size_t index_ = 0;
  size_t offset_ = 0;
};

// The strangers that no exception covers.
std::vector<size_t> Unexcused(const Matching& matching, const Expectation& expectation,
                              const std::vector<Packet>& output) {
  std::multiset<size_t> passable;
  for (const Bytes data : expectation.passable) passable.insert(Hash(data));
  CarrierSearch carriers(expectation.carriers);
  std::vector<size_t> unexcused;
  for (const size_t index : matching.strangers()) {
    const Bytes data = output[index].data;
    if (const auto pass = passable.find(Hash(data)); pass != passable.end()) {
      passable.erase(pass);
    } else if (!carriers.Finds(data)) {
      unexcused.push_back(index);
    }
  }
  return unexcused;
}

void CheckOrder(const Expectation& expectation, const std::vector<Packet>& kept, std::vector<Failure>& failures) {
  auto next = kept.begin();
  for (size_t index = 0; index < expectation.packets.size(); ++index) {
    const Expected& expected = expectation.packets[index];
    if (expected.duty == Duty::kNone) continue;
    next = std::find_if(next, kept.end(), [&](const Packet& packet) { return packet.data == expected.packet->data; });
    if (next == kept.end()) return Note(failures, "disordered", "#", index);
    ++next;
  }
}

std::vector<Packet> Repair(Bytes input, bool drop_partial) {
  Settings settings;
  settings.partial = drop_partial ? Partial::kDrop : Partial::kKeep;
  const Outcome outcome = RunPipeline(input, settings);
  return outcome.files.empty() ? std::vector<Packet>() : ReadCapture(outcome.files.front());
}

}  // namespace

Judgement Judge(const Expectation& expectation, const std::vector<Packet>& kept, const std::vector<Packet>& certified) {
  Judgement judgement;
  std::vector<Failure>& failures = judgement.failures;
  const Matching of_kept(expectation, kept);
  const Matching of_certified(expectation, certified);
  if (const std::vector<size_t> wrong = Unexcused(of_certified, expectation, certified); !wrong.empty()) {
    const Likenesses likenesses(expectation);
    for (const size_t index : wrong) Note(failures, likenesses.WhatIsWrong(certified[index]), "output ", index);
  }
  size_t absent = 0;
  for (size_t index = 0; index < expectation.packets.size(); ++index) {
    const Expected& expected = expectation.packets[index];
    judgement.survivors += expected.survives ? 1U : 0U;
    if (!of_kept.found(index)) {
      ++absent;
      if (expected.duty != Duty::kNone) Note(failures, "lost", "#", index);
      continue;
    }
    judgement.recovered += expected.survives ? 1U : 0U;
    if (expected.duty == Duty::kCertify && !of_certified.found(index)) Note(failures, "doubted", "#", index);
  }
  if (!failures.empty()) return judgement;
  CheckOrder(expectation, kept, failures);
  // Each partial packet stands for one real packet that is not there whole.
  const std::vector<size_t> partial = Unexcused(of_kept, expectation, kept);
  for (size_t extra = absent + expectation.repeats; extra < partial.size(); ++extra)
    Note(failures, "invented", "output ", partial[extra]);
  return judgement;
}

Experiment::Experiment(Bytes recipe_bytes, Scope scope) : recipe(ReadRecipe(recipe_bytes, scope)) {
  judgement = Judge(expectation, Repair(damaged.bytes(), false), Repair(damaged.bytes(), true));
}

std::string Experiment::Describe() const {
  std::string line;
  for (const Failure& failure : judgement.failures) {
    line.append(failure.kind) += " " + std::to_string(failure.count) + " (" + failure.first + ") ";
  }
  return line + "| " + (damaged.words().empty() ? "undamaged" : damaged.words()) + " | " + recipe.words;
}

}  // namespace pcapmend::fuzz::truth
