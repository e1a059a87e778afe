#include "cases/cases.h"

#include <algorithm>

namespace pcapmend::test {
namespace {

bool Includes(Flavors flavors, Flavor flavor) {
  switch (flavors) {
    case Flavors::kClassic:
      return flavor.classic();
    case Flavors::kClassicMicro:
      return flavor.classic() && flavor.resolution == kMicroseconds;
    case Flavors::kNextGeneration:
      return !flavor.classic();
    case Flavors::kOne:
      return flavor.name() == kPcap.name();
    default:
      return true;
  }
}

}  // namespace

std::string Case::name() const {
  return std::string(Describe(code).name).append(variant.empty() ? "" : ".").append(variant);
}

std::vector<Flavor> Case::EachFlavor() const {
  std::vector<Flavor> each;
  for (const Flavor flavor : kFlavors) {
    if (Includes(flavors, flavor)) each.push_back(flavor);
  }
  return each;
}

Example Case::Make(Flavor flavor) const {
  const Capture sound(flavor);
  Example example = spoil(sound);
  if (!example.packets) example.packets = HasOutput(verdict) ? sound.packets : Packets();
  if (!example.near_miss) example.near_miss = sound.bytes;
  return example;
}

std::vector<Case> AllCases() {
  std::vector<Case> all;
  for (const auto& table : {RecordCases(), BlockCases(), RecoveryCases(), LayerCases(), NoteCases(), PolicyCases()}) {
    all.insert(all.end(), table.begin(), table.end());
  }
  std::stable_sort(all.begin(), all.end(), [](const Case& a, const Case& b) { return a.code < b.code; });
  return all;
}

Example WithPacket(const Capture& sound, const Packet& packet) {
  Packets packets = sound.packets;
  packets[kMiddle] = packet;
  return {sound.WithRecord(kMiddle, sound.flavor.Record(packet)), packets};
}

Buffer Beside(const Capture& sound, const Buffer& bytes) { return Insert(sound.bytes, sound.Start(kMiddle), bytes); }

Packet Timeless(Packet packet) {
  packet.time = {};
  return packet;
}

Example Intact(const Capture& capture) { return {capture.bytes, capture.packets}; }

}  // namespace pcapmend::test
