// Any number of files, and what is inside them, as a list of captures. An archive is a folder here: its members are
// listed, joined and read as the files beside it are.
//
//   Add ... -> List -> Read any entries, in any order
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "pcapmend/bundle/contents.h"
#include "pcapmend/bundle/entry.h"
#include "pcapmend/bundle/output_names.h"

namespace pcapmend {

enum class Joining : uint8_t {
  kNone,
  kRelated,  // pieces, and the files of a ring
  kAll,      // there is one entry
};

struct BundleOptions {
  bool open_archives = false;
  bool search_images = false;
  Joining joining = Joining::kNone;
  bool hash = false;           // for Report::inputs and Report::members
  Settings settings;           // for the limits, and the outputs' format
  Scratch* scratch = nullptr;  // may be null; outlives the bundle
};

// Belongs to one thread at a time.
class Bundle {
 public:
  // `output_name` is the relative path for its output, if it has one of its own.
  void Add(std::string name, std::string output_name, uint64_t size_bytes, SourceOpener opener);

  // Reads the start of each file, and all of each archive and image. Call it once.
  void List(BundleOptions options);

  // Nothing is without an entry: neither a README nor a member that cannot be read.
  const std::vector<Entry>& entries() const { return entries_; }

  // Without an `output` this is a check. An entry is refused once those before it have inflated to more than the
  // limits allow for the whole bundle.
  Report Read(size_t index, const Settings& settings, Output* output, const ReadWatcher& on_read);

  // After a source has failed, so that nothing carries on from its short read.
  void CloseSources() { reader_ = {}; }

 private:
  // `depth` counts the archives and images around the exhibits.
  void ListFolder(Exhibits exhibits, unsigned depth);
  std::optional<Contents> ListContents(const WholeFile& file, unsigned depth, bool is_alone);
  void AddEntry(std::vector<WholeFile> files, Exhibits lost, unsigned depth);
  void JoinAll();

  BundleOptions options_;
  Exhibits files_;
  Reader reader_;
  OutputNames names_;
  std::vector<Entry> entries_;
  std::vector<bool> counted_;  // for each entry
  uint64_t stored_bytes_ = 0;
  Allowance allowance_{{}, 0};
};

}  // namespace pcapmend
