// The whole way of one input: the caller's policy, the layers around the capture, then the engine.
#pragma once

#include <memory>
#include <span>
#include <string>

#include "pcapmend/base/bytes.h"
#include "pcapmend/diagnostics/report.h"
#include "pcapmend/engine/policy.h"
#include "pcapmend/format/settings.h"
#include "pcapmend/repair/output.h"

namespace pcapmend {

class LayerStack;
class Unwrapper;

// Output and report do not depend on how the input is cut into chunks. Any call may throw std::bad_alloc, after
// which the pipeline can only be destroyed.
class Pipeline {
 public:
  // Without an `output` this is a check that has no finishing pass (see repair/second_reading.h). Both arguments
  // outlive the pipeline.
  Pipeline(const Settings& settings, Output* output);
  ~Pipeline();

  // Takes the next bytes. Of plain input, all that they settle has been written on return.
  void Feed(Bytes bytes);

  // The same without a copy of plain input: read up to `size` bytes into Space, then Commit as many as came.
  std::span<uint8_t> Space(size_t size);
  void Commit(size_t size);

  // Whether the input was refused, so that more of it changes nothing.
  bool refused() const;

  // Joins several inputs into one output: call it before the first byte of each. The one before ends as a file does,
  // and each has its own layers. Its places get `name` as their file, and their offsets count from its start.
  // The settings may change between inputs. A `layer` lies around this input, whatever its bytes.
  void NextInput(std::string name);
  void NextInput(std::string name, std::unique_ptr<Unwrapper> layer);

  // Says that the file `name` belongs before this input, whose first packet is from `start`.
  void NoteMissing(std::string_view name, std::optional<Time> start);

  // Of the packets so far.
  std::optional<Time> latest() const;

  // Ends the last input. Call it once.
  Report Finish();

 private:
  Policy policy_;
  std::unique_ptr<LayerStack> stack_;
  bool has_input_ = false;
};

}  // namespace pcapmend
