// Uses an HTML report in a real browser. Needs Chromium on PATH, and `npm install` in this folder.
//   node check.mjs PROGRAM [OLD NEW]
import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const sample = (name) => fileURLToPath(new URL(`../../testdata/samples/suppressions/inheritance/${name}`, import.meta.url));
const [program, old = sample("old"), fresh = sample("new")] = process.argv.slice(2);
const folder = mkdtempSync(join(tmpdir(), "dllcompat-"));
const report = join(folder, "report.html");
const run = spawnSync(program, ["diff", old, fresh, "--format", "json", "--output", `html=${report}`], { maxBuffer: 1 << 30 });
const { findings } = JSON.parse(run.stdout);
const address = pathToFileURL(report).href;

const executablePath = process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"]).toString().trim();
const browser = await chromium.launch({ executablePath, args: ["--disable-background-networking"] });
try {
  const page = await browser.newPage();
  const requests = [];
  page.on("request", (request) => requests.push(request.url()));
  page.on("pageerror", (error) => assert.fail(error));
  const timed = async (what, action) => {
    const start = performance.now();
    await action();
    console.log(`${what}: ${Math.round(performance.now() - start)} ms`);
  };
  const shows = async (count) => {
    await page.waitForFunction((text) => document.querySelector("output").textContent === text, `${count} of ${findings.length}`);
    assert.equal(await page.evaluate(() => document.querySelectorAll("article:not([hidden])").length), count);
  };

  await timed(`opening ${findings.length} findings`, () => page.goto(address));
  assert.deepEqual(requests, [address]);
  await timed("searching", async () => {
    await page.fill("input", "no such text anywhere");
    await shows(0);
  });
  await timed("filtering", async () => {
    await page.fill("input", "");
    await page.selectOption("select[name=impact]", "source");
    await shows(findings.filter(({ impacts }) => impacts.includes("source")).length);
  });

  const last = `f${findings.at(-1).fingerprint}`;
  const linked = await browser.newPage();
  await linked.goto(`${address}#${last}`);
  await linked.waitForFunction((id) => {
    const { top } = document.getElementById(id).getBoundingClientRect();
    return top >= 0 && top < innerHeight;
  }, last);

  const background = async (colorScheme) => {
    await page.emulateMedia({ colorScheme });
    return page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  };
  assert.notEqual(await background("light"), await background("dark"));
  await page.setViewportSize({ width: 360, height: 700 });
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));

  const plain = await (await browser.newContext({ javaScriptEnabled: false })).newPage();
  await plain.goto(address);
  assert.equal(await plain.locator("article").count(), findings.length);
  assert.ok((await plain.locator("article").first().isVisible()) && !(await plain.locator("form").isVisible()));
  console.log("the report works in the browser");
} finally {
  await browser.close();
  rmSync(folder, { recursive: true });
}
