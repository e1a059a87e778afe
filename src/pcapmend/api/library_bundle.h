// The library's bundle: files that the caller's functions read.
#pragma once

#include <pcapmend/pcapmend.h>

#include <cstdint>
#include <stdexcept>
#include <string>

#include "pcapmend/bundle/bundle.h"

namespace pcapmend {

// Throws std::bad_alloc, LibraryRun::Misuse and InputFailure.
class LibraryBundle {
 public:
  struct InputFailure : std::runtime_error {
    using runtime_error::runtime_error;
  };

  void Add(const std::string& name, uint64_t size_bytes, pcapmend_reader reader, void* context);
  void List(unsigned flags);

  const Entry* entry(size_t index) const { return &bundle_.entries()[index]; }
  size_t size() const { return bundle_.entries().size(); }

  Report Read(size_t index, const Settings& settings, Output* output, const std::function<void()>& after_each_read);

 private:
  class CallersSource;

  void ThrowIfFailed();

  Bundle bundle_;
  bool is_listed_ = false;
  std::string failure_;
};

}  // namespace pcapmend
