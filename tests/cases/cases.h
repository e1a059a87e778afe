// An example for each code. The corpus is written from these tables, and the tests run them in every flavor.
// What a case expects comes from the drafts and the catalogue, never from a run of the product.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "pcapmend/diagnostics/report.h"
#include "pcapmend/format/settings.h"
#include "support/capture.h"

namespace pcapmend::test {

// What is left out of `packets` and `near_miss` is that of the sound capture.
struct Example {
  Buffer input;
  std::optional<Packets> packets;   // all that a repair holds
  std::optional<Buffer> near_miss;  // as like the input as can be, without firing the code
  std::vector<Code> also;           // the errors and warnings that may come with the code
  Settings settings;
  bool to_stream = false;
};

enum class Flavors : uint8_t {
  kAll,
  kClassic,       // both byte orders and both time units
  kClassicMicro,  // both byte orders
  kNextGeneration,
  kOne,  // the flavor makes no difference
};

struct Case {
  Code code;
  std::string_view variant;  // empty for a code's first case
  Flavors flavors;
  Verdict verdict;
  Example (*spoil)(const Capture& sound);

  std::string name() const;  // CODE or CODE.VARIANT
  std::vector<Flavor> EachFlavor() const;
  Example Make(Flavor flavor) const;  // with nothing left out
};

// In the catalogue's order.
std::vector<Case> AllCases();

std::vector<Case> RecordCases();
std::vector<Case> BlockCases();
std::vector<Case> RecoveryCases();
std::vector<Case> LayerCases();
std::vector<Case> NoteCases();
std::vector<Case> PolicyCases();

// The packet that cases aim at: there are enough before and behind it to confirm the framing.
inline constexpr size_t kMiddle = 5;
inline constexpr size_t kLast = Traffic().count - 1;

// The sound capture, with `packet` in the middle one's place. A repair keeps it.
Example WithPacket(const Capture& sound, const Packet& packet);

// The sound capture, with `bytes` put in before the middle packet.
Buffer Beside(const Capture& sound, const Buffer& bytes);

// What a Simple Packet Block keeps of a packet.
Packet Timeless(Packet packet);

// A capture that a repair keeps whole.
Example Intact(const Capture& capture);

}  // namespace pcapmend::test
