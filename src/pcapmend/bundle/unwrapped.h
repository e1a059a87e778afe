// Reads through the layers of unwrap/, which take what they are given, from a source, which gives what it is asked for.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "pcapmend/bundle/exhibit.h"

namespace pcapmend {

// One layer at work on a source. Its offsets count from the source's start.
class LayerReader {
 public:
  LayerReader(std::shared_ptr<Source> source, std::unique_ptr<Unwrapper> layer)
      : source_(std::move(source)), layer_(std::move(layer)) {}

  // Not called again once ended().
  LayerStep Step();

  bool ended() const { return ended_; }
  uint64_t position() const { return in_.position(); }
  Stream& out() { return out_; }

 private:
  std::shared_ptr<Source> source_;
  std::unique_ptr<Unwrapper> layer_;
  Stream in_;
  Stream out_;
  bool ended_ = false;
};

// A fault of a layer, and the stretch of its output that it touches.
struct PlacedFault {
  LayerFault fault;
  uint64_t begin = 0;
  uint64_t end = 0;
};

// What has been learnt of a layer's output, over all the times that it was read.
struct LayerHistory {
  uint64_t most_bytes = UINT64_MAX;  // reading stops soon after these
  Scratch* scratch = nullptr;

  uint64_t reached_bytes = 0;
  uint64_t decoded_bytes = 0;  // some of them more than once
  uint64_t steps = 0;          // of the reading that got furthest
  std::vector<PlacedFault> faults;
  std::optional<uint64_t> scratch_offset;  // where all of it has been saved
};

// An exhibit without the layers around it, such as compression.
struct Peeled {
  ExhibitPtr inside;
  std::vector<std::shared_ptr<LayerHistory>> layers;  // outermost first
  std::unique_ptr<Unwrapper> archive;                 // for `inside`, if that is one
};

Peeled Peel(const ExhibitPtr& exhibit, uint64_t most_bytes, Scratch* scratch, Reader& reader);

// For the member whose headers and data are the bytes of `archive` from `begin` to `end`.
SourceOpener MemberOpener(const ExhibitPtr& archive, Opener resume, uint64_t begin, uint64_t end, uint64_t size_bytes);

}  // namespace pcapmend
