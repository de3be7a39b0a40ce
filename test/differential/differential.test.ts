import { KUBERNETES_PROGRAMS, needs, use } from '@postern/testing';
import { apply } from './apply.suite.js';
import { deletes } from './deletes.suite.js';
import { documentedDifferences, testedDifferences } from './differences.js';
import { reads } from './reads.suite.js';
import { startServerPair } from './server-pair.js';
import { writes } from './writes.suite.js';

// To run one suite: npm test -- test/differential -t 'differential reads'
needs(...KUBERNETES_PROGRAMS).describe('differential', () => {
  const servers = use(startServerPair);

  describe('reads', () => reads(servers));
  describe('writes', () => writes(servers));
  describe('apply', () => apply(servers));
  describe('deletes', () => deletes(servers));

  it('tests exactly the differences that the manual lists', () => {
    expect([...testedDifferences].sort()).toEqual(documentedDifferences().sort());
  });
});
