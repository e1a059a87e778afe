// A named thing that can be read: a file, a member of an archive, or a view of some of those.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "pcapmend/bundle/probe.h"
#include "pcapmend/bundle/source.h"
#include "pcapmend/unwrap/unwrapper.h"

namespace pcapmend {

struct Exhibit;
using ExhibitPtr = std::shared_ptr<Exhibit>;
using Exhibits = std::vector<ExhibitPtr>;

struct Exhibit {
  enum class Kind : uint8_t { kFile, kMember, kView };

  // Gives the source that is open, if there is one: a compressed archive then carries on from where it is.
  std::shared_ptr<Source> Open();

  Kind kind = Kind::kView;
  std::string name;         // untrusted text. A member's is that of its archive, a slash and its own
  std::string output_name;  // the same as a relative path, not yet safe or unique
  uint64_t size_bytes = 0;
  Exhibits origins;                // what it is read from
  std::vector<LayerFault> faults;  // of the archive around it, as far as they touch it
  Traits traits;
  std::string sha256;
  size_t place = 0;  // among its neighbours, in the order in which they are stored

  SourceOpener opener;
  std::weak_ptr<Source> open_source;
};

// Keeps the latest source open, and so the archives around it, which the next exhibit is likely to share.
class Reader {
 public:
  Source& Open(Exhibit& exhibit) { return *(source_ = exhibit.Open()); }

 private:
  std::shared_ptr<Source> source_;
};

// Views. Their names and traits are those of the first origin.
ExhibitPtr PartOf(const ExhibitPtr& whole, uint64_t offset, uint64_t size_bytes);
ExhibitPtr Concatenated(const Exhibits& pieces);

}  // namespace pcapmend
