// A bundle of files on the disk.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "pcapmend/bundle/bundle.h"
#include "pcapmend/io/file.h"

namespace pcapmend {

struct BundledFile {
  std::string path;
  std::string output_name;  // relative to the outputs' folder
};

class FileBundle {
 public:
  // `on_read` may be empty, and is told the size of each read.
  explicit FileBundle(std::function<void(uint64_t)> on_read = nullptr);
  ~FileBundle();

  // For the pieces inside a compressed archive. Call it before the sandbox is shut. Without it they only take longer.
  void OpenScratch(const std::string& folder);

  // A file is read up to the size that it has now. The second takes one that is open, and outlives the bundle.
  void Add(const BundledFile& file);
  void Add(const std::string& path, const File& file, uint64_t size_bytes);

  absl::Status List(BundleOptions options);
  Bundle& bundle() { return bundle_; }

  // The first failure to read since the last call.
  absl::Status TakeStatus();
  bool ok() const { return status_.ok(); }

 private:
  class FileSource;
  class ScratchFile;

  std::function<void(uint64_t)> on_read_;
  std::unique_ptr<ScratchFile> scratch_;
  absl::Status status_;
  Bundle bundle_;
};

// The failure for a file that ended after `read_bytes`. What is read of it was never in any one file.
absl::Status Shrank(const std::string& path, uint64_t size_bytes, uint64_t read_bytes);

}  // namespace pcapmend
