// What the page, the worker and engine/bindings.cc pass to each other.

/** What the controls of the same names hold. "" is the default of each. */
interface Options {
  /** "keep" or "drop". */
  partial: string;
  /** "pcap", "pcapng" or "annotated". */
  format: string;
  scrub: string;
  checksums: string;
  /** The name of a link type. */
  linktype: string;
  /** An intact capture from the same source. */
  like?: File;
}

/** A chosen file. Its name holds the folders that were chosen with it. */
interface Input {
  name: string;
  file: File;
}

/** What makes one capture and one card: a file, a member of an archive, or several that belong together. */
interface Entry {
  name: string;
  sizeBytes: number;
  isWholeMember: boolean;
  /** Among the inputs, if the entry is just one of them. */
  fileIndex?: number;
}

interface Fact {
  label: string;
  text: string;
}

/** A next step. "ask" asks for the link type, and the name of an option sets that to `value`. */
interface Offer {
  text: string;
  action: "" | "ask" | "searchImages" | Exclude<keyof Options, "like">;
  value: string;
}

interface Download {
  /** A safe relative path. */
  name: string;
  blob: Blob;
  /** The input, if the browser reads parts of `blob` from it. */
  original?: File;
}

interface Findings {
  json: string;
  html: string;
  outcome: string;
  missing: Fact[];
  doubted: Fact[];
  offers: Offer[];
}

interface Result extends Findings {
  report: JsonReport;
  captures: Download[];
}

/** The part of the JSON report that the page reads. */
interface JsonReport {
  verdict: "valid" | "truncated" | "damaged" | "empty" | "not-a-capture" | "refused";
  packets: number;
  bytes: { changed: number; dropped: number };
  diagnostics: { code: string; severity: "error" | "warning" | "note"; message: string }[];
  inferences: { field: string; value: string }[];
  joined: string[];
  joined_omitted: number;
  outputs: { path: string }[];
}

/** A worker takes one "list", and then any number of "repair". */
interface ListRequest {
  kind: "list";
  wasm: Uint8Array;
  inputs: Input[];
  searchImages: boolean;
}
interface RepairRequest {
  kind: "repair";
  index: number;
  options: Options;
}

/** For each request a worker sends any number of "progress", and then one of the others. */
type WorkerMessage =
  | { kind: "progress"; readBytes: number }
  | { kind: "failed"; reason: string }
  | { kind: "done"; answer: Entry[] | Result };

interface Readable {
  /** Fills `space` with the bytes from `offset` on, or throws. */
  read(offset: number, space: Uint8Array): void;
}

/** class PageBundle of bindings.cc. `Output` is whatever `newFile` gives. */
interface Bundle {
  add(name: string, sizeBytes: number, reader: Readable): void;
  list(searchImages: boolean): Entry[];
  repair<Output>(index: number, options: Options, sibling: Uint8Array | undefined, newFile: () => Output,
    mayShare: boolean, onRead: (bytes: number) => void): Findings & { files: Output[] };
}

interface EngineModule {
  Bundle: new (newScratchFile: () => unknown) => Bundle;
  hasHeader(start: Uint8Array): boolean;
}

/** Defined by Emscripten's script, which bundle.py puts before the worker's. */
declare function loadEngine(settings: { wasmBinary: Uint8Array }): Promise<EngineModule>;

/** Exists in workers only, so TypeScript's DOM library lacks it. */
declare class FileReaderSync {
  readAsArrayBuffer(blob: Blob): ArrayBuffer;
}

/** Exists in Chromium only. */
interface DataTransferItem {
  getAsFileSystemHandle?(): Promise<FileSystemHandle>;
}
