// Files that are dropped on the page.

/** @typedef {Map<string, Blob>} Files By their paths. */

/**
 * @param {(files: Promise<Files>) => void} dropped
 */
export function acceptDrops(dropped) {
  const hover = (/** @type {boolean} */ isOver) => (/** @type {DragEvent} */ event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dropping", isOver);
    if (event.type === "drop") dropped(filesOf(event.dataTransfer));
  };
  document.addEventListener("dragover", hover(true));
  document.addEventListener("dragleave", hover(false));
  document.addEventListener("drop", hover(false));
}

/**
 * @param {Iterable<File>} files
 * @returns {Files}
 */
export function byName(files) {
  return new Map([...files].map((file) => [file.name, file]));
}

/**
 * @param {DataTransfer} transfer
 * @returns {Promise<Files>}
 */
async function filesOf(transfer) {
  // The browser empties the transfer once the event is over, so nothing is awaited before this.
  const entries = [...transfer.items].flatMap((item) => item.webkitGetAsEntry() ?? []);
  if (!entries.some((entry) => entry.isDirectory)) return byName(transfer.files);

  /** @type {Files} */
  const files = new Map();
  for (const entry of entries) {
    if (entry.isFile) {
      const file = /** @type {FileSystemFileEntry} */ (entry);
      files.set(entry.fullPath.slice(1), await new Promise((resolve, reject) => file.file(resolve, reject)));
      continue;
    }
    const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader();
    /** @returns {Promise<FileSystemEntry[]>} */
    const more = () => new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    for (let batch = await more(); batch.length > 0; batch = await more()) entries.push(...batch);
  }
  return files;
}

/**
 * @param {string[]} names
 * @returns {Promise<Files>}
 */
export async function fetchSample(names) {
  const fetched = names.map(async (name) => {
    const response = await fetch(`models/${name}`);
    if (!response.ok) throw new Error(`${name}: the server gives the status ${response.status}`);
    return /** @type {const} */ ([name, await response.blob()]);
  });
  return new Map(await Promise.all(fetched));
}
