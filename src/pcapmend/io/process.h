// What belongs to the process as a whole: its command line, signals, processors and terminal. Only the command calls
// this. The functions after PrepareProcess are in platform/.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

namespace pcapmend {

// Call it first. A closed pipe and a file size limit become failed writes, a signal that ends the process first
// removes each TemporaryName, and no file can take the place of a closed standard stream.
void PrepareProcess();

// The words that main was given. On Windows they are made UTF-8, with slashes for backslashes, which it takes too.
std::vector<std::string> CommandLine(int argc, char** argv);

// On Windows, whose shells leave this to the program, the paths that fit a word with * or ?. Otherwise, and where none
// fits, the word itself.
std::vector<std::string> ExpandWildcards(const std::string& word);

// Call it last. Where Explorer has opened a window for this run alone, waits for Enter, so that it can be read.
void KeepWindowOpen();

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

  const std::string& path() const { return path_; }

 private:
  friend void PrepareProcess();

  // For the end of the process: no name can be made or dropped after it.
  static void RemoveAll();

  std::string path_;
  TemporaryName* next_ = nullptr;
};

}  // namespace pcapmend
