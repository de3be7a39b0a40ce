// Gives every project in apps/ and libs/ its checks, so that none can be left out. nx.json defines them.
import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';

const WORKSPACE = dirname(import.meta.dirname);

for (const parent of ['apps', 'libs'])
  for (const root of readdirSync(join(WORKSPACE, parent)).map((name) => join(WORKSPACE, parent, name)))
    if (existsSync(`${root}/src`) && !existsSync(`${root}/project.json`))
      throw new Error(`${root} needs a project.json`);

export const createNodes = ['{apps,libs}/*/project.json', (files) => files.map(nodeOf)];

function nodeOf(file) {
  const targets = { lint: {}, typecheck: {}, test: {} };
  const sources = readdirSync(join(WORKSPACE, dirname(file)), { recursive: true });
  if (sources.some((name) => name.endsWith('.integration.test.ts'))) targets.integration = {};
  return [file, { projects: { [dirname(file)]: { targets } } }];
}
