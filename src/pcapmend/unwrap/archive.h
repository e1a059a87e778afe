// What the layers for tar and zip share.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "pcapmend/unwrap/unwrapper.h"

namespace pcapmend {

inline LayerInfo ArchiveInfo(std::string_view name, bool inflates) {
  return {.name = name,
          .code = Code::kArchiveUnpacked,
          .detail = std::string("found the signature of ").append(name),
          .inflates = inflates,
          .has_members = true,
          .is_archive = true};
}

inline LayerStep StartMember(std::string_view name, uint64_t offset) {
  // A name only goes into the report, which should stay readable.
  constexpr size_t kLongestNameBytes = 1024;
  return {.status = LayerStep::Status::kMemberStarts,
          .member = std::string(name.substr(0, kLongestNameBytes)),
          .member_offset = offset};
}

// Ends the layer at the end of `in`, which is closed.
inline LayerStep EndCutArchive(Stream& in, std::string_view where) {
  in.Skip(in.window.end() - in.position());
  return {LayerStep::Status::kEnded, LayerFault{LayerFault::Kind::kCut, Code::kArchiveCut, in.position(), 0,
                                                std::string("it ends ").append(where)}};
}

inline LayerFault Unreadable(uint64_t offset, uint64_t length, std::string detail) {
  return {LayerFault::Kind::kDamage, Code::kArchiveUnreadable, offset, length, std::move(detail)};
}

}  // namespace pcapmend
