// What page.js, worker.js and bindings.cc pass to each other.

interface Options {
  dropPartial: boolean;
  scrub: boolean;
  carve: boolean;
  checksums: boolean;
  /** "pcap", "pcapng", "annotated", or "" for the input's format. */
  format: string;
  /** A name that --linktype takes, or "". */
  linktype: string;
  like: File | undefined;
}

/** The page's one message to a worker. */
interface Job {
  wasm: Uint8Array;
  file: File;
  options: Options;
}

interface Download {
  name: string;
  blob: Blob;
}

interface Done {
  kind: "done";
  captures: Download[];
  /** Whether a download reads parts of the input again. */
  needsInput: boolean;
  json: string;
  html: string;
}

/** A worker sends any number of "progress", then one of the others. */
type WorkerMessage = { kind: "progress"; readBytes: number } | { kind: "failed"; reason: string } | Done;

/** The part of the JSON report that the page reads. */
interface JsonReport {
  verdict: "valid" | "truncated" | "damaged" | "empty" | "not-a-capture" | "refused";
  packets: number;
  partial_packets: number;
  bytes: { changed: number; dropped: number };
}

/** class Repair of bindings.cc. `Output` is whatever its constructor's `newFile` gives. */
interface Repair<Output> {
  dropPartial(): void;
  scrub(): void;
  carve(): void;
  checksums(): void;
  annotate(): void;
  to(format: string): void;
  linktype(name: string): void;
  like(name: string, start: Uint8Array): boolean;
  feed(bytes: Uint8Array): boolean;
  finish(): { names: string[]; files: Output[]; json: string; html: string };
}

/** Defined by Emscripten's script, which bundle.py puts before worker.js. */
declare function loadEngine(settings: { wasmBinary: Uint8Array }): Promise<{
  Repair: new <Output>(name: string, newFile: () => Output, mayShare: boolean) => Repair<Output>;
}>;

/** Exists in workers only, so TypeScript's DOM library lacks it. */
declare class FileReaderSync {
  readAsArrayBuffer(blob: Blob): ArrayBuffer;
}
