// Puts files into a zip archive, which every system can open. They are stored as they are, so no Blob is copied.

/** Past these a zip needs the records of Zip64. */
const MOST_BYTES = 0xffff_fffe;
const MOST_FILES = 0xfffe;

/** A number goes before this, so that a report is still named for its capture. */
const ENDING = /(\.\w+)?(\.report\.json)?$/;

const VERSION = 20;
const NAMES_ARE_UTF8 = 0x800;
const STORED = 0;

const CRC_TABLE = new Int32Array(256).map((_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  return crc;
});

/** @param {Download} download */
async function crc32({ name, blob }) {
  const reader = blob.stream().getReader();
  let crc = -1;
  while (true) {
    const { value: bytes } = await reader.read().catch(() => {
      throw new Error(`The browser could not read ${name} again. Choose the files again.`);
    });
    if (!bytes) return ~crc >>> 0;
    for (let index = 0; index < bytes.length; index++) crc = CRC_TABLE[(crc ^ bytes[index]) & 0xff] ^ (crc >>> 8);
  }
}

/** @param {number} value */
const u16 = (value) => [value & 0xff, value >>> 8 & 0xff];

/** @param {number} value */
const u32 = (value) => [...u16(value), ...u16(value >>> 16)];

/** @param {Date} date */
function dosTime(date) {
  return [
    ...u16(date.getHours() << 11 | date.getMinutes() << 5 | date.getSeconds() >> 1),
    ...u16(date.getFullYear() - 1980 << 9 | date.getMonth() + 1 << 5 | date.getDate()),
  ];
}

/**
 * Two names can have become one, where a repair changed the format of a.pcap beside a.pcapng.
 * @param {string} name
 * @param {Set<string>} taken
 */
function unique(name, taken) {
  let free = name;
  for (let number = 2; taken.has(free.toLowerCase()); number++) free = name.replace(ENDING, `.${number}$&`);
  taken.add(free.toLowerCase());
  return free;
}

/** @param {Download[]} files */
export function fitsInZip(files) {
  const mostHeaderBytes = 4096;
  const bytes = files.reduce((sum, { blob }) => sum + blob.size + mostHeaderBytes, 0);
  return files.length <= MOST_FILES && bytes <= MOST_BYTES;
}

/** @param {Download[]} files That fit. */
export async function zip(files) {
  const time = dosTime(new Date());
  const taken = new Set();
  const members = [];
  const headers = [];
  let offset = 0;
  for (const file of files) {
    const name = new TextEncoder().encode(unique(file.name, taken));
    const size = u32(file.blob.size);
    const crc = u32(await crc32(file));
    const shared = [u16(VERSION), u16(NAMES_ARE_UTF8), u16(STORED), time, crc, size, size, u16(name.length), u16(0)];
    const local = new Uint8Array([u32(0x04034b50), ...shared, [...name]].flat());
    // After the shared fields: no comment, the first disk, and no attributes.
    const rest = [u16(0), u16(0), u16(0), u32(0), u32(offset), [...name]];
    headers.push(new Uint8Array([u32(0x02014b50), u16(VERSION), ...shared, ...rest].flat()));
    members.push(local, file.blob);
    offset += local.length + file.blob.size;
  }
  const directory = new Blob(headers);
  const count = u16(files.length);
  const end = [u32(0x06054b50), u16(0), u16(0), count, count, u32(directory.size), u32(offset), u16(0)];
  return new Blob([...members, directory, new Uint8Array(end.flat())], { type: "application/zip" });
}
