#include <optional>
#include <utility>

#include "fuzz/mutator/invent.h"
#include "fuzz/mutator/mutator.h"

namespace pcapmend::fuzz {
namespace {

constexpr uint32_t kLargestPacket = 262'144;

void MendFileHeader(Piece& header) {
  Content content = Decode(header);
  if (content.Get(0) != kNanosecondMagic) content.Set(0, kMicrosecondMagic);
  content.Set(4, header.order == ByteOrder::kBig ? 0x00020004 : 0x00040002);
  header = Encode(std::move(content));
}

// Readers stop at a time resolution or offset that is repeated or of the wrong size.
void MendTimeOptions(std::vector<Option>& options) {
  bool has_resolution = false;
  bool has_offset = false;
  std::erase_if(options, [&](const Option& option) {
    if (option.code == 9) return option.value.size() != 1 || std::exchange(has_resolution, true);
    if (option.code == 14) return option.value.size() != 8 || std::exchange(has_offset, true);
    return option.code == 0 && !option.value.empty();
  });
}

// Gives all interfaces the first one's link type and snaplen, and each packet an interface that allows its size.
class BlockMender {
 public:
  explicit BlockMender(Random& random) : random_(random) {}

  void Add(const Piece& block) {
    if (block.IsPacket() && interfaces_ == 0) AddInterface(InventContent(kInterface, block.order, 1, random_));
    if (block.type == kSection) {
      AddSection(Decode(block));
    } else if (block.type == kInterface) {
      AddInterface(Decode(block));
    } else if (block.IsPacket()) {
      AddPacket(Decode(block));
    } else {
      mended_.push_back(block);
    }
  }

  Pieces Finish() {
    if (!first_) AddInterface(InventContent(kInterface, mended_.front().order, 1, random_));
    return std::move(mended_);
  }

 private:
  void AddSection(Content section) {
    section.Set(0, kSectionMagic);
    section.Set(4, section.order == ByteOrder::kBig ? 0x00010000 : 1);
    interfaces_ = 0;
    mended_.push_back(Encode(std::move(section)));
  }

  void AddInterface(Content interface) {
    if (!first_) first_ = interface;
    interface.fields = first_->fields;
    MendTimeOptions(interface.options);
    ++interfaces_;
    mended_.push_back(Encode(std::move(interface)));
  }

  void AddPacket(Content packet) {
    const uint32_t snaplen = first_->Get(4) == 0 ? kLargestPacket : std::min(first_->Get(4), kLargestPacket);
    if (packet.data.size() > snaplen) packet.data.resize(snaplen);
    if (packet.type != kSimplePacket) {
      packet.Set(0, packet.type == kEnhancedPacket ? packet.Get(0) % interfaces_ : 0);
    } else if (packet.data.size() < snaplen) {
      packet.SetData(packet.data);
    }
    mended_.push_back(Encode(std::move(packet)));
  }

  Random& random_;
  Pieces mended_;
  std::optional<Content> first_;
  uint32_t interfaces_ = 0;
};

// Moves the first header to the front. Where there is none, it makes one that suits the first record or block.
void PutHeaderFirst(Pieces& pieces, Random& random) {
  const auto header = std::find_if(pieces.begin(), pieces.end(), [](const Piece& piece) {
    return piece.type == kFileHeader || piece.type == kSection;
  });
  if (header != pieces.end()) {
    std::rotate(pieces.begin(), header, header + 1);
    return;
  }
  const Piece first = pieces.empty() ? Piece() : pieces.front();
  pieces.insert(pieces.begin(),
                Encode(InventContent(first.IsBlock() ? kSection : kFileHeader, first.order, 1, random)));
}

}  // namespace

void Mend(Pieces& pieces, Random& random) {
  std::erase_if(pieces, [](const Piece& piece) { return piece.type == kJunk; });
  PutHeaderFirst(pieces, random);
  const bool blocks = pieces.front().IsBlock();
  const ByteOrder order = pieces.front().order;
  const auto is_foreign = [&](const Piece& piece) {
    return piece.order != order || (blocks ? !piece.IsBlock() : piece.type != kRecord);
  };
  pieces.erase(std::remove_if(pieces.begin() + 1, pieces.end(), is_foreign), pieces.end());
  if (!blocks) {
    MendFileHeader(pieces.front());
    return;
  }
  BlockMender mender(random);
  for (const Piece& block : pieces) mender.Add(block);
  pieces = mender.Finish();
}

}  // namespace pcapmend::fuzz
