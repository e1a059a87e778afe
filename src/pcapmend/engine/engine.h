// Joins parsing, recovery and repair for the decompressed bytes of one input.
#pragma once

#include <memory>
#include <span>

#include "pcapmend/base/bytes.h"
#include "pcapmend/diagnostics/log.h"
#include "pcapmend/diagnostics/report.h"
#include "pcapmend/format/settings.h"
#include "pcapmend/repair/output.h"

namespace pcapmend {

class Engine {
 public:
  // Without an `output` this is a check. Both arguments outlive the engine.
  Engine(const Settings& settings, Output* output);
  ~Engine();

  // Takes the next bytes. All that they settle has been written on return.
  void Feed(Bytes bytes);

  // The same without a copy: read up to `size` bytes into Space, then Commit as many as came.
  std::span<uint8_t> Space(size_t size);
  void Commit(size_t size);

  // Whether the input was refused, so that more of it changes nothing.
  bool refused() const;

  // Refuses the input once all that was fed has had its say, so that the report does not depend on chunking.
  void Refuse(Code code, std::string_view detail, Arguments arguments);

  // For the findings and layers of whoever decompresses the input.
  Log& log();

  // Ends one input and begins another.
  void NextInput();
  void NameInput(std::string name);

  // Gives up on the input as no capture.
  void GiveUp(std::string_view detail, Arguments arguments);

  // Ends the input. Call it once.
  Report Finish();

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace pcapmend
