import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after } from "node:test";

export const PROJECT = join(import.meta.dirname, "../../..");
export const ASSETS = join(PROJECT, "assets");
export const DIST = join(PROJECT, "bindings/web/dist");
export const BINARY = join(PROJECT, "target/release/rastrum");

export const scratch = mkdtempSync(join(tmpdir(), "rastrum-"));
after(() => rmSync(scratch, { recursive: true }));

/** What the native command prints. */
export const rastrum = (...words) => execFileSync(BINARY, words, { cwd: ASSETS, stdio: "pipe" });

export const asset = (name) => readFileSync(join(ASSETS, name));

/** A wavy sheet of 2·side² triangles, as a binary STL. */
export function sheet(side) {
  const file = Buffer.alloc(84 + 100 * side * side);
  let at = file.writeUInt32LE(2 * side * side, 80);
  for (let cell = 0; cell < 2 * side * side; cell++, at += 2) {
    const [x, y, flip] = [(cell >> 1) % side, Math.floor((cell >> 1) / side), cell & 1];
    at += 12;
    for (const [u, v] of [
      [x + flip, y + flip],
      [x + 1 - flip, y + flip],
      [x + flip, y + 1 - flip],
    ]) {
      const height = 0.1 * Math.sin((9 * u) / side) * Math.cos((7 * v) / side);
      for (const number of [u / side, v / side, height]) at = file.writeFloatLE(number, at);
    }
  }
  return file;
}
