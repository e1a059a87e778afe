// Lists what an exhibit holds: the members of an archive, or the captures in a disk image.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "pcapmend/bundle/exhibit.h"
#include "pcapmend/format/settings.h"

namespace pcapmend {

// Bounds the memory of a list, and the files that one run writes.
inline constexpr size_t kMostMembers = 100'000;

// The limits on all that is unpacked in one run, against bombs.
class Allowance {
 public:
  Allowance(const Settings& settings, uint64_t stored_bytes);

  uint64_t left_bytes() const { return most_bytes_ - std::min(most_bytes_, spent_bytes_); }
  size_t left_members() const { return kMostMembers - std::min(kMostMembers, members_); }

  void Spend(uint64_t bytes) { spent_bytes_ += bytes; }
  void CountMember(const std::string& name);

  // Why nothing more may be unpacked.
  std::optional<LayerFault> Refusal() const;

 private:
  uint64_t stored_bytes_;
  uint64_t most_bytes_;
  bool is_bound_by_ratio_;
  uint64_t spent_bytes_ = 0;
  size_t members_ = 0;
  uint64_t name_bytes_ = 0;
};

struct Contents {
  Exhibits exhibits;  // in the order in which they are stored
  Exhibits lost;      // with a name and faults, and no bytes: an encrypted member, or the rest of a cut archive
};

// All of it outlives the calls.
struct Lister {
  // Nothing if the exhibit is no archive. Each member has its traits, and with `hash` its SHA-256.
  std::optional<Contents> ListArchive(const ExhibitPtr& exhibit) const;

  // Nothing if the exhibit is best read as it is.
  std::optional<Contents> ListImage(const ExhibitPtr& exhibit) const;

  const Settings& settings;
  bool hash;
  Allowance& allowance;
  Scratch* scratch;
  Reader& reader;
};

// Stands for bytes of `origin` that cannot be read.
ExhibitPtr Lost(const ExhibitPtr& origin, std::vector<LayerFault> faults);

}  // namespace pcapmend
