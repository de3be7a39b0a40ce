import { absentKinds } from './reads/absent-kinds.suite.js';
import { defaultRoles } from './reads/default-roles.suite.js';
import { discovery } from './reads/discovery.suite.js';
import { lists } from './reads/lists.suite.js';
import { negotiation } from './reads/negotiation.suite.js';
import { paths } from './reads/paths.suite.js';
import { selectors } from './reads/selectors.suite.js';
import { sharedKinds } from './reads/shared-kinds.suite.js';
import { watches } from './reads/watches.suite.js';

export function reads(servers) {
  describe('default roles', () => defaultRoles(servers));
  describe('kinds that Postern does not store', () => absentKinds(servers));
  describe('discovery', () => discovery(servers));
  describe('paths', () => paths(servers));
  describe('each shared kind', () => sharedKinds(servers));
  describe('lists', () => lists(servers));
  describe('selectors', () => selectors(servers));
  describe('watches', () => watches(servers));
  describe('negotiation', () => negotiation(servers));
}
