// What belongs to the process as a whole: its signals, its processors and its terminal. Only the command calls this.
#pragma once

#include <cstddef>
#include <optional>
#include <string>

namespace pcapmend {

// Call it first. A closed pipe and a file size limit become failed writes, a signal that ends the process first
// removes each TemporaryName, and no file can take the place of a closed standard stream.
void PrepareProcess();

// How many threads can run at once.
size_t UsableProcessors();

// The width of the terminal on standard error. Nothing where there is none, or this is a background job.
std::optional<size_t> ForegroundColumns();

// A random hidden name in a folder. What stands under it is removed with it, or on a signal that ends the process.
class TemporaryName {
 public:
  explicit TemporaryName(const std::string& folder);
  TemporaryName(const TemporaryName&) = delete;
  TemporaryName& operator=(const TemporaryName&) = delete;
  ~TemporaryName();

  const char* c_str() const { return path_.c_str(); }

 private:
  friend void PrepareProcess();
  static void RemoveAllAndDie(int signal_number);

  std::string path_;
  TemporaryName* next_ = nullptr;
};

}  // namespace pcapmend
