// Takes files and folders from the user.

/** @param {File} file */
export async function canRead(file) {
  // A file that has been removed may have a size of 0, and a slice of it would be read without a look at the disk.
  const start = file.size === 0 ? file : file.slice(0, 1);
  return start.arrayBuffer().then(() => true, () => false);
}

/**
 * @param {HTMLInputElement} chooser
 * @returns {Input[]}
 */
export function takeChosen(chooser) {
  const inputs = [...chooser.files ?? []].map((file) => ({ name: file.webkitRelativePath || file.name, file }));
  chooser.value = "";  // Otherwise choosing the same file again would be no change.
  return inputs;
}

/**
 * @param {FileSystemEntry} entry
 * @returns {Promise<Input[]>}
 */
async function filesIn(entry) {
  if (entry.isFile) {
    const fileEntry = /** @type {FileSystemFileEntry} */ (entry);
    /** @type {File} */
    const file = await new Promise((resolve, reject) => fileEntry.file(resolve, reject));
    return [{ name: entry.fullPath.slice(1), file }];
  }
  const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader();
  /** @type {Input[][]} */
  const found = [];
  while (true) {
    /** @type {FileSystemEntry[]} */
    const some = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (some.length === 0) return found.flat();
    found.push(...await Promise.all(some.map(filesIn)));
  }
}

/**
 * @param {FileSystemHandle} handle
 * @param {string} folder The path to it, which is empty or ends in a slash.
 * @returns {Promise<Input[]>}
 */
async function filesUnder(handle, folder = "") {
  const name = folder + handle.name;
  if (handle instanceof FileSystemFileHandle) return [{ name, file: await handle.getFile() }];
  const found = [];
  for await (const child of /** @type {FileSystemDirectoryHandle} */ (handle).values()) {
    found.push(await filesUnder(child, `${name}/`));
  }
  return found.flat();
}

/** @param {DataTransfer} transfer It is emptied once its event has passed, so nothing here waits before reading it. */
async function droppedFiles(transfer) {
  const found = [...transfer.items].map((item) => {
    const entry = item.webkitGetAsEntry();
    // Chromium cannot read an entry in a page that was opened from the disk, and other browsers have no handles.
    if (entry?.isDirectory) return item.getAsFileSystemHandle?.().then(filesUnder) ?? filesIn(entry);
    const file = item.getAsFile();
    return file ? [{ name: file.name, file }] : [];
  });
  return (await Promise.all(found)).flat();
}

/**
 * What is dropped on `target` goes to `take` alone: neither to what lies around it, nor to the browser.
 * @param {HTMLElement} target
 * @param {(inputs: Promise<Input[]>) => void} take
 */
export function acceptDrops(target, take) {
  const claim = (/** @type {DragEvent} */ event) => {
    event.preventDefault();
    event.stopPropagation();
    target.classList.toggle("dragging", event.type === "dragover");
  };
  target.ondragover = claim;
  target.ondragleave = claim;
  target.ondrop = (event) => {
    claim(event);
    if (event.dataTransfer?.types.includes("Files")) take(droppedFiles(event.dataTransfer));
  };
}
