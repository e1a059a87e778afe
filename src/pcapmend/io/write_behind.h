// Appends to a file on a second thread, so that reading and parsing go on meanwhile.
#pragma once

#include <array>
#include <condition_variable>
#include <cstdint>
#include <mutex>
#include <thread>

#include "pcapmend/io/file.h"

namespace pcapmend {

class WriteBehind {
 public:
  // Appends from `offset` on. `file` outlives this. Throws std::system_error where no thread can be started.
  WriteBehind(const File& file, uint64_t offset);

  // Drops what was not drained.
  ~WriteBehind();

  // Both give the first failure so far. When Drain returns, all is in the file.
  absl::Status Write(Bytes bytes);
  absl::Status Drain();

 private:
  struct Piece {
    uint64_t offset = 0;
    Buffer bytes;
  };

  // Hands the filled piece to the thread, and waits until at most `most_waiting` are unwritten.
  absl::Status Submit(size_t most_waiting);
  void Serve();

  const File& file_;
  uint64_t end_;
  std::array<Piece, 4> pieces_;  // a ring, of which the caller fills the one at submitted_

  std::mutex mutex_;
  std::condition_variable changed_;
  size_t submitted_ = 0;
  size_t written_ = 0;
  bool stopping_ = false;
  absl::Status status_;
  std::thread thread_;
};

}  // namespace pcapmend
