// The lists at the end of a pcapng block: once mended they check clean, and the ledger has what became of their bytes.
// The first byte of an input chooses the block's type, the byte order and --scrub. The rest are the lists.
#include "fuzz/first_fault.h"
#include "fuzz/mutator/invent.h"
#include "fuzz/targets/target.h"
#include "pcapmend/parse/pcapng_lists.h"

namespace pcapmend::fuzz {
namespace {

struct Choice {
  explicit Choice(uint8_t byte)
      : block_type(kTypes[byte % kTypes.size()]), order(kByteOrders[byte >> 3 & 1]), scrub((byte >> 4 & 3) == 3) {}

  static constexpr std::array kTypes = {kSection, kInterface,  kInterface,      kObsoletePacket,
                                        kNames,   kStatistics, kEnhancedPacket, kSecrets};
  uint32_t block_type;
  ByteOrder order;
  bool scrub;
};

struct Checked {
  Buffer mended;
  Report report;
};

Checked CheckLists(Choice choice, Bytes lists) {
  const Settings settings = {.scrub = choice.scrub};
  Log log(/*max_places=*/1, /*charts=*/false);
  ListChecker checker(settings, log);
  Buffer mended = Copy(checker.Check(choice.block_type, {lists, choice.order}, /*offset=*/0, /*dropped=*/false));
  return {std::move(mended), log.Finish(lists.size())};
}

std::string OptionsFault(const Input& input) {
  if (input.bytes.empty()) return "";
  const Choice choice(input.bytes[0]);
  const Bytes lists = Slice(input.bytes, 1, (input.bytes.size() - 1) / 4 * 4);
  const Checked first = CheckLists(choice, lists);
  FirstFault fault;
  fault.Expect(first.mended.size() % 4 == 0, "the mended lists have {} bytes", {first.mended.size()});
  fault.Expect(first.report.HasFault() || choice.scrub || AsText(first.mended) == AsText(lists),
               "no harm: lists without a fault are changed");
  fault.Expect(lists.size() - first.report.bytes.dropped <= first.mended.size(),
               "ledger: {} of {} bytes are dropped, and {} are left",
               {first.report.bytes.dropped, lists.size(), first.mended.size()});
  const Checked second = CheckLists(choice, first.mended);
  if (second.report.HasFault())
    return "the mended lists have " + std::string(Describe(second.report.findings[0].code).name);
  fault.Expect(second.mended == first.mended, "no harm: the mended lists are changed again");
  return fault.text();
}

std::vector<Buffer> InventedLists() {
  std::vector<Buffer> seeds;
  Random random(1);
  for (int number = 0; number < 256; ++number) {
    Buffer& seed = seeds.emplace_back(1, static_cast<uint8_t>(number));
    const Choice choice(seed[0]);
    ByteWriter writer(seed, choice.order);
    for (uint32_t count = random.Size(2); count > 0; --count) {
      const Option option = InventOption(choice.block_type, choice.order, random);
      writer.U16(option.code).U16(static_cast<uint16_t>(option.value.size())).AppendPadded(option.value);
    }
    writer.U32(0);
  }
  return seeds;
}

}  // namespace

Target OptionsTarget() { return {"options", OptionsFault, InventedLists, 256}; }

}  // namespace pcapmend::fuzz
