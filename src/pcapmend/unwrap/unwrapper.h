// The one interface of all layers: bytes in, bytes out.
//
// To add a layer, write a file with an Unwrapper and an Opener, and list the opener in openers.h.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "pcapmend/base/bytes.h"
#include "pcapmend/diagnostics/catalogue.h"
#include "pcapmend/unwrap/stream.h"

namespace pcapmend {

class Unwrapper;

// The first bytes of a stream, and what a layer there may use.
struct Head {
  Bytes bytes;
  uint64_t max_window_bytes = 0;  // for a decompressor: a power of two
};

// Returns an unwrapper for a stream that starts like its layer, or null.
using Opener = std::unique_ptr<Unwrapper> (*)(const Head& head);

// What it takes to believe that a layer is there.
enum class Proof : uint8_t {
  kSignature,    // its first bytes are enough
  kCapture,      // a capture must come out
  kImprovement,  // what comes out must read better than what goes in, which may be a capture too
};

struct LayerInfo {
  std::string_view name;
  Proof proof = Proof::kSignature;
  Code code{};         // reports the layer, and accounts for the bytes that it removes
  std::string detail;  // empty where the layer around it has said it all

  bool inflates = false;     // it may put out far more than it reads, and the ledger counts what it puts out
  bool has_members = false;  // each is a stream of its own, and may be no capture
  bool is_archive = false;   // opened only with Settings::carve
  bool is_image = false;     // so is this. Its members have no layers
  bool is_innermost = false;
  Opener resume = nullptr;  // starts an archive at the entry_offset of a member, whatever the bytes there
  Opener inner = nullptr;   // a layer that always lies inside this one
};

// Something wrong with a layer's input.
struct LayerFault {
  enum class Kind : uint8_t {
    kDamage,    // bytes here make no sense
    kSpoiled,   // and all that came out since the last verified step may be wrong
    kCut,       // the input ends too soon, so that nothing verifies what came out last
    kDropped,   // these bytes are left out, and count under this fault's code
    kInOutput,  // something cannot be restored, and the offset counts in the output
  };

  Kind kind = Kind::kDamage;
  Code code{};
  uint64_t offset = 0;
  uint64_t length = 0;
  std::string detail;
};

struct LayerStep {
  enum class Status : uint8_t { kGoesOn, kMemberStarts, kMemberEnds, kEnded, kWindowTooLarge };

  Status status = Status::kGoesOn;
  std::optional<LayerFault> fault;
  bool verified = false;  // no later fault casts doubt on what has come out so far

  bool starts_afresh = false;  // with a new decoder or a form's field, at the cost of reading kilobytes
  bool fills_hole = false;     // what came out is zeros that the input does not store

  // With kMemberStarts, in a step without output. The name is untrusted text, and also comes with the fault of a member
  // that cannot be read.
  std::string member;
  uint64_t member_offset = 0;
  uint64_t entry_offset = 0;     // of the headers before it, in an archive
  bool member_is_plain = false;  // a stretch of an image, as it is

  std::vector<uint64_t> restored;  // offsets in the output of bytes that were put back
};

// The output of one step of a decompressor. Fits the processor's cache, and a whole block of zstd with room to spare.
inline constexpr size_t kInflatedPieceBytes = 192 * kKiB;

// The input of one step: large enough that a step costs nothing beside its work, and what one read of a pipe brings.
inline constexpr size_t kPieceBytes = 64 * kKiB;

class Unwrapper {
 public:
  explicit Unwrapper(LayerInfo info) : info_(std::move(info)) {}
  Unwrapper(const Unwrapper&) = delete;
  Unwrapper& operator=(const Unwrapper&) = delete;
  virtual ~Unwrapper() = default;

  const LayerInfo& info() const { return info_; }

  // Moves a bounded piece from `in` to `out`. If that starves `in`, it changes nothing and is called again. kEnded
  // comes once `in` is closed and read to its end.
  //
  // A fault is found at the same step however the input was chunked. So a layer that has faults or members reads only
  // through peeks, which starve, and never asks how much has arrived.
  virtual LayerStep Next(Stream& in, Stream& out) = 0;

  // Bytes from the position of `in` on that it has read, and keeps in order to look back at them.
  virtual uint64_t held_bytes() const { return 0; }

 private:
  LayerInfo info_;
};

}  // namespace pcapmend
