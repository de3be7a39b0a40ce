import { readFileSync } from 'node:fs';

export const testedDifferences = new Set();

/**
 * A test of a deliberate difference. `name` is the first cell of its row in docs/compatibility.md, and `expected`
 * is what the scenario returns on each server, as `{ kubernetes, postern }`. Several tests may share a row.
 */
export function itDiffers(servers, name, scenario, expected) {
  testedDifferences.add(name);
  it(`differs on purpose: ${name}`, async () => {
    const results = await servers.run(scenario);
    expect(results).toEqual(expected);
    expect(results.postern).not.toEqual(results.kubernetes);
  });
}

export function documentedDifferences() {
  const page = readFileSync(new URL('../../docs/compatibility.md', import.meta.url), 'utf8');
  const [, section] = page.split('## Differences from kube-apiserver');
  const cells = [...section.matchAll(/^\| (.+?) \|/gm)].map(([, cell]) => cell);
  return cells.filter((cell) => cell !== 'Case' && cell !== '---');
}
