// A file that appears under its name whole, or not at all.
#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "pcapmend/io/file.h"
#include "pcapmend/io/process.h"

namespace pcapmend {

// Until Publish the file has no name, so that not even SIGKILL leaves it behind. Where the file system has no
// such files, it has a TemporaryName.
class AtomicFile {
 public:
  // Starts an empty file, open for reading and writing, in the folder of `path`.
  static absl::StatusOr<AtomicFile> Create(const std::string& path, uint32_t permissions);

  const File& file() const { return file_; }
  bool has_temporary_name() const { return name_ != nullptr; }

  // Gives the file its name. Fails where that is taken, unless `replace`. Call it last.
  absl::Status Publish(bool replace);

 private:
  AtomicFile(std::string path, File file, std::unique_ptr<TemporaryName> name)
      : path_(std::move(path)), name_(std::move(name)), file_(std::move(file)) {}

  std::string path_;
  std::unique_ptr<TemporaryName> name_;
  File file_;
};

}  // namespace pcapmend
