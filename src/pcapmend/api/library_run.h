// One run of the library: what the C API does, in C++. c_api.cc turns its exceptions into statuses.
#pragma once

#include <pcapmend/pcapmend.h>

#include <memory>
#include <optional>
#include <stdexcept>
#include <string>

#include "pcapmend/api/library_bundle.h"
#include "pcapmend/engine/pipeline.h"

namespace pcapmend {

// Throws std::bad_alloc, Misuse and OutputFailure. Once a call that changes it has thrown, it can only be destroyed.
class LibraryRun {
 public:
  struct Misuse : std::logic_error {
    using logic_error::logic_error;
  };
  struct OutputFailure : std::runtime_error {
    using runtime_error::runtime_error;
  };

  explicit LibraryRun(std::string name);
  ~LibraryRun();

  void Set(pcapmend_option option, uint64_t value);
  void SetLike(Bytes sibling);

  void WriteToFile(const std::string& path, bool replace);
  void WriteToMemory();
  void WriteToCallback(pcapmend_callback callback, void* context);

  // Returns whether more input can change the result.
  bool Feed(Bytes bytes);
  void Finish();

  // In place of both.
  void ReadEntry(LibraryBundle& bundle, size_t index);

  // Each is empty until Finish has returned.
  const std::optional<Report>& report() const { return report_; }
  Bytes memory() const;
  const char* Rendered(pcapmend_report_style style);

 private:
  class Target;
  class FileTarget;
  class MemoryTarget;
  class CallbackTarget;

  void RequireUnstarted() const;
  void RequireNoOutput() const;
  Pipeline& Started();
  void Conclude(Report report);

  std::string name_;
  Settings settings_;
  std::unique_ptr<Target> target_;
  std::optional<Pipeline> pipeline_;
  std::optional<Report> report_;
  std::string json_;
  std::string text_;
  std::string html_;
};

}  // namespace pcapmend
