// What the layers for tar and zip share.
//
// libarchive is not used. It pulls its input, which a pushed stream could serve only from a second thread, and it would
// add a large parser to the sandbox and the browser build for two simple formats.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "pcapmend/unwrap/unwrapper.h"

namespace pcapmend {

inline LayerInfo ArchiveInfo(std::string_view name, bool inflates, Opener resume) {
  return {.name = name,
          .code = Code::kArchiveUnpacked,
          .detail = std::string("found the signature of ").append(name),
          .inflates = inflates,
          .has_members = true,
          .is_archive = true,
          .resume = resume};
}

// A report should stay readable, and a list of members small.
inline std::string MemberName(std::string_view name) {
  constexpr size_t kLongestNameBytes = 1024;
  return std::string(name.substr(0, kLongestNameBytes));
}

inline LayerStep StartMember(std::string_view name, uint64_t entry_offset, uint64_t data_offset) {
  return {.status = LayerStep::Status::kMemberStarts,
          .member = MemberName(name),
          .member_offset = data_offset,
          .entry_offset = entry_offset};
}

// For a member that cannot be read, and takes `length` bytes of the archive. `reason` follows its name.
inline LayerStep LoseMember(std::string_view name, uint64_t offset, uint64_t length, std::string_view reason) {
  return {.fault = LayerFault{LayerFault::Kind::kDropped, Code::kArchiveUnreadable, offset, length,
                              MemberName(name).append(" ").append(reason)},
          .member = MemberName(name)};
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
