// A capture of a link over which another capture is sent. The records in its payloads are no packets of its own.
#include <gtest/gtest.h>

#include "support/run.h"

namespace pcapmend::test {
namespace {

// Each packet carries `count` records that are `age_seconds` older than itself.
Packets Carriers(Packets packets, size_t count, int64_t age_seconds) {
  for (Packet& packet : packets) {
    Packets inner = MakePackets({.count = count, .seed = packet.time.nanos});
    for (Packet& record : inner) record.time = {packet.time.seconds - age_seconds, packet.time.nanos};
    packet.SetData(Frame(kPcap.Records(inner) + Noise(9)));
  }
  return packets;
}

Buffer FrameWithoutChecksum(const Buffer& payload) {
  constexpr size_t kUdpChecksumAt = 40;
  return Overwrite(Frame(payload), kUdpChecksumAt, Zeros(2));
}

TEST(CarriedRecords, ArePassedOverWhereTheClockJumpsAnyway) {
  Packets packets = MakePackets({.count = 30});
  for (size_t i = 1; i < 8; i += 2) packets[i].time.seconds -= 90'000'000;
  packets[20] = Carriers({packets[20]}, 8, 40'000'000).front();
  const Capture c(kPcap, packets);
  EXPECT_EQ(Repair(Overwrite(c.bytes, c.Start(20), Noise(40))).packets(), Without(packets, 20));
}

TEST(CarriedRecords, ArePassedOverWhereRealPacketsAreFurtherOutOfOrder) {
  Packets packets = Carriers(MakePackets({.count = 20}), 6, 1);
  packets[3].time.seconds -= 100;
  const Capture c(kPcap, packets);
  const Buffer damaged = Overwrite(c.bytes, c.Start(10), Noise(40));
  EXPECT_EQ(RepairKeepingAll(damaged).packets(), Without(packets, 10));
}

TEST(CarriedRecords, DoNotMakePayloadOfMoreRecordsThanAPacketHolds) {
  const Packets plain = MakePackets({.count = 60});
  const Packets carriers = Carriers(MakePackets({.count = 10, .start_seconds = 1'700'000'100}), 2, 600'000);
  EXPECT_EQ(Repair(kPcap.Records(plain) + Noise(30) + kPcap.Records(carriers)).packets(), plain + carriers);
}

TEST(CarriedRecords, InOnePacketDoNotMakePayloadOfAllPacketsBetweenDenseFaults) {
  Packets packets = MakePackets({.count = 200});
  packets[100] = Carriers({packets[100]}, 8, 40'000'000).front();
  Buffer damaged = Capture(kPcap, First(packets, 4)).bytes;
  for (size_t i = 4; i < packets.size(); i += 4) {
    damaged = std::move(damaged) + Noise(30) + kPcap.Records(First(Without(packets, 0, i), 4));
  }
  EXPECT_EQ(RepairKeepingAll(damaged).packets(), packets);
}

TEST(CarriedRecords, DoNotOutnumberTheLastPacketsOfTheFile) {
  Packets packets = MakePackets({.count = 30});
  Packets inner = MakePackets({.count = 400, .seed = 2, .start_seconds = packets.front().time.seconds - 600'000});
  for (Packet& record : inner) record.SetData(Noise(90));
  const Buffer stream = kPcap.Records(inner);
  for (size_t i = 0; i < packets.size(); ++i) {
    packets[i].SetData(packets[i].data + Noise(1500) + Cut(Part(stream, i * 1200), 1200));
  }
  const Capture c(kPcap, packets);
  EXPECT_EQ(RepairKeepingAll(Overwrite(c.bytes, c.Start(26), Noise(32))).packets(), Without(packets, 26));
}

TEST(CarriedRecords, DoNotCutShortAPacketBeforeAnEmptyRecord) {
  // The last carried record reaches over the empty one, to the next real record.
  Packets packets = MakePackets({.count = 12'000});
  Packets inner = First(packets, 4);
  for (Packet& record : inner) record.time = packets[20].time;
  const Buffer records = kPcap.Records(inner);
  packets[20].SetData(Frame(Cut(records, records.size() - 16)));
  packets[21].data.clear();
  const Capture c(kPcap, packets);
  EXPECT_TRUE(Repair(c.bytes).output == c.bytes);
}

TEST(CarriedRecords, AreNotSuspectedInAShortStretchFromEarlierInTheCapture) {
  Packets packets = MakePackets({.count = 30});
  for (size_t i = 0; i < packets.size(); ++i) packets[i].time.seconds += static_cast<int64_t>(i) * 10;
  const Packets late = MakePackets({.count = 4, .seed = 2, .start_seconds = packets[5].time.seconds});
  const Packets before = First(packets, 20);
  const Packets after = Without(packets, 0, 20);
  const Buffer bytes =
      Capture(kPcap, before).bytes + Noise(30) + kPcap.Records(late) + Noise(30) + kPcap.Records(after);
  EXPECT_EQ(Repair(bytes).packets(), before + late + after);
}

TEST(CarriedRecords, StartNoCaptureWithTheirFileHeaderInTheOtherByteOrder) {
  const Capture carried(kFlavors[1], Traffic{.count = 60, .seed = 2, .start_seconds = 1'600'000'000});
  Packets packets = MakePackets({.count = 30});
  packets[20].SetData(Frame(carried.bytes + Noise(9)));
  const Capture c(kPcap, packets);
  EXPECT_EQ(Repair(Overwrite(c.bytes, c.Start(20), Noise(40))).packets(), Without(packets, 20));
}

TEST(CarriedRecords, ThatStrideOverPacketsOfOneSizeHideNone) {
  constexpr size_t kRecordBytes = 100;
  constexpr size_t kStrideBytes = 8 * kRecordBytes;
  const Buffer stride_length = kPcap.U32(kStrideBytes - 16);
  const Buffer false_header = kPcap.U32(1 << 25) + kPcap.U32(0) + stride_length + stride_length;
  Packets packets = MakePackets({.count = 80});
  for (size_t i = 0; i < packets.size(); ++i) {
    const Buffer filling = i >= 20 && i < 52 ? false_header : Noise(16);
    packets[i].SetData(Frame(Noise(10) + filling + Noise(16)));
    ASSERT_EQ(kPcap.Record(packets[i]).size(), kRecordBytes);
  }
  const Capture c(kPcap, packets);
  EXPECT_EQ(Repair(Overwrite(c.bytes, c.Start(20), Noise(40))).packets(), Without(packets, 20));
}

// The slice's IP header survives, and states a length that happens to end with a later record.
TEST(CarriedRecords, AreNotSuspectedBehindASliceWithoutAChecksum) {
  constexpr size_t kSliceBytes = 54;
  Packets packets = MakePackets({.count = 40});
  for (Packet& packet : packets) {
    packet.SetData(FrameWithoutChecksum(Noise(12 + 2 * (16 + kSliceBytes))));
  }
  const Capture c(kPcap, Sliced(packets, kSliceBytes));
  EXPECT_EQ(Repair(Overwrite(c.bytes, 0, Zeros(c.Data(1)))).packets(), Without(c.packets, 0, 2));
}

TEST(CarriedRecords, ThatFillADatagramWithoutAChecksumArePassedOver) {
  Packets packets = MakePackets({.count = 30});
  const Packets inner = MakePackets({.count = 8, .seed = 2, .start_seconds = packets[20].time.seconds - 600});
  packets[20].SetData(FrameWithoutChecksum(kPcap.Records(inner)));
  const Capture c(kPcap, packets);
  EXPECT_EQ(Repair(Overwrite(c.bytes, c.Start(20), Zeros(16))).packets(), Without(packets, 20));
}

TEST(CarriedRecords, StartNoCaptureWhereALossBringsTheirFileHeaderNearTheLastPacket) {
  const Capture carried(kPcap, Traffic{.count = 8, .seed = 2, .start_seconds = 1'600'000'000});
  Packets packets = MakePackets({.count = 30});
  packets[20].SetData(Frame(carried.bytes + Noise(9)));
  const Capture c(kPcap, packets);
  const size_t header_at = c.Start(21) - 9 - carried.bytes.size();
  for (const size_t lost_from : {c.Start(20) - 10, c.Start(20) + 10}) {
    const Packets kept = Repair(Erase(c.bytes, lost_from, header_at), {.partial = Partial::kDrop}).packets();
    EXPECT_EQ(kept, lost_from < c.Start(20) ? Without(packets, 19, 2) : Without(packets, 20));
  }
}

// Packets that are full of ten whole records of a live capture, each a second older than the packet.
Packets FullCarriers(Packets packets) {
  for (Packet& packet : packets) {
    const Packet record = {{packet.time.seconds - 1, packet.time.nanos}, Frame(Noise(20)), 62};
    packet.SetData(Frame(kPcap.Records(Packets(10, record))));
  }
  return packets;
}

TEST(CarriedRecords, ThatEndWithTheirPacketDoNotJoinTheRealOnes) {
  const Packets packets = FullCarriers(MakePackets({.count = 20}));
  const Capture c(kPcap, packets);
  EXPECT_EQ(Repair(Overwrite(c.bytes, c.Start(10), Noise(40))).packets(), Without(packets, 10));
}

TEST(CarriedRecords, AreNotSuspectedInSmallPacketsAfterAShortenedCarrier) {
  const Packets carriers = FullCarriers(MakePackets({.count = 4}));
  Packets small = MakePackets({.count = 30, .seed = 2, .start_seconds = carriers.back().time.seconds + 1});
  for (Packet& packet : small) packet.SetData(Frame(Noise(12)));
  const Capture c(kPcap, carriers + small);
  // The sixth small packet now starts where the last carrier would have ended.
  const size_t lost_bytes = c.Start(9) - c.Start(4);
  const Buffer damaged = Cut(c.bytes, c.Start(3)) + Part(c.bytes, c.Start(3) + lost_bytes);
  const Packets saved = Repair(damaged).packets();
  ASSERT_GE(saved.size(), small.size());
  EXPECT_EQ(Without(saved, 0, saved.size() - small.size()), small);
}

TEST(CarriedRecords, ArePassedOverWhereZerosReachTheFirstTimeAndTheClockJumps) {
  const Packets later = MakePackets({.count = 10, .seed = 2, .start_seconds = 1'800'000'000});
  const Packets packets = Carriers(MakePackets({.count = 10}) + later, 6, 1);
  const Capture c(kPcap, packets);
  const size_t first_time_end = c.Data(10) + Frame({}).size() + 8;
  const Buffer damaged = Overwrite(c.bytes, c.Start(10), Zeros(first_time_end - c.Start(10)));
  EXPECT_EQ(Repair(damaged).packets(), Without(packets, 10));
}

TEST(CarriedRecords, OfAnotherFormatDoNotReplaceACaptureThatLostItsStart) {
  constexpr size_t kSegmentBytes = 3000;
  const Buffer download = Capture(kPcap, Traffic{.count = 300, .start_seconds = 1'400'000'000}).bytes;
  Packets packets = MakePackets({.count = 40});
  // Every other packet is an acknowledgement.
  for (size_t i = 0; i < 20; i += 2) {
    packets[i].SetData(Frame(Part(download, i / 2 * kSegmentBytes, (i / 2 + 1) * kSegmentBytes)));
  }
  const Capture c(kPcapng, packets);
  EXPECT_EQ(Repair(Part(c.bytes, c.Data(2) + 1000)).packets(), From(packets, 3));
}

}  // namespace
}  // namespace pcapmend::test
