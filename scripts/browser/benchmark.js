// Measures a large report in a browser: node benchmark.js PROGRAM OLD NEW
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { launch } from "./browser.js";

const [program, old, fresh] = process.argv.slice(2);
const folder = mkdtempSync(join(tmpdir(), "dllcompat-"));
const report = join(folder, "report.html");
spawnSync(program, ["diff", old, fresh, "--output", `html=${report}`], { stdio: "ignore" });

// From the key to the frame that shows its result.
async function timeOfKey(text) {
  const input = document.querySelector("input");
  const start = performance.now();
  input.value = text;
  input.dispatchEvent(new Event("input", { bubbles: true }));
  await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  return performance.now() - start;
}

const browser = await launch();
try {
  const page = await browser.newPage();
  await page.goto(pathToFileURL(report).href);
  const start = await page.evaluate(async () => {
    await new Promise((done) => setTimeout(done, 2000));
    return {
      findings: document.querySelectorAll("article").length,
      firstScreen: performance.getEntriesByName("first-contentful-paint")[0].startTime,
      loaded: performance.getEntriesByType("navigation")[0].domContentLoadedEventEnd,
    };
  });
  const search = "File.ReadAllText";
  const typed = [...search].map((_, length) => search.slice(0, length + 1));
  const times = [];
  for (const text of [...typed, ...typed.toReversed(), ""]) times.push(await page.evaluate(timeOfKey, text));
  times.sort((a, b) => a - b);
  const [median, slowest] = [times[times.length >> 1], times.at(-1)].map(Math.round);
  console.log(`${start.findings} findings: first screen ${Math.round(start.firstScreen)} ms, all loaded ${Math.round(start.loaded)} ms`);
  console.log(`a key: median ${median} ms, slowest ${slowest} ms`);
  process.exitCode = start.firstScreen <= 1000 && slowest <= 100 ? 0 : 1;
} finally {
  await browser.close();
  rmSync(folder, { recursive: true });
}
