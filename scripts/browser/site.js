// Writes one of each page: a diff, a check, a timeline, and a nightly site of four nights.
import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

const inRepository = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const program = resolve(process.env.DLLCOMPAT ?? inRepository("target/debug/dllcompat"));

export function writePages(folder) {
  const run = (line) => {
    const { status, stderr } = spawnSync(program, [...line.split(" "), "--no-default-references"], { cwd: folder });
    if (status !== 0 && status !== 1) throw new Error(`${line}: ${stderr}`);
  };
  cpSync(inRepository("examples/acme"), folder, { recursive: true });
  cpSync(inRepository("examples/diamond/feed"), join(folder, "feed"), { recursive: true });
  cpSync(inRepository("testdata/samples/suppressions/inheritance"), join(folder, "large"), { recursive: true });
  run("diff large/old large/new --output html=diff.html");
  run("check plugin --against new --built-with old --output html=check.html");
  run("timeline feed/Mailer.*.nupkg --output html=quiet-timeline.html");
  run("timeline feed/Core.*.nupkg --output html=timeline.html");

  const many = Array.from({ length: 14 }, (_, number) => `Plugin${number + 10}`);
  const names = ["Fixed", "Released", "Hidden", "Expired", ...many];
  const put = (name, side, version) => cpSync(join(folder, version, "Acme.dll"), join(folder, name, side, "Acme.dll"));
  const accept = "accept = [{ rule = 'default-value-changed', target = '*', reason = 'Planned.', expires = 2030-01-03 }]\n";
  const configure = (more) => {
    const target = (name) => `[[target]]\nname = '${name}'\nold = '${name}/old'\nnew = '${name}/new'\n${more[name] ?? ""}`;
    writeFileSync(join(folder, "dllcompat.toml"), names.map(target).join(""));
  };
  const night = (day) => run(`nightly --out site --date 2030-01-0${day}`);

  for (const name of names) {
    mkdirSync(join(folder, name));
    put(name, "old", "old");
    put(name, "new", "old");
  }
  configure({ Expired: accept });
  night(1);
  for (const name of names.slice(0, 4)) put(name, "new", "new");
  night(2);
  night(3);
  put("Fixed", "new", "mended");
  put("Released", "old", "new");
  for (const name of many) put(name, "new", "new");
  configure({ Expired: accept, Hidden: "exclude.types = ['*']\n" });
  night(4);
}
