// Uses each page in a real browser: npm install, then node --test. With SCREENSHOTS=FOLDER, it keeps pictures there.
import assert from "node:assert/strict";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import axe from "axe-core";
import { launch } from "./browser.js";
import { writePages } from "./site.js";

const folder = mkdtempSync(join(tmpdir(), "dllcompat-"));
writePages(folder);
const browser = await launch();
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

const PHONE = { width: 360, height: 700 };

async function open(t, name, { rest = "", ...options } = {}) {
  const page = await browser.newPage(options);
  const complaints = [];
  page.setDefaultTimeout(10_000);
  page.on("pageerror", (error) => complaints.push(error.message));
  page.on("console", (message) => complaints.push(message.text()));
  page.on("request", (request) => request.url().startsWith("file:") || complaints.push(request.url()));
  t.after(async () => {
    await page.close();
    assert.deepEqual(complaints, []);
  });
  await page.goto(pathToFileURL(join(folder, name)).href + rest);
  return page;
}

const shown = (page) => page.locator("article").evaluateAll((all) => all.filter((it) => !it.closest("[hidden]")).map((it) => it.dataset.name));

// On the screen, and not under the bar.
function isInView(page, id) {
  return page.waitForFunction((id) => {
    const { top } = document.getElementById(id).getBoundingClientRect();
    return top >= Math.max(0, document.getElementById("filters").getBoundingClientRect().bottom) && top < innerHeight;
  }, id);
}

for (const name of ["diff.html", "check.html", "timeline.html", "quiet-timeline.html", "site/index.html", "site/targets/released.html"]) {
  test(`${name} is accessible in light and dark, and fits a phone`, async (t) => {
    const backgrounds = new Set();
    for (const [colorScheme, viewport] of [["light", { width: 1100, height: 800 }], ["dark", PHONE]]) {
      const page = await open(t, name, { colorScheme, viewport });
      await page.locator("details").evaluateAll((all) => all.forEach((it) => (it.open = true)));
      await page.evaluate(axe.source);
      const { violations } = await page.evaluate(() => window.axe.run());
      assert.deepEqual(violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`), []);
      assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
      backgrounds.add(await page.evaluate(() => getComputedStyle(document.body).backgroundColor));
      if (process.env.SCREENSHOTS) await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name.replaceAll("/", "-")}-${colorScheme}.png`) });
    }
    assert.equal(backgrounds.size, 2);
  });
}

test("a report reads without scripts", async (t) => {
  const page = await open(t, "diff.html", { javaScriptEnabled: false });
  assert.ok(await page.locator("article").first().isVisible());
  assert.ok(!(await page.locator("form").isVisible()));
});

test("a search finds Type.Member, by keyboard alone", async (t) => {
  const page = await open(t, "site/targets/plugin10.html");
  while (!(await page.evaluate(() => document.activeElement.name === "text"))) await page.keyboard.press("Tab");
  await page.keyboard.type("client.send");
  await page.keyboard.press("Enter");
  assert.deepEqual(await shown(page), ["Acme.Client.Send"]);
  assert.equal(await page.textContent("output"), "1 of 3");
});

test("the filter is in the address, for Back and for a reload", async (t) => {
  const page = await open(t, "site/targets/plugin10.html");
  await page.selectOption("[name=level]", "failure");
  await page.locator("input").pressSequentially("Connect");
  await page.reload();
  assert.deepEqual(await shown(page), ["Acme.Client.Connect"]);
  await page.goBack();
  await page.waitForFunction(() => document.querySelector("output").textContent === "2 of 3");
  await page.goBack();
  await page.waitForFunction(() => document.querySelector("output").textContent === "3 of 3");
});

test("a link opens a finding that the filter hides, with its rule and explanation", async (t) => {
  const first = await open(t, "diff.html");
  const grouped = first.locator(".cause:has(> header p) article").last();
  const id = await grouped.getAttribute("id");
  const explanation = await grouped.evaluate((it) => it.closest(".cause").querySelector("header p").textContent);
  for (const rest of [`#${id}`, `?text=nothing+like+it#${id}`]) {
    const page = await open(t, "diff.html", { rest, viewport: { width: 720, height: 400 } });
    await isInView(page, id);
    assert.ok((await page.textContent(`#${id}`)).includes(explanation));
    assert.match(await page.textContent(`#${id} h3 small`), /^[a-z-]+$/);
  }
});

test("a check names the library in the version that is loaded", async (t) => {
  const page = await open(t, "check.html");
  for (const card of await page.locator("article").allTextContents()) assert.match(card, /Acme(\.dll)? 1\.5\.0\.0/);
});

test("a timeline has a search, and its table needs no scrolling on a phone", async (t) => {
  const page = await open(t, "timeline.html", { viewport: PHONE });
  assert.ok(await page.locator(".tables").evaluate((it) => it.scrollWidth <= it.clientWidth));
  await page.fill("input", "Text.Encode");
  assert.ok(await page.locator("article:not([hidden])").first().isVisible());
  await page.fill("input", "nothing like it");
  assert.equal(await page.locator("details.release:visible").count(), 0);
});

test("the front page leads to every target with new breaks", async (t) => {
  const page = await open(t, "site/index.html");
  assert.match(await page.textContent(".verdict"), /Released 1\.5\.0 was released with 2 breaks/);
  const named = await page.locator("main .place a, main li a").allTextContents();
  assert.equal(new Set(named).size, 15);
  await page.click("main li a");
  assert.deepEqual(await shown(page), ["Acme.Client.Send", "Acme.Client.Connect"]);
  await page.goBack();
  await page.click("article h3 a");
  await isInView(page, new URL(page.url()).hash.slice(1));
});

test("a finding that is gone says why, and names its type", async (t) => {
  for (const [target, state] of [["fixed", "fixed"], ["released", "released"], ["hidden", "no longer checked"]]) {
    const card = (await open(t, `site/targets/${target}.html`)).locator("article").last();
    assert.deepEqual([await card.locator(".state").textContent(), await card.locator(".place").textContent()], [state, "Acme.Client"]);
  }
});

test("an acceptance that has expired is among the new", async (t) => {
  assert.deepEqual(await shown(await open(t, "site/targets/expired.html", { rest: "?state=new" })), ["Acme.Client.Connect"]);
});
