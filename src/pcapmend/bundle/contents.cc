#include "pcapmend/bundle/contents.h"

#include <algorithm>
#include <utility>

#include "pcapmend/bundle/sha256.h"
#include "pcapmend/bundle/unwrapped.h"
#include "pcapmend/diagnostics/log.h"
#include "pcapmend/unwrap/archive.h"
#include "pcapmend/unwrap/decoder.h"

namespace pcapmend {
namespace {

// As for a single compressed file, Settings::max_ratio applies only beyond this.
constexpr uint64_t kFreeBytes = 256 * kMiB;

// Of all members. Real names take a tenth of their share.
constexpr uint64_t kMostNameBytes = 32 * kMiB;

// Of an archive, apart from those of its members.
constexpr size_t kMostArchiveFaults = 64;

bool Spoils(const LayerFault& fault) { return fault.kind == LayerFault::Kind::kSpoiled; }
bool Cuts(const LayerFault& fault) { return fault.kind == LayerFault::Kind::kCut; }
bool HasCut(const std::vector<LayerFault>& faults) { return std::any_of(faults.begin(), faults.end(), Cuts); }

// One pass over an archive.
class ArchiveListing {
 public:
  ArchiveListing(const Lister& lister, const ExhibitPtr& exhibit)
      : lister_(lister),
        exhibit_(exhibit),
        peeled_(Peel(exhibit, lister.allowance.left_bytes(), lister.scratch, lister.reader)) {}

  std::optional<Contents> Run() && {
    if (!peeled_.archive) return std::nullopt;
    resume_ = peeled_.archive->info().resume;
    LayerReader archive(peeled_.inside->Open(), std::move(peeled_.archive));
    while (!archive.ended() && !lister_.allowance.Refusal()) TakeStep(archive);
    EndMember(archive.position());
    // The members of a tar are the very bytes that came out of its compression.
    for (const auto& layer : peeled_.layers) {
      lister_.allowance.Spend(layer->reached_bytes - std::min(layer->reached_bytes, member_bytes_));
    }
    if (std::optional<LayerFault> refusal = lister_.allowance.Refusal()) {
      return Contents{.lost = {Lost(exhibit_, {*std::move(refusal)})}};
    }
    HandOutOuterFaults();
    if (!faults_.empty()) contents_.lost.push_back(Lost(exhibit_, std::move(faults_)));
    return std::move(contents_);
  }

 private:
  struct OpenMember {
    ExhibitPtr exhibit;
    uint64_t entry_offset = 0;
    Probe probe;
    Sha256 hash;
  };

  struct Extent {
    uint64_t begin = 0;
    uint64_t end = 0;
  };

  void TakeStep(LayerReader& archive) {
    LayerStep step = archive.Step();
    if (step.status == LayerStep::Status::kMemberStarts) {
      member_ = std::make_unique<OpenMember>();
      member_->exhibit = NewMember(step.member);
      member_->entry_offset = step.entry_offset;
    }
    const Bytes bytes = archive.out().window.Arrived();
    if (member_) {
      member_->probe.Feed(bytes);
      if (lister_.hash) member_->hash.Add(bytes);
      member_->exhibit->size_bytes += bytes.size();
    }
    member_bytes_ += bytes.size();
    lister_.allowance.Spend(bytes.size());
    archive.out().Skip(bytes.size());
    if (step.fault) NoteFault(*std::move(step.fault), step.member);
    if (step.status == LayerStep::Status::kMemberEnds) EndMember(archive.position());
  }

  ExhibitPtr NewMember(std::string_view name) const {
    while (name.starts_with("./")) name.remove_prefix(2);
    const std::string tail = std::string("/").append(name.empty() ? "unnamed" : name);
    auto member = std::make_shared<Exhibit>(Exhibit{.kind = Exhibit::Kind::kMember,
                                                    .name = exhibit_->name + tail,
                                                    .output_name = exhibit_->output_name + tail,
                                                    .origins = {exhibit_},
                                                    .place = contents_.exhibits.size()});
    lister_.allowance.CountMember(member->name);
    return member;
  }

  void NoteFault(LayerFault fault, const std::string& member_name) {
    if (member_) {
      member_->exhibit->faults.push_back(std::move(fault));
    } else if (fault.kind == LayerFault::Kind::kDropped) {
      contents_.lost.emplace_back(NewMember(member_name))->faults.push_back(std::move(fault));
    } else if (faults_.size() < kMostArchiveFaults) {
      faults_.push_back(std::move(fault));
    }
  }

  void EndMember(uint64_t end) {
    const std::unique_ptr<OpenMember> member = std::move(member_);
    if (!member) return;
    Exhibit& exhibit = *member->exhibit;
    exhibit.traits = member->probe.Finish();
    if (lister_.hash) exhibit.sha256 = member->hash.Finish();
    exhibit.opener = MemberOpener(peeled_.inside, resume_, member->entry_offset, end, exhibit.size_bytes);
    contents_.exhibits.push_back(member->exhibit);
    extents_.push_back({member->entry_offset, end});
  }

  // A wrong checksum of the compression around an archive casts doubt on each member that it covers. A cut belongs to
  // the member in which it falls.
  void HandOutOuterFaults() {
    std::vector<PlacedFault> outer;
    for (const LayerFault& fault : exhibit_->faults) outer.push_back({fault, 0, UINT64_MAX});
    for (const auto& layer : peeled_.layers) {
      const bool counts_in_archive = layer == peeled_.layers.back();
      for (const PlacedFault& placed : layer->faults) {
        outer.push_back(counts_in_archive ? placed : PlacedFault{placed.fault, 0, UINT64_MAX});
      }
    }
    const bool ends_in_member = !extents_.empty() && HasCut(contents_.exhibits.back()->faults);
    for (const PlacedFault& placed : outer) {
      std::vector<LayerFault>& faults =
          ends_in_member && Cuts(placed.fault) ? contents_.exhibits.back()->faults : faults_;
      if (faults.size() < kMostArchiveFaults) faults.push_back(placed.fault);
    }
    for (size_t i = 0; i < extents_.size(); ++i) {
      const auto found = std::find_if(outer.begin(), outer.end(), [&](const PlacedFault& placed) {
        return Spoils(placed.fault) && placed.begin < extents_[i].end && extents_[i].begin < placed.end;
      });
      if (found != outer.end()) contents_.exhibits[i]->faults.push_back(found->fault);
    }
  }

  const Lister& lister_;
  const ExhibitPtr& exhibit_;
  Peeled peeled_;
  Opener resume_ = nullptr;
  std::unique_ptr<OpenMember> member_;
  uint64_t member_bytes_ = 0;
  Contents contents_;
  std::vector<Extent> extents_;  // of contents_.exhibits
  std::vector<LayerFault> faults_;
};

// A capture among other bytes. It takes some of those along, which show whether its last packet was overwritten.
ExhibitPtr CaptureIn(const ExhibitPtr& image, const CarvedCapture& capture, uint64_t next_offset, Reader& reader) {
  constexpr uint64_t kFollowingBytes = 64 * kKiB;
  std::array<uint8_t, kLongestSignature> start{};
  reader.Open(*image).ReadAt(capture.offset, start);
  const uint64_t following_bytes = Recognize(start).codec == nullptr ? kFollowingBytes : 0;
  ExhibitPtr part =
      PartOf(image, capture.offset, std::min(capture.bytes + following_bytes, next_offset - capture.offset));
  const std::string tail = Substitute("/offset-{}", {capture.offset});
  part->name += tail;
  part->output_name += tail;
  part->traits = TraitsOf(reader.Open(*part));
  part->traits.is_among_other_bytes = true;
  return part;
}

}  // namespace

Allowance::Allowance(const Settings& settings, uint64_t stored_bytes) : stored_bytes_(stored_bytes) {
  const bool overflows = stored_bytes > UINT64_MAX / settings.max_ratio;
  const uint64_t by_ratio = overflows ? UINT64_MAX : std::max(kFreeBytes, stored_bytes * settings.max_ratio);
  most_bytes_ = std::min(by_ratio, settings.max_bytes);
  is_bound_by_ratio_ = by_ratio < settings.max_bytes;
}

void Allowance::CountMember(const std::string& name) {
  ++members_;
  name_bytes_ += name.size();
}

std::optional<LayerFault> Allowance::Refusal() const {
  if (members_ > kMostMembers || name_bytes_ > kMostNameBytes) {
    return LayerFault{
        .code = Code::kLimitMembers,
        .detail = Substitute("the limit is {} members, with {} MiB of names", {kMostMembers, kMostNameBytes / kMiB})};
  }
  if (spent_bytes_ <= most_bytes_) return std::nullopt;
  if (!is_bound_by_ratio_) {
    return LayerFault{.code = Code::kLimitBytes,
                      .detail = Substitute("it unpacks to more than {} bytes (--max-bytes)", {most_bytes_})};
  }
  return LayerFault{
      .code = Code::kLimitRatio,
      .detail = Substitute("{} bytes unpack to more than {} (--max-ratio)", {stored_bytes_, most_bytes_})};
}

ExhibitPtr Lost(const ExhibitPtr& origin, std::vector<LayerFault> faults) {
  return std::make_shared<Exhibit>(Exhibit{
      .name = origin->name, .output_name = origin->output_name, .origins = {origin}, .faults = std::move(faults)});
}

std::optional<Contents> Lister::ListArchive(const ExhibitPtr& exhibit) const {
  return ArchiveListing(*this, exhibit).Run();
}

std::optional<Contents> Lister::ListImage(const ExhibitPtr& exhibit) const {
  const Peeled peeled = Peel(exhibit, allowance.left_bytes(), scratch, reader);
  Settings searching{.carve = true, .like = settings.like, .max_bytes = allowance.left_bytes()};
  searching.max_ratio = settings.max_ratio;
  searching.max_carved = allowance.left_members();
  Pipeline pipeline(searching, nullptr);
  ReadThrough(reader.Open(*peeled.inside), [&](Bytes bytes) {
    pipeline.Feed(bytes);
    return !pipeline.refused();
  });
  const Report report = pipeline.Finish();
  allowance.Spend(report.bytes.input - std::min(report.bytes.input, exhibit->size_bytes));

  // Read as it is, the exhibit gets the same refusal, or the report of its broken compression.
  const auto is_broken = [](const auto& layer) { return !layer->faults.empty(); };
  if (!HasOutput(report.verdict) || std::any_of(peeled.layers.begin(), peeled.layers.end(), is_broken)) return {};
  const std::vector<CarvedCapture>& carved = report.carved;
  if (carved.size() == 1 && (carved.front().offset < kSectorBytes || report.Find(Code::kMissingFileHeader))) return {};
  if (carved.empty() && report.carved_omitted == 0) return {};

  for (uint64_t i = 0; i < carved.size() + report.carved_omitted; ++i) allowance.CountMember(exhibit->name);
  if (std::optional<LayerFault> refusal = allowance.Refusal()) return Contents{.lost = {Lost(exhibit, {*refusal})}};
  Contents contents;
  for (size_t i = 0; i < carved.size(); ++i) {
    const uint64_t next_offset = i + 1 < carved.size() ? carved[i + 1].offset : UINT64_MAX;
    contents.exhibits.emplace_back(CaptureIn(peeled.inside, carved[i], next_offset, reader))->place = i;
  }
  return contents;
}

}  // namespace pcapmend
