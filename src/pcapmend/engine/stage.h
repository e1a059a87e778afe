// A layer at work in the stack.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "pcapmend/repair/hindsight.h"
#include "pcapmend/unwrap/unwrapper.h"

namespace pcapmend {

struct Stage {
  struct Member {
    std::string name;
    uint64_t offset = 0;
    bool is_plain = false;   // a stretch of an image, as it is
    std::string outer_file;  // what places were named before it began
  };

  const LayerInfo& info() const { return layer->info(); }

  std::unique_ptr<Unwrapper> layer;
  Stream input;
  size_t index = 0;           // in Report::layers
  uint64_t passed_bytes = 0;  // that the driver had read before a late layer was found
  uint64_t output_bytes = 0;
  uint64_t restored_bytes = 0;  // of the output, which the input did not have
  uint64_t reported_bytes = 0;  // of the input, which were dropped under a fault's code
  Milestone verified;           // the engine's, at its last verified step
  std::optional<Member> member;
  std::optional<Code> last_fault;
  bool ended = false;
};

using Stages = std::vector<std::unique_ptr<Stage>>;

}  // namespace pcapmend
